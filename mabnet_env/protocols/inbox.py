"""The messages of one round, which an agent can read only from its live neighbours."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from mabnet_env.core.errors import MabnetError, show, unknown
from mabnet_env.core.kernels import kernel
from mabnet_env.core.lanes import (
    WIDTH,
    add,
    empty_with_room,
    load,
    maximum,
    scale,
    store,
    with_room,
)


class Wiring(NamedTuple):
    """The links of one round. Row i's arcs are `offsets[i]:offsets[i + 1]`.

    An arc that is down keeps its place, so that slots stay put. It has weight 0 and points back
    at its receiver, which lets the kernels run without a test for it.
    """

    offsets: np.ndarray
    senders: np.ndarray
    weights: np.ndarray
    own_weights: np.ndarray


class Inbox:
    """Each method takes the name of a sent entry and returns a new array, one row per agent."""

    def __init__(self, wiring: Wiring, sent: Mapping[str, np.ndarray]) -> None:
        self._wiring = wiring
        # Copies, so that nothing a protocol or policy does later changes what was sent.
        self._sent = {name: with_room(values) for name, values in sent.items()}

    def mix(self, name: str) -> np.ndarray:
        """The weighted average over the agent and its neighbours."""
        return _reduce(_weighted_sum, self._wiring, self._entry(name))

    def max(self, name: str) -> np.ndarray:
        """The element-wise maximum over the agent and its neighbours."""
        return _reduce(_maximum, self._wiring, self._entry(name))

    def min(self, name: str) -> np.ndarray:
        """The element-wise minimum over the agent and its neighbours."""
        return -_reduce(_maximum, self._wiring, with_room(-self._entry(name)))

    def sum(
        self, name: str, decode: Callable[[np.ndarray], np.ndarray] | None = None
    ) -> np.ndarray:
        """The sum over the neighbours alone, after `decode` has mapped each message, row by row."""
        offsets, senders, weights, own_weights = self._wiring
        values = self._entry(name)
        if decode:
            decoded = as_numbers(decode(values.copy()), "what decode returns")
            if decoded.ndim != 2 or len(decoded) != len(own_weights):
                raise MabnetError(f"decode must return a row for each row, not {decoded.shape}")
            values = with_room(decoded)
        ones = Wiring(offsets, senders, np.sign(weights), 0 * own_weights)
        return _reduce(_weighted_sum, ones, values)

    def _entry(self, name: str) -> np.ndarray:
        if name not in self._sent:
            raise unknown("message entry", name, self._sent, "list it in the protocol's `sends`")
        return self._sent[name]


def as_numbers(values: object, what: str) -> np.ndarray:
    """A float64 copy of what a protocol made."""
    try:
        return np.array(values, np.float64, order="C")
    except (TypeError, ValueError):
        raise MabnetError(f"{what} must be an array of numbers, not {show(values)}") from None


def opened(inbox: Inbox) -> tuple[Wiring, dict[str, np.ndarray]]:
    """The round's links and all that was sent, for the engine and its compiled protocol."""
    return inbox._wiring, inbox._sent


def _reduce(loop: Callable[..., None], wiring: Wiring, values: np.ndarray) -> np.ndarray:
    result = empty_with_room(*values.shape)
    loop(*wiring, values, result)
    return result


@kernel
def _weighted_sum(
    offsets: np.ndarray,
    senders: np.ndarray,
    weights: np.ndarray,
    own_weights: np.ndarray,
    values: np.ndarray,
    result: np.ndarray,
) -> None:
    width = values.shape[1]
    for row in range(len(own_weights)):
        for column in range(0, width, WIDTH):
            total = scale(own_weights[row], load(values, row * width + column))
            for arc in range(offsets[row], offsets[row + 1]):
                total = add(total, scale(weights[arc], load(values, senders[arc] * width + column)))
            store(result, row * width + column, total)


@kernel
def _maximum(
    offsets: np.ndarray,
    senders: np.ndarray,
    weights: np.ndarray,
    own_weights: np.ndarray,
    values: np.ndarray,
    result: np.ndarray,
) -> None:
    width = values.shape[1]
    for row in range(len(own_weights)):
        for column in range(0, width, WIDTH):
            largest = load(values, row * width + column)
            for arc in range(offsets[row], offsets[row + 1]):
                largest = maximum(largest, load(values, senders[arc] * width + column))
            store(result, row * width + column, largest)
