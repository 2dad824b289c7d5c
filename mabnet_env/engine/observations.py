"""One round's observations, as fresh float32 arrays."""

import itertools
from collections.abc import Iterable, Mapping
from functools import lru_cache, partial

import numpy as np

from mabnet_env.core.errors import OrderError
from mabnet_env.core.lazy_dict import LazyDict
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.keys import NEIGHBOR_KEYS, OWN_KEYS, REWARD_SD
from mabnet_env.engine.scenario import Scenario
from mabnet_env.engine.splitting import splitter_for
from mabnet_env.protocols.inbox import arrays_of
from mabnet_env.protocols.wiring import Wiring, fill_slots

Arrays = dict[str, np.ndarray]

FLOAT32 = np.dtype(np.float32)  # Made once, since keys are copied several times a round.
# Checking the memory for less than these would only slow a round.
_MOST_UNCHECKED_NUMBERS = 2**18
_MOST_UNCHECKED_BYTES = 2**20
_QUICK_BYTES = 4096  # An agent's slots up to this size cost less to fill than to defer.


def observation_keys(scenario: Scenario) -> tuple[str, ...]:
    """The keys that an observation has in this scenario."""
    neighbor_keys = NEIGHBOR_KEYS if scenario.message_size else ()
    gaussian_keys = (REWARD_SD,) if scenario.arms.sd else ()
    return (*OWN_KEYS, *scenario.shows, *gaussian_keys, *neighbor_keys)


class Observations:
    """Builds what the agents observe after the round just played, in the form that a caller needs.

    Args:
        rows: The rows to build it for. The default is all of them.
    """

    def __init__(self, engine: Engine, rows: np.ndarray | None = None) -> None:
        self._engine = engine
        self._scenario = engine.scenario
        self._rows = rows
        self._round = engine.round
        self._inbox = engine.inbox
        self._joined: tuple[Wiring, np.ndarray] | None = None

    def whole(self) -> Arrays:
        """Every key, with a leading axis of rows."""
        return self.without_neighbors() | self._padded_slots()

    def lazily(self) -> Arrays:
        """The same as `whole`, but each key is built when it is first read."""
        padded: Arrays = {}

        def build(key: str) -> np.ndarray:
            if key not in NEIGHBOR_KEYS:
                self._require_current(key)
                return self._copy(key)
            if not padded:
                padded.update(self._padded_slots())
            return padded[key]

        return LazyDict(observation_keys(self._scenario), build)

    def only(self, keys: Iterable[str]) -> Arrays:
        """Just these keys, none of which has a slot per neighbour."""
        self._require_current("counts")
        if self._rows is None:  # The usual case, without a call for each key.
            visible = self._engine.visible
            return {key: visible[key].astype(FLOAT32, "C") for key in keys}
        return {key: self._copy(key) for key in keys}

    def without_neighbors(self) -> Arrays:
        """Every key but those with a slot per neighbour."""
        return self.only(self._engine.visible)

    def by_agent(self, defer_large: bool = False) -> list[Arrays]:
        """A dict for each row. With `defer_large`, many slots are filled only if they are read."""
        scenario = self._scenario
        if defer_large and scenario.padded_bytes(rows=1) > _QUICK_BYTES:
            if scenario.max_latency and self._inbox is not None:
                self._joined_messages()  # Now, before later rounds overwrite them.
            return list(map(self._deferred, _split(self.without_neighbors()), self._chosen_rows()))
        if scenario.settings["pad_neighbors"] or not scenario.message_size:
            return _split(self.whole())

        observations = _split(self.without_neighbors())
        first_slots = self.slots()
        heard = self.heard(first_slots)
        ranges = itertools.pairwise(first_slots.tolist())
        for observation, (start, end) in zip(observations, ranges, strict=True):
            for key, values in heard.items():
                observation[key] = values[start:end]
        return observations

    def slots(self) -> np.ndarray:
        """(rows + 1,) where each row's neighbour slots begin, if they follow one another."""
        rows = self._chosen_rows()
        if self._scenario.settings["pad_neighbors"]:
            return _equal_slots(len(rows), self._scenario.graph.slots).copy()
        return np.concatenate([[0], np.cumsum(self._engine.post.links.heard[rows])])

    def heard(self, first_slots: np.ndarray) -> Arrays:
        """The keys with a slot per neighbour, with all rows' slots along one axis.

        Args:
            first_slots: (rows + 1,) where each row's slots begin, as `slots` returns it.
        """
        return _as_keys(*self._fill(first_slots, self._chosen_rows()))

    def _fill(self, first_slots: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The message and the weight in each slot of these rows. An empty slot has zeros."""
        n_slots = int(first_slots[-1])
        message_size = self._scenario.message_size
        if n_slots * message_size > _MOST_UNCHECKED_NUMBERS:
            self._scenario.require_slots_fit(n_slots)
        messages = np.zeros((n_slots, message_size), np.float32)
        weights = np.zeros(n_slots, np.float32)
        if self._inbox is not None:
            wiring, pool = self._joined_messages()
            fill_slots(wiring, pool, rows, first_slots, messages, weights)
        return messages, weights

    def _joined_messages(self) -> tuple[Wiring, np.ndarray]:
        """A wiring, and its pool of whole messages, in which the entries lie side by side."""
        if self._joined is not None:
            return self._joined
        assert self._inbox is not None
        wiring, _, pools = arrays_of(self._inbox)
        entries = list(pools.values())
        if self._scenario.max_latency:
            # The pools hold many rounds, so only the messages that arrived are taken from them.
            self._require_current("messages")
            arcs = len(wiring.senders)
            if arcs * self._scenario.message_size > _MOST_UNCHECKED_NUMBERS:
                self._scenario.require_slots_fit(2 * arcs)  # They are float64, so count twice.
            entries = [pool.take(wiring.senders, 0) for pool in entries]
            wiring = wiring._replace(senders=np.arange(arcs, dtype=np.uint32))
        self._joined = (wiring, np.concatenate(entries, axis=1))
        return self._joined

    def _chosen_rows(self) -> np.ndarray:
        return self._engine.all_rows if self._rows is None else self._rows

    def _require_current(self, key: str) -> None:
        if self._engine.round != self._round:
            raise OrderError(
                f"{key!r} was first read after its round had passed; to keep observations, keep "
                "dict(observations) or the arrays that you need"
            )

    def _copy(self, key: str) -> np.ndarray:
        values = self._engine.visible[key]
        if self._rows is not None:
            values = values.take(self._rows, 0)
        return values.astype(FLOAT32, "C")

    def _padded_slots(self) -> Arrays:
        """The keys with a slot per neighbour, as (rows, slots, ...) with equal slots for all."""
        scenario = self._scenario
        if not scenario.message_size:
            return {}
        rows = self._chosen_rows()
        if scenario.padded_bytes(len(rows)) > _MOST_UNCHECKED_BYTES:
            way_out = "read messages in act(), with pad_neighbors=False"
            scenario.require_padding_fits(len(rows), way_out)
        slots = scenario.graph.slots
        messages, weights = self._fill(_equal_slots(len(rows), slots), rows)
        messages = messages.reshape(len(rows), slots, scenario.message_size)
        return _as_keys(messages, weights.reshape(len(rows), slots))

    def _deferred(self, own_keys: Arrays, row: int) -> Arrays:
        """One row's observation, whose neighbour slots are filled when they are first read."""
        observation = LazyDict(observation_keys(self._scenario), partial(self._heard_by, row))
        observation.update(own_keys)
        return observation

    def _heard_by(self, row: int, key: str) -> np.ndarray:
        if self._scenario.settings["pad_neighbors"]:
            slots = self._scenario.graph.slots
        else:
            slots = self._engine.post.links.heard[row]
        return _as_keys(*self._fill(np.array([0, slots]), np.array([row])))[key]


@lru_cache(maxsize=1)  # An environment asks for the same in every round.
def _equal_slots(rows: int, slots: int) -> np.ndarray:
    """(rows + 1,) where each row's slots begin, if all rows have this many."""
    return slots * np.arange(rows + 1)


def _as_keys(messages: np.ndarray, weights: np.ndarray) -> Arrays:
    return {"messages": messages, "neighbor_mask": np.sign(weights), "neighbor_weights": weights}


def _split(arrays: Mapping[str, np.ndarray]) -> list[Arrays]:
    """A dict for each row, from a dict of arrays with a leading axis of rows."""
    split = splitter_for(tuple(arrays))
    rows = range(len(arrays["counts"]))
    return list(split(rows, arrays.values()).values())
