"""A function's statements as numba holds them, with the few ways in which we read and edit them.

numba splits each line of Python into statements that do one thing, and gives every value a
variable. `np.sort(x)` is three statements: load `np`, take its attribute `sort`, and call that.
"""

from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import ir
from numba.core.ir_utils import build_definitions

_FIXED = (ir.Const, ir.Global, ir.FreeVar)
_WITHOUT_EFFECT = ("getattr", "make_function", "build_tuple", "build_list")


class _Unknown:
    """Stands for a value that is known only when the code runs."""


UNKNOWN = _Unknown()


def is_step(value: Any, *operations: str) -> bool:
    """Whether a value is the result of one of these operations, such as "call" or "getattr"."""
    return isinstance(value, ir.Expr) and value.op in operations


def step_of(statement: Any) -> Any:
    """What a statement does: the value of an assignment, and otherwise the statement itself."""
    return statement.value if isinstance(statement, ir.Assign) else statement


def arguments_of(call: Any) -> list[Any]:
    """The variables that a call is given, by position or by name."""
    return [*call.args, *dict(call.kws).values()]


class Body:
    """The statements of one function.

    Attributes:
        types: The numba type of each variable, by its name, as far as it is known.
    """

    def __init__(self, function_ir: Any) -> None:
        self.function_ir = function_ir
        self.function: FunctionType = function_ir.func_id.func
        self.types: dict[str, Any] = {}

    def statements(self) -> Iterator[Any]:
        """All of them. The body may be edited meanwhile."""
        for block in list(self.function_ir.blocks.values()):
            yield from list(block.body)

    def type_of(self, variable: Any) -> Any:
        return self.types.get(variable.name)

    def definition(self, variable: Any) -> Any:
        """The value that a variable is given, if it is given only one. `a = b` leads on to b's."""
        value = variable
        while isinstance(value, ir.Var):
            values = self.function_ir._definitions.get(value.name, [])
            value = values[0] if len(values) == 1 else None
        return value

    def constant(self, variable: Any) -> Any:
        """The value of a constant, a global, or a name such as `np.linalg.norm`. Else UNKNOWN."""
        value = self.definition(variable)
        if isinstance(value, _FIXED):
            return value.value
        if is_step(value, "getattr"):
            owner = self.constant(value.value)
            if isinstance(owner, ModuleType | np.ufunc):
                return getattr(owner, value.attr, UNKNOWN)
        return UNKNOWN

    def calls(self, step: Any, *functions: Any) -> bool:
        """Whether a step is a call to one of these functions."""
        if not is_step(step, "call"):
            return False
        called = self.constant(step.func)
        return any(called is function for function in functions)

    def method_of(self, call: Any) -> Any:
        """For a call such as `x.mean()`, the step that takes `mean` from x. Otherwise None."""
        callee = self.definition(call.func)
        is_method = is_step(callee, "getattr") and self.constant(callee.value) is UNKNOWN
        return callee if is_method else None

    def place_of(self, statement: Any) -> tuple[Any, int]:
        """The block that holds a statement, and its position there."""
        for block in self.function_ir.blocks.values():
            for position, each in enumerate(block.body):
                if each is statement:
                    return block, position
        raise LookupError(statement)

    def add_before(self, statement: Any, value: Any) -> Any:
        """Assign a value to a new variable, just before a statement, and return that variable."""
        block, position = self.place_of(statement)
        variable = block.scope.redefine("$added", statement.loc)
        block.body.insert(position, ir.Assign(value, variable, statement.loc))
        self.function_ir._definitions[variable.name] = [value]
        return variable

    def add_global(self, statement: Any, value: Any, name: str = "") -> Any:
        """A new variable that holds a function or a type. `name` is what errors will call it."""
        return self.add_before(statement, ir.Global(name or value.__name__, value, statement.loc))

    def add_call(self, statement: Any, function: Any, *arguments: Any) -> Any:
        """A new variable that holds `function(*arguments)`, just before a statement."""
        callee = self.add_global(statement, function)
        return self.add_before(statement, ir.Expr.call(callee, list(arguments), (), statement.loc))

    def remove(self, statement: Any) -> None:
        block, position = self.place_of(statement)
        del block.body[position]

    def pass_through(self, assignment: Any, function: Any, *arguments: Any) -> None:
        """Turn `x = value` into `x = function(value, *arguments)`."""
        value = self.add_before(assignment, assignment.value)
        assignment.value = self.add_call(assignment, function, value, *arguments)

    def tidy(self) -> None:
        """Drop the statements that edits have left without a use. numba might refuse those."""
        while unused := self._unused():
            for block in self.function_ir.blocks.values():
                block.body = [each for each in block.body if id(each) not in unused]
        self.function_ir._definitions = build_definitions(self.function_ir.blocks)

    def _unused(self) -> set[int]:
        used = set()
        for statement in self.statements():
            step = step_of(statement)
            if isinstance(step, ir.Var):
                used.add(step.name)
            elif isinstance(step, ir.Inst):
                used.update(variable.name for variable in step.list_vars())
        unused = set()
        for statement in self.statements():
            if isinstance(statement, ir.Assign) and statement.target.name not in used:
                value = statement.value
                if isinstance(value, (ir.Var, *_FIXED)) or is_step(value, *_WITHOUT_EFFECT):
                    unused.add(id(statement))
        return unused
