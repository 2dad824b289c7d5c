"""Joining arrays, against NumPy itself."""

import numpy as np
import pytest

from tests.compiler.one_function import MEANS, TABLE, assert_agrees, compile_one


@pytest.mark.slow
def test_it_agrees_with_numpy():
    def join(x, table, rng):
        return (
            np.vstack([table, x]),
            np.vstack([row for row in table]),  # noqa: C416
            np.concatenate([x, [1.0]]),
            np.concatenate([table, 2 * table], axis=-1),
            np.hstack([x, 1]),
            np.hstack([table, table]),
            np.column_stack([x, x]),
            np.stack([x, 2 * x]),
            np.stack([x, 2 * x], axis=1),
            np.tile(x, 2),
            np.tile(x, (3, 1)),
        )

    assert_agrees(join)


def test_shapes_that_do_not_fit_are_an_error():
    join = compile_one(lambda x, table, rng: np.vstack([table, x[:3]]))
    with pytest.raises(ValueError, match="differ in shape"):
        join(MEANS, TABLE, np.random.default_rng(0))
