"""The statistics and curves of one result."""

import numpy as np
import pytest
from scipy import stats

from mabnet_env import MabnetError, Result, evaluate
from mabnet_env.results.result import has_traffic_curves, join, some_runs, to_arrays


def interval(per_run):
    return stats.ttest_1samp(per_run, 0).confidence_interval()


def test_statistics_agree_with_scipy():
    first, second = (
        evaluate(p, graph="star(n=4)", max_cycles=100, runs=12) for p in ("ucb1", "klucb")
    )
    a, b = first.final_regret, second.final_regret
    assert first.mean_regret[1:] == pytest.approx(interval(a.mean(axis=1)))
    assert first.worst_regret[1:] == pytest.approx(interval(a.max(axis=1)))
    assert first.regret_by_degree()[2][1:] == pytest.approx(interval(a[:, 1:].mean(axis=1)))
    assert first.regret_by_degree()[4] == first.agent_regret(0)
    paired = stats.ttest_rel(a.mean(axis=1), b.mean(axis=1)).confidence_interval()
    assert first.difference(second)[1:] == pytest.approx(paired)
    assert first.tail(1.0) == a.mean(axis=1).max()
    gaps = first.means.max() - first.means
    np.testing.assert_allclose((first.pulls * gaps).sum(axis=1), a.sum(axis=1))
    for other in ({"graph": "path(n=4)"}, {"seed": 1}, {"max_cycles": 50}):
        with pytest.raises(MabnetError, match="same scenario"):
            first.difference(
                evaluate("ucb1", **{"graph": "star(n=4)", "max_cycles": 100, "runs": 12} | other)
            )


def test_curves_are_kept_at_checkpoints():
    result = evaluate("ucb1", graph="empty(n=1)", max_cycles=1234, runs=1)
    assert (len(result.rounds), result.rounds[0], result.rounds[-1]) == (101, 0, 1234)
    assert np.isnan(result.mean_regret.low)


def test_a_result_that_is_built_without_curves_of_messages():
    played = evaluate("dec-ucb1", graph="path(n=2)", max_cycles=5, runs=3)
    arrays = to_arrays(played)
    del arrays["messages_curve"]
    built = Result(**arrays)
    assert has_traffic_curves(played)
    for result, runs in ((built, 3), (some_runs(built, slice(2)), 2), (join([played, built]), 6)):
        assert not has_traffic_curves(result)
        for curves in (result.messages_curve, result.numbers_curve):
            np.testing.assert_array_equal(curves, np.full((runs, 6), np.nan), strict=True)
            assert curves.strides == (0, 0)  # They take no memory.
