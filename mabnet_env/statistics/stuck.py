"""Rare failures: the runs that ended on a wrong arm, and cautions about those not yet seen."""

from typing import NamedTuple

import numpy as np
from scipy import special

from mabnet_env.results.result import Result, gaussian_sd

# The two cautions.
TOO_FEW = "too few runs"
DOMINATED = "a few runs dominate"

FEWEST_RUNS = 10
_ENOUGH_EVIDENCE = 5.0  # In nats: such luck against the best arm has a chance of about e^-5.


class Risk(NamedTuple):
    """How far a mean regret can be trusted.

    Attributes:
        caution: TOO_FEW, DOMINATED, or "" if the mean can be taken at its word.
        unseen: The regret that stuck runs missing from the sample might add to the mean.
    """

    caution: str
    unseen: float


def is_stuck(late_pulls: np.ndarray, means: np.ndarray, sd: float | None) -> np.ndarray:
    """For each run, whether a clearly worse arm took most of the (runs, arms) late pulls.

    `sd` is that of Gaussian arms, or None for rewards in [0, 1].
    """
    took_most = 2 * late_pulls > late_pulls.sum(axis=1, keepdims=True)
    return np.asarray((took_most & _clearly_worse(means, sd)).any(axis=1))


def risk(result: Result) -> Risk:
    """How far a result's mean regret can be trusted.

    A sample without a stuck run looks tidy, so the spread of the runs is not enough to go by. The
    pulls tell more: a policy that drops arms on little evidence must sometimes drop the best.
    """
    regrets = np.sort(result.run_regret)
    runs = len(regrets)
    mean = regrets.mean()
    one_more_stuck_run = cost_of_an_unseen_stuck_run(result) / runs
    without_the_worst_three = regrets[:-3]
    if runs < FEWEST_RUNS or one_more_stuck_run > mean:
        caution = TOO_FEW
    elif without_the_worst_three.mean() < mean / 2:
        caution = DOMINATED
    else:
        return Risk("", one_more_stuck_run)
    # What never happened in n runs may, at the 95% level, still happen three times in n.
    return Risk(caution, 3 * one_more_stuck_run)


def cost_of_an_unseen_stuck_run(result: Result) -> float:
    """The regret of one more stuck run, or 0 if the policy explores too much to expect one."""
    return _cost_of_sticking(result) if _explores_little(result) else 0.0


def _clearly_worse(means: np.ndarray, sd: float | None) -> np.ndarray:
    """(runs, arms) which arms trail the best by a tenth of the sd.

    On [0, 1], where the sd is at most 1/2, that is 0.05, or a tenth of the best mean if it is less.
    """
    best = means.max(axis=1, keepdims=True)
    least_gap = np.minimum(0.05, best / 10) if sd is None else sd / 10
    rounding = 1e-12 if sd is None else 1e-7 * sd
    return (means < best) & (best - means >= least_gap - rounding)


def _divergence_from_best(means: np.ndarray, sd: float | None) -> np.ndarray:
    """(runs, arms) d(mean; the best mean), for Gaussian arms of this sd or else Bernoulli ones."""
    best = means.max(axis=1, keepdims=True)
    if sd is not None:
        return np.asarray((best - means) ** 2 / (2 * sd**2))
    best = best.clip(1e-9, 1 - 1e-9)
    return np.asarray(special.rel_entr(means, best) + special.rel_entr(1 - means, 1 - best))


def _explores_little(result: Result) -> bool:
    """Whether the typical run leaves some clearly worse arm with few pulls for its divergence."""
    sd = gaussian_sd(result)
    evidence = result.pulls * _divergence_from_best(result.means, sd)
    least_evidence = evidence.min(axis=1, where=_clearly_worse(result.means, sd), initial=np.inf)
    return bool(np.median(least_evidence) < _ENOUGH_EVIDENCE)


def _cost_of_sticking(result: Result) -> float:
    """The regret of a whole run on the best of the clearly worse arms, averaged over runs."""
    is_worse = _clearly_worse(result.means, gaussian_sd(result))
    gaps = result.means.max(axis=1, keepdims=True) - result.means
    least_gap = gaps.min(axis=1, where=is_worse, initial=np.inf)
    cost_per_round = np.where(is_worse.any(axis=1), least_gap, 0)
    return float(cost_per_round.mean() * result.rounds[-1])
