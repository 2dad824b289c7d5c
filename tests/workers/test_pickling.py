"""Workers run the code that the calling process has."""

import importlib
import subprocess
import sys

import pytest

from mabnet_env import evaluate
from mabnet_env.workers.worker import Worker
from tests.student import assert_same_job, student_folder
from tests.workers.two_arms import REGRET_OF_ARM, SETTING


def regrets(policy):
    """With one worker and with two."""
    return [evaluate(policy, workers=count, **SETTING).mean_regret.mean for count in (1, 2)]


USES_OF_A_HELPER = [
    "import arm_helper\ndef f(observation):\n    return arm_helper.ARM",
    "from arm_helper import ARM\ndef f(observation):\n    return ARM",
    pytest.param(
        "def f(observation):\n    import arm_helper\n    return arm_helper.ARM",
        id="imported while it plays",
    ),
    pytest.param(
        "import threading, arm_helper\nLOCK = threading.Lock()\n"
        "def f(observation):\n    with LOCK:\n        return arm_helper.ARM",
        id="it cannot be copied",
        marks=pytest.mark.slow,
    ),
]


@pytest.mark.parametrize("source", USES_OF_A_HELPER)
def test_workers_follow_an_edit_and_a_reload(source, write):
    write("arm_policy", source)
    for arm in (0, 1):
        write("arm_helper", f"ARM = {arm}")
        importlib.reload(importlib.import_module("arm_helper"))
        module = importlib.reload(importlib.import_module("arm_policy"))
        assert regrets(module.f) == [REGRET_OF_ARM[arm]] * 2


def test_workers_see_assignments_but_no_edit_that_was_not_reloaded(write):
    write("arm_policy", "ARM = 0\nclass P:\n    def act(self, observation):\n        return ARM")
    module = importlib.import_module("arm_policy")
    write("arm_policy", "raise SystemExit")
    assert regrets(module.P) == [0, 0]
    idle = set(Worker._idle)
    module.ARM = 1
    assert regrets(module.P) == [REGRET_OF_ARM[1]] * 2
    assert set(Worker._idle) == idle  # They had no need to start again.


@pytest.mark.slow
def test_a_module_that_assigns_to_its_own_globals_keeps_working(write):
    write("arm_helper", "ARM = 0\ndef choose():\n    global ARM\n    ARM = 1")
    write("arm_policy", "import arm_helper as h\ndef f(o):\n    h.choose()\n    return h.ARM")
    policy = importlib.import_module("arm_policy").f
    assert evaluate(policy, workers=2, **SETTING).mean_regret.mean == REGRET_OF_ARM[1]


def test_a_spec_follows_an_edit_of_what_its_file_imports(write):
    write("arm_policy", "from arm_helper import ARM\ndef f(observation):\n    return ARM")
    write("arm_helper", "from arm_choice import ARM")
    for arm in (0, 1):
        write("arm_choice", f"ARM = {arm}")
        assert regrets("arm_policy.py:f") == [REGRET_OF_ARM[arm]] * 2


@pytest.mark.slow
def test_a_students_own_policies_py(folder, command):
    job = [*student_folder(), "--runs", "4"]
    subprocess.run([command, *job, "--out", "one"], check=True)
    subprocess.run([command, *job, "--out", "two", "--workers", "2"], check=True)
    assert_same_job("one", "two")
    # With -m, the working folder comes first on the path, and hides the package `policies`.
    subprocess.run(
        [sys.executable, "-m", "mabnet_env", *job, "--out", "m", "--workers", "2"], check=True
    )
    assert_same_job("one", "m")
