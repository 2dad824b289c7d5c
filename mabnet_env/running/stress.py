"""`stress`: a search for the settings in which one policy does worst relative to another."""

import math
import os
import warnings
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from mabnet_env.agents.reading import relocated
from mabnet_env.agents.team import Team
from mabnet_env.core.checks import flag, whole
from mabnet_env.core.errors import MabnetError, MabnetWarning, PolicyError, show
from mabnet_env.core.streams import as_seed
from mabnet_env.engine.scenario import check_max_cycles
from mabnet_env.presentation.progress import ProgressBar
from mabnet_env.results.comparison import Comparison
from mabnet_env.results.result import Result
from mabnet_env.running.evaluation import MAX_WORKERS
from mabnet_env.running.experiment import Experiment
from mabnet_env.running.experiment_file import write_experiment
from mabnet_env.running.job import Job
from mabnet_env.running.stress_space import Point, draw_point, near
from mabnet_env.statistics.standings import beats

AGAINST, TRIALS, ROUNDS = "thompson", 120, 2000
_GENERATIONS, _PARENTS = 4, 4
_SHORTLIST, _FINDS = 8, 3
_TRIAL_RUNS, _SHORTLIST_RUNS, _CONFIRMING_RUNS = 12, 40, 200
_COST_OF_A_CONDITION = 0.15  # On the log of the ratio: of two settings as bad, take the simpler.
_LEAST_REGRET = 1.0  # Added to both sides, so that a ratio of two trifles is no find.


def stress(
    policy: Any,
    against: Any = AGAINST,
    *,
    file: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    trials: int = TRIALS,
    max_cycles: int = ROUNDS,
    seed: int = 0,
    workers: int = 1,
    compile: bool = False,
    progress: bool = True,
) -> Comparison:
    """Search graphs, means and link conditions for where `policy` does worst beside `against`.

    The worst three settings are played again on a fresh seed, and those results are returned.

    Args:
        policy, against: In any form that `evaluate` takes, but a list.
        file: Where to write the confirmed finds as an experiment file, or the three settings if
            none was confirmed. Both policies must then be given as specs.
        overwrite: Replace that file if it exists.
        trials: Settings to try.
        max_cycles: Rounds in a run.
        compile: Compile per-agent policies.
        seed, workers, progress: As for `compare`.
    """
    trials, workers = whole("trials", trials, 1, 2000), whole("workers", workers, 1, MAX_WORKERS)
    search = _Search(
        policy, against, check_max_cycles(max_cycles), workers, flag("compile", compile)
    )
    if file is not None:
        _check_file(Path(file), overwrite, [policy, against])
    search_seed, shortlist_seed, fresh_seed = (3 * as_seed(seed) + step for step in range(3))
    work = trials * _TRIAL_RUNS + _SHORTLIST * _SHORTLIST_RUNS + _FINDS * _CONFIRMING_RUNS
    bar = ProgressBar("searching", 2 * work) if flag("progress", progress) else None
    with bar.shown() if bar else nullcontext():
        search.advance = bar.advance if bar else search.advance
        shortlist = search.evolve(trials, search_seed)[:_SHORTLIST]
        # The worst of many trials is partly luck, so the shortlist is sorted on other runs.
        finds = _worst_first(search.badness(shortlist, _SHORTLIST_RUNS, shortlist_seed))[:_FINDS]
        document = search.document(finds, _CONFIRMING_RUNS, fresh_seed)
        comparison = search.play(document)
    if file is not None:
        _write(Path(file), document, comparison)
    return comparison


def verdict(comparison: Comparison, scenario: str) -> str:
    """Of one of the settings that `stress` returned: "fails", "loses" or "not confirmed"."""
    policy, against = comparison.header["configuration"]["policies"]
    if _status(comparison, scenario, policy) == "failed":
        return "fails"
    own, other = comparison.get((scenario, policy)), comparison.get((scenario, against))
    return "loses" if own and other and beats(other, own) else "not confirmed"


class _Search:
    def __init__(self, policy: Any, against: Any, rounds: int, workers: int, compile: bool) -> None:
        if isinstance(policy, list | tuple) or isinstance(against, list | tuple):
            raise MabnetError("stress varies the number of agents, so it takes no list of policies")
        names = [Team(each).label for each in (policy, against)]
        if policy is against or (isinstance(policy, str) and names[0] == names[1]):
            raise MabnetError(f"{names[0]} would be its own rival; name another to go against")
        names[1] += " (rival)" * (names[0] == names[1])
        self._policies = [
            {"name": name, "spec": spec}
            for name, spec in zip(names, (policy, against), strict=True)
        ]
        self._rounds, self._workers, self._compile = rounds, workers, compile
        self._have_met = False
        self.advance: Callable[[float], None] = lambda runs: None

    def evolve(self, trials: int, seed: int) -> list[Point]:
        """Half the trials are drawn blindly, and the rest near the worst so far. Worst first."""
        rng, worst = np.random.default_rng(seed), list[Point]()
        tried: dict[Point, float] = {}
        for goal in np.unique(np.ceil(np.linspace(trials / 2, trials, _GENERATIONS + 1))):
            fresh: dict[Point, None] = {}
            while len(tried) + len(fresh) < goal:
                candidate = near(worst[len(fresh) % len(worst)], rng) if worst else draw_point(rng)
                while candidate in tried or candidate in fresh:
                    candidate = near(candidate, rng)
                fresh[candidate] = None
            tried |= self.badness(list(fresh), _TRIAL_RUNS, seed)
            worst = _worst_first(tried)[:_PARENTS]
        return _worst_first(tried)

    def badness(self, points: Sequence[Point], runs: int, seed: int) -> dict[Point, float]:
        """It is inf where the policy fails, and -inf where the two cannot meet."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MabnetWarning)  # Those of the finds are given later.
            comparison = self.play(self.document(points, runs, seed))
        (policy, against), found = (table["name"] for table in self._policies), {}
        for point, name in zip(points, comparison.header["scenarios"], strict=True):
            own, other = comparison.get((name, policy)), comparison.get((name, against))
            if own and other:
                found[point] = _badness(own, other) - _COST_OF_A_CONDITION * len(point.links)
            else:
                failed = _status(comparison, name, policy) == "failed"
                found[point] = math.inf if failed else -math.inf
        if not self._have_met and not any(map(math.isfinite, found.values())):
            pair = next(pair for pair in comparison.header["pairs"] if pair["status"] != "done")
            error = PolicyError if pair["status"] == "failed" else MabnetError
            raise error(f"no setting suited both policies; in the first, {pair['reason']}")
        self._have_met = True
        return found

    def document(self, points: Sequence[Point], runs: int, seed: int) -> dict[str, Any]:
        policy, against = (table["name"] for table in self._policies)
        return {
            "name": f"{policy} against {against}",
            "runs": runs,
            "seed": seed,
            "max_cycles": self._rounds,
            "scenario": [
                {"name": f"find {index}", **point.settings} for index, point in enumerate(points, 1)
            ],
            "policy": self._policies,
        }

    def play(self, document: dict[str, Any]) -> Comparison:
        experiment = Experiment(document, Path(), self._compile)
        return Job(experiment).run(self._workers, None, self.advance)


def _badness(own: Result, other: Result) -> float:
    """The log of the ratio of regrets, less the rival's regret as a share of random play's.

    Without that share, the search would settle where the arms are too close for either to learn.
    """
    ours, theirs = own.mean_regret.mean, other.mean_regret.mean
    at_random = (other.means.max() - other.means.mean()) * other.rounds[-1]
    return math.log((ours + _LEAST_REGRET) / (theirs + _LEAST_REGRET)) - theirs / float(at_random)


def _worst_first(badness: dict[Point, float]) -> list[Point]:
    """For variety, each shape of graph has its worst point listed before any has a second."""
    points = sorted((p for p in badness if badness[p] > -math.inf), key=lambda p: -badness[p])
    shapes: dict[str, Point] = {}
    for point in points:
        shapes.setdefault(point.graph, point)
    return list(dict.fromkeys([*shapes.values(), *points]))


def _status(comparison: Comparison, scenario: str, policy: str) -> str:
    pairs = comparison.header["pairs"]
    return str(
        next(p["status"] for p in pairs if (p["scenario"], p["policy"]) == (scenario, policy))
    )


def _check_file(path: Path, overwrite: bool, policies: Sequence[Any]) -> None:
    if path.is_dir() or (path.exists() and not overwrite):
        raise MabnetError(f"{path} already exists; choose another file, or have it overwritten")
    for policy in policies:
        if not isinstance(policy, str | os.PathLike):
            raise MabnetError(
                f"an experiment file names its policies as text, so it cannot hold {show(policy)}; "
                'give it as "my_file.py:name", or leave the file out'
            )
    path.parent.mkdir(parents=True, exist_ok=True)


def _write(path: Path, document: dict[str, Any], comparison: Comparison) -> None:
    policy, against = (table["name"] for table in document["policy"])
    verdicts = {table["name"]: verdict(comparison, table["name"]) for table in document["scenario"]}
    found = [table for table in document["scenario"] if verdicts[table["name"]] != "not confirmed"]
    tables = {
        "scenario": found or document["scenario"],
        "policy": [
            table | {"spec": relocated(os.fspath(table["spec"]), path.parent)}
            for table in document["policy"]
        ],
        "claim": [
            {
                "says": f"{policy} loses to {against}",
                "scenario": name,
                "policies": [against, policy],
            }
            for name, outcome in verdicts.items()
            if outcome == "loses"
        ],
    }
    comment = (
        "Confirmed finds" if found else "No loss was confirmed. These are the closest settings"
    )
    write_experiment(path, document | tables, f"{comment} of `mabnet stress`.")
