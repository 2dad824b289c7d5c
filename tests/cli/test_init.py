"""What all subcommands share: one line for bad input, and surviving a closed pipe."""

import subprocess
from pathlib import Path

import pytest

from tests.cli.outputs import QUICK


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("runn", "did you mean 'run'"),
        ("run --polcy ucb1", "did you mean '--policy'"),
        ("run --policy dec-ucb", "did you mean"),
        ("run --policy ucb1 --policy ucb1", "listed twice"),
        ("run --policy missing.py:f", "no policy file"),
        ("run --policy broken.py", "say which policy"),
        ("run --policy broken.py:f", "broken.py line 2: ZeroDivisionError"),
        ("run --policy json:lods", "did you mean 'loads'"),
        ("run --policy dec-ucb1 --protocol totals", "needs protocol 'consensus'"),
        ("run --runs many", "invalid int"),
        ("run --runs 0", "runs must be at least 1"),
        ("run --workers 0", "--workers must be at least 1"),
        ("run --arms 0.5,1.5", "mean of arm 1"),
        ("run --arms 0.5,nan", "must be finite"),
        ("run --graph empty(n=0)", "at least 1"),
        ("run --graph cycle --directed", "describes a file"),
        ("run --graph doubt.csv", "--graph-header True"),
        ("run --arms stars.csv", "--reward-range LOW HIGH"),
        ("run --out broken.py", "is a file"),
        ("run standard", "did you mean 'standard-v1'"),
        ("report nowhere", "no results file"),
        ("list policy", "did you mean 'policies'"),
    ],
)
def test_bad_input_gets_one_line(arguments, cause, mabnet):
    Path("broken.py").write_text("\n1 / 0")
    Path("doubt.csv").write_text("ann,bob\ncat,dan\ndan,eve")
    Path("stars.csv").write_text("arm,rating\na,5")
    code, _, error = mabnet(*arguments.split())
    assert (code, error.count("\n")) == (2, 1)
    assert cause in error


def test_a_closed_pipe_costs_the_job_nothing(command, folder):
    line = [command, "run", "--policy", "ucb1", *map(str, QUICK)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 0
    assert Path("out/regret.png").exists()


def test_a_closed_pipe_under_the_progress_bar_costs_the_job_nothing(command, folder):
    line = [command, "run", "--policy", "ucb1", *map(str, QUICK)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        process.stdout.close()
    assert process.returncode == 0
    assert Path("out/regret.png").exists()
