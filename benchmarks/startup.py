"""The wait for the compiler on the first run, and the time to the first step afterwards."""

import inspect
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from engine import optimist
from measuring import best_time, best_times, heading, row, seconds

FIRST_STEP = """
import os
from mabnet_env import mabnet_v0
from policies import DecentralizedKLUCB
env, policy = mabnet_v0.parallel_env(), DecentralizedKLUCB()
env.step({agent: policy.act(seen) for agent, seen in env.reset()[0].items()})
os._exit(0)  # Shutting Python down is no part of the wait.
"""

# It prints the processor's time for a first step, act and evaluate, without the imports.
FIRST_USES = """
import time
from mabnet_env import evaluate, mabnet_v0
from policies import DecentralizedKLUCB
start = time.process_time()
env, policy = mabnet_v0.parallel_env(), DecentralizedKLUCB()
observations, _ = env.reset(seed=0)
env.step(dict.fromkeys(env.agents, 0))
policy.act(observations["agent_0"])
evaluate("dec-klucb", runs=2, max_cycles=10)
print(time.process_time() - start)
"""


def compiling_for_first_uses() -> float:
    """How much longer FIRST_USES takes with an empty cache than with the one that it leaves."""
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-c", FIRST_USES]
        variables = os.environ | {"NUMBA_CACHE_DIR": folder}
        cold = float(subprocess.check_output(line, env=variables, cwd=folder))
        warm = float(subprocess.check_output(line, env=variables, cwd=folder))
    return cold - warm


if __name__ == "__main__":
    heading()
    first_uses = min(compiling_for_first_uses() for _ in range(3))
    row("compiling, for a first step, act and evaluate", first_uses, "s", at_most=6.4)
    with tempfile.TemporaryDirectory() as folder:
        empty_cache = os.environ | {"NUMBA_CACHE_DIR": folder}
        empty_cache.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has bytecode.
        launch = partial(
            subprocess.run, env=empty_cache, check=True, capture_output=True, cwd=folder
        )
        tiny_run = [sys.executable, "-m", "mabnet_env", "run", "--max-cycles", "1", "--overwrite"]
        cold = seconds(partial(launch, tiny_run))
        first_step = [sys.executable, "-c", FIRST_STEP]
        warm = best_times({"run": partial(launch, tiny_run), "step": partial(launch, first_step)})
        Path(folder, "mine.py").write_text(inspect.getsource(optimist) + "import numpy as np")
        own = partial(launch, [*tiny_run, "--policy", "mine.py:optimist", "--compile"])
        first = seconds(own)
        later = best_time(own)
    row("compiling optimist, after an edit", first - later, "s")
    row("compiling, on the first mabnet run", cold - warm["run"], "s", at_most=20)
    row("a later mabnet run of one round, plot included", warm["run"], "s")
    row("from launching Python to the first step", warm["step"], "s", at_most=2)
