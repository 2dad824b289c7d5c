"""Single-agent baselines, which ignore their neighbours."""

import numpy as np

from mabnet_env import Policy, theory
from mabnet_env.agents.policy import Observation
from mabnet_env.core.checks import real
from mabnet_env.core.kernels import kernel
from mabnet_env.core.streams import Streams

from .choosing import NO_ARM
from .consensus_ucb import lagging_arm
from .dec_ucb1 import choose_by_ucb
from .kl_index import largest_kl_index


class UCB1(Policy):
    """UCB1 (Auer, Cesa-Bianchi and Fischer): the largest xbar + sqrt(2 log t / n)."""

    protocol = "none"

    def act_batch(self, observations: Observation) -> np.ndarray:
        n = observations["counts"]
        return ucb1(observations["sample_means"], n, observations["round"], self.streams(len(n)))

    def leading_term(self, means: np.ndarray, degrees: np.ndarray, directed: bool) -> np.ndarray:
        return theory.ucb1(means)


class KLUCB(Policy):
    """KL-UCB (Garivier and Cappe): the largest max{q: n d(xbar; q) <= log t}.

    Args:
        min_bonus: Keeps the index at or above xbar + min_bonus.
        seed: Seeds tie-breaking.
    """

    protocol = "none"

    def __init__(self, *, min_bonus: float = 0.0, seed: int | None = None) -> None:
        super().__init__(seed)
        self.min_bonus = real("min_bonus", min_bonus, 0, 1)

    def act_batch(self, observations: Observation) -> np.ndarray:
        n, means = observations["counts"], observations["sample_means"]
        arms, streams = np.empty(len(n), np.int64), self.streams(len(n)).states
        levels = log_rounds(observations["round"])
        _choose_by_kl(n, means, levels, self.min_bonus, streams, np.empty(n.shape[1]), arms)
        return arms

    def leading_term(self, means: np.ndarray, degrees: np.ndarray, directed: bool) -> np.ndarray:
        return theory.klucb(means)


class Random(Policy):
    """A uniformly random arm."""

    protocol = "none"

    def act_batch(self, observations: Observation) -> np.ndarray:
        rows, arms = observations["counts"].shape
        return (self.streams(rows).uniform()[:, 0] * arms).astype(np.int64)


def log_rounds(rounds: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(rounds, 1, dtype=np.float64))


def ucb1(means: np.ndarray, n: np.ndarray, rounds: np.ndarray, streams: Streams) -> np.ndarray:
    """The decentralized rule with nobody to lag behind, and 2 as the width of its bonus."""
    return choose_by_ucb(n, means, n, rounds, np.full(len(n), 2.0), 0, streams)


@kernel
def _choose_by_kl(
    n: np.ndarray,
    means: np.ndarray,
    levels: np.ndarray,
    min_bonus: float,
    streams: np.ndarray,
    index: np.ndarray,
    arms: np.ndarray,
) -> None:
    for i in range(len(arms)):
        arms[i] = lagging_arm(n[i], n[i], 0, streams, i)  # Alone, only an untried arm lags.
        if arms[i] == NO_ARM:
            arms[i] = largest_kl_index(means[i], n[i], levels[i, 0], min_bonus, index, streams, i)
