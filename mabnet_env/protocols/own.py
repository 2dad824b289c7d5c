"""What agents know without talking."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mabnet_env.core.errors import MabnetError, unknown
from mabnet_env.core.streams import Streams

ALL_SAMPLES = "all samples"
FACTS = ("N", "id", "rho2", "out-degree", "listeners", "horizon", ALL_SAMPLES)


class History(NamedTuple):
    """Each agent's own pulls, as `Own` describes them. The engine updates these arrays in place."""

    counts: np.ndarray
    sample_means: np.ndarray
    mean_change: np.ndarray
    last_arm: np.ndarray
    last_reward: np.ndarray

    @classmethod
    def blank(cls, rows: int, arms: int) -> "History":
        """The history of agents that have pulled nothing."""
        return cls(
            counts=np.zeros((rows, arms)),
            sample_means=np.zeros((rows, arms)),
            mean_change=np.zeros((rows, arms)),
            last_arm=np.zeros((rows, arms)),
            last_reward=np.zeros((rows, 1)),
        )


def history_of(own: "Own") -> History:
    """The writable arrays behind `own`, for a built-in protocol's kernel."""
    return own._history


def all_samples_of(own: "Own") -> np.ndarray:
    """The array behind the fact "all samples", which the engine updates in place."""
    return own._facts[ALL_SAMPLES]


class _ReadOnly:
    """A field of the history that a protocol can read but not overwrite."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, own: "Own", owner: type) -> np.ndarray:
        view: np.ndarray = getattr(own._history, self._name).view()
        view.setflags(write=False)
        return view


class Own:
    """A protocol's view of each agent's own pulls.

    Attributes:
        counts: (rows, arms) pulls so far, n.
        sample_means: (rows, arms) mean reward so far, x-bar.
        mean_change: (rows, arms) what the last round added to `sample_means`.
        last_arm: (rows, arms) one-hot, and zeros before the first round. For a forger, it holds
            the number of pulls that it claims in place of the 1.
        last_reward: (rows, 1).
        round: Rounds played, t, counting the one that `update` is folding in.
        reward_sd: The sd of Gaussian arms. It is None for any others, whose rewards lie in [0, 1].
    """

    counts = _ReadOnly()
    sample_means = _ReadOnly()
    mean_change = _ReadOnly()
    last_arm = _ReadOnly()
    last_reward = _ReadOnly()

    def __init__(
        self,
        history: History,
        streams: Streams,
        facts: Mapping[str, np.ndarray],
        reward_sd: float | None = None,
    ) -> None:
        self._history = history
        self._streams = streams
        self._facts = facts
        self.round = 0
        self.reward_sd = reward_sd

    def told(self, fact: str) -> np.ndarray:
        """(rows, 1) a fact that the protocol lists in `knows`.

        "N" is the number of agents, "id" the agent's index, and "rho2" the second eigenvalue of
        the mixing weights. "out-degree" counts the agents that have a link from this one, and
        "listeners" those of them that are awake in the coming round. "horizon" is the number of
        rounds in a run: `max_cycles`, as it stood when the run began.

        "all samples" is (rows, 2 arms): the counts, then the reward sums, of all honest agents
        together. It makes a protocol centralised, so that its policies are never ranked.
        """
        if fact not in FACTS:
            raise unknown("fact", fact, FACTS)
        if fact not in self._facts:
            raise MabnetError(f"to be told {fact!r}, a protocol must list it in `knows`")
        return self._facts[fact].copy()

    def uniform(self, columns: int = 1) -> np.ndarray:
        """(rows, columns) draws from (0, 1), each row from that agent's private stream."""
        return self._streams.uniform(columns)
