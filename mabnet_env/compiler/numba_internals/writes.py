"""Looks at all that a user's function writes to, so that each write does what it does in Python.

An array attribute starts out shared and read-only. When the code writes to one, or stores a float
where there was an integer, `NeedsOwnAttributes` has the policy compiled again with that changed.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numba import types
from numba.core import ir

from mabnet_env.compiler.advice import about_another_kind, about_lost_fraction
from mabnet_env.compiler.attributes import NeedsOwnAttributes, as_they_are, wider_dtype
from mabnet_env.compiler.diagnosis import CompileError, Complaint, changes_shared_value
from mabnet_env.compiler.functions import is_from_numpy
from mabnet_env.compiler.numba_internals.body import Body, is_step, step_of
from mabnet_env.compiler.numba_internals.fields import Attributes
from mabnet_env.compiler.policy_code import PolicyCode
from mabnet_env.compiler.stand_ins.sequences import (
    NUMBER,
    as_float_list,
    converted_like,
    dtype_of,
    is_array_like,
    sort_in_place,
)
from mabnet_env.compiler.type_names import described

_CHANGE_THEIR_ARRAY = ("fill", "sort", "put", "partition")  # Methods of an array.
_CHANGE_THEIR_FIRST_ARGUMENT = (np.fill_diagonal, np.put, np.putmask, np.copyto, np.add.at)
_GIVE_A_VIEW = (np.asarray, np.ravel, np.reshape, np.transpose)
_TAKE_A_PART = ("getitem", "static_getitem", "getattr", "getiter", "iternext", "pair_first")


class Writes:
    """The writes in one function."""

    def __init__(self, body: Body, code: PolicyCode) -> None:
        self._body = body
        self._code = code

    def claim_arrays(self) -> None:
        """Ask for each shared array that is written to, so that every agent gets its own."""
        wanted: set[str] = set()
        for statement, target in self._written_arrays():
            if self._body.type_of(target).mutable:
                continue
            names = self._attributes_behind(target) & set(self._code.may_be_own)
            if not names:
                raise Complaint(changes_shared_value(self._body.function, statement.loc.line))
            wanted |= names
        if wanted:
            raise NeedsOwnAttributes(as_they_are(sorted(wanted)))

    def correct(self) -> bool:
        """Check the writes of a function that has all its types, and say if any was rewritten."""
        self.claim_arrays()
        is_changed = False
        for statement in self._body.statements():
            if isinstance(statement, ir.SetAttr):
                is_changed |= self._correct_assignment(statement)
            elif isinstance(statement, ir.SetItem | ir.StaticSetItem):
                is_changed |= self._correct_item(statement)
        return is_changed

    def _written_arrays(self) -> Iterator[tuple[Any, Any]]:
        """Each statement that changes an array in place, with the variable of that array."""
        for statement in self._body.statements():
            for target in self._targets(step_of(statement)):
                if isinstance(self._body.type_of(target), types.Array):
                    yield statement, target

    def _targets(self, step: Any) -> list[Any]:
        if isinstance(step, ir.SetItem | ir.StaticSetItem):
            return [step.target]
        if is_step(step, "inplace_binop"):
            return [step.lhs]
        if not is_step(step, "call"):
            return []
        function = self._body.constant(step.func)
        method = self._body.method_of(step)
        if "out" in dict(step.kws):
            return [dict(step.kws)["out"]]
        if function is sort_in_place:
            return [step.args[0]]
        if isinstance(function, np.ufunc):
            return list(step.args[function.nin :])
        if method and method.attr in _CHANGE_THEIR_ARRAY:
            return [method.value]
        is_shuffle = method and method.attr == "shuffle"
        if is_shuffle or (callable(function) and function in _CHANGE_THEIR_FIRST_ARGUMENT):
            return list(step.args[:1])
        return []

    def _attributes_behind(self, variable: Any) -> set[str]:
        """The attributes of which an array may be a part. If that is not plain, all of them."""
        value = self._body.definition(variable)
        if is_step(value, "getattr") and isinstance(self._body.type_of(value.value), Attributes):
            return {value.attr}
        if is_step(value, *_TAKE_A_PART):
            return self._attributes_behind(value.value)
        if is_step(value, "inplace_binop"):
            return self._attributes_behind(value.lhs)
        if self._body.calls(value, *_GIVE_A_VIEW) and value.args:
            return self._attributes_behind(value.args[0])
        function = self._body.constant(value.func) if is_step(value, "call") else None
        is_new = is_step(value, "binop", "unary") or is_from_numpy(function)
        if is_new or isinstance(value, ir.Global | ir.FreeVar):
            return set()
        return {*self._code.may_be_own, *self._code.own.names}

    def _correct_assignment(self, statement: Any) -> bool:
        """`self.name = value`. The attribute keeps its axes, but its dtype may have to grow."""
        body = self._body
        owner = body.type_of(statement.target)
        if not isinstance(owner, Attributes):
            return False
        name = statement.attr
        kept = owner.type_of(name)
        given = body.type_of(statement.value)
        given = given.type if isinstance(given, types.Optional) else given
        if name not in self._code.own.assigned:
            raise Complaint(changes_shared_value(body.function, statement.loc.line))
        if not is_array_like(given) or _count_axes(given) != _count_axes(kept):
            advice = about_another_kind(f"self.{name}", described(kept), described(given))
            raise Complaint(CompileError(body.function, statement.loc.line, *advice))
        if wider := wider_dtype(dtype_of(kept), dtype_of(given)):
            raise NeedsOwnAttributes({name: wider.name})
        if isinstance(kept, NUMBER) or given == kept:
            return False
        now = body.add_before(statement, ir.Expr.getattr(statement.target, name, statement.loc))
        statement.value = body.add_call(statement, converted_like, statement.value, now)
        return True

    def _correct_item(self, statement: Any) -> bool:
        """`values[i] = 0.5`, where the values began as `[0] * n`. numba would store 0."""
        body = self._body
        container = body.type_of(statement.target)
        given = body.type_of(statement.value)
        is_dict = isinstance(container, types.DictType)
        held = container.value_type if is_dict else container
        if not (is_array_like(held) and is_array_like(given)):
            return False
        wider = wider_dtype(dtype_of(held), dtype_of(given))
        if wider is None or wider.kind == dtype_of(held).kind:
            return False
        if isinstance(container, types.Array):  # NumPy cuts the fraction off too, but a list not.
            lists = self._attributes_behind(statement.target) & self._code.own.lists_of(held.dtype)
            if lists:
                raise NeedsOwnAttributes(dict.fromkeys(sorted(lists), wider.name))
            return False
        assignment = self._assignment_of(statement.target)
        if is_dict or assignment is None or wider.kind != "f":
            raise Complaint(CompileError(body.function, statement.loc.line, *about_lost_fraction()))
        body.pass_through(assignment, as_float_list)
        body.types = body.types | {statement.target.name: types.List(types.float64)}
        return True

    def _assignment_of(self, variable: Any) -> Any:
        """The statement that gives a variable a new list, unless the list has other names too."""
        code = self._body.function.__code__
        users_names = (*code.co_varnames, *code.co_cellvars)
        for statement in self._body.statements():
            if isinstance(statement, ir.Assign) and statement.target.name == variable.name:
                value = statement.value
                if isinstance(value, ir.Var) and value.unversioned_name not in users_names:
                    return statement
                if is_step(value, "binop", "build_list", "call", "cast"):
                    return statement
        return None


def _count_axes(kind: Any) -> int:
    if isinstance(kind, NUMBER):
        return 0
    if isinstance(kind, types.Array):
        return int(kind.ndim)
    item = kind.types[0] if hasattr(kind, "types") else kind.dtype
    return 1 + _count_axes(item)
