"""How numba is set to compile a policy: its options, its passes and its index checks."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import ForceLiteralArg
from numba.core.typed_passes import NativeLowering, NopythonTypeInference
from numba.core.untyped_passes import IRProcessing

from mabnet_env.compiler.diagnosis import Failure
from mabnet_env.compiler.functions import is_ours
from mabnet_env.compiler.numba_internals.comparisons import Comparisons
from mabnet_env.compiler.numba_internals.guards import GuardedLowering
from mabnet_env.compiler.numba_internals.inference import RepairingInference
from mabnet_env.compiler.numba_internals.optional_keys import SettlingKeys
from mabnet_env.compiler.numba_internals.unfolding import KeepingLists, Unfolding
from mabnet_env.compiler.policy_code import PolicyCode
from mabnet_env.core.bytecode import nested_code
from mabnet_env.core.pipelines import InliningCompiler

# Numbers follow NumPy's rules. Unlike a kernel, a policy may allocate arrays, which needs `_nrt`.
_OPTIONS = {"error_model": "numpy", "_nrt": True, "no_cfunc_wrapper": True}
LOOP_OPTIONS = _OPTIONS | {"nogil": True}


def helper_options(code: PolicyCode, failures: list[Failure]) -> dict[str, Any]:
    """numba's options for a policy's functions, which only its loop calls.

    Args:
        failures: Each function that does not compile is added to it.
    """
    for_our_passes = {"policy_code": code, "comparisons": Comparisons(code)}

    class PolicyCompiler(InliningCompiler):
        def define_pipelines(self) -> list[Any]:
            """numba tries each of them in turn."""
            (pipeline,) = super().define_pipelines()
            function = self.state.func_id.func
            if is_ours(function):
                pipeline.add_pass_after(SettlingKeys, IRProcessing)
                pipeline.finalize()
                return [pipeline]
            self.state.update(for_our_passes)
            _add_our_passes(pipeline, [Unfolding, SettlingKeys])
            if not any("array" in each.co_names for each in nested_code(function.__code__)):
                return [pipeline]
            (second_try,) = super().define_pipelines()
            _add_our_passes(second_try, [Unfolding, SettlingKeys, KeepingLists])
            return [pipeline, second_try]

        def compile_extra(self, function: FunctionType) -> Any:
            if function.__code__ is code.function.__code__:
                self.treat_as_outermost()
            try:
                return super().compile_extra(function)
            except ForceLiteralArg:  # That only asks for another try.
                raise
            except Exception as error:
                failures.append(Failure(function, error))
                raise

    inlined = {"forceinline": True, "no_cpython_wrapper": True}
    return _OPTIONS | inlined | {"pipeline_class": PolicyCompiler}


@contextmanager
def checking_every_index() -> Iterator[None]:
    """Have numba check every index in all that it compiles meanwhile.

    As an option of the user's functions, that would not reach into the NumPy ones that they call.
    """
    config: Any = numba.config
    with global_compiler_lock:
        config.reload_config()  # Otherwise numba would do so as it compiles, and undo our change.
        before = config.BOUNDSCHECK
        config.BOUNDSCHECK = True
        try:
            yield
        finally:
            config.BOUNDSCHECK = before


def address_of(compiled: Any) -> int:
    """Where the machine code begins, for a function that was compiled for one signature."""
    (result,) = compiled.overloads.values()
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


def _add_our_passes(pipeline: Any, first_passes: list[Any]) -> None:
    ours = {NopythonTypeInference: RepairingInference, NativeLowering: GuardedLowering}
    pipeline.passes = [(ours.get(step, step), description) for step, description in pipeline.passes]
    for step in reversed(first_passes):
        pipeline.add_pass_after(step, IRProcessing)
    pipeline.finalize()
