"""The KL-UCB index max{q: n d(z; q) <= Q}, where d is the Bernoulli divergence."""

import math

import numpy as np

from mabnet_env.pieces.choosing import Random, pick

_SLACK = 1e-9  # Keeps rounding from ruling out an arm that ties.


def kl_index(p: float, budget: float) -> float:
    """The largest q in [p, 1] with d(p; q) <= budget, after p is clipped to [0, 1].

    For an arm with n pulls and the level Q, the budget is Q / n.
    """
    p, budget = _clip(p), min(np.float64(budget), 1e100)
    if budget <= 0.0 or p >= 1.0:
        return p
    if p <= 0.0:
        return -math.expm1(-budget)
    # Newton's method in y = -log(1 - q), where d is convex and has no pole. From a start above
    # the root it descends without overshooting.
    entropy = -p * math.log(p) - (1 - p) * math.log1p(-p)
    y: float = (budget + entropy) / (1 - p)
    if y > 50.0:
        return 1.0
    pinsker = p + math.sqrt(budget / 2)
    if pinsker < 1.0:
        y = min(y, -math.log1p(-pinsker))
    for _ in range(100):
        q = -math.expm1(-y)
        excess = (1 - p) * y - p * math.log(q) - entropy - budget
        if excess <= 0.0 or q <= p:
            break
        step = excess * q / (q - p)
        y -= step
        if step < 1e-8:
            break
    return max(p, -math.expm1(-y))


def _clip(z: float) -> float:
    return min(max(np.float64(z), np.float64(0)), np.float64(1))


# Both bounds come from d(p; q) = the integral from p to q of (x - p) / V(x), V(x) = x (1 - x).


def index_at_least(p: float, budget: float) -> float:
    """A series that aims just below the index, if a chord of the convex 1 / V confirms it."""
    v = p * (1 - p)
    if v == 0:
        return p
    gap = math.sqrt(2 * budget * v) * (1 - 0.25 * budget / v) + budget * (1 - 2 * p) * (2 / 3)
    far = (p + gap) * (1 - p - gap)
    return (
        p + gap
        if (gap > 0) & (far > 0) & (gap * gap * (far + 2 * v) <= 6 * budget * v * far)
        else p
    )


def index_is_below(p: float, n: float, level: float, q: float) -> bool:
    """True only if n d(p; q) > level, by Jensen's inequality. It is tighter than Pinsker's."""
    gap = q - p
    centre = p + gap * (2 / 3)
    return (gap > 0) & (n * gap * gap > 2 * level * (centre * (1 - centre) - gap * gap * (1 / 18)))


def best_kl_arm(
    means: np.ndarray, counts: np.ndarray, level: float, rng: Random, min_bonus: float = 0.0
) -> int:
    """The arm with the largest max(kl_index(mean, level / count), mean + min_bonus).

    Ties are broken at random, and every count must be above 0. It is far quicker than solving each
    index: in most rounds two bounds without logarithms show that the arm with the best mean wins.
    Otherwise its index is solved, and one divergence tells whether another arm could match it.
    """
    level, leader, highest = np.float64(level), 0, means[0]
    for arm in range(1, len(means)):
        leader = arm if means[arm] > highest else leader
        highest = max(highest, means[arm])
    p = _clip(highest)
    bar = max(index_at_least(p, level / counts[leader]), p + min_bonus) - _SLACK
    beaten = 0
    for arm in range(len(means)):
        p = _clip(means[arm])
        beaten += (p + min_bonus < bar) & index_is_below(p, counts[arm], level, min(bar, 1.0))
    if beaten == len(means) - 1:
        return leader
    best, largest, ties = leader, -np.inf, 0
    for turn in range(len(means)):
        arm = leader if turn == 0 else turn - (turn <= leader)  # The leader goes first.
        index = _index_if_near(means[arm], counts[arm], level, min_bonus, largest)
        if index > largest:
            best, largest, ties = arm, index, 0
        ties += index == largest
    if ties > 1:
        to_skip = pick(ties, rng)
        for arm in range(len(means)):
            to_skip -= _index_if_near(means[arm], counts[arm], level, min_bonus, largest) == largest
            if to_skip < 0:
                return arm
    return best


def _index_if_near(mean: float, n: float, level: float, min_bonus: float, rival: float) -> float:
    """An arm's index, or -inf if it is surely below a rival's."""
    p, bar = _clip(mean), rival - _SLACK
    if p + min_bonus < bar and _falls_short(p, n, level, bar):
        return -np.inf
    return max(kl_index(p, level / n), p + min_bonus)


def _falls_short(p: float, n: float, level: float, q: float) -> bool:
    """Whether n d(p; q) > level, for p < q."""
    if q >= 1.0 or index_is_below(p, n, level, q):
        return True
    divergence = (1 - p) * math.log((1 - p) / (1 - q)) + (p * math.log(p / q) if p > 0 else 0.0)
    return n * divergence > level
