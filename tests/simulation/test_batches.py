"""The curves of messages and numbers sent, and the memory that a result needs."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from mabnet_env import compare, evaluate, mabnet_v0, make_policy
from mabnet_env.engine.scenario import Scenario
from mabnet_env.results.result import to_arrays
from mabnet_env.simulation import batches
from tests.engine.rough_links import ROUNDS, arcs_heard
from tests.helpers import stacked
from tests.protocols.sample_protocols import Whisper

RING = nx.cycle_graph(5)


def plain_function(observation):
    """It is not compiled, so `Engine.step` plays its rounds."""
    return 0


BOTH_LOOPS = pytest.mark.parametrize("policy", ["dec-ucb1", plain_function])


def so_far(per_round):
    return np.cumsum([0, *per_round]).tolist()


@BOTH_LOOPS
@pytest.mark.parametrize("links", [{}, {"message_loss": 0.5, "latency": 2}])
def test_each_arc_carries_a_message_in_each_round_even_if_it_is_lost(policy, links):
    result = evaluate(policy, graph=RING, arms=[0.6, 0.5, 0.4], max_cycles=234, runs=2, **links)
    messages = 10 * result.rounds
    np.testing.assert_array_equal(result.messages_curve, [messages] * 2)
    np.testing.assert_array_equal(result.numbers_curve, [2 * 3 * messages] * 2)  # z and m
    np.testing.assert_array_equal(result.messages_curve[:, -1], result.messages_sent)
    np.testing.assert_array_equal(result.numbers_curve[:, -1], result.numbers_sent)


@BOTH_LOOPS
@pytest.mark.parametrize(
    "links",
    [
        {"link_failure": 0.4},
        {"schedule": "gossip"},
        {"start_rounds": [0, 4, 0, 9, 0], "stop_rounds": [None, 30, 12, None, None]},
    ],
)
def test_the_curve_counts_what_agents_hear_in_the_pettingzoo_loop(policy, links):
    heard = [len(arcs) for arcs in arcs_heard(RING, seed=3, **links)]
    result = evaluate(policy, graph=RING, max_cycles=ROUNDS, runs=2, seed=3, **links)
    assert result.messages_curve[0].tolist() == so_far(heard)


def test_a_protocol_that_falls_silent():
    """Each agent speaks once to each neighbour: the leaves in one round, and the hub in three."""
    result = evaluate("random", graph="star(n=4)", protocol=Whisper(), max_cycles=5, runs=1)
    assert result.messages_curve.tolist() == [[0, 4, 5, 6, 6, 6]]
    assert result.numbers_curve.tolist() == [[0, 8, 10, 12, 12, 12]]


def test_a_protocol_that_speaks_only_when_it_has_news():
    spec = "push-thompson(trigger=0.5)"
    policy = make_policy(spec)
    policy.n_agents = len(RING)
    env = mabnet_v0.parallel_env(
        graph=RING, max_cycles=ROUNDS, protocol=policy.protocol, shuffle_arms=True
    )
    observations, _ = env.reset(seed=0)
    team = {name: policy.for_agent(index, seed=0) for index, name in enumerate(env.agents)}
    heard = []
    while env.agents:
        actions = {name: team[name].act(observations[name]) for name in team}
        observations = env.step(actions)[0]
        heard.append(stacked(observations, "neighbor_mask").sum())
    assert min(heard) < max(heard)
    result = evaluate(spec, graph=RING, max_cycles=ROUNDS, runs=1)
    assert result.messages_curve.tolist() == [so_far(heard)]


def test_agents_that_go_alone_send_nothing():
    result = evaluate("ucb1", graph=RING, max_cycles=3, runs=1)
    assert result.messages_curve.tolist() == result.numbers_curve.tolist() == [[0] * 4]


@pytest.mark.parametrize(
    "split", [{"batch_size": 2}, pytest.param({"workers": 2}, marks=pytest.mark.slow)]
)
def test_the_curves_do_not_depend_on_how_runs_are_shared_out(split):
    setting = {"graph": RING, "link_failure": 0.4, "max_cycles": ROUNDS, "runs": 5}
    whole = evaluate("dec-ucb1", **setting)
    assert len(np.unique(whole.messages_curve, axis=0)) == 5
    in_parts = evaluate("dec-ucb1", **setting, **split)
    np.testing.assert_array_equal(in_parts.messages_curve, whole.messages_curve)


def test_the_table_of_curves_ends_with_them_and_their_intervals():
    results = compare(["dec-ucb1"], graph=RING, link_failure=0.4, max_cycles=ROUNDS, runs=5)
    result = results["dec-ucb1"]
    expected = []
    for curves in (result.messages_curve, result.numbers_curve):
        interval = stats.ttest_1samp(curves[:, 7], 0).confidence_interval()
        expected += [curves[:, 7].mean(), *interval]
    assert results.to_pandas("curves").iloc[7, -6:].tolist() == pytest.approx(expected)


@pytest.mark.parametrize("agents", [3, 101])
def test_the_memory_asked_for_is_that_of_two_results(agents, monkeypatch):
    setting = {"graph": f"cycle(n={agents})", "max_cycles": 100}
    result = evaluate("ucb1", runs=4, **setting)
    used = sum(array.nbytes for name, array in to_arrays(result).items() if name != "rounds")
    asked = []
    monkeypatch.setattr(batches, "require_memory", lambda size, *words: asked.append(size))
    batches.require_result_fits(Scenario(**setting), runs=4)
    assert asked == [pytest.approx(2 * used, rel=0.02)]
