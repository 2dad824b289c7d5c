"""The turn-based environment."""

import numpy as np
import pytest

from mabnet_env import MabnetError, mabnet_v0


def test_the_turn_based_env_sends_a_message_as_it_was():
    env = mabnet_v0.env(graph="path(n=3)", arms=[0.2, 0.9], protocol="free(size=1)")
    env.reset(seed=0)
    action = {"arm": np.array(0), "message": np.zeros(1)}
    for number in (1, 2, 3):
        action["message"][0] = number
        action["arm"][...] = 1 if number == 3 else 0
        env.step(action)
    assert env.observe("agent_1")["messages"].ravel().tolist() == [1, 3]
    assert [env.infos[agent]["regret"] > 0 for agent in env.agents] == [True, True, False]
    assert env.means.tolist() == [0.2, 0.9]
    assert sorted(env.graph.edges) == [(0, 1), (1, 2)]


def test_the_turn_based_env_refuses_at_once():
    env = mabnet_v0.raw_env(graph="path(n=2)", max_cycles=1)
    with pytest.raises(MabnetError, match="call reset"):
        env.step(0)
    env.reset(seed=0)
    with pytest.raises(MabnetError, match="agent_0: arm 9"):
        env.step(9)
    assert env.agent_selection == "agent_0"
    for action in (0, 0, None, None):
        env.step(action)
    with pytest.raises(MabnetError, match="episode ended"):
        env.step(0)


def test_a_dict_of_actions_points_to_the_parallel_env():
    env = mabnet_v0.env(graph="path(n=2)")
    env.reset(seed=0)
    with pytest.raises(MabnetError, match=r"agent_0 alone; .* mabnet_v0\.parallel_env\(\)"):
        env.step(dict.fromkeys(env.agents, 0))
    assert env.agent_selection == "agent_0"
