"""Grades a submission or a class, as Gradescope's results.json and as tables."""

import os
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from mabnet_env.core.checks import real
from mabnet_env.core.errors import MabnetError
from mabnet_env.core.streams import as_seed
from mabnet_env.course import submissions
from mabnet_env.course.labs import tasks_of
from mabnet_env.course.supervision import Supervisor
from mabnet_env.course.tasks import Verdict

SECONDS, MEGABYTES = 120, 2048
Results = dict[str, Any]


def grade(
    lab: int,
    submission: str | os.PathLike[str],
    *,
    seed: int = 0,
    time_limit: float = SECONDS,
    memory_limit: float = MEGABYTES,
) -> Results:
    """Mark a submission in a process of its own, and return the content of results.json.

    This is not a sandbox: the submission's code can do whatever you can.

    Args:
        lab: 1 to 4.
        submission: A .py or .ipynb file, or a folder that holds one.
        seed: Seeds every case. Students check their work on 0.
        time_limit: Seconds for loading, and again for each task.
        memory_limit: Megabytes, for the process and any that it starts.
    """
    return grade_with(
        supervisor(lab, seed, time_limit, memory_limit), require_submission(submission)
    )


def supervisor(lab: int, seed: int, time_limit: float, memory_limit: float) -> Supervisor:
    tasks_of(lab)
    limits = (
        real("the time limit", time_limit, 0.1, 1e6),
        real("the memory limit", memory_limit, 1, 1e9),
    )
    return Supervisor(int(lab), as_seed(seed), *limits)


def require_submission(submission: str | os.PathLike[str]) -> Path:
    path = Path(submission)
    if not path.exists():
        raise MabnetError(f"there is no submission at {path}")
    if not (path.is_dir() or submissions.is_code(path)):
        raise MabnetError(f"{path} is not a .py file, a notebook or a folder; unpack a zip first")
    return path


def grade_with(marking: Supervisor, submission: Path) -> Results:
    """Of several versions of the work, the best counts."""
    tasks = tasks_of(marking.lab)
    try:
        files = submissions.candidates(submission, [task.name for task in tasks])
    except (MabnetError, OSError) as error:
        return _results(marking.lab, str(error), [Verdict(0, f"Not marked: {error}.")] * len(tasks))
    graded = {file: _results(marking.lab, *marking.mark(file)) for file in files}
    best = max(files, key=lambda file: graded[file]["score"])
    among = f", the best of {', '.join(file.name for file in files)}" if files[1:] else ""
    output = f"Marked {best.name}{among}.\n{graded[best]['output']}"
    return graded[best] | {"output": output.strip()}


def _results(lab: int, remarks: str, verdicts: Sequence[Verdict]) -> Results:
    tests = [
        {
            "name": task.name,
            "score": verdict.share * task.points,
            "max_score": task.points,
            "status": "passed" if verdict.share == 1 else "failed",
            "output": verdict.feedback,
            "output_format": "text",
        }
        for task, verdict in zip(tasks_of(lab), verdicts, strict=True)
    ]
    regret = verdicts[-1].regret
    return {
        "score": sum(test["score"] for test in tests),  # type: ignore[misc]
        "output": remarks,
        "output_format": "text",
        "tests": tests,
        "leaderboard": [{"name": "regret", "value": regret.mean, "order": "asc"}] if regret else [],
        "extra_data": {
            "lab": lab,
            "regret": regret and regret._asdict(),
            "note": remarks.partition("\n")[0],
        },
    }


def grade_each(
    marking: Supervisor, paths: Sequence[Path], workers: int
) -> Generator[tuple[Path, Results], None, None]:
    """As each one is done."""
    with ThreadPoolExecutor(workers) as pool:
        futures = {pool.submit(grade_with, marking, path): path for path in paths}
        try:
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            marking.stop.set()
            pool.shutdown(cancel_futures=True)


def marks_table(lab: int, graded: Mapping[str, Results]) -> list[list[Any]]:
    rows = [
        [
            name,
            *(float(test["score"]) for test in results["tests"]),
            float(results["score"]),
            results["extra_data"]["note"],
        ]
        for name, results in sorted(graded.items())
    ]
    return [["submission", *(task.name for task in tasks_of(lab)), "total", "note"], *rows]


def leaderboard(graded: Mapping[str, Results]) -> list[list[Any]]:
    """By the regret in the open task. All met the same instances, and equals share a rank."""
    regrets = {name: each["extra_data"]["regret"] for name, each in graded.items()}
    entries = sorted((*regret.values(), name) for name, regret in regrets.items() if regret)
    means = [entry[0] for entry in entries]
    rows = [[1 + means.index(regret[0]), name, *regret] for *regret, name in entries]
    return [["rank", "submission", "regret", "low", "high"], *rows]
