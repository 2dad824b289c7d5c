"""Beta and normal draws."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from mabnet_env.pieces import beta_draw, normal_draw
from mabnet_env.pieces.draws import _gamma


@pytest.mark.parametrize(
    ("a", "b"), [(1, 1), (1, 30), (2.5, 1.2), (6e4, 4e4), (0.5, 0.5), (0.2, 3)]
)
def test_beta_draws_follow_the_beta_distribution(a, b):
    rng = np.random.default_rng(1)
    draws = [beta_draw(a, b, rng) for _ in range(30_000)]
    assert stats.kstest(draws, stats.beta(a, b).cdf).pvalue > 0.001


def test_normal_draws_follow_the_normal_distribution():
    rng = np.random.default_rng(1)
    draws = [normal_draw(-7, 3, rng) for _ in range(30_000)]
    assert stats.kstest(draws, stats.norm(-7, 3).cdf).pvalue > 0.001


@pytest.mark.parametrize("shape", [1, 1.2, 2, 7, 100, 1e6])
def test_the_squeeze_accepts_only_what_the_exact_test_does(shape):
    """A uniform draw that lies just above the exact test's bar must be turned down."""
    d = shape - 1 / 3
    for normal in np.linspace(-6, 6, 240):
        v = (1 + normal / math.sqrt(9 * d)) ** 3
        if v <= 0:
            continue
        bar = math.exp(normal**2 / 2 + d * (1 - v + math.log(v)))
        # After that, the polar method gets a point on an axis, and so gives the normal draw 0.
        uniforms = iter([bar * (1 + 1e-8) + 1e-300, 0.5, 0.75, 0.5])
        rng = SimpleNamespace(random=uniforms.__next__)
        assert _gamma(shape, normal, rng) == d
