"""The graphs of a batch as one block-diagonal graph, and its mixing weights round by round."""

from collections.abc import Sequence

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

    def fail_at_random(self, chance: float, seed: int, runs: Sequence[int]) -> None:
        """Give each link a stream. Both arcs of an undirected link get the same one."""
        streams = []
        for run, network in zip(runs, self._networks, strict=True):
            one, other = network.senders, network.receivers
            if not network.directed:
                one, other = np.minimum(one, other), np.maximum(one, other)
            streams.append(branch(run_key(seed, run, Purpose.LINKS), one * network.size + other))
        self._failure, self._streams = chance, np.concatenate(streams)

    def wire(self, active: np.ndarray) -> tuple[Wiring, np.ndarray]:
        """Weights over the links that are alive in a round, and how many each row hears."""
        rows, arcs = len(self.heard), len(self.senders)
        wiring = Wiring(self.offsets, np.empty(arcs, np.uint32), np.empty(arcs), np.empty(rows))
        alive = np.empty(rows)
        _cut(
            self.offsets, self.senders, active, self._failure, self._streams, wiring.senders, alive
        )
        _weigh(*wiring, alive, self._rule, self._steps)
        return wiring, alive


@kernel
def _cut(
    offsets: np.ndarray,
    senders: np.ndarray,
    active: np.ndarray,
    failure: float,
    streams: np.ndarray,
    live_senders: np.ndarray,
    alive: np.ndarray,
) -> None:
    for row in range(len(alive)):
        count = 0
        for arc in range(offsets[row], offsets[row + 1]):
            up = active[row] & active[senders[arc]]
            if failure > 0:
                up &= uniform(streams, arc) > failure
            live_senders[arc] = senders[arc] if up else row
            count += up
        alive[row] = count


@kernel
def _weigh(
    offsets: np.ndarray,
    senders: np.ndarray,
    weights: np.ndarray,
    own_weights: np.ndarray,
    alive: np.ndarray,
    rule: int,
    steps: np.ndarray,
) -> None:
    for row in range(len(alive)):
        total = 0.0
        for arc in range(offsets[row], offsets[row + 1]):
            if rule == _METROPOLIS:
                weight = 1.0 / (1.0 + max(alive[row], alive[senders[arc]]))
            elif rule == _FLOCKING:
                weight = 1.0 / (1.0 + alive[row])
            else:
                weight = steps[row]
            weights[arc] = weight * (senders[arc] != row)
            total += weights[arc]
        own_weights[row] = 1.0 - total
