"""Small tools that several test files share."""

import math
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import fields

import networkx as nx
import numpy as np
import pytest

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs signals or a terminal")


def random_graph(seed, directed=False, connected=False):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 10))
    graph = nx.gnp_random_graph(size, rng.uniform(0.1, 0.7), seed=seed, directed=directed)
    if connected or directed:
        (nx.add_cycle if directed else nx.add_path)(graph, rng.permutation(size).tolist())
    return graph


def rough_conditions(seed, size):
    """Late starts, failing links and cold starts, in a mix that depends on the seed."""
    rng = np.random.default_rng(seed)
    return {
        "start_rounds": rng.integers(0, 8, size).tolist() if seed % 2 else None,
        "link_failure": 0.4 if seed % 3 else 0.0,
        "initial_pulls": seed % 5 != 4,
    }


def real_links(seed, graph):
    """Latency, loss, schedules, failures and comings and goings, in a mix that the seed picks."""
    rng = np.random.default_rng(seed)
    starts = rng.integers(0, 6, len(graph)) * (seed % 3 == 2)
    listed = [[edge for edge in graph.edges if rng.random() < 0.7] for _ in range(3)]
    return {
        "latency": [0, 2, (0, 3), (1, 4)][rng.integers(4)],
        "message_loss": [0, 0.4][rng.integers(2)],
        "schedule": [None, None, "gossip", listed][rng.integers(4)],
        "link_failure": [0, 0, 0.3][rng.integers(3)],
        "start_rounds": starts.tolist(),
        "stop_rounds": (starts + rng.integers(0, 70, len(graph))).tolist() if seed % 2 else None,
    }


def near(reference, reference_error, per_run, share=0.03):
    """Within a share of the reference or four combined standard errors, whichever is wider."""
    error = math.hypot(reference_error, per_run.std(ddof=1) / math.sqrt(len(per_run)))
    return pytest.approx(reference, abs=max(share * reference, 4 * error))


def stacked(observations, key):
    return np.array([observation[key] for observation in observations.values()], np.float64)


def random_actions(env, rng):
    return {agent: int(rng.integers(env.action_space(agent).n)) for agent in env.agents}


def assert_same_result(first, second):
    for field in fields(first):
        np.testing.assert_array_equal(getattr(first, field.name), getattr(second, field.name))


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def background(*arguments, **options):
    with subprocess.Popen(arguments, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


# The arguments of a `mabnet run` that ends at once.
TINY_JOB = ("run", "--policy", "ucb1", "--runs", 2, "--max-cycles", 5, "--out", "out")

FIVE_ARMS = [0.6, 0.5, 0.4, 0.3, 0.2]
SMALL_SCENARIO = {"graph": "gnp(n=5)", "max_cycles": 60}


def run_python(*arguments, **variables):
    """Run Python in a process of its own, with more environment variables. It must succeed."""
    done = subprocess.run(
        [sys.executable, *arguments], env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def heard_in(observations, graph):
    """Who was heard, from the masks. Slots follow the neighbours' indices."""
    senders = graph.predecessors if graph.is_directed() else graph.neighbors
    masks = stacked(observations, "neighbor_mask")
    return [[j for slot, j in enumerate(sorted(senders(i))) if masks[i, slot]] for i in graph]


# The settings of a short episode, for the tests that use Stable-Baselines3.
FOUR_AGENTS = {"graph": "gnp(n=4)", "max_cycles": 12, "shuffle_arms": True}


def slow_among(cases, *slow):
    """The cases as parameters of a test, with some of them marked as slow."""
    return [pytest.param(case, marks=pytest.mark.slow) if case in slow else case for case in cases]
