"""The quick way to a small network's observations gives what the general way gives."""

import copy
import pickle

import numpy as np
import pytest

from mabnet_env import mabnet_v0
from mabnet_env.engine.observations import Observations
from tests.helpers import random_actions, random_graph, real_links


@pytest.mark.parametrize("protocol", ["consensus", "push-sum(k=3, trigger=0.3)"])
@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_the_general_way_on_any_links(seed, protocol):
    graph = random_graph(seed, directed=seed % 4 == 3)
    links = real_links(seed, graph) | {"latency": 0}
    env = mabnet_v0.parallel_env(graph=graph, protocol=protocol, max_cycles=12, **links)
    rng = np.random.default_rng(seed)
    observations, _ = env.reset(seed=seed)
    assert env._episodes._small_observations
    while env.agents:
        expected = Observations(env._episodes.engine).by_agent()
        for observation, same in zip(observations.values(), expected, strict=True):
            assert list(observation) == list(same)
            for key in same:
                np.testing.assert_array_equal(observation[key], same[key], strict=True)
        observations, *_ = env.step(random_actions(env, rng))


@pytest.mark.parametrize("link_failure", [0, 0.5])
def test_rounds_share_no_array(link_failure):
    env = mabnet_v0.parallel_env(graph="gnp(n=5)", link_failure=link_failure)
    twin = mabnet_v0.parallel_env(graph="gnp(n=5)", link_failure=link_failure)
    kept = [env.reset(seed=0)[0]]
    twin.reset(seed=0)
    copies = copy.deepcopy(kept)
    for arm in range(4):
        actions = dict.fromkeys(env.agents, arm)
        kept.append(env.step(actions)[0])

        # What the twin returns is overwritten, which must not reach its later rounds.
        scribbled = twin.step(actions)[0]
        copies.append(copy.deepcopy(scribbled))
        for observation in scribbled.values():
            for values in observation.values():
                values.fill(-7)
    np.testing.assert_equal(kept, copies)


def test_a_pickled_environment_goes_on_alike():
    env = mabnet_v0.parallel_env(graph="gnp(n=5)")
    env.reset(seed=0)
    actions = dict.fromkeys(env.agents, 1)
    env.step(actions)
    twin = pickle.loads(pickle.dumps(env))
    np.testing.assert_equal(twin.step(actions), env.step(actions))
