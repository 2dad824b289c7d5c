"""The forms that a sweep may take, and the errors that come before anything is played."""

import itertools
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from mabnet_env import MabnetError, compare, evaluate
from mabnet_env.experiments.experiment import Experiment
from mabnet_env.experiments.experiment_file import read_experiment
from mabnet_env.experiments.sweeps import checked_sweep, combinations

POLICY = '\n[[policy]]\nspec = "dec-ucb1"\n'


def never_played(observation):
    raise AssertionError("a round was played")


def load(text):
    Path("study.toml").write_text(text)
    return Experiment(read_experiment(Path("study.toml")), Path())


def labels(sweep):
    return [combination.labels for combination in combinations(checked_sweep(sweep))]


@pytest.mark.parametrize(
    "values",
    [
        (4, 6),
        range(4, 7, 2),
        np.array([4, 6]),
        [np.int8(4), 6],
        iter([4, 6]),
        np.geomspace(4, 6, 2),
    ],
)
def test_values_may_come_in_any_sequence(values):
    assert repr(labels({"graph.n": values})) == "[{'graph.n': 4}, {'graph.n': 6}]"


def test_the_last_key_varies_fastest():
    found = labels({"latency": [0, (1, 5)], "graph.n": [3, 4]})
    assert [list(each.values()) for each in found] == [[0, 3], [0, 4], [[1, 5], 3], [[1, 5], 4]]


def test_values_in_a_dict_go_by_its_names():
    sweep = {"graph": {"office": nx.path_graph(3), "campus": "star(n=5)"}}
    results = compare(["random"], sweep=sweep, max_cycles=1, runs=1, progress=False)
    assert results.to_pandas()["graph"].tolist() == ["office", "campus"]
    assert results[{"graph": "campus"}, "random"].final_regret.shape == (1, 5)


def test_objects_go_by_their_names_or_are_numbered():
    graphs = [nx.path_graph(3), nx.karate_club_graph(), nx.path_graph(4)]
    names = [each["graph"] for each in labels({"graph": graphs})]
    assert names == ["Graph 1", "Zachary's Karate Club", "Graph 3"]


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ([4, 8], "a sweep lists values by key"),
        ({"colour": [1]}, "unknown key in the sweep: 'colour'; sweep an argument of a spec"),
        ({"n_agents": [4]}, "did you mean 'graph.n'?"),
        ({"N": [4]}, "did you mean 'graph.n'?"),
        ({"network.n": [4]}, "did you mean 'graph.n'?"),
        ({"beta": [1]}, "did you mean 'policy.beta'?"),
        ({"rounds": [4]}, "did you mean 'max_cycles'?"),
        ({"seeds": [4]}, "did you mean 'seed'?"),
        ({"latncy": [4]}, "did you mean 'latency'?"),
        ({"policy": ["ucb1"]}, "list them as usual"),
        ({"latency.low": [4]}, "only the arguments of graph, arms, fault, policy"),
        ({"graph": {"n": [4, 8]}}, 'put it in the key, as in "graph.n"'),
        ({"graph": {}}, "has an empty list"),
        ({"graph.n": [4, 4.5]}, "not 4.5"),
        ({"graph.n": []}, "the sweep over graph.n has an empty list"),
        ({"graph.n": 4}, "needs a list of values, not 4"),
        ({"graph": "cycle"}, "needs a list of values, not 'cycle'"),
        ({"graph.n": {4, 8}}, "a set has no order"),
        ({"graph.n": [4, 4]}, "lists 4 twice"),
        ({"latency": [1], "Latency": [2]}, "has the key 'latency' twice"),
        ({"seed": itertools.count()}, "over 10,000 values"),
        ({"seed": range(200), "latency": range(60)}, "12,000 combinations (200 of seed x 60 of"),
        ({"seed": range(6000)}, "these 6,000 scenarios make 12,000"),
        ({"max_cycles": [5]}, "max_cycles is swept, and is also given one value"),
        ({"runs": [5]}, "runs is swept, and is also given one value"),
        ({"message_loss": [0, 2]}, "message_loss must be in [0, 1], not 2"),
        ({"graph.n": [4, "many"]}, "not 'many'"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_round(sweep, message):
    with pytest.raises(MabnetError) as error:
        compare([never_played, "ucb1"], sweep=sweep, max_cycles=2, runs=1, progress=False)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("guess", "ending"),
    [
        ({"n_agents": range(4, 6)}, 'so write sweep={"graph.n": [4, 5]}'),
        ({"graph_n": [4, 8]}, 'so write sweep={"graph.n": [4, 8]}'),
        ({"message_loss": [0, 0.5]}, 'write sweep={"message_loss": [0, 0.5]}'),
        ({"graph": ["cycle", "star"]}, 'write sweep={"graph": ["cycle", "star"]}'),
        ({"beta": [0.1, 1]}, 'so write sweep={"policy.beta": [0.1, 1]}'),
        ({"param_grid": {"latency": [0, 1]}}, 'write sweep={"latency": [0, 1]}'),
    ],
)
def test_a_first_guess_gets_the_sweep_to_write(guess, ending):
    with pytest.raises(MabnetError) as error:
        compare(["dec-ucb1"], **guess)
    assert str(error.value).endswith(ending)


def test_evaluate_points_to_compare():
    with pytest.raises(MabnetError, match=r'write compare\(\[policy\], sweep=\{"seed": \[1, 2'):
        evaluate("ucb1", sweep={"seed": [1, 2]})


@pytest.mark.parametrize("key", ["graph.n", '"graph.n"', "Graph.n"])
@pytest.mark.parametrize("table", ["", "[[scenario]]\n"])
def test_a_file_takes_dotted_keys(key, table, folder):
    scenarios = load(f"{table}sweep = {{ {key} = [4, 6] }}{POLICY}").scenarios
    sizes = {name: scenario.n_agents for name, scenario in scenarios.items()}
    assert sizes == {"scenario(graph.n=4)": 4, "scenario(graph.n=6)": 6}


def test_a_key_in_capitals_is_swept_too(folder):
    scenarios = load(f"[[scenario]]\nsweep = {{ Max_Cycles = [4, 6] }}{POLICY}").scenarios
    assert [scenario.max_cycles for scenario in scenarios.values()] == [4, 6]


def test_a_sweep_at_the_top_joins_that_of_each_scenario(folder):
    text = """
        sweep = { graph.n = [4], policy.beta = [1] }
        [[scenario]]
        graph = "star(n=9)"
        [[scenario]]
        name = "ring"
        graph = "cycle"
        sweep = { stop_rounds = [[inf, 2, 2, 2]] }
    """
    assert list(load(text + POLICY).pairs) == [
        ("star(graph.n=4)", "dec-ucb1(beta=1)"),
        ("ring(stop_rounds=[inf, 2, 2, 2], graph.n=4)", "dec-ucb1(beta=1)"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[scenario]]\nsweep = { policy.beta = [1] }" + POLICY, "or under [[policy]]"),
        (POLICY + "sweep = { graph.n = [4] }", "or under [[scenario]]"),
        ("graph.n = [4, 8]" + POLICY, "write sweep = { graph.n = [4, 8] }"),
        ("sweep.seed = [1]\n[[scenario]]\nsweep.seed = [2]" + POLICY, "seed is swept twice"),
        ("sweep.latency = ['slow']" + POLICY, "must be a whole number or a list, not 'slow'"),
    ],
)
def test_a_key_in_the_wrong_place_is_refused(text, message, folder):
    with pytest.raises(MabnetError) as error:
        load(text)
    assert message in str(error.value)
