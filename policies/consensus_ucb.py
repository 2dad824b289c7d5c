"""What the paper's two algorithms share: case (b) of the decision step, and their options."""

import numpy as np

from mabnet_env import Observation, Policy
from mabnet_env.pieces import flag, pick, untried_arm, whole


class ConsensusUCB(Policy):
    """The base of a policy on the consensus protocol that first pulls any arm it lags on.

    Args:
        known_n: Use the number of agents N in place of the neighbour count. The benchmark
            supplies N; in a loop of your own, pass `n_agents`.
        n_agents: N. Giving it implies `known_n`.
        delay: D, the round by which all agents are awake. An arm lags from M + D pulls behind.
        seed: Seeds tie-breaking.
    """

    protocol = "consensus"

    def __init__(
        self,
        *,
        known_n: bool = False,
        n_agents: int | None = None,
        delay: int = 0,
        seed: int | None = None,
    ) -> None:
        super().__init__(seed)
        self.delay = whole("delay", delay, high=2**31)
        self.n_agents = None if n_agents is None else whole("n_agents", n_agents, 1)
        if flag("known_n", known_n) or n_agents:
            self.knows = ("N",)

    def lagging_arm(self, observation: Observation) -> int | None:
        """A random arm of A_i = {k: n_k <= m_k - M - D}, or None. Untried arms go first."""
        n, m = observation["counts"], observation["max_counts"]
        lag, lagging, last, fewest = np.float32(len(n) + self.delay), 0, 0, n[0]
        for arm in range(len(n)):
            lags = n[arm] <= m[arm] - lag
            lagging += lags
            last = arm if lags else last
            fewest = min(fewest, n[arm])
        if fewest == 0:
            return untried_arm(n, self.stream)
        if not lagging:
            return None
        to_skip = pick(lagging, self.stream)
        if lagging > 1:  # The usual case needs no second pass.
            for arm in range(len(n)):
                to_skip -= n[arm] <= m[arm] - lag
                if to_skip < 0:
                    return arm
        return last

    def neighbor_count(self, observation: Observation) -> float:
        """|N_i| in the confidence bound. Theorem 3 puts 2 in its place on directed graphs."""
        count = self._known_n or observation["degree"][0]
        return 2.0 if observation["directed"][0] else float(count)

    def neighbor_counts(self, degrees: np.ndarray) -> np.ndarray:
        """|N_i| in the theorems for undirected graphs, from (runs, agents) degrees."""
        return np.where(degrees > 1, degrees.shape[1], 1) if "N" in self.knows else degrees

    @property
    def _known_n(self) -> int:
        return self.told_n if "N" in self.knows else 0
