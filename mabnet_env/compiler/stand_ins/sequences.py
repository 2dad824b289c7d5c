"""Stand-ins for what Python does with lists, and the conversion of lists to arrays."""

from typing import Any

import numpy as np
from numba import literal_unroll, types

from mabnet_env.compiler.stand_ins.table import by_types, is_omitted, jitted, stands_in_for

NUMBER = (types.Number, types.Boolean)
SEQUENCE = (types.List, types.RangeType, types.BaseTuple)


def dtype_of(kind: Any) -> np.dtype:
    """The dtype that NumPy gives a number, an array, or sequences of those."""
    if isinstance(kind, types.BaseTuple):
        return np.result_type(*map(dtype_of, kind.types))
    if isinstance(kind, NUMBER):
        return np.dtype(str(types.unliteral(kind)))
    return dtype_of(kind.dtype)


def is_array_like(kind: Any) -> bool:
    """Whether `as_array` takes it."""
    if isinstance(kind, types.BaseTuple):
        return len(kind.types) > 0 and all(map(is_array_like, kind.types))
    if isinstance(kind, (types.Array, *SEQUENCE)):
        return is_array_like(kind.dtype)
    return isinstance(kind, NUMBER)


@by_types
def as_array(values: Any) -> Any:
    """`np.asarray`, also for a range, and for a list of arrays or of lists."""
    if not is_array_like(values):
        return None
    dtype = dtype_of(values).type

    def unchanged(values: Any) -> Any:
        return values

    def from_number(values: Any) -> Any:
        return np.asarray(values)

    def from_numbers(values: Any) -> Any:
        array = np.empty(len(values), dtype)
        for position, value in enumerate(values):
            array[position] = value
        return array

    def from_list(values: Any) -> Any:
        return _stacked([as_array(row) for row in values])

    def from_tuple(values: Any) -> Any:
        rows = []
        for row in literal_unroll(values):
            rows.append(as_array(row).astype(dtype))
        return _stacked(rows)

    if isinstance(values, types.Array):
        return unchanged
    if isinstance(values, NUMBER):
        return from_number
    if isinstance(values, types.BaseTuple):
        return from_tuple
    return from_numbers if isinstance(values.dtype, NUMBER) else from_list


@jitted
def _stacked(rows: list[np.ndarray]) -> np.ndarray:
    if len(rows) == 0:
        raise ValueError("there are no arrays in the list")
    array = np.empty((len(rows),) + rows[0].shape, rows[0].dtype)  # noqa: RUF005
    flat = array.reshape(-1)
    filled = 0
    for row in rows:
        if row.shape != rows[0].shape:
            raise ValueError("the arrays in the list differ in shape")
        for value in row.flat:
            flat[filled] = value
            filled += 1
    return array


@jitted
def as_float_list(values: Any) -> list[Any]:
    return [np.float64(value) for value in values]


@jitted
def converted_like(values: Any, like: np.ndarray) -> np.ndarray:
    """A new array of the values, with the dtype and the layout of another."""
    return np.ascontiguousarray(as_array(values).astype(like.dtype))


@stands_in_for(np.array)
def array(values: Any, dtype: Any = None, copy: bool = True) -> np.ndarray:
    return _copy_as(as_array(values), dtype)


@by_types
def _copy_as(values: Any, dtype: Any) -> Any:
    if is_omitted(dtype):
        return lambda values, dtype: values.copy()
    return lambda values, dtype: values.astype(dtype)


@stands_in_for("tolist")
def to_list(values: Any) -> list[Any]:
    return list(values)


@stands_in_for("__getitem__")
def item_at(values: Any, position: Any) -> Any:
    return values[position]


@stands_in_for("index")
def position_of(values: Any, wanted: Any) -> int:
    """A list that a policy holds is an array in compiled code, and needs this and `count`."""
    for position, value in enumerate(values):
        if value == wanted:
            return position
    raise ValueError("the value is not in the list")


@stands_in_for("count")
def count_of(values: Any, wanted: Any) -> int:
    count = 0
    for value in values:
        if value == wanted:
            count += 1
    return count


@stands_in_for(any)
def any_of(values: Any) -> bool:
    for value in values:  # noqa: SIM110 (this is `any`)
        if value:
            return True
    return False


@stands_in_for(all)
def all_of(values: Any) -> bool:
    for value in values:  # noqa: SIM110 (this is `all`)
        if not value:
            return False
    return True


@stands_in_for(reversed)
def backwards(values: Any) -> list[Any]:
    return list(values)[::-1]


@jitted
def first(values: list[Any]) -> Any:
    """`next` of a generator expression, which has become a list."""
    if len(values) == 0:
        raise StopIteration("next() found no item")
    return values[0]


@jitted
def first_or(values: list[Any], default: Any) -> Any:
    if len(values) == 0:
        return default
    return values[0]


@jitted
def first_largest(items: list[Any], keys: list[Any]) -> Any:
    best = 0
    for position in range(len(keys)):
        if keys[position] > keys[best]:
            best = position
    return items[best]


@jitted
def first_smallest(items: list[Any], keys: list[Any]) -> Any:
    best = 0
    for position in range(len(keys)):
        if keys[position] < keys[best]:
            best = position
    return items[best]


@jitted
def in_order(items: list[Any], keys: list[Any], reverse: bool = False) -> list[Any]:
    """An insertion sort by key. As in Python, items with equal keys keep their order."""
    order = list(range(len(keys)))
    for newest in range(len(keys)):
        place = newest
        while place > 0:
            before = keys[order[place - 1]]
            comes_first = keys[newest] > before if reverse else keys[newest] < before
            if not comes_first:
                break
            order[place] = order[place - 1]
            place -= 1
        order[place] = newest
    return [items[position] for position in order]


@jitted
def sort_in_place(items: Any, keys: list[Any], reverse: bool = False) -> None:
    for position, item in enumerate(in_order(items, keys, reverse)):
        items[position] = item


# These functions take a `key=`. Each stand-in is given the items and their keys.
WITH_KEYS = {max: first_largest, min: first_smallest, sorted: in_order}
