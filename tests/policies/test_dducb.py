"""DDUCB against a plain loop of its rule."""

import math

import networkx as nx
import numpy as np
import pytest

from tests import transcription as plain
from tests.policies.playing import arms_with, is_best, rounds


@pytest.mark.parametrize("graph", [nx.cycle_graph(20), nx.path_graph(4), nx.complete_graph(3)])
@pytest.mark.parametrize("sd", [None, 3])
def test_dducb(sd, graph):
    """The letters are the authors'. Each table holds five reward sums, and then five counts."""
    n = len(graph)
    rows = plain.weights([list(graph[i]) for i in graph])
    mixing = np.array([[row.get(j, 0) for j in graph] for row in rows])
    lam = np.sort(abs(np.linalg.eigvalsh(mixing)))[-2]
    c = math.ceil(math.log(2 * n * 22) / math.sqrt(2 * math.log(1 / lam))) if lam > 1e-9 else 1
    assert n < 20 or c == 27
    setting = {"arms": arms_with(sd, "beta"), "max_cycles": 90}
    for t, before, arms, rewards, _ in rounds("dducb", graph, 0, **setting):
        if t == 0:
            b = np.array([[*seen["sample_means"], *seen["counts"]] for seen in before], float)
            a = b / n
            d = np.zeros_like(b)
            g = np.zeros_like(b)
            s = 5
        if t % c == 0:
            y = [b, mixing @ b]
            w = [1, 1 / max(lam, 1e-9)]
        else:
            w.append(2 * w[-1] / lam - w[-2])
            y.append(2 * w[-2] / (lam * w[-1]) * mixing @ y[-1] - w[-3] / w[-1] * y[-2])
        for i, arm in enumerate(arms):
            np.testing.assert_allclose(before[i]["pooled_counts"], n * a[i, 5:], rtol=1e-5)
            variance = (sd or 0.5) ** 2
            index = a[i, :5] / a[i, 5:] + np.sqrt(4 * variance * math.log(s) / (n * a[i, 5:]))
            assert is_best(arm, dict(enumerate(index)))
            g[i, [arm, 5 + arm]] += rewards[i], 1
            a[i, [arm, 5 + arm]] += rewards[i] / n, 1 / n
        s += 1
        if (t + 1) % c == 0:
            d = d + y[c]
            a = d.copy()
            b = g
            g = np.zeros_like(g)
            s = n * (5 + t + 1 - c)
