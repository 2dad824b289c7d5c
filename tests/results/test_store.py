"""A job's folder: no work is lost or mixed with another job's, and an interrupted job resumes."""

import json
from pathlib import Path

import pytest

from mabnet_env import MabnetError, compare, load_results
from mabnet_env.core.archive import read_archive, write_archive
from mabnet_env.display.plots import figures
from mabnet_env.experiments.experiment_file import SHIPPED
from mabnet_env.results.file import FORMAT
from mabnet_env.results.result import has_traffic_curves
from tests.helpers import assert_same_result
from tests.results.flags import JOB_FLAGS
from tests.student import student_folder


def test_overwrite_removes_only_what_it_replaces_or_mabnet_wrote(mabnet):
    mabnet("run", *JOB_FLAGS)
    Path("out/scores.csv").write_text("mine")
    assert mabnet("run", *JOB_FLAGS, "--seed", 1, "--overwrite")[0] == 0
    assert Path("out/scores.csv").read_text() == "mine"
    configuration = json.loads(Path("out/configuration.json").read_bytes())
    assert configuration["scenarios"]["path(n=2)"]["seed"] == 1


INTERRUPTED = """import os
def f(observation):
    if os.environ.get("PRESS_CTRL_C"):
        raise KeyboardInterrupt
    return 0
"""


def interrupt(*arguments, **options):
    raise KeyboardInterrupt


@pytest.mark.parametrize(("during", "kept"), [("a policy", "2 of 4"), ("the plots", "4 of 4")])
def test_the_same_command_resumes_although_it_has_overwrite(during, kept, mabnet, monkeypatch):
    Path("mine.py").write_text(INTERRUPTED)
    mabnet("run", *JOB_FLAGS, "--seed", 1)
    line = ("run", *JOB_FLAGS, "--policy", "mine.py:f", "--overwrite")
    with monkeypatch.context() as patch:
        if during == "a policy":
            patch.setenv("PRESS_CTRL_C", "yes")
        else:
            patch.setattr(figures, "save_plots", interrupt)
        code, _, error = mabnet(*line)
    assert (code, "the same command resumes" in error) == (130, True)
    assert f"resuming: {kept} runs" in mabnet(*line)[2]
    resumed = load_results("out")
    assert "resuming" not in mabnet(*line)[2]  # A finished job is played again, as was asked.
    for pair, result in load_results("out").items():
        assert_same_result(resumed[pair], result)


def test_chunks_without_curves_of_messages_are_played_again(mabnet, monkeypatch):
    Path("mine.py").write_text(INTERRUPTED)
    line = ("run", *JOB_FLAGS, "--policy", "mine.py:f")
    with monkeypatch.context() as patch:
        patch.setenv("PRESS_CTRL_C", "yes")
        mabnet(*line)
    for chunk in Path("out/chunks").iterdir():
        label, arrays = read_archive(chunk, "chunk", FORMAT)
        del label["format"], arrays["messages_curve"]
        write_archive(chunk, "chunk", 4, label, arrays)
    code, _, error = mabnet(*line)
    assert (code, "resuming" in error) == (0, False)
    assert load_results("out")["ucb1"].messages_curve.tolist() == [[0] * 6] * 2
    assert not Path("out/chunks").exists()


def as_format_4(file):
    header, arrays = read_archive(file, "results", FORMAT)
    del header["format"], header["sweeps"]
    kept = {name: array for name, array in arrays.items() if "messages_curve" not in name}
    write_archive(file, "results", 4, header, kept)


def test_a_finished_folder_of_format_4_is_kept_until_it_is_overwritten(mabnet):
    mabnet("run", *JOB_FLAGS)
    as_format_4(Path("out/results.npz"))
    assert mabnet("run", *JOB_FLAGS)[0] == 0
    assert not has_traffic_curves(load_results("out")["ucb1"])
    assert Path("out/curves.csv").read_text().splitlines()[-1].endswith(",,,,,,")
    assert mabnet("run", *JOB_FLAGS, "--overwrite")[0] == 0
    assert has_traffic_curves(load_results("out")["ucb1"])


def test_saving_may_add_the_curves_of_messages_but_never_drops_them(folder):
    results = compare(["dec-ucb1"], graph="path(n=2)", max_cycles=5, runs=2, progress=False)
    results.save("out")
    as_format_4(Path("out/results.npz"))
    without_curves = load_results("out")
    results.save("out")
    assert_same_result(load_results("out")["dec-ucb1"], results["dec-ucb1"])
    with pytest.raises(MabnetError, match="holds other results"):
        without_curves.save("out")


@pytest.mark.parametrize(
    ("flags", "edited", "cause"),
    [
        (["--seed", "1"], None, "seed was 0 and is now 1"),
        (["--policy", "ucb1"], None, "another configuration"),
        ([], "policies.py", "policies.py has been edited"),
        ([], "bonus.py", "bonus.py has been edited"),
        ([], "ring.txt", "ring.txt has been edited"),
    ],
)
def test_a_change_is_never_mixed_with_old_results(flags, edited, cause, mabnet):
    job = [*student_folder(), "--runs", "2", "--out", "out"]
    mabnet(*job)
    Path("out/notes.txt").write_text("mine")
    before = Path("out/results.npz").read_bytes()
    if edited:
        Path(edited).write_text(Path(edited).read_text() + "\n# edited\n")
    code, _, error = mabnet(*job, *flags)
    assert code == 2
    assert cause in error
    assert Path("out/results.npz").read_bytes() == before
    assert mabnet(*job, *flags, "--overwrite")[0] == 0
    assert Path("out/notes.txt").exists()


@pytest.mark.parametrize("edited", ["late.py", "width.json"])
def test_files_that_a_policy_reads_while_it_runs_count_too(edited, mabnet):
    Path("late.py").write_text("ARM = 1")
    Path("width.json").write_text("1")
    Path("mine.py").write_text(
        "def f(o):\n    import late\n    open('log.txt', 'a').close()\n"
        "    with open('width.json') as file:\n        return late.ARM + int(file.read())\n"
    )
    job = ("run", "--policy", "mine.py:f", "--runs", 1, "--max-cycles", 1, "--out", "out")
    assert mabnet(*job)[0] == mabnet(*job)[0] == 0
    Path(edited).write_text(Path(edited).read_text().replace("1", "2"))
    assert f"{edited} has been edited" in mabnet(*job)[2]


def test_a_users_file_is_not_overwritten(mabnet):
    Path("summary.csv").write_text("mine")
    assert mabnet("run", "--out", ".")[0] == 2
    assert Path("summary.csv").read_text() == "mine"


def test_a_mended_policy_may_reuse_the_folder_of_its_failure(mabnet):
    text = SHIPPED["standard-v2"].read_text().partition('[[scenario]]\nname = "cycle"')[0]
    Path("e.toml").write_text(text.replace("runs = 200", "runs = 1"))
    for arm, code in ((9, 1), (0, 0), (1, 2)):  # Once it has results, they are kept.
        Path("mine.py").write_text(f"def f(o):\n    return {arm}\n")
        assert mabnet("run", "e.toml", "--policy", "mine.py:f", "--out", "out")[0] == code
