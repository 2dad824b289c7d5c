"""The messages of one round, which an agent can read only if they reach it."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from mabnet_env.core.errors import MabnetError, show, unknown
from mabnet_env.core.lanes import empty_with_room, with_room
from mabnet_env.core.limits import MAX_PADDED_BYTES, require_memory
from mabnet_env.protocols.last_heard import LastHeard
from mabnet_env.protocols.wiring import Wiring, extreme, fill_slots, find_top, weighted_sum

Decode = Callable[[np.ndarray], np.ndarray]


class Inbox:
    """What a protocol's `update` is given to read the round's messages with.

    Each method takes the name of a sent entry and returns a new array, with a row for each agent.

    Args:
        wiring, first: As in `Received`.
        pools: The messages of each entry, `with_room`, in arrays that no protocol holds.
        slots: The length of the slot axis in `each` and `heard`.
        last_heard: What the protocol remembers, with this round's messages already in it.
        present: (arcs,) 1 where an arc has a message. By default, where it has a weight.
    """

    def __init__(
        self,
        wiring: Wiring,
        pools: Mapping[str, np.ndarray],
        first: int = 0,
        slots: int = 1,
        last_heard: LastHeard | None = None,
        present: np.ndarray | None = None,
    ) -> None:
        self._wiring = wiring
        self._pools = pools
        self._first = first
        self._slots = slots
        self._last_heard = last_heard
        self._present = present
        self._rows = len(wiring.own_weights)

    def mix(self, name: str) -> np.ndarray:
        """The weighted average over the agent and its neighbours."""
        return self._weighted_sum(self._wiring, self._first, self._pool(name))

    def max(self, name: str) -> np.ndarray:
        """The element-wise maximum over the agent and its neighbours."""
        return self._extreme(self._pool(name), largest=True)

    def min(self, name: str) -> np.ndarray:
        """The element-wise minimum over the agent and its neighbours."""
        return self._extreme(self._pool(name), largest=False)

    def top(self, name: str) -> np.ndarray:
        """One whole message, the agent's or a neighbour's: the largest, compared as tuples are."""
        pool = self._pool(name)
        found = np.empty(self._rows, np.int64)
        find_top(self._wiring, self._first, pool, found)
        return pool.take(found, 0)

    def sum(self, name: str, decode: Decode | None = None) -> np.ndarray:
        """The sum over the neighbours alone, after `decode` has mapped each message, row by row."""
        pool = self._pool(name)
        senders = self._wiring.senders
        first = self._first
        if decode:
            senders, first, pool = self._decoded(pool, decode)
        unweighted = Wiring(self._wiring.offsets, senders, self._marks, np.zeros(self._rows))
        return self._weighted_sum(unweighted, first, pool)

    def each(self, name: str) -> np.ndarray:
        """(rows, slots, width) the neighbours' messages apart, with zeros where none was heard."""
        messages, _ = self._by_slot(self._pool(name))
        return messages

    @property
    def heard(self) -> np.ndarray:
        """(rows, slots) True for the slots of `each` that hold a message."""
        _, marks = self._by_slot(np.empty((0, 0)))
        return marks > 0

    @cached_property
    def last(self) -> "Inbox":
        """An inbox of the last message ever heard on each link, of the entries in `remembers`."""
        own_rows = slice(self._first, self._first + self._rows)
        own_messages = {name: pool[own_rows] for name, pool in self._pools.items()}
        wiring, pools, present = self._remembered().recall(own_messages)
        return Inbox(wiring, pools, 0, self._slots, present=present)

    def growth(self, name: str) -> np.ndarray:
        """The sum, over the messages heard now, of each one minus the one before it on its link.

        A link's first message counts from 0, unless its sender woke before the agent did. In that
        case it is stored as the baseline, and adds nothing.
        """
        growth = self._remembered().growth
        if name not in growth:
            raise unknown("remembered entry", name, growth, "list it in `remembers`")
        return growth[name][: self._rows].copy()

    @property
    def _marks(self) -> np.ndarray:
        """(arcs,) 1 where an arc has a message, and 0 elsewhere."""
        return np.sign(self._wiring.weights) if self._present is None else self._present

    def _pool(self, name: str) -> np.ndarray:
        if name not in self._pools:
            where = "sends" if self._present is None else "remembers"
            raise unknown(
                "message entry", name, self._pools, f"list it in the protocol's `{where}`"
            )
        return self._pools[name]

    def _remembered(self) -> LastHeard:
        if self._last_heard is None:
            raise MabnetError(
                "to read earlier messages, list their entries in the protocol's `remembers`"
            )
        return self._last_heard

    def _weighted_sum(self, wiring: Wiring, first: int, pool: np.ndarray) -> np.ndarray:
        result = empty_with_room(self._rows, pool.shape[1])
        weighted_sum(wiring, first, pool, result)
        return result

    def _extreme(self, pool: np.ndarray, largest: bool) -> np.ndarray:
        result = empty_with_room(self._rows, pool.shape[1])
        extreme(self._wiring, self._first, pool, result, largest)
        return result

    def _by_slot(self, pool: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The messages as (rows, slots, width), and (rows, slots) with 1 where there is one."""
        n_rows = self._rows
        slots = self._slots
        width = pool.shape[1]
        what = f"the messages of {n_rows:,} agents, each with {slots:,} slots,"
        way_out = "use the inbox's other methods, or read `messages` with pad_neighbors=False"
        require_memory(8 * n_rows * slots * (width + 1), what, way_out, MAX_PADDED_BYTES)

        rows = np.arange(n_rows)
        messages = np.zeros((n_rows * slots, width))
        marks = np.zeros(n_rows * slots)
        fill_slots(unweighted_wiring_of(self), pool, rows, rows * slots, messages, marks)
        return messages.reshape(n_rows, slots, width), marks.reshape(n_rows, slots)

    def _decoded(self, pool: np.ndarray, decode: Decode) -> tuple[np.ndarray, int, np.ndarray]:
        """The senders, `first` and the pool after `decode`.

        `decode` always gets as many rows as the state has. A longer pool is therefore decoded in
        blocks of that many rows, and the blocks that no arc points into are left out.
        """
        rows = self._rows
        senders = self._wiring.senders
        own_block = self._first // rows
        used_blocks = [0]
        if len(pool) > rows:
            block_of_arc = senders // np.uint32(rows)
            is_used = np.bincount(block_of_arc, minlength=own_block + 1) > 0
            is_used[own_block] = True
            used_blocks = np.flatnonzero(is_used).tolist()
            rows_left_out = (rows * np.cumsum(~is_used)).astype(np.uint32)
            senders = senders - rows_left_out[block_of_arc]

        decoded: list[np.ndarray] = []
        for block in used_blocks:
            given = pool[block * rows : (block + 1) * rows].copy()
            part = as_numbers(decode(given), "what decode returns")
            decoded.append(part)
            if part.ndim != 2 or part.shape != (rows, decoded[0].shape[1]):
                raise MabnetError(f"decode must return a row for each row, not {part.shape}")
        first = rows * used_blocks.index(own_block)
        return senders, first, with_room(np.concatenate(decoded))


def as_numbers(values: object, what: str) -> np.ndarray:
    """A float64 copy of what a protocol made."""
    try:
        return np.array(values, np.float64, order="C")
    except (TypeError, ValueError):
        raise MabnetError(f"{what} must be an array of numbers, not {show(values)}") from None


def arrays_of(inbox: Inbox) -> tuple[Wiring, int, Mapping[str, np.ndarray]]:
    """An inbox's wiring, `first` and pools. They are no attributes, as a protocol could cheat."""
    return inbox._wiring, inbox._first, inbox._pools


def unweighted_wiring_of(inbox: Inbox) -> Wiring:
    """An inbox's wiring, in which an arc weighs 1 if it has a message, and otherwise 0."""
    return inbox._wiring._replace(weights=inbox._marks)
