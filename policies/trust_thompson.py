"""Thompson sampling on the samples of the neighbours that an agent has no reason to doubt."""

from typing import Any

import numpy as np
from scipy.special import betaln

from mabnet_env import IndexPolicy, Observation, Protocol
from mabnet_env.pieces import beta_draw, real


class Trust(Protocol):
    """Sends the agent's own n and xbar, and pools those of the neighbours that agree with it."""

    name = "trust"
    sends = remembers = ("n", "xbar")
    shows = ("pooled_counts", "pooled_sums")
    bounds = (-1e15, 1e15)
    reveals_rewards = True

    def __init__(self, cap: float = 1.0, threshold: float = -2.0) -> None:
        self.cap = real("cap", cap, 0, 1000)
        self.threshold = real("threshold", threshold, -1e6, 0)

    def start(self, own: Any) -> dict[str, np.ndarray]:
        n, xbar = own.counts, own.sample_means
        return {"n": n, "xbar": xbar, "pooled_counts": n, "pooled_sums": n * xbar}

    def update(self, state: dict[str, np.ndarray], own: Any, inbox: Any) -> dict[str, np.ndarray]:
        n = own.counts[:, None]
        s = n * own.sample_means[:, None]
        their_n = inbox.last.each("n").clip(0, 1e9)
        their_means = inbox.last.each("xbar").clip(0, 1)
        their_s = their_n * their_means
        together = betaln(1 + s + their_s, 1 + (n - s) + (their_n - their_s))
        apart = betaln(1 + s, 1 + n - s) + betaln(1 + their_s, 1 + their_n - their_s)
        is_trusted = (together - apart).sum(axis=2, keepdims=True) >= self.threshold
        taken = is_trusted * np.minimum(their_n, self.cap * n)
        state = self.start(own)
        state["pooled_counts"] = state["pooled_counts"] + taken.sum(axis=1)
        state["pooled_sums"] = state["pooled_sums"] + (taken * their_means).sum(axis=1)
        return state


class TrustThompson(IndexPolicy):
    """Thompson sampling on the samples of the neighbours that agree with the agent's own."""

    counts_key = "pooled_counts"

    def __init__(self, *, chance: float = 0.3, seed: int | None = None) -> None:
        super().__init__(seed)
        self.chance = real("chance", chance, 0, 1)
        self.protocol = Trust()

    def index(self, observation: Observation, arm: int) -> float:
        n, s = observation["pooled_counts"][arm], observation["pooled_sums"][arm]
        if self.stream.random() < self.chance:
            return beta_draw(1 + s, 1 + max(n - s, 0), self.stream)
        return (1 + s) / (2 + n)
