"""Stand-ins for the functions that take `axis=`, which numba knows only for a whole array.

A *lane* is one line of numbers along the axis, such as a column for `axis=0`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types

from mabnet_env.compiler.stand_ins.sequences import as_array
from mabnet_env.compiler.stand_ins.table import by_types, is_omitted, jitted, stands_in_for


@jitted
def _lanes(array: np.ndarray, axis: int) -> np.ndarray:
    """A copy with the three axes (all those before the axis, the axis, all those after it)."""
    if not -array.ndim <= axis < array.ndim:
        raise ValueError("the array has no such axis")
    axis %= array.ndim
    before = 1
    after = 1
    for other, length in enumerate(array.shape):
        if other < axis:
            before *= length
        if other > axis:
            after *= length
    return array.copy().reshape(before, array.shape[axis], after)


@by_types
def _without_axis(results: Any, array: Any, axis: Any) -> Any:
    """The lanes' results, in the shape of the array without the axis."""

    def from_one_axis(results: Any, array: Any, axis: Any) -> Any:
        return results[0]

    def from_two_axes(results: Any, array: Any, axis: Any) -> Any:
        return results

    def from_three_axes(results: Any, array: Any, axis: Any) -> Any:
        rows = array.shape[1] if axis % 3 == 0 else array.shape[0]
        columns = array.shape[1] if axis % 3 == 2 else array.shape[2]
        return results.reshape(rows, columns)

    return {1: from_one_axis, 2: from_two_axes, 3: from_three_axes}.get(array.ndim)


@by_types
def _reduce(function: Any, values: Any, axis: Any, options: Any) -> Any:
    """`function(lane, *options)` for each lane. Without an axis, the whole array is one lane."""

    def of_the_whole(function: Any, values: Any, axis: Any, options: Any) -> Any:
        return function(as_array(values).flatten(), *options)

    def of_each_lane(function: Any, values: Any, axis: Any, options: Any) -> Any:
        array = as_array(values)
        lanes = _lanes(array, axis)
        results = []
        for before in range(lanes.shape[0]):
            for after in range(lanes.shape[2]):
                results.append(function(lanes[before, :, after].copy(), *options))
        return _without_axis(as_array(results), array, axis)

    return of_the_whole if is_omitted(axis) else of_each_lane


@jitted
def _transform(function: Callable[..., Any], values: Any, axis: int) -> np.ndarray:
    """An array of the same shape, in which each lane is replaced with `function(lane)`."""
    array = as_array(values)
    lanes = _lanes(array, axis)
    results = np.empty(lanes.shape, function(np.zeros(1, array.dtype)).dtype)
    for before in range(lanes.shape[0]):
        for after in range(lanes.shape[2]):
            for position, value in enumerate(function(lanes[before, :, after].copy())):
                results[before, position, after] = value
    return results.reshape(array.shape)


@by_types
def _rounded_like(result: Any, lane: Any) -> Any:
    """NumPy's statistics of float32 numbers are float32, where numba's are float64."""
    if lane.dtype == types.float32:
        return lambda result, lane: np.float32(result)
    return lambda result, lane: np.float64(result)


def _teach_reduction(original: Callable[..., Any], of_lane: Callable[..., Any]) -> None:
    """Add a stand-in that takes only `axis`, and gives `of_lane(lane)` for each lane."""

    @stands_in_for(original)
    def reduction(a: Any, axis: int | None = None) -> Any:
        return _reduce(of_lane, a, axis, ())


def _teach_statistic(original: Callable[..., Any]) -> None:
    @jitted
    def of_lane(lane: np.ndarray) -> Any:
        return _rounded_like(original(lane), lane)

    _teach_reduction(original, of_lane)


@jitted
def _mean(lane: np.ndarray) -> Any:
    return _rounded_like(lane.sum() / len(lane), lane)


@jitted
def _median(lane: np.ndarray) -> Any:
    if len(lane) == 0 or np.isnan(lane).any():
        return _rounded_like(np.nan, lane)
    ordered = _sorted(lane)
    return _mean(ordered[(len(lane) - 1) // 2 : len(lane) // 2 + 1])


@jitted
def _quantile(lane: np.ndarray, q: float) -> Any:
    if not 0 <= q <= 1:
        raise ValueError("a quantile must lie between 0 and 1, and a percentile between 0 and 100")
    if len(lane) == 0 or np.isnan(lane).any():
        return _rounded_like(np.nan, lane)
    ordered = _sorted(lane)
    place = q * (len(lane) - 1)
    below = ordered[int(place)]
    above = ordered[min(int(place) + 1, len(lane) - 1)]
    return _rounded_like(below + (above - below) * (place - int(place)), lane)


@jitted
def _variance(lane: np.ndarray, ddof: int) -> Any:
    deviations = lane - _mean(lane)
    return _rounded_like((deviations * deviations).sum() / max(len(lane) - ddof, 0), lane)


@jitted
def _norm(lane: np.ndarray) -> Any:
    return _rounded_like(np.sqrt((lane * lane).sum()), lane)


@jitted
def _weighted_mean(lane: np.ndarray, weights: np.ndarray) -> Any:
    if len(weights) != len(lane):
        raise ValueError("np.average needs one weight for each number along the axis")
    if weights.sum() == 0:
        raise ZeroDivisionError("the weights add up to 0")
    return (lane * weights).sum() / weights.sum()


@jitted
def _stable_order(lane: np.ndarray) -> np.ndarray:
    """A shell sort, which is quick to compile. Ties go by position, and NaN comes last."""
    order = np.arange(len(lane))
    gap = len(lane)
    while gap > 1:
        gap = gap // 3 + 1 if gap > 8 else 1
        for start in range(gap, len(lane)):
            moving = order[start]
            place = start
            while place >= gap and _comes_before(lane, moving, order[place - gap]):
                order[place] = order[place - gap]
                place -= gap
            order[place] = moving
    return order


@jitted
def _comes_before(lane: np.ndarray, one: int, other: int) -> bool:
    if np.isnan(lane[one]) != np.isnan(lane[other]):
        return bool(np.isnan(lane[other]))
    if lane[one] < lane[other] or lane[one] > lane[other]:
        return bool(lane[one] < lane[other])
    return one < other


@jitted
def _sorted(lane: np.ndarray) -> np.ndarray:
    ordered = np.empty_like(lane)
    for place, position in enumerate(_stable_order(lane)):
        ordered[place] = lane[position]
    return ordered


_teach_reduction(np.mean, _mean)
_teach_reduction(np.median, _median)
_teach_reduction(np.linalg.norm, _norm)
for _name in ("sum", "prod", "any", "all", "ptp", "nanmax", "nanmin", "nansum"):
    _teach_reduction(getattr(np, _name), of_lane=getattr(np, _name))
for _name in ("nanmean", "nanmedian", "nanstd", "nanvar"):
    _teach_statistic(getattr(np, _name))


@stands_in_for(np.max, np.amax)
def largest(a: Any, axis: int | None = None, initial: Any = None) -> Any:
    return _reduce(_extreme, a, axis, (np.max, initial))


@stands_in_for(np.min, np.amin)
def smallest(a: Any, axis: int | None = None, initial: Any = None) -> Any:
    return _reduce(_extreme, a, axis, (np.min, initial))


@by_types
def _extreme(lane: Any, function: Any, initial: Any) -> Any:
    if is_omitted(initial):
        return lambda lane, function, initial: function(lane)
    return lambda lane, function, initial: function(np.append(lane, initial))


@stands_in_for(np.quantile)
def quantile(a: Any, q: float, axis: int | None = None) -> Any:
    return _reduce(_quantile, a, axis, (q,))


@stands_in_for(np.percentile)
def percentile(a: Any, q: float, axis: int | None = None) -> Any:
    return _reduce(_quantile, a, axis, (q / 100,))


@stands_in_for(np.var)
def variance(a: Any, axis: int | None = None, ddof: int = 0) -> Any:
    return _reduce(_variance, a, axis, (ddof,))


@stands_in_for(np.std)
def standard_deviation(a: Any, axis: int | None = None, ddof: int = 0) -> Any:
    return np.sqrt(_reduce(_variance, a, axis, (ddof,)))


@stands_in_for(np.average)
def average(a: Any, axis: int | None = None, weights: Any = None) -> Any:
    return _average(as_array(a), axis, weights)


@by_types
def _average(a: Any, axis: Any, weights: Any) -> Any:
    def without_weights(a: Any, axis: Any, weights: Any) -> Any:
        return _reduce(_mean, a, axis, ())

    def with_one_lane_of_weights(a: Any, axis: Any, weights: Any) -> Any:
        return _reduce(_weighted_mean, a, axis, (as_array(weights),))

    def with_a_weight_for_each_number(a: Any, axis: Any, weights: Any) -> Any:
        return _reduce(np.sum, a * weights, axis, ()) / _reduce(np.sum, weights, axis, ())

    if is_omitted(weights):
        return without_weights
    is_one_lane = getattr(weights, "ndim", 1) == 1
    return with_one_lane_of_weights if is_one_lane else with_a_weight_for_each_number


@stands_in_for(np.sort)
def sort(a: Any, axis: int = -1, kind: str | None = None, stable: bool = True) -> np.ndarray:
    return _transform(_sorted, a, axis)


@stands_in_for(np.argsort)
def argsort(a: Any, axis: int = -1, kind: str | None = None, stable: bool = True) -> np.ndarray:
    return _transform(_stable_order, a, axis)


@stands_in_for(np.lexsort)
def lexsort(keys: Any) -> np.ndarray:
    table = as_array(keys)
    order = np.arange(table.shape[1])
    for key in table:  # Each sort keeps the order of ties, so the last key counts most.
        order = order[_stable_order(key[order])]
    return order


@stands_in_for(np.cumsum)
def cumsum(a: Any, axis: int) -> np.ndarray:
    return _transform(np.cumsum, a, axis)


@stands_in_for(np.flip)
def flip(m: Any, axis: int) -> np.ndarray:
    return _transform(np.flip, m, axis)


@stands_in_for(np.roll)
def roll(a: Any, shift: int, axis: int) -> np.ndarray:
    array = as_array(a)
    lanes = _lanes(array, axis)
    length = lanes.shape[1]
    rolled = np.empty_like(lanes)
    for before, position, after in np.ndindex(lanes.shape):
        rolled[before, (position + shift) % length, after] = lanes[before, position, after]
    return rolled.reshape(array.shape)
