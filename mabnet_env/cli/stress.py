"""`mabnet stress`."""

import argparse
import shlex
from pathlib import Path

from mabnet_env.cli import jobs
from mabnet_env.presentation import captions
from mabnet_env.presentation.terminal import Table, say_all
from mabnet_env.results.comparison import Comparison
from mabnet_env.running.stress import AGAINST, ROUNDS, TRIALS, stress, verdict

HELP = "search graphs, means and link conditions for where a policy does worst"
_FILE = "stress.toml"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--policy", required=True, metavar="SPEC", help="the policy to try, as for `mabnet run`")
    add("--against", default=AGAINST, metavar="SPEC", help=f"its rival (default: {AGAINST}, alone)")
    add("--compile", action="store_true", help="run per-agent policies through numba")
    add("--trials", type=int, default=TRIALS, help=f"settings to try (default: {TRIALS})")
    add("--max-cycles", type=int, default=ROUNDS, metavar="T", help=f"rounds (default: {ROUNDS})")
    add("--seed", type=int, default=0, help="seeds the search and the runs (default: 0)")
    add("--workers", type=int, metavar="W", help=f"processes (default: {jobs.ALL_CORES})")
    add(
        "--out", type=Path, default=Path(_FILE), metavar="FILE",
        help=f"the experiment file to write, or a folder for it (default: {_FILE})",
    )  # fmt: skip
    add("--overwrite", action="store_true", help="replace that file if it exists")


def execute(arguments: argparse.Namespace) -> int:
    out: Path = arguments.out
    file = out / _FILE if out.is_dir() or not out.suffix else out
    jobs.announce_compiling()
    comparison = stress(
        arguments.policy, arguments.against, file=file, overwrite=arguments.overwrite,
        trials=arguments.trials, max_cycles=arguments.max_cycles, seed=arguments.seed,
        workers=jobs.workers_or_cores(arguments), compile=arguments.compile,
    )  # fmt: skip
    header = comparison.header
    policy, against = header["configuration"]["policies"]
    verdicts = {name: verdict(comparison, name) for name in header["scenarios"]}
    rows = [(name, each, *_numbers(comparison, name)) for name, each in verdicts.items()]
    found = sum(each != "not confirmed" for each in verdicts.values())
    runs = captions.runs_played(header, next(iter(verdicts)))
    again = f"mabnet run {shlex.quote(str(file))}" + " --compile" * arguments.compile
    say_all([
        "",
        *(f"{name}: {captions.setting(header, name)}" for name in verdicts),
        "",
        Table(["setting", "verdict", policy, "stuck runs", against, "difference"], rows, left=2),
        f"Mean regret in {runs} runs on a fresh seed; ± and [ ] are 95% intervals.",
        f"{policy} breaks down beside {against} in {found} of these settings." if found else
        f"No setting was found in which {policy} loses to {against}; those above came closest.",
        f"To play them again: {again}",
    ])  # fmt: skip
    return jobs.report_failures(comparison)


def _numbers(comparison: Comparison, scenario: str) -> tuple[object, ...]:
    policies = comparison.header["configuration"]["policies"]
    own, other = (comparison.get((scenario, policy)) for policy in policies)
    if not (own and other):
        return ("-",) * 4
    return own.mean_regret, own.stuck_share, other.mean_regret, own.difference(other)
