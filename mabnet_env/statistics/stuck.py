"""Rare failures: the runs that ended on a wrong arm, and cautions about those not yet seen."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

if TYPE_CHECKING:
    from mabnet_env.results.result import Result

TOO_FEW, DOMINATED = "too few runs", "a few runs dominate"
FEWEST_RUNS = 10
_ENOUGH_EVIDENCE = 5.0  # In nats: such luck against the best arm has a chance of about e^-5.


class Risk(NamedTuple):
    """`unseen` is the regret that stuck runs missing from the sample might add to its mean."""

    caution: str
    unseen: float


def is_stuck(late_pulls: np.ndarray, means: np.ndarray) -> np.ndarray:
    """(runs,) whether a clearly worse arm took most of the late pulls."""
    most = 2 * late_pulls > late_pulls.sum(axis=1, keepdims=True)
    return np.asarray((most & _clearly_worse(means)).any(axis=1))


def risk(result: "Result") -> Risk:
    """Whether a mean can be taken at its word.

    A sample without a stuck run looks tidy, so the spread of the runs is not enough to go by. The
    pulls tell more: a policy that drops arms on little evidence must sometimes drop the best.
    """
    regrets = np.sort(result.run_regret)
    runs, mean = len(regrets), regrets.mean()
    one_more = _cost_of_sticking(result) / runs if _explores_little(result) else 0.0
    caution = ""
    if runs < FEWEST_RUNS or one_more > mean:
        caution = TOO_FEW
    elif regrets[:-3].mean() < mean / 2:
        caution = DOMINATED
    # What never happened in n runs may, at the 95% level, still happen three times in n.
    return Risk(caution, one_more * (3 if caution else 1))


def _clearly_worse(means: np.ndarray) -> np.ndarray:
    """(runs, arms) which arms trail the best by 0.05, or by a tenth of its mean if that is less."""
    best = means.max(axis=1, keepdims=True)
    return (means < best) & (best - means >= np.minimum(0.05, best / 10) - 1e-12)


def _explores_little(result: "Result") -> bool:
    """Whether the typical run leaves some clearly worse arm with few pulls for its divergence."""
    means, best = result.means, result.means.max(axis=1, keepdims=True).clip(1e-9, 1 - 1e-9)
    divergence = special.rel_entr(means, best) + special.rel_entr(1 - means, 1 - best)
    evidence = (result.pulls * divergence).min(axis=1, where=_clearly_worse(means), initial=1e9)
    return bool(np.median(evidence) < _ENOUGH_EVIDENCE)


def _cost_of_sticking(result: "Result") -> float:
    """The regret of a whole run on the best of the clearly worse arms, averaged over runs."""
    means, worse = result.means, _clearly_worse(result.means)
    gaps = (means.max(axis=1, keepdims=True) - means).min(axis=1, where=worse, initial=1)
    return float((gaps * worse.any(axis=1)).mean() * result.rounds[-1])
