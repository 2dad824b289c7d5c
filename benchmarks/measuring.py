"""What the benchmark scripts share: timing, the yardstick and the table of results."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
from scipy import sparse

from mabnet_env import evaluate, mabnet_v0

Work = Callable[[], object]

full_batch = partial(
    evaluate,
    graph="gnp(n=20, p=0.5)",
    arms="bernoulli",
    max_cycles=10_000,
    runs=100,
    progress=False,
)


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_time(work: Work, repeats: int = 3) -> float:
    return min(seconds(work) for _ in range(repeats))


def best_times(works: dict[str, Work], repeats: int = 3) -> dict[str, float]:
    """The best of several times for each. They take turns, so a busy machine slows them alike."""
    times = dict.fromkeys(works, float("inf"))
    for _ in range(repeats):
        for name, work in works.items():
            times[name] = min(times[name], seconds(work))
    return times


def paired_ratio(work: Work, unit: Work, pairs: int = 11) -> float:
    """How many times as long `work` takes as `unit`.

    It is the median over pairs timed back to back, which holds while a machine's speed wanders.
    """
    work()  # The first calls compile.
    unit()
    return float(np.median([seconds(work) / seconds(unit) for _ in range(pairs)]))


def metropolis_weights(graph: nx.Graph) -> np.ndarray:
    """(agents, agents) the paper's mixing weights on an undirected graph."""
    weights = np.zeros((len(graph), len(graph)))
    for i, j in graph.edges:
        weights[i, j] = weights[j, i] = 1 / (1 + max(graph.degree[i], graph.degree[j]))
    return weights + np.diag(1 - weights.sum(axis=1))


def yardstick() -> Work:
    """10,000 CSR products of 100 G(20, 0.5) graphs' weights with a (2000, 5) array."""
    env = mabnet_v0.parallel_env()
    blocks = []
    for run in range(100):
        env.reset(seed=0, options={"run": run})
        blocks.append(sparse.csr_array(metropolis_weights(env.graph)))
    weights = sparse.block_diag(blocks, format="csr")
    values = np.random.default_rng(0).random((2000, 5))

    def work() -> None:
        for _ in range(10_000):
            weights @ values

    return work


def peak_gigabytes(code: str) -> float:
    """The peak resident memory of a fresh Python that runs `code`. It needs Linux."""
    report = (
        "\nprint(next(line for line in open('/proc/self/status') if 'VmHWM' in line).split()[1])"
    )
    output = subprocess.check_output([sys.executable, "-c", code + report], text=True)
    kibibytes = int(output.split()[-1])
    return kibibytes * 1024 / 1e9


def heading() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")


def row(what: str, value: float, unit: str, at_most: float = 0, at_least: float = 0) -> None:
    """Prints one figure beside its target, if it has one."""
    if at_most:
        target = f"at most {at_most}"
        is_missed = value > at_most
    else:
        target = f"at least {at_least}" if at_least else ""
        is_missed = value < at_least
    mark = "MISSED" if is_missed else ""
    print(f"{what:<58}{value:>8.2f} {unit:<17}{target:<15}{mark}", flush=True)
