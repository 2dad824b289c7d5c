"""The labs' notebooks and `check`. benchmarks/grading.py repeats the marking on many seeds."""

import re
import runpy
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from mabnet_env import compiled
from mabnet_env.course import check, grade
from mabnet_env.course.labs import LABS
from tests.course.submissions import COURSE, RIGHT, WRONG, names_in, notebook, solution
from tests.helpers import slow_among

TASKS = {task.name: task for lab in LABS.values() for task in lab}
SLOW_TO_MARK = (
    "too much doubt",
    "is centralised",
    "is deaf",
    "never listens",
    "counts messages, unread",
)


@pytest.mark.slow
@pytest.mark.parametrize("lab", LABS)
def test_the_worked_notebook_runs_and_gets_full_marks(lab, folder, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    if lab == 4:
        pytest.importorskip("stable_baselines3")
    worked = nbformat.read(shutil.copy(notebook(lab), folder), as_version=4)
    NotebookClient(worked, timeout=600).execute()
    outputs = [output for cell in worked.cells for output in cell.get("outputs", [])]
    printed = "".join(output.get("text", "") for output in outputs)
    assert all(f"{task.name}: {task.points} of {task.points}." in printed for task in LABS[lab])
    assert sum("image/png" in output.get("data", ()) for output in outputs) >= 3
    assert "arning" not in printed
    assert grade(lab, folder, seed=17)["score"] == 20


@pytest.mark.parametrize("lab", slow_among(LABS, 1, 3, 4))
def test_the_blank_notebook_runs_and_gives_nothing_away(lab, folder):
    if lab == 4:
        pytest.importorskip("stable_baselines3")
    text = notebook(lab, worked=False).read_text("utf-8")
    assert text == runpy.run_path(COURSE / "instructor/make_labs.py")["for_students"](notebook(lab))
    assert "SOLUTION" not in text and "**Answer" not in text
    assert "**Time:**" in text and "**Goals.**" in text
    points = [(task.name, str(task.points)) for task in LABS[lab]]
    assert re.findall(r"\| `(\w+)` \| (\d+) \|", text) == points
    assert re.findall(r"`(\w+)` \((\d+) points\)", text) == points
    blank = NotebookClient(nbformat.reads(text, as_version=4), timeout=600).execute()
    printed = "".join(o.get("text", "") for cell in blank.cells for o in cell.get("outputs", []))
    assert all(f"{name}: 0 of {most}." in printed for name, most in points)


@pytest.mark.parametrize(("lab", "name"), [(1, "ALONE"), (2, "DENSE"), (3, "ROUGH"), (4, "TEST")])
def test_a_lab_names_the_setting_that_is_graded(lab, name):
    assert names_in(solution(lab))[name] == LABS[lab][-1].judge.settings


@pytest.mark.parametrize("name", slow_among(WRONG, *SLOW_TO_MARK))
def test_a_wrong_answer_loses_its_points(name):
    wrong = WRONG[name]
    names = names_in(wrong.source)
    for task in map(TASKS.get, wrong.spoiled.split()):
        answer = names[task.name]
        if name in SLOW_TO_MARK:  # In plain Python, each takes several times as long.
            answer = compiled(answer)
        mark = task.mark(answer, seed=5)
        assert mark.share * task.points == wrong.points_left, mark.feedback


@pytest.mark.parametrize(
    "name", re.findall(r"(?m)^(?:def |class )?(\w*(?:ucb1|greedy)_\w+)", RIGHT)
)
def test_right_answers_pass_in_every_form(name, folder):
    Path("answers.py").write_text(RIGHT)
    assert check(re.match(r".*?(ucb1|greedy)", name)[0], f"answers.py:{name}", seed=5)
