"""Frames, as pictures and as text."""

import numpy as np
import pytest

from mabnet_env import mabnet_v0, watch
from tests.envs.small_envs import small
from tests.replay_pages import replay_data
from tests.scales import HUGE, NEGATIVE, TINY


def test_frames_show_what_befell_links_and_agents():
    setting = {"graph": "path(n=4)", "message_loss": 1, "faulty": [0], "stop_rounds": [9, 9, 9, 1]}
    frames = {}
    for mode, conditions in (("ansi", setting), ("rgb_array", setting), ("rgb_array", {})):
        env = mabnet_v0.parallel_env(arms=[0.5], render_mode=mode, **conditions)
        env.reset(seed=0)
        for _ in range(2):
            env.step(dict.fromkeys(env.agents, 0))
        frames[mode, bool(conditions)] = env.render()
    assert [line.split("regret 0.00")[-1] for line in frames["ansi", True].splitlines()[1:4]] == [
        "  faulty  lost from: [1]",
        "  lost from: [0, 2]",
        "  link down: [3]  lost from: [1]",
    ]
    assert "agent_3   has left" in frames["ansi", True]
    for rough in (True, False):
        red, green, _ = np.moveaxis(frames["rgb_array", rough].astype(int), 2, 0)
        assert (red - green > 150).any() == rough


def test_frames_and_replays_tell_a_liar_from_an_agent_that_is_mistaken():
    for fault, word in (("promote", "faulty"), ("forge", "lying")):
        setting = {"graph": "path(n=3)", "faulty": [1], "fault": fault, "max_cycles": 2}
        env = mabnet_v0.parallel_env(render_mode="ansi", **setting)
        env.reset(seed=0)
        assert [line.endswith(word) for line in env.render().splitlines()[1:]] == [0, 1, 0]
        data = replay_data(watch("dec-ucb1", **setting)._page())
        assert data["honest"] == [True, False, True]
        assert data["lying"] == (word == "lying")


def test_frames():
    env = small(render_mode="rgb_array")
    env.reset(seed=0)
    first = env.render()
    env.step(dict.fromkeys(env.agents, 1))
    assert (first != env.render()).any()
    env = small(render_mode="ansi")
    env.reset(seed=0)
    env.step({"agent_0": 0, "agent_1": 1, "agent_2": 0})
    assert env.render().splitlines()[2].split() == ["agent_1", "arm", "1", "regret", "0.20"]


@pytest.mark.parametrize(
    ("scale", "regret"), [(NEGATIVE, "0.025"), (HUGE, "5,000"), (TINY, "5e-08")]
)
def test_text_shows_regret_of_any_size(scale, regret):
    env = small(arms=scale.arms([2, 1.5, 0]), render_mode="ansi")
    env.reset(seed=0)
    env.step(dict.fromkeys(env.agents, 1))
    assert env.render().startswith(f"round 1: mean regret {regret}, worst {regret}\n")
