"""Swept values as the key of a `Comparison`."""

import pytest

from mabnet_env import compare


@pytest.fixture(scope="module")
def results():
    sweep = {"graph.n": [3, 4], "seed": [1, 2], "policy.beta": [0.5, 1]}
    return compare(["dec-ucb1", "random"], sweep=sweep, max_cycles=2, runs=1, progress=False)


def test_values_stand_for_the_names(results):
    values = {"policy.beta": 1, "seed": 2, "graph.n": 3}
    by_name = results["scenario(graph.n=3, seed=2)", "dec-ucb1(beta=1)"]
    assert results[values, "dec-ucb1"] is by_name
    assert results[{"seed": 2, "graph.n": 3}, "dec-ucb1(beta=1)"] is by_name
    assert (values, "random") in results
    assert (values | {"seed": 7}, "random") not in results


@pytest.mark.parametrize(
    ("key", "message"),
    [
        (({"n": 3}, "random"), "unknown swept key 'n'; choose from graph.n, seed, policy.beta"),
        (({"graph.n": 5}, "random"), "no scenario has the values {'graph.n': 5}"),
        (({"graph.n": 3}, "random"), "choose one, as in {'graph.n': 3, 'seed': 1}"),
        (({"graph.n": 3, "seed": 1}, "dec-ucb1"), "choose one, as in {'policy.beta': 0.5}"),
        ("random", "as in results[{'graph.n': 3, 'seed': 1}, 'random']"),
    ],
)
def test_a_missing_key_says_why(results, key, message):
    with pytest.raises(KeyError) as error:
        results[key]
    assert message in str(error.value)


def test_a_value_is_found_as_it_is_printed():
    results = compare(["random"], sweep={"message_loss": [0.0, 3 * 0.1]}, max_cycles=1, runs=1)
    assert ({"message_loss": 0.3}, "random") in results
    assert ({"message_loss": 0}, "random") in results
