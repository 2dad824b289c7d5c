"""Why code does not compile, in a few lines: the user's line, the reason and the way out."""

import linecache
import re
from collections.abc import Sequence
from pathlib import Path
from types import FunctionType

from mabnet_env.compiler.bytecode import uses
from mabnet_env.compiler.fields import OURS
from mabnet_env.core.errors import PolicyError

_PACKAGE = Path(__file__).parents[1]
_UNCOMPILED = (
    "Fix the line or write it with simpler NumPy and loops; an uncompiled act() can use any Python."
)
_MEMORY = (
    "In compiled code all agents share attributes, parameters and globals, so they are read-only. "
    "Keep what changes in `memory`, or run the policy uncompiled."
)


class CompileError(PolicyError):
    """A policy holds code that numba cannot compile."""

    def __init__(self, function: FunctionType, line: int, reason: str, way_out: str) -> None:
        file = function.__code__.co_filename
        source = linecache.getline(file, line).strip()
        name = "" if file.startswith("<") else f"{Path(file).name}, "  # A worker has no name.
        place = f"cannot compile {function.__name__} ({name}line {line}): {reason}"
        super().__init__("\n".join(filter(None, [place, source and f"    {source}", way_out])))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return PolicyError, self.args


def changes_shared_value(function: FunctionType, line: int) -> CompileError:
    return CompileError(function, line, "it changes a shared value", _MEMORY)


def explain(
    failures: Sequence[tuple[FunctionType, Exception]], policy: FunctionType, last: Exception
) -> CompileError:
    """`failures` lists the functions that numba refused, the innermost first."""
    theirs = [each for each in failures if not is_ours(each[0])]
    function, error = theirs[0] if theirs else (policy, failures[0][1] if failures else last)
    text = re.sub(r"\x1b\[[\d;]*m|#[0-9a-f]{12}", "", str(error))
    line = _line(function, error, text)
    source = [use for use in uses(function.__code__) if use.line == line]
    if ours := re.search(f"{OURS}(.*)", text):
        return CompileError(function, line, ours[1], "")
    if re.search(r"STORE_GLOBAL|setitem\(readonly|modify readonly", text):
        return changes_shared_value(function, line)
    if any(use.names[0] == "super" for use in source):
        return CompileError(function, line, "super() does not compile", _UNCOMPILED)
    return CompileError(function, line, _reason(text), _UNCOMPILED)


def is_ours(function: FunctionType) -> bool:
    return Path(function.__code__.co_filename).is_relative_to(_PACKAGE)


def _line(function: FunctionType, error: Exception, text: str) -> int:
    file = function.__code__.co_filename
    lines = {line for _, _, line in function.__code__.co_lines()}
    named = re.findall(rf'{re.escape(Path(file).name)}(?:", line | \()(\d+)', text)
    place = getattr(error, "loc", None)
    candidates = [place and place.filename == file and place.line, *map(int, named)]
    return next((n for n in candidates if n and n in lines), function.__code__.co_firstlineno)


def _reason(text: str) -> str:
    if call := re.search(r">>> (.*)", text.partition("During:")[0]):
        reason = f"numba has no {call[1]}".replace("<iv=None>", "")
        if "(list(" in reason:
            reason += "; try a tuple or an array in place of the list"
        elif "float32" in reason and "float64" in reason:
            reason += "; try .astype(np.float64)"
    elif unknown := re.search(r"Unknown attribute '(\w+)' of type self", text):
        reason = f"self.{unknown[1]} is missing, or is not a number, text, an array or a function"
    elif unknown := re.search(r"Untyped global name '(\w+)'", text):
        reason = f"{unknown[1]} is not a number, text, a tuple, an array or a function numba knows"
    elif "request literal type" in text:
        reason = "a key must be constant text, and one that is there"
    else:
        lines = [line for line in text.splitlines() if line.strip() and "Failed in" not in line]
        reason = lines[0].strip() if lines else "numba gave no reason"
    reason = re.sub(r"Literal\[\w+\]\((.*?)\)", r"\1", reason)
    reason = re.sub(r"array\((\w+), (\d)d, \w\)", r"\2-d \1 array", reason)
    reason = re.sub(r"Module\(<module '([\w.]+)'.*?>\)", r"\1", reason)
    reason = re.sub(r", defined at .*|\. Raised from .*| at 0x\w+", "", reason)
    return reason if len(reason) <= 200 else reason[:197] + "..."
