"""`mabnet report`."""

import argparse
from pathlib import Path

from mabnet_env.presentation.csv_export import export_csv
from mabnet_env.presentation.terminal import say
from mabnet_env.results.comparison import load_results

HELP = "build one self-contained HTML page, and the CSV files, from saved results"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", type=Path, metavar="DIR", help="the folder of a finished job")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the page alone, here")


def execute(arguments: argparse.Namespace) -> int:
    comparison = load_results(arguments.results)
    folder = arguments.results if arguments.results.is_dir() else arguments.results.parent
    page = comparison.report(arguments.out or folder / "report.html")
    if arguments.out is None:
        export_csv(comparison, folder)
    say(f"Report: {page}")
    return 0
