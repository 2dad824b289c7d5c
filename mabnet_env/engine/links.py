"""The graphs of a batch as one block-diagonal graph, and its mixing weights round by round."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mabnet_env.core.kernels import kernel
from mabnet_env.core.streams import Purpose, branch, run_key, uniform
from mabnet_env.problem.network import Network
from mabnet_env.protocols.inbox import Wiring

_METROPOLIS, _FLOCKING, _LAPLACIAN = range(3)


class Links:
    """Row `run * n_agents + agent` hears `senders[offsets[row]:offsets[row + 1]]`.

    Args:
        kappa: If given, weights are I - (kappa / d_max) L. Otherwise they are Metropolis weights
            on undirected graphs and flocking weights on directed ones.
    """

    def __init__(self, networks: Sequence[Network], kappa: float | None = None) -> None:
        self._networks = networks
        size = networks[0].size
        self.heard = np.concatenate([network.heard for network in networks])
        self.offsets = np.concatenate([[0], np.cumsum(self.heard)]).astype(np.uint64)
        self.senders = np.concatenate(
            [
                (network.senders + run * size).astype(np.uint32)
                for run, network in enumerate(networks)
            ]
        )
        self._rule = _FLOCKING if networks[0].directed else _LAPLACIAN if kappa else _METROPOLIS
        steps = [kappa / max(1, network.heard.max()) for network in networks] if kappa else []
        self._steps = np.repeat(np.array(steps, np.float64), size)
        self._failure = 0.0
        self._streams = np.empty(0, np.uint64)
        self._shares = np.empty(len(self.heard))

    def fail_at_random(self, chance: float, seed: int, runs: Sequence[int]) -> None:
        """Give each link a stream. Both arcs of an undirected link get the same one."""
        streams = []
        for run, network in zip(runs, self._networks, strict=True):
            one, other = network.senders, network.receivers
            if not network.directed:
                one, other = np.minimum(one, other), np.maximum(one, other)
            streams.append(branch(run_key(seed, run, Purpose.LINKS), one * network.size + other))
        self._failure, self._streams = chance, np.concatenate(streams)

    @property
    def arrays(self) -> tuple[Any, ...]:
        """What `rewire` takes."""
        return self.senders, self._failure, self._streams, self._rule, self._steps, self._shares

    def blank_wiring(self) -> Wiring:
        rows, arcs = len(self.heard), len(self.senders)
        return Wiring(self.offsets, np.empty(arcs, np.uint32), np.empty(arcs), np.empty(rows))

    def wire(self, active: np.ndarray) -> tuple[Wiring, np.ndarray]:
        """Weights over the links that are alive in a round, and how many arcs each run has."""
        wiring, live_arcs = self.blank_wiring(), np.empty(len(self._networks))
        rewire(active, self.arrays, tuple(wiring), live_arcs)
        return wiring, live_arcs


@kernel
def rewire(active: np.ndarray, links: Any, wiring: Any, live_arcs: np.ndarray) -> None:
    all_senders, failure, streams, rule, steps, shares = links
    offsets, senders, weights, own_weights = wiring
    if failure > 0:  # In a loop of its own, which runs in vector registers.
        for arc in range(len(weights)):
            weights[arc] = uniform(streams, arc) > failure
    else:
        weights[:] = 1.0
    size = len(active) // len(live_arcs)
    for run in range(len(live_arcs)):
        live_arcs[run] = 0
        for row in range(run * size, (run + 1) * size):
            heard = 0
            for arc in range(offsets[row], offsets[row + 1]):
                up = (weights[arc] > 0) & active[row] & active[all_senders[arc]]
                senders[arc] = row + up * (np.int64(all_senders[arc]) - row)  # No branch to miss.
                heard += up
            shares[row] = steps[row] if rule == _LAPLACIAN else 1.0 / (1.0 + heard)
            live_arcs[run] += heard
    for row in range(len(active)):
        total, share = 0.0, shares[row]
        for arc in range(offsets[row], offsets[row + 1]):
            weight = min(share, shares[senders[arc]]) if rule == _METROPOLIS else share
            weights[arc] = weight = weight * (senders[arc] != row)
            total += weight
        own_weights[row] = 1.0 - total
