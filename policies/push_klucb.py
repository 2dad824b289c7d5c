"""KL-UCB on push-sum's estimates of the whole network's samples."""

import math

import numpy as np

from mabnet_env import IndexPolicy, Observation
from mabnet_env.pieces import kl_index, real
from mabnet_env.protocols import PushSum


class PushKLUCB(IndexPolicy):
    """KL-UCB on push-sum."""

    counts_key = "pooled_counts"
    knows = PushSum.knows

    def __init__(
        self, scale: float = 1.0, *, k: int = 16, trigger: float = 0.0, seed: int | None = None
    ) -> None:
        super().__init__(seed)
        self.scale = real("scale", scale, 0, 1e6)
        self.protocol = PushSum(k, trigger)

    def index(self, observation: Observation, arm: int) -> float:
        counts = observation["pooled_counts"]
        n = max(np.float64(counts[arm]), 0.0) + 1
        s = np.float64(observation["pooled_sums"][arm]) + 0.5
        return kl_index(s / n, self.scale * math.log(max(counts.sum() / n, 1.0)) / n)
