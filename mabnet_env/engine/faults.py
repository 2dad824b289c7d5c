"""The ways in which faulty agents misbehave, and how the setting `fault` names one.

An agent under `Flip` or `Promote` is only mistaken: it follows the protocol on wrong rewards. One
under `Forge` or an `Attack` lies. `forging.py` and `attacker.py` play those two.
"""

import copy
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mabnet_env.core.checks import flag, whole
from mabnet_env.core.errors import MabnetError, WriteInstead, show, slip_for, unknown, warn
from mabnet_env.core.ownership import own_traceback
from mabnet_env.core.specs import build, check_arguments, format_spec, is_spec, split_spec
from mabnet_env.core.user_code import load_user_code, names_user_code, split_user_code
from mabnet_env.core.vocabulary import CLAIMS, FAULTS, meaning_of

_GIVEN = ("message", "t", "means", "rng")  # What an attack is called with.
_SIGNATURE = f"attack({', '.join(_GIVEN)})"
_MOST_WEIGHT = 1_000_000


class Flip:
    """The agent sees each reward reflected, so that the order of the arms is reversed."""


class Promote:
    """The agent sees the worst arm pay well, and all others badly."""


@dataclass
class Forge:
    """The agent's protocol is told of pulls that it never made.

    Attributes:
        claim: "worst" for the means that `Promote` believes, or "swap" for the true means with the
            best two exchanged.
        weight: The pulls that it claims in each round.
        listens: Whether it hears its neighbours.
    """

    claim: str = "worst"
    weight: int = 100
    listens: bool = True

    def __post_init__(self) -> None:
        self.weight = whole("forge's weight", self.weight, 1, _MOST_WEIGHT)
        self.listens = flag("forge's listens", self.listens)
        if not isinstance(self.claim, str) or self.claim not in CLAIMS:
            meant = meaning_of(str(self.claim), CLAIMS)
            if meant:
                raise MabnetError(f"unknown claim {show(self.claim)}; write claim={meant!r}")
            raise unknown("claim", self.claim, CLAIMS, "for any other lie, give a function")


@dataclass
class Attack:
    """A user's function that rewrites the messages of the faulty agents.

    Attributes:
        label: What errors call it.
        source: The function, or a class whose instances can be called like one.
        arguments: More arguments of the function, or those of the class.
        digests: Of the files that it was loaded from, by their names.
    """

    label: str
    source: Callable[..., Any]
    arguments: Mapping[str, Any] = field(default_factory=dict)
    digests: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        function = self.make()
        if not callable(function):
            raise MabnetError(f"the attack {self.label} must be a function, {_SIGNATURE}")
        if hasattr(function, "compiled_from"):
            raise MabnetError(f"the attack {self.label} must be plain Python; remove @compiled")
        self._check_signature(function)
        attributes = getattr(function, "__dict__", {}).values()
        if any(isinstance(each, np.random.Generator) for each in attributes):
            warn(
                f"the attack {self.label} has a generator of its own, whose draws do not follow "
                "the seed and may be the same in every run; draw from its argument `rng`"
            )

    def _check_signature(self, function: Callable[..., Any]) -> None:
        try:
            signature = inspect.signature(function)
        except ValueError:  # Some functions that are written in C have none.
            return
        try:
            signature.bind(*_GIVEN)
        except TypeError as error:
            raise MabnetError(
                f"the attack {self.label} is called as {_SIGNATURE}, which fails: {error}"
            ) from None
        for name, given in zip(signature.parameters, _GIVEN, strict=False):
            if name in _GIVEN and name != given:
                raise MabnetError(
                    f"the attack {self.label} has `{name}` where `{given}` belongs; its arguments "
                    f"go by position, as in {_SIGNATURE}"
                )

    def make(self) -> Any:
        """The function for one run. An object is new each time, so that it may keep attributes."""
        try:
            if inspect.isclass(self.source):
                return self.source(**self.arguments)
            function = copy.deepcopy(self.source)
            if not self.arguments:
                return function
            check_arguments(
                self.label.partition("(")[0], partial(function, *_GIVEN), self.arguments
            )
            return partial(function, **self.arguments)
        except MabnetError:
            raise
        except (Exception, SystemExit) as error:
            raise MabnetError(
                f"the attack {self.label} failed while being built: {error!r}\n"
                f"{own_traceback(error)}"
            ) from None


Fault = Flip | Promote | Forge | Attack
NAMED_FAULTS: dict[str, Callable[..., Fault]] = {"flip": Flip, "promote": Promote, "forge": Forge}


def as_fault(fault: Any, folder: Path = Path()) -> Fault:
    """The fault that a spec, a function or `file.py:name` stands for.

    Args:
        folder: What the path of a file is relative to.
    """
    if isinstance(fault, Fault):
        return fault
    if callable(fault):
        named = fault.func if isinstance(fault, partial) else fault
        return Attack(getattr(named, "__name__", type(named).__name__), fault)
    if not isinstance(fault, str):
        raise _unknown_fault(fault)

    text = fault.strip()
    if names_user_code(text):
        place, name, arguments = split_user_code(text)
        source, digests = load_user_code(place, name, folder, kind="attack")
        return Attack(format_spec(f"{place}:{name}", arguments), source, arguments, digests)
    if text.lower().endswith(".py"):
        raise MabnetError(f"say which function in {text} is the attack, as in {text}:attack")
    if not is_spec(text):
        raise _unknown_fault(fault)
    _refuse_guess(text)
    return build("fault", text, NAMED_FAULTS)


def _refuse_guess(spec: str) -> None:
    """Answer a name from a paper, or arguments without names, with the spec that was meant."""
    name, by_position, by_name = split_spec(spec)
    if name == "forge" and by_position:
        arguments = dict(zip(inspect.signature(Forge).parameters, by_position, strict=False))
        meant = format_spec(name, arguments | by_name)
        raise WriteInstead("the arguments of forge need their names", "fault", meant)
    if name not in NAMED_FAULTS and (meaning := meaning_of(name, FAULTS)):
        raise WriteInstead(f"unknown fault {show(name)}", "fault", meaning)
    if name not in NAMED_FAULTS:
        raise _unknown_fault(name)


def _unknown_fault(fault: object) -> MabnetError:
    is_slip = slip_for(fault, NAMED_FAULTS) is not None
    hint = "" if is_slip else f"or give a function {_SIGNATURE}, or its place, as mine.py:attack"
    return unknown("fault", fault, NAMED_FAULTS, hint)
