"""The command survives a policy that ends its process, and names it."""

import re
import subprocess
import sys

import pytest

from mabnet_env import load_results
from tests.workers.bad_policies import (
    FLAGS,
    write_bad_policies,
)


@pytest.mark.slow
def test_the_command_outlives_a_policy_in_its_only_process(command, folder):
    write_bad_policies()
    job = ["run", "--policy", "dec-ucb1", "--policy", "bad.py:quits", "--policy", "ucb1", *FLAGS]
    done = subprocess.run([command, *job, "--overwrite"], capture_output=True, text=True)
    assert done.returncode == 1
    assert "error in cycle(n=4): policy bad.py:quits ended its process" in done.stderr
    assert "resuming: 1 of 3 runs" in done.stderr
    assert [policy for _, policy in load_results("out")] == ["dec-ucb1", "ucb1"]


@pytest.mark.parametrize(("how", "cause"), [("exit", "exit code 3"), ("hang", "time limit of 0.2")])
def test_a_policy_that_never_finishes_loading_is_named(how, cause, folder):
    write_bad_policies()
    code = "from mabnet_env.cli import guard, main; guard.SECONDS_TO_IMPORT = 0; exit(main())"
    job = ["run", "--policy", f"bad.py:Unbuilt(how='{how}')", "--time-limit", "0.2"]
    done = subprocess.run([sys.executable, "-c", code, *job], capture_output=True, text=True)
    assert done.returncode == 1
    assert re.search(f"policy bad.py:Unbuilt.*{cause}.* being loaded", done.stderr)
