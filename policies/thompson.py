"""Thompson sampling: alone, told the number of agents, estimating it, or centralised.

The formulas here are for rewards in [0, 1]. `posterior.py` has those for Gaussian arms too.
"""

import numpy as np

from mabnet_env import IndexPolicy, Observation
from mabnet_env.pieces import real, whole
from mabnet_env.protocols import Census, PushSum

from .posterior import posterior_draw, posterior_mean


class Thompson(IndexPolicy):
    """Thompson sampling: the largest draw from Beta(1 + s, 1 + n - s), s being the reward sum.

    Args:
        seed: Seeds the draws.

    Example:
        >>> from mabnet_env import evaluate
        >>> from policies import Thompson
        >>> print(evaluate(Thompson(), runs=10, max_cycles=100).mean_regret)
        9.19 ± 0.18
    """

    protocol = "none"

    def index(self, observation: Observation, arm: int) -> float:
        n = observation["counts"][arm]
        return posterior_draw(n, n * observation["sample_means"][arm], observation, self.stream)


class DecentralizedThompson(IndexPolicy):
    """Decentralized Thompson sampling (Lalitha and Goldsmith): Beta(1 + N s, 1 + N (n - s)).

    Args:
        n_agents: N. The benchmark supplies it; in a loop of your own, pass it.
        seed: Seeds the draws.

    Example:
        >>> from mabnet_env import evaluate
        >>> from policies import DecentralizedThompson
        >>> print(evaluate(DecentralizedThompson(), runs=10, max_cycles=100).mean_regret)
        0.781 ± 0.092
    """

    protocol = "totals"
    knows = ("N",)
    counts_key = "mixed_counts"

    def __init__(self, *, n_agents: int | None = None, seed: int | None = None) -> None:
        super().__init__(seed)
        self.n_agents = None if n_agents is None else whole("n_agents", n_agents, 1)

    def index(self, observation: Observation, arm: int) -> float:
        n, s = observation["mixed_counts"][arm], observation["mixed_sums"][arm]
        size = np.float32(self.told_n)
        return posterior_draw(size * n, size * s, observation, self.stream)


class CensusThompson(IndexPolicy):
    """Decentralized Thompson sampling with N estimated anonymously. It has no theorem.

    Args:
        k: The census protocol's draws per agent. More cost longer messages and estimate N better.
        seed: Seeds the draws.

    Example:
        >>> from mabnet_env import evaluate
        >>> from policies import CensusThompson
        >>> print(evaluate(CensusThompson(), runs=10, max_cycles=100).mean_regret)
        1.00 ± 0.23
    """

    counts_key = "mixed_counts"

    def __init__(self, k: int = 16, *, seed: int | None = None) -> None:
        super().__init__(seed)
        self.protocol = Census(k)

    def index(self, observation: Observation, arm: int) -> float:
        n, s = observation["mixed_counts"][arm], observation["mixed_sums"][arm]
        size = observation["network_size"][0]
        return posterior_draw(size * n, size * s, observation, self.stream)


class PushThompson(IndexPolicy):
    """Thompson sampling on push-sum, for any network. It has no theorem.

    An arm scores a draw from Beta(1 + s, 1 + n - s) with some chance, and its mean otherwise.

    Args:
        chance: The chance of a draw. Less improves the usual run and spoils the rare one.
        k: Draws per agent for the census, by which push-sum estimates N.
        trigger: An agent stays silent until some arm's estimated count has moved by this fraction
            since it last spoke. With 0 it speaks in every round.
        seed: Seeds the draws.

    Example:
        >>> from mabnet_env import evaluate
        >>> from policies import PushThompson
        >>> print(evaluate(PushThompson(), runs=10, max_cycles=100).mean_regret)
        0.482 ± 0.041
    """

    counts_key = "pooled_counts"
    knows = PushSum.knows

    def __init__(
        self, *, chance: float = 0.3, k: int = 16, trigger: float = 0.0, seed: int | None = None
    ) -> None:
        super().__init__(seed)
        self.chance = real("chance", chance, 0, 1)
        self.protocol = PushSum(k, trigger)

    def index(self, observation: Observation, arm: int) -> float:
        n, s = observation["pooled_counts"][arm], observation["pooled_sums"][arm]
        if self.stream.random() < self.chance:
            return posterior_draw(n, s, observation, self.stream)
        return posterior_mean(n, s, observation)


class PooledThompson(IndexPolicy):
    """Centralised Thompson sampling, on every honest agent's samples at once.

    It needs no links, so it is the yardstick for policies that do, and is never ranked.

    Args:
        seed: Seeds the draws.

    Example:
        >>> from mabnet_env import evaluate
        >>> from policies import PooledThompson
        >>> print(evaluate(PooledThompson(), runs=10, max_cycles=100).mean_regret)
        0.759 ± 0.075
    """

    protocol = "pooled"
    counts_key = "pooled_counts"

    def index(self, observation: Observation, arm: int) -> float:
        n, s = observation["pooled_counts"][arm], observation["pooled_sums"][arm]
        return posterior_draw(n, s, observation, self.stream)
