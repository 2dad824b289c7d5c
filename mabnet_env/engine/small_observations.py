"""A quicker way to every agent's observation, for an environment that steps a small network."""

import numpy as np

from mabnet_env.engine.engine import Engine
from mabnet_env.engine.observations import FLOAT32, Arrays, observation_keys
from mabnet_env.engine.scenario import Scenario
from mabnet_env.engine.splitting import splitter_for
from mabnet_env.protocols.inbox import arrays_of
from mabnet_env.protocols.wiring import Wiring

# Empty slots are written here like any other, so in a larger network `Observations` is quicker.
_MOST_BYTES = 2**17


class SmallObservations:
    """Gives the same dicts as `Observations.by_agent`, round after round of one engine.

    In a small network, calls of Python and NumPy cost more than the numbers that they copy. So
    this works out once which message goes to which slot, and again only when the links change.
    Every array that it returns is still a new one.
    """

    def __init__(self, engine: Engine) -> None:
        scenario = engine.scenario
        self._engine = engine
        self._keys = observation_keys(scenario)

        # An agent's slots follow its arcs. Slots are counted here through all rows.
        links = engine.post.links
        first_arcs = links.offsets[links.receivers].astype(np.int64)
        place_in_row = np.arange(len(links.senders)) - first_arcs
        self._slot_of_arc = scenario.graph.slots * links.receivers.astype(np.int64) + place_in_row

        # The pool holds each agent's whole message, and then a row of zeros for the empty slots.
        self._pool = np.zeros((engine.rows + 1, scenario.message_size), np.float32)
        self._row_of_zeros = engine.rows
        self._places: dict[str, tuple[slice, slice]] = {}  # Of each sent entry, in the pool.
        start = 0
        for name in scenario.sends:
            end = start + scenario.widths[name]
            self._places[name] = np.s_[: engine.rows, start:end]
            start = end

        # Before the first round, all slots are empty.
        shape = (engine.rows, scenario.graph.slots)
        self._wiring: Wiring | None = None
        self._sources = np.full(shape, self._row_of_zeros)  # The pool's row that each slot shows.
        self._weights = np.zeros(shape, np.float32)
        self._mask = np.zeros(shape, np.float32)

    @staticmethod
    def can_serve(scenario: Scenario) -> bool:
        """Whether a run is small, and has padded slots that show messages of the last round."""
        has_padded_slots = scenario.message_size > 0 and scenario.settings["pad_neighbors"]
        is_small = scenario.padded_bytes(scenario.n_agents) <= _MOST_BYTES
        return has_padded_slots and is_small and not scenario.max_latency

    def by_name(self, names: list[str]) -> dict[str, Arrays]:
        """Each row's observation under its name, after the round just played."""
        engine = self._engine
        if engine.inbox is not None:
            wiring, _, entries = arrays_of(engine.inbox)
            if wiring is not self._wiring:  # The engine never changes a wiring that it has shown.
                self._assign_slots(wiring)
            for name, place in self._places.items():
                self._pool[place] = entries[name]

        arrays = [values.astype(FLOAT32, "C") for values in engine.visible.values()]
        messages = self._pool.take(self._sources, 0)
        arrays += (messages, self._mask.copy(), self._weights.copy())
        return splitter_for(self._keys)(names, arrays)

    def _assign_slots(self, wiring: Wiring) -> None:
        """Point the slot of each arc at its sender's message, or at zeros if it brought none."""
        sources = np.where(wiring.weights > 0, wiring.senders, self._row_of_zeros)
        self._sources.put(self._slot_of_arc, sources)
        self._weights.put(self._slot_of_arc, wiring.weights)
        np.sign(self._weights, out=self._mask)
        self._wiring = wiring
