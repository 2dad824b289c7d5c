"""The advised numbers of runs, against the textbook's formula and against the rules themselves."""

import numpy as np
import pytest

from mabnet_env.results.estimates import Interval
from mabnet_env.statistics.sequential import contenders
from mabnet_env.statistics.settling import cap_to_win, runs_to_win, runs_to_win_a_track
from mabnet_env.statistics.standings import beats
from mabnet_env.statistics.stuck import DOMINATED, TOO_FEW, risk
from tests.statistics.made_up import around, result_with


def advised(leader, rival):
    return runs_to_win(leader, [rival.difference(leader)])


@pytest.mark.parametrize(
    ("lead", "rounded_up"), [(0.4, 70), (0.2, 300), (0.05, 5000), (0.01, None)]
)
@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_a_close_lead_needs_the_textbook_sample_size(lead, rounded_up, scale):
    """For 90% power it is (3.24 sd / lead)^2, which here is 69, 276, 4,420 and 110,000."""
    leader = result_with(scale * around(10, spread=0, runs=40))
    rival = result_with(scale * around(10 + lead, runs=40))
    assert advised(leader, rival) == rounded_up


def test_the_advice_leaves_room_for_three_stuck_runs():
    leader = result_with(around(2), explores=False)
    assert risk(leader).caution == TOO_FEW
    runs = advised(leader, result_with(around(20)))
    assert runs == 100  # Three stuck runs cost 150, which is as much as 75 usual ones.

    unlucky = result_with([50, 50, 50, *around(2, runs=runs - 3)], explores=False)
    assert not risk(unlucky).caution
    assert beats(unlucky, result_with(around(20, runs=runs)))


def test_the_advice_lifts_the_caution_that_a_few_runs_dominate():
    regrets = [50, *around(1, spread=0, runs=19)]
    assert risk(result_with(regrets)).caution == DOMINATED
    runs = advised(result_with(regrets), result_with(around(40)))
    assert runs <= 100
    assert not risk(result_with(np.resize(regrets, runs))).caution


def test_a_score_needs_the_sample_size_of_its_log_ratio():
    """The error is 0.1 / 2.09 after 20 runs, so a lead of 0.05 needs 20 (3.24 error / 0.05)^2."""
    ratio = Interval(*np.exp([0.05, -0.05, 0.15]))
    assert runs_to_win_a_track([result_with(around(10))] * 4, [ratio]) == 200


@pytest.mark.parametrize(("risky_scenarios", "runs"), [(1, 30), (2, 100)])
def test_a_score_may_keep_a_caution_in_a_quarter_of_its_scenarios(risky_scenarios, runs):
    leader = [result_with(around(2), explores=place >= risky_scenarios) for place in range(4)]
    assert runs_to_win_a_track(leader, [Interval(5, 4.5, 5.5)]) == runs


def test_the_advised_cap_satisfies_the_test_by_betting_and_a_third_of_it_does_not():
    def regrets(runs):
        return {"a": around(10, spread=0, runs=runs), "b": around(11, spread=3, runs=runs)}

    leader, rival = map(result_with, regrets(50).values())
    cap = cap_to_win(leader, [rival], policies=2)
    assert contenders(regrets(cap), most=50) == ["a"]
    assert contenders(regrets(cap // 3), most=50) == ["a", "b"]
