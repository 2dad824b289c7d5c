"""How the compiled loop shows a policy what a round has changed.

The policy reads its observations from `PolicyCall.values`. These kernels write there the same
numbers that `Observations` builds in Python.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mabnet_env.core.kernels import helper, kernel
from mabnet_env.core.lanes import WIDTH, copy_cells, load, store
from mabnet_env.engine.keys import NEIGHBOR_KEYS
from mabnet_env.engine.policy_call import PolicyCall
from mabnet_env.protocols.own import History
from mabnet_env.protocols.wiring import Entries, Received, Wiring

_HISTORY_KEYS = ("counts", "sample_means", "last_arm", "last_reward")
_UNREAD = -1  # In place of the start of a key that the policy does not read.


class KeyPlaces(NamedTuple):
    """Where a policy reads the keys that change from round to round, but for the neighbour slots.

    Attributes:
        starts, widths: For each of the history's keys, then each entry of the protocol's state,
            where it starts in `PolicyCall.values`, and its width.
        start_of_round: Where the key "round" starts.
    """

    starts: np.ndarray
    widths: np.ndarray
    start_of_round: int


class Slots(NamedTuple):
    """A policy's neighbour slots, as views of `PolicyCall.values`. A key is empty if it is unread.

    Attributes:
        first: (rows + 1,) where each row's slots begin.
        entry_widths: The width of each entry of a message.
        messages: (slots, message size).
        mask, weights: (slots,).
    """

    first: np.ndarray
    entry_widths: np.ndarray
    messages: np.ndarray
    mask: np.ndarray
    weights: np.ndarray


def find_keys(call: PolicyCall, keys: Sequence[str], entries: Sequence[str]) -> KeyPlaces:
    """The places in a call that holds these keys. `entries` are those of the protocol's state."""
    places = dict(zip(keys, call.layout.tolist(), strict=True))
    moving = [places.get(key, (_UNREAD, 0)) for key in (*_HISTORY_KEYS, *entries)]
    starts, widths = zip(*moving, strict=True)
    start_of_round, _ = places.get("round", (_UNREAD, 0))
    return KeyPlaces(np.array(starts), np.array(widths), start_of_round)


def find_slots(call: PolicyCall, keys: Sequence[str], entry_widths: Sequence[int]) -> Slots | None:
    """The slots in a call that holds these keys, or None if the policy reads no slots."""
    if set(keys).isdisjoint(NEIGHBOR_KEYS):
        return None
    places = dict(zip(keys, call.layout.tolist(), strict=True))

    def part_of(key: str) -> np.ndarray:
        start, width = places.get(key, (0, 0))
        return call.values[start : start + width * call.slots[-1]]

    return Slots(
        first=call.slots,
        entry_widths=np.array(entry_widths),
        messages=part_of("messages").reshape(-1, sum(entry_widths)),
        mask=part_of("neighbor_mask"),
        weights=part_of("neighbor_weights"),
    )


@helper
def show_keys(
    places: KeyPlaces, values: np.ndarray, t: int, history: History, state: Entries
) -> None:
    """Copy the history, the protocol's state and the round to where the policy reads them."""
    own = (history.counts, history.sample_means, history.last_arm, history.last_reward)
    for index, source in enumerate(own + state):
        start = places.starts[index]
        if start != _UNREAD:
            _copy_without_padding(source, places.widths[index], values[start:])
    if places.start_of_round != _UNREAD:
        rounds = values[places.start_of_round :]
        for row in range(len(history.counts)):
            rounds[row] = t


@kernel
def _copy_without_padding(source: np.ndarray, width: int, target: np.ndarray) -> None:
    """Copy the first `width` columns of each row to the start of a flat array."""
    rows, padded_width = source.shape
    if width == padded_width:
        copy_cells(source, target)
        return
    for row in range(rows):
        # A whole vector spills into the next rows, which then overwrite it. The last have no room.
        has_room = (row + 1) * width + WIDTH <= rows * width
        if has_room:
            for column in range(0, width, WIDTH):
                store(target, row * width + column, load(source, row * padded_width + column))
        else:
            for column in range(width):
                target[row * width + column] = source[row, column]


@helper
def show_slots(slots: Slots | None, received: Received) -> None:
    """Fill the neighbour slots with what was received."""
    if slots is not None:
        _blank_and_weigh(slots, received.wiring)
        if len(slots.messages):
            first_column = 0
            for index, pool in enumerate(received.pools):
                width = slots.entry_widths[index]
                _copy_entry(slots, received.wiring, pool, first_column, width)
                first_column += width


@kernel
def _blank_and_weigh(slots: Slots, wiring: Wiring) -> None:
    """Blank every slot, as a policy may have written to any. Then write the mask and weights."""
    for cell in range(slots.messages.size):
        slots.messages.flat[cell] = 0.0
    for slot in range(len(slots.mask)):
        slots.mask[slot] = 0.0
    for slot in range(len(slots.weights)):
        slots.weights[slot] = 0.0

    for row in range(len(wiring.own_weights)):
        at = np.uint64(slots.first[row])  # Unsigned, so numba need not test for a negative one.
        arc = wiring.offsets[row]
        end = wiring.offsets[row + 1]
        while arc < end:  # LLVM would unroll a `for`, which costs more than it saves.
            weight = wiring.weights[arc]
            if len(slots.mask):
                slots.mask[at] = weight > 0
            if len(slots.weights):
                slots.weights[at] = weight
            at += np.uint64(1)
            arc += np.uint64(1)


@kernel
def _copy_entry(
    slots: Slots, wiring: Wiring, pool: np.ndarray, first_column: int, width: int
) -> None:
    """Copy one entry of each message that arrived to its columns of that message's slot."""
    for row in range(len(wiring.own_weights)):
        slot = np.uint64(slots.first[row])
        for arc in range(wiring.offsets[row], wiring.offsets[row + 1]):
            if wiring.weights[arc] > 0:
                sender = wiring.senders[arc]
                column = np.uint64(0)
                while column < np.uint64(width):
                    slots.messages[slot, np.uint64(first_column) + column] = pool[sender, column]
                    column += np.uint64(1)
            slot += np.uint64(1)
