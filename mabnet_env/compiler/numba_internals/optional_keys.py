"""Settles which keys an observation has while compiling, since its type lists them.

    "reward_sd" in observation          becomes True or False
    observation.get("reward_sd", 0.5)   becomes observation["reward_sd"], or 0.5

numba then drops the branch that cannot be taken, so that branch may read a key that is not there.
"""

import operator
from typing import Any

from numba.core import ir
from numba.core.compiler_machinery import FunctionPass, register_pass

from mabnet_env.compiler.numba_internals.body import Body, is_step, step_of
from mabnet_env.compiler.numba_internals.fields import Entries


@register_pass(mutates_CFG=False, analysis_only=False)
class SettlingKeys(FunctionPass):
    """The pass that makes these changes."""

    _name = "mabnet_settling_keys"

    def __init__(self) -> None:  # numba requires each pass to have one.
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        body = Body(state.func_ir)
        is_changed = False
        for statement in body.statements():
            settled = _settled(body, state.args, step_of(statement))
            if settled is not None:
                statement.value = settled
                is_changed = True
        if is_changed:
            body.tidy()
        return is_changed


def _settled(body: Body, argument_types: Any, step: Any) -> Any:
    """What takes the place of a step that asks for a key. For any other step, None."""
    if is_step(step, "binop") and step.fn is operator.contains:
        has_key = _has_key(body, argument_types, step.lhs, step.rhs)
        return None if has_key is None else ir.Const(has_key, step.loc)

    if is_step(step, "unary") and step.fn is operator.not_:  # `not in` is `in`, and then `not`.
        answer = _settled(body, argument_types, body.definition(step.value))
        return ir.Const(not answer.value, step.loc) if isinstance(answer, ir.Const) else None

    method = body.method_of(step) if is_step(step, "call") else None
    if method and method.attr == "get" and len(step.args) in (1, 2):
        key, *default = step.args
        has_key = _has_key(body, argument_types, method.value, key)
        if has_key:
            return ir.Expr.getitem(method.value, key, step.loc)
        if has_key is not None:
            return default[0] if default else ir.Const(None, step.loc)
    return None


def _has_key(body: Body, argument_types: Any, container: Any, key: Any) -> bool | None:
    """Whether an observation that is an argument has a fixed key. For anything else, None."""
    argument = body.definition(container)
    name = body.constant(key)
    if not (isinstance(argument, ir.Arg) and isinstance(name, str)):
        return None
    kind = argument_types[argument.index]
    return name in kind.members if isinstance(kind, Entries) else None
