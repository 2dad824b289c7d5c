"""The methods of `rng` and `self.stream` in compiled code. They draw as they do in Python.

Each `@overload_method` gets the types of the arguments, and returns the function to compile. The
methods of `rng` that are neither here nor in `distributions.py` are numba's own.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload_method

from mabnet_env.compiler.distributions import NUMBAS_RNG
from mabnet_env.compiler.numba_internals.fields import INLINE
from mabnet_env.compiler.numba_internals.views import STREAM_STATE, RngType, StreamType, seen_as
from mabnet_env.compiler.stand_ins.sequences import as_array
from mabnet_env.compiler.stand_ins.table import is_omitted, jitted
from mabnet_env.core.kernels import helper
from mabnet_env.core.streams import uniform

RNG = RngType()
STREAM = StreamType()

_SUM_TOLERANCE = 4e-4  # How far chances may be from adding up to 1. They may be float32.

# Policies are compiled with index checks, which the engine's own copy must not take on.
_uniform = helper(getattr(uniform, "py_func", uniform))


@overload_method(StreamType, "random", jit_options=INLINE, strict=False)
def _random(stream: Any) -> Any:
    return lambda stream: _uniform(seen_as(STREAM_STATE, stream), 0)


@overload_method(RngType, "integers", strict=False)
def _integers(
    rng: Any,
    low: Any,
    high: Any = None,
    size: Any = None,
    dtype: Any = np.int64,
    endpoint: Any = False,
) -> Any:
    """numba's own needs both bounds."""

    def from_zero(rng, low, high=None, size=None, dtype=np.int64, endpoint=False):  # type: ignore[no-untyped-def]
        return seen_as(NUMBAS_RNG, rng).integers(0, low, size, dtype, endpoint)

    def from_low(rng, low, high=None, size=None, dtype=np.int64, endpoint=False):  # type: ignore[no-untyped-def]
        return seen_as(NUMBAS_RNG, rng).integers(low, high, size, dtype, endpoint)

    return from_zero if is_omitted(high) else from_low


@overload_method(RngType, "choice", strict=False)
def _choice(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
    def from_range(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        return rng.choice(np.arange(a), size, replace, p)

    def one(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        return a[_choose_one(rng, len(a), p)]

    def several(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        if not replace:
            return as_array(a)[_choose_distinct(rng, len(a), size, p)]
        positions = np.empty(size, np.int64)
        for number in range(size):
            positions[number] = _choose_one(rng, len(a), p)
        return as_array(a)[positions]

    if isinstance(a, types.Integer):
        return from_range
    return one if is_omitted(size) else several


@jitted
def _choose_one(rng: Any, count: int, p: Any) -> Any:
    if p is None:
        return rng.integers(count)
    else:
        totals = np.cumsum(_checked_chances(p, count))
        return np.searchsorted(totals / totals[-1], rng.random(), side="right")


@jitted
def _checked_chances(p: Any, count: int) -> np.ndarray:
    chances: np.ndarray = as_array(p).astype(np.float64)
    has_one_each = len(chances) == count > 0
    if not (has_one_each and chances.min() >= 0 and abs(chances.sum() - 1) < _SUM_TOLERANCE):
        raise ValueError("p must hold a chance for each item, and add up to 1")
    return chances


@jitted
def _choose_distinct(rng: Any, count: int, size: int, p: Any) -> np.ndarray:
    if size > count:
        raise ValueError("rng.choice cannot draw more items than there are, without replacement")
    if p is None:
        return _distinct_uniformly(rng, count, size)
    else:
        return _distinct_by_chance(rng, _checked_chances(p, count), size)


@jitted
def _distinct_uniformly(rng: Any, count: int, size: int) -> np.ndarray:
    """Floyd's sampling and then a shuffle, as NumPy draws from up to 10,000 items."""
    chosen = np.empty(size, np.int64)
    for number in range(size):
        largest = count - size + number
        drawn = rng.integers(largest + 1)
        chosen[number] = largest if drawn in chosen[:number] else drawn
    for last in range(size - 1, 0, -1):
        other = rng.integers(last + 1)
        chosen[last], chosen[other] = chosen[other], chosen[last]
    return chosen


@jitted
def _distinct_by_chance(rng: Any, chances: np.ndarray, size: int) -> np.ndarray:
    """Draw all that are missing at once, drop the repeats, and begin again."""
    if np.count_nonzero(chances) < size:
        raise ValueError("rng.choice has too few items with a chance above 0")
    chosen = np.empty(size, np.int64)
    found = 0
    while found < size:
        totals = np.cumsum(chances)
        totals /= totals[-1]
        for _ in range(size - found):
            drawn = np.searchsorted(totals, rng.random(), side="right")
            if chances[drawn] > 0:
                chances[drawn] = 0
                chosen[found] = drawn
                found += 1
    return chosen


@overload_method(RngType, "dirichlet", strict=False)
def _dirichlet(rng: Any, alpha: Any) -> Any:
    def draw(rng: Any, alpha: Any) -> Any:
        shapes = as_array(alpha).astype(np.float64)
        if shapes.max() < 0.1:  # Gamma draws could all be 0, so NumPy breaks a stick instead.
            return _broken_stick(rng, shapes)
        weights = rng.standard_gamma(shapes)
        return weights * (1 / weights.sum())

    return draw


@jitted
def _broken_stick(rng: Any, shapes: np.ndarray) -> np.ndarray:
    shares = np.zeros(len(shapes))
    left = 1.0
    for position in range(len(shapes) - 1):
        fraction = rng.beta(shapes[position], shapes[position + 1 :].sum())
        shares[position] = left * fraction
        left *= 1 - fraction
    shares[-1] = left
    return shares


@overload_method(RngType, "multinomial", strict=False)
def _multinomial(rng: Any, n: Any, pvals: Any) -> Any:
    def draw(rng: Any, n: Any, pvals: Any) -> Any:
        chances = as_array(pvals).astype(np.float64)
        counts = np.zeros(len(chances), np.int64)
        chance_left = 1.0
        left = n
        for position in range(len(chances) - 1):
            counts[position] = rng.binomial(left, min(chances[position] / chance_left, 1.0))
            chance_left -= chances[position]
            left -= counts[position]
            if left <= 0:
                break
        counts[-1] = left
        return counts

    return draw


@overload_method(RngType, "shuffle", strict=False)
def _shuffle(rng: Any, x: Any, axis: Any = 0) -> Any:
    """numba's own takes no list, and is slow to compile."""

    def in_one_line(rng: Any, x: Any, axis: Any = 0) -> None:
        for last in range(len(x) - 1, 0, -1):
            other = _at_most(rng, last)
            x[last], x[other] = x[other], x[last]

    def along_an_axis(rng: Any, x: Any, axis: Any = 0) -> None:
        seen_as(NUMBAS_RNG, rng).shuffle(x, axis)

    return in_one_line if getattr(x, "ndim", 1) == 1 else along_an_axis


@jitted
def _at_most(rng: Any, largest: int) -> int:
    """One of 0 to `largest`, drawn as NumPy's shuffle does: keep the low bits until they fit."""
    mask = 1
    while mask < largest:
        mask = 2 * mask + 1
    while True:
        drawn: int = rng.integers(2**32) & mask
        if drawn <= largest:
            return drawn
