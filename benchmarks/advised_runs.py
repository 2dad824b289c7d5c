"""How often the number of runs that a verdict advises does settle it.

On each seed, a case is first played with a few runs. If that names no winner, it is played again on
the same seed with the runs that the verdict advises, as a user would do.
"""

import argparse
import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from leaderboard import markdown

from mabnet_env import compare
from mabnet_env.benchmark.comparison import as_result_set
from mabnet_env.benchmark.job import Job
from mabnet_env.experiments.experiment import Experiment
from mabnet_env.statistics.leads import Lead, scenario_lead, track_lead
from mabnet_env.statistics.scores import ALONE, YARDSTICK, score_tracks
from mabnet_env.statistics.standings import ranking
from mabnet_env.workers.pool import Workers

FIVE_ARMS = [0.6, 0.5, 0.4, 0.3, 0.2]
SMALL = {"graph": "complete(n=4)", "arms": FIVE_ARMS, "max_cycles": 300}
GAUSSIAN = SMALL | {"arms": "gaussian(means=[0, 500, 1000], sd=2000)"}
EASY = SMALL | {"arms": [0.7, 0.5, 0.3]}


class Case(NamedTuple):
    """A comparison that a first look seldom settles.

    Attributes:
        play: Gives the lead after a number of runs on a seed.
    """

    name: str
    first_runs: int
    play: Callable[[int, int], Lead]


def play_scenario(policies: list[str], settings: dict[str, Any], runs: int, seed: int) -> Lead:
    comparison = compare(policies, **{"runs": runs} | settings, seed=seed, progress=False)
    results = as_result_set(comparison)
    (scenario,) = results.header.scenarios
    return scenario_lead(results.header, scenario, ranking(results, scenario))


def play_until_settled(policies: list[str], cap: int, seed: int) -> Lead:
    return play_scenario(policies, SMALL | {"runs": "auto", "max_runs": cap}, cap, seed)


def play_suite(policies: list[str], runs: int, seed: int) -> Lead:
    """The lead in a scored experiment of three small scenarios."""
    document = {
        "name": "small suite",
        "scored": True,
        "runs": runs,
        "seed": seed,
        "scenario": [
            SMALL | {"name": "complete"},
            SMALL | {"name": "path", "graph": "path(n=4)"},
            EASY | {"name": "star", "graph": "star(n=4)"},
        ],
        "policy": [{"spec": spec} for spec in (*policies, ALONE, YARDSTICK)],
    }
    results = Job(Experiment(document, Path()), None).run(Workers(1), lambda runs: None)
    (track,) = score_tracks(results).values()
    return track_lead(results, track)


def scenario_case(name: str, policies: list[str], settings: dict[str, Any], runs: int = 20) -> Case:
    return Case(name, runs, partial(play_scenario, policies, settings))


CASES = [
    scenario_case(
        "`dec-thompson`, `dec-ucb1`, on 20 agents",
        ["dec-thompson", "dec-ucb1"],
        SMALL | {"graph": "gnp(n=20)", "max_cycles": 1000},
    ),
    scenario_case("`greedy`, `ucb1`, on three arms", ["greedy", "ucb1"], EASY),
    scenario_case("`greedy`, `dec-ucb1`, on Gaussian arms", ["greedy", "dec-ucb1"], GAUSSIAN),
    scenario_case(
        "`dec-ucb1` with `beta` 0.01 and 0.05", ["dec-ucb1", "dec-ucb1(beta=0.05)"], SMALL
    ),
    scenario_case("`dec-klucb`, `thompson`, `klucb`", ["dec-klucb", "thompson", "klucb"], SMALL, 5),
    Case(
        '`dec-klucb`, `dec-ucb1`, with `runs="auto"`',
        50,
        partial(play_until_settled, ["dec-klucb", "dec-ucb1"]),
    ),
    Case(
        "scores of `dec-thompson`, `dec-klucb`, `thompson`",
        20,
        partial(play_suite, ["dec-thompson", "dec-klucb"]),
    ),
]


def row(case: Case, seeds: range) -> list[str]:
    """A case's row of the table."""
    first_looks = {seed: case.play(case.first_runs, seed) for seed in seeds}
    unsettled = {seed: lead for seed, lead in first_looks.items() if lead.doubt}
    advised = {seed: lead.runs_needed for seed, lead in unsettled.items() if lead.runs_needed}
    second_looks = {seed: case.play(runs, seed) for seed, runs in advised.items()}
    winners = {seed: lead.policy for seed, lead in second_looks.items() if not lead.doubt}
    upsets = [seed for seed, winner in winners.items() if winner != first_looks[seed].policy]
    typical_advice = statistics.median_low(advised.values()) if advised else 0
    counts = [case.first_runs, len(unsettled), len(advised), typical_advice, len(winners)]
    return [case.name, *(f"{count:,}" for count in counts), str(len(upsets))]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--seeds", type=int, default=30)
    flags = parser.parse_args()

    seeds = range(flags.first_seed, flags.first_seed + flags.seeds)
    headings = ["case", "first runs", "no winner", "given a number", "median number"]
    headings += ["then settled", "for another policy"]
    print(markdown([headings, *(row(case, seeds) for case in CASES)]))
