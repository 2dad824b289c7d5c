"""Observations of a batch, each key built as a fresh float32 array when it is first read."""

from collections.abc import Iterator, Mapping, MutableMapping

import numpy as np

from mabnet_env.core.errors import OrderError
from mabnet_env.core.kernels import kernel
from mabnet_env.engine.batch import Engine
from mabnet_env.engine.protocol_checks import NEIGHBOR_KEYS, OWN_KEYS
from mabnet_env.engine.scenario import Scenario
from mabnet_env.protocols.inbox import opened

_FLOAT32 = np.dtype(np.float32)  # Made once: keys are copied several times a round.


def observation_keys(scenario: Scenario) -> tuple[str, ...]:
    heard = NEIGHBOR_KEYS if scenario.message_size else ()
    return (*OWN_KEYS, *scenario.shows, *heard)


class Observations(Mapping[str, np.ndarray]):
    """One round's observations with a leading axis of rows: all rows, or the chosen ones."""

    def __init__(self, engine: Engine, rows: np.ndarray | None = None) -> None:
        self._engine, self._rows = engine, rows
        self._round, self._inbox = engine.round, engine.inbox
        self._built: dict[str, np.ndarray] = {}
        self._sent: np.ndarray | None = None

    def __getitem__(self, key: str) -> np.ndarray:
        if key not in self._built:
            if key in self._engine.visible:
                self._built[key] = self._copy(key)
            elif key in NEIGHBOR_KEYS:
                self._built.update(self._padded())
        return self._built[key]

    def __iter__(self) -> Iterator[str]:
        return iter(observation_keys(self._engine.scenario))

    def __len__(self) -> int:
        return len(observation_keys(self._engine.scenario))

    def __contains__(self, key: object) -> bool:
        return key in observation_keys(self._engine.scenario)

    def without_neighbors(self) -> dict[str, np.ndarray]:
        """Every key but those with a slot per neighbour."""
        return {key: self._copy(key) for key in self._engine.visible}

    def whole(self) -> dict[str, np.ndarray]:
        return self.without_neighbors() | self._padded()

    def neighbors_of(self, row: int) -> dict[str, np.ndarray]:
        """The keys with a slot per neighbour, for one row of the engine."""
        scenario = self._engine.scenario
        if not scenario.message_size:
            return {}
        slots = scenario.graph.slots if scenario.pad_neighbors else self._engine.links.heard[row]
        return {key: array[0] for key, array in self._slots(np.array([row]), slots).items()}

    def _copy(self, key: str) -> np.ndarray:
        if self._engine.round != self._round:
            raise OrderError(
                f"{key!r} was first read after its round had passed; to keep observations, keep "
                "dict(observations) or the arrays that you need"
            )
        values = self._engine.visible[key]
        if self._rows is not None:
            values = values.take(self._rows, 0)
        return values.astype(_FLOAT32, "C")

    def _padded(self) -> dict[str, np.ndarray]:
        scenario = self._engine.scenario
        if not scenario.message_size:
            return {}
        rows = np.arange(self._engine.rows) if self._rows is None else self._rows
        if scenario.padded_bytes(len(rows)) > 2**20:
            way_out = "read messages in act(), with pad_neighbors=False"
            scenario.require_padding_fits(len(rows), way_out)
        return self._slots(rows, scenario.graph.slots)

    def _slots(self, rows: np.ndarray, slots: int) -> dict[str, np.ndarray]:
        messages = np.zeros((len(rows), slots, self._engine.scenario.message_size), np.float32)
        mask = np.zeros((len(rows), slots), np.float32)
        weights = np.zeros((len(rows), slots), np.float32)
        if self._inbox is not None:
            wiring, parts = opened(self._inbox)
            if self._sent is None:
                self._sent = np.concatenate(list(parts.values()), axis=1)
            _fill_slots(rows, *wiring[:3], self._sent, messages, mask, weights)
        return {"messages": messages, "neighbor_mask": mask, "neighbor_weights": weights}


class AgentObservation(MutableMapping[str, np.ndarray]):
    """One agent's observation in the benchmark. Its messages are built only if it reads them."""

    __slots__ = ("_batch", "_own", "_row", "_whole")

    def __init__(self, batch: Observations, own: dict[str, np.ndarray], row: int) -> None:
        self._batch, self._own, self._row = batch, own, row
        self._whole: dict[str, np.ndarray] | None = None

    def __getitem__(self, key: str) -> np.ndarray:
        if self._whole is None and key in self._own:
            return self._own[key][self._row]
        return self._as_dict()[key]

    def __setitem__(self, key: str, value: np.ndarray) -> None:
        self._as_dict()[key] = value

    def __delitem__(self, key: str) -> None:
        del self._as_dict()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._as_dict())

    def __len__(self) -> int:
        return len(self._as_dict())

    def copy(self) -> dict[str, np.ndarray]:
        return self._as_dict().copy()

    def __reduce__(self) -> tuple[type, tuple[dict[str, np.ndarray]]]:
        return dict, (self._as_dict(),)  # Copying an observation must not copy the engine.

    def __repr__(self) -> str:
        return repr(self._as_dict())

    def _as_dict(self) -> dict[str, np.ndarray]:
        if self._whole is None:
            own = {key: values[self._row] for key, values in self._own.items()}
            self._whole = own | self._batch.neighbors_of(self._row)
        return self._whole


@kernel
def _fill_slots(
    rows: np.ndarray,
    offsets: np.ndarray,
    senders: np.ndarray,
    weights: np.ndarray,
    sent: np.ndarray,
    messages: np.ndarray,
    mask: np.ndarray,
    slot_weights: np.ndarray,
) -> None:
    for index, row in enumerate(rows):
        for slot, arc in enumerate(range(offsets[row], offsets[row + 1])):
            if weights[arc] > 0:
                mask[index, slot], slot_weights[index, slot] = 1.0, weights[arc]
                for column in range(sent.shape[1]):
                    messages[index, slot, column] = sent[senders[arc], column]
