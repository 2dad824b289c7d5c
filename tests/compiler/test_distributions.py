"""Draws with arrays as parameters are NumPy's own, draw for draw."""

import numpy as np
import pytest

from tests.compiler.one_function import assert_agrees


@pytest.mark.slow
def test_the_draws_are_numpys():
    def draw(x, table, rng):
        return (
            rng.standard_gamma(2.0, dtype=np.float32),
            rng.gumbel(),
            rng.gumbel(x, 2),
            rng.normal(x, table),
            rng.normal(x, 1, size=(2, 5)),
            rng.binomial(10, x),
            rng.binomial(1000, x),
            rng.uniform(0, x),
            rng.exponential(x),
            rng.poisson(30 * x),
            rng.standard_t(2 + x),
            rng.laplace(x),
            rng.logistic(x),
        )

    assert_agrees(draw, seeds=50)
