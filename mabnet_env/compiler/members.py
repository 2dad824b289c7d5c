"""Questions about the members of a policy: its methods, its properties and its attributes."""

import inspect
import operator
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any

import numpy as np

from mabnet_env.compiler.functions import as_helper
from mabnet_env.core.bytecode import nested_code
from mabnet_env.policy.memory import numeric_array


def method_named(owner: Any, name: str) -> FunctionType | None:
    """The plain method that `self.name` is, unless the instance has put a function in its place."""
    if callable(getattr(owner, "__dict__", {}).get(name)):
        return None
    found = inspect.getattr_static(type(owner), name, None)
    return as_helper(found) if isinstance(found, FunctionType) else None


def reaches(method: Any, names: set[str], cls: type) -> bool:
    """Whether a method uses any of these attributes, itself or through others of its class."""
    waiting = [method]
    for function in waiting:  # The list grows as methods and properties are found.
        if not isinstance(function, FunctionType):
            continue
        for code in nested_code(function.__code__):
            if not names.isdisjoint(code.co_names):
                return True
            for name in code.co_names:
                member = inspect.getattr_static(cls, name, None)
                member = member.fget if isinstance(member, property) else member
                if isinstance(member, FunctionType) and member not in waiting:
                    waiting.append(member)
    return False


def arrays_among(shared: Mapping[str, Any], policy: Any) -> list[str]:
    """The arrays and lists that the instance holds itself. All agents share one in its class."""
    names = []
    for name, value in shared.items():
        is_array = isinstance(value, list | np.ndarray) and numeric_array(value) is not None
        is_slot = inspect.ismemberdescriptor(getattr(type(policy), name, None))
        if is_array and (is_slot or name in vars(policy)):
            names.append(name)
    return names


def python_numbers_among(values: Mapping[str, Any]) -> list[str]:
    return [name for name in values if not isinstance(values[name], np.ndarray | np.generic)]


def overlap(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return bool(np.shares_memory(one, other))
    return isinstance(one, list) and one is other


def set_all(instance: Any, values: Mapping[str, Any]) -> None:
    """Set attributes, even those of a frozen dataclass."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)


def getter_of(names: list[str]) -> Callable[[Any], tuple[Any, ...]]:
    """A function that gives a tuple of these attributes. `attrgetter` does so for two or more."""
    if len(names) > 1:
        return operator.attrgetter(*names)
    return lambda policy: tuple([getattr(policy, name) for name in names])
