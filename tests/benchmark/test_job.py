"""A job resumes, and under `runs="auto"` it plays until a winner is settled."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

from mabnet_env import compare, evaluate, load_results
from tests.helpers import background, posix_only, wait_for
from tests.student import assert_same_job, chunks, student_folder

AUTO = {"graph": "complete(n=4)", "arms": [0.7, 0.4], "max_cycles": 300, "runs": "auto"}


def test_auto_plays_until_it_is_settled(folder):
    results = compare(["dec-klucb", "dec-ucb1"], **AUTO)
    runs = len(results["dec-ucb1"].run_regret)
    assert runs in (100, 200, 400)
    assert f"Winner: dec-klucb, settled after {runs} runs." in str(results)
    fixed = evaluate("dec-ucb1", **AUTO | {"runs": runs})
    assert results["dec-ucb1"].run_regret.tolist() == fixed.run_regret.tolist()
    assert str(load_results(results.save("study"))) == str(results)


def test_auto_stops_at_its_cap_and_resumes(mabnet):
    policies = ("--policy", "ucb1", "--policy", "dec-ucb1", "--graph", "empty(n=2)")
    job = (
        "run",
        *policies,
        "--max-cycles",
        30,
        "--runs",
        "auto",
        "--max-runs",
        130,
        "--out",
        "out",
    )
    code, out, error = mabnet(*job)
    assert code == 0
    assert "up to 130 runs" in error
    assert "at the cap of 130 runs" in out
    _, again, error = mabnet(*job)
    assert (again, "130" in error, "260 of at most 260" in error) == (out, True, True)


@pytest.mark.filterwarnings("ignore:.* failed")
def test_auto_carries_on_without_a_policy_that_fails():
    results = compare({"a": "dec-klucb", "b": "random", "c": lambda o: 9}, **AUTO)
    assert "Winner: a, settled after 50 runs." in str(results)


@posix_only
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
@pytest.mark.filterwarnings("default:.* is damaged")
@pytest.mark.slow
def test_a_stopped_job_resumes_to_the_same_results(stop, mabnet, command):
    job = [*student_folder(pause=0.002), "--runs", "16"]
    with background(command, *job, "--out", "broken", stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: len(chunks("broken")) >= 2)
        os.killpg(process.pid, getattr(signal, stop))
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode in (130, -9)
    assert "unfinished" in mabnet("report", "broken")[2]
    chunks("broken")[0].write_bytes(b"damaged")
    code, _, error = mabnet(*job, "--out", "broken", "--workers", 2)
    assert code == 0
    assert "resuming" in error
    mabnet(*job, "--out", "whole")
    assert_same_job("broken", "whole")
    assert not Path("broken/chunks").exists()
