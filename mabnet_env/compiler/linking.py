"""Compiles a policy's helpers and methods along with it, and leaves the user's own as they are."""

import inspect
from collections.abc import Mapping
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
from numba.core.compiler import Compiler
from numba.core.errors import ForceLiteralArg
from numba.core.typed_passes import NativeLowering
from numba.extending import overload_method, register_model

from mabnet_env.compiler.diagnosis import is_ours
from mabnet_env.compiler.fields import Attributes, FieldsModel
from mabnet_env.compiler.guards import GuardedLowering
from mabnet_env.compiler.reach import as_function, outside_values


class Linker:
    """Makes copies of functions in which every helper is a compiled one.

    Attributes:
        failures: The functions that numba has refused, with its errors.
    """

    def __init__(self, stamp: str) -> None:
        self._stamp = stamp
        self._compiled: dict[FunctionType, Any] = {}
        self.failures: list[tuple[FunctionType, Exception]] = []
        failures = self.failures

        class Recording(Compiler):
            def define_pipelines(self) -> list[Any]:
                (passes,) = super().define_pipelines()
                if not is_ours(self.state.func_id.func):
                    passes.passes = [
                        (GuardedLowering if step is NativeLowering else step, description)
                        for step, description in passes.passes
                    ]
                    passes.finalize()
                return [passes]

            def compile_extra(self, function: FunctionType) -> Any:
                try:
                    return super().compile_extra(function)
                except Exception as error:
                    if not isinstance(error, ForceLiteralArg):  # That only asks for another try.
                        failures.append((function, error))
                    raise

        self._options: dict[str, Any] = {
            "error_model": "numpy", "forceinline": True, "_nrt": True,
            "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": Recording,
        }  # fmt: skip

    def compiled(self, function: FunctionType) -> Any:
        if function not in self._compiled:
            # Its own name is its module's, so that a cached policy loads without the user's.
            space = function.__globals__ | {"__name__": __name__}
            cells = tuple(CellType() for _ in function.__closure__ or ())
            copy = FunctionType(function.__code__, space, None, function.__defaults__, cells)
            copy.__kwdefaults__ = function.__kwdefaults__
            copy.__qualname__ += f"_{self._stamp}"  # Machine code of one name must be one code.
            self._compiled[function] = numba.njit(**self._options)(copy)
            enclosed = dict(inspect.getclosurevars(function).nonlocals) if cells else {}
            for use, value, _ in outside_values(function):
                if helper := as_function(value):
                    _replace(space if use.is_global else enclosed, use.names, self.compiled(helper))
            for name, cell in zip(function.__code__.co_freevars, cells, strict=True):
                cell.cell_contents = enclosed[name]
        return self._compiled[function]

    def self_type(self, members: Mapping[str, Any], methods: Mapping[str, FunctionType]) -> Any:
        kind = type(f"Self{self._stamp}", (Attributes,), {})
        register_model(kind)(FieldsModel)
        for name, method in methods.items():
            self._add_method(kind, name, self.compiled(method).py_func)
        return kind("self", members)

    def _add_method(self, kind: type, name: str, method: FunctionType) -> None:
        def choose(*arguments: Any, **keywords: Any) -> FunctionType:
            return method

        choose.__name__ = name  # numba's errors call it so.
        choose.__signature__ = inspect.signature(method)  # type: ignore[attr-defined]
        overload_method(kind, name, strict=False, jit_options=self._options)(choose)


def _replace(space: dict[str, Any], names: tuple[str, ...], value: Any) -> None:
    """Set `a.b.c` in a namespace, on copies of the modules that lead to it."""
    if len(names) > 1:
        module = ModuleType(space[names[0]].__name__)
        vars(module).update(vars(space[names[0]]))
        _replace(vars(module), names[1:], value)
        value = module
    space[names[0]] = value
