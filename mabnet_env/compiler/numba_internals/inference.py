"""Finds the types in a user's function, and rewrites the function until that succeeds.

1. numba tries. If it refuses some statements, `branches.py` drops those that can never run, and
   `repairs.py` rewrites the others. numba then tries again. A statement that cannot be repaired is
   put into words by `complaints.py`.
2. Some statements get types, but would not do what they do in Python. `held_lists.py`, `writes.py`
   and `comparisons.py` correct those, and numba tries again.
"""

from typing import Any

from numba.core.compiler_machinery import register_pass
from numba.core.errors import ForceLiteralArg, NumbaError, NumbaWarning, WarningsFixer
from numba.core.typed_passes import NopythonTypeInference
from numba.core.typeinfer import TypeInferer

from mabnet_env.compiler.attributes import NeedsOwnAttributes
from mabnet_env.compiler.numba_internals.body import Body, is_step, step_of
from mabnet_env.compiler.numba_internals.branches import drop_impossible_branches
from mabnet_env.compiler.numba_internals.comparisons import Comparisons
from mabnet_env.compiler.numba_internals.complaints import complaint
from mabnet_env.compiler.numba_internals.held_lists import correct_list_operators
from mabnet_env.compiler.numba_internals.repairs import needs_repair_all_the_same, repair
from mabnet_env.compiler.numba_internals.writes import Writes
from mabnet_env.compiler.policy_code import PolicyCode

Refused = list[tuple[Any, Exception]]  # Statements, each with numba's error.

_REQUESTS = (ForceLiteralArg, NeedsOwnAttributes)  # These only ask for another try.


@register_pass(mutates_CFG=True, analysis_only=False)
class RepairingInference(NopythonTypeInference):
    """The pass that takes the place of numba's own type inference."""

    _name = "mabnet_repairing_inference"

    def run_pass(self, state: Any) -> bool:
        code: PolicyCode = state.policy_code
        body = Body(state.func_ir)
        while True:
            state.return_type = None  # An earlier try may have found one that no longer holds.
            try:
                super().run_pass(state)
            except _REQUESTS:
                raise
            except Exception as error:  # Not all that numba raises is its own kind of error.
                _repair_or_complain(state, body, code, error)
            else:
                body.types = state.typemap
                if not _correct(body, code, state.comparisons):
                    return True
            body.tidy()


def _correct(body: Body, code: PolicyCode, comparisons: Comparisons) -> bool:
    """Make one kind of correction to a function that has its types, and say if there was any."""
    if correct_list_operators(body, code) or Writes(body, code).correct():
        return True
    for statement in body.statements():
        if needs_repair_all_the_same(body, statement) and repair(body, statement):
            return True
    return comparisons.correct(body)


def _repair_or_complain(state: Any, body: Body, code: PolicyCode, error: Exception) -> None:
    refused = _survey(state, body)
    if drop_impossible_branches(body, state.args) or correct_list_operators(body, code):
        return
    Writes(body, code).claim_arrays()
    has_failed = {id(statement) for statement, _ in refused}
    is_repaired = False
    for statement in body.statements():
        if id(statement) in has_failed or _calls_the_unknown(body, statement, refused):
            is_repaired |= repair(body, statement)
    if is_repaired:
        return
    if not refused:
        raise error
    statement, own_error = min(refused, key=lambda each: each[0].loc.line)
    raise complaint(body, code, statement, own_error)


def _calls_the_unknown(body: Body, statement: Any, refused: Refused) -> bool:
    """Whether it calls a function or method of which numba has not heard."""
    step = step_of(statement)
    if not is_step(step, "call"):
        return False
    callee = body.definition(step.func)
    return any(step_of(each) is callee for each, _ in refused)


class _Surveyor(TypeInferer):
    """numba's type inference, which notes what each statement requires of the types."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.requirements: list[tuple[Any, Any]] = []
        self.refused: Refused = []

    def constrain_statement(self, statement: Any) -> None:
        earlier = len(self.constraints.constraints)
        try:
            super().constrain_statement(statement)
        except NumbaError as error:
            self.refused.append((statement, error))
        for requirement in self.constraints.constraints[earlier:]:
            self.requirements.append((statement, requirement))


def _survey(state: Any, body: Body) -> Refused:
    """The statements that numba refuses. It also fills in the types that can be found."""
    function_ir = state.func_ir
    surveyor = _Surveyor(state.typingctx, function_ir, WarningsFixer(NumbaWarning))
    call_stack = state.typingctx.callstack
    with call_stack.register(state.targetctx.target, surveyor, function_ir.func_id, state.args):
        for position, name in enumerate(function_ir.arg_names):
            surveyor.seed_argument(name, position, state.args[position])
        surveyor.build_constraint()
        earlier_types = None
        while earlier_types != surveyor.get_state_token():
            earlier_types = surveyor.get_state_token()
            unmet = _unmet_requirements(surveyor)
    body.types = {name: each.type for name, each in surveyor.typevars.items() if each.defined}
    return surveyor.refused + unmet


def _unmet_requirements(surveyor: _Surveyor) -> Refused:
    """Try each requirement once. That may find more types, which the next try can use."""
    unmet: Refused = []
    for statement, requirement in surveyor.requirements:
        try:
            requirement(surveyor)
        except NeedsOwnAttributes:
            raise
        except Exception as error:
            unmet.append((statement, error))
    return unmet
