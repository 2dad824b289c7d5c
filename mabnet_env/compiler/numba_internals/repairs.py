"""Rewrites a statement that numba has refused into one that does the same, and that it takes.

Each repair makes one change, and says whether it did. A statement may need several in turn.
"""

import operator
from typing import Any

import numpy as np
from numba import types
from numba.core import ir

from mabnet_env.compiler.functions import is_from_numpy
from mabnet_env.compiler.numba_internals.body import UNKNOWN, Body, arguments_of, is_step, step_of
from mabnet_env.compiler.numba_internals.views import RngType
from mabnet_env.compiler.stand_ins import FUNCTIONS, METHODS
from mabnet_env.compiler.stand_ins.arithmetic import (
    as_float64,
    get_masked,
    product,
    set_masked,
    written_where,
)
from mabnet_env.compiler.stand_ins.joining import JOINERS
from mabnet_env.compiler.stand_ins.sequences import (
    NUMBER,
    SEQUENCE,
    as_array,
    dtype_of,
    is_array_like,
)

_DTYPES = {int: np.int64, float: np.float64, bool: np.bool_}
_TAKE_A_SHAPE = (np.zeros, np.ones, np.empty, np.full)
_HAVE_METHODS = (types.Array, *NUMBER, *SEQUENCE)


def repair(body: Body, statement: Any) -> bool:
    step = step_of(statement)
    if is_step(step, "call"):
        return any(each(body, statement) for each in _REPAIRS_OF_CALLS)
    if is_step(step, "binop", "inplace_binop"):
        return _repair_operator(body, statement)
    if is_step(step, "static_getitem") and isinstance(step.index, list):
        statement.value = ir.Expr.getitem(step.value, step.index_var, step.loc)
        return True
    if _has_a_table_as_mask(body, step):
        return _go_through_the_mask(body, statement)
    if is_step(step, "getitem") or isinstance(step, ir.SetItem):
        return _index_with_an_array(body, statement)
    if is_step(step, "phi"):
        return _give_arrays_one_dtype(body, step)
    return False


def needs_repair_all_the_same(body: Body, statement: Any) -> bool:
    """Whether it is one of the statements that numba finds types for, but fails on later."""
    step = step_of(statement)
    if not is_step(step, "call"):
        return _has_a_table_as_mask(body, step)
    function = body.constant(step.func)
    keywords = dict(step.kws)
    if function is np.average:
        return len(step.args) > 1 or "axis" in keywords
    is_ufunc_with_out = isinstance(function, np.ufunc) and "out" in keywords
    return is_ufunc_with_out or "keepdims" in keywords


def _replace_argument(call: Any, old: Any, new: Any) -> None:
    call.args = [new if each is old else each for each in call.args]
    call.kws = [(name, new if each is old else each) for name, each in dict(call.kws).items()]


def _is_numpys(body: Body, call: Any) -> bool:
    """Whether it calls a function of NumPy, or a method of an array or of a generator."""
    if method := body.method_of(call):
        return isinstance(body.type_of(method.value), (types.Array, RngType, *NUMBER))
    function = body.constant(call.func)
    return is_from_numpy(function) or function is FUNCTIONS[np.array]  # See `KeepingLists`.


def _name_the_dtype(body: Body, statement: Any) -> bool:
    """`x.astype(int)` becomes `x.astype(np.int64)`."""
    call = statement.value
    for argument in arguments_of(call):
        value = body.constant(argument)
        if isinstance(value, type) and value in _DTYPES and _is_numpys(body, call):
            _replace_argument(call, argument, body.add_global(statement, _DTYPES[value]))
            return True
    return False


def _keep_the_axis(body: Body, statement: Any) -> bool:
    """`x.sum(axis=1, keepdims=True)` becomes `np.expand_dims(x.sum(axis=1), 1)`."""
    call = statement.value
    keywords = dict(call.kws)
    if "keepdims" not in keywords or "axis" not in keywords or not _is_numpys(body, call):
        return False
    keeps = body.constant(keywords.pop("keepdims"))
    if keeps is UNKNOWN:
        return False
    call.kws = list(keywords.items())
    if keeps:
        body.pass_through(statement, np.expand_dims, keywords["axis"])
    return True


def _write_out_afterwards(body: Body, statement: Any) -> bool:
    """`np.divide(a, b, out=c, where=d)` becomes `written_where(np.divide(a, b), c, d)`."""
    call = statement.value
    keywords = dict(call.kws)
    if "out" not in keywords or not _is_numpys(body, call):
        return False
    out = keywords.pop("out")
    where = keywords.pop("where", None)
    if where is None:
        where = body.add_before(statement, ir.Const(True, statement.loc))
    call.kws = list(keywords.items())
    body.pass_through(statement, written_where, out, where)
    return True


def _pass_a_tuple_for_a_list(body: Body, statement: Any) -> bool:
    """`np.zeros([2, n])` becomes `np.zeros((2, n))`, and likewise a list of unlike items."""
    call = statement.value
    if not (call.args and _is_numpys(body, call)):
        return False
    is_shape = body.calls(call, *_TAKE_A_SHAPE)
    has_unlike_items = isinstance(body.type_of(call.args[0]), types.LiteralList)
    listed = body.definition(call.args[0])
    if not (is_step(listed, "build_list") and (is_shape or has_unlike_items)):
        return False
    as_tuple = body.add_before(statement, ir.Expr.build_tuple(listed.items, statement.loc))
    _replace_argument(call, call.args[0], as_tuple)
    return True


def _pass_lists_as_arrays(body: Body, statement: Any) -> bool:
    """`np.argmax(scores)` becomes `np.argmax(as_array(scores))`, if those are a list."""
    call = statement.value
    if not _is_numpys(body, call) or body.calls(call, *JOINERS):
        return False
    method = body.method_of(call)
    if method and method.attr == "shuffle":  # It would shuffle the copy.
        return False
    for position, argument in enumerate(arguments_of(call)):
        kind = body.type_of(argument)
        may_be_a_shape = isinstance(kind, types.BaseTuple) and position > 0
        if isinstance(kind, SEQUENCE) and is_array_like(kind) and not may_be_a_shape:
            _replace_argument(call, argument, body.add_call(statement, as_array, argument))
            return True
    return False


def _call_the_stand_in(body: Body, statement: Any) -> bool:
    call = statement.value
    method = body.method_of(call)
    if method is None:
        function = body.constant(call.func)
        for original, stand_in in FUNCTIONS.items():
            if original == function:
                call.func = body.add_global(statement, stand_in, original.__name__)
                return True
    elif method.attr in METHODS and isinstance(body.type_of(method.value), _HAVE_METHODS):
        call.func = body.add_global(statement, METHODS[method.attr], method.attr)
        call.args = [method.value, *call.args]
        return True
    return False


_REPAIRS_OF_CALLS = (
    _name_the_dtype,
    _keep_the_axis,
    _write_out_afterwards,
    _pass_a_tuple_for_a_list,
    _pass_lists_as_arrays,
    _call_the_stand_in,
)


def _repair_operator(body: Body, statement: Any) -> bool:
    """`a @ b` may mix dtypes, `a += b` a number and an array, and `a + b` an array and a list."""
    step = statement.value
    if step.fn is operator.matmul:
        statement.value = body.add_call(statement, product, step.lhs, step.rhs)
        return True
    left, right = body.type_of(step.lhs), body.type_of(step.rhs)
    if step.op == "inplace_binop" and isinstance(left, NUMBER):
        statement.value = ir.Expr.binop(step.immutable_fn, step.lhs, step.rhs, step.loc)
        return True
    if isinstance(left, types.Array) and isinstance(right, SEQUENCE):
        step.rhs = body.add_call(statement, as_array, step.rhs)
        return True
    if isinstance(left, SEQUENCE) and isinstance(right, types.Array) and step.op == "binop":
        step.lhs = body.add_call(statement, as_array, step.lhs)
        return True
    return False


def _index_with_an_array(body: Body, statement: Any) -> bool:
    """`x[[0, 2]]` becomes `x[as_array([0, 2])]`."""
    step = step_of(statement)
    if not isinstance(body.type_of(step.index), types.List):
        return False
    step.index = body.add_call(statement, as_array, step.index)
    return True


def _has_a_table_as_mask(body: Body, step: Any) -> bool:
    if not (is_step(step, "getitem") or isinstance(step, ir.SetItem)):
        return False
    index = body.type_of(step.index)
    return isinstance(index, types.Array) and index.dtype == types.boolean and index.ndim > 1


def _go_through_the_mask(body: Body, statement: Any) -> bool:
    """`x[x > 1] = 0`, where x has several axes."""
    step = step_of(statement)
    if isinstance(step, ir.SetItem):
        body.add_call(statement, set_masked, step.target, step.index, step.value)
        body.remove(statement)
    else:
        statement.value = body.add_call(statement, get_masked, step.value, step.index)
    return True


def _give_arrays_one_dtype(body: Body, meeting: Any) -> bool:
    """Widen a float32 array, where a variable is float32 on one way here and float64 on another."""
    kinds = [body.type_of(each) for each in meeting.incoming_values if isinstance(each, ir.Var)]
    if not all(isinstance(kind, types.Array) for kind in kinds):
        return False
    if {dtype_of(kind).type for kind in kinds} != {np.float32, np.float64}:
        return False
    for way, variable in enumerate(meeting.incoming_values):
        if isinstance(variable, ir.Var) and body.type_of(variable).dtype == types.float32:
            jump = body.function_ir.blocks[meeting.incoming_blocks[way]].terminator
            meeting.incoming_values[way] = body.add_call(jump, as_float64, variable)
    return True
