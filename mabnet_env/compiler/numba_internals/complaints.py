"""Puts a statement that numba has refused into the words of the user's own code."""

import builtins
from types import ModuleType
from typing import Any

from numba import types
from numba.core import ir
from numba.core.utils import OPERATORS_TO_BUILTINS

from mabnet_env.compiler.advice import Advice, about_function, about_growing, about_value
from mabnet_env.compiler.diagnosis import CompileError, Complaint, refusal_in
from mabnet_env.compiler.numba_internals.body import Body, is_step, step_of
from mabnet_env.compiler.numba_internals.fields import Attributes, Entries
from mabnet_env.compiler.numba_internals.views import RngType, StreamType
from mabnet_env.compiler.policy_code import PolicyCode
from mabnet_env.compiler.type_names import described

_CHANGE_THE_LENGTH = ("append", "extend", "insert", "pop", "remove", "clear")


def complaint(body: Body, code: PolicyCode, statement: Any, error: Exception) -> Complaint:
    """What to raise for a statement that numba refused with this error."""
    line = statement.loc.line
    refused = refusal_in(error, body.function, line)
    return Complaint(refused or CompileError(body.function, line, *_advice(body, code, statement)))


def _advice(body: Body, code: PolicyCode, statement: Any) -> Advice:
    step = step_of(statement)

    def words(variable: Any) -> str:
        return described(body.type_of(variable))

    if isinstance(step, ir.Global | ir.FreeVar):
        return _about_global(body, step)
    if is_step(step, "getattr"):
        return _about_attribute(body, code, statement)
    if is_step(step, "call"):
        return _about_call(body, step)
    if is_step(step, "binop", "inplace_binop"):
        sign = OPERATORS_TO_BUILTINS.get(step.fn, "this operator")
        return Advice(f"`{sign}` does not compile between {words(step.lhs)} and {words(step.rhs)}")
    if is_step(step, "getitem"):
        return _about_index(body, step.value, step.index)
    if is_step(step, "static_getitem"):
        return _about_index(body, step.value, step.index_var)
    if isinstance(step, ir.SetItem | ir.StaticSetItem):
        return Advice(f"{words(step.value)} cannot be stored at this place in {words(step.target)}")
    if isinstance(step, ir.SetAttr):
        return Advice(f"an attribute of {words(step.target)} cannot be set")
    if is_step(step, "phi"):
        return _about_two_kinds(body, statement)
    value_type = body.type_of(statement.target) if isinstance(statement, ir.Assign) else None
    is_container = isinstance(value_type, types.DictType | types.List | types.Set)
    if is_container or is_step(step, "build_list", "build_map", "build_set"):
        reason = "all items of a list, a dict or a set must be of exactly one kind"
        return Advice(reason, "Write float(...) around each number, or use an array.")
    if is_step(step, "getiter", "exhaust_iter"):
        return Advice(f"it cannot go through the items of {words(step.value)}")
    return Advice("this line does not compile")


def _about_global(body: Body, step: Any) -> Advice:
    is_defined = step.name in body.function.__globals__ or hasattr(builtins, step.name)
    if isinstance(step, ir.Global) and not is_defined:
        return Advice(f"the name {step.name} is not defined", "Define it, or import it.")
    if callable(step.value):
        return about_function(step.name, step.value)
    return about_value(step.name, step.value, is_global=True)


def _about_attribute(body: Body, code: PolicyCode, statement: Any) -> Advice:
    step = statement.value
    owner = body.type_of(step.value)
    module = body.constant(step.value)
    if isinstance(module, ModuleType):
        name = f"{module.__name__}.{step.attr}"
        if not hasattr(module, step.attr):
            return Advice(f"there is no {name}", "Check its spelling.")
        value = getattr(module, step.attr)
        if callable(value):
            return about_function(name, value)
        return about_value(name, value, is_global=True)
    if isinstance(owner, Attributes):
        if step.attr in code.shared:
            return about_value(f"self.{step.attr}", code.shared[step.attr], is_global=False)
        way_out = "Set it in __init__, and use it only in methods of the class."
        if step.attr == "horizon":
            way_out = 'Ask for it with the class attribute `knows = ("horizon",)`.'
        return Advice(f"self.{step.attr} is not there", way_out)
    if isinstance(owner, types.Array) and step.attr in _CHANGE_THE_LENGTH:
        return about_growing(_name_of(body, step.value))
    if isinstance(owner, Entries):
        way_out = f'Read it by a key in quotes, as in {owner.label}["name"].'
        return Advice(f"{owner.label}.{step.attr} does not compile", way_out)
    if isinstance(owner, StreamType):
        return Advice("self.stream has only .random()", "Use self.rng for other draws.")
    name = _name_of(body, statement.target)
    if isinstance(owner, types.Callable | RngType):
        return Advice(f"{name} does not compile")
    return Advice(f"{name} does not compile for {described(owner)}")


def _about_call(body: Body, call: Any) -> Advice:
    name = _name_of(body, call.func)
    if name == "super":
        return about_function(name, super)
    arguments = [described(body.type_of(each)) for each in call.args]
    for keyword, each in dict(call.kws).items():
        arguments.append(f"{keyword}={described(body.type_of(each))}")
    if name == "bool":  # numba calls it for each `if`.
        return Advice(f"{arguments[0]} cannot be a condition")
    method = body.method_of(call)
    if method and method.attr == "append":
        return Advice("a list's items must all be of one kind", "Use an array, or a list for each.")
    return Advice(f"{name}({', '.join(arguments)}) does not compile")


def _about_index(body: Body, container: Any, index: Any) -> Advice:
    kind = body.type_of(container)
    if isinstance(kind, Entries):
        return Advice("a key must be constant text", "Write the key itself, in quotes.")
    index_kind = body.type_of(index) if index else None
    if isinstance(index_kind, types.Float):
        way_out = "Observations hold floats, so write int(...) around an index."
        return Advice("an index must be an integer, not a float", way_out)
    return Advice(f"{described(kind)} cannot be indexed with {described(index_kind)}")


def _about_two_kinds(body: Body, statement: Any) -> Advice:
    """Ways through the code meet here, and a variable is something else on each."""
    incoming = [each for each in statement.value.incoming_values if isinstance(each, ir.Var)]
    kinds = dict.fromkeys(described(body.type_of(each)) for each in incoming if body.type_of(each))
    name = statement.target.unversioned_name
    subject = name if name.isidentifier() else "a value"
    way_out = "Give it one kind on every path, such as np.zeros(n) in place of 0."
    return Advice(f"{subject} is sometimes {' and sometimes '.join(kinds)}", way_out)


def _name_of(body: Body, variable: Any) -> str:
    """A variable as the user wrote it, such as `np.sort` or `self.history`."""
    value = body.definition(variable)
    if isinstance(value, ir.Global | ir.FreeVar | ir.Arg):
        return str(value.name)
    if is_step(value, "getattr"):
        return f"{_name_of(body, value.value)}.{value.attr}"
    if is_step(value, "getitem", "static_getitem"):
        return f"{_name_of(body, value.value)}[...]"
    name = str(variable.unversioned_name)
    return name if name.isidentifier() else "(...)"
