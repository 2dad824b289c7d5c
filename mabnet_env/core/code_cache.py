"""Keeps machine code on disk between processes, and compiles again what is found damaged."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


def cached(function: Callable[..., Any], **options: Any) -> Any:
    """Like `numba.njit(cache=True)`, but with a cache that mends itself."""
    dispatcher = numba.njit(**options)(function)
    with suppress(RuntimeError):  # Neither the install nor the user's cache folder is writable.
        dispatcher._cache = _MendingCache(function)
    return dispatcher


def is_cached(compiled: Any) -> bool:
    """Whether an earlier process left this kernel's machine code on disk."""
    folder = compiled.stats.cache_path
    name = compiled.py_func.__qualname__
    return folder is not None and any(Path(folder).glob(f"*.{name}-*.nbi"))


class _CheckedEntries(CompileResultCacheImpl):
    """Stores a checksum with each entry, since damaged machine code would crash the process."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        content = dumps(super().reduce(compiled))
        return zlib.crc32(content), content

    def rebuild(self, target_context: Any, entry: tuple[int, bytes]) -> Any:
        checksum, content = entry
        if zlib.crc32(content) != checksum:
            raise ValueError("the cached machine code is damaged")
        return super().rebuild(target_context, pickle.loads(content))


class _MendingCache(FunctionCache):
    """numba's cache, in which an entry that does not load counts as missing."""

    _impl_class = _CheckedEntries

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(signature, target_context)
        except Exception:  # Unpickling a damaged file can raise almost any error.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # If the disk is full, or a damaged index cannot be replaced, the code still runs.
        with suppress(Exception):
            super().save_overload(signature, compiled)
