"""Observations lie in their spaces."""

import numpy as np
import pytest

from mabnet_env import MabnetError, mabnet_v0
from mabnet_env.protocols import PROTOCOLS
from tests.engine.rough_links import EVERYTHING
from tests.envs.small_envs import VARIANTS, small
from tests.scales import EXTREMES, HUGE, SCALES, TINY


@pytest.mark.parametrize("arguments", VARIANTS)
def test_every_observation_is_in_its_space(arguments):
    assert_stays_in_its_spaces(mabnet_v0.parallel_env(max_cycles=25, **arguments))


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_so_is_every_observation_of_gaussian_arms(protocol):
    for scale in SCALES + EXTREMES:
        setting = {"arms": scale.arms(), "protocol": protocol, "max_cycles": 6}
        assert_stays_in_its_spaces(small(**setting))
        assert_stays_in_its_spaces(mabnet_v0.parallel_env(**EVERYTHING | setting))


def test_the_bounds_tell_nothing_of_gaussian_arms():
    huge, tiny = (small(arms=scale.arms(), observation="flat") for scale in (HUGE, TINY))
    assert huge.observation_space("agent_0") == tiny.observation_space("agent_0")
    assert huge.state_space == tiny.state_space


def test_gaussian_arms_have_no_features():
    with pytest.raises(MabnetError, match=r'made for rewards in \[0, 1\].*observation="dict"'):
        small(arms=HUGE.arms(), observation="features")


def assert_stays_in_its_spaces(env):
    for seed in range(2):
        observations, infos = env.reset(seed=seed)
        while True:
            for agent, observation in observations.items():
                assert env.observation_space(agent).contains(observation)
                assert all(values.dtype == np.float32 for values in observation.values())
                assert {key: type(value) for key, value in infos[agent].items()} == {
                    "regret": float
                }
            assert env.state_space.contains(env.state())
            if not env.agents:
                break
            actions = {agent: env.action_space(agent).sample() for agent in env.agents}
            observations, _, _, _, infos = env.step(actions)
