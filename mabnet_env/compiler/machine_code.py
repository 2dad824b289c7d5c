"""Finds a policy's machine code in this process or on disk, or else has numba compile it."""

import hashlib
import json
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np

from mabnet_env.compiler.attributes import NeedsOwnAttributes
from mabnet_env.compiler.diagnosis import explain
from mabnet_env.compiler.linking import Linker
from mabnet_env.compiler.loop import LoopShape, write_loop
from mabnet_env.compiler.numba_internals.pipeline import LOOP_OPTIONS, checking_every_index
from mabnet_env.compiler.policy_code import PolicyCode
from mabnet_env.core.code_cache import cached
from mabnet_env.core.kernels import source_stamp
from mabnet_env.core.pipelines import without_collecting_garbage
from mabnet_env.engine.policy_call import POLICY_SIGNATURE

_MOST_ON_DISK = 200

_BY_STAMP: dict[str, Any] = {}  # Machine code, or what `NeedsOwnAttributes` asked for instead.
_KEPT_ALIVE: list[PolicyCode] = []  # A stamp may hold the ids of values, which must stay theirs.


def machine_code(code: PolicyCode, shape: LoopShape) -> Any:
    """A compiled function that takes the arrays of a `PolicyCall`, and decides for each row.

    Raises:
        NeedsOwnAttributes: If the code changes attributes in ways that it did not show outright.
    """
    compiler_version = source_stamp(__file__), np.__version__
    facts = [code.fingerprint.digest, shape, compiler_version]
    stamp = hashlib.sha256(repr(facts).encode()).hexdigest()[:24]
    if stamp not in _BY_STAMP:
        try:
            _BY_STAMP[stamp] = _load_or_compile(code, shape, stamp)
        except NeedsOwnAttributes as need:
            _BY_STAMP[stamp] = need.dtypes
        _KEPT_ALIVE.append(code)
    if isinstance(_BY_STAMP[stamp], dict):
        raise NeedsOwnAttributes(_BY_STAMP[stamp])
    return _BY_STAMP[stamp]


def _load_or_compile(code: PolicyCode, shape: LoopShape, stamp: str) -> Any:
    linker = Linker(code, stamp)
    loop = write_loop(code, shape, linker)
    loop.__qualname__ = f"policy_{stamp}"  # numba's cache on disk goes by this name.
    if code.fingerprint.is_lasting:
        decide = cached(loop, **LOOP_OPTIONS)
    else:
        decide = numba.njit(loop, **LOOP_OPTIONS)
    folder = decide.stats.cache_path
    note = Path(folder, f"loop.policy_{stamp}.json") if folder else None
    if note and (needed := _read_note(note)):
        raise NeedsOwnAttributes(needed)
    try:
        with checking_every_index(), without_collecting_garbage(), warnings.catch_warnings():
            warnings.simplefilter("ignore", numba.NumbaWarning)  # They speak of code that we wrote.
            decide.compile(POLICY_SIGNATURE)
    except NeedsOwnAttributes as need:
        if note:  # It spares later processes this attempt.
            with suppress(OSError):
                note.write_text(json.dumps(need.dtypes), "utf-8")
        raise
    except Exception as error:
        users_function = code.methods.get("index", code.function)
        raise explain(error, linker.failures, users_function) from None
    if folder and decide.stats.cache_misses:
        _prune(Path(folder))
    return decide


def _read_note(note: Path) -> dict[str, str]:
    """What an earlier attempt to compile found to be needed. A damaged note counts as none."""
    try:
        needed = json.loads(note.read_text("utf-8"))
        return {name: np.dtype(dtype).name for name, dtype in needed.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _prune(folder: Path) -> None:
    """Delete the oldest entries on disk, since each edit of a policy leaves one."""
    with suppress(OSError):  # Another process may be at the same work.
        entries = [*folder.glob("*.policy_*.nbi"), *folder.glob("*.policy_*.json")]
        entries.sort(key=lambda path: path.stat().st_mtime)
        for entry in entries[:-_MOST_ON_DISK]:
            for file in folder.glob(f"{entry.stem}.*"):
                file.unlink()
