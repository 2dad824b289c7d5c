"""Runs the marker of a submission within limits of time and memory."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Any

import psutil

from mabnet_env.core.errors import MabnetError
from mabnet_env.course.labs import tasks_of
from mabnet_env.course.tasks import Verdict
from mabnet_env.statistics.estimates import Estimate

# With -P, a submission called random.py or numpy.py hides no library.
_MARKER = [sys.executable, "-P", "-c", "from mabnet_env.course.marker import main; main()"]
_ENVIRONMENT = {"MPLBACKEND": "Agg", "OMP_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
_POLL, _GRACE, _TO_START = 0.02, 3, 120


@dataclass(frozen=True)
class Supervisor:
    """Loading and each task have `seconds` to themselves. Setting `stop` ends every marker."""

    lab: int
    seed: int
    seconds: float
    megabytes: float
    stop: threading.Event = field(default_factory=threading.Event)

    def mark(self, file: Path) -> tuple[str, list[Verdict]]:
        """What went wrong with the run itself, and a verdict for each task.

        A task that ends the process loses its own points, and a new process takes up the rest.
        """
        tasks, remarks, stops = tasks_of(self.lab), "", []
        count = len(tasks)
        verdicts: list[Verdict] = []
        while len(verdicts) < count:
            steps, cause = self._attempt(file, len(verdicts))
            if not steps:
                failure = Verdict(0, f"While the file was being loaded, {cause}")
                return failure.feedback, verdicts + [failure] * (count - len(verdicts))
            remarks = steps[0]
            for share, feedback, regret in steps[1:]:
                verdicts.append(Verdict(share, feedback, regret and Estimate(*regret)))
            if len(verdicts) < count:
                stops.append(f"In {tasks[len(verdicts)].name}, {cause}")
                verdicts.append(Verdict(0, stops[-1]))
        return "\n".join([*stops, remarks]).strip(), verdicts

    def _attempt(self, file: Path, first: int) -> tuple[list[Any], str]:
        """The outcome of each step that it finished, and why it went no further."""
        with tempfile.TemporaryDirectory(prefix="mabnet-") as folder:
            steps, hang = Path(folder, "steps"), Path(folder, "hang")
            steps.touch()
            hang.touch()
            order = {
                "file": str(file.resolve()), "lab": self.lab, "first": first, "seed": self.seed,
                "seconds": self.seconds, "steps": str(steps), "hang": str(hang),
            }  # fmt: skip
            with subprocess.Popen(
                _MARKER, stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL,
                cwd=file.resolve().parent, env=os.environ | _ENVIRONMENT, start_new_session=True,
            ) as process:  # fmt: skip
                try:
                    with process.stdin as pipe:  # type: ignore[union-attr]
                        pipe.write(json.dumps(order).encode())
                    cause = self._wait(process, steps)
                finally:
                    _kill(process)
            if not steps.stat().st_size:
                raise MabnetError(
                    f"the grader could not start, which is no fault of {file}: {cause}"
                )
            if trace := hang.read_text("utf-8", "replace"):
                place = re.search(rf'File "({re.escape(file.name)}.*)", (line \d+)', trace)
                cause = self._too_slow(f", at {place[1]}, {place[2]}" if place else "")
            *lines, _unfinished = steps.read_text().split("\n")
            return [json.loads(line) for line in lines[1:]], cause

    def _wait(self, process: subprocess.Popen[bytes], steps: Path) -> str:
        written, deadline = 0, time.monotonic() + _TO_START
        while process.poll() is None:
            if self.stop.wait(_POLL):
                raise KeyboardInterrupt
            if (size := steps.stat().st_size) > written:
                written, deadline = size, time.monotonic() + self.seconds + _GRACE
            if time.monotonic() > deadline:
                return self._too_slow("")
            if _memory(process) > self.megabytes * 2**20:
                return f"it used more than the limit of {self.megabytes:g} MB of memory."
        code = process.returncode
        how = f"exit code {code}" if code >= 0 else signal.strsignal(-code)
        return f"it ended the process ({how})."

    def _too_slow(self, place: str) -> str:
        return f"it was still running after the limit of {self.seconds:g} s{place}."


def _family(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    with suppress(psutil.Error):
        if process.returncode is None:
            parent = psutil.Process(process.pid)
            return [parent, *parent.children(recursive=True)]
    return []


def _memory(process: subprocess.Popen[bytes]) -> int:
    total = 0
    for member in _family(process):
        with suppress(psutil.Error):
            total += member.memory_info().rss
    return total


def _kill(process: subprocess.Popen[bytes]) -> None:
    """With all that it began, even if it has itself ended."""
    for member in _family(process):
        with suppress(psutil.Error):
            member.kill()
    if os.name == "posix":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
