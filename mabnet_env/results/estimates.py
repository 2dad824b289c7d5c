"""Means over runs, with their 95% intervals.

The run is the unit of sampling, since the agents of one run are correlated.
"""

import math
import re
from typing import NamedTuple

import numpy as np
from scipy import special

from mabnet_env.core.digits import MOST_ZEROS, down_to, place_of

_ROUNDING = 1e-11  # Sums of the same gaps, added in another order, differ by less than this share.


class Estimate(NamedTuple):
    """A mean over runs and its 95% Student t interval, which is NaN for a single run.

    It prints as "mean ± margin". In a format, `.2f` applies to both numbers, and a width such as
    `>14` to the whole.
    """

    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        if math.isnan(self.mean):
            return "-"
        size = self._size_of_margin()
        is_tiny = size < 5e-5 and abs(self.mean) < 1  # Four decimals would show only zeros of it.
        is_huge = size >= 10 ** (MOST_ZEROS + 1)
        if not (is_tiny or is_huge):
            decimals = min(4, max(1, 1 - place_of(size)))
            return format(self, f",.{decimals}f")
        half_width = self.high - self.mean
        text = down_to(self.mean, size / 10)
        if math.isnan(half_width):
            return text
        margin = half_width if half_width >= size else 0
        return f"{text} ± {down_to(margin, size / 10)}"

    def __format__(self, spec: str) -> str:
        whole_format, number_format = _split_format(spec)
        if not number_format:
            return format(str(self), whole_format)
        text = format(self.mean, number_format)
        half_width = self.high - self.mean
        if not math.isnan(half_width):
            unsigned_format = number_format.lstrip("-+ ")
            text += f" ± {half_width:{unsigned_format}}"
        return format(text, whole_format)

    def _size_of_margin(self) -> float:
        """What to print two digits of: the margin, or without one a hundredth of the mean."""
        half_width = self.high - self.mean
        if half_width > _ROUNDING * abs(self.mean):
            return half_width
        hundredth = abs(self.mean) / 100
        return hundredth if hundredth else 1.0


class Interval(Estimate):
    """An estimate whose 95% interval is not symmetric, so it prints as "mean [low, high]"."""

    def __str__(self) -> str:
        return format(self, ".2f" if self.mean < 10 else ",.1f")

    def __format__(self, spec: str) -> str:
        whole_format, number_format = _split_format(spec)
        if math.isnan(self.mean):
            return format("-", whole_format)
        if not number_format:
            return format(str(self), whole_format)
        text = format(self.mean, number_format)
        if not math.isnan(self.low):
            text += f" [{self.low:{number_format}}, {self.high:{number_format}}]"
        return format(text, whole_format)


class Share(Interval):
    """A share of the runs, with its exact (Clopper-Pearson) interval. It prints in per cent."""

    def __str__(self) -> str:
        if math.isnan(self.mean):
            return "-"
        return f"{self.mean:.1%} [{100 * self.low:.1f}, {100 * self.high:.1f}]"


class CurveEstimate(NamedTuple):
    """A mean curve over runs, and the ends of an interval at each of its points."""

    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray


def _split_format(spec: str) -> tuple[str, str]:
    """The part of a format that applies to the whole text, and the part for each number."""
    parts = re.fullmatch(r"(.?[<>^])?([-+ ]?)(\d*)(.*)", spec, re.DOTALL)
    assert parts  # Each group may be empty, and the last takes whatever is left.
    alignment, sign, width, rest = parts.groups("")
    return (alignment or ">") + width, sign + rest


def estimate(per_run: np.ndarray) -> Estimate:
    """The mean of one number for each run. It is all NaN if there is no run."""
    if not len(per_run):
        return Estimate(math.nan, math.nan, math.nan)
    mean = float(per_run.mean())
    half_width = float(_half_width(per_run))
    return Estimate(mean, mean - half_width, mean + half_width)


def estimate_difference(first: np.ndarray, second: np.ndarray) -> Estimate:
    """The mean of first - second, paired run by run. What is only rounding counts as 0."""
    are_equal = np.isclose(first, second, rtol=_ROUNDING, atol=0)
    return estimate(np.where(are_equal, 0.0, first - second))


def estimate_curve(curves: np.ndarray) -> CurveEstimate:
    """The mean of (runs, checkpoints) curves, with a 95% interval at each checkpoint."""
    mean = curves.mean(axis=0)
    half_width = _half_width(curves)
    return CurveEstimate(mean, mean - half_width, mean + half_width)


def share(happened: np.ndarray) -> Share:
    """The share of runs in which something happened.

    Args:
        happened: 1 or 0 for each run, or NaN where that is not known. A run that stands for
            several has their mean.
    """
    runs = len(happened)
    count = float(happened.sum(dtype=float))
    if not runs or math.isnan(count):
        return Share(math.nan, math.nan, math.nan)
    low = special.betaincinv(count, runs - count + 1, 0.025) if count else 0.0
    high = special.betaincinv(count + 1, runs - count, 0.975) if count < runs else 1.0
    return Share(count / runs, float(low), float(high))


def mean_where(values: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """Each run's mean over its chosen agents, for the runs that have any.

    Args:
        values: (runs, ..., agents).
        chosen: (runs, agents) which agents count.
    """
    middle_axes = tuple(range(1, values.ndim - 1))
    weights = np.expand_dims(chosen, middle_axes)
    has_any = chosen.any(axis=1)
    return (values * weights).sum(axis=-1)[has_any] / weights.sum(axis=-1)[has_any]


def _half_width(per_run: np.ndarray) -> np.ndarray:
    """Half the width of the Student t interval around the mean over the first axis."""
    runs = len(per_run)
    if runs < 2:
        return np.full(per_run.shape[1:], np.nan)
    return special.stdtrit(runs - 1, 0.975) * per_run.std(axis=0, ddof=1) / math.sqrt(runs)
