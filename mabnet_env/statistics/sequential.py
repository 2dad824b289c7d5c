"""A test that one policy has less mean regret than the rest, valid however often it is looked at.

A gambler stakes a fixed share of their wealth on each run's paired difference. Regret is bounded,
so the wealth stays positive. If the policy is no better, the wealth cannot grow in expectation, and
by Ville's inequality it ever reaches 1 / a with chance at most a. Nothing is assumed of the tails.
"""

from collections.abc import Mapping

import numpy as np
from scipy import special

_ERROR = 0.05
_STAKES = np.array([0.98, 0.5, 0.25, 0.1, 0.03])
_PURSES = np.array([0.6, 0.1, 0.1, 0.1, 0.1])  # How the first unit of wealth is split among them.


def contenders(regrets: Mapping[str, np.ndarray], most: float) -> list[str]:
    """The leader, then each policy that it has not been shown to beat.

    Args:
        regrets: Each policy's regret in the same runs, in the order that they were played.
        most: A bound on any run's regret, known before the runs.
    """
    if not regrets:
        return []
    leader = min(regrets, key=lambda policy: regrets[policy].mean())
    log_wealth_needed = _log_wealth_needed(len(regrets))
    unbeaten = [leader]
    for policy, regret in regrets.items():
        if policy == leader:
            continue
        gains = (regret - regrets[leader]) / (most or 1)
        if _highest_log_wealth(gains) < log_wealth_needed:
            unbeaten.append(policy)
    return unbeaten


def is_likely_won(gains: np.ndarray, runs: int, policies: int, chance: float) -> bool:
    """Whether so many runs, with gains like these, would beat a rival with at least this chance.

    The log of each purse is a sum over the runs, so it is close to normal.
    """
    growth = np.log1p(_STAKES * gains[:, None])
    bad_luck = special.ndtri(chance) * growth.std(axis=0) * np.sqrt(runs)
    log_wealth = special.logsumexp(runs * growth.mean(axis=0) - bad_luck, b=_PURSES)
    return bool(log_wealth >= _log_wealth_needed(policies))


def _log_wealth_needed(policies: int) -> float:
    """Any of the policies might have been the one to get lucky, so they share the error."""
    return float(np.log(policies / _ERROR))


def _highest_log_wealth(gains: np.ndarray) -> float:
    """The log of the most that the gambler ever holds. Each run's gain lies between -1 and 1."""
    log_wealth_by_stake = np.log1p(_STAKES * gains[:, None]).cumsum(axis=0)
    log_wealth = special.logsumexp(log_wealth_by_stake, axis=1, b=_PURSES)
    return float(log_wealth.max())
