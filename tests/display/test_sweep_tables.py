"""What printing a sweep shows."""

import re

import pytest

from mabnet_env import MabnetWarning, compare

BEST_ARM_FIRST = {"arms": [0.75, 0.25], "shuffle_arms": False, "runs": 10, "progress": False}


def test_a_row_for_each_value_has_each_policys_regret():
    policies = {
        "never": lambda observation: 1,
        "half": lambda observation: int(observation["round"][0]) % 2,
    }
    results = compare(policies, graph="path(n=2)", sweep={"max_cycles": [4, 40]}, **BEST_ARM_FIRST)
    title, shared, headings, _rule, short, long, *_ = str(results).splitlines()
    assert title == "Mean regret against max_cycles"
    assert shared == "agents 2, arms 2, runs 10, seed 0; graph: path(n=2); arms: [0.75, 0.25]"
    assert headings.split() == ["max_cycles", "never", "half"]
    assert re.findall(r"([\d.]+) ±", short) == ["2.000", "1.000"]
    assert re.findall(r"([\d.]+) ±", long) == ["20.00", "10.00"]
    assert "* 10.00" in long


def test_many_long_names_fit_100_columns_unbroken():
    policies = [f"dec-ucb1(beta={beta}, delay=0)" for beta in (0.001, 0.01, 0.1, 1, 10, 100)]
    sweep = {"graph": ["cycle(n=3, directed=True)", "path(n=2)"], "faulty": [0, 1]}
    results = compare(policies, sweep=sweep, max_cycles=3, **BEST_ARM_FIRST)
    printed = str(results)
    assert max(len(line) for line in printed.splitlines()) <= 100
    headings = "".join(line for line in printed.splitlines() if line.startswith("graph "))
    assert all(policy in headings for policy in policies)
    assert "fault: flip" in printed
    assert results._repr_html_().count("<table>") == 1


def test_a_policy_that_cannot_run_has_a_dash_and_one_reason():
    sweep = {"graph.directed": [False, True]}
    with pytest.warns(MabnetWarning):
        results = compare(
            ["dec-thompson"], graph="cycle", sweep=sweep, max_cycles=2, **BEST_ARM_FIRST
        )
    assert re.search(r"\nTrue +-\n", str(results))
    assert "dec-thompson cannot run at graph.directed = True: protocol" in str(results)


def test_a_centralised_policy_is_marked_and_not_ranked():
    policies = ["random", "pooled-thompson", "ucb1"]
    printed = str(compare(policies, sweep={"graph.n": [3]}, max_cycles=30, **BEST_ARM_FIRST))
    assert "c centralised" in printed
    assert "pooled-thompson is centralised, and so is not ranked." in " ".join(printed.split())


def test_stuck_runs_are_told_where_they_were():
    sweep = {"arms": {"easy": [0.9, 0.1], "hard": [0.1, 0.9]}}
    results = compare(
        {"first": lambda observation: 0}, sweep=sweep, shuffle_arms=False, max_cycles=10, runs=2
    )
    assert "at worst: first 100.0% at arms = hard." in str(results)


def test_a_swept_policy_has_a_row_for_each_value_in_the_order_given():
    sweep = {"policy.beta": [100, 0.001, 1]}
    printed = str(compare(["dec-ucb1"], sweep=sweep, max_cycles=20, **BEST_ARM_FIRST))
    _heading, *lines = printed.splitlines()
    assert max(len(line) for line in lines) <= 100
    assert re.findall(r"(?m)^dec-ucb1\(beta=([\d.]+)\)  ", printed) == ["100", "0.001", "1"]
