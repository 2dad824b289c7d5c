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
