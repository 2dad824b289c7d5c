"""Checks that a protocol keeps its side of the interface, made before and while it runs."""

import copy
import traceback
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mabnet_env.core.errors import MabnetError, PolicyError, TooLarge, show, unknown, warn
from mabnet_env.core.lanes import with_room
from mabnet_env.core.ownership import is_mabnet_file, own_line
from mabnet_env.core.streams import Streams
from mabnet_env.engine.facts import made_up_facts
from mabnet_env.engine.keys import NEIGHBOR_KEYS, OWN_KEYS, REWARD_SD
from mabnet_env.protocols import PROTOCOLS, Protocol
from mabnet_env.protocols.base import State
from mabnet_env.protocols.inbox import Inbox, as_numbers
from mabnet_env.protocols.last_heard import LastHeard, keep_messages
from mabnet_env.protocols.own import FACTS, History, Own
from mabnet_env.protocols.wiring import Wiring

# A rehearsal has two pairs of agents that never hear each other: rows 0 and 2, and rows 1 and 3.
_ROWS = 4
_SECOND_PAIR = [1, 3]
_TWO_PAIRS = Wiring(
    offsets=np.arange(_ROWS + 1, dtype=np.uint64),
    senders=np.array([2, 3, 0, 1], np.uint32),
    weights=np.full(_ROWS, 0.5),
    own_weights=np.full(_ROWS, 0.5),
)
_ROUNDS = 4


class Rehearsal(NamedTuple):
    """What a rehearsal takes from the scenario, since a protocol's widths may depend on it.

    The defaults are for a rehearsal outside any scenario, as when protocols are listed.
    """

    n_arms: int
    n_agents: int = 4
    slots: int = 1
    horizon: int = 10_000
    reward_sd: float | None = None


def is_built_in(protocol: Protocol) -> bool:
    """Whether it is in `PROTOCOLS`, with no part of the interface replaced."""
    interface = {"start", "update", "sends", "shows", "sends_to", "remembers", "bounds"}
    replaced = interface & vars(protocol).keys()
    return type(protocol) in PROTOCOLS.values() and not replaced


def has_compiled_update(protocol: Protocol) -> bool:
    """Whether the compiled loop can play it: it is built in, and its own class offers a kernel.

    An inherited offer does not count, since a subclass has an update of its own.
    """
    return is_built_in(protocol) and "compiled_inputs" in vars(type(protocol))


def comes_with_mabnet(protocol: Protocol) -> bool:
    """Whether it is a built-in protocol, or the one that a built-in policy brings."""
    return is_built_in(protocol) or type(protocol).__module__.startswith("policies.")


def copy_state(protocol: Protocol, state: State, rows: int) -> State:
    """A protocol's state as float64 arrays that share nothing with those it holds."""
    if not isinstance(state, dict):
        raise MabnetError(f"protocol {protocol.name!r} must return a dict, not {show(state)}")
    copied = {}
    for name, entry in state.items():
        values = copied[name] = as_numbers(entry, f"{name!r} of protocol {protocol.name!r}")
        if values.ndim != 2 or len(values) != rows or not values.size:
            raise MabnetError(
                f"protocol {protocol.name!r} gave {name!r} the shape {values.shape}; every entry "
                f"must be (rows, width), here with {rows} rows"
            )
    return copied


def require_widths(protocol: Protocol, state: State, widths: Mapping[str, int], t: int) -> None:
    """Refuse an entry whose width has changed, since spaces and kernels are sized by the first."""
    for name, width in widths.items():
        if name not in state or state[name].shape[1] != width:
            found = f"has width {state[name].shape[1]}" if name in state else "is missing"
            raise MabnetError(
                f"in round {t}, {name!r} of protocol {protocol.name!r} {found}, where start() "
                f"first gave it width {width}; an entry keeps its shape, so allow its full width "
                "from the start"
            )


def read_recipients(protocol: Protocol, entry: np.ndarray) -> np.ndarray:
    """The `sends_to` entry as a vector, once it is known to hold only valid recipients."""
    recipients = entry[:, 0].copy()
    valid = (recipients >= Protocol.NOBODY) & (recipients == np.floor(recipients))
    if not valid.all():
        raise MabnetError(
            f"protocol {protocol.name!r} sends to {recipients[valid.argmin()]:g}; its entry "
            f"{protocol.sends_to!r} must hold EVERYONE, NOBODY or a neighbour's slot, from 0"
        )
    return recipients


def check_protocol(protocol: Protocol, rehearsal: Rehearsal) -> dict[str, int]:
    """Rehearse a protocol on made-up pulls, and return the width of each entry of its state.

    Raises:
        PolicyError: The protocol has a mistake in it.
        MabnetError: Its own code raised one, which is how a protocol declines a scenario.
    """
    try:
        widths = measure_protocol(protocol, rehearsal)
        if not is_built_in(protocol):
            _check_for_leaks(protocol, rehearsal)
    except MabnetError as error:
        *_, innermost = traceback.extract_tb(error.__traceback__)
        if isinstance(error, TooLarge) or not is_mabnet_file(innermost.filename):
            raise
        raise PolicyError(_describe_mistake(protocol, error)) from None
    for fact in protocol.knows:
        if fact not in FACTS:
            mistake = unknown("fact", fact, FACTS)
            warn(f"protocol {protocol.name!r} lists in `knows` an {mistake}")
    return widths


def _describe_mistake(protocol: Protocol, error: MabnetError) -> str:
    """The error's message, with the protocol's name and the line of its code that led to it."""
    message = str(error)
    if repr(protocol.name) not in message:
        message = f"protocol {protocol.name!r}: {message}"
    line = own_line(traceback.extract_tb(error.__traceback__))
    return f"{message}\nIt was at {line}" if line else message


def measure_protocol(protocol: Protocol, rehearsal: Rehearsal) -> dict[str, int]:
    """The width of each state entry, after a check of what the protocol declares."""
    for listing in ("sends", "shows", "remembers", "knows"):
        if isinstance(getattr(protocol, listing), str | bool):
            raise MabnetError(f"protocol {protocol.name!r}: {listing} must be a tuple of names")
    if not isinstance(protocol.sends_to, str | None):
        raise MabnetError(f"protocol {protocol.name!r}: sends_to must name one entry of its state")
    (state,) = _rehearse(protocol, rehearsal, rounds=0, variant=0)
    widths = {name: values.shape[1] for name, values in state.items()}
    _check_declared_entries(protocol, widths, rehearsal)
    return widths


def _check_declared_entries(
    protocol: Protocol, widths: Mapping[str, int], rehearsal: Rehearsal
) -> None:
    """Refuse `sends`, `shows`, `sends_to` or `remembers` if they do not fit the state."""
    declared = [*protocol.sends, *protocol.shows]
    if protocol.sends_to:
        declared.append(protocol.sends_to)
    for name in declared:
        if name not in widths:
            raise MabnetError(f"protocol {protocol.name!r} lists {name!r}, which start() omits")
    if protocol.sends_to and widths[protocol.sends_to] != 1:
        raise MabnetError(f"{protocol.sends_to!r} of protocol {protocol.name!r} must be (rows, 1)")
    for name in protocol.remembers:
        if name not in protocol.sends:
            raise MabnetError(
                f"protocol {protocol.name!r} remembers {name!r}, which it does not send"
            )
    for name in protocol.shows:
        if name in (*OWN_KEYS, *NEIGHBOR_KEYS) or (name == REWARD_SD and rehearsal.reward_sd):
            raise MabnetError(f"protocol {protocol.name!r} shows {name!r}, a key already in use")


def _check_for_leaks(protocol: Protocol, rehearsal: Rehearsal) -> None:
    """Refuse a protocol that lets a pair of agents depend on another pair that it never hears."""
    states = _rehearse(protocol, rehearsal, _ROUNDS, variant=0)
    varied_states = _rehearse(protocol, rehearsal, _ROUNDS, variant=1)
    for state, varied in zip(states, varied_states, strict=True):
        for name, entry in state.items():
            if not np.isfinite(entry).all():
                raise MabnetError(f"protocol {protocol.name!r} put NaN or inf in {name!r}")
            if not np.array_equal(entry[_SECOND_PAIR], varied[name][_SECOND_PAIR]):
                raise MabnetError(
                    f"protocol {protocol.name!r} lets {name!r} depend on agents that are not "
                    "neighbours; work row by row, hear others through the inbox, and draw "
                    "random numbers from own.uniform()"
                )
        if protocol.sends_to:
            read_recipients(protocol, state[protocol.sends_to])


def _rehearse(protocol: Protocol, rehearsal: Rehearsal, rounds: int, variant: int) -> list[State]:
    """Run a protocol for two separate pairs on made-up pulls, and return its state in each round.

    `variant` changes the pulls and draws of the first pair, and nothing of the second.
    """
    protocol = copy.deepcopy(protocol)
    seeds = np.array([10 * variant, 1, 10 * variant + 2, 3], np.uint64)
    luck = [np.random.default_rng(seed) for seed in seeds]
    history = History.blank(_ROWS, rehearsal.n_arms)
    history.counts[:] = 1
    history.sample_means[:] = _draw(luck, rehearsal.n_arms)
    facts = made_up_facts(
        protocol.knows, _ROWS, rehearsal.n_agents, rehearsal.n_arms, rehearsal.horizon
    )
    own = Own(history, Streams(seeds), facts, rehearsal.reward_sd)

    state = copy_state(protocol, protocol.start(own), _ROWS)
    states = [copy.deepcopy(state)]
    if not rounds:
        return states

    sends = tuple(protocol.sends)
    last_heard = None
    if protocol.remembers:
        widths = {name: state[name].shape[1] for name in protocol.remembers}
        last_heard = LastHeard(sends, widths, _ROWS, np.ones(_ROWS, bool))
        last_heard.live = _TWO_PAIRS
    for _ in range(rounds):
        message = tuple(with_room(state[name]) for name in sends)
        if last_heard:
            keep_messages(last_heard.arrays, _TWO_PAIRS, message)
        pools = dict(zip(sends, message, strict=True))
        inbox = Inbox(_TWO_PAIRS, pools, 0, rehearsal.slots, last_heard)
        _make_up_a_pull(history, luck)
        own.round += 1
        state = copy_state(protocol, protocol.update(state, own, inbox), _ROWS)
        _require_same_shapes(protocol, states[0], state)
        states.append(copy.deepcopy(state))
    return states


def _draw(luck: Sequence[np.random.Generator], columns: int = 1) -> np.ndarray:
    """Uniform draws from each row's own generator. Unlike `Streams`, that needs no compiling."""
    return np.array([generator.random(columns) for generator in luck])


def _make_up_a_pull(history: History, luck: Sequence[np.random.Generator]) -> None:
    n_arms = history.counts.shape[1]
    arms = (_draw(luck) * n_arms).astype(int)
    history.last_arm[:] = arms == np.arange(n_arms)
    history.last_reward[:] = _draw(luck)
    history.counts[:] += history.last_arm
    surprise = history.last_reward - history.sample_means
    history.mean_change[:] = history.last_arm * surprise / history.counts
    history.sample_means[:] += history.mean_change


def _require_same_shapes(protocol: Protocol, started: State, updated: State) -> None:
    for name in started | updated:
        is_in_both = name in started and name in updated
        if not is_in_both or started[name].shape != updated[name].shape:
            raise MabnetError(
                f"protocol {protocol.name!r} must return the same entries and shapes from "
                f"update() as from start(), but {name!r} differs"
            )
