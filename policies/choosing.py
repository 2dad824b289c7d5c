"""Compiled pieces that index policies share. Each works on one row and breaks ties at random."""

import math

import numpy as np

from mabnet_env.core.kernels import helper, kernel
from mabnet_env.core.streams import Streams, uniform

NO_ARM = -1


@helper
def log_time(t: float) -> float:
    """log max(t, 1)."""
    return math.log(max(float(t), 1.0))


@helper
def best_arm(index: np.ndarray, streams: np.ndarray, row: int) -> int:
    best, largest, ties = 0, index[0], 1
    for arm in range(1, len(index)):
        larger = index[arm] > largest
        ties = 1 if larger else ties + (index[arm] == largest)
        best = arm if larger else best
        largest = index[arm] if larger else largest
    if ties > 1:
        for _ in range(int(uniform(streams, row) * ties)):
            best += 1
            while index[best] != largest:
                best += 1
    return best


def best_arms(index: np.ndarray, streams: Streams, counts: np.ndarray | None = None) -> np.ndarray:
    """The arm with the largest index in each row. Arms whose `counts` are 0 go first."""
    index = np.asarray(index, np.float64)
    if counts is not None and not counts.all():
        index = np.where(counts > 0, index, np.inf)
    arms = np.empty(len(index), np.int64)
    _best_arms(np.ascontiguousarray(index), streams.states, arms)
    return arms


@kernel
def _best_arms(index: np.ndarray, streams: np.ndarray, arms: np.ndarray) -> None:
    for row in range(len(arms)):
        arms[row] = best_arm(index[row], streams, row)
