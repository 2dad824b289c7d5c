"""Gives each agent's instance of a policy random draws of its own, from the benchmark's seed.

Copies of a policy would otherwise all make the same draws, or draw from no seed at all. A *source*
is what draws come from: a generator, or a policy that another one holds.
"""

import random
import zlib
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from mabnet_env.core.errors import warn
from mabnet_env.core.streams import Streams, branch
from mabnet_env.policy.generators import is_generator, reseed, state_of
from mabnet_env.policy.holdings import find_held

T = TypeVar("T")

# The attribute in which a compiled policy keeps its memory and generators between direct calls.
KEPT_BETWEEN_CALLS = "_mabnet_calls"


class HasStreams:
    """The part of a `Policy` that seeding reads and sets."""

    _seed: int | None = None
    _streams: Streams | None = None


def split_by_agent(streams: Streams) -> list[Streams]:
    """A copy of each agent's stream, as that agent's own instance of a policy has it."""
    return [Streams(state.copy()) for state in streams.states[:, None]]


def seeded_instances(build: Callable[[Streams], T], streams: Sequence[Streams]) -> list[T]:
    """An instance for each of the streams, with all the sources that it owns seeded from them."""

    def build_bound(own: Streams) -> T:
        return bind_streams(build(own), own)

    first = build_bound(streams[0])
    unseeded = _unseeded_places(first, build_bound, streams[0])
    policies = [first, *map(build_bound, streams[1:])]
    if unseeded:
        for policy, own in zip(policies, streams, strict=True):
            for place, source in find_held(policy, _is_source).items():
                if place in unseeded:
                    _seed_source(source, place, own)
    return policies


def bind_streams(policy: T, streams: Streams, outer: tuple[int, ...] = ()) -> T:
    """Give a policy its streams, and replace the sources that are its own attributes.

    Args:
        outer: The ids of the policies that hold this one, so that a circle of them ends.
    """
    owner = getattr(policy, "__self__", policy)  # A bound method keeps its state in its object.
    attributes = getattr(owner, "__dict__", {})
    _give_streams(owner, streams)
    outer = (*outer, id(owner))
    for index, (name, value) in enumerate(list(attributes.items())):
        if isinstance(value, HasStreams) and id(value) not in outer:
            bind_streams(value, Streams(branch(np.uint64(index + 1), streams.states)), outer)
        elif isinstance(value, np.random.Generator | np.random.RandomState | random.Random):
            bits = np.random.PCG64([generator_seed(owner, streams), index])
            if isinstance(value, random.Random):
                attributes[name] = random.Random(bits.random_raw())
            else:
                attributes[name] = type(value)(bits)
    return policy


def generator_seed(policy: object, streams: Streams) -> int:
    """The seed for a policy's generators, with a warning if several rows would share them."""
    if len(streams.states) > 1:
        warn(shared_by_rows(policy))
    return int(streams.states[0])


def shared_by_rows(policy: object) -> str:
    """The warning for a batch policy that draws from a generator."""
    return (
        f"{type(policy).__name__} shares a generator between the rows of a batch, so results "
        "depend on the batch size; use self.streams(rows).uniform(columns)"
    )


def _unseeded_places(policy: T, build: Callable[[Streams], T], streams: Streams) -> set[str]:
    """Where an instance owns a source that does not yet follow its streams.

    Two more instances show that. A source that follows the streams, as one made from a `seed`
    argument does, is the same in a twin and differs in a stranger. It keeps its draws.
    """
    sources = find_held(policy, _is_source)
    if not sources:
        return set()
    other_streams = Streams(branch(np.uint64(0), streams.states))
    in_stranger = find_held(build(other_streams), _is_source)
    in_twin = find_held(build(Streams(streams.states.copy())), _is_source)
    unseeded = set()
    for place, source in sources.items():
        twin = in_twin.get(place)
        if twin is source:  # All instances share it, so it cannot follow any one of them.
            continue
        state = _state(source)
        is_same_in_twin = state == _state(twin)
        differs_in_stranger = state != _state(in_stranger.get(place))
        if not (is_same_in_twin and differs_in_stranger):
            unseeded.add(place)
    return unseeded


def _is_source(value: Any) -> bool:
    return issubclass(type(value), HasStreams) or is_generator(value)


def _state(source: Any) -> object:
    """Something that is equal for two sources that will make the same draws."""
    if source is None:
        return None
    if not isinstance(source, HasStreams):
        return state_of(source)
    return source._seed if source._streams is None else source._streams.states.tobytes()


def _seed_source(source: Any, place: str, streams: Streams) -> None:
    """Seed a source from the streams and its place, so that no other source changes its draws."""
    states = branch(np.uint64(zlib.crc32(place.encode())), streams.states)
    if isinstance(source, HasStreams):
        _give_streams(source, Streams(states))
    else:
        reseed(source, int(states[0]))


def _give_streams(policy: object, streams: Streams) -> None:
    """Set a policy's streams, and forget all that it has made from earlier ones."""
    attributes = getattr(policy, "__dict__", {})
    if isinstance(policy, HasStreams):
        policy._streams = streams
        attributes.pop("rng", None)
    attributes.pop(KEPT_BETWEEN_CALLS, None)
