"""The errors and the warning that mabnet raises on purpose."""

import difflib
import re
import reprlib
import warnings
from collections.abc import Iterable


class MabnetError(ValueError):
    """Bad input. The message names the cause and the way out.

    Example:
        >>> from mabnet_env import MabnetError, mabnet_v0
        >>> try:
        ...     mabnet_v0.parallel_env(link_failure=2)
        ... except MabnetError as error:
        ...     print(error)
        link_failure must be in [0, 1], not 2
    """


class OrderError(MabnetError, RuntimeError):
    """A call came before `reset` or after the end of the episode."""


class TooLarge(MabnetError):
    """A request needs more memory than it may have."""


class PolicyError(MabnetError):
    """A policy or its protocol raised, broke a rule, died or passed a limit.

    Any traceback follows the first line of the message.

    Example:
        >>> from mabnet_env import PolicyError, evaluate
        >>> try:
        ...     evaluate(lambda observation: 7, runs=1, max_cycles=5)
        ... except PolicyError as error:
        ...     print(error)
        policy <lambda> failed in run 0, agent_0, round 1: arm 7 is out of range; choose from 0 to 4
    """


class MabnetWarning(UserWarning):
    """The job runs, but its numbers need care.

    Example:
        To have every such warning stop the program:

        >>> import warnings
        >>> from mabnet_env import MabnetWarning
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", MabnetWarning)
    """


def warn(message: str) -> None:
    """Give a `MabnetWarning`."""
    warnings.warn(message, MabnetWarning, stacklevel=2)


def missing_extra(what: str, extra: str) -> str:
    """The message for a feature whose optional dependencies are not installed."""
    return f'{what} needs the {extra!r} extra; in a clone of mabnet, run pip install ".[{extra}]"'


_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 60


def show(value: object) -> str:
    """A one-line repr that stays short whatever the value."""
    try:
        return " ".join(_SHORT.repr(value).split())
    except ValueError:  # Python refuses to print integers of thousands of digits.
        return "a huge number"


def plain_word(word: object) -> str:
    """A word in lower case and without its spaces and marks, so that `nArms` equals `n_arms`."""
    return re.sub(r"[\W_]", "", str(word)[:100].lower())


def nearest(name: object, names: Iterable[str], likeness: float = 0.6) -> str | None:
    """The one of `names` that `name` may be a slip for, whatever its case."""
    by_lower = {option.lower(): option for option in names}
    typed = str(name).lower()[:100]
    found = difflib.get_close_matches(typed, by_lower, n=1, cutoff=likeness)
    return by_lower[found[0]] if found else None


def unknown(kind: str, name: object, known: Iterable[str], hint: str = "") -> MabnetError:
    """The error for a mistyped name: it suggests the nearest one, or else lists them."""
    names = list(known)
    near = nearest(name, names)
    if near is not None:
        advice = f"did you mean {near!r}?"
    elif names:
        advice = "choose from " + ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
    else:
        advice = "there are none to choose from"
    if hint:
        advice += f" ({hint})"
    return MabnetError(f"unknown {kind} {show(name)}; {advice}")
