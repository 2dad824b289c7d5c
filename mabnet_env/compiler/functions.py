"""Tells apart the functions that compiled code calls: helpers, libraries' and mabnet's own."""

import functools
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_LIBRARIES = {"numpy", "numba", "scipy", "torch", "pandas", *sys.stdlib_module_names}
_WITH_NUMBA_VERSIONS: set[Callable[..., Any]] = set()


def has_numba_version(function: F) -> F:
    """Mark a function of ours that numba has been taught, so that its body is never compiled."""
    _WITH_NUMBA_VERSIONS.add(function)
    return function


def as_helper(value: Any) -> FunctionType | None:
    """The plain function to compile in a value's place, or None if numba should judge the value.

    A helper may already be wrapped by `compiled`, or by numba itself.
    """
    if not callable(value) or inspect.ismethod(value):
        return None
    plain = getattr(value, "compiled_from", None) or getattr(value, "py_func", value)
    if not isinstance(plain, FunctionType) or is_from_library(plain):
        return None
    return None if plain in _WITH_NUMBA_VERSIONS else plain


def is_from_library(value: Any) -> bool:
    """Whether a function, class or module belongs to Python or to a well-known library."""
    if isinstance(value, np.ufunc):
        return True
    module = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return (module or "").partition(".")[0] in _LIBRARIES


def is_from_numpy(value: Any) -> bool:
    """Whether it is one of NumPy's functions."""
    module = getattr(value, "__module__", None) or ""
    return isinstance(value, np.ufunc) or module.partition(".")[0] == "numpy"


def is_ours(function: FunctionType) -> bool:
    """Whether it is part of `mabnet_env`. The built-in policies are not: they count as a user's."""
    return _is_in_package(function.__code__.co_filename)


@functools.cache  # Comparing paths would take a quarter of the time of setting a policy up.
def _is_in_package(file: str) -> bool:
    return Path(file).is_relative_to(_PACKAGE)
