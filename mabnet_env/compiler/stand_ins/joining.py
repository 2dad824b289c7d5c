"""Stand-ins that join arrays. numba takes only a tuple of arrays with equally many axes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import literal_unroll, types

from mabnet_env.compiler.stand_ins.sequences import (
    as_array,
    dtype_of,
    is_array_like,
)
from mabnet_env.compiler.stand_ins.table import by_types, jitted, stands_in_for

# They take a sequence of arrays, which must not be turned into one array first.
JOINERS = (np.concatenate, np.vstack, np.hstack, np.column_stack, np.stack)


@by_types
def _shaped_parts(parts: Any, shaped: Callable[..., Any]) -> Any:
    """A list of arrays of one dtype, each of which has been through the function `shaped`."""
    if not is_array_like(parts):
        return None
    dtype = dtype_of(parts).type

    def from_list(parts: Any, shaped: Any) -> Any:
        return [shaped(as_array(part)).copy() for part in parts]

    def from_tuple(parts: Any, shaped: Any) -> Any:
        arrays = []
        for part in literal_unroll(parts):
            arrays.append(shaped(as_array(part).astype(dtype)).copy())
        return arrays

    return from_tuple if isinstance(parts, types.BaseTuple) else from_list


@by_types
def _with_length(shape: Any, axis: Any, length: Any) -> Any:
    """The shape, with another length along one axis."""

    def at_the_end(shape: Any, axis: Any, length: Any) -> Any:
        return shape

    def here_or_later(shape: Any, axis: Any, length: Any) -> Any:
        first = length if axis == 0 else shape[0]
        return (first,) + _with_length(shape[1:], axis - 1, length)  # noqa: RUF005

    return here_or_later if len(shape) else at_the_end


@jitted
def _joined_along(arrays: list[np.ndarray], axis: int) -> np.ndarray:
    if len(arrays) == 0:
        raise ValueError("need at least one array to concatenate")
    shape = arrays[0].shape
    if not -len(shape) <= axis < len(shape):
        raise ValueError("the arrays to join have no such axis")
    axis %= len(shape)
    length = 0
    for array in arrays:
        if _with_length(array.shape, axis, 0) != _with_length(shape, axis, 0):
            raise ValueError("the arrays to join differ in shape")
        length += array.shape[axis]

    # In memory, the arrays take turns: one turn for each place along the earlier axes.
    turns = 1
    for earlier in range(axis):
        turns *= shape[earlier]
    joined = np.empty(_with_length(shape, axis, length), arrays[0].dtype)
    flat = joined.reshape(joined.size)
    filled = 0
    for turn in range(turns):
        for array in arrays:
            values = array.reshape(array.size)
            share = array.size // turns
            for position in range(turn * share, (turn + 1) * share):
                flat[filled] = values[position]
                filled += 1
    return joined


@jitted
def _as_column(array: np.ndarray) -> np.ndarray:
    return np.atleast_2d(array.T).T


@jitted
def _as_rows(array: np.ndarray) -> np.ndarray:
    return np.atleast_2d(array)


@jitted
def _with_an_axis(array: np.ndarray) -> np.ndarray:
    return np.atleast_1d(array)


@stands_in_for(np.concatenate)
def concatenate(arrays: Any, axis: int = 0) -> np.ndarray:
    return _joined_along(_shaped_parts(arrays, _with_an_axis), axis)


@stands_in_for(np.vstack)
def vstack(arrays: Any) -> np.ndarray:
    return _joined_along(_shaped_parts(arrays, _as_rows), 0)


@stands_in_for(np.hstack)
def hstack(arrays: Any) -> np.ndarray:
    parts = _shaped_parts(arrays, _with_an_axis)
    return _joined_along(parts, 0 if parts[0].ndim == 1 else 1)


@stands_in_for(np.column_stack)
def column_stack(arrays: Any) -> np.ndarray:
    return _joined_along(_shaped_parts(arrays, _as_column), 1)


@stands_in_for(np.stack)
def stack(arrays: Any, axis: int | None = None) -> np.ndarray:
    if axis is None:
        return as_array(arrays).copy()
    else:
        return _joined_along([np.expand_dims(each, axis).copy() for each in as_array(arrays)], axis)


@stands_in_for(np.tile)
def tile(values: Any, times: Any) -> np.ndarray:
    return _tiled(np.atleast_1d(as_array(values)), times)


@by_types
def _tiled(values: Any, times: Any) -> Any:
    def in_a_row(values: Any, times: Any) -> Any:
        return _joined_along([values.copy() for _ in range(times)], values.ndim - 1)

    def in_rows_and_columns(values: Any, times: Any) -> Any:
        rows, columns = times
        wide = _tiled(np.atleast_2d(values), columns)
        return _joined_along([wide for _ in range(rows)], 0)

    return in_rows_and_columns if isinstance(times, types.BaseTuple) else in_a_row
