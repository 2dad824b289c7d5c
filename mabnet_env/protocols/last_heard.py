"""The last message that each arc brought, for protocols that list entries in `remembers`.

On rough links, each arc needs a copy of its own, since an agent's listeners last heard it in
different rounds. On perfect links they all hear every message, so one copy for each sender will do.
Both ways give the same numbers.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mabnet_env.core.kernels import helper, kernel
from mabnet_env.core.lanes import WIDTH, add, aligned, empty_with_room, load, scale, store, zeros
from mabnet_env.protocols.wiring import Entries, Wiring


class _SenderArrays(NamedTuple):
    """What `keep_by_sender` needs besides. On rough links these arrays have no rows.

    Attributes:
        of_arc: (arcs,) each arc's sender, even if it is asleep.
        was_awake: (rows,) who took part in the round before.
        changes: For each remembered entry, room for how far each agent's message exceeds its one
            before. The rows are padded, and there is a spare one.
    """

    of_arc: np.ndarray
    was_awake: np.ndarray
    changes: Entries


class LastHeardArrays(NamedTuple):
    """What `keep_messages` and `keep_by_sender` work on.

    Attributes:
        is_by_sender: Whether a message is kept for each sender, and not for each arc.
        senders: What keeping them by sender needs.
        sources: For each remembered entry, its place among the entries that are sent.
        kept: For each remembered entry, the last message of each arc or sender, in padded rows.
        growth: For each remembered entry, how far the round's messages exceed those that they
            replaced, summed for each agent. It has spare rows at its end.
        has_heard: (arcs,) whether each arc has ever brought a message.
        has_baseline: (arcs,) whether the next message of each arc counts as growth.
    """

    is_by_sender: bool
    senders: _SenderArrays
    sources: np.ndarray
    kept: Entries
    growth: Entries
    has_heard: np.ndarray
    has_baseline: np.ndarray


class LastHeard:
    """Holds the last message of each arc.

    Args:
        sends: The entries that are sent.
        widths: The width of each entry to remember.
        rows: The number of agents, in all runs.
        counts_from_zero: (arcs,) whether an arc's first message counts as growth.
        senders: (arcs,) each arc's sender. Give it only for perfect links, on which each message
            reaches all listeners that are awake, in the round that it is sent.

    Attributes:
        live: The weights of the arcs that were up in the last round. The owner keeps it current.
    """

    live: Wiring

    def __init__(
        self,
        sends: Sequence[str],
        widths: Mapping[str, int],
        rows: int,
        counts_from_zero: np.ndarray,
        senders: np.ndarray | None = None,
    ) -> None:
        arcs = len(counts_from_zero)
        self._widths = widths
        is_by_sender = senders is not None
        self.arrays = LastHeardArrays(
            is_by_sender=is_by_sender,
            senders=_SenderArrays(
                of_arc=np.empty(0, np.uint32) if senders is None else senders,
                was_awake=np.zeros(rows if is_by_sender else 0, bool),
                changes=_padded_zeros(rows + 1 if is_by_sender else 0, widths),
            ),
            sources=np.array([sends.index(name) for name in widths]),
            kept=_padded_zeros(rows if is_by_sender else arcs, widths),
            growth=tuple(np.zeros((rows + WIDTH, width)) for width in widths.values()),
            has_heard=np.zeros(arcs, bool),
            has_baseline=counts_from_zero.copy(),
        )
        self.growth = dict(zip(widths, self.arrays.growth, strict=True))

    def recall(
        self, own: Mapping[str, np.ndarray]
    ) -> tuple[Wiring, dict[str, np.ndarray], np.ndarray]:
        """The kept messages, as if all had arrived in the last round.

        Args:
            own: The agents' own messages of that round.

        Returns:
            A wiring, its pools, and 1 for each arc that has a message. Each pool holds the agents'
            own messages, and then one for each arc.
        """
        has_heard = self.arrays.has_heard
        offsets, _, weights, own_weights = self.live
        rows = len(own_weights)
        arcs = len(weights)

        receivers = np.repeat(np.arange(rows), np.diff(offsets).astype(np.int64))
        senders = np.where(has_heard, rows + np.arange(arcs), receivers).astype(np.uint32)
        unheard_weights = np.bincount(receivers, np.where(has_heard, 0.0, weights), rows)
        heard_weights = np.where(has_heard, weights, 0.0)
        wiring = Wiring(offsets, senders, heard_weights, own_weights + unheard_weights)

        # `Inbox.sum` decodes a pool in blocks of `rows` messages, so it holds whole blocks.
        blocks = 1 + math.ceil(arcs / rows)
        pools = {}
        for (name, width), kept in zip(self._widths.items(), self.arrays.kept, strict=True):
            pool = pools[name] = empty_with_room(blocks * rows, width)
            pool[:rows] = own[name]
            by_arc = kept[self.arrays.senders.of_arc] if self.arrays.is_by_sender else kept
            pool[rows : rows + arcs] = by_arc[:, :width]
            pool[rows + arcs :] = 0.0
        return wiring, pools, has_heard.astype(np.float64)


def _padded_zeros(rows: int, widths: Mapping[str, int]) -> Entries:
    """An array for each entry. A row is whole vectors, so writing it never spills into the next."""
    return tuple(aligned(np.broadcast_to(0.0, (rows, width))) for width in widths.values())


@kernel
def keep_messages(last_heard: LastHeardArrays, arrived: Wiring, pools: Entries) -> None:
    """Keep the message that each arc brought, and work out the growth of each remembered entry."""
    offsets, senders, weights, own_weights = arrived
    has_baseline = last_heard.has_baseline
    for index, kept in enumerate(last_heard.kept):
        pool = pools[last_heard.sources[index]]
        growth = last_heard.growth[index]
        width = growth.shape[1]
        for row in range(len(own_weights)):
            for column in range(0, width, WIDTH):
                total = scale(0.0, load(pool, row * pool.shape[1] + column))
                arc = np.int64(offsets[row])
                end = np.int64(offsets[row + 1])
                while arc < end:  # It has no branch on the weight, which loss makes a coin toss.
                    place = arc * kept.shape[1] + column
                    old = load(kept, place)
                    heard = load(pool, senders[arc] * pool.shape[1] + column)
                    new = heard if weights[arc] > 0 else old
                    difference = add(new, scale(-1.0, old))
                    total = add(total, scale(np.float64(has_baseline[arc]), difference))
                    store(kept, place, new)
                    arc += 1
                store(growth, row * width + column, total)
    _mark_as_heard(last_heard, weights)


@kernel
def keep_by_sender(
    last_heard: LastHeardArrays, arrived: Wiring, pools: Entries, active: np.ndarray
) -> None:
    """As `keep_messages`, for perfect links."""
    # An arc brings its first message in the round in which the later of its two ends wakes.
    was_awake = last_heard.senders.was_awake
    are_any_arcs_new = False
    for row in range(len(active)):
        are_any_arcs_new |= active[row] > was_awake[row]
        was_awake[row] = active[row]

    for index, kept in enumerate(last_heard.kept):
        changes = last_heard.senders.changes[index]
        _replace_kept(kept, pools[last_heard.sources[index]], active, changes)
        _add_up(last_heard, arrived.offsets, are_any_arcs_new, changes, last_heard.growth[index])
    if are_any_arcs_new:
        _mark_as_heard(last_heard, arrived.weights)


@helper
def _replace_kept(
    kept: np.ndarray, pool: np.ndarray, active: np.ndarray, changes: np.ndarray
) -> None:
    """Keep each sender's new message, and note how far it exceeds the old one."""
    padded_width = kept.shape[1]
    for row in range(len(active)):
        for column in range(0, padded_width, WIDTH):
            place = row * padded_width + column
            old = load(kept, place)
            sent = load(pool, row * pool.shape[1] + column)
            new = sent if active[row] else old  # The last message of an agent that has left stays.
            store(changes, place, add(new, scale(-1.0, old)))
            store(kept, place, new)


@helper
def _add_up(
    last_heard: LastHeardArrays,
    offsets: np.ndarray,
    are_any_arcs_new: bool,
    changes: np.ndarray,
    growth: np.ndarray,
) -> None:
    """Sum the changes of those whom each agent hears. A pass over its arcs sums two vectors."""
    width = growth.shape[1]
    padded_width = changes.shape[1]
    for row in range(len(offsets) - 1):
        for column in range(0, width, 2 * WIDTH):
            left = right = zeros()
            arc = offsets[row]
            end = offsets[row + 1]
            while arc < end:
                if not are_any_arcs_new or last_heard.has_baseline[arc]:
                    place = last_heard.senders.of_arc[arc] * padded_width + column
                    left = add(left, load(changes, place))
                    right = add(right, load(changes, place + WIDTH))
                arc += np.uint64(1)
            store(growth, row * width + column, left)
            if column + WIDTH < width:
                store(growth, row * width + column + WIDTH, right)


@helper
def _mark_as_heard(last_heard: LastHeardArrays, weights: np.ndarray) -> None:
    for arc in range(len(weights)):
        last_heard.has_heard[arc] |= weights[arc] > 0
        last_heard.has_baseline[arc] |= weights[arc] > 0
