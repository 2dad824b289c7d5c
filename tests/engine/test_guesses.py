"""An argument from another library gets the one thing to type, and that thing works."""

from functools import partial

import gymnasium
import networkx
import numpy
import pytest

import mabnet_env
from mabnet_env import MabnetError, compare, evaluate, make_policy, run_suite, stress, watch
from mabnet_env.core.vocabulary import ARGUMENTS
from mabnet_env.mabnet_v0 import env, parallel_env
from mabnet_env.processes.cores import cores
from tests.guessing import GUESSES

MODULES = {"networkx": networkx, "numpy": numpy}


def answer(function, *by_position, **by_name):
    with pytest.raises(MabnetError) as error:
        function(*by_position, **by_name)
    return str(error.value)


def what_to_write(function, *by_position, **by_name):
    return answer(function, *by_position, **by_name).rpartition("write ")[2]


def test_what_every_word_is_answered_with_works():
    to_write = {what_to_write(evaluate, "ucb1", **{word: value}) for word, value in GUESSES.items()}
    assert len(to_write) == 18  # One for each meaning.
    for text in to_write:
        arguments = {"graph": "path(n=2)", "max_cycles": 2, "runs": 1} | eval(f"dict({text})")
        evaluate("ucb1", **arguments)


@pytest.mark.parametrize("function", [parallel_env, evaluate, compare, watch, stress, run_suite])
def test_every_meaning_has_an_answer_in_every_function(function):
    for meaning, words in ARGUMENTS.items():
        word = words.split()[0]
        if meaning != "overwrite" and word not in function.__doc__ and word != "trials":
            assert "help(" not in answer(function, **{word: 3}), word


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ({"rounds": 100}, "max_cycles=100"),
        ({"T": 1e4}, "max_cycles=10000"),
        ({"horizn": numpy.int64(9)}, "max_cycles=9"),
        ({"n_agents": 5}, 'graph="cycle(n=5)"'),
        ({"agents": ["a", "b", "c"]}, 'graph="cycle(n=3)"'),
        ({"N": 5, "graph": "gnp(n=9, p=0.9)"}, 'graph="gnp(n=5, p=0.9)"'),
        ({"N": 6, "topology": "lattice"}, 'graph="grid(rows=2, cols=3)"'),
        ({"num_agents": 5, "p": 0.75}, 'graph="gnp(n=5, p=0.75)"'),
        ({"edges": [(0, 1), (1, 2)]}, "graph=networkx.Graph([[0, 1], [1, 2]])"),
        ({"adjacency": [[0, 1], [1, 0]]}, "graph=numpy.array([[0, 1], [1, 0]])"),
        ({"nbArms": 3}, 'arms="random(n=3)"'),
        ({"p": [0.6, 0.5]}, "arms=[0.6, 0.5]"),
        ({"means": numpy.array([0.6, 0.5])}, "arms=[0.6, 0.5]"),
        ({"mu": [0.6, 0.5], "dist": "beta"}, 'arms="beta(means=[0.6, 0.5])"'),
        ({"arms": [0.6, 0.5], "sigma": 0.05}, 'arms="gaussian(means=[0.6, 0.5], sd=0.05)"'),
        ({"render": True}, 'render_mode="human"'),
    ],
)
def test_the_answer_has_their_values(given, text):
    assert what_to_write(parallel_env, **given) == text
    parallel_env(**eval(f"dict({text})", dict(MODULES)))


@pytest.mark.parametrize(
    ("function", "given", "ending"),
    [
        (env, {"n_agents": 5, "graph": "karate"}, "sets the number of agents, so leave it out"),
        (env, {"K": 2, "arms": [0.6, 0.5]}, "set the number of arms, so leave it out"),
        (env, {"network": networkx.path_graph(3)}, "write graph=... with the same value"),
        (env, {"local_ratio": 0.5}, "MPE's environments, so leave it out"),
        (env, {"colour": "red"}, "help(mabnet_v0.parallel_env) lists the arguments"),
        (evaluate, {"n_jobs": -1}, f"write workers={cores()}"),
        (evaluate, {"verbose": 0}, "write progress=False"),
        (evaluate, {"seeds": range(4)}, "write runs=4"),
        (evaluate, {"algorithm": "TS"}, 'write policy="thompson"'),
        (evaluate, {"epsilon": 0.3}, 'as in "epsilon-greedy(epsilon=0.3)"'),
        (compare, {"policy": "ucb1"}, 'write policies=["ucb1"]'),
        (stress, {"rounds": 50}, "write max_cycles=50"),
        (stress, {"output": 'my "finds".toml'}, r'write file="my \"finds\".toml"'),
        (make_policy, {"beta": 0.5}, 'as in "dec-ucb1(beta=0.5)"'),
    ],
)
def test_the_answer_suits_the_function(function, given, ending):
    assert answer(function, **given).endswith(ending)


@pytest.mark.parametrize(
    ("function", "given", "call"),
    [
        (parallel_env, {"seed": 3}, "env.reset(seed=3)"),
        (parallel_env, {"trials": 2}, "evaluate(policy, runs=2)"),
        (run_suite, {"rounds": 2}, "evaluate(policy, max_cycles=2)"),
        (evaluate, {"policies": ["ucb1", "random"]}, 'compare(["ucb1", "random"])'),
        (evaluate, {"baseline": "random"}, 'compare([policy, "random"])'),
        (evaluate, {"render_mode": "human"}, "watch(policy)"),
    ],
)
def test_what_belongs_elsewhere_gets_a_call_that_works(function, given, call):
    assert answer(function, **given).endswith(call)
    names = {"env": parallel_env(), "policy": "ucb1"}
    for name in ("evaluate", "compare", "watch"):
        names[name] = partial(getattr(mabnet_env, name), graph="path(n=2)", max_cycles=2)
    eval(call, names)


def test_every_unknown_word_is_answered_at_once():
    message = answer(gymnasium.make, "mabnet/SingleAgent-v0", n_arms=3, horizon=9, policy="ucb1")
    for text in ('arms="random(n=3)"', "max_cycles=9", 'teammates="ucb1"'):
        assert text in message


def test_a_value_without_a_name():
    assert 'compare(["ucb1", "klucb"])' in answer(compare, "ucb1", "klucb")
    assert "evaluate takes no env" in answer(evaluate, "ucb1", parallel_env())
    assert "needs a name before 5" in answer(parallel_env, 5)
