"""Arithmetic and conversions that numba lacks, against NumPy itself."""

import math

import numpy as np
import pytest

from tests.compiler.one_function import assert_agrees


@pytest.mark.slow
def test_it_agrees_with_numpy():
    def compute(x, table, rng):
        totals = np.zeros(3)
        np.add.at(totals, [0, 0, 2], 1.5)
        return (
            np.clip(x[0], 0, 0.5),
            x[1].clip(0.3, 1),
            table @ x.astype(np.float64),
            np.dot(x, np.arange(5)),
            x.round(1),
            x[0].astype(int),
            table[:, 1].reshape(-1, 1),
            np.log(x, out=np.zeros(5), where=x > 0.3),
            np.array([[a * b for a in x] for b in x]),
            np.array(x, dtype=float),
            math.isclose(x[0], 0.6, rel_tol=1e-6),
            totals,
        )

    assert_agrees(compute)
