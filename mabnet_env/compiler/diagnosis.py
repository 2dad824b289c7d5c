"""Why code does not compile, in a few lines: the user's line, the reason and the way out.

Most reasons are found by `numba_internals/complaints.py`, from the statement that numba refused.
For the rest, numba passes on only some text. This file is the one place that has to read it.
"""

import linecache
import re
from collections.abc import Sequence
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

import numba

from mabnet_env.compiler.advice import Advice, about_function, about_import
from mabnet_env.compiler.functions import is_ours
from mabnet_env.core.bytecode import imports_on, variable_uses
from mabnet_env.core.errors import PolicyError

_OR_UNCOMPILED = "An uncompiled policy can use any Python."
_SHARED = Advice(
    "it changes a shared value",
    "All agents share globals, parameters and class attributes, so those are read-only. Keep what "
    "changes in an attribute that __init__ sets, or in `memory`.",
)
_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_ADVICE_BY_NUMBAS_WORDS = {
    "STORE_GLOBAL|modify readonly": _SHARED,
    "format spec|FORMAT_WITH_SPEC": Advice("a format does not compile", "Write print(x) instead."),
    "imprecise type": Advice("a list or a dict here never gets an item, so it has no kind"),
    "unify return type": Advice("it returns different kinds of value on different paths"),
    "positional argument|keyword argument|required argument": Advice(
        "it does not take the arguments that it is called with", "Check its `def` line."
    ),
    "yield in a closure|may escape|make_function": Advice(
        "a lambda or an inner function is passed to another function, or uses `yield`",
        "Write a loop in its place.",
    ),
    "context manager|'with'": Advice("`with` does not compile, except for np.errstate"),
    "Exception matching|Exception object": Advice("`except` does not compile", "Test with `if`."),
}


class Failure(NamedTuple):
    """A function that numba refused, and its error."""

    function: Any
    error: Exception


class CompileError(PolicyError):
    """A policy holds code that numba cannot compile."""

    def __init__(self, function: FunctionType, line: int, reason: str, way_out: str = "") -> None:
        file = function.__code__.co_filename
        place = f"line {line}"
        if not file.startswith("<"):  # On a worker, the file has no name.
            place = f"{Path(file).name}, {place}"
        lines = [f"cannot compile {function.__name__} ({place}): {reason}"]
        if source := linecache.getline(file, line).strip():
            lines.append(f"    {source}")
        if way_out:
            lines.append(f"{way_out} {_OR_UNCOMPILED}")
        super().__init__("\n".join(lines))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return PolicyError, self.args


class UnknownObservationKey(CompileError):
    """A policy reads a key that its observation does not have."""


class Complaint(numba.TypingError):
    """A `CompileError` on its way out of numba.

    numba may try a function with types that are not final. After an error of this class it goes
    on, and tries again with the final ones.
    """

    def __init__(self, error: CompileError) -> None:
        super().__init__("a function of the policy does not compile")
        self.error = error


_REFUSALS = {kind.__name__: kind for kind in (CompileError, UnknownObservationKey)}
_REFUSAL = re.compile(r"mabnet raises (?P<kind>\w+): (?P<reason>.*)")


def refusal(reason: str, kind: type[CompileError] = CompileError) -> Exception:
    """What our own overloads raise inside numba, which passes on only the text."""
    error: Exception = numba.TypingError(f"mabnet raises {kind.__name__}: {reason}")
    return error


def refusal_in(error: Exception, function: FunctionType, line: int) -> CompileError | None:
    """The error for a `refusal`, if numba's error holds one."""
    refused = _REFUSAL.search(_COLOURS.sub("", str(error)))
    if refused is None:
        return None
    return _REFUSALS[refused["kind"]](function, line, refused["reason"])


def changes_shared_value(function: FunctionType, line: int) -> CompileError:
    return CompileError(function, line, *_SHARED)


def draws_from_shared_generator(function: FunctionType, line: int) -> CompileError:
    reason = "a shared generator would tie each run to the others in its batch"
    way_out = "Take an `rng` argument, or use self.rng in a Policy."
    return CompileError(function, line, reason, way_out)


def explain(error: Exception, failures: Sequence[Failure], policy: FunctionType) -> CompileError:
    """The short error for a policy that did not compile.

    Args:
        error: What numba raised in the end.
        failures: The functions that it refused on the way, the innermost first.
        policy: The function to blame if none of those is the user's.
    """
    function, error = _blame(error, failures, policy)
    if isinstance(error, Complaint):
        return error.error
    text = _COLOURS.sub("", str(error))
    line = _find_line(function, error, text)
    refused = refusal_in(error, function, line)
    return refused or CompileError(function, line, *_advice(function, line, text))


def _blame(error: Exception, failures: Sequence[Failure], policy: FunctionType) -> Failure:
    for failure in failures:
        if not is_ours(failure.function):
            return failure
    return Failure(policy, failures[0].error if failures else error)


def _find_line(function: FunctionType, error: Exception, text: str) -> int:
    """The first of the function's lines that the error names, or else the one where it begins."""
    code = function.__code__
    named = []
    place = getattr(error, "loc", None)
    if place and place.filename == code.co_filename:
        named.append(place.line)
    file_name = re.escape(Path(code.co_filename).name)
    named += map(int, re.findall(rf'{file_name}(?:", line | \()(\d+)', text))
    own_lines = {line for _, _, line in code.co_lines() if line}
    return next((line for line in named if line in own_lines), code.co_firstlineno)


def _advice(function: FunctionType, line: int, text: str) -> Advice:
    """numba's own words are left out, since they speak of its types."""
    code = function.__code__
    for module in imports_on(code, line):
        return about_import(module)
    if any(use.names[0] == "super" for use in variable_uses(code) if use.line == line):
        return about_function("super", super)
    for numbas_words, advice in _ADVICE_BY_NUMBAS_WORDS.items():
        if re.search(numbas_words, text):
            return advice
    return Advice("numba cannot compile this")
