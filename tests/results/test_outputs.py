"""No command replaces a user's file unasked, and the files' names suit any system."""

import sys
from pathlib import Path

import pytest

from mabnet_env import MabnetError, compare
from mabnet_env.display.terminal import quoted
from mabnet_env.results.header import FigureSelection, Outline
from mabnet_env.results.outputs import LATEX_TABLE, plot_names
from tests.results.flags import JOB_FLAGS

EXPERIMENTS = {
    "two scenarios": '[[scenario]]\nname = "a"\n[[scenario]]\nname = "b"',
    "a figure and a claim": '[[figure]]\nname = "main"\n[[claim]]\nsays = "so"',
    "scored": "scored = true",
}


def assert_each_file_is_kept(write, folder):
    """Find all that `write` makes, and then put a user's file under each name in turn."""
    assert write(folder)[0] == 0
    made = [file.relative_to(folder) for file in Path(folder).rglob("*") if file.is_file()]
    assert made
    for number, name in enumerate(made):
        if name == Path(LATEX_TABLE):  # The job goes on without it, as test_latex.py checks.
            continue
        own = Path(f"taken-{number}", name)
        own.parent.mkdir(parents=True)
        own.write_text('{"mine": 1}')
        code, _, error = write(f"taken-{number}")
        assert (code, "--overwrite" in error) == (2, True), name
        assert own.read_text() == '{"mine": 1}'


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_run_keeps_a_users_file_of_any_name_that_it_writes(experiment, mabnet):
    top = 'graph = "path(n=2)"\nmax_cycles = 5\nruns = 2\npolicy = [{spec = "ucb1"}]\n'
    Path("e.toml").write_text(top + EXPERIMENTS[experiment])
    assert_each_file_is_kept(lambda folder: mabnet("run", "e.toml", "--out", folder), "out")
    assert mabnet("run", "e.toml", "--out", "out")[0] == 0  # Its own files are no obstacle.


@pytest.mark.slow
@pytest.mark.parametrize("submission", ["class", "class/ann.py"])
def test_so_does_grade(submission, mabnet):
    Path("class").mkdir()
    Path("class/ann.py").write_text("")
    assert_each_file_is_kept(lambda folder: mabnet("grade", 1, submission, "--out", folder), "out")


@pytest.mark.slow
def test_so_does_train(mabnet):
    pytest.importorskip("stable_baselines3")
    small = ("--steps", 1, "--validation-runs", 2)
    assert_each_file_is_kept(lambda folder: mabnet("train", "dqn", *small, "--out", folder), "out")


@pytest.mark.parametrize("name", ["report.html", "summary.csv"])
def test_so_does_report(name, mabnet):
    mabnet("run", *JOB_FLAGS)
    assert mabnet("report", "out")[0] == mabnet("report", "out")[0] == 0
    Path("out", name).write_text("mine")
    for line in (["report", "out"], ["run", *JOB_FLAGS]):
        code, _, error = mabnet(*line)
        assert (code, name in error, Path("out", name).read_text()) == (2, True, "mine")
    assert mabnet("report", "out", "--overwrite")[0] == 0
    assert Path("out", name).read_text("utf-8") != "mine"


def test_so_does_saving_from_python(folder):
    Path("configuration.json").write_text("{}")
    with pytest.raises(MabnetError, match=r"configuration\.json.*overwrite=True"):
        compare(["ucb1"], runs=2, max_cycles=5).save(".")
    assert Path("configuration.json").read_text() == "{}"


def test_names_and_commands_for_windows(monkeypatch):
    figure = FigureSelection(name="a:b?", scenario="s", policies=[], groups={}, show="mean")
    outline = Outline(
        configuration=None, figures=[figure], claims=[], scenario_sweeps=[], policy_sweeps=[]
    )
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        names = plot_names(outline)
        commands = quoted(r"runs\a.npz"), quoted(r"my runs\a.npz")
    assert names == ["a-b-"]
    assert commands == (r"runs\a.npz", r'"my runs\a.npz"')
