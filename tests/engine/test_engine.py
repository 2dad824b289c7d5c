"""Agents that wake and leave, and engines that are copied."""

import numpy as np
import pytest

from mabnet_env import evaluate
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.scenario import Scenario


def test_an_agent_that_leaves_keeps_its_regret():
    result = evaluate(
        lambda _: 1,
        graph="path(n=3)",
        arms=[1, 0],
        shuffle_arms=False,
        max_cycles=10,
        runs=1,
        start_rounds=[0, 2, 4],
        stop_rounds=[3, 99, 4],
    )
    assert result.final_regret.tolist() == [[3, 8, 0]]
    assert result.pulls.tolist() == [[0, 11]]
    assert result.messages_sent.tolist() == [2]


@pytest.mark.parametrize("layout", ["int32", "strided"])
def test_arms_may_come_in_any_integer_array(layout):
    """The kernel that pulls them checks no type, so the engine must convert them."""
    engine = Engine(Scenario(graph="path(n=3)"), 0, range(1))
    engine.step(np.zeros(3, np.int64))
    arms = np.array([4, 2, 1], np.int32) if layout == "int32" else np.array([4, 0, 2, 0, 1])[::2]
    engine.step(arms)
    assert engine.bandits.history.last_arm.argmax(axis=1).tolist() == [4, 2, 1]
