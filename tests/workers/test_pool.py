"""A policy that exits, hangs or fills memory costs only itself."""

import pickle
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from mabnet_env import compare
from mabnet_env.workers.chunks import OutOfTime
from mabnet_env.workers.pool import Workers
from tests.helpers import posix_only
from tests.workers.bad_policies import assert_each_costs_only_itself


@posix_only
def test_on_local_workers(mabnet):
    assert_each_costs_only_itself(mabnet, "--workers", 2)


def test_the_time_limit_is_for_all_of_a_policys_chunks():
    def dawdles(observation):
        import time

        time.sleep(0.05)
        return 0

    setting = {"graph": "empty(n=1)", "max_cycles": 1, "runs": 30, "batch_size": 1}
    with pytest.warns(UserWarning, match="dawdles passed its time limit of 1 s"):
        results = compare([dawdles, "random"], time_limit=1, **setting)
    assert [policy for _, policy in results] == ["random"]


def test_a_passed_time_limit_is_kept_as_an_error_that_can_be_pickled(folder):
    workers = Workers(time_limit=0.05)
    with pytest.raises(OutOfTime) as raised:
        workers.try_first(partial(time.sleep, 99), "sleeper", "while it slept")
    assert workers.out_of_time is raised.value
    copy = pickle.loads(pickle.dumps(raised.value))
    assert isinstance(copy, OutOfTime)
    assert str(copy).startswith("policy sleeper passed its time limit of 0.05 s while it slept")


@pytest.mark.slow
def test_workers_under_the_spawn_start_method(folder):
    Path("script.py").write_text(
        "import multiprocessing\nfrom functools import partial\nfrom mabnet_env import evaluate\n"
        "run = partial(evaluate, runs=2, max_cycles=20)\n"
        "if __name__ == '__main__':\n"
        "    multiprocessing.set_start_method('spawn')\n"
        "    with multiprocessing.Pool(1) as pool:\n"
        "        print(pool.apply(run, ['dec-ucb1']), run('dec-ucb1', workers=2), sep='\\n')\n"
    )
    first, second = subprocess.check_output([sys.executable, "script.py"], text=True).splitlines()
    assert first == second
