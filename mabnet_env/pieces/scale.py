"""The scale of the rewards, with which one policy serves both kinds of arms."""

from collections.abc import Mapping

import numpy as np


def sigma_of(observation: Mapping[str, np.ndarray]) -> float:
    """The rewards' sub-Gaussian scale: the sd of Gaussian arms, or 1/2 for rewards in [0, 1].

    A bonus that was made for rewards in [0, 1] suits any arms once it is multiplied by 2 sigma.

    Args:
        observation: One agent's observation, or a batch. Only Gaussian arms give it "reward_sd".

    Returns:
        A positive number, which is the same in every round.

    Example:
        >>> from mabnet_env import mabnet_v0
        >>> from mabnet_env.pieces import sigma_of
        >>> observations, _ = mabnet_v0.parallel_env(arms="gaussian(sd=3)").reset(seed=0)
        >>> sigma_of(observations["agent_0"])
        3.0
        >>> observations, _ = mabnet_v0.parallel_env(arms=[0.6, 0.5]).reset(seed=0)
        >>> sigma_of(observations["agent_0"])
        0.5
    """
    if "reward_sd" in observation:
        sd = observation["reward_sd"].flat[0]  # In a batch, all rows have the same.
        return float(np.float64(sd))
    return 0.5
