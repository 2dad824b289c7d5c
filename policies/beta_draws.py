"""Beta draws from per-row streams. NumPy's own would tie a run to the others in its batch."""

import math

import numpy as np

from mabnet_env.core.kernels import helper, kernel
from mabnet_env.core.streams import Streams, uniform


def beta_draws(a: np.ndarray, b: np.ndarray, streams: Streams) -> np.ndarray:
    """Beta(a, b) for (rows, arms) arrays with a, b >= 1."""
    draws = np.empty(a.shape)
    _fill(a, b, streams.states, draws)
    return draws


@helper
def _two_normals(streams: np.ndarray, row: int) -> tuple[float, float]:
    """Marsaglia's polar method."""
    while True:
        x, y = 2 * uniform(streams, row) - 1, 2 * uniform(streams, row) - 1
        square = x * x + y * y
        if square < 1:
            factor = math.sqrt(-2 * math.log(square) / square)
            return x * factor, y * factor


@helper
def _gamma(shape: float, normal: float, streams: np.ndarray, row: int) -> float:
    """Marsaglia and Tsang's rejection method, starting from a normal draw."""
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    while True:
        v = (1 + c * normal) ** 3
        if v > 0:
            u = uniform(streams, row)
            if u < 1 - 0.0331 * normal**4 or math.log(u) < normal**2 / 2 + d * (
                1 - v + math.log(v)
            ):
                return d * v
        normal = _two_normals(streams, row)[0]


@kernel
def _fill(a: np.ndarray, b: np.ndarray, streams: np.ndarray, draws: np.ndarray) -> None:
    for row in range(draws.shape[0]):
        for arm in range(draws.shape[1]):
            if not (1 <= a[row, arm] < np.inf and 1 <= b[row, arm] < np.inf):
                draws[row, arm] = np.nan  # Rejection would never end.
                continue
            first, second = _two_normals(streams, row)
            wins = _gamma(float(a[row, arm]), first, streams, row)
            draws[row, arm] = wins / (wins + _gamma(float(b[row, arm]), second, streams, row))
