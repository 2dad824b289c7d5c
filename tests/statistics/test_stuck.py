"""Stuck runs, and the cautions about them."""

import pytest

from mabnet_env import evaluate
from mabnet_env.statistics.stuck import DOMINATED, TOO_FEW, risk
from tests.helpers import FIVE_ARMS
from tests.scales import SCALES, STANDARD


@pytest.mark.parametrize(
    ("means", "switch", "stuck"),
    [
        ([0.6, 0.5], 0, 1),
        ([0.6, 0.5], 188, 1),  # The last tenth is rounds 181 to 200.
        ([0.6, 0.5], 190, 0),  # Half is not most.
        ([0.55, 0.5], 0, 1),
        ([0.6, 0.58], 0, 0),
        ([0.05, 0.04], 0, 1),
        ([0.0, 0.0], 0, 0),
    ],
)
def test_a_run_is_stuck_on_a_clearly_worse_arm(means, switch, stuck):
    setting = {"graph": "path(n=2)", "max_cycles": 200, "shuffle_arms": False, "runs": 2}
    result = evaluate(lambda o: int(o["round"][0] >= switch), arms=means, **setting)
    assert result.stuck.tolist() == [stuck] * 2


def test_stuck_runs_follow_the_shuffle_and_spare_an_explorer():
    setting = {"graph": "path(n=2)", "arms": FIVE_ARMS, "max_cycles": 300, "runs": 30}
    fixed = evaluate(lambda o: 0, **setting)
    assert fixed.stuck.tolist() == (fixed.run_regret > 0).tolist()
    assert 0 < fixed.stuck_share.mean < 1
    assert evaluate("random", **setting).stuck_share.mean == 0


def test_a_mean_that_a_few_runs_make_is_cautioned():
    result = evaluate("greedy", graph="complete(n=8)", arms=FIVE_ARMS, max_cycles=2000, runs=30)
    assert 1 <= result.stuck.sum() <= 4
    assert risk(result).caution == DOMINATED


@pytest.mark.parametrize("scale", [STANDARD, *SCALES])
@pytest.mark.parametrize(("second_mean", "stuck"), [(0.9, 1), (0.91, 0)])
def test_a_gaussian_arm_is_clearly_worse_by_a_tenth_of_the_sd(scale, second_mean, stuck):
    setting = {"graph": "path(n=2)", "max_cycles": 10, "shuffle_arms": False, "runs": 2}
    result = evaluate(lambda o: 1, arms=scale.arms([1, second_mean]), **setting)
    assert result.stuck.tolist() == [stuck] * 2
    assert result.reward_sd.tolist() == [scale.sd] * 2


@pytest.mark.parametrize("scale", SCALES)
def test_cautions_use_the_gaussian_divergence(scale):
    def risk_after(pulls):
        setting = {"graph": "empty(n=1)", "max_cycles": 40, "shuffle_arms": False, "runs": 10}
        policy = lambda o: int(o["round"][0] < pulls)  # noqa: E731
        return risk(evaluate(policy, arms=scale.arms([2, 0]), **setting))

    # Two sds apart, each pull is worth 2 nats, and 5 are enough.
    assert risk_after(3) == ("", 0)
    one_more_stuck_run = 40 * 2 * scale.sd / 10
    assert risk_after(2) == (TOO_FEW, pytest.approx(3 * one_more_stuck_run, rel=1e-6, abs=0))
