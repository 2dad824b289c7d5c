"""What the runs of one policy in one scenario produced."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np

from mabnet_env.core.checks import real, whole
from mabnet_env.core.errors import MabnetError
from mabnet_env.statistics.estimates import Estimate, estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """Arrays with one row per run. Regret is cumulative pseudo-regret.

    Attributes:
        final_regret: (runs, agents).
        rounds: (checkpoints,) the rounds at which curves are kept, from 0 to the last.
        mean_curve: (runs, checkpoints) regret averaged over agents.
        worst_curve: (runs, checkpoints) the largest regret of any agent.
        agent_curves: (runs, checkpoints, agents) for up to 100 agents; else (runs, checkpoints, 0).
        degrees: (runs, agents) sizes of the neighbour sets, self included.
        means: (runs, arms) true means, with the arms in the order given, before any shuffle.
        pulls: (runs, arms) pulls by all agents, in that order, without the initial ones.
        numbers_sent: (runs,) numbers that crossed a link.
        run_keys: (runs,) a hash of the seed and the run, which tells whether results can be paired.
    """

    final_regret: np.ndarray
    rounds: np.ndarray
    mean_curve: np.ndarray
    worst_curve: np.ndarray
    agent_curves: np.ndarray
    degrees: np.ndarray
    means: np.ndarray
    pulls: np.ndarray
    numbers_sent: np.ndarray
    run_keys: np.ndarray

    @property
    def mean_regret(self) -> Estimate:
        return estimate(self.final_regret.mean(axis=1))

    @property
    def worst_regret(self) -> Estimate:
        """The worst agent of each run, averaged over runs."""
        return estimate(self.final_regret.max(axis=1))

    @property
    def best_arm_share(self) -> Estimate:
        """The share of pulls that went to a best arm."""
        best = self.means == self.means.max(axis=1, keepdims=True)
        return estimate((self.pulls * best).sum(axis=1) / np.maximum(self.pulls.sum(axis=1), 1))

    def agent_regret(self, agents: int | Sequence[int]) -> Estimate:
        """The regret of one agent, or the mean over a group."""
        last = self.final_regret.shape[1] - 1
        chosen = [whole("an agent's index", i, 0, last) for i in np.atleast_1d(agents).tolist()]
        return estimate(self.final_regret[:, chosen].mean(axis=1))

    def regret_by_degree(self) -> dict[int, Estimate]:
        """For each degree, the mean over its agents, across the runs that have any."""
        by_degree = {}
        for degree in np.unique(self.degrees).tolist():
            chosen = self.degrees == degree
            totals, agents = (self.final_regret * chosen).sum(axis=1), chosen.sum(axis=1)
            by_degree[degree] = estimate(totals[agents > 0] / agents[agents > 0])
        return by_degree

    def tail(self, quantile: float = 0.95) -> float:
        """A quantile, over runs, of the mean regret."""
        return float(np.quantile(self.final_regret.mean(axis=1), real("quantile", quantile, 0, 1)))

    def difference(self, other: "Result") -> Estimate:
        """This mean regret minus the other's, paired run by run. Both need the same seed."""
        for name in ("run_keys", "rounds", "degrees", "means"):
            if not np.array_equal(getattr(self, name), getattr(other, name)):
                raise MabnetError(
                    "a paired difference needs the same scenario, seed, runs and rounds"
                )
        return estimate(self.final_regret.mean(axis=1) - other.final_regret.mean(axis=1))

    def plot(self, file: str | os.PathLike[str] | None = None) -> "Figure":
        """The mean and the worst agent's regret over the rounds, as a matplotlib figure.

        It is saved to `file`, or else stays open for a notebook or `plt.show()`.
        """
        from mabnet_env.presentation.showing import plot_result  # matplotlib is slow to import.

        return plot_result(self, file)

    def __repr__(self) -> str:
        runs, agents = self.final_regret.shape
        return (
            f"Result({runs} runs x {agents} agents x {self.rounds[-1]} rounds: mean regret "
            f"{self.mean_regret}, worst agent {self.worst_regret})"
        )


def to_arrays(result: Result) -> dict[str, np.ndarray]:
    return {field.name: getattr(result, field.name) for field in fields(Result)}


def join(parts: Sequence[Result]) -> Result:
    """One result from consecutive ranges of runs."""
    arrays = {
        field.name: np.concatenate([getattr(part, field.name) for part in parts])
        for field in fields(Result)
    }
    return Result(**arrays | {"rounds": parts[0].rounds})
