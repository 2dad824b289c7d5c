"""The KL-UCB index max{q: n d(z; q) <= Q}, where d is the Bernoulli divergence."""

import math

import numpy as np

from mabnet_env.core.kernels import helper, kernel

from .choosing import best_arm

_SLACK = 1e-9  # Keeps rounding from ruling out an arm that ties.


@kernel
def kl_index(p: float, budget: float) -> float:
    """The largest q in [p, 1] with d(p; q) <= budget."""
    if budget <= 0.0 or p >= 1.0:
        return p
    if p <= 0.0:
        return -math.expm1(-budget)
    # Newton's method in y = -log(1 - q), where d is convex and has no pole. From a start above
    # the root it descends without overshooting.
    entropy = -p * math.log(p) - (1 - p) * math.log1p(-p)
    y = (budget + entropy) / (1 - p)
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


@helper
def _clip(z: float) -> float:
    return min(max(float(z), 0.0), 1.0)


# Both bounds come from d(p; q) = the integral from p to q of (x - p) / V(x), V(x) = x (1 - x).


@helper
def index_at_least(p: float, budget: float) -> float:
    """A series that aims just below the index, if a chord of the convex 1 / V confirms it."""
    v = p * (1 - p)
    gap = math.sqrt(2 * budget * v) * (1 - 0.25 * budget / v) + budget * (1 - 2 * p) * (2 / 3)
    far = (p + gap) * (1 - p - gap)
    return (
        p + gap
        if (gap > 0) & (far > 0) & (gap * gap * (far + 2 * v) <= 6 * budget * v * far)
        else p
    )


@helper
def index_is_below(p: float, n: float, level: float, q: float) -> bool:
    """True only if n d(p; q) > level, by Jensen's inequality. It is tighter than Pinsker's."""
    gap = q - p
    centre = p + gap * (2 / 3)
    return (gap > 0) & (n * gap * gap > 2 * level * (centre * (1 - centre) - gap * gap * (1 / 18)))


@helper
def largest_kl_index(
    z: np.ndarray,
    n: np.ndarray,
    level: float,
    min_bonus: float,
    index: np.ndarray,
    streams: np.ndarray,
    row: int,
) -> int:
    """The arm whose index is largest, with z clipped to [0, 1] and the index >= z + min_bonus.

    In most rounds two bounds without logarithms show that the arm with the best estimate wins.
    Otherwise its index is solved, and one divergence tells whether another arm could match it.
    """
    leader, largest = 0, z[0]
    for arm in range(1, len(z)):
        leader = arm if z[arm] > largest else leader
        largest = max(largest, z[arm])
    p = _clip(largest)
    bar = max(index_at_least(p, level / n[leader]), p + min_bonus) - _SLACK
    beaten = 0
    for arm in range(len(z)):
        p = _clip(z[arm])
        beaten += (p + min_bonus < bar) & index_is_below(p, n[arm], level, min(bar, 1.0))
    if beaten == len(z) - 1:
        return leader
    bar = -np.inf
    for turn in range(len(z)):
        arm = leader if turn == 0 else turn - (turn <= leader)  # The leader goes first.
        p = _clip(z[arm])
        if p + min_bonus < bar and _falls_short(p, n[arm], level, bar):
            index[arm] = -np.inf
        else:
            index[arm] = max(kl_index(p, level / n[arm]), p + min_bonus)
            bar = max(bar, index[arm] - _SLACK)
    return best_arm(index, streams, row)


@helper
def _falls_short(p: float, n: float, level: float, q: float) -> bool:
    """Whether n d(p; q) > level, for p < q."""
    if q >= 1.0 or index_is_below(p, n, level, q):
        return True
    divergence = (1 - p) * math.log((1 - p) / (1 - q)) + (p * math.log(p / q) if p > 0 else 0.0)
    return n * divergence > level
