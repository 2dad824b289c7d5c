"""Reads which variables a function uses, from its bytecode.

A function's source may be gone, as it is on a worker, but its bytecode never is.
"""

import dis
import functools
import inspect
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

_ATTRIBUTE_STEPS = ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR")
_NEUTRAL_STEPS = ("EXTENDED_ARG", "COPY")  # They may stand between a variable and its attribute.


class VariableUse(NamedTuple):
    """One place at which code uses a variable.

    Attributes:
        names: The variable, and the attributes taken from it. `np.random.rand` is three names.
        is_assigned: Whether the last attribute is assigned to.
    """

    names: tuple[str, ...]
    is_global: bool
    line: int
    is_assigned: bool = False


class OutsideValue(NamedTuple):
    """A global or enclosed variable that a function uses, followed through modules.

    Attributes:
        use: Its names lead to the value. In `np.pi.real`, they are `np` and `pi`.
        namespace: The dict in which the last of those names was found.
    """

    use: VariableUse
    value: Any
    namespace: dict[str, Any]


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of its comprehensions and inner functions."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


@functools.lru_cache(maxsize=4096)
def variable_uses(code: CodeType) -> list[VariableUse]:
    """Every use of a variable in the code and in its nested code, in order."""
    uses: list[VariableUse] = []
    for part in nested_code(code):
        follows_variable = False
        for step in dis.get_instructions(part):
            if follows_variable and step.opname in _ATTRIBUTE_STEPS:
                names = (*uses[-1].names, step.argval)
                uses[-1] = uses[-1]._replace(names=names, is_assigned=step.opname == "STORE_ATTR")
            elif step.opname in ("LOAD_GLOBAL", "LOAD_DEREF") or "LOAD_FAST" in step.opname:
                uses += _loaded_by(step, part)
                follows_variable = True
            elif step.opname == "STORE_ATTR":  # The end of `self.x += 1`, which began by reading x.
                reads = [use for use in uses if len(use.names) > 1 and use.names[-1] == step.argval]
                if reads:
                    uses.append(reads[-1]._replace(is_assigned=True))
            elif step.opname not in _NEUTRAL_STEPS:
                follows_variable = False
    return uses


def imports_on(code: CodeType, line: int) -> list[str]:
    """The modules that a line of the code imports."""
    modules = []
    for step in dis.get_instructions(code):
        if step.opname == "IMPORT_NAME" and step.positions and step.positions.lineno == line:
            modules.append(step.argval)
    return modules


def outside_values(function: FunctionType) -> Iterator[OutsideValue]:
    """The value of each global or enclosed variable that a function uses, for each use."""
    enclosed = enclosed_values(function)
    for use in variable_uses(function.__code__):
        namespace = function.__globals__ if use.is_global else enclosed
        if use.names[0] not in namespace:
            continue
        value = namespace[use.names[0]]
        depth = 1
        for name in use.names[1:]:
            if not (isinstance(value, ModuleType) and hasattr(value, name)):
                break
            namespace = vars(value)
            value = getattr(value, name)
            depth += 1
        yield OutsideValue(use._replace(names=use.names[:depth]), value, namespace)


def enclosed_values(function: FunctionType) -> dict[str, Any]:
    """The variables of its closure, in a new dict. One without a value raises a ValueError."""
    if not function.__closure__:
        return {}
    return dict(inspect.getclosurevars(function).nonlocals)


def _loaded_by(step: dis.Instruction, code: CodeType) -> list[VariableUse]:
    """Newer Pythons load two variables in one step. Any attributes then follow the second."""
    names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
    line = code.co_firstlineno
    if step.positions and step.positions.lineno:
        line = step.positions.lineno
    return [VariableUse((name,), step.opname == "LOAD_GLOBAL", line) for name in names]
