"""Comparisons of float32 with Python's numbers, against NumPy itself."""

import numpy as np
import pytest

from mabnet_env import compiled
from tests.compiler.one_function import assert_agrees

LEVEL = 0.6
NUMPYS_LEVEL = np.float64(0.6)


def is_above(value, level):
    return value > level


def as_python(value):
    return float(value)


def test_a_python_number_is_rounded_and_a_numpy_one_is_not():
    def compare(x, table, rng):
        best = -1.0
        for value in x[:2]:
            best = max(best, value)
        return (
            (x[0] > 0.6, x[0] == LEVEL, 3 / len(x) >= x[0], x.max() == 0.9, 0.9 in x),
            (x[0] * 2 > 1.2, x[0] * 5 <= 3, 1 - x[0] < 0.4, best > 0.6, is_above(x[0], 0.6)),
            (x[0] > NUMPYS_LEVEL, x[0] > np.full(1, 0.6)[0], x.astype(np.float64)[0] > 0.6),
            (float(x[0]) > 0.6, as_python(x[0]) > 0.6, x[0].item() > 0.6),
            (x * np.arange(5))[3] > 0.6,
            x >= 0.7,
            table * 2 <= 1.2,
        )

    assert_agrees(compare, seeds=40)


def satisfied(observation, level):
    return int(observation["sample_means"][0] > level)


class Satisfied:
    def __init__(self, levels):
        self.levels = levels

    def act(self, observation):
        return int(observation["sample_means"][0] > self.levels[0])


@pytest.mark.parametrize(("levels", "is_above"), [((0.6,), 0), (np.array([0.6]), 1)])
def test_three_wins_in_five(levels, is_above):
    seen = {"counts": np.float32([5]), "sample_means": np.float32([3 / 5])}
    assert compiled(satisfied)(seen, levels[0]) == satisfied(seen, levels[0]) == is_above
    assert compiled(Satisfied(levels)).act(seen) == Satisfied(levels).act(seen) == is_above
