"""Every way of writing to an attribute's array makes it the agent's own, and no other."""

import numpy as np
import pytest

from mabnet_env import PolicyError, compiled
from tests.compiler.one_function import assert_agrees, compile_one


class Writer:
    def __init__(self):
        self.filled = np.zeros(2)
        self.out = np.zeros(2)
        self.by_row = np.zeros((2, 2))
        self.by_view = np.zeros(4)
        self.read_only = np.ones(2)

    def act(self, observation):
        self.filled.fill(self.filled[0] + 1)
        np.add(self.out, self.read_only, out=self.out)
        for row in self.by_row:
            row += 1
        half = np.asarray(self.by_view)[:2]
        half[0] += 1
        return 0


def test_only_the_arrays_that_are_written_to_are_copied(seen):
    plain, fast = Writer(), compiled(Writer())
    table = fast.read_only
    for _ in range(3):
        plain.act(seen)
        fast.act(seen)
    for name, expected in vars(plain).items():
        np.testing.assert_equal(getattr(fast, name), expected)
    assert fast.read_only is table


def test_a_list_of_zeros_keeps_the_fractions_that_it_is_given():
    def scores(x, table, rng):
        repeated = [0] * 5
        comprehended = [0 for _ in x]
        for arm in range(5):
            repeated[arm] = x[arm]
            comprehended[arm] += x[arm] / 2
        return repeated, comprehended

    assert_agrees(scores)


def test_a_dict_of_zeros_is_refused_a_fraction():
    def scores(x, table, rng):
        sums = {arm: 0 for arm in range(5)}  # noqa: C420
        sums[1] = x[1]
        return sums[1]

    with pytest.raises(PolicyError, match=r"cut off the fraction|exactly one kind"):
        compile_one(scores)(np.zeros(5), np.zeros((4, 5)), np.random.default_rng())
