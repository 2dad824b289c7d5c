"""The search behind `stress`: it plays scenarios, and tries more near the worst."""

import math
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mabnet_env.benchmark.finds import has_failed
from mabnet_env.benchmark.job import Job, error_of
from mabnet_env.benchmark.stress_space import Point, Space
from mabnet_env.core.errors import MabnetError, MabnetWarning
from mabnet_env.experiments.experiment import Experiment
from mabnet_env.results.result import Result
from mabnet_env.results.result_set import ResultSet
from mabnet_env.workers.pool import Workers
from mabnet_env.workers.setting_up import load_team

TRIAL_RUNS = 12
_GENERATIONS = 4
_PARENTS = 4
_COST_OF_A_CONDITION = 0.15  # On the log of the ratio: of two scenarios as bad, take the simpler.
_LEAST_REGRET = 1.0  # Added to both sides, so that a ratio of two trifles is no find.


class Search:
    """An evolutionary search for the points at which a policy does worst beside its rival.

    Attributes:
        advance: Is told of runs as they are played, for a progress bar.
    """

    def __init__(
        self, policy: Any, against: Any, rounds: int, workers: Workers, compile: bool
    ) -> None:
        if isinstance(policy, list | tuple) or isinstance(against, list | tuple):
            raise MabnetError("stress varies the number of agents, so it takes no list of policies")
        self._name = load_team(workers, policy).label
        self._rival_name = load_team(workers, against).label
        have_one_name = self._name == self._rival_name
        if policy is against or (isinstance(policy, str) and have_one_name):
            raise MabnetError(f"{self._name} would be its own rival; name another to go against")
        if have_one_name:
            self._rival_name += " (rival)"
        self._policy = policy
        self._against = against
        self._rounds = rounds
        self._workers = workers
        self._compile = compile
        self._have_met = False  # Whether both policies have played any scenario to the end.
        self.advance: Callable[[float], None] = lambda runs: None

    def evolve(self, space: Space, trials: int, seed: int) -> list[Point]:
        """Try this many points, and return them worst first.

        Half are drawn blindly, and the rest in generations near the worst so far.
        """
        rng = np.random.default_rng(seed)
        tried: dict[Point, float] = {}
        parents: list[Point] = []
        totals_after_each_generation = np.ceil(np.linspace(trials / 2, trials, _GENERATIONS + 1))
        for total in np.unique(totals_after_each_generation):
            generation: list[Point] = []
            while len(tried) + len(generation) < total:
                if parents:
                    point = space.near(parents[len(generation) % len(parents)], rng)
                else:
                    point = space.draw(rng)
                while point in tried or point in generation:
                    point = space.near(point, rng)
                generation.append(point)
            tried |= self.badness(generation, TRIAL_RUNS, seed)
            parents = worst_first(tried)[:_PARENTS]
        return worst_first(tried)

    def badness(self, points: Sequence[Point], runs: int, seed: int) -> dict[Point, float]:
        """Play each point, and measure how badly the policy does there.

        The measure is inf where the policy fails, and -inf where the two cannot meet.
        """
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MabnetWarning)  # Those of the finds are given later.
            results = self.play(self.document(points, runs, seed))
        found = {}
        for point, scenario in zip(points, results.header.scenarios, strict=True):
            own = results.get(scenario, self._name)
            rival = results.get(scenario, self._rival_name)
            if own and rival:
                found[point] = _badness(own, rival) - _COST_OF_A_CONDITION * len(point.conditions)
                self._have_met = True
            elif has_failed(results, scenario, self._name):
                found[point] = math.inf
            else:
                found[point] = -math.inf
        if not self._have_met:
            pair = next(pair for pair in results.header.pairs if not pair.is_done)
            message = f"no setting could be played to the end; in the first, {pair.reason}"
            raise error_of(pair, message)
        return found

    def document(self, points: Sequence[Point], runs: int, seed: int) -> dict[str, Any]:
        """What an experiment file would hold to play both policies at these points."""
        return {
            "name": f"{self._name} against {self._rival_name}",
            "runs": runs,
            "seed": seed,
            "max_cycles": self._rounds,
            "scenario": [
                {"name": f"find {number}", **point.settings}
                for number, point in enumerate(points, 1)
            ],
            "policy": [
                {"name": self._name, "spec": self._policy},
                {"name": self._rival_name, "spec": self._against},
            ],
        }

    def play(self, document: dict[str, Any]) -> ResultSet:
        """Play such an experiment. A policy that passes its time limit ends the whole search."""
        experiment = Experiment(document, Path(), self._compile, workers=self._workers)
        results = Job(experiment).run(self._workers, self.advance)
        if self._workers.out_of_time:  # A policy then fails in scenarios that it never played.
            raise self._workers.out_of_time
        return results


def _badness(own: Result, rival: Result) -> float:
    """The log of the ratio of regrets, less the rival's regret as a share of random play's.

    Without that share, the search would settle where the arms are too close for either to learn.
    """
    own_regret = own.mean_regret.mean
    rival_regret = rival.mean_regret.mean
    random_regret = float((rival.means.max() - rival.means.mean()) * rival.rounds[-1])
    ratio = (own_regret + _LEAST_REGRET) / (rival_regret + _LEAST_REGRET)
    return math.log(ratio) - rival_regret / random_regret


def worst_first(badness: dict[Point, float]) -> list[Point]:
    """The points at which the policies could meet, worst first.

    For variety, each shape of graph has its worst point listed before any has a second.
    """
    points = [point for point in badness if badness[point] > -math.inf]
    points.sort(key=lambda point: -badness[point])
    worst_by_shape: dict[str, Point] = {}
    for point in points:
        worst_by_shape.setdefault(point.graph, point)
    firsts = list(worst_by_shape.values())
    return firsts + [point for point in points if point not in firsts]
