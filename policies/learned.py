"""The shipped learned baselines, which run without torch."""

import os
from pathlib import Path

import numpy as np

from mabnet_env import Observation, Policy, TrainedNetwork
from mabnet_env.pieces import best_arms


class Learned(Policy):
    """A trained `ArmNetwork`: sample from PPO's logits, or take DQN's best value.

    Untried arms go first.

    Args:
        weights: A file from `mabnet train`. The default is the shipped one.
        seed: Seeds sampling and tie-breaking.
    """

    protocol = "consensus"
    shipped: str

    def __init__(
        self, weights: str | os.PathLike[str] | None = None, *, seed: int | None = None
    ) -> None:
        super().__init__(seed)
        self._network = TrainedNetwork(weights or Path(__file__).parent / "weights" / self.shipped)
        self._pooled = self._network.protocol == "push-sum"
        if self._pooled:
            self.protocol = "push-sum"
        self._samples = self._network.gives_logits

    def scores(self, observations: Observation) -> np.ndarray:
        """(rows, arms): PPO's logits, or DQN's action values."""
        return self._network.scores(observations)

    def act_batch(self, observations: Observation) -> np.ndarray:
        scores = self.scores(observations)
        n = observations["pooled_counts" if self._pooled else "counts"]
        streams = self.streams(len(n))
        if self._samples:  # With Gumbel noise, the largest logit is a draw from their softmax.
            scores = scores - np.log(-np.log(streams.uniform(n.shape[1])))
        return best_arms(np.where(n > 0, scores, np.inf), streams)


class PPO(Learned):
    """PPO, trained with Stable-Baselines3 on random graphs and arms."""

    shipped = "ppo.npz"


class RobustPPO(Learned):
    """PPO on push-sum, trained across graphs, gaps, horizons and link conditions."""

    shipped = "ppo-robust.npz"


class DQN(Learned):
    """DQN, trained with Stable-Baselines3 on random graphs and arms."""

    shipped = "dqn.npz"
