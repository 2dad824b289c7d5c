"""Choosing among arms, with ties broken at random."""

import math
import typing

import numpy as np

from mabnet_env.core.errors import MabnetError
from mabnet_env.core.streams import Streams

_UNDEFINED = "an arm's index is NaN; look for 0 / 0, or the log or root of a negative number"


class Random(typing.Protocol):
    """An `rng`, or a policy's `stream`."""

    def random(self) -> float: ...


def log_time(t: float) -> float:
    """log max(t, 1). Applied twice, it is log log t, or 0 where that is negative or undefined."""
    return math.log(max(np.float64(t), 1.0))


def pick(count: int, rng: Random) -> int:
    """One of 0, ..., count - 1, with one draw."""
    return int(rng.random() * count)


def best_arm(index: np.ndarray, rng: Random) -> int:
    """The arm with the largest index. It draws only if there is a tie."""
    best, largest, ties, undefined = 0, index[0], 1, np.isnan(index[0])
    for arm in range(1, len(index)):
        larger = index[arm] > largest
        ties = 1 if larger else ties + (index[arm] == largest)
        best = arm if larger else best
        largest = index[arm] if larger else largest
        undefined |= np.isnan(index[arm])
    if undefined:
        raise ValueError(_UNDEFINED)
    if ties > 1:
        for _ in range(pick(ties, rng)):
            best += 1
            while index[best] != largest:
                best += 1
    return best


def best_arms(index: np.ndarray, streams: Streams) -> np.ndarray:
    """`best_arm` for each row of a (rows, arms) array, in `act_batch`."""
    index = np.asarray(index, np.float64)
    if index.ndim != 2 or len(index) != len(streams.states) or not index.shape[1]:
        raise MabnetError(f"expected the shape ({len(streams.states)}, arms), not {index.shape}")
    if np.isnan(index).any():
        raise ValueError(_UNDEFINED)
    arms = index.argmax(axis=1)
    tied = index == np.take_along_axis(index, arms[:, None], axis=1)
    if np.count_nonzero(tied) > len(arms):
        rows = np.flatnonzero(tied.sum(axis=1) > 1)
        drawing, ranks = Streams(streams.states[rows]), tied[rows].cumsum(axis=1)
        arms[rows] = (ranks > drawing.uniform() * ranks[:, -1:]).argmax(axis=1)
        streams.states[rows] = drawing.states
    return arms


def untried_arm(counts: np.ndarray, rng: Random) -> int | None:
    """A random arm whose count is 0, or None."""
    untried = 0
    for arm in range(len(counts)):
        untried += counts[arm] == 0
    if untried:
        to_skip = pick(untried, rng)
        for arm in range(len(counts)):
            to_skip -= counts[arm] == 0
            if to_skip < 0:
                return arm
    return None
