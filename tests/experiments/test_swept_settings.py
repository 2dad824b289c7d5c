"""Each point of a sweep is what `evaluate` gives for the same settings, written out by hand."""

from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from mabnet_env import MabnetError, compare, evaluate
from mabnet_env.results.result import to_arrays

SMALL = {"max_cycles": 12, "runs": 2, "seed": 3}
ATTACK = """
def scale(message, t, means, rng, factor=1.0):
    return {name: factor * value for name, value in message.items()}
"""


def scale(message, t, means, rng, factor=1.0):
    return {name: factor * value for name, value in message.items()}


def assert_same(swept, by_hand):
    for name, array in to_arrays(by_hand).items():
        np.testing.assert_array_equal(getattr(swept, name), array, err_msg=name)


@pytest.mark.parametrize(
    ("fixed", "values", "by_hand"),
    [
        ({}, {"graph.n": 5}, {"graph": "gnp(n=5, p=0.5)"}),
        (
            {"graph": "cycle(n=9, directed=True)"},
            {"graph.n": 4},
            {"graph": "cycle(n=4, directed=True)"},
        ),
        ({}, {"graph.n": 4, "graph": "star"}, {"graph": "star(n=4)"}),
        ({}, {"arms.sd": 0.05}, {"arms": "truncnorm(sd=0.05)"}),
        ({"arms": "bernoulli"}, {"arms.means": (0.9, 0.1)}, {"arms": [0.9, 0.1]}),
        ({}, {"latency": (1, 3), "message_loss": 0.5}, {"latency": (1, 3), "message_loss": 0.5}),
        ({"faulty": 2, "fault": "forge"}, {"fault.weight": 7}, {"fault": "forge(weight=7)"}),
        (
            {"faulty": 2, "fault": scale},
            {"fault.factor": 0.1},
            {"fault": partial(scale, factor=0.1)},
        ),
        (
            {"faulty": 2, "fault": "lie.py:scale"},
            {"fault.factor": 0},
            {"fault": partial(scale, factor=0)},
        ),
        ({"graph": "path.csv"}, {"graph.directed": False}, {"graph": "path(n=3)"}),
    ],
)
def test_a_point_equals_evaluate(fixed, values, by_hand, folder):
    Path("lie.py").write_text(ATTACK)
    Path("path.csv").write_text("source,target\n0,1\n1,2\n")
    sweep = {key: [value] for key, value in values.items()}
    results = compare(["dec-ucb1"], sweep=sweep, progress=False, **fixed, **SMALL)
    assert_same(results[values, "dec-ucb1"], evaluate("dec-ucb1", **fixed | by_hand, **SMALL))


@pytest.mark.parametrize(
    ("fixed", "key", "message"),
    [
        ({"graph": "grid"}, "graph.n", "grid has no argument 'n'; it has graph.rows, graph.cols"),
        ({"graph": "cycle"}, "graph.size", "did you mean graph.n?"),
        ({"graph": "karate"}, "graph.n", "karate has no argument 'n'; it has none"),
        ({"graph": "ring"}, "graph.n", 'write graph="cycle'),
        ({"graph": "zzz"}, "graph.n", "unknown graph 'zzz'"),
        ({"graph": "path.csv"}, "graph.n", "graph is read from the file path.csv"),
        ({"graph": Path("path.csv")}, "graph.n", "graph is read from the file path.csv"),
        ({"graph": nx.path_graph(3)}, "graph.n", "graph is a Python object (Graph)"),
        ({"schedule": "path.csv"}, "graph.n", "the graph comes from the contact list"),
        ({"arms": [0.6, 0.5]}, "arms.sd", "the arms are a list and not a spec"),
        ({"arms": "0.6,0.5"}, "arms.sd", "the arms are a list and not a spec"),
        ({"faulty": 1}, "fault.weight", "flip has no argument 'weight'"),
        ({"faulty": 1, "fault": scale}, "fault.weight", "unknown scale argument 'weight'"),
    ],
)
def test_an_argument_that_is_not_there_is_refused(fixed, key, message, folder):
    Path("path.csv").write_text("source,target\n0,1\n1,2\n")
    with pytest.raises(MabnetError) as error:
        compare(["ucb1"], sweep={key: [4]}, progress=False, **fixed, **SMALL)
    assert message in str(error.value)
