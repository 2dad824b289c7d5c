"""Reward distributions as plain arrays, so that one uniform draw and a look-up give any reward."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mabnet_env.core.kernels import helper
from mabnet_env.problem.normal import normal_quantile

BERNOULLI, DISCRETE, CONTINUOUS, NORMAL = range(4)
LARGEST_REWARD = 1e16  # No Gaussian arm that `gaussian.py` allows can pay this much, or lose it.

# A continuous distribution is stored as its quantiles at these knots. They crowd into both tails,
# where a quantile function bends most.
_STEPS_PER_HALF = 512
_LOWER_KNOTS = np.linspace(0, 1, _STEPS_PER_HALF + 1) ** 4 / 2
_KNOTS = np.concatenate([_LOWER_KNOTS, 1 - _LOWER_KNOTS[-2::-1]])


class Distribution(NamedTuple):
    """One distribution of rewards. Its kind says what its values are."""

    kind: int
    values: np.ndarray


class Distributions(NamedTuple):
    """Several distributions in three flat arrays, which compiled code can take.

    Distribution d is of kind `kinds[d]`, and has `values[offsets[d]:offsets[d + 1]]`.
    """

    kinds: np.ndarray
    offsets: np.ndarray
    values: np.ndarray


def bernoulli_distribution() -> Distribution:
    """Rewards of 0 or 1. There are no values, as the arm's mean is all there is to know."""
    return Distribution(BERNOULLI, np.empty(0))


def discrete_distribution(outcomes: np.ndarray, weights: np.ndarray) -> Distribution:
    """Rewards from a list. The values are the cumulative chances, and then the outcomes."""
    cumulative = np.cumsum(weights)
    return Distribution(DISCRETE, np.concatenate([cumulative / cumulative[-1], outcomes]))


def continuous_distribution(quantile: Callable[[np.ndarray], np.ndarray]) -> Distribution:
    """Rewards from a range. The values are quantiles, and draws are interpolated between them."""
    return Distribution(CONTINUOUS, np.clip(quantile(_KNOTS), 0, 1))


def normal_distribution(sd: float) -> Distribution:
    """Normal rewards around the arm's mean. The only value is their sd."""
    return Distribution(NORMAL, np.array([sd]))


def pack(distributions: Sequence[Distribution]) -> Distributions:
    """Lay distributions end to end."""
    lengths = [len(each.values) for each in distributions]
    return Distributions(
        kinds=np.array([each.kind for each in distributions], np.int64),
        offsets=np.cumsum([0, *lengths], dtype=np.int64),
        values=np.concatenate([each.values for each in distributions], dtype=np.float64),
    )


@helper
def reward(distributions: Distributions, index: int, mean: float, u: float) -> float:
    """The reward for a uniform draw u, which is the u-quantile of the distribution at `index`."""
    kind = distributions.kinds[index]
    if kind == BERNOULLI:
        return 1.0 if u > 1.0 - mean else 0.0

    start = distributions.offsets[index]
    values = distributions.values
    if kind == NORMAL:
        return mean + values[start] * normal_quantile(u)
    if kind == CONTINUOUS:
        # Invert the formula of the knots, to find where u lies among them.
        tail = 1.0 - u if u > 0.5 else u
        from_end = _STEPS_PER_HALF * math.sqrt(math.sqrt(2.0 * tail))
        position = _STEPS_PER_HALF + math.copysign(_STEPS_PER_HALF - from_end, u - 0.5)
        knot = np.int64(position)
        below = values[start + knot]
        return below + (position - knot) * (values[start + knot + 1] - below)

    # Bisect for the first outcome whose cumulative chance reaches u.
    n_outcomes = (distributions.offsets[index + 1] - start) // 2
    low, high = 0, n_outcomes - 1
    while low < high:
        middle = (low + high) // 2
        if values[start + middle] < u:
            low = middle + 1
        else:
            high = middle
    return values[start + n_outcomes + low]
