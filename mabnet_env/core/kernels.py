"""The decorators that compile the engine's hot loops with numba and cache them on disk."""

import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from mabnet_env.core.code_cache import cached

F = TypeVar("F", bound=Callable[..., Any])

# With NUMBA_DISABLE_JIT=1 everything runs as plain Python, which a debugger can step through.
JIT = not numba.config.DISABLE_JIT

# Kernels never allocate, so they can do without numba's reference counting (_nrt), which would
# otherwise cost more than the arithmetic on a row of five arms.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "nogil": True}
_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (mabnet_env[\w.]*) import", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile a loop that writes to arrays that it is given.

    It checks no index, so its caller must check the shape of any array that a user made.
    """
    if not JIT:
        return cast(F, np.errstate(all="ignore")(function))  # Streams overflow by design.
    function.__qualname__ += f"_{source_stamp(function.__code__.co_filename)}"
    return cast(F, cached(function, **_OPTIONS))


def helper(function: F) -> F:
    """Compile a small function into the kernels that call it."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


@functools.cache
def source_stamp(file: str) -> str:
    """A hash of a file and of all that it imports from mabnet, however indirectly.

    numba's cache looks at a function's own file and name alone, so this joins the name.
    """
    files = [Path(file)]
    for each in files:
        files += [path for path in _read(each)[1] if path not in files]
    checked = repr(numba.config.BOUNDSCHECK).encode()
    return hashlib.sha256(b"".join([checked, *(_read(each)[0] for each in files)])).hexdigest()[:12]


@functools.cache
def _read(file: Path) -> tuple[bytes, list[Path]]:
    """A file's hash, and the files that it imports."""
    source = file.read_bytes()
    names = dict.fromkeys(_IMPORT.findall(source))
    modules = [_ROOT.joinpath(*name.decode().split(".")) for name in names]
    return hashlib.sha256(source).digest(), [
        module / "__init__.py" if module.is_dir() else module.with_suffix(".py")
        for module in modules
    ]
