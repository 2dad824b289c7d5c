"""Statistics over scenarios, with intervals from a bootstrap that is stratified by scenario.

Each argument is a list with an array for each scenario. Runs are resampled within their scenario,
and the same ones for every policy, which keeps the pairing.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from mabnet_env.results.estimates import Interval

_RESAMPLES = 2000
_CELLS_AT_A_TIME = 2_000_000
_LOW_QUANTILE = 0.025
_HIGH_QUANTILE = 0.975
_ENDS = (_LOW_QUANTILE, _HIGH_QUANTILE)
# This is added to each regret, since 0 has no logarithm. If regrets are below 1, it shrinks with
# them, so that a score does not depend on the unit of the rewards.
_LEAST_MEAN = 1e-9

ByScenario = Sequence[np.ndarray]


def regret_ratios(regrets: ByScenario, base: ByScenario) -> list[Interval]:
    """For each policy, the geometric mean over scenarios of its mean regret over the base's.

    The log of a skewed mean is biased low, and the percentile interval doubles that bias. The
    studentised one corrects it. The interval given spans both.

    Args:
        regrets: For each scenario, the (runs, policies) regrets.
        base: For each scenario, the (runs,) regrets that the others are relative to.
    """
    # Row 0 of these is for the runs themselves, and each further row is for a resample.
    log_ratios = np.zeros(1)
    variances = np.zeros(1)
    for scenario, (own_regrets, base_regrets) in enumerate(zip(regrets, base, strict=True)):
        log_ratio, variance = _log_ratio_of_means(own_regrets, base_regrets, scenario)
        log_ratios = log_ratios + log_ratio / len(base)
        variances = variances + variance
    observed = log_ratios[0]
    resampled = log_ratios[1:]

    errors = np.sqrt(np.maximum(variances, 1e-12))
    observed_error = errors[0]
    # A resample of a few runs may have no spread.
    resampled_errors = np.maximum(errors[1:], observed_error / 4)

    pivots = np.quantile((resampled - observed) / resampled_errors, _ENDS, axis=0)
    studentised_ends = observed - pivots * observed_error
    percentile_ends = np.quantile(resampled, _ENDS, axis=0)
    ends = np.vstack([studentised_ends, percentile_ends])
    means, lows, highs = np.exp([observed, ends.min(axis=0), ends.max(axis=0)])
    return _intervals(means, lows, highs, base)


def chances_of_improvement(regrets: ByScenario, rival: ByScenario) -> list[Interval]:
    """For each policy, the chance of less regret than the rival's in a run. A draw counts half.

    Args:
        regrets: For each scenario, the (runs, policies) regrets.
        rival: For each scenario, the rival's (runs,) regrets.
    """
    by_scenario = []
    for scenario, (own_regrets, rival_regrets) in enumerate(zip(regrets, rival, strict=True)):
        wins = (1 + np.sign(rival_regrets[:, None] - own_regrets)) / 2
        by_scenario.append(_observed_and_resampled_means(wins, scenario))
    chances = np.mean(by_scenario, axis=0)
    lows, highs = np.quantile(chances[1:], _ENDS, axis=0)
    return _intervals(chances[0], lows, highs, rival)


def profiles(regrets: ByScenario, base: ByScenario, factors: np.ndarray) -> np.ndarray:
    """The share of runs with at most each factor of the base's mean regret in their scenario.

    A resampled share is binomial, so its spread needs no resampling. The base's means are taken as
    known.

    Returns:
        (policies, 3, factors) the shares, and the low and high ends of a pointwise interval.
    """
    shares = np.zeros(1)
    variances = np.zeros(1)
    for own_regrets, base_regrets in zip(regrets, base, strict=True):
        is_within = own_regrets[:, :, None] <= factors * base_regrets.mean()
        share = is_within.mean(axis=0)
        shares = shares + share
        variances = variances + share * (1 - share) / len(own_regrets)
    half_width = special.ndtri(_HIGH_QUANTILE) * np.sqrt(variances)
    totals = np.stack([shares, shares - half_width, shares + half_width], axis=1)
    return np.clip(totals / len(base), 0, 1)


def _log_ratio_of_means(
    regrets: np.ndarray, base: np.ndarray, scenario: int
) -> tuple[np.ndarray, np.ndarray]:
    """In one scenario, log(mean regret / mean base) and its variance by the delta method.

    Both are (1 + resamples, policies).
    """
    typical_regret = base.mean() or regrets.mean() or 1.0  # The first of these that is not 0.
    least_mean = _LEAST_MEAN * min(typical_regret, 1.0)
    x = regrets + least_mean
    y = np.broadcast_to(base[:, None] + least_mean, x.shape)
    moments = _observed_and_resampled_means(np.hstack([x, y, x * x, y * y, x * y]), scenario)
    mean_x, mean_y, mean_xx, mean_yy, mean_xy = np.hsplit(moments, 5)
    spread = mean_xx / mean_x**2 + mean_yy / mean_y**2 - 2 * mean_xy / (mean_x * mean_y)
    return np.log(mean_x / mean_y), spread / len(x)


def _observed_and_resampled_means(values: np.ndarray, scenario: int) -> np.ndarray:
    """The columns' means: in row 0 of the runs themselves, and below it of each resample."""
    resampled = [weights @ values for weights in _resampling_weights(len(values), scenario)]
    return np.vstack([values.mean(axis=0), *resampled])


def _resampling_weights(runs: int, scenario: int) -> Iterator[np.ndarray]:
    """The share of each resample that each run makes up, in blocks of (resamples, runs).

    The scenario's index seeds them, so the same results always get the same interval.
    """
    rng = np.random.default_rng(scenario)
    block_size = max(1, _CELLS_AT_A_TIME // runs)
    for done in range(0, _RESAMPLES, block_size):
        resamples = min(block_size, _RESAMPLES - done)
        drawn = rng.integers(runs, size=(resamples, runs))
        # Each resample gets its own range of cells, so that one call counts the draws of all.
        cells = drawn + runs * np.arange(resamples)[:, None]
        counts = np.bincount(cells.ravel(), minlength=resamples * runs)
        yield counts.reshape(resamples, runs) / runs


def _intervals(
    means: np.ndarray, lows: np.ndarray, highs: np.ndarray, samples: ByScenario
) -> list[Interval]:
    """An interval for each policy. Its ends are unknown if any scenario has a single run."""
    if any(len(runs) < 2 for runs in samples):
        return [Interval(mean, np.nan, np.nan) for mean in means.tolist()]
    columns = zip(means.tolist(), lows.tolist(), highs.tolist(), strict=True)
    return [Interval(mean, low, high) for mean, low, high in columns]
