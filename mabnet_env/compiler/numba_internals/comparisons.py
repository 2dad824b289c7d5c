"""Makes a user's comparisons come out as they do in NumPy.

Observations are float32. When one meets a Python number, NumPy rounds that number to float32,
and so 3 wins in 5 equal 0.6. numba widens the float32 instead, and finds 0.60000002 > 0.6.

numba's types do not tell a Python float from a `np.float64`, which NumPy does not round. This file
therefore follows each variable to find what it would be in NumPy. That also shows where a NumPy
integer widens a float32, which numba overlooks in arrays.
"""

import math
import operator
from enum import IntEnum
from types import CodeType
from typing import Any

import numpy as np
from numba import types
from numba.core import ir

from mabnet_env.compiler.numba_internals.body import UNKNOWN, Body, is_step, step_of
from mabnet_env.compiler.numba_internals.fields import Attributes, Entries
from mabnet_env.compiler.numba_internals.views import RngType, StreamType
from mabnet_env.compiler.policy_code import PolicyCode
from mabnet_env.compiler.stand_ins.arithmetic import as_float32, as_float64
from mabnet_env.compiler.stand_ins.sequences import NUMBER


class Width(IntEnum):
    """What a number is in NumPy. When two meet, the result has the greater of their widths."""

    PYTHON = 0
    FLOAT32 = 1
    FLOAT64 = 2  # Also a NumPy integer, which widens a float32.


Widths = frozenset[Width]  # Those that a variable may have, or else its items.

_PYTHON = frozenset({Width.PYTHON})
_FLOAT32 = frozenset({Width.FLOAT32})
_FLOAT64 = frozenset({Width.FLOAT64})

_COMPARISONS = (
    operator.lt,
    operator.le,
    operator.gt,
    operator.ge,
    operator.eq,
    operator.ne,
    operator.contains,
)
_TAKE_AN_ITEM = ("getitem", "static_getitem", "getiter", "iternext", "pair_first", "exhaust_iter")
_GIVE_PYTHON_NUMBERS = (float, int, len, range)
_GIVE_ONE_OF_THEIR_ITEMS = (max, min, abs, sorted, list, enumerate, zip)
_KEEP_THE_WIDTH = ("where", "clip", "max", "min", "sum", "mean", "median", "copy", "round")


class Comparisons:
    """Corrects the functions of one policy, and remembers what each returns for its callers."""

    def __init__(self, code: PolicyCode) -> None:
        self._code = code
        self._returned: dict[CodeType, Widths] = {}

    def correct(self, body: Body) -> bool:
        """Round what NumPy would round, and say whether anything was rewritten."""
        if _widen_python_floats(body):
            return True
        widths = _Widths(body, self._code, self._returned)
        self._returned[body.function.__code__] = widths.returned()
        return _widen_beside_integers(body, widths) or _round_comparisons(body, widths)


def _round_comparisons(body: Body, widths: "_Widths") -> bool:
    is_changed = False
    for statement in body.statements():
        step = step_of(statement)
        is_comparison = is_step(step, "binop") and step.fn in _COMPARISONS
        if is_comparison and _is_rounded(body, widths, step):
            step.lhs = _as_float32(body, statement, step.lhs)
            step.rhs = _as_float32(body, statement, step.rhs)
            is_changed = True
    return is_changed


def _widen_beside_integers(body: Body, widths: "_Widths") -> bool:
    """numba would leave `means * counts.astype(int)` in float32."""
    is_changed = False
    for statement in body.statements():
        step = step_of(statement)
        if not is_step(step, "binop"):
            continue
        is_narrow = _number_type(body.type_of(statement.target)) == types.float32
        sides = (step.lhs, step.rhs)
        integers = [side for side in sides if _number_type(body.type_of(side)) == types.int64]
        if is_narrow and any(widths[side] == _FLOAT64 for side in integers):
            step.lhs = _as_float64(body, statement, step.lhs)
            step.rhs = _as_float64(body, statement, step.rhs)
            is_changed = True
    return is_changed


def _widen_python_floats(body: Body) -> bool:
    """numba leaves `float(x)` a float32 if x is one, and it would then be taken for NumPy's."""
    is_changed = False
    for statement in body.statements():
        step = step_of(statement)
        if body.calls(step, float) and body.type_of(statement.target) == types.float32:
            step.func = body.add_global(statement, np.float64, "float")
            is_changed = True
    return is_changed


def _number_type(kind: Any) -> Any:
    """The type of a number, or of an array's numbers. For anything else, None."""
    kind = kind.dtype if isinstance(kind, types.Array) else kind
    return types.unliteral(kind) if isinstance(kind, NUMBER) else None


def _is_rounded(body: Body, widths: "_Widths", comparison: Any) -> bool:
    """Whether NumPy compares in float32, and numba might come to another answer in float64."""
    sides = comparison.lhs, comparison.rhs
    kinds = [_number_type(body.type_of(side)) for side in sides]
    if None in kinds or kinds == [types.float32, types.float32]:
        return False
    if any(Width.FLOAT64 in widths[side] for side in sides):
        return False
    for narrow, other in (sides, sides[::-1]):
        if _number_type(body.type_of(narrow)) == types.float32 and widths[narrow] == _FLOAT32:
            return not _is_exact_in_float32(body, other)
    # Both sides were computed in float64. Two indices that are nearly tied are left as they are.
    has_float32 = any(Width.FLOAT32 in widths[side] for side in sides)
    return has_float32 and any(widths[side] == _PYTHON for side in sides)


def _is_exact_in_float32(body: Body, variable: Any) -> bool:
    value = body.constant(variable)
    if isinstance(value, float):
        with np.errstate(over="ignore"):
            return float(np.float32(value)) == value
    return not isinstance(_number_type(body.type_of(variable)), types.Float)


def _as_float32(body: Body, statement: Any, variable: Any) -> Any:
    if _number_type(body.type_of(variable)) == types.float32:
        return variable
    is_array = isinstance(body.type_of(variable), types.Array)
    return body.add_call(statement, as_float32 if is_array else np.float32, variable)


def _as_float64(body: Body, statement: Any, variable: Any) -> Any:
    if _number_type(body.type_of(variable)) != types.float32:
        return variable
    return body.add_call(statement, as_float64, variable)


class _Widths:
    """The widths that each variable of one function may have in NumPy."""

    def __init__(self, body: Body, code: PolicyCode, returned: dict[CodeType, Widths]) -> None:
        self._body = body
        self._code = code
        self._returned = returned
        self._found: dict[str, Widths] = {}
        earlier = None
        while self._found != earlier:  # In a loop, a variable may depend on a later statement.
            earlier = dict(self._found)
            for statement in body.statements():
                if isinstance(statement, ir.Assign):
                    self._add(statement.target, self._of_assignment(statement))

    def __getitem__(self, variable: Any) -> Widths:
        return self._found.get(variable.name, frozenset())

    def returned(self) -> Widths:
        returns = [each for each in self._body.statements() if isinstance(each, ir.Return)]
        return self._any_of([each.value for each in returns])

    def _add(self, variable: Any, widths: Widths) -> None:
        self._found[variable.name] = self[variable] | widths

    def _any_of(self, variables: Any) -> Widths:
        return frozenset().union(*[self[each] for each in variables if isinstance(each, ir.Var)])

    def _when_they_meet(self, variables: Any) -> Widths:
        widths = _PYTHON
        for variable in variables:
            widths = frozenset(max(one, other) for one in widths for other in self[variable])
        return widths

    def _of_assignment(self, statement: Any) -> Widths:
        body = self._body
        value = statement.value
        kind = body.type_of(statement.target)
        constant = body.constant(statement.target)
        if _number_type(kind) == types.boolean:
            return _PYTHON
        if isinstance(value, ir.Var):
            return self[value]
        if constant is not UNKNOWN:
            return _by_type(kind, is_python=not isinstance(constant, np.generic | np.ndarray))
        if isinstance(value, ir.Arg):
            return self._of_argument(value.name, kind)
        if is_step(value, "call"):
            return self._of_call(value, kind)
        if _number_type(kind) == types.float32 and not is_step(value, "phi", "cast"):
            return _FLOAT32
        return self._of_step(value, kind)

    def _of_argument(self, name: str, kind: Any) -> Widths:
        """A helper is compiled before its caller, so a number that it is given is a guess."""
        code = self._code
        if self._body.function.__code__ is code.function.__code__ and name in code.arguments:
            return _by_type(kind, is_python=code.arguments[name] in code.python_numbers)
        return _by_type(kind, is_python=not isinstance(kind, types.Array))

    def _of_step(self, step: Any, kind: Any) -> Widths:
        if is_step(step, "phi"):
            return self._any_of(step.incoming_values)
        if is_step(step, "build_tuple", "build_list"):
            return self._any_of(step.items)
        if is_step(step, "inplace_binop") and isinstance(kind, types.Array):
            return self[step.lhs]
        if is_step(step, "binop", "inplace_binop"):
            return self._when_they_meet([step.lhs, step.rhs])
        if not is_step(step, "unary", "cast", "getattr", *_TAKE_AN_ITEM):
            return _FLOAT64
        owner = self._body.type_of(step.value)
        if isinstance(owner, Entries):  # The numbers in `memory` are Python's.
            return _by_type(kind, is_python=not isinstance(kind, types.Array))
        if isinstance(owner, Attributes):
            return _by_type(kind, is_python=step.attr in self._code.python_numbers)
        if is_step(step, "getattr") and step.attr in ("shape", "size"):
            return _PYTHON
        return self[step.value]

    def _of_call(self, call: Any, kind: Any) -> Widths:
        body = self._body
        function = body.constant(call.func)
        name = getattr(function, "__name__", "")
        arguments = list(call.args)
        if method := body.method_of(call):
            name = method.attr
            owner = body.type_of(method.value)
            if isinstance(owner, RngType | StreamType):
                return _by_type(kind, is_python=isinstance(kind, types.Float))
            if isinstance(owner, Attributes):
                function = self._code.methods.get(name)
            if name == "append":
                self._add(method.value, self._any_of(arguments))
            arguments.append(method.value)

        own_code = getattr(getattr(function, "py_func", function), "__code__", None)
        if own_code in self._returned:
            return self._returned[own_code]
        is_pythons = function is getattr(math, name, None) or name in ("item", "tolist")
        callee = body.definition(call.func)
        is_renamed_float = isinstance(callee, ir.Global) and callee.name == "float"
        if is_pythons or is_renamed_float or body.calls(call, *_GIVE_PYTHON_NUMBERS):
            return _PYTHON
        if body.calls(call, *_GIVE_ONE_OF_THEIR_ITEMS):
            return self._any_of(arguments)
        if isinstance(function, np.ufunc) or name in _KEEP_THE_WIDTH:
            widths = self._when_they_meet(arguments)
            return frozenset(Width.FLOAT64 if each is Width.PYTHON else each for each in widths)
        return _by_type(kind, is_python=False)


def _by_type(kind: Any, is_python: bool) -> Widths:
    if _number_type(kind) == types.float32:
        return _FLOAT32
    return _PYTHON if is_python else _FLOAT64
