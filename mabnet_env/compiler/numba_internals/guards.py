"""The checks that numba leaves out, added to a user's code as it becomes machine code."""

import operator
from typing import Any

import llvmlite.ir
import numpy as np
from numba import types
from numba.core import cgutils, ir
from numba.core.compiler_machinery import register_pass
from numba.core.errors import NumbaError
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

from mabnet_env.compiler.advice import Advice
from mabnet_env.compiler.diagnosis import CompileError, Complaint, refusal

_TURNS_BETWEEN_POLLS = 2**20


def _require_room(out: np.ndarray, values: np.ndarray) -> None:
    """Given `out += values` with longer values, numba would write past the end of `out`."""
    for axis in range(1, values.ndim + 1):
        if axis > out.ndim or values.shape[-axis] not in (1, out.shape[-axis]):
            raise ValueError("an array does not have the shape of the one that it is written to")


def _require_whole_mask(values: np.ndarray, mask: np.ndarray) -> None:
    if len(mask) != len(values):
        raise IndexError("a mask does not have the length of its array")


def _require_natural(exponent: int) -> None:
    if exponent < 0:
        raise ValueError("compiled, an integer to a negative power would be 0; write 2.0 ** -k")


class _GuardedLower(Lower):
    """numba's lowering, with a check in front of each instruction that needs one."""

    def lower_inst(self, inst: Any) -> Any:
        self._guard(inst.value if isinstance(inst, ir.Assign) else inst)
        try:
            return super().lower_inst(inst)
        except (NotImplementedError, NumbaError) as error:
            function = self.func_ir.func_id.func
            advice = Advice("this line does not compile")
            raise Complaint(CompileError(function, inst.loc.line, *advice)) from error

    def _guard(self, step: Any) -> None:
        kind = step.op if isinstance(step, ir.Expr) else type(step).__name__
        if kind in ("binop", "inplace_binop") and step.fn in (operator.pow, operator.ipow):
            self._check_power(step.lhs, step.rhs)
        if kind == "inplace_binop":
            self._check_arrays(_require_room, step.lhs, step.rhs)
        elif kind == "call":
            self._check_call(step)
        elif kind in ("getitem", "static_getitem"):
            self._check_index(step.value, step.index)
        elif kind in ("SetItem", "StaticSetItem"):
            self._check_index(step.target, step.index)
        elif kind in ("Jump", "Branch") and self._closes_a_while_loop(step):
            self._poll_for_ctrl_c()

    def _check_call(self, call: Any) -> None:
        function = getattr(self.typeof(call.func.name), "typing_key", None)
        if function in (pow, np.power) and len(call.args) > 1:
            self._check_power(*call.args[:2])
        if isinstance(function, np.ufunc):
            inputs, outputs = call.args[: function.nin], call.args[function.nin :]
            for out in outputs:
                for values in inputs:
                    self._check_arrays(_require_room, out, values)

    def _check_index(self, values: Any, index: Any) -> None:
        if isinstance(self.typeof(values.name), types.NumpyFlatType):
            raise refusal("an index into .flat cannot be checked; use .ravel()")
        index_type = self.typeof(index.name) if isinstance(index, ir.Var) else None
        if isinstance(index_type, types.Array) and index_type.dtype == types.boolean:
            self._check_arrays(_require_whole_mask, values, index)

    def _check_power(self, base: Any, exponent: Any) -> None:
        base_type = self.typeof(base.name)
        exponent_type = self.typeof(exponent.name)
        if isinstance(base_type, types.Integer) and isinstance(exponent_type, types.Integer):
            value = self.loadvar(exponent.name)
            widened = self.context.cast(self.builder, value, exponent_type, types.int64)
            signature = types.none(types.int64)
            self.context.compile_internal(self.builder, _require_natural, signature, [widened])

    def _check_arrays(self, check: Any, *variables: Any) -> None:
        """Call `check` on the variables, if all of them are arrays with axes."""
        kinds = [self.typeof(each.name) for each in variables]
        if all(isinstance(kind, types.Array) and kind.ndim for kind in kinds):
            arrays = [self.loadvar(each.name) for each in variables]
            self.context.compile_internal(self.builder, check, types.none(*kinds), arrays)

    def _closes_a_while_loop(self, jump: Any) -> bool:
        """Whether it jumps back to a block that, unlike the head of a `for`, takes no next item."""
        here = next(label for label, block in self.blocks.items() if block.terminator is jump)
        heads = [self.blocks[label] for label in jump.get_targets() if label <= here]
        return any(not any(head.find_exprs("iternext")) for head in heads)

    def _poll_for_ctrl_c(self) -> None:
        """Let Ctrl-C in now and then. A loop that never ends would otherwise hold Python."""
        builder = self.builder
        python = self.context.get_python_api(builder)
        with builder.goto_entry_block():
            turns = cgutils.alloca_once_value(builder, cgutils.intp_t(0))
        count = builder.add(builder.load(turns), cgutils.intp_t(1))
        builder.store(count, turns)
        remainder = builder.urem(count, cgutils.intp_t(_TURNS_BETWEEN_POLLS))
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, remainder)):
            kind = llvmlite.ir.FunctionType(cgutils.int32_t, [])
            check = cgutils.get_or_insert_function(builder.module, kind, "PyErr_CheckSignals")
            lock = python.gil_ensure()
            raised = builder.call(check, [])
            python.gil_release(lock)
            with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, raised)):
                self.context.call_conv.return_exc(builder)


@register_pass(mutates_CFG=True, analysis_only=False)
class GuardedLowering(NativeLowering):
    """The pass that takes the place of numba's own lowering."""

    _name = "mabnet_guarded_lowering"
    lowering_class = _GuardedLower
