"""The KL-UCB index max{q: d(p; q) <= budget}, on either kind of arms.

On rewards in [0, 1], d is the Bernoulli divergence, and the estimate p is clipped to [0, 1]. On
Gaussian arms, d(p; q) = (p - q)^2 / (2 sigma^2), so the index is p + sigma sqrt(2 budget).

The index is kept at least `min_bonus` above p. Like any bonus, that is multiplied by 2 sigma.
"""

from typing import Any

import numpy as np

from mabnet_env import Observation
from mabnet_env.pieces import best_arm, best_kl_arm, kl_index, sigma_of


def kl_bound(p: Any, budget: Any, observation: Observation, min_bonus: float = 0.0) -> Any:
    """One arm's index. The observation tells which kind of arms these are."""
    if "reward_sd" in observation:
        sigma = sigma_of(observation)
        bonus = sigma * np.sqrt(2 * np.float64(budget))
        return p + max(bonus, 2 * sigma * min_bonus)
    clipped = min(max(np.float64(p), np.float64(0)), np.float64(1))
    return max(kl_index(p, budget), clipped + min_bonus)


def largest_kl_bound(
    means: np.ndarray, observation: Observation, level: float, min_bonus: float, stream: Any
) -> int:
    """The arm with the largest index, where an arm with n pulls has the budget level / n."""
    counts = observation["counts"]
    if "reward_sd" not in observation:
        return best_kl_arm(means, counts, level, stream, min_bonus)
    indices = np.empty(len(counts))
    for arm in range(len(counts)):
        indices[arm] = kl_bound(means[arm], level / counts[arm], observation, min_bonus)
    return best_arm(indices, stream)
