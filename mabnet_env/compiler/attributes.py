"""The attributes that a compiled policy changes, of which each agent therefore has its own.

They are kept in a record for each agent, beside its `memory`. The code shows some of them outright,
by assigning to them. The rest come to light while it is compiled: see `NeedsOwnAttributes`.
"""

import copy
from collections.abc import Iterable, Mapping
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from mabnet_env.core.kernels import JIT

_NARROW_TO_WIDE = {"b": 0, "i": 1, "u": 1, "f": 2}  # NumPy's kinds of number.


class NeedsOwnAttributes(Exception):
    """The policy is to be compiled again, with these attributes as each agent's own.

    Attributes:
        dtypes: For each attribute, the name of a dtype that it must be able to hold.
    """

    def __init__(self, dtypes: Mapping[str, str]) -> None:
        super().__init__(dtypes)
        self.dtypes = dict(dtypes)


def as_they_are(names: Iterable[str]) -> dict[str, str]:
    """The `dtypes` that ask for no wider ones. Any dtype can hold a bool."""
    return dict.fromkeys(names, "bool")


class NotKept(Exception):
    """What machine code raises if an array has changed its shape, or has become another's.

    Its arguments are the name of that attribute, and the name of the other or else "".
    """


def detached(array: np.ndarray, home: np.ndarray, name: str) -> np.ndarray:
    """An attribute's array after `act`, ready to be copied to its home in the agent's record.

    One that is not at home is copied first, since it may be the home of another attribute.
    """
    if array.shape != home.shape:
        raise NotKept(name, "")
    return array if array.ctypes.data == home.ctypes.data else array.copy()


def copy_home(array: np.ndarray, home: np.ndarray) -> None:
    if array.ctypes.data != home.ctypes.data:
        for place in np.ndindex(home.shape):
            home[place] = array[place]


def require_apart(array: np.ndarray, other: np.ndarray, name: str, other_name: str) -> None:
    """After `self.a = self.b`, a later change to one would be a change to both in Python."""
    if array.size and array.ctypes.data == other.ctypes.data:
        raise NotKept(name, other_name)


class Place(NamedTuple):
    """A line of the user's code."""

    function: FunctionType
    line: int


def wider_dtype(kept: np.dtype, given: np.dtype) -> np.dtype | None:
    """The dtype to use in place of `kept`, so that it can hold a `given`. None if it can."""
    if _NARROW_TO_WIDE[given.kind] > _NARROW_TO_WIDE[kept.kind]:
        return np.dtype(np.float64 if given.kind == "f" else np.int64)
    if given.kind == kept.kind and given.itemsize > kept.itemsize:
        return given
    return None


class OwnAttributes:
    """How each agent's own attributes are laid out in its record, and moved in and out of it.

    Args:
        starting: Their values in a new instance. Each is a number, an array or a list of numbers.
        needed: The dtypes that some must be able to hold, as in `NeedsOwnAttributes`.
        assigned: Where the code assigns to each that it does assign to.

    Attributes:
        lists: The names of those that are lists in Python. In compiled code they are arrays.
        dtype: Of one agent's record. Under NUMBA_DISABLE_JIT=1 it holds Python's objects.
    """

    def __init__(
        self,
        starting: Mapping[str, Any],
        needed: Mapping[str, str],
        assigned: Mapping[str, Place],
    ) -> None:
        self.names = tuple(starting)
        self.assigned = dict(assigned)
        self.lists = [name for name in starting if isinstance(starting[name], list | tuple)]
        fields: list[Any] = []
        for name, value in starting.items():
            array = np.asarray(value)
            dtype = array.dtype.newbyteorder("=")
            dtype = wider_dtype(dtype, np.dtype(needed.get(name, "bool"))) or dtype
            fields.append((name, dtype, array.shape) if JIT else (name, object))
        self.dtype = np.dtype(fields, align=True)

    def lists_of(self, item: Any) -> set[str]:
        """Those that are lists in Python, and whose items have so far been of this type."""
        return {name for name in self.lists if self.dtype[name].base.name == str(item)}

    def fit(self, instance: Any) -> bool:
        """Whether a record can hold the values that an instance has now."""
        for name in self.names if JIT else ():
            value = np.asarray(getattr(instance, name, None))
            kept = self.dtype[name]
            if value.shape != kept.shape or value.dtype.kind not in _NARROW_TO_WIDE:
                return False
            if wider_dtype(kept.base, value.dtype):
                return False
        return True

    def write(self, records: np.ndarray, row: int, instance: Any) -> None:
        """Copy an instance's values into a row's record."""
        for name in self.names:
            records[name][row] = getattr(instance, name)

    def read(self, records: np.ndarray, row: int) -> dict[str, Any]:
        """Copies of a row's values, as the numbers, lists and arrays that they are in Python."""
        values = {}
        for name in self.names:
            value = records[name][row]
            if not JIT:
                values[name] = copy.deepcopy(value)
            elif value.ndim == 0 or name in self.lists:
                values[name] = value.tolist()
            else:
                values[name] = value.copy()
        return values
