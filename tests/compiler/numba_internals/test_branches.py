"""Code behind a test for None that can never run does not have to compile."""

import numpy as np

from mabnet_env import compiled
from tests.compiler.one_function import assert_agrees


def test_a_fallback_for_a_missing_generator():
    def draw(x, table, rng=None):
        if rng is None:
            rng = np.random.default_rng()
        other = rng or np.random.default_rng()
        return other.random()

    assert_agrees(draw)


class Capped:
    def __init__(self, cap=None):
        self.cap = cap

    def act(self, observation):
        index = np.arange(len(observation["counts"]))
        if self.cap is not None:
            index = np.minimum(index, self.cap)
        return np.argmax(index)


def test_an_option_that_is_none(seen):
    assert [compiled(Capped(cap)).act(seen) for cap in (None, 2)] == [4, 2]
