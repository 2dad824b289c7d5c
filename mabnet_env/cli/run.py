"""`mabnet run`."""

import argparse
import os
import re
from pathlib import Path
from typing import Any

from mabnet_env.cli import jobs
from mabnet_env.cli.file_flags import add_file_flags, in_flag_terms, owners, with_file_options
from mabnet_env.core.errors import MabnetError, PolicyError, show
from mabnet_env.core.specs import parse_literal
from mabnet_env.presentation.terminal import say, say_all
from mabnet_env.problem.arms import is_list_of_means
from mabnet_env.running.experiment import Experiment
from mabnet_env.running.experiment_file import (
    QUICK_RUNS,
    locate,
    overridden,
    read_experiment,
    with_policies,
)

HELP = "compare policies on the same instances"
_DEFAULT_POLICIES = ("dec-klucb", "dec-ucb1", "klucb", "ucb1")
_DEFAULT_RUNS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("experiment", nargs="?", help="a TOML experiment file, or standard-v2 for the suite")
    add(
        "--policy", action="append", default=[], metavar="SPEC",
        help="a name from `mabnet list`, my_file.py:name, module:name or a trained model; "
        f"repeatable (default: {', '.join(_DEFAULT_POLICIES)})",
    )  # fmt: skip
    add("--compile", action="store_true", help="run per-agent policies through numba")
    add("--graph", metavar="SPEC|FILE", help="such as 'cycle(n=20)' (default: 'gnp(n=20, p=0.5)')")
    add("--arms", metavar="SPEC|FILE", help="or Bernoulli means, as 0.6,0.5 (default: truncnorm)")
    jobs.add_job_flags(parser, runs=str(_DEFAULT_RUNS), workers="1")
    add("--quick", action="store_true", help=f"a first look, on {QUICK_RUNS} runs of each scenario")
    add("--replay", action="store_true", help="play a suite's built-in policies too")
    add("--theory", action="store_true", help="add the asymptotic bounds to the plot")
    add = parser.add_argument_group("the environment").add_argument
    add("--protocol", metavar="SPEC", help="(default: the one that each policy needs)")
    add("--link-failure", type=float, metavar="P", help="chance that a link is down in a round")
    add("--message-loss", type=float, metavar="P", help="chance that a message is lost, unwarned")
    add(
        "--latency", metavar="L|LOW,HIGH", help="extra rounds in transit, or a range drawn per link"
    )
    add(
        "--schedule", metavar="gossip|FILE|LIST",
        help="which links are up: a random matching, a `t i j` contact list, or each round's edges",
    )  # fmt: skip
    add("--start-rounds", metavar="A,B,...", help="the round at which each agent wakes")
    add("--stop-rounds", metavar="A,B,...", help="the round at which each leaves, or none")
    add("--faulty", metavar="COUNT|[A,B,...]", help="agents that misbehave: drawn, or listed")
    add("--fault", metavar="flip|promote", help="how they misbehave (default: flip)")
    add(
        "--unlucky-start", type=float, metavar="P",
        help="chance that an agent's initial pull of the best arm pays the least that it can",
    )  # fmt: skip
    off: dict[str, Any] = {"action": "store_const", "const": False}
    add("--no-initial-pulls", dest="initial_pulls", help="start cold", **off)
    add("--no-shuffle-arms", dest="shuffle_arms", help="keep the arms in the order given", **off)
    add("--no-pad-neighbors", dest="pad_neighbors", help="size messages by each degree", **off)
    add_file_flags(parser)


def execute(arguments: argparse.Namespace) -> int:
    try:
        experiment = _experiment(arguments)
    except PolicyError:
        raise
    except MabnetError as error:
        raise MabnetError(in_flag_terms(str(error), arguments)) from None
    workers = 1 if arguments.workers is None else arguments.workers
    comparison, folder = jobs.carry_out(experiment, arguments, workers)
    say_all(["", *comparison.blocks()])
    from mabnet_env.presentation.plots import save_plots  # matplotlib is slow to import.

    if plots := save_plots(comparison, folder, arguments.theory):
        say(f"Plot: {plots[0]}" + (f" and {len(plots) - 1} more" if plots[1:] else ""))
    if comparison.tracks:
        say(f"Report: {comparison.report(folder / 'report.html')}")
    say(f"Results and CSV files: {folder}")
    return jobs.report_failures(comparison)


def _numbers(key: str, text: str) -> Any:
    """A flag's number or list, which needs no brackets."""
    if key.endswith("_rounds"):
        text = "[" + re.sub(r"(?i)\b(?:inf|never)\b", "none", text.strip("[] ")) + "]"
    try:
        return parse_literal(text)
    except MabnetError:
        flag = f"--{key.replace('_', '-')}"
        raise MabnetError(f"{flag} takes whole numbers, as 2 or 1,5, not {show(text)}") from None


def _experiment(arguments: argparse.Namespace) -> Experiment:
    settings = jobs.given_settings(arguments)
    if arguments.quick and settings.setdefault("runs", QUICK_RUNS) != QUICK_RUNS:
        raise MabnetError(f"--quick plays {QUICK_RUNS} runs; drop either it or --runs")
    if os.path.isfile(arguments.schedule or "") and arguments.experiment:
        # An experiment's paths are relative to its file, and a flag's are not.
        arguments.schedule = settings["schedule"] = os.path.abspath(arguments.schedule)
    elif settings.get("schedule", "").lstrip().startswith("["):
        settings["schedule"] = parse_literal(settings["schedule"])
    for kind, setting in owners(arguments).items():
        if value := with_file_options(kind, arguments):
            settings[setting] = value
    for key in {"start_rounds", "stop_rounds", "latency", "faulty"} & settings.keys():
        settings[key] = _numbers(key, settings[key])
    if arguments.experiment is None:
        policies = [{"spec": spec} for spec in arguments.policy or _DEFAULT_POLICIES]
        document = {"name": "run", "runs": _DEFAULT_RUNS, **settings, "policy": policies}
        return Experiment(document, Path(), arguments.compile)
    if is_list_of_means(arguments.experiment):
        raise MabnetError(
            f"{arguments.experiment} follows no flag; join means with commas: 0.6,0.5"
        )
    if "graph" in settings or "arms" in settings:
        raise MabnetError(
            "an experiment file sets its own graphs and arms; drop --graph and --arms"
        )
    path = locate(arguments.experiment)
    remark = "quick" if arguments.quick and len(settings) == 1 else "modified"
    document = overridden(read_experiment(path), settings, remark)
    document = with_policies(document, [{"spec": spec} for spec in arguments.policy])
    return Experiment(document, path.parent, arguments.compile, arguments.replay)
