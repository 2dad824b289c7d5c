"""Decentralized UCB1: Algorithm 2 of Zhu, Mulle, Smith, Koppel and Liu, and its 2021 forerunner."""

from typing import Any

import numpy as np

from mabnet_env import theory
from mabnet_env.agents.policy import Observation
from mabnet_env.core.checks import real
from mabnet_env.core.kernels import kernel
from mabnet_env.core.streams import Streams

from .choosing import NO_ARM, best_arm, log_time
from .consensus_ucb import ConsensusUCB, lagging_arm, neighbor_count


class DecentralizedUCB1(ConsensusUCB):
    """The paper's decentralized UCB1.

    Pull a lagging arm if there is one. Otherwise pull the arm with the largest

        z + (1 + beta) sqrt(3 log t / (|N_i| n)).

    An isolated agent uses plain UCB1's bonus, sqrt(2 log t / n).

    Args:
        beta: Widens the bonus. The theorems need it above 0, and smaller is better.
        known_n, n_agents, delay, seed: See `ConsensusUCB`.
    """

    def __init__(
        self,
        beta: float = 0.01,
        *,
        known_n: bool = False,
        n_agents: int | None = None,
        delay: int = 0,
        seed: int | None = None,
    ) -> None:
        super().__init__(known_n=known_n, n_agents=n_agents, delay=delay, seed=seed)
        self.beta = real("beta", beta, 0, 1e6)

    def act_batch(self, observations: Observation) -> np.ndarray:
        degree = observations["degree"]
        widths = np.empty(len(degree))
        _widths(degree, observations["directed"], self._told_n(), self.beta, widths)
        return _decide(self, observations, widths)

    def leading_term(self, means: np.ndarray, degrees: np.ndarray, directed: bool) -> Any:
        neighbors = np.minimum(degrees, 2) if directed else self._counted(degrees)
        return theory.dec_ucb1(means, neighbors, self.beta)


class DecentralizedUCB2021(ConsensusUCB):
    """The 2021 rule that the paper improves on: the bonus is sqrt(4 log t / (3 n)) for all.

    Args:
        delay, seed: See `ConsensusUCB`.
    """

    def __init__(self, *, delay: int = 0, seed: int | None = None) -> None:
        super().__init__(delay=delay, seed=seed)

    def act_batch(self, observations: Observation) -> np.ndarray:
        isolated = observations["degree"][:, 0] == 1
        return _decide(self, observations, np.where(isolated, 2.0, 4 / 3))


@kernel
def _widths(
    degree: np.ndarray, directed: np.ndarray, told_n: int, beta: float, widths: np.ndarray
) -> None:
    """c in each agent's bonus C = sqrt(c log t / n)."""
    for i in range(len(widths)):
        neighbors = neighbor_count(degree[i, 0], directed[i, 0], told_n)
        widths[i] = 2.0 if degree[i, 0] == 1 else 3 * (1 + beta) ** 2 / neighbors


def _decide(policy: ConsensusUCB, observations: Observation, widths: np.ndarray) -> np.ndarray:
    n, z, m = observations["counts"], observations["estimates"], observations["max_counts"]
    return choose_by_ucb(
        n, z, m, observations["round"], widths, policy.delay, policy.streams(len(n))
    )


def choose_by_ucb(
    n: np.ndarray,
    z: np.ndarray,
    m: np.ndarray,
    rounds: np.ndarray,
    widths: np.ndarray,
    delay: int,
    streams: Streams,
) -> np.ndarray:
    arms, index = np.empty(len(n), np.int64), np.empty(n.shape[1], np.float32)
    _choose(n, z, m, rounds, widths, delay, streams.states, index, arms)
    return arms


@kernel
def _choose(
    n: np.ndarray,
    z: np.ndarray,
    m: np.ndarray,
    rounds: np.ndarray,
    widths: np.ndarray,
    delay: int,
    streams: np.ndarray,
    index: np.ndarray,
    arms: np.ndarray,
) -> None:
    t, log_t = 0.0, 0.0
    for i in range(len(arms)):
        if rounds[i, 0] != t:
            t, log_t = rounds[i, 0], log_time(rounds[i, 0])
        arms[i] = lagging_arm(n[i], m[i], delay, streams, i)  # Case (b).
        if arms[i] == NO_ARM:  # Case (a).
            level = np.float32(widths[i] * log_t)
            for k in range(len(index)):
                index[k] = z[i, k] + np.sqrt(level / n[i, k])
            arms[i] = best_arm(index, streams, i)
