"""Decentralized KL-UCB: Algorithm 1 of Zhu, Mulle, Smith, Koppel and Liu."""

from typing import Any

import numpy as np

from mabnet_env import theory
from mabnet_env.agents.policy import Observation
from mabnet_env.core.checks import real
from mabnet_env.core.errors import warn
from mabnet_env.core.kernels import kernel

from .choosing import NO_ARM, log_time
from .consensus_ucb import ConsensusUCB, lagging_arm, neighbor_count
from .kl_index import largest_kl_index


class DecentralizedKLUCB(ConsensusUCB):
    """The paper's decentralized KL-UCB.

    Pull a lagging arm if there is one. Otherwise pull the arm with the largest

        max{q: n d(z; q) <= Q},  Q = 3 (1 + varsigma) (log t + 3 log log t) / (2 |N_i|).

    An isolated agent uses plain KL-UCB's level, Q = log t. The environment runs the transmission
    and updating steps, in the consensus protocol.

    Args:
        varsigma: Raises the level. The theorem needs it above 0, and smaller is better.
        min_bonus: Keeps the index at or above z + min_bonus. The paper's equations have 0; its
            published curves match 0.1.
        known_n, n_agents, delay, seed: See `ConsensusUCB`.
    """

    def __init__(
        self,
        varsigma: float = 0.01,
        *,
        min_bonus: float = 0.0,
        known_n: bool = False,
        n_agents: int | None = None,
        delay: int = 0,
        seed: int | None = None,
    ) -> None:
        super().__init__(known_n=known_n, n_agents=n_agents, delay=delay, seed=seed)
        self.varsigma = real("varsigma", varsigma, 0, 1e6)
        self.min_bonus = real("min_bonus", min_bonus, 0, 1)
        self._warned = False

    def act_batch(self, observations: Observation) -> np.ndarray:
        n, z, m = observations["counts"], observations["estimates"], observations["max_counts"]
        directed = observations["directed"]
        if not self._warned and directed[0, 0]:
            warn("dec-klucb has no theorem on directed graphs; it uses 2 as the neighbour count")
            self._warned = True
        arms = np.empty(len(n), np.int64)
        _choose(
            n, z, m, observations["round"], observations["degree"], directed,
            self.varsigma, self.min_bonus, self._told_n(), self.delay,
            self.streams(len(n)).states, np.empty(n.shape[1]), arms,
        )  # fmt: skip
        return arms

    def leading_term(self, means: np.ndarray, degrees: np.ndarray, directed: bool) -> Any:
        return None if directed else theory.dec_klucb(means, self._counted(degrees), self.varsigma)


@kernel
def _choose(
    n: np.ndarray,
    z: np.ndarray,
    m: np.ndarray,
    rounds: np.ndarray,
    degree: np.ndarray,
    directed: np.ndarray,
    varsigma: float,
    min_bonus: float,
    told_n: int,
    delay: int,
    streams: np.ndarray,
    index: np.ndarray,
    arms: np.ndarray,
) -> None:
    t, log_t, log_log_t = 0.0, 0.0, 0.0
    for i in range(len(arms)):
        if rounds[i, 0] != t:
            t = rounds[i, 0]
            log_t = log_time(t)
            log_log_t = log_time(log_t)
        arms[i] = lagging_arm(n[i], m[i], delay, streams, i)  # Case (b).
        if arms[i] == NO_ARM:  # Case (a).
            neighbors = neighbor_count(degree[i, 0], directed[i, 0], told_n)
            level = 3 * (1 + varsigma) * (log_t + 3 * log_log_t) / (2 * neighbors)
            if degree[i, 0] == 1:
                level = log_t
            arms[i] = largest_kl_index(z[i], n[i], level, min_bonus, index, streams, i)
