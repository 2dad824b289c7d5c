"""Choices and shuffles are NumPy's own, draw for draw."""

import numpy as np
import pytest

from tests.compiler.one_function import assert_agrees


@pytest.mark.slow
def test_the_draws_are_numpys():
    def draw(x, table, rng):
        listed = [1, 2, 3, 4, 5, 6]
        rng.shuffle(listed)
        rng.shuffle(x)
        chances = np.array([0.1, 0.2, 0.3, 0.4])
        return (
            listed,
            x,
            rng.choice([1, 4, 6]),
            rng.choice(x, 4),
            rng.choice(9, size=5, replace=False),
            rng.choice(4, 3, replace=False, p=chances),
            rng.dirichlet(x),
            rng.dirichlet([0.05, 0.06, 0.07]),
            rng.multinomial(7, chances),
        )

    assert_agrees(draw, seeds=50)
