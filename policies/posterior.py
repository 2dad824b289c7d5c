"""What Thompson sampling believes of an arm's mean, on either kind of arms.

After n pulls with the reward sum s, the posterior is

    Beta(1 + s, 1 + n - s)        on rewards in [0, 1], and
    Normal(s / n, sigma^2 / n)    on Gaussian arms.

A lie can make n and s any numbers, so each parameter is kept within its range.
"""

from typing import Any

import numpy as np

from mabnet_env import Observation
from mabnet_env.pieces import beta_draw, normal_draw, sigma_of

_FEWEST_PULLS = 1e-30  # In place of 0. An untried arm goes first, whatever its score.
_MOST_PULLS = 1e300  # In place of inf, which a forged count can reach.


def posterior_draw(n: Any, s: Any, observation: Observation, stream: Any) -> float:
    """A draw from the posterior. The observation tells which kind of arms these are."""
    if "reward_sd" in observation:
        pulls = min(max(np.float64(n), _FEWEST_PULLS), _MOST_PULLS)
        return normal_draw(s / pulls, sigma_of(observation) / np.sqrt(pulls), stream)
    one: Any = np.float32(1)  # Seeded results depend on the parameters being float32.
    return beta_draw(max(one + s, one), max(one + (n - s), one), stream)


def posterior_mean(n: Any, s: Any, observation: Observation) -> Any:
    """The posterior's mean."""
    if "reward_sd" in observation:
        return s / max(np.float64(n), _FEWEST_PULLS)
    return (1 + s) / (2 + n)
