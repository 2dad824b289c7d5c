"""What the paper's two algorithms share: case (b) of the decision step, and their options."""

import numpy as np

from mabnet_env import MabnetError, Policy
from mabnet_env.core.checks import flag, whole
from mabnet_env.core.kernels import helper
from mabnet_env.core.streams import uniform

from .choosing import NO_ARM


class ConsensusUCB(Policy):
    """A policy on the consensus protocol that first pulls any arm it has fallen behind on.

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

    def _told_n(self) -> int:
        """N if this policy uses it, else 0."""
        return told_n(self) if "N" in self.knows else 0

    def _counted(self, degrees: np.ndarray) -> np.ndarray:
        """|N_i| in the theorems, for (runs, agents) degrees."""
        return np.where(degrees > 1, degrees.shape[1], 1) if "N" in self.knows else degrees


def told_n(policy: Policy) -> int:
    if policy.n_agents is None:
        raise MabnetError(
            f"{type(policy).__name__} must be told the number of agents; pass n_agents=..."
        )
    return policy.n_agents


@helper
def neighbor_count(degree: float, directed: float, told_n: int) -> float:
    """|N_i| in the confidence bound. Theorem 3 puts 2 in its place on directed graphs."""
    if directed:
        return 2.0
    return float(told_n) if told_n else float(degree)


@helper
def lagging_arm(n: np.ndarray, m: np.ndarray, delay: int, streams: np.ndarray, row: int) -> int:
    """A random arm of A_i = {k: n_k <= m_k - M - D}, or NO_ARM. Untried arms go first."""
    lag = np.float32(len(n) + delay)
    untried = lagging = last = 0
    for arm in range(len(n)):
        lags = n[arm] <= m[arm] - lag
        untried += n[arm] == 0
        lagging += lags
        last = arm if lags else last
    if untried or lagging:
        draw = uniform(streams, row)
        if lagging == 1 and not untried:  # The usual case needs no second pass.
            return last
        to_skip = int(draw * (untried or lagging))
        for arm in range(len(n)):
            to_skip -= (n[arm] == 0) if untried else (n[arm] <= m[arm] - lag)
            if to_skip < 0:
                return arm
    return NO_ARM
