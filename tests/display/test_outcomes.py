"""The words of each kind of verdict."""

import pytest

from mabnet_env import compare, run_suite
from mabnet_env.benchmark.comparison import as_result_set
from mabnet_env.display import outcomes
from mabnet_env.statistics.scores import score_tracks
from mabnet_env.statistics.standings import duels, ranking
from tests.helpers import FIVE_ARMS
from tests.statistics.made_up import around, results_with

STEADY = around(10, spread=0)


def verdict_and_notes(regrets, **options):
    results = results_with(regrets, **options)
    (scenario,) = results.header.scenarios
    rows = ranking(results, scenario)
    verdict = outcomes.scenario_outcome(results.header, scenario, rows)
    return verdict, [outcomes.note(row, rows) for row in rows]


def how_it_fares(policy, *scenarios, **options):
    results = results_with(*scenarios, **options)
    rankings = {name: ranking(results, name) for name in results.header.scenarios}
    return outcomes.policy_outcome(policy, duels(rankings, policy))


def test_a_tenfold_lead_is_explained_and_the_advised_runs_settle_it():
    policies = ["dec-thompson", "dec-ucb1"]
    setting = {"arms": FIVE_ARMS, "max_cycles": 1000}
    results = compare(policies, **setting, runs=20)
    printed = str(results)
    verdict = printed[printed.index("dec-thompson leads") :].split("\n\n")[0]
    assert " ".join(verdict.split()) == (
        "dec-thompson leads: dec-ucb1 has 19.2 ± 1.1 more regret, about 9.6 times as much. "
        "That is not yet certain, because dec-thompson drops arms on little evidence: a run may "
        "stick on a wrong arm, and 20 runs are too few to show how often. "
        "About 150 runs should settle it."
    )
    assert max(len(line) for line in verdict.splitlines()) <= 100
    assert "contender" not in printed
    assert results.to_pandas()["mark"][0] == "contender"
    assert "Winner: dec-thompson." in str(compare(policies, **setting, runs=150))


def test_a_clear_winner():
    verdict, notes = verdict_and_notes({"a": STEADY, "b": around(15), "c": around(30)})
    assert verdict == "Winner: a. The runner-up, b, has 5.00 ± 0.48 more regret."
    assert notes == ["winner", "", ""]


def test_a_leader_without_regret_gets_no_ratio():
    verdict, _ = verdict_and_notes({"a": 0 * STEADY, "b": around(15)})
    assert verdict == "Winner: a. The runner-up, b, has 15.00 ± 0.48 more regret."


def test_a_lead_within_its_interval():
    verdict, notes = verdict_and_notes({"a": STEADY, "b": around(10.2), "c": around(30)})
    assert verdict == (
        "a and b are too close to call. a leads and b has 0.20 ± 0.48 more regret, but that may be "
        "chance. If the lead is real, about 300 runs should show it."
    )
    assert notes == ["tie", "tie", ""]


def test_many_ties_that_no_sensible_number_of_runs_would_part():
    regrets = {
        name: around(10 + place / 1000, spread=place) for place, name in enumerate("bcdef", 1)
    }
    verdict, notes = verdict_and_notes({"a": STEADY, **regrets})
    assert verdict.startswith("a, b, c and 3 others are too close to call.")
    assert verdict.endswith("Settling it would probably take over 10,000 runs.")
    assert notes == ["tie"] * 6


@pytest.mark.parametrize(
    ("runs", "advice"),
    [(20, "More runs are unlikely to separate them."), (1, "Play at least 10 runs to see")],
)
def test_identical_results(runs, advice):
    verdict, notes = verdict_and_notes({"a": around(10, runs=runs), "b": around(10, runs=runs)})
    assert verdict.startswith(f"a and b tie: they had the same regret in every run. {advice}")
    assert all(note.startswith("tie") for note in notes)


def test_identical_leaders_do_not_hide_a_close_third():
    verdict, notes = verdict_and_notes({"a": STEADY, "b": STEADY, "c": around(10.2)})
    assert verdict.endswith("Their lead over c is not certain.")
    assert notes == ["tie"] * 3


def test_a_lead_that_one_more_stuck_run_could_undo_is_not_called_a_tie():
    verdict, notes = verdict_and_notes({"a": STEADY, "b": around(12)}, risky="a")
    assert "a drops arms on little evidence" in verdict
    assert verdict.endswith("About 100 runs should settle it.")
    assert notes == ["leads so far", "behind so far"]


def test_a_leader_whose_regret_comes_from_a_few_runs():
    verdict, notes = verdict_and_notes({"a": [50, *around(1, 0, runs=19)], "b": around(40)})
    assert "because most of the regret of a comes from a few bad runs" in verdict
    assert notes == ["leads so far; a few runs dominate", "behind so far"]


@pytest.mark.parametrize(
    ("runs", "ending"),
    [
        (1, "a lead from luck. Play at least 10 runs to see how many would settle it."),
        (4, "it takes at least 10 runs to name a winner. About 10 runs should settle it."),
    ],
)
def test_under_ten_runs(runs, ending):
    verdict, notes = verdict_and_notes({"a": STEADY[:runs], "b": around(15, runs=runs)})
    assert verdict.startswith("a leads: b has")
    assert verdict.endswith(ending)
    assert notes == ["leads so far; too few runs", "behind so far; too few runs"]


def test_playing_until_it_is_settled():
    regrets = {"a": STEADY, "b": around(12)}
    settled, _ = verdict_and_notes(regrets, contenders=["a"])
    assert settled.startswith("Winner: a, settled after 20 runs. The runner-up, b, has 2.00 ±")
    stopped, notes = verdict_and_notes(regrets, contenders=["a", "b"])
    assert "because the runs stopped at the cap of 20" in stopped
    assert stopped.endswith("A cap (max_runs) of about 150 should settle it.")
    assert notes == ["leads so far", "behind so far"]


def test_a_single_policy_gets_no_verdict():
    assert verdict_and_notes({"a": STEADY}) == ("", [""])
    assert how_it_fares("a", {"a": STEADY}) == ""


def test_a_policy_does_not_lose_to_a_leader_that_is_in_doubt():
    regrets = {"a": around(2, spread=0), "mine": around(20)}
    gap = "18.00 ± 0.48 more regret than a"
    assert how_it_fares("mine", regrets) == f"mine loses, with {gap}."
    in_doubt = how_it_fares("mine", regrets, risky="a")
    assert in_doubt == f"mine is behind, with {gap}, but that is not yet certain."
    beaten_by_another = how_it_fares("mine", regrets | {"b": STEADY}, risky="a")
    assert beaten_by_another == f"mine loses to b. It has {gap}, the leader."


def test_a_policy_that_is_ahead():
    regrets = {"a": around(20), "mine": around(2, spread=0)}
    gap = "18.00 ± 0.48 less regret than a"
    assert how_it_fares("mine", regrets) == f"mine wins, with {gap}."
    in_doubt = how_it_fares("mine", regrets, risky=["mine"])
    assert in_doubt == f"mine leads, with {gap}, but that is not yet certain."


def test_a_policy_over_several_scenarios():
    scenarios = [{"a": STEADY, "mine": around(mean)} for mean in (5, 6, 10.1, 20)]
    fares = how_it_fares("mine", *scenarios, sweep={"latency": [0, 1, 2, 3]})
    assert fares == (
        "Of 4 scenarios, mine wins in 2, ties in 1 and loses in 1. "
        "It loses wherever any other policy beats it."
    )


def test_a_quick_look_at_a_suite_points_to_the_full_one():
    results = as_result_set(run_suite(["push-thompson"], "gaussian-v1", quick=True))
    (track,) = score_tracks(results).values()
    first, second, *_ = track.scores
    verdict = outcomes.track_outcome(results, track)
    ratio = second.score.mean / first.score.mean
    assert f"{first.policy} leads and {second.policy} has {ratio:.2f} [" in verdict
    assert "runs of each scenario" in verdict
    assert verdict.endswith("this was a quick look, so try the full suite.")
