"""The measures that plots and tables choose from."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from mabnet_env import compare
from mabnet_env.benchmark.comparison import as_result_set
from mabnet_env.statistics.measures import MEASURES
from mabnet_env.statistics.standings import ranking


def tail_of(regrets):
    result = SimpleNamespace(run_regret=regrets, tail=lambda share: np.quantile(regrets, share))
    return MEASURES["regret_95th_percentile"].of(SimpleNamespace(result=result))


def test_each_measure_is_its_column_of_the_summary():
    results = compare(["dec-ucb1", "random"], max_cycles=20, runs=3, progress=False)
    standings = ranking(as_result_set(results), "gnp(n=20, p=0.5)")
    summary = results.to_pandas()
    for name, measure in MEASURES.items():
        assert [measure.of(row).mean for row in standings] == summary[name].tolist(), name


@pytest.mark.parametrize("runs", [72, 100, 1000])
def test_the_interval_of_the_percentile_is_scipys(runs):
    regrets = np.random.default_rng(runs).exponential(size=runs)
    expected = stats.quantile_test(regrets, p=0.95).confidence_interval()
    assert tail_of(regrets)[1:] == (expected.low, expected.high)


def test_a_tiny_percentile_keeps_its_digits():
    assert str(tail_of(np.full(3, 0.000123))) == "0.000123"


def test_few_runs_give_the_percentile_no_interval():
    assert math.isnan(tail_of(np.arange(71.0)).high)
