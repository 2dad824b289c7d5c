"""The names of the files that go beside saved results, and how to tell them from a user's own."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

from mabnet_env.core.errors import MabnetError
from mabnet_env.results.header import FAULTY, MAIN, Outline

CONFIGURATION = "configuration.json"
REPORT = "report.html"
LATEX_TABLE = "table.tex"
LATEX_TABLE_STAMP = "% mabnet may replace this file. To keep your edits, delete this line."
SWEEP_FIGURE = "sweep"
FORMATS_FOR_A_PAPER = ("png", "pdf")
SWEEP_FILES = [f"{SWEEP_FIGURE}.{kind}" for kind in FORMATS_FOR_A_PAPER]
WAY_OUT = "choose another --out, or pass --overwrite"
SCORE_TABLES = {MAIN: "scores", FAULTY: "scores-faulty"}

# What the start of such a file holds, in every release.
_SIGNATURES = {
    CONFIGURATION: rb'\A\{\s*"format": \d+,\s*"mabnet_version"',
    "summary.csv": rb"\Ascenario,policy,status,runs,",
    "agents.csv": rb"\Ascenario,policy,run,agent,label,",
    "arms.csv": rb"\Ascenario,policy,run,arm,label,",
    "curves.csv": rb"\Ascenario,policy,round,mean_regret,",
    "claims.csv": rb"\Aclaim,scenario,measure,lower,",
    "scores.csv": rb"\Apolicy,score,low,high",
    "scores-faulty.csv": rb"\Apolicy,score,low,high",
    LATEX_TABLE: rb"\A" + re.escape(LATEX_TABLE_STAMP.encode()),
    ".html": rb"(?s)\A\s*<!doctype html>.*mabnet report</title>",
    ".htm": rb"(?s)\A\s*<!doctype html>.*mabnet report</title>",
    ".png": rb"(?s)\A\x89PNG.*Matplotlib",
    ".pdf": rb"\A%PDF",
}
_ENOUGH_BYTES = 4096


def csv_files(outline: Outline) -> dict[str, str]:
    """The name of the CSV file of each table that a job writes, by the table's name."""
    tables = ["summary", "agents", "curves", "arms"]
    if outline.claims:
        tables.append("claims")
    for track in outline.configuration.track_scenarios():
        tables.append(SCORE_TABLES[track])
    return {table: f"{table}.csv" for table in tables}


def has_sweep_figure(outline: Outline) -> bool:
    """Whether a job saves a figure against its first swept key.

    An experiment that lists its own figures gets only those, and a suite gets only its scores.
    """
    return bool(outline.swept_keys) and not outline.figures and not outline.configuration.scored


def plot_names(outline: Outline) -> list[str]:
    """The names of the plots other than the sweep's figure, without a suffix.

    They are the experiment's own figures, or else its scores, or else each scenario's regret.
    """
    if outline.figures:
        return [_as_file_name(figure.name) for figure in outline.figures]
    if outline.configuration.scored:
        return ["scores"]
    if len(outline.scenario_names) == 1:
        return ["regret"]
    names = []
    for number, scenario in enumerate(outline.scenario_names, 1):
        slug = re.sub(r"[^A-Za-z0-9]+", "-", scenario).strip("-")[:60]
        names.append(f"regret-{number}-{slug}")
    return names


def plot_formats(outline: Outline) -> tuple[str, ...]:
    """An experiment's own figures may go into a paper, so they are saved as PDF too."""
    return FORMATS_FOR_A_PAPER if outline.figures else ("png",)


def output_files(outline: Outline) -> list[str]:
    """The names of the files that can be made again from a job's results.

    `LATEX_TABLE` is not among them, since a job goes on without it if the user has such a file.
    """
    plots = [f"{name}.{kind}" for name in plot_names(outline) for kind in plot_formats(outline)]
    if has_sweep_figure(outline):
        plots += SWEEP_FILES
    return [*csv_files(outline).values(), REPORT, *plots]


def looks_like_ours(path: Path) -> bool:
    """Whether a file begins as the one that mabnet writes under its name."""
    signature = _SIGNATURES.get(path.name) or _SIGNATURES.get(path.suffix.lower())
    if signature is None or not path.is_file():
        return False
    with path.open("rb") as file:
        return re.search(signature, file.read(_ENOUGH_BYTES)) is not None


def refuse_to_replace(paths: Sequence[Path], way_out: str = WAY_OUT) -> None:
    """Raise an error that names those of the files that exist, if any does."""
    existing = [str(path) for path in paths if path.exists()]
    if existing:
        raise MabnetError(f"this would replace {', '.join(existing)}; {way_out}")


def _as_file_name(name: str) -> str:
    """Windows refuses some characters, and after a colon it would write a hidden stream."""
    plain = Path(name).name
    return re.sub(r'[<>:"|?*]', "-", plain) if sys.platform == "win32" else plain
