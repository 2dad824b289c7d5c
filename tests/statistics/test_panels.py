"""Results arranged against a swept key."""

import pytest

from mabnet_env import MabnetError, MabnetWarning, compare
from mabnet_env.benchmark.comparison import as_result_set
from mabnet_env.statistics.panels import panels


@pytest.fixture(scope="module")
def results():
    sweep = {"graph.n": [5, 3], "graph.directed": [False, True], "policy.beta": [1, 0.5]}
    with pytest.warns(MabnetWarning, match="dec-thompson cannot run"):
        return compare(
            ["dec-ucb1", "dec-thompson"],
            graph="cycle",
            sweep=sweep,
            max_cycles=3,
            runs=2,
            progress=False,
        )


def test_a_second_key_gives_panels(results):
    undirected, directed = panels(as_result_set(results), "graph.n")
    assert directed.title == "graph.directed = True"
    assert [line.label for line in directed.lines] == ["dec-ucb1(beta=1)", "dec-ucb1(beta=0.5)"]
    assert len(undirected.lines) == 3
    for line in undirected.lines:
        assert [point.x for point in line.points] == [5, 3]
        for n, standing in line.points:
            assert standing.result is results[{"graph.n": n, "graph.directed": False}, line.policy]


def test_against_an_argument_other_policies_are_level(results):
    first, *others = panels(as_result_set(results), "policy.beta")
    assert (first.title, len(others)) == ("graph.n = 5, graph.directed = False", 3)
    swept, level = first.lines
    assert (swept.label, swept.is_level, level.is_level) == ("dec-ucb1", False, True)
    policies = {point.x: point.standing.policy for point in swept.points}
    assert policies == {1: "dec-ucb1(beta=1)", 0.5: "dec-ucb1(beta=0.5)"}


def test_a_key_that_was_not_swept_is_refused(results):
    with pytest.raises(MabnetError, match="unknown swept key 'latency'; choose from graph"):
        panels(as_result_set(results), "latency")
