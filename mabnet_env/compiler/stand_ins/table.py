"""The table of stand-ins, and the decorators with which they are written."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import types
from numba.extending import overload, register_jitable

from mabnet_env.core.pipelines import InliningCompiler

F = TypeVar("F", bound=Callable[..., Any])

FUNCTIONS: dict[Any, Callable[..., Any]] = {}  # By the function that each stands in for.
METHODS: dict[str, Callable[..., Any]] = {}  # By name. Each takes the array or list first.

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": InliningCompiler,
}


def jitted(function: F) -> F:
    """Let compiled code call a function."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def by_types(choose: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function whose code depends on the types of its arguments.

    numba calls `choose` with those types, and compiles the function that it returns. None means
    that the types do not fit.
    """

    def function(*arguments: Any) -> Any:
        raise NotImplementedError(f"{choose.__name__} is for compiled code only")

    function.__name__ = choose.__name__
    overload(function, jit_options=_OPTIONS, strict=False)(choose)
    return function


def is_omitted(kind: Any) -> bool:
    """Whether the type of an argument says that it is None, or was left out."""
    return kind is None or isinstance(kind, types.NoneType | types.Omitted)


def stands_in_for(*originals: Any) -> Callable[[F], F]:
    """Enter a function in the table. An original is a function, or the name of a method."""

    def enter(function: F) -> F:
        for original in originals:
            if isinstance(original, str):
                METHODS[original] = function
                continue
            FUNCTIONS[original] = function
            if _is_also_a_method(original):
                METHODS[original.__name__] = function
        return jitted(function)

    return enter


def _is_also_a_method(function: Any) -> bool:
    """`x.sort()` is the exception: it sorts in place, where `np.sort(x)` makes a copy."""
    name = function.__name__
    return function is getattr(np, name, None) and hasattr(np.ndarray, name) and name != "sort"
