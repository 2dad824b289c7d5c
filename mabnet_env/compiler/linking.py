"""Compiles a policy's helpers and methods along with it, and leaves the user's own as they are."""

import inspect
from collections.abc import Mapping
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
from numba.extending import overload_attribute, overload_method

from mabnet_env.compiler.diagnosis import Failure
from mabnet_env.compiler.functions import as_helper
from mabnet_env.compiler.numba_internals.fields import new_attributes_class
from mabnet_env.compiler.numba_internals.pipeline import helper_options
from mabnet_env.compiler.policy_code import PolicyCode
from mabnet_env.core.bytecode import enclosed_values, outside_values


class Linker:
    """Makes copies of functions in which every helper is a compiled one.

    numba can call only functions that it compiles, and finds them through a function's globals and
    closure. Each copy gets globals and a closure of its own, in which the helpers are replaced.

    Args:
        stamp: Tells this policy's machine code from any other.

    Attributes:
        failures: The functions that numba has refused, the innermost first.
    """

    def __init__(self, code: PolicyCode, stamp: str) -> None:
        self._code = code
        self._stamp = stamp
        self._compiled: dict[FunctionType, Any] = {}
        self.failures: list[Failure] = []
        self._options = helper_options(code, self.failures)

    def compiled(self, function: FunctionType) -> Any:
        """A copy of a function, which numba will compile when it meets a call to it."""
        if function not in self._compiled:
            copy = self._copy(function)
            # It is noted before its helpers are, since one of them may call it.
            self._compiled[function] = numba.njit(**self._options)(copy)
            self._link_helpers(function, copy)
        return self._compiled[function]

    def self_type(self, members: Mapping[str, Any]) -> Any:
        """The numba type of `self`, from the types of its attributes."""
        self_class = new_attributes_class(f"Self{self._stamp}")
        for name, method in self._code.methods.items():
            self._add(overload_method, self_class, name, method)
        for name, getter in self._code.properties.items():
            self._add(overload_attribute, self_class, name, getter)
        return self_class("self", members)

    def _copy(self, function: FunctionType) -> FunctionType:
        """The same code, with a copy of its globals and an empty closure."""
        # It claims to be of this module, so that a cached policy loads without the user's.
        own_globals = function.__globals__ | {"__name__": __name__}
        cells = tuple(CellType() for _ in function.__closure__ or ())
        copy = FunctionType(function.__code__, own_globals, None, function.__defaults__, cells)
        copy.__kwdefaults__ = function.__kwdefaults__
        copy.__qualname__ += f"_{self._stamp}"  # Machine code of one name must be one code.
        return copy

    def _link_helpers(self, function: FunctionType, copy: FunctionType) -> None:
        enclosed = enclosed_values(function)
        for outside in outside_values(function):
            if helper := as_helper(outside.value):
                namespace = copy.__globals__ if outside.use.is_global else enclosed
                _replace(namespace, outside.use.names, self.compiled(helper))
        for name, cell in zip(copy.__code__.co_freevars, copy.__closure__ or (), strict=True):
            cell.cell_contents = enclosed[name]

    def _add(self, overload: Any, self_class: type, name: str, function: FunctionType) -> None:
        """Give `self` a method or a property, depending on which of numba's overloads is given."""
        method: FunctionType = self.compiled(function).py_func

        def choose(*arguments: Any, **keywords: Any) -> FunctionType:
            return method

        choose.__name__ = name  # numba's errors call it so.
        choose.__signature__ = inspect.signature(method)  # type: ignore[attr-defined]
        overload(self_class, name, strict=False, jit_options=self._options)(choose)


def _replace(namespace: dict[str, Any], names: tuple[str, ...], value: Any) -> None:
    """Set `a.b.c` in a namespace, on copies of the modules that lead to it."""
    first, rest = names[0], names[1:]
    if rest:
        module = ModuleType(namespace[first].__name__)
        vars(module).update(vars(namespace[first]))
        _replace(vars(module), rest, value)
        value = module
    namespace[first] = value
