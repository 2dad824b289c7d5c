"""The census protocol."""

import networkx as nx
import numpy as np
import pytest

from mabnet_env import mabnet_v0
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.scenario import Scenario
from tests.helpers import heard_in, stacked


def test_census_keeps_the_minimum_of_what_it_has_heard():
    graph = nx.path_graph(6)
    env = mabnet_v0.parallel_env(
        graph=graph,
        arms=[0.5],
        protocol="census(k=4)",
        link_failure=0.3,
        max_cycles=40,
        start_rounds=[0, 0, 5, 0, 9, 0],
    )
    observations, _ = env.reset(seed=1)
    state = env._episodes.engine.state["minima"].copy()
    while env.agents:
        asleep = stacked(observations, "active")[:, 0] == 0
        observations, *_ = env.step(dict.fromkeys(env.agents, 0))
        heard = heard_in(observations, graph)
        expected = np.array([state[[i, *heard[i]]].min(axis=0) for i in graph])
        state = env._episodes.engine.state["minima"].copy()
        np.testing.assert_array_equal(state[~asleep], expected[~asleep])
    sizes = stacked(observations, "network_size")
    np.testing.assert_allclose(sizes, max(1, 3 / state.min(axis=0).sum()), rtol=1e-6)


@pytest.mark.parametrize("k", [3, 8, 16, 23, 128, 129, 1000])
def test_the_estimate_is_numpys_to_the_last_digit(k):
    engine = Engine(Scenario(protocol=f"census(k={k})"), 0, range(1))
    engine.step(np.zeros(engine.rows, np.int64))
    expected = (k - 1) / engine.state["minima"].sum(axis=1, keepdims=True)
    np.testing.assert_array_equal(engine.state["network_size"], np.maximum(expected, 1))


def test_the_census_is_unbiased():
    env = mabnet_v0.parallel_env(graph="complete(n=20)", protocol="census")
    sizes = []
    for seed in range(400):
        env.reset(seed=seed)
        sizes.append(env.step(dict.fromkeys(env.agents, 0))[0]["agent_0"]["network_size"][0])
    assert np.mean(sizes) == pytest.approx(20, abs=4 * 20 / np.sqrt(14 * 400))
