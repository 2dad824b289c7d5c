"""Push-sum keeps the network's totals, and finds its size."""

import numpy as np
import pytest

from mabnet_env import mabnet_v0
from mabnet_env.agents.team import Team
from mabnet_env.engine.engine import Engine
from tests.helpers import random_actions, random_graph, real_links, stacked


@pytest.mark.parametrize("trigger", [0, 0.2])
@pytest.mark.parametrize("seed", range(12))
def test_push_sum_keeps_its_mass_and_counts(seed, trigger):
    graph = random_graph(seed, directed=seed % 2 == 1)
    conditions = real_links(seed, graph) | {"start_rounds": None, "stop_rounds": None}
    env = mabnet_v0.parallel_env(
        graph=graph, protocol=f"push-sum(trigger={trigger})", max_cycles=60, **conditions
    )
    env.reset(seed=seed)
    engine, rng = env._episodes.engine, np.random.default_rng(seed)
    while env.agents:
        env.step(random_actions(env, rng))
        state, history = engine.state, engine.bandits.history
        listeners = np.array([[len(graph[i])] for i in graph])
        in_transit = listeners * state["running_totals"] - engine.inbox.last.sum("running_totals")
        everything = (state["held"] + in_transit).sum(axis=0)
        sums = (history.counts * history.sample_means).sum(axis=0)
        expected = [*history.counts.sum(axis=0), *sums, state["claimed"].sum(), len(graph)]
        np.testing.assert_allclose(everything, expected, rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize("graph", ["gnp(n=9, p=0.4, directed=True)", "star(n=9)"])
def test_push_sum_finds_the_networks_size_and_counts(graph):
    env = mabnet_v0.parallel_env(
        graph=graph,
        arms=[1, 0],
        protocol="push-sum(k=8)",
        max_cycles=400,
        latency=1,
        message_loss=0.3,
    )
    for seed in range(4):
        env.reset(seed=seed)
        while env.agents:
            observations = env.step(dict.fromkeys(env.agents, 0))[0]
        census = 7 / env._episodes.engine.state["minima"][0].sum()
        size = np.clip(9, 0.4 * census, 1.5 * census)
        np.testing.assert_allclose(stacked(observations, "network_size"), size, rtol=1e-4)
        np.testing.assert_allclose(stacked(observations, "pooled_counts")[:, 1], size, rtol=1e-4)
        np.testing.assert_allclose(stacked(observations, "pooled_sums")[:, 0], 400 * size, rtol=0.1)


@pytest.mark.parametrize(
    ("links", "becomes_final"),
    [({}, True), ({"message_loss": 0.02}, True), ({"latency": (0, 2)}, False)],
)
def test_skipping_a_final_census_changes_nothing(links, becomes_final):
    """The minima take longer to cross this path than agents wait before they claim tokens."""
    team = Team("push-thompson")
    scenario = team.scenario({"graph": "path(n=45)", **links})
    compiled = Engine(scenario, 0, range(1))
    stepped = Engine(scenario, 0, range(1))
    stepped.can_play = lambda: False
    team.actor(compiled).play(90)
    team.actor(stepped).play(90)
    assert compiled._loop._update.inputs.is_census_final[0] == becomes_final
    np.testing.assert_equal(compiled.state, stepped.state)
