"""The steps that a round gains when some agents lie.

The compiled loop uses them too. numba leaves out the code behind `if x is None` only where x is an
argument, so `_forge` and `_falsify` are functions of their own. An attacker is plain Python, and so
is always None in compiled code.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mabnet_env.core.kernels import helper, kernel
from mabnet_env.engine.attacker import Attacker
from mabnet_env.engine.bandits import Bandits
from mabnet_env.engine.faults import Attack, Forge
from mabnet_env.engine.forging import Forgery, forge_pulls, set_up_forgery
from mabnet_env.engine.scenario import Scenario
from mabnet_env.protocols.own import History
from mabnet_env.protocols.wiring import Entries


class Lies(NamedTuple):
    """How the faulty agents of a batch lie, and the limits on what their lies can do.

    Attributes:
        forgery: None unless they forge pulls.
        attacker: None unless a function rewrites their messages.
        n_bounded: How many entries are sent or shown. They come first in the state.
        low, high: The bounds of those entries.
    """

    forgery: Forgery | None
    attacker: Attacker | None
    n_bounded: int
    low: float
    high: float


def set_up_lies(
    scenario: Scenario, bandits: Bandits, seed: int, runs: Sequence[int]
) -> Lies | None:
    """None if no agent lies, or if the protocol has no message to lie in."""
    fault = scenario.fault
    if not (scenario.has_liars and scenario.sends):
        return None
    forgery = set_up_forgery(scenario, fault, bandits) if isinstance(fault, Forge) else None
    attacker = Attacker(scenario, fault, bandits, seed, runs) if isinstance(fault, Attack) else None
    low, high = scenario.bounds
    return Lies(forgery, attacker, len(scenario.bounded_entries), float(low), float(high))


@helper
def tell_lies(
    lies: Lies, t: int, history: History, active: np.ndarray, message: Entries
) -> Entries:
    """Forge round t's pulls or falsify its messages, and return the messages that set out."""
    _forge(lies.forgery, history, t, active)
    return _falsify(lies.attacker, t, message)


@helper
def _forge(forgery: Forgery | None, history: History, t: int, active: np.ndarray) -> None:
    if forgery is not None:
        forge_pulls(forgery, history, t, active)


@helper
def _falsify(attacker: Attacker | None, t: int, message: Entries) -> Entries:
    if attacker is None:
        return message
    return attacker.falsify(t, message)


@helper
def keep_within_bounds(lies: Lies, state: Entries) -> None:
    """Clip what each agent sends and shows, which a lie may have driven out of its space."""
    for index in range(lies.n_bounded):
        _clip(state[index], lies.low, lies.high)


@kernel
def _clip(entry: np.ndarray, low: float, high: float) -> None:
    for cell in range(entry.size):
        number = entry.flat[cell]
        number = number if number == number else 0.0  # Only NaN differs from itself.
        number = number if number > low else low
        entry.flat[cell] = number if number < high else high
