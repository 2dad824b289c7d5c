"""A graph or arms that are written as elsewhere get the spec to write, and that spec works."""

import re
from pathlib import Path

import networkx
import pytest

from mabnet_env import MabnetError, mabnet_v0
from mabnet_env.core.vocabulary import ARMS, GRAPHS


def spec_to_write(setting, value):
    """The spec that the error gives, once it has been seen to work."""
    with pytest.raises(MabnetError) as error:
        mabnet_v0.parallel_env(**{setting: value})
    spec = re.search(f'write {setting}="(.+)"$', str(error.value))[1]
    mabnet_v0.parallel_env(**{setting: spec})
    return spec


@pytest.mark.parametrize(("setting", "table"), [("graph", GRAPHS), ("arms", ARMS)])
def test_every_other_name_leads_to_its_family(setting, table):
    for meaning, words in table.items():
        for word in words.split():
            assert spec_to_write(setting, word).startswith(meaning.partition("(")[0])


@pytest.mark.parametrize(
    ("setting", "value", "spec"),
    [
        ("graph", "ring(n=5)", "cycle(n=5)"),
        ("graph", "ring-5", "cycle(n=5)"),
        ("graph", "cycle(5)", "cycle(n=5)"),
        ("graph", "cycle(num_agents=5)", "cycle(n=5)"),
        ("graph", 5, "cycle(n=5)"),
        ("graph", "K5", "complete(n=5)"),
        ("graph", "small world", "small-world(n=20)"),
        ("graph", "Erdős-Rényi(10, 0.6)", "gnp(n=10, p=0.6)"),
        ("graph", "nx.gnp_random_graph(10, 0.6, seed=1)", "gnp(n=10, p=0.6)"),
        ("graph", "watts_strogatz_graph(10, 2, 0.3)", "small-world(n=10, k=2, p=0.3)"),
        ("graph", "grid 3x4", "grid(rows=3, cols=4)"),
        ("graph", "torus(n=12)", "grid(rows=3, cols=4, periodic=True)"),
        ("graph", "barbell(n=7)", "barbell(clique=3, bridge=1)"),
        ("arms", 10, "random(n=10)"),
        ("arms", "bernoulli(0.6, 0.5)", "bernoulli(means=[0.6, 0.5])"),
        ("arms", "bernoulli(k=3)", "bernoulli(means=[0.8, 0.5, 0.2])"),
        ("arms", "normal(mu=[0.6, 0.5], sigma=0.05)", "gaussian(means=[0.6, 0.5], sd=0.05)"),
        ("arms", "gaussian(mu=[-3, 7], sigma=2)", "gaussian(means=[-3, 7], sd=2)"),
        ("arms", "gaussian(n=3, sd=2)", "gaussian(means=[0.8, 0.5, 0.2], sd=2)"),
        ("arms", "gaussian(n=3, low=-1, high=4)", "random(n=3, low=-1, high=4, sd=1)"),
        ("arms", "truncated_normal", "truncnorm"),
    ],
)
def test_the_spec_has_their_values(setting, value, spec):
    assert spec_to_write(setting, value) == spec


def test_a_file_with_such_a_name_is_still_read(folder):
    Path("ring").write_text("0 1\n1 2\n")
    assert len(mabnet_v0.parallel_env(graph="ring").possible_agents) == 3


@pytest.mark.parametrize(
    ("graph", "answer"),
    [
        ("tree", "any networkx graph will do"),
        (networkx.cycle_graph, r"graph=networkx\.cycle_graph\("),
        ("cycle(n={n})", "use an f-string"),
        ("ring.csv", "cannot read the file"),
        ([(0, 1), (1, 2)], r"graph=networkx\.Graph"),
    ],
)
def test_what_is_no_family_gets_no_spec(graph, answer):
    with pytest.raises(MabnetError, match=answer):
        mabnet_v0.parallel_env(graph=graph)
