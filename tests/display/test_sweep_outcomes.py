"""The verdict on a whole sweep."""

from mabnet_env.display.sweep_outcomes import sweep_outcome
from tests.statistics.made_up import around, results_with

STEADY = around(10, spread=0)
A_WINS = {"a": STEADY, "b": around(30)}
B_WINS = {"a": STEADY, "b": around(5)}
CLOSE = {"a": STEADY, "b": around(10.2)}
HOPELESS = {"a": STEADY, "b": around(10.001)}
IDENTICAL = {"a": STEADY, "b": STEADY}
ONE_KEY = {"latency": [0, 1, 2]}
TWO_KEYS = {"latency": [0, 1, 2], "message_loss": [0, 0.5]}


def verdict(sweep, *scenarios, **options):
    results = results_with(*scenarios, sweep=sweep, **options)
    return sweep_outcome(results, results.header.scenario_sweeps[0])


def test_the_lead_changes_hands():
    assert verdict(ONE_KEY, A_WINS, A_WINS, B_WINS) == (
        "a wins at latency = 0 and 1; b wins at latency = 2."
    )


def test_the_advice_is_for_the_hardest_point_within_reach():
    assert verdict(ONE_KEY, A_WINS, CLOSE, HOPELESS) == (
        "a wins at latency = 0; a and b are too close to call at latency = 1 and 2. If they do "
        "differ, about 300 runs should show it, except at latency = 2, where far more would be "
        "needed."
    )


def test_noise_is_not_told_as_a_change_of_leader():
    b_is_close = {"a": STEADY, "b": around(9.8)}
    text = verdict(ONE_KEY, CLOSE, b_is_close, CLOSE)
    assert text.startswith("a and b are too close to call at every value of latency.")


def test_an_uncertain_lead_gets_its_reason():
    narrow = {"a": STEADY, "b": around(12)}
    text = verdict(ONE_KEY, narrow, narrow, CLOSE, risky="a")
    assert text.startswith("a leads so far at latency = 0 and 1; a and b are too close to call")
    assert "The lead at latency = 0 and 1 is not yet certain, because a drops arms" in text


def test_identical_results_are_no_lead():
    assert verdict(ONE_KEY, IDENTICAL, A_WINS, A_WINS) == (
        "a and b share the least regret at latency = 0; a wins at latency = 1 and 2."
    )


def test_points_of_two_keys_are_named_as_briefly_as_they_can_be():
    by_one_key = verdict(TWO_KEYS, *[A_WINS, B_WINS] * 3)
    assert "at message_loss = 0; b wins at message_loss = 0.5." in by_one_key
    scattered = verdict(TWO_KEYS, *[A_WINS] * 5, B_WINS)
    assert "at 5 of the 6 combinations; b wins at (latency = 2, message_loss = 0.5)." in scattered


def test_a_sweep_of_one_value_names_it():
    assert verdict({"latency": [3]}, A_WINS) == "a wins at latency = 3."


def test_a_single_policy_gets_no_verdict():
    assert verdict(ONE_KEY, *[{"a": STEADY}] * 3) == ""
