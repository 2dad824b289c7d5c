"""Random streams. Each depends on (seed, run, purpose, agent) and on nothing else."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np

from mabnet_env.core.checks import whole
from mabnet_env.core.kernels import helper, kernel
from mabnet_env.core.lanes import float_with_bits

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_BITS_OF_ONE = np.float64(1).view(np.uint64)


class Purpose(IntEnum):
    """What a stream is drawn for. The values are part of what a seed means: never renumber them."""

    GRAPH = 0
    ARMS = 1
    ARM_ORDER = 2
    REWARDS = 3
    INITIAL_PULLS = 4
    LINKS = 5
    PROTOCOL = 6
    POLICY = 7
    LATENCY = 8
    LOSS = 9
    GOSSIP = 10
    FAULTY = 11
    ATTACK = 12


def as_seed(seed: object) -> int:
    """Check a seed. None draws a fresh one from the operating system."""
    if seed is None:
        (fresh,) = np.random.SeedSequence().generate_state(1, np.uint64)
        return int(fresh)
    return whole("seed", seed, high=2**128 - 1)


def run_generator(seed: int, run: int, purpose: Purpose) -> np.random.Generator:
    """A NumPy generator for what is drawn once in a run, such as its graph."""
    return np.random.default_rng(_sequence(seed, run, purpose))


def run_key(seed: int, run: int, purpose: Purpose) -> np.uint64:
    """The number from which all of a run's streams for one purpose branch."""
    (key,) = _sequence(seed, run, purpose).generate_state(1, np.uint64)
    return np.uint64(key)


def branch(key: np.uint64 | np.ndarray, members: np.ndarray) -> np.ndarray:
    """The starting state of one stream per member (an agent or a link) of a run."""
    states: np.ndarray = _scramble(key + members.astype(np.uint64) * _STRIDE)
    return states


class Streams:
    """One SplitMix64 generator per row, so a row's draws never depend on the rows beside it."""

    def __init__(self, states: np.ndarray) -> None:
        self.states = states

    @classmethod
    def of(cls, seed: int, runs: Sequence[int], purpose: Purpose, agents: np.ndarray) -> "Streams":
        """The streams of `agents` in each of `runs`, run by run."""
        keys = np.array([run_key(seed, run, purpose) for run in runs], np.uint64)
        return cls(branch(keys[:, None], agents).ravel())

    def uniform(self, columns: int = 1) -> np.ndarray:
        """A (rows, columns) array of draws from the open interval (0, 1)."""
        draws = np.empty((len(self.states), columns))
        _fill(self.states, draws)
        return draws

    def random(self) -> float:
        """The next draw of a single agent's stream."""
        return float(self.uniform().item())


@helper
def _scramble(bits: Any) -> Any:
    """SplitMix64's mixing function, for a uint64 or an array of them."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@helper
def uniform(states: np.ndarray, row: int) -> float:
    """The next draw of one row's stream, in (0, 1)."""
    states[row] += _STRIDE
    top_52_bits = _scramble(states[row]) >> np.uint64(12)
    # This is exactly (top_52_bits + 0.5) / 2**52, without the slow conversion of an integer.
    from_one_to_two: float = float_with_bits(top_52_bits | _BITS_OF_ONE)
    return from_one_to_two - (1 - 2.0**-53)


@kernel
def _fill(states: np.ndarray, draws: np.ndarray) -> None:
    for row in range(draws.shape[0]):
        for column in range(draws.shape[1]):
            draws[row, column] = uniform(states, row)


def _sequence(seed: int, run: int, purpose: Purpose) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed, spawn_key=(run, int(purpose)))
