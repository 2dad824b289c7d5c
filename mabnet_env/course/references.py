"""The rules that the labs ask for, and random arguments to try an answer on."""

from typing import Any

import numpy as np

from mabnet_env.protocols import Protocol
from mabnet_env.protocols.base import State
from mabnet_env.protocols.inbox import Inbox
from mabnet_env.protocols.own import Own

Arguments = dict[str, Any]


def ucb1(means: np.ndarray, counts: np.ndarray, t: np.ndarray) -> np.ndarray:
    return paper_index(means, counts, 1.5, t)


def paper_index(estimates: np.ndarray, counts: np.ndarray, degree: Any, t: Any) -> np.ndarray:
    return np.asarray(estimates + np.sqrt(3 * np.log(np.maximum(t, 1)) / degree / counts))


def draw_index(arms: int, rng: np.random.Generator) -> Arguments:
    t = float(rng.choice([0, 1, int(rng.integers(2, 200))], p=[0.05, 0.05, 0.9]))
    return {
        "estimates": rng.uniform(-0.2, 1.2, arms).round(2),
        "counts": 1.0 + rng.multinomial(int(t), rng.dirichlet(np.ones(arms))),
        "degree": float(rng.integers(2, 9)),
        "t": t,
    }


def lag_or_index(z: np.ndarray, n: np.ndarray, m: np.ndarray, degree: Any, t: Any) -> np.ndarray:
    lags = n <= m - n.shape[1]
    return np.where(lags.any(axis=1, keepdims=True), lags, paper_index(z, n, degree, t))


def lag_reason(z: np.ndarray, n: np.ndarray, m: np.ndarray, degree: Any, t: Any) -> str:
    return "by the lag rule" if (n <= m - len(n)).any() else "no arm lags, so by the index"


def consensus_step(
    z: np.ndarray, heard: np.ndarray, weights: np.ndarray, old: np.ndarray, new: np.ndarray
) -> np.ndarray:
    return np.asarray(z + np.einsum("j,jk->k", weights, heard - z) + (new - old))


def draw_consensus(arms: int, rng: np.random.Generator) -> Arguments:
    neighbors, old = rng.integers(1, arms + 1), rng.random(arms).round(1)
    return {
        "z": rng.uniform(-0.2, 1.2, arms).round(1),
        "heard": rng.uniform(-0.2, 1.2, (neighbors, arms)).round(1),
        "weights": (rng.uniform(0.3, 0.9, neighbors) / neighbors).round(2),
        "old": old,
        "new": np.where(np.arange(arms) == rng.integers(arms), round(rng.random(), 1), old),
    }


def max_step(m: np.ndarray, heard: np.ndarray, counts: np.ndarray) -> np.ndarray:
    return np.asarray(np.vstack([m, heard, counts]).max(axis=0))


def draw_max(arms: int, rng: np.random.Generator) -> Arguments:
    m = 1.0 * rng.integers(3, 10, arms)
    heard = m + rng.integers(-2, 2, (rng.integers(1, arms + 1), arms))
    return {"m": m, "heard": heard, "counts": m + rng.integers(-2, 2, arms)}


def team_reward(rewards: np.ndarray, n_agents: int) -> np.ndarray:
    network = np.arange(len(rewards)) // n_agents
    return np.asarray(np.bincount(network, rewards)[network] / n_agents)


def draw_rewards(size: int, rng: np.random.Generator) -> Arguments:
    agents = int(rng.integers(2, size + 1))
    return {"rewards": -rng.random(size * agents).round(1), "n_agents": agents}


def advantages(rewards: np.ndarray, values: np.ndarray, gamma: float, lam: float) -> np.ndarray:
    errors = rewards + gamma * values[1:] - values[:-1]
    powers = np.arange(len(errors)) - np.arange(len(errors))[:, None]
    return np.asarray(np.triu((gamma * lam) ** np.abs(powers)) @ errors)


def draw_rollout(steps: int, rng: np.random.Generator) -> Arguments:
    return {
        "rewards": -rng.random(steps).round(1),
        "values": -rng.uniform(0, 3, steps + 1).round(1),
        "gamma": float(rng.choice([0.5, 0.9, 1.0])),
        "lam": float(rng.choice([0.0, 0.5, 0.8, 1.0])),
    }


def _tallies(own: Own) -> np.ndarray:
    return np.hstack([own.counts, own.counts * own.sample_means])


def _shown(totals: np.ndarray) -> State:
    return dict(zip(LastHeard.shows, np.hsplit(totals, 2), strict=True))


class LastHeard(Protocol):
    """An agent's own tallies, plus the last ones that came from each neighbour."""

    sends = remembers = ("tallies",)
    shows = ("known_counts", "known_sums")

    def start(self, own: Own) -> State:
        return {"tallies": _tallies(own)} | _shown(_tallies(own))

    def update(self, state: State, own: Own, inbox: Inbox) -> State:
        return self.start(own) | _shown(_tallies(own) + inbox.last.sum("tallies"))


class Ledger(Protocol):
    """The newest tallies of every agent that have come by any route."""

    sends = ("ledger",)
    shows = LastHeard.shows
    knows = ("N", "id")

    def start(self, own: Own) -> State:
        return self._entered(own, 0.0)

    def update(self, state: State, own: Own, inbox: Inbox) -> State:
        return self._entered(own, np.maximum(state["ledger"], inbox.max("ledger")))

    def _entered(self, own: Own, known: np.ndarray | float) -> State:
        is_mine = own.told("id") == np.arange(own.told("N")[0, 0])
        mine = is_mine[:, :, None] * _tallies(own)[:, None]
        ledger = np.maximum(known, mine.reshape(len(mine), -1))
        return {"ledger": ledger} | _shown(ledger.reshape(mine.shape).sum(axis=1))
