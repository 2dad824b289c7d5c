"""A whole round, against plain loops and against what must hold on any graph."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from mabnet_env import MabnetError, evaluate, mabnet_v0, make_policy
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.observations import Observations
from mabnet_env.engine.scenario import Scenario
from tests import transcription as plain
from tests.engine.rough_links import EVERYTHING, ROUNDS, assert_shows_the_same, luck_of, senders_of
from tests.helpers import (
    assert_same_result,
    random_actions,
    random_graph,
    real_links,
    stacked,
)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("protocol", ["consensus", "samples", "push-sum"])
def test_every_round_agrees(protocol, seed):
    graph = random_graph(seed, directed=seed % 4 == 3)
    conditions = real_links(seed, graph)
    env = mabnet_v0.parallel_env(
        graph=graph,
        arms="beta(means=[0.6, 0.3])",
        max_cycles=ROUNDS,
        protocol=protocol,
        **conditions,
    )
    up, spared, delay = luck_of(graph, seed, conditions)
    net = plain.SlowNetwork({i: senders_of(graph, i) for i in graph}, 2, graph.is_directed(), delay)
    starts = conditions["start_rounds"] or [0] * len(graph)
    stops = conditions["stop_rounds"] or [ROUNDS + 1] * len(graph)
    observations, rng = env.reset(seed=seed)[0], np.random.default_rng(seed)
    for t in range(ROUNDS):
        awake = [i for i in graph if starts[i] <= t < stops[i]]
        assert np.flatnonzero(stacked(observations, "active")).tolist() == awake
        for i in awake:
            if starts[i] == t:
                net.wake(i, observations[f"agent_{i}"]["sample_means"].tolist())
        net.set_shares_aside(awake)
        assert_shows_the_same(net, protocol, observations, awake, atol=1e-6)
        actions = random_actions(env, rng)
        observations, rewards, *_ = env.step(actions)
        pulls = {i: (actions[f"agent_{i}"], rewards[f"agent_{i}"]) for i in awake}
        arrived = net.play(pulls, up[t], spared[t])
        for i, seen in enumerate(observations.values()):
            assert i in awake or not (rewards[f"agent_{i}"] or seen["last_arm"].any())
            for slot, j in enumerate(senders_of(graph, i)):
                weight, message = arrived[i].get(j, (0, None))
                assert seen["neighbor_mask"][slot] == (message is not None)
                assert seen["neighbor_weights"][slot] == pytest.approx(weight, abs=1e-6)
                if protocol == "consensus":
                    expected = message["z"] + message["m"] if message else 0
                    np.testing.assert_allclose(seen["messages"][slot], expected, atol=1e-6)
    assert env._episodes.engine.post.messages_sent == sum(map(len, up))


def test_unused_conditions_change_nothing():
    setting = {"graph": "path(n=3)", "max_cycles": 50, "runs": 3}
    idle = {"latency": (0, 0), "faulty": [], "fault": "promote", "stop_rounds": [50, np.inf, None]}
    always = evaluate("dec-ucb1", schedule=[[(1, 0), (1, 2)]], **idle, **setting)
    assert_same_result(always, evaluate("dec-ucb1", **setting))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "spec",
    [
        "dec-ucb1",
        "dec-klucb",
        "dec-thompson",
        "coop-ucb2",
        "ucb-network",
        "census-thompson",
        "ppo",
        "ppo-robust",
    ],
)
def test_a_changed_reward_travels_one_hop_a_round(spec, seed):
    graph = nx.random_labeled_tree(8, seed=seed)
    distance = nx.shortest_path_length(graph, 0)
    usual, other = stats.uniform(0.2, 0.6), stats.uniform(0.4, 0.2)

    def play(first_agents_arm):
        policy = make_policy(spec)
        policy.n_agents = len(graph)
        arms = [[first_agents_arm] * 3] + [[usual] * 3] * 7
        env = mabnet_v0.parallel_env(
            graph=graph, arms=arms, protocol=policy.protocol, max_cycles=9, initial_pulls=False
        )
        team = {f"agent_{i}": policy.for_agent(i, seed=seed) for i in graph}
        rounds = [env.reset(seed=seed)[0]]
        while env.agents:
            rounds.append(env.step({a: team[a].act(rounds[-1][a]) for a in team})[0])
        return rounds

    first_difference = {}
    for t, (one, two) in enumerate(zip(play(usual), play(other), strict=True)):
        for i in graph:
            a, b = one[f"agent_{i}"], two[f"agent_{i}"]
            if any((a[key] != b[key]).any() for key in a):
                first_difference.setdefault(i, t)
    # Agent 0's first reward comes in round 1, and its neighbours hear of it in round 2.
    assert all(first_difference[i] == 1 + distance[i] for i in graph if distance[i] <= 1)
    assert all(t >= 1 + distance[i] for i, t in first_difference.items())


def test_a_refused_round_uses_up_no_draw():
    scenario = Scenario(**EVERYTHING)
    refused, plain_engine = Engine(scenario, 0, range(2)), Engine(scenario, 0, range(2))
    arms = np.zeros(refused.rows, np.int64)
    for _ in range(ROUNDS):
        with pytest.raises(MabnetError, match="arm 3 in slot 0 is out of range"):
            refused.step(arms + 3)
        refused.step(arms)
        plain_engine.step(arms)
        np.testing.assert_equal(Observations(refused).whole(), Observations(plain_engine).whole())
