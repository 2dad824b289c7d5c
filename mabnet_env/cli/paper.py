"""`mabnet paper` plays the shipped experiment that reproduces the paper."""

import argparse

from mabnet_env.cli import jobs, scenario_flags
from mabnet_env.display.tables import claims
from mabnet_env.display.terminal import say, say_all
from mabnet_env.experiments.experiment import Experiment
from mabnet_env.experiments.experiment_file import SHIPPED, overridden, read_experiment

HELP = "reproduce every simulation figure of the paper, and test its claims"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    scenario_flags.add_flag(parser, "max_cycles")
    jobs.add_job_flags(parser, runs="the paper's", workers=jobs.ALL_CORES)


def execute(arguments: argparse.Namespace) -> int:
    from mabnet_env.display.plots.figures import save_plots  # matplotlib is slow to import.

    document = overridden(read_experiment(SHIPPED["paper"]), jobs.given_settings(arguments))
    workers = jobs.given_workers(arguments, jobs.workers_or_cores(arguments))
    experiment = Experiment(document, SHIPPED["paper"].parent)
    with jobs.carried_out(experiment, arguments, workers) as (results, folder):
        save_plots(results, folder)
    say_all([*claims(results), ""])
    say(f"Figures (PNG and PDF), claims.csv and results: {folder}")
    return jobs.report_failures(results.header)
