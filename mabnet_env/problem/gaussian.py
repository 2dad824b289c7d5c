"""Checks of Gaussian arms. Policies see float32 numbers, which limits their means and their sd."""

from typing import Any

import numpy as np

from mabnet_env.core.checks import real
from mabnet_env.core.errors import MabnetError

# Within these limits, float32 holds the square of the sd, and any sum of rewards.
_LARGEST_MEAN = 1e15
_LEAST_SD = 1e-12
_LARGEST_SD = 1e12
_STEPS_NEEDED = 100  # Of float32, within the sd or within a gap, for rounding not to matter.


def check_sd(sd: Any) -> float:
    number = _finite("sd", sd)
    if number <= 0:
        raise MabnetError(f"sd must be positive, not {number:g}")
    if not _LEAST_SD <= number <= _LARGEST_SD:
        raise MabnetError(
            f"sd must be from {_LEAST_SD:g} to {_LARGEST_SD:g}, not {number:g}, since policies see "
            "float32 numbers; give the rewards in another unit"
        )
    return number


def check_mean(name: str, mean: Any) -> float:
    number = _finite(name, mean)
    if abs(number) > _LARGEST_MEAN:
        raise MabnetError(
            f"{name} is {number:g}, but sums of rewards beyond ±{_LARGEST_MEAN:g} may not fit the "
            "float32 numbers that policies see; give the rewards in another unit"
        )
    return number


def require_told_apart(means: np.ndarray, sd: float) -> None:
    """Refuse means if rounding to float32 would blur them more than the noise does.

    Rounding is harmless if it is small beside the sd, or beside the gap to the next mean.
    """
    distinct = np.unique(means)
    lower, upper = distinct[:-1], distinct[1:]
    sizes = np.maximum(np.abs(lower), np.abs(upper))
    steps = np.spacing(sizes.astype(np.float32))
    is_blurred = _STEPS_NEEDED * steps > np.maximum(upper - lower, sd)
    if is_blurred.any():
        pair = is_blurred.argmax()
        raise MabnetError(
            f"policies see float32 numbers, which near {lower[pair]:g} come in steps of "
            f"{steps[pair]:.2g}, so at sd={sd:g} they cannot tell apart means that differ by "
            f"{upper[pair] - lower[pair]:.2g}; subtract a constant from the means, which changes "
            "no arm's gap"
        )


def _finite(name: str, value: Any) -> float:
    if isinstance(value, float | np.floating) and not np.isfinite(value):
        raise MabnetError(f"{name} must be finite, not {value}")
    return real(name, value, -np.inf)
