"""The measures that sum up one policy in one scenario, for plots and tables to choose from."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from mabnet_env.core.errors import unknown
from mabnet_env.results.estimates import Estimate, Interval, estimate
from mabnet_env.statistics.standings import Standing

_TAIL = 0.95


class Measure(NamedTuple):
    """One number that sums up a policy's runs.

    Attributes:
        label: What an axis or a heading calls it.
        of: Gives its value and 95% interval. What is not known is NaN.
        is_share: Whether it lies between 0 and 1, and reads best in per cent.
    """

    label: str
    of: Callable[[Standing], Estimate]
    is_share: bool = False


class _Percentile(Interval):
    """A percentile of regret. On Gaussian arms it may be tiny, and still keeps three digits."""

    def __str__(self) -> str:
        return format(self, ".3g") if 0 < self.mean < 1 else super().__str__()


def _behind_best(standing: Standing) -> Estimate:
    if standing.behind is None:
        return Estimate(0.0, 0.0, 0.0)
    return standing.behind


def _tail_regret(standing: Standing) -> Interval:
    """The 95th percentile of the runs' regrets, between two runs that enclose the true one.

    The number of runs below the true percentile is binomial, whatever their distribution. With
    under 72 runs even the worst may well be below it, so there is no interval.
    """
    regrets = np.sort(standing.result.run_regret)
    runs = len(regrets)
    percentile = standing.result.tail(_TAIL)
    # For each run, the chance that it lies above the true percentile.
    chance_above = special.bdtr(np.arange(runs), runs, _TAIL)
    surely_below = regrets[chance_above <= 0.025]
    surely_above = regrets[chance_above >= 0.975]
    if not len(surely_above):
        return _Percentile(percentile, math.nan, math.nan)
    return _Percentile(percentile, float(surely_below[-1]), float(surely_above[0]))


# They go by the names of their columns in the summary table.
MEASURES = {
    "mean_regret": Measure("mean regret", lambda row: row.result.mean_regret),
    "worst_regret": Measure("worst agent's regret", lambda row: row.result.worst_regret),
    "behind_best": Measure("regret beyond the best policy's", _behind_best),
    "best_arm_share": Measure(
        "share of pulls on a best arm", lambda row: row.result.best_arm_share, is_share=True
    ),
    "regret_95th_percentile": Measure("95th percentile of regret", _tail_regret),
    "stuck_share": Measure(
        "share of stuck runs", lambda row: row.result.stuck_share, is_share=True
    ),
    "messages_sent": Measure(
        "messages sent in a run", lambda row: estimate(row.result.messages_sent)
    ),
    "numbers_sent": Measure("numbers sent in a run", lambda row: estimate(row.result.numbers_sent)),
}


def measure_named(name: str) -> Measure:
    """One of the `MEASURES`, or an error that lists them."""
    if not isinstance(name, str) or name not in MEASURES:
        raise unknown("measure", name, MEASURES)
    return MEASURES[name]
