"""The bootstrap's intervals, each against a plain calculation or a simulation."""

import numpy as np
import pytest
from scipy import stats

from mabnet_env.statistics import bootstrap


def strata(seed, sizes=(60, 90, 40)):
    rng = np.random.default_rng(seed)
    base = [rng.gamma(8, index + 1, size) for index, size in enumerate(sizes)]
    return [y[:, None] * rng.gamma(6, [0.2, 0.5], (len(y), 2)) for y in base], base


def test_the_score_agrees_with_scipys_stratified_bootstrap():
    regrets, base = strata(0)

    def score(*chosen):
        triples = zip(regrets, base, chosen, strict=True)
        return stats.gmean([x[runs, 1].mean() / y[runs].mean() for x, y, runs in triples])

    runs = [np.arange(len(y)) for y in base]
    theirs = stats.bootstrap(runs, score, n_resamples=1500, method="percentile", rng=0)
    ours = bootstrap.regret_ratios(regrets, base)[1]
    assert ours.mean == pytest.approx(score(*runs))
    assert ours[1:] == pytest.approx(theirs.confidence_interval, rel=0.015)


def test_the_scores_interval_covers_a_skewed_truth():
    """A twentieth of the runs cost thirty times the rest. Each column is an experiment."""
    rng = np.random.default_rng(0)
    regrets = [rng.exponential(np.where(rng.random((60, 300)) < 0.05, 30, 1)) for _ in range(8)]
    intervals = bootstrap.regret_ratios(regrets, [np.ones(60)] * 8)
    assert 0.9 <= np.mean([low <= 2.45 <= high for _, low, high in intervals]) <= 0.995


def test_the_interval_of_two_runs_is_finite_and_of_one_is_unknown():
    ((mean, low, high),) = bootstrap.regret_ratios([np.array([[1.0], [3.0]])], [np.ones(2)])
    assert 0.01 < low < mean < high < 100
    assert str(bootstrap.regret_ratios([np.array([[3.0]])], [np.ones(1)])[0]) == "3.00"


def test_profiles_and_chances_of_improvement_count_runs():
    regrets, base = strata(1)
    pairs = list(zip(regrets, base, strict=True))
    within = np.mean([np.mean([each <= 2 * y.mean() for each in x[:, 1]]) for x, y in pairs])
    assert bootstrap.profiles(regrets, base, np.array([2.0]))[1, 0, 0] == pytest.approx(within)
    chance = bootstrap.chances_of_improvement(regrets, base)[0]
    assert chance.mean == pytest.approx(np.mean([np.mean(x[:, 0] < y) for x, y in pairs]))
    assert chance.low < chance.mean < chance.high
    assert bootstrap.chances_of_improvement([y[:, None] for y in base], base)[0].mean == 0.5


@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_a_score_does_not_depend_on_the_scale_of_regret(factor):
    rng = np.random.default_rng(0)
    regrets = rng.exponential(20, (30, 2))
    base = rng.exponential(5, 30)
    scaled = bootstrap.regret_ratios([factor * regrets], [factor * base])
    np.testing.assert_allclose(scaled, bootstrap.regret_ratios([regrets], [base]), rtol=1e-6)
