"""The process that marks one submission. It writes a line of JSON as each step ends."""

import faulthandler
import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from mabnet_env.core.errors import MabnetError, nearest
from mabnet_env.course import submissions
from mabnet_env.course.labs import tasks_of
from mabnet_env.course.tasks import Verdict, shortened

_MOST_ERRORS = 5


def main() -> None:
    """The order comes on stdin, which is then empty for the submission's own `input()`."""
    order = json.load(sys.stdin)
    with open(order["steps"], "w", 1) as steps, open(order["hang"], "w") as hang:

        def end_step(outcome: object) -> None:
            print(json.dumps(outcome), file=steps)
            # This names the line that hangs, and ends the process even if the grader is gone.
            faulthandler.dump_traceback_later(order["seconds"], file=hang, exit=True)

        end_step("started")
        try:
            names, errors = submissions.run(Path(order["file"]))
        except (MabnetError, OSError) as error:
            names, errors = {}, [str(error)]
        tasks = tasks_of(order["lab"])
        if not (errors or any(task.name in names for task in tasks)):
            errors = [f"It defines no answer of lab {order['lab']}. Is it another lab?"]
        remarks = shortened("\n".join(errors[:_MOST_ERRORS]))
        end_step(remarks)
        for task in tasks[order["first"] :]:
            if task.name in names:
                end_step(task.mark(names[task.name], order["seed"]))
            else:
                end_step(
                    Verdict(0, f"{_missing(task.name, names, order['file'])}\n{remarks}".strip())
                )
    os._exit(0)  # Without waiting for any thread that the submission began.


def _missing(name: str, names: Iterable[str], file: str) -> str:
    near = nearest(name, names, 0.85)
    where = " in a cell that the grader runs" if file.lower().endswith(".ipynb") else ""
    return f"`{name}` is not defined{where}." + (f" Is it `{near}`?" if near else "")
