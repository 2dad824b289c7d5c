"""Calls that numba refuses as they are written, against NumPy itself."""

import numba
import numpy as np
import pytest

from tests.compiler.one_function import assert_agrees


def test_dtypes_lists_and_keywords():
    def everyday(x, table, rng):
        chosen = x if rng.random() < 0.5 else x + np.ones(5)
        table[table > 0.5] = 0
        return (
            table[table < 0.3],
            x.astype(int),
            x.astype(bool),
            np.zeros([2, 3]),
            np.argmax([x[0], x[1], 0.3]),
            x[[0, 2]],
            x * [1, 2, 3, 4, 5],
            table.sum(axis=1, keepdims=True),
            chosen,
        )

    assert_agrees(everyday)


@pytest.mark.parametrize(
    "function",
    [
        lambda table: np.clip(table[0, 0], 0.0, 1.0),
        lambda table: np.median(table, axis=0),
        lambda table: table.astype(int),
        lambda table: np.vstack([table, table]),
    ],
)
def test_numba_itself_learns_nothing(function):
    """If a release of numba does learn one of these, take it off the list."""
    with pytest.raises(numba.TypingError):
        numba.njit(function)(np.ones((2, 2)))
