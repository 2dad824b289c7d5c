"""`evaluate` and `compare`: the benchmark from Python."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from mabnet_env.agents.team import Team
from mabnet_env.core.checks import flag, whole
from mabnet_env.core.errors import MabnetError, PolicyError, show, warn
from mabnet_env.core.specs import check_arguments
from mabnet_env.core.streams import as_seed
from mabnet_env.engine.scenario import Scenario
from mabnet_env.presentation.progress import ProgressBar
from mabnet_env.results.comparison import Comparison
from mabnet_env.results.result import Result, join
from mabnet_env.running import simulation
from mabnet_env.running.experiment import Experiment
from mabnet_env.running.job import Job
from mabnet_env.running.pair import Pair
from mabnet_env.running.workers import run_chunks, split

MAX_WORKERS = 4096


def evaluate(
    policy: Any,
    *,
    runs: int = 100,
    seed: int = 0,
    workers: int = 1,
    batch_size: int | None = None,
    **environment: Any,
) -> Result:
    """Run a policy. Run r depends on (seed, r) alone, so all policies meet the same instances.

    Args:
        policy: A spec such as "dec-ucb1(beta=0.1)" or "my_file.py:MyPolicy", a class, an
            instance, a function of the observation, an SB3 model, or a list with one per agent.
        runs: Independent runs.
        seed: Seeds graphs, arms, rewards and the policy.
        workers: Processes.
        batch_size: Runs stepped together. It changes speed and memory, never results.
        environment: The arguments of `mabnet_v0`, with two other defaults: arms are shuffled, and
            the protocol is the one that the policy needs.

    Raises:
        PolicyError: The policy raised, or chose a bad action.
    """
    workers = whole("workers", workers, 1, MAX_WORKERS)
    pair = Pair(Team(policy), environment, runs, seed)
    if batch_size is None:
        batch_size = simulation.batch_size(pair.team, pair.scenario, runs, workers)
    chunks = split(0, range(runs), whole("batch_size", batch_size, 1))
    parts, remarks = {}, {}
    for outcome in run_chunks([pair], chunks, workers):
        if isinstance(outcome.result, MabnetError):
            raise outcome.result
        parts[outcome.chunk.runs.start] = outcome.result
        remarks.update(dict.fromkeys(outcome.warnings))
    for remark in remarks:
        warn(remark)
    return join([parts[start] for start in sorted(parts)])


def compare(
    policies: Any,
    *,
    runs: int = 100,
    seed: int = 0,
    workers: int = 1,
    batch_size: int | None = None,
    progress: bool = True,
    **environment: Any,
) -> Comparison:
    """Run several policies on the same instances. Print the answer for a table.

    A policy that fails or cannot run here gets a warning and a line in the table, and the others
    carry on. If none ran, the first one's error is raised.

    Args:
        policies: A dict from names to policies in any form that `evaluate` takes, or a list of
            them, which go by their own names.
        progress: Show a progress bar.
        runs, seed, workers, batch_size, environment: As for `evaluate`.
    """
    if not (isinstance(policies, Mapping | list | tuple) and policies):
        raise MabnetError(
            f'compare takes a dict or list of policies, as in {{"mine": f, "paper": "dec-klucb"}}, '
            f"not {show(policies)}"
        )
    workers, progress = whole("workers", workers, 1, MAX_WORKERS), flag("progress", progress)
    size = None if batch_size is None else whole("batch_size", batch_size, 1)
    check_arguments("environment", Scenario, environment)
    tables = [{"spec": policy} for policy in policies]
    if isinstance(policies, Mapping):
        tables = [{"name": str(name), "spec": policy} for name, policy in policies.items()]
    settings = {
        k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in environment.items()
    }
    document = {"name": "comparison", **settings, "runs": runs, "seed": as_seed(seed)}
    job = Job(Experiment(document | {"policy": tables}, Path()))
    bar = ProgressBar("running", job.total_runs) if progress else None
    with bar.shown() if bar else nullcontext():
        comparison = job.run(workers, None, bar.advance if bar else lambda _: None, size)
    absent = [pair for pair in comparison.header["pairs"] if pair["status"] != "done"]
    for pair in absent[0 if comparison else 1 :]:
        warn(f"{pair['policy']} {pair['status']}: {pair['reason']}")
    if not comparison:
        raise (PolicyError if absent[0]["status"] == "failed" else MabnetError)(absent[0]["reason"])
    return comparison
