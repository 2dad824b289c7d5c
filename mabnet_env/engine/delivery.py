"""What becomes of messages on links that are up: some are withheld, some lost, and some late.

Late messages wait in a ring of `depth` places, where round t has the place t % depth. A message
keeps the weight that its arc had when it set out. If those that arrive together weigh more than 1,
they are scaled down.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mabnet_env.core.kernels import kernel
from mabnet_env.core.lanes import WIDTH, copy_cells
from mabnet_env.core.streams import Purpose, Streams, uniform
from mabnet_env.engine.faults import Attack
from mabnet_env.engine.links import Links
from mabnet_env.engine.scenario import Scenario
from mabnet_env.protocols.base import Protocol
from mabnet_env.protocols.wiring import Entries, Wiring

_EVERYONE = Protocol.EVERYONE


class Delivery(NamedTuple):
    """The arrays that decide which messages arrive, and when.

    Attributes:
        senders, receivers: (arcs,) the two ends of each arc.
        listener_numbers: (arcs,) the number by which each arc's sender names its receiver in
            `sends_to`. It is empty if all send to every neighbour.
        is_deaf: (rows,) True for a forger that does not listen. No message reaches it.
        loss_chance: The chance that a message is lost.
        loss_streams: (arcs,) if messages can be lost, and otherwise empty.
        lost: (arcs,) where a message was sent in the last round, and will not arrive.
        delays: (arcs,) the extra rounds that each arc takes.
        in_transit: (depth, arcs) the weight of each message on its way, or 0 if there is none.
        ring: For each sent entry, `depth` rounds of messages, one round after another. Under an
            attack function it has room for one more, which `Attacker` uses.
    """

    senders: np.ndarray
    receivers: np.ndarray
    listener_numbers: np.ndarray
    is_deaf: np.ndarray
    loss_chance: float
    loss_streams: np.ndarray
    lost: np.ndarray
    delays: np.ndarray
    in_transit: np.ndarray
    ring: Entries


def set_up_delivery(
    scenario: Scenario, links: Links, honest: np.ndarray, seed: int, runs: Sequence[int]
) -> Delivery:
    """Draw each arc's delay, and make room for the messages in transit."""
    arcs = len(links.senders)
    depth = scenario.max_latency + 1

    delays = np.full(arcs, scenario.min_latency, np.int32)
    if scenario.min_latency < scenario.max_latency:
        draws = Streams(links.streams(seed, runs, Purpose.LATENCY)).uniform()[:, 0]
        choices = scenario.max_latency - scenario.min_latency + 1
        delays += (draws * choices).astype(np.int32)

    loss_streams = np.empty(0, np.uint64)
    if scenario.settings["message_loss"]:
        loss_streams = links.streams(seed, runs, Purpose.LOSS, each_way=True)

    # Without latency the ring is not used. Its spare rows are for kernels that load whole vectors.
    blocks = depth + 1 if isinstance(scenario.fault, Attack) else depth
    ring_rows = blocks * len(links.heard) + WIDTH if scenario.max_latency else 0
    return Delivery(
        senders=links.senders,
        receivers=links.receivers,
        listener_numbers=links.listener_numbers() if scenario.sends_to else np.empty(0, np.int64),
        is_deaf=~honest.ravel() & scenario.has_deaf_agents,
        loss_chance=scenario.settings["message_loss"],
        loss_streams=loss_streams,
        lost=np.zeros(arcs, bool),
        delays=delays,
        in_transit=np.zeros((depth, arcs)),
        ring=tuple(np.zeros((ring_rows, scenario.widths[name])) for name in scenario.sends),
    )


@kernel
def deliver(
    delivery: Delivery,
    t: int,
    active: np.ndarray,
    message: Entries,
    recipients: np.ndarray,
    live_weights: np.ndarray,
    arrived: Wiring,
    messages_sent: np.ndarray,
) -> int:
    """Send round t's messages, and wire up those that arrive in that round.

    Each step has a flat loop of its own, so that it runs in vector registers.

    Args:
        live_weights: (arcs,) the weights of the arcs, which are 0 for those that are down.
        arrived: The wiring to fill.
        messages_sent: (runs,) the count to add to.

    Returns:
        The row of the ring at which round t's messages begin. It is 0 without latency.
    """
    offsets, senders, weights, own_weights = arrived
    depth, arcs = delivery.in_transit.shape
    rows = len(active)
    now = t % depth
    first = now * rows

    # Messages set out on each arc that is up, if they are addressed to it.
    leaving = delivery.in_transit[now]
    for arc in range(arcs):
        leaving[arc] = live_weights[arc]
    for arc in range(len(delivery.listener_numbers)):
        recipient = recipients[delivery.senders[arc]]
        is_addressed = (recipient == _EVERYONE) | (recipient == delivery.listener_numbers[arc])
        leaving[arc] = leaving[arc] if is_addressed else 0.0

    # They are counted, whether or not they will arrive.
    n_agents = rows // len(messages_sent)
    for run in range(len(messages_sent)):
        count = 0
        for at in range(offsets[run * n_agents], offsets[(run + 1) * n_agents]):
            count += leaving[at] > 0
        messages_sent[run] += count

    # Some are lost.
    for arc in range(len(delivery.loss_streams)):
        is_unlucky = uniform(delivery.loss_streams, arc) < delivery.loss_chance
        delivery.lost[arc] = is_unlucky & (leaving[arc] > 0)
    for arc in range(len(delivery.loss_streams)):
        leaving[arc] = 0.0 if delivery.lost[arc] else leaving[arc]

    # Under latency, their contents wait in the ring.
    if depth > 1:
        for index, entry in enumerate(message):
            copy_cells(entry, delivery.ring[index][first:])

    # Each arc brings the message that set out as many rounds ago as its delay.
    for arc in range(arcs):
        delay = delivery.delays[arc]
        then = np.uint64(now - delay + depth if delay > now else now - delay)
        weight = delivery.in_transit[then, arc]
        senders_message = np.int64(then) * rows + delivery.senders[arc]
        own_message = first + delivery.receivers[arc]
        weights[arc] = weight
        senders[arc] = senders_message if weight > 0 else own_message

    # An agent keeps for itself the weight of what did not arrive.
    for row in range(rows):
        total = 0.0
        at = offsets[row]
        end = offsets[row + 1]
        while at < end:
            total += weights[at]
            at += np.uint64(1)
        # An agent hears nothing if it has left since these messages set out, or does not listen.
        if not active[row] or delivery.is_deaf[row]:
            for at in range(offsets[row], end):
                weights[at] = 0.0
                senders[at] = first + row
            total = 0.0
        elif total > 1.0:  # Messages of different rounds bring more weight than there is to give.
            for at in range(offsets[row], end):
                weights[at] /= total
            total = 1.0
        own_weights[row] = 1.0 - total
    return first
