"""The decorators that compile the engine's hot loops with numba and cache them on disk."""

import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba._dispatcher import compute_fingerprint
from numba.extending import overload, register_jitable

from mabnet_env.core.code_cache import cached
from mabnet_env.core.pipelines import HelperCompiler, KernelCompiler, register_kernel

F = TypeVar("F", bound=Callable[..., Any])

# With NUMBA_DISABLE_JIT=1 everything runs as plain Python, which a debugger can step through.
JIT = not numba.config.DISABLE_JIT

# Kernels never allocate, so they can do without numba's reference counting (_nrt), which would
# otherwise cost more than the arithmetic on a row of five arms.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
    "nogil": True,
    "no_cfunc_wrapper": True,
}
_KERNEL_OPTIONS = _OPTIONS | {"forceinline": False, "pipeline_class": KernelCompiler}
_HELPER_OPTIONS = _OPTIONS | {"forceinline": True, "pipeline_class": HelperCompiler}
_VERSIONS: dict[tuple[Any, bytes], Any] = {}  # What `for_arguments_like` has found.
_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (mabnet_env[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile a loop that writes to arrays that it is given.

    It checks no index, so its caller must check the shape of any array that a user made.
    """
    if not JIT:
        return cast(F, np.errstate(all="ignore")(function))  # Streams overflow by design.
    function.__qualname__ += f"_{source_stamp(function.__code__.co_filename)}"
    compiled = cached(function, **_KERNEL_OPTIONS)
    register_kernel(compiled)
    return cast(F, compiled)


def helper(function: F) -> F:
    """Compile a function into each kernel that calls it. Called from Python, it stays Python.

    A helper that only calls kernels is quick either way, so one text can serve both callers.
    """
    return cast(F, register_jitable(**_HELPER_OPTIONS)(function))


def for_arguments_like(compiled: F, *arguments: Any) -> F:
    """A kernel's version for the types of these arguments, which it must always be called with.

    It checks no type. That spares numba's look at each array, which is most of a short call.
    """
    if not JIT:
        return compiled
    key = (compiled, compute_fingerprint(arguments))  # It is far quicker to get than their types.
    if key not in _VERSIONS:
        argument_types = tuple(map(numba.typeof, arguments))
        _VERSIONS[key] = cast(Any, compiled).compile(argument_types)
    return cast(F, _VERSIONS[key])


def with_fixed_types(compiled: F) -> F:
    """A kernel for Python to call in every round, always with the types of its first call.

    Like `for_arguments_like`, it checks no type. Compiled code sees it as the kernel itself.
    """
    version = None

    def call(*arguments: Any) -> Any:
        nonlocal version
        if version is None:
            version = for_arguments_like(compiled, *arguments)
        return version(*arguments)

    if JIT:
        cast(Any, call)._numba_type_ = numba.typeof(compiled)
    return cast(F, call)


def compiled_version_of(function: Callable[..., Any]) -> Callable[[F], F]:
    """A decorator for what a kernel does when it calls a plain `function`: numba's `overload`."""
    return cast(Callable[[F], F], overload(function, jit_options=_HELPER_OPTIONS))


@functools.cache
def source_stamp(file: str) -> str:
    """A hash of a file and of all that it imports from mabnet, however indirectly.

    numba's cache looks at a function's own file and name alone, so this joins the name.
    """
    files = [Path(file)]
    digest = hashlib.sha256(repr(numba.config.BOUNDSCHECK).encode())
    for path in files:  # The list grows as imports are found.
        file_hash, imported = _read(path)
        digest.update(file_hash)
        files += [each for each in dict.fromkeys(imported) if each not in files]
    return digest.hexdigest()[:12]


@functools.cache
def _read(file: Path) -> tuple[bytes, list[Path]]:
    """A file's hash, and the files of mabnet that it imports."""
    source = file.read_bytes()
    imported = []
    for module, names in _IMPORT.findall(source.decode()):
        path = _ROOT.joinpath(*module.split("."))
        if path.is_dir():  # What is imported from a package may be a module itself.
            modules = [path / f"{name}.py" for name in ("__init__", *re.findall(r"\w+", names))]
            imported += [each for each in modules if each.is_file()]
        else:
            imported.append(path.with_suffix(".py"))
    return hashlib.sha256(source).digest(), imported
