"""The graphs of a batch as one block-diagonal graph, and its mixing weights round by round.

An arc is one direction of a link, so an undirected link has two arcs.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mabnet_env.core.kernels import kernel
from mabnet_env.core.streams import Purpose, branch, run_key, uniform
from mabnet_env.problem.network import Network
from mabnet_env.protocols.wiring import Wiring

_METROPOLIS, _FLOCKING, _LAPLACIAN = range(3)


class LinkArrays(NamedTuple):
    """What `weigh_links` needs.

    Attributes:
        rule: Which weights to use.
        laplacian_steps: (rows,) kappa / d_max under the Laplacian rule, and otherwise empty.
        shares: (rows,) room for the most weight that each agent gives to one neighbour.
        failure_chance: The chance that a link is down in a round.
        failure_streams, receivers: (arcs,) if links fail, and otherwise empty.
    """

    rule: int
    laplacian_steps: np.ndarray
    shares: np.ndarray
    failure_chance: float
    failure_streams: np.ndarray
    receivers: np.ndarray


class Links:
    """The arcs of all runs, sorted by receiver.

    A row hears the rows `senders[offsets[row]:offsets[row + 1]]`.

    Args:
        networks: Each run's graph.
        kappa: If given, weights are I - (kappa / d_max) L. Otherwise they are Metropolis weights
            on undirected graphs and flocking weights on directed ones.

    Attributes:
        heard: (rows,) how many other agents each one hears.
    """

    def __init__(self, networks: Sequence[Network], kappa: float | None = None) -> None:
        self._networks = networks
        n_agents = networks[0].size
        self.heard = np.concatenate([network.heard for network in networks])
        self.offsets = np.concatenate([[0], np.cumsum(self.heard)]).astype(np.uint64)
        senders_by_run = [
            (network.senders + run * n_agents).astype(np.uint32)
            for run, network in enumerate(networks)
        ]
        self.senders = np.concatenate(senders_by_run)

        steps = []
        if networks[0].directed:
            rule = _FLOCKING
        elif kappa:
            rule = _LAPLACIAN
            steps = [kappa / max(1, network.heard.max()) for network in networks]
        else:
            rule = _METROPOLIS
        self.arrays = LinkArrays(
            rule=rule,
            laplacian_steps=np.repeat(np.array(steps, np.float64), n_agents),
            shares=np.empty(len(self.heard)),
            failure_chance=0.0,
            failure_streams=np.empty(0, np.uint64),
            receivers=np.empty(0, np.uint32),
        )

    @cached_property
    def receivers(self) -> np.ndarray:
        """(arcs,) the row that each arc leads to."""
        return np.repeat(np.arange(len(self.heard), dtype=np.uint32), self.heard)

    def streams(
        self, seed: int, runs: Sequence[int], purpose: Purpose, each_way: bool = False
    ) -> np.ndarray:
        """A stream for each arc. Both arcs of an undirected link draw alike, unless `each_way`."""
        streams = []
        for run, network in zip(runs, self._networks, strict=True):
            if network.directed or each_way:
                one_end = network.senders
                other_end = network.receivers
            else:
                one_end = np.minimum(network.senders, network.receivers)
                other_end = np.maximum(network.senders, network.receivers)
            link_numbers = one_end * network.size + other_end
            streams.append(branch(run_key(seed, run, purpose), link_numbers))
        return np.concatenate(streams)

    def fail_at_random(self, chance: float, seed: int, runs: Sequence[int]) -> None:
        """From now on, each link is down with this chance whenever the links are weighed."""
        self.arrays = self.arrays._replace(
            failure_chance=chance,
            failure_streams=self.streams(seed, runs, Purpose.LINKS),
            receivers=self.receivers,
        )

    def listener_numbers(self) -> np.ndarray:
        """(arcs,) the place of each arc's receiver among those that hear its sender."""
        order = self.senders.argsort(stable=True)
        sorted_senders = self.senders[order]
        first_of_sender = sorted_senders.searchsorted(sorted_senders)
        numbers = np.empty(len(order), np.int64)
        numbers[order] = np.arange(len(order)) - first_of_sender
        return numbers

    def blank_wiring(self) -> Wiring:
        """A wiring of these arcs, for a kernel to fill."""
        arcs = len(self.senders)
        rows = len(self.heard)
        return Wiring(self.offsets, np.empty(arcs, np.uint32), np.empty(arcs), np.empty(rows))

    def weigh(self, active: np.ndarray) -> tuple[Wiring, np.ndarray]:
        """The weights among the agents that are awake, and how many arcs each run then has."""
        wiring = self.blank_wiring()
        live_arcs = np.empty(len(self._networks))
        weigh_links(self.arrays, self.senders, active, wiring, live_arcs)
        return wiring, live_arcs


@kernel
def weigh_links(
    links: LinkArrays,
    scheduled: np.ndarray,
    active: np.ndarray,
    live: Wiring,
    live_arcs: np.ndarray,
) -> None:
    """Drop the arcs that fail or that touch a sleeper, and weigh the rest.

    An arc is dropped by pointing it at its own receiver, as `Wiring` explains. The loops over a
    row's arcs use `while`, since LLVM would unroll a `for`, which costs more than it saves.

    Args:
        scheduled: (arcs,) each arc's sender, or its receiver if the schedule has it down.
        live: The wiring to fill.
        live_arcs: (runs,) to fill with the number of arcs that are left.
    """
    offsets, senders, weights, own_weights = live

    # Drop arcs. The loops that need no rows are flat, so that they run in vector registers.
    for arc in range(len(senders)):
        senders[arc] = scheduled[arc]
    for arc in range(len(links.failure_streams)):
        sender = senders[arc]
        receiver = links.receivers[arc]
        is_up = uniform(links.failure_streams, arc) > links.failure_chance
        senders[arc] = sender if is_up else receiver
    are_all_awake = True
    for row in range(len(active)):
        are_all_awake &= active[row]
    if not are_all_awake:
        for row in range(len(active)):
            for arc in range(offsets[row], offsets[row + 1]):
                are_awake = active[row] & active[senders[arc]]
                senders[arc] = senders[arc] if are_awake else row

    # Count each agent's neighbours, which gives its share.
    shares = links.shares
    n_agents = len(active) // len(live_arcs)
    for run in range(len(live_arcs)):
        in_this_run = 0
        for row in range(run * n_agents, (run + 1) * n_agents):
            neighbors = 0
            at = offsets[row]
            end = offsets[row + 1]
            while at < end:
                neighbors += senders[at] != row
                at += np.uint64(1)
            if links.rule == _LAPLACIAN:
                shares[row] = links.laplacian_steps[row]
            else:
                shares[row] = 1.0 / (1.0 + neighbors)
            in_this_run += neighbors
        live_arcs[run] = in_this_run

    # Weigh each arc. An agent keeps for itself whatever weight is left.
    for row in range(len(active)):
        total = 0.0
        share = shares[row]
        at = offsets[row]
        end = offsets[row + 1]
        while at < end:
            sender = senders[at]
            limit = shares[sender] if links.rule == _METROPOLIS else share
            weight = limit if limit < share else share
            weight *= sender != row  # A branch on whether the arc is up would be a coin toss.
            weights[at] = weight
            total += weight
            at += np.uint64(1)
        own_weights[row] = 1.0 - total
