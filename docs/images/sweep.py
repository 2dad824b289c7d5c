"""Redraws sweep.png and tuning.png, by running the examples that they illustrate."""

import contextlib
import runpy
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "examples"

with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    size = runpy.run_path(str(EXAMPLES / "figure_for_a_paper.py"))["results"]
    tuning = runpy.run_path(str(EXAMPLES / "tune_and_report.py"))["tuning"]
size.plot(HERE / "sweep.png", x="graph.n")
tuning.plot(HERE / "tuning.png", x="policy.width")
