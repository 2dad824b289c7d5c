"""Functions along an axis, against NumPy itself."""

import numpy as np
import pytest

from tests.compiler.one_function import assert_agrees

pytestmark = pytest.mark.slow  # The commonest of these are also in `natural_policies.py`.


def statistics(x, table, rng):
    axis = rng.integers(-2, 2)
    return (
        table.mean(axis=axis),
        np.median(table, axis),
        table.max(axis=axis),
        np.min(table, axis=axis, initial=0.2),
        table.std(axis=axis),
        np.var(table, axis=axis, ddof=1),
        np.quantile(table, 0.3, axis=axis),
        np.percentile(table, 100, axis=axis),
        np.linalg.norm(table, axis=axis),
        np.any(table > 0.5, axis=axis),
        np.average(table, axis=axis, weights=table),
        np.average(table, axis=1, weights=x),
    )


def orders(x, table, rng):
    axis = rng.integers(-2, 2)
    long = np.floor(8 * rng.random((2, 50)))
    long[0, 3] = np.nan
    return (
        np.sort(long, axis=axis),
        np.argsort(long, axis=axis, kind="stable"),
        np.median(long, axis=axis),
        np.nanmean(long, axis=axis),
        np.lexsort((x, table[1])),
        np.cumsum(table, axis=axis),
        np.flip(table, axis=axis),
        np.roll(table, -2, axis=axis),
    )


def other_shapes(x, table, rng):
    cube = rng.random((2, 3, 4))
    return cube.mean(axis=rng.integers(-3, 3)), x.mean(axis=0), table.T.mean(axis=1)


@pytest.mark.parametrize("function", [statistics, orders, other_shapes])
def test_it_agrees_with_numpy(function):
    assert_agrees(function, seeds=30)
