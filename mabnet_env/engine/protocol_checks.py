"""Checks that a protocol keeps its side of the interface, made before and while it runs."""

import copy
import traceback
from collections.abc import Mapping

import numpy as np

from mabnet_env.core.errors import MabnetError, PolicyError, TooLarge, show, unknown, warn
from mabnet_env.core.lanes import with_room
from mabnet_env.core.ownership import is_mabnet_file, own_line
from mabnet_env.core.streams import Streams
from mabnet_env.engine.facts import made_up
from mabnet_env.protocols import PROTOCOLS, Protocol
from mabnet_env.protocols.base import State
from mabnet_env.protocols.inbox import Inbox, as_numbers
from mabnet_env.protocols.last_heard import LastHeard
from mabnet_env.protocols.own import FACTS, History, Own
from mabnet_env.protocols.wiring import Wiring

ARM_KEYS = ("counts", "sample_means", "last_arm")
NUMBER_KEYS = ("last_reward", "round", "active", "degree", "directed")
OWN_KEYS = (*ARM_KEYS, *NUMBER_KEYS)
NEIGHBOR_KEYS = ("messages", "neighbor_mask", "neighbor_weights")

# Two pairs that never hear each other, interleaved: rows 0 and 2, and rows 1 and 3.
_TWO_PAIRS = Wiring(
    np.arange(5, dtype=np.uint64), np.array([2, 3, 0, 1], np.uint32), *np.full((2, 4), 0.5)
)


def is_built_in(protocol: Protocol) -> bool:
    """Whether it is a shipped protocol, with no part of the interface replaced."""
    interface = {"start", "update", "sends", "shows", "sends_to", "remembers"}
    replaced = interface & vars(protocol).keys()
    return type(protocol) in PROTOCOLS.values() and not replaced


def is_shipped(protocol: Protocol) -> bool:
    """Whether it is a built-in protocol, or the one that a built-in policy brings."""
    return is_built_in(protocol) or type(protocol).__module__.startswith("policies.")


def adopt(protocol: Protocol, state: State, rows: int) -> State:
    """A protocol's state as float64 arrays that share nothing with those it holds."""
    if not isinstance(state, dict):
        raise MabnetError(f"protocol {protocol.name!r} must return a dict, not {show(state)}")
    adopted = {}
    for name, entry in state.items():
        values = adopted[name] = as_numbers(entry, f"{name!r} of protocol {protocol.name!r}")
        if values.ndim != 2 or len(values) != rows or not values.size:
            raise MabnetError(
                f"protocol {protocol.name!r} gave {name!r} the shape {values.shape}; every entry "
                f"must be (rows, width), here with {rows} rows"
            )
    return adopted


def require_widths(protocol: Protocol, state: State, widths: Mapping[str, int], t: int) -> None:
    """Spaces and kernels are sized by the rehearsal, so a later change must not reach them."""
    for name, width in widths.items():
        if name not in state or state[name].shape[1] != width:
            found = f"has width {state[name].shape[1]}" if name in state else "is missing"
            raise MabnetError(
                f"in round {t}, {name!r} of protocol {protocol.name!r} {found}, where start() "
                f"first gave it width {width}; an entry keeps its shape, so allow its full width "
                "from the start"
            )


def read_addresses(protocol: Protocol, entry: np.ndarray) -> np.ndarray:
    """The `sends_to` entry as a vector."""
    addresses = entry[:, 0].copy()
    valid = (addresses >= Protocol.NOBODY) & (addresses == np.floor(addresses))
    if not valid.all():
        raise MabnetError(
            f"protocol {protocol.name!r} sends to {addresses[valid.argmin()]:g}; its entry "
            f"{protocol.sends_to!r} must hold EVERYONE, NOBODY or a neighbour's slot, from 0"
        )
    return addresses


def check_protocol(protocol: Protocol, n_arms: int, n_agents: int, slots: int) -> dict[str, int]:
    """Rehearse a protocol on made-up pulls, and return the width of each entry of its state.

    Raises:
        PolicyError: The protocol has a mistake in it.
        MabnetError: Its own code raised one, which is how a protocol declines a scenario.
    """
    try:
        widths = measure_protocol(protocol, n_arms, n_agents)
        if not is_built_in(protocol):
            _check_for_leaks(protocol, n_arms, n_agents, slots)
    except MabnetError as error:
        raised_in = traceback.extract_tb(error.__traceback__)[-1].filename
        if isinstance(error, TooLarge) or not is_mabnet_file(raised_in):
            raise
        raise PolicyError(_naming(protocol, error)) from None
    for fact in protocol.knows:
        if fact not in FACTS:
            mistake = unknown("fact", fact, FACTS)
            warn(f"protocol {protocol.name!r} lists in `knows` an {mistake}")
    return widths


def _naming(protocol: Protocol, error: MabnetError) -> str:
    """The error's message, with the protocol's name and the line of its code that led to it."""
    message = str(error)
    if repr(protocol.name) not in message:
        message = f"protocol {protocol.name!r}: {message}"
    line = own_line(traceback.extract_tb(error.__traceback__))
    return f"{message}\nIt was at {line}" if line else message


def measure_protocol(protocol: Protocol, n_arms: int, n_agents: int = 4) -> dict[str, int]:
    """The width of each state entry, after a check of what the protocol declares."""
    for listing in ("sends", "shows", "remembers", "knows"):
        if isinstance(getattr(protocol, listing), str | bool):
            raise MabnetError(f"protocol {protocol.name!r}: {listing} must be a tuple of names")
    if not isinstance(protocol.sends_to, str | None):
        raise MabnetError(f"protocol {protocol.name!r}: sends_to must name one entry of its state")
    (state,) = _rehearse(protocol, n_arms, n_agents, 1, rounds=0, variant=0)
    widths = {name: values.shape[1] for name, values in state.items()}
    for name in (*protocol.sends, *protocol.shows, *filter(None, [protocol.sends_to])):
        if name not in widths:
            raise MabnetError(f"protocol {protocol.name!r} lists {name!r}, which start() omits")
    if protocol.sends_to and widths[protocol.sends_to] != 1:
        raise MabnetError(f"{protocol.sends_to!r} of protocol {protocol.name!r} must be (rows, 1)")
    for name in set(protocol.remembers) - set(protocol.sends):
        raise MabnetError(f"protocol {protocol.name!r} remembers {name!r}, which it does not send")
    for name in set(protocol.shows) & {*OWN_KEYS, *NEIGHBOR_KEYS}:
        raise MabnetError(f"protocol {protocol.name!r} shows {name!r}, a key already in use")
    return widths


def _check_for_leaks(protocol: Protocol, n_arms: int, n_agents: int, slots: int) -> None:
    """Try whether a user's protocol lets a pair of agents depend on another that it never hears."""
    tries = (_rehearse(protocol, n_arms, n_agents, slots, 4, variant) for variant in (0, 1))
    for first, second in zip(*tries, strict=True):
        for name in first:
            if not np.isfinite(first[name]).all():
                raise MabnetError(f"protocol {protocol.name!r} put NaN or inf in {name!r}")
            if not np.array_equal(first[name][1::2], second[name][1::2]):
                raise MabnetError(
                    f"protocol {protocol.name!r} lets {name!r} depend on agents that are not "
                    "neighbours; work row by row, hear others through the inbox, and draw "
                    "random numbers from own.uniform()"
                )
        if protocol.sends_to:
            read_addresses(protocol, first[protocol.sends_to])


def _rehearse(
    protocol: Protocol, n_arms: int, n_agents: int, slots: int, rounds: int, variant: int
) -> list[State]:
    """The states of two separate pairs on made-up pulls. `variant` changes one pair's only."""
    protocol = copy.deepcopy(protocol)
    seeds = np.array([10 * variant, 1, 10 * variant + 2, 3], np.uint64)
    luck, history = Streams(seeds + np.uint64(100)), History.blank(4, n_arms)
    own = Own(history, Streams(seeds), made_up(protocol.knows, n_agents, n_arms))
    history.counts[:] = 1
    history.sample_means[:] = luck.uniform(n_arms)
    state = adopt(protocol, protocol.start(own), 4)
    shapes = {name: values.shape for name, values in state.items()}
    states = [copy.deepcopy(state)]
    kept = {name: shapes[name][1] for name in protocol.remembers if name in shapes}
    memory = LastHeard(kept, np.ones(4, bool)) if kept else None
    for _ in range(rounds):
        pools = {name: with_room(state[name]) for name in protocol.sends if name in state}
        if memory:
            memory.note(_TWO_PAIRS, _TWO_PAIRS, pools)
        inbox = Inbox(_TWO_PAIRS, pools, 0, slots, memory)
        history.last_arm[:] = (luck.uniform() * n_arms).astype(int) == np.arange(n_arms)
        history.last_reward[:] = luck.uniform()
        history.counts[:] += history.last_arm
        surprise = history.last_reward - history.sample_means
        history.mean_change[:] = history.last_arm * surprise / history.counts
        history.sample_means[:] += history.mean_change
        own.round += 1
        state = adopt(protocol, protocol.update(state, own, inbox), 4)
        if changed := shapes.items() ^ {name: each.shape for name, each in state.items()}.items():
            raise MabnetError(
                f"protocol {protocol.name!r} must return the same entries and shapes from "
                f"update() as from start(), but {next(iter(changed))[0]!r} differs"
            )
        states.append(copy.deepcopy(state))
    return states
