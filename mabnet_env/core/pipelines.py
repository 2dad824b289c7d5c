"""How numba is set to compile kernels and helpers, so that it does each piece of work once.

numba keeps each function's code in a "library". Left to itself, it copies into a library all the
functions that are called from there, optimises the lot, and makes machine code of it. A function
that is called through three others is thus compiled four times. Here, instead:

- A helper gets no machine code. It is optimised as a part of the kernel that it is copied into.
- A kernel is never copied. Another kernel calls the machine code that it already has.
"""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any, NamedTuple

from llvmlite import binding as llvm
from llvmlite import ir
from numba.core.codegen import JITCodeLibrary, RuntimeLinker
from numba.core.compiler import Compiler
from numba.core.typed_passes import NopythonRewrites

_ENVIRONMENT = "_ZN08NumbaEnv"  # How the name of a variable begins that numba sets from Python.
_MOST_WORDS_TO_OPTIMISE = 300  # Only the compiled loop has more, and it is seldom called.

_KERNELS: dict[str, Any] = {}  # By their qualified names, which their libraries have too.


def register_kernel(kernel: Any) -> None:
    """Have other kernels call this one, where they would otherwise hold a copy of it."""
    _KERNELS[kernel.py_func.__qualname__] = kernel


class _CalledKernel(NamedTuple):
    """A kernel that some machine code calls. It is kept on disk with that code.

    Attributes:
        name: The kernel's qualified name.
        argument_types: Those that it was compiled for.
        symbol: The name by which the machine code calls it. If the kernel has been compiled again
            since then, it has another.
    """

    name: str
    argument_types: tuple[Any, ...]
    symbol: str

    def load(self) -> None:
        """Load or compile the kernel, and tell LLVM where it is."""
        kernel = _KERNELS[self.name]
        kernel.compile(self.argument_types)
        compiled = kernel.overloads[self.argument_types]
        address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        llvm.add_symbol(self.symbol, address)


class _InlinedLibrary(JITCodeLibrary):
    """The code of a function that runs only as a copy inside its callers."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        if self._is_called_back():
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        """Set the code aside for the callers, and leave LLVM only the variables that numba sets."""
        if self._is_called_back():
            super()._finalize_final_module()
            return
        self._finalize_dynamic_globals()
        self._finalized = True
        self._get_module_for_linking()  # numba keeps what this returns.

        code = self._final_module
        variables = [each for each in code.global_variables if each.name.startswith(_ENVIRONMENT)]
        self._final_module = llvm.parse_assembly("\n".join(map(str, variables)))
        self._final_module.triple = code.triple
        super()._finalize_final_module()

    def _is_called_back(self) -> bool:
        """Whether it is one of some functions that call each other. They need machine code."""
        variables = self._final_module.global_variables
        return any(each.name.startswith(RuntimeLinker.PREFIX) for each in variables)


class _OutermostLibrary(_InlinedLibrary):
    """Inlined code that is also optimised by itself, with all that it calls.

    A loop that checks its indices needs two rounds of optimising to reach vector registers.
    """

    def _optimize_final_module(self) -> None:
        JITCodeLibrary._optimize_final_module(self)


class _KernelLibrary(JITCodeLibrary):
    """The code of a kernel, without that of the kernels that it calls."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.called_kernels: set[_CalledKernel] = set()
        self._unread: dict[str, list[int]] = {}  # By symbol, the arguments that a kernel ignores.

    def add_linking_library(self, library: Any) -> None:
        """numba calls this with the library of each function that the code calls."""
        if library.name in _KERNELS:
            called = _kernel_in(library)
            self.called_kernels.add(called)
            if called.symbol not in self._unread:
                self._unread[called.symbol] = _unread_arguments(library, called.symbol)
            return
        if isinstance(library, _KernelLibrary):
            self.called_kernels |= library.called_kernels
        super().add_linking_library(library)

    def add_ir_module(self, module: Any) -> None:
        """numba calls this with the function's code, and then with the wrapper for Python."""
        if module.name == "wrapper":
            _spare_a_long_wrapper(module)
        else:
            self._drop_unread_arguments(module)
        super().add_ir_module(module)

    def _drop_unread_arguments(self, module: Any) -> None:
        """Pass a kernel only the words that it reads.

        numba passes seven or more for each array, and a kernel reads about two. To push them all
        would take about a tenth of a single run's time.
        """
        for call in _calls_in(module):
            for position in self._unread.get(call.callee.name, ()):
                place = 1 + position  # The first operand is the function that is called.
                call.operands[place] = ir.Constant(call.operands[place].type, ir.Undefined)

    def _optimize_functions(self, module: Any) -> None:
        """Skip this first pass. It serves to prune reference counts, and kernels keep none."""
        module.data_layout = self._codegen._data_layout


class _HelperLibrary(_InlinedLibrary, _KernelLibrary):
    """The code of a helper, which may call kernels on behalf of the one that it is copied into."""


class _Compiler(Compiler):
    """numba's compiler, with another class of library."""

    library_class: type

    def compile_extra(self, function: FunctionType) -> Any:
        library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        library.enable_object_caching()
        self.state.library = library
        with without_collecting_garbage():
            return super().compile_extra(function)


class InliningCompiler(_Compiler):
    """The `pipeline_class` of a policy's function, which only other compiled code calls."""

    library_class: type = _InlinedLibrary

    def treat_as_outermost(self) -> None:
        """Have the function optimised before it is inlined. That suits one that calls the rest."""
        self.library_class = _OutermostLibrary


class HelperCompiler(_Compiler):
    """The `pipeline_class` of a helper."""

    library_class: type = _HelperLibrary

    def define_pipelines(self) -> list[Any]:
        """Leave out the search for expressions of whole arrays, which would need to allocate."""
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (step, name) for step, name in pipeline.passes if step is not NopythonRewrites
        ]
        pipeline.finalize()
        return [pipeline]


class KernelCompiler(HelperCompiler):
    """The `pipeline_class` of a kernel."""

    library_class = _KernelLibrary

    def compile_extra(self, function: FunctionType) -> Any:
        compiled = super().compile_extra(function)
        # numba calls each of these before it loads the machine code from disk.
        compiled.reload_init.extend(called.load for called in compiled.library.called_kernels)
        return compiled


def _kernel_in(library: Any) -> _CalledKernel:
    """The kernel whose code a library holds."""
    versions = _KERNELS[library.name].overloads
    (argument_types,) = (types for types in versions if versions[types].library is library)
    symbol = versions[argument_types].fndesc.llvm_func_name
    return _CalledKernel(library.name, argument_types, symbol)


def _spare_a_long_wrapper(module: Any) -> None:
    """Leave a wrapper as it is if it unpacks very many arrays.

    To optimise it takes longer than to compile its kernel, and saves microseconds in each call.
    """
    if max(len(function.args) for function in module.functions) > _MOST_WORDS_TO_OPTIMISE:
        for function in module.functions:
            if not function.is_declaration:
                function.attributes.add("noinline")  # LLVM allows the next only with this one.
                function.attributes.add("optnone")


def _unread_arguments(library: Any, symbol: str) -> list[int]:
    """The positions of the arguments that a function's optimised code never mentions."""
    function = library._get_module_for_linking().get_function(symbol)
    body = "".join(map(str, function.blocks))
    mentioned = set(re.findall(r'%"?([\w.$-]+)', body))
    names = [argument.name for argument in function.arguments]
    return [position for position, name in enumerate(names) if name not in mentioned]


def _calls_in(module: Any) -> Iterator[Any]:
    for function in module.functions:
        for block in function.blocks:
            yield from (each for each in block.instructions if isinstance(each, ir.CallInstr))


@contextmanager
def without_collecting_garbage() -> Iterator[None]:
    """Pause the garbage collector, which numba's many objects would set off again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
