"""Stand-ins for NumPy's arithmetic, where numba lacks an argument or a mix of types."""

import math
from typing import Any

import numpy as np
from numba import types

from mabnet_env.compiler.stand_ins.sequences import as_array, dtype_of, is_array_like
from mabnet_env.compiler.stand_ins.table import by_types, is_omitted, jitted, stands_in_for


@stands_in_for(np.clip)
def clip(a: Any, a_min: Any = None, a_max: Any = None, min: Any = None, max: Any = None) -> Any:
    """numba clips arrays, but not single numbers. Each bound has two names in NumPy."""
    raised = _limited(np.maximum, _limited(np.maximum, a, a_min), min)
    return _limited(np.minimum, _limited(np.minimum, raised, a_max), max)


@by_types
def _limited(limit: Any, values: Any, bound: Any) -> Any:
    if is_omitted(bound):
        return lambda limit, values, bound: values
    return lambda limit, values, bound: limit(values, bound)


@stands_in_for(np.dot, np.matmul)
def product(a: Any, b: Any) -> Any:
    """numba multiplies only matrices of floats, and both of one width."""
    return _product(as_array(a), as_array(b))


@by_types
def _product(a: Any, b: Any) -> Any:
    dtype = np.result_type(dtype_of(a), dtype_of(b)).type
    return lambda a, b: _converted(a.astype(np.float64) @ b.astype(np.float64), dtype)


@stands_in_for(float)
def to_float(value: Any) -> Any:
    """numba takes no boolean."""
    return np.float64(value)


@stands_in_for("round")
def rounded(values: Any, decimals: int = 0) -> Any:
    return np.round(values, decimals)


@stands_in_for(math.isclose)
def is_close(a: float, b: float, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> bool:
    if a == b or math.isinf(a) or math.isinf(b):
        return a == b
    return abs(a - b) <= max(rel_tol * abs(a), rel_tol * abs(b), abs_tol)


@stands_in_for("astype")
def converted(value: Any, dtype: Any, copy: bool = True) -> Any:
    """numba has `astype` for arrays, but not for a single number out of one."""
    return _converted(value, dtype)


@by_types
def _converted(value: Any, dtype: Any) -> Any:
    if isinstance(value, types.Array):
        return lambda value, dtype: value.astype(dtype)
    return lambda value, dtype: dtype(value)


@jitted
def as_float32(values: Any) -> Any:
    return _converted(values, np.float32)


@jitted
def as_float64(values: Any) -> Any:
    return _converted(values, np.float64)


@stands_in_for("reshape")
def reshaped(values: np.ndarray, *shape: Any) -> np.ndarray:
    """numba reshapes only an array whose items lie side by side."""
    return np.ascontiguousarray(values).reshape(*shape)


@stands_in_for(np.add.at)
def add_at(totals: np.ndarray, positions: Any, values: Any) -> None:
    places = np.atleast_1d(as_array(positions))
    amounts = np.broadcast_to(values, places.shape)
    for number, place in enumerate(places):
        totals[place] += amounts[number]


@jitted
def get_masked(values: np.ndarray, mask: np.ndarray) -> np.ndarray:
    if mask.shape != values.shape:
        raise IndexError("a mask does not have the shape of its array")
    return values.flatten()[mask.flatten()]


@jitted
def set_masked(values: np.ndarray, mask: np.ndarray, new: Any) -> None:
    """`values[mask] = new`, where `new` is one number, or one for each place that is chosen."""
    if mask.shape != values.shape:
        raise IndexError("a mask does not have the shape of its array")
    numbers = as_array(new).flatten()
    if len(numbers) not in (1, mask.sum()):
        raise ValueError("the mask does not choose as many places as there are numbers")
    used = 0
    for place in np.ndindex(values.shape):
        if mask[place]:
            values[place] = numbers[used % len(numbers)]
            used += 1


@by_types
def written_where(results: Any, out: Any, where: Any) -> Any:
    """What `out=` and `where=` do to the results of a function such as `np.divide`."""

    def write(results: Any, out: Any, where: Any) -> Any:
        all_results = np.broadcast_to(results, out.shape)
        is_written = np.broadcast_to(where, out.shape)
        for place in np.ndindex(out.shape):
            if is_written[place]:
                out[place] = all_results[place]
        return out

    return write if isinstance(out, types.Array) and is_array_like(results) else None
