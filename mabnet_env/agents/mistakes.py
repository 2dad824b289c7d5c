"""Notices the slips that would otherwise give wrong numbers in silence."""

import inspect
import random
import sys
import threading
from collections.abc import Sequence
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from mabnet_env.compiler.functions import as_helper
from mabnet_env.compiler.policy_code import PolicyCode
from mabnet_env.core.bytecode import nested_code, outside_values
from mabnet_env.core.errors import warn
from mabnet_env.engine.faults import Attack, Fault
from mabnet_env.engine.keys import REWARD_SD
from mabnet_env.pieces import best_kl_arm, kl_index
from mabnet_env.policy.generators import is_generator, state_of, trace_of_seed
from mabnet_env.policy.holdings import find_held
from mabnet_env.policy.seeding import shared_by_rows

_TAKE_RNG = "give the function an `rng` argument, or use self.rng in a Policy"


def warn_of_unused_update(label: str, policy: Any) -> None:
    """Warn of an `update(arm, reward)`, which other bandit libraries call but mabnet does not."""
    cls = type(getattr(policy, "__self__", policy))
    update = getattr(cls, "update", None)
    if not isinstance(update, FunctionType) or len(inspect.signature(update).parameters) < 2:
        return
    if not _mentions_update(cls):
        warn(
            f"{label} has an update() method that nothing calls, so it learns nothing that way; in "
            'act(), read observation["counts"] and ["sample_means"], or pass ["last_arm"].argmax() '
            'and ["last_reward"][0] to update() yourself'
        )


def _mentions_update(cls: type) -> bool:
    """Whether any other method of the class names `update`, or any helper that those reach."""
    waiting: list[Any] = []
    for base in cls.__mro__:
        waiting += [member for name, member in vars(base).items() if name != "update"]
    seen = set()
    while waiting:
        function = as_helper(waiting.pop(0))
        if function is None or function in seen or function.__module__.startswith("mabnet_env."):
            continue
        seen.add(function)
        if any("update" in code.co_names for code in nested_code(function.__code__)):
            return True
        waiting += [outside.value for outside in outside_values(function)]
    return False


def warn_of_unused_index(label: str, policy: Any, code: PolicyCode) -> None:
    """Warn of an `index` method that a compiled `act` does not call."""
    if callable(getattr(policy, "index", None)) and "index" not in code.methods:
        warn(
            f"{label} has an index() method that its act() never calls; subclass "
            "IndexPolicy, or DecentralizedUCB1 for the lag rule"
        )


def warn_of_bernoulli_index(label: str, code: PolicyCode) -> None:
    """On Gaussian arms, warn of a compiled policy that uses the KL pieces whatever its arms are."""
    uses_the_pieces = code.calls(kl_index) or code.calls(best_kl_arm)
    if uses_the_pieces and not code.keys_among([REWARD_SD]):
        warn(
            f"{label} uses the Bernoulli KL index, which clips means to [0, 1], on Gaussian arms; "
            "there the index is mean + sigma_of(observation) * sqrt(2 * budget)"
        )


class _Watched(NamedTuple):
    """A generator, its state when it was last seen, and the warning for a draw from it."""

    generator: Any
    state: bytes
    warning: str


class UnseededDraws:
    """Notices draws from those of a policy's generators that the benchmark could not seed.

    These are the ones that all agents share, and the ones that `act` makes from a fixed seed.

    Args:
        policies: The instance of each agent, already seeded.
        is_batch: Whether a single instance decides for many agents.
    """

    def __init__(self, label: str, policies: Sequence[Any], is_batch: bool) -> None:
        self._label = label
        self._first = policies[0]
        self._last = policies[-1]
        self._has_two = len(policies) > 1
        self._is_batch = is_batch
        self._watched: dict[str, _Watched] = {}
        self._next_look = 1
        self._watch_shared()
        self._watch_held()

    def check(self, rounds_played: int) -> None:
        """Look after rounds 1, 2, 4 and so on, which costs a long run next to nothing."""
        if rounds_played < self._next_look:
            return
        self._next_look = 2 * rounds_played
        for watched in self._watched.values():
            if state_of(watched.generator) != watched.state:
                warn(watched.warning)
                self._next_look = sys.maxsize  # One warning is enough.
                return
        self._watch_held()

    def _watch_shared(self) -> None:
        """Watch the generators in the user's globals and classes."""
        own = set(map(id, find_held(self._first, is_generator).values()))
        for place, generator in find_held(self._first, is_generator, with_globals=True).items():
            if id(generator) not in own:
                self._watch(place, generator, self._shared_warning(place))

    def _watch_held(self) -> None:
        """Watch the generators that an instance holds by now, unless they are its own alone."""
        in_first = find_held(self._first, is_generator)
        in_last = find_held(self._last, is_generator) if in_first and self._has_two else {}
        for place, generator in in_first.items():
            other = in_last.get(place)
            if self._is_batch:
                self._watch(place, generator, shared_by_rows(self._first))
            elif other is generator:
                self._watch(place, generator, self._shared_warning(place))
            elif other is not None and trace_of_seed(other) == trace_of_seed(generator):
                self._watch(place, generator, self._made_late_warning(place))

    def _watch(self, place: str, generator: Any, warning: str) -> None:
        self._watched[place] = _Watched(generator, state_of(generator), warning)

    def _shared_warning(self, place: str) -> str:
        return (
            f"{self._label} draws from the generator `{place}`, which all agents and runs share, "
            f"so its results do not follow the seed and depend on the workers; {_TAKE_RNG}"
        )

    def _made_late_warning(self, place: str) -> str:
        return (
            f"{self._label} makes the generator `{place}` while it plays, always from the same "
            "seed, so all agents and runs make the same draws and its intervals are too narrow; "
            "make it in __init__, or seed it from a `seed` argument of __init__"
        )


class GlobalGenerators:
    """Notices draws from the generators that a whole process shares."""

    def __init__(self, label: str, fault: Fault) -> None:
        self._label = label
        self._way_out = _TAKE_RNG
        if isinstance(fault, Attack):  # There is no telling which of the two has drawn.
            self._label = f"{label} or the attack {fault.label}"
            self._way_out = f"in an attack, use its `rng`; otherwise {_TAKE_RNG}"
        self._states = _global_states()

    def check(self) -> None:
        """Warn of each generator that has been drawn from since this object was made."""
        for name, state in _global_states().items():
            if self._states.setdefault(name, state) != state:  # A policy may import torch late.
                way_out = self._way_out
                if name == "torch":
                    way_out = f"sample in NumPy: {way_out}; or evaluate an SB3 model itself"
                warn(
                    f"{self._label} draws from {name}'s global random generator, so its results "
                    f"will not repeat; {way_out}"
                )


def _global_states() -> dict[str, object]:
    if threading.current_thread() is not threading.main_thread():
        return {}  # Other threads may draw too.
    _, key, position, *_ = np.random.get_state()  # noqa: NPY002
    states: dict[str, object] = {
        "NumPy": (key.tobytes(), position),  # type: ignore[attr-defined]
        "Python": random.getstate(),
    }
    torch_state = getattr(sys.modules.get("torch"), "get_rng_state", None)
    if torch_state:
        states["torch"] = torch_state().numpy().tobytes()
    return states
