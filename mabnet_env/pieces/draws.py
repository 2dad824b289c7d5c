"""Beta and normal draws from uniform ones, so that an agent's `stream` can make them."""

import math

import numpy as np

from mabnet_env.pieces.choosing import Random


def beta_draw(a: float, b: float, rng: Random) -> float:
    """A draw from Beta(a, b), for Thompson sampling.

    Args:
        a: The first parameter, such as 1 plus the successes. It must be finite and above 0.
        b: The second parameter, such as 1 plus the failures. It must be finite and above 0.
        rng: Anything with a `random()` method, such as a policy's `stream` or `rng`.

    Returns:
        A number in [0, 1].

    Example:
        >>> import numpy as np
        >>> from mabnet_env.pieces import beta_draw
        >>> draw = beta_draw(1 + 7000, 1 + 3000, np.random.default_rng(0))
        >>> print(f"{draw:.1f}")
        0.7
    """
    if not (a > 0 and b > 0 and max(a, b) < np.inf):
        raise ValueError("a Beta distribution needs two finite parameters above 0")
    first, second = _two_normals(rng)
    # A shape below 1 is raised by 1. Adding a bool keeps a float32 as it is, where compiled code
    # would widen it to add the number 1, and so change the seeded draws.
    wins = _gamma(np.float64(a + (a < 1)), first, rng)
    losses = _gamma(np.float64(b + (b < 1)), second, rng)
    if a < 1 or b < 1:
        # Gamma(a) is Gamma(a + 1) U^(1 / a). That factor can be so small that only its log fits.
        # A shape that was not raised has the log 0. An `if` for that slows every draw by 3%.
        log_factor_of_b = (b < 1) * math.log1p(-rng.random()) / b
        log_factor_of_a = (a < 1) * math.log1p(-rng.random()) / a
        losses *= math.exp(min(log_factor_of_b - log_factor_of_a, 700.0))
    return wins / (wins + losses)


def normal_draw(mean: float, sd: float, rng: Random) -> float:
    """A draw from a normal distribution, for Thompson sampling on Gaussian arms.

    Args:
        mean: Its mean, such as an arm's sample mean.
        sd: Its standard deviation, such as sigma / sqrt(n) for an arm with n pulls.
        rng: Anything with a `random()` method, such as a policy's `stream` or `rng`.

    Returns:
        The draw.

    Example:
        >>> import numpy as np
        >>> from mabnet_env.pieces import normal_draw
        >>> draw = normal_draw(-20, 0.01, np.random.default_rng(0))
        >>> print(f"{draw:.0f}")
        -20
    """
    standard, _ = _two_normals(rng)
    return mean + sd * standard


def _two_normals(rng: Random) -> tuple[float, float]:
    """Two standard normal draws, by Marsaglia's polar method."""
    while True:
        x, y = 2 * rng.random() - 1, 2 * rng.random() - 1
        square = x * x + y * y
        if square < 1:
            factor = math.sqrt(-2 * math.log(square) / square)
            return x * factor, y * factor


def _gamma(shape: float, normal: float, rng: Random) -> float:
    """A Gamma draw, by Marsaglia and Tsang's rejection method for shapes from 1 up.

    `normal` is the standard normal draw to try first.
    """
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    # Their squeeze accepts most draws without a logarithm. Its 0.0331 is for the shape 1, and by
    # Bernoulli's inequality may be divided by any larger one. The cap leaves a margin for rounding.
    squeeze = 0.0331 / min(shape, 100.0)
    while True:
        v = (1 + c * normal) ** 3
        if v > 0:
            u = rng.random()
            is_surely_accepted = u < 1 - squeeze * normal**4
            if is_surely_accepted or math.log(u) < normal**2 / 2 + d * (1 - v + math.log(v)):
                return d * v
        normal, _ = _two_normals(rng)
