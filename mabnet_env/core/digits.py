"""Writes rewards and regrets of any size with the digits that matter."""

import math

import numpy as np

MOST_ZEROS = 6  # A number that needs more of them is written with a power of ten.


def down_to(value: float, step: float) -> str:
    """A number with enough digits to show a change of `step`, such as -1,000.05 or 1.25e-06."""
    if value == 0 or not math.isfinite(value):
        return f"{value:zg}"
    last_place = place_of(step)
    is_tiny = last_place < -MOST_ZEROS and abs(value) < 1
    is_huge = last_place >= MOST_ZEROS
    if is_tiny or is_huge:
        return f"{value:.{max(0, place_of(value) - last_place)}e}"
    return f"{value:z,.{max(0, -last_place)}f}"


def in_digits(value: float, digits: int) -> str:
    """A number with at least this many significant digits."""
    return down_to(value, value / 10 ** (digits - 1))


def place_of(value: float) -> int:
    """The power of ten of a number's first digit: 2 for 345, and -2 for 0.05."""
    return math.floor(math.log10(abs(value)))


def reward_step(means: np.ndarray, sd: float) -> float:
    """The least change of a Gaussian reward that is worth showing.

    It is a hundredth of the sd, or of the range of the means if that is less.
    """
    widest_gap = float(np.ptp(means))
    if widest_gap == 0:  # All arms are equally good.
        return sd / 100
    return min(sd, widest_gap) / 100
