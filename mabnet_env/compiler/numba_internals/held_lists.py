"""Keeps `+` and `*` as they are in Python for a list that a policy holds.

Such a list is an array in compiled code, so `self.recent[1:] + [reward]` would add where it should
join.
"""

import operator
from typing import Any

from numba import types
from numba.core import ir

from mabnet_env.compiler.numba_internals.body import Body, is_step, step_of
from mabnet_env.compiler.numba_internals.fields import Attributes
from mabnet_env.compiler.policy_code import PolicyCode
from mabnet_env.compiler.stand_ins.joining import concatenate, tile

_PLUS = (operator.add, operator.iadd)
_TIMES = (operator.mul, operator.imul)


def correct_list_operators(body: Body, code: PolicyCode) -> bool:
    """It says whether it rewrote anything."""
    for statement in body.statements():
        step = step_of(statement)
        if not is_step(step, "binop", "inplace_binop"):
            continue
        sides = (step.lhs, step.rhs)
        names = [_list_behind(body, code, side) for side in sides]
        are_local = [isinstance(body.type_of(side), types.List) for side in sides]
        has_own = any(name in code.own.lists for name in names)
        is_joined = (any(names) and any(are_local)) or (all(names) and has_own)
        if step.fn in _PLUS and is_joined:
            both = body.add_before(statement, ir.Expr.build_tuple(list(sides), step.loc))
            statement.value = body.add_call(statement, concatenate, both)
            return True
        is_repeated = names[0] in code.own.lists and isinstance(
            body.type_of(step.rhs), types.Integer
        )
        if step.fn in _TIMES and is_repeated:
            statement.value = body.add_call(statement, tile, *sides)
            return True
    return False


def _list_behind(body: Body, code: PolicyCode, variable: Any) -> str | None:
    """The name of the attribute or parameter, if a variable is all or a part of a held list."""
    if not isinstance(body.type_of(variable), types.Array):
        return None
    value = body.definition(variable)
    name = None
    if is_step(value, "getitem", "static_getitem"):
        return _list_behind(body, code, value.value)
    if is_step(value, "getattr") and isinstance(body.type_of(value.value), Attributes):
        name = value.attr
    elif isinstance(value, ir.Arg) and body.function.__code__ is code.function.__code__:
        name = code.arguments.get(value.name)
    return name if name in code.python_numbers else None
