"""Drops the code behind a test for None whose answer is known while compiling.

Such code often cannot compile, and never has to run. These are the usual cases:

    if rng is None: rng = np.random.default_rng()
    if self.cap is not None: index = np.minimum(index, self.cap)
"""

import operator
from typing import Any

from numba import types
from numba.core import ir
from numba.core.analysis import dead_branch_prune

from mabnet_env.compiler.numba_internals.body import Body, is_step, step_of
from mabnet_env.compiler.numba_internals.fields import Attributes
from mabnet_env.compiler.numba_internals.views import RngType


def drop_impossible_branches(body: Body, argument_types: Any) -> bool:
    """It says whether it found any such test."""
    is_changed = False
    for statement in body.statements():
        step = step_of(statement)
        if not (body.calls(step, bool) and step.args):
            continue
        answer = _answer(body, step.args[0])
        if answer is not None:
            step.args = [body.add_before(statement, ir.Const(answer, statement.loc))]
            is_changed = True
    if is_changed:
        dead_branch_prune(body.function_ir, argument_types)
    return is_changed


def _answer(body: Body, condition: Any) -> bool | None:
    """Whether a condition holds, or None if that is not known."""
    kind = _fixed_type(body, condition)
    if isinstance(kind, RngType | types.NoneType):
        return isinstance(kind, RngType)
    test = body.definition(condition)
    is_test_for_none = is_step(test, "binop") and body.constant(test.rhs) is None
    if not (is_test_for_none and test.fn in (operator.is_, operator.is_not)):
        return None
    kind = _fixed_type(body, test.lhs)
    if kind is None or isinstance(kind, types.Optional):
        return None
    is_none = isinstance(kind, types.NoneType)
    return is_none if test.fn is operator.is_ else not is_none


def _fixed_type(body: Body, variable: Any) -> Any:
    """The type of an argument or of an attribute of `self`. That of another may still change."""
    value = body.definition(variable)
    is_attribute = is_step(value, "getattr") and isinstance(body.type_of(value.value), Attributes)
    return body.type_of(variable) if is_attribute or isinstance(value, ir.Arg) else None
