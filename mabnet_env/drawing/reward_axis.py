"""The axis on which frames and replays draw means, estimates and indices."""

from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from mabnet_env.core.digits import down_to, reward_step
from mabnet_env.engine.snapshot import Snapshot


class RewardAxis(NamedTuple):
    """An axis of rewards. A value beyond one of its ends is drawn at that end.

    Attributes:
        ticks: The label of each tick, by its value.
        step: The least change of a reward that is worth showing.
    """

    low: float
    high: float
    ticks: dict[float, str]
    step: float


def reward_axis(now: Snapshot) -> RewardAxis:
    """The axis for an episode. It has more room above if there are indices to show."""
    has_index = now.index is not None
    if now.reward_sd is None:
        levels = [0.0, 0.5, 1.0, 1.5] if has_index else [0.0, 0.5, 1.0]
        ticks = {level: f"{level:.1f}" for level in levels}
        return RewardAxis(low=0.0, high=levels[-1], ticks=ticks, step=0.001)

    # If the arms are many sds apart, the worst one's bar must still have some height.
    margin = max(now.reward_sd, float(np.ptp(now.means)) / 5)
    low = float(now.means.min()) - margin
    high = float(now.means.max()) + (2 * margin if has_index else margin)
    levels = list(map(float, MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)))
    spacing = 1.01 * (levels[1] - levels[0])  # Rounding may have left it just under a power of ten.
    ticks = {level: down_to(level, spacing) for level in levels if low <= level <= high}
    return RewardAxis(low, high, ticks, step=reward_step(now.means, now.reward_sd))
