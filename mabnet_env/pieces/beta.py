"""Beta draws from uniform ones, so that an agent's `stream` can make them."""

import math

import numpy as np

from mabnet_env.pieces.choosing import Random


def beta_draw(a: float, b: float, rng: Random) -> float:
    """A draw from Beta(a, b)."""
    if not (0 < a < np.inf and 0 < b < np.inf):
        raise ValueError("a Beta distribution needs two finite parameters above 0")
    first, second = _two_normals(rng)
    wins = _gamma(np.float64(a + (a < 1)), first, rng)
    losses = _gamma(np.float64(b + (b < 1)), second, rng)
    if a < 1 or b < 1:  # Gamma(a) is Gamma(a + 1) U^(1 / a), which only its log can hold.
        tilt = (b < 1) * math.log1p(-rng.random()) / b - (a < 1) * math.log1p(-rng.random()) / a
        losses *= math.exp(min(tilt, 700.0))
    return wins / (wins + losses)


def _two_normals(rng: Random) -> tuple[float, float]:
    """Marsaglia's polar method."""
    while True:
        x, y = 2 * rng.random() - 1, 2 * rng.random() - 1
        square = x * x + y * y
        if square < 1:
            factor = math.sqrt(-2 * math.log(square) / square)
            return x * factor, y * factor


def _gamma(shape: float, normal: float, rng: Random) -> float:
    """Marsaglia and Tsang's rejection method for shapes from 1 up, starting from a normal draw."""
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    while True:
        v = (1 + c * normal) ** 3
        if v > 0:
            u = rng.random()
            if u < 1 - 0.0331 * normal**4 or math.log(u) < normal**2 / 2 + d * (
                1 - v + math.log(v)
            ):
                return d * v
        normal = _two_normals(rng)[0]
