"""Resilient UCB against a plain loop of its rule, and beside a faulty agent."""

import math

import networkx as nx
import pytest

from mabnet_env import evaluate
from tests import transcription as plain
from tests.policies.playing import arms_with, is_best, rounds


@pytest.mark.parametrize("f", [0, 1, 2])
@pytest.mark.parametrize("sd", [None, 3])
def test_resilient_ucb(sd, f):
    graph = nx.gnp_random_graph(9, 0.7, seed=f)
    setting = {"arms": arms_with(sd, "beta"), "max_cycles": 80, "message_loss": 0.1, "faulty": 1}
    sent = None
    for t, before, arms, *_ in rounds(f"resilient-ucb(f={f})", graph, f, **setting):
        for i, seen in enumerate(before):
            heard = [
                sent[j] for slot, j in enumerate(sorted(graph[i])) if seen["neighbor_mask"][slot]
            ]
            index = {}
            for k, (n, z) in enumerate(zip(seen["counts"], seen["sample_means"], strict=True)):
                means = sorted(o["sample_means"][k] for o in heard if 1.5 * o["counts"][k] >= n)
                g = 1
                if len(means) > 2 * f:
                    e = 1 / (len(means) - 2 * f + 1)
                    z = e * (z + sum(means[f : len(means) - f]))
                    g = e**2 + 1.5 * e / 4 + 1.5 / 4
                index[k] = z + 2 * (sd or 0.5) * math.sqrt(2 * g * plain.log(t) / n)
            assert is_best(arms[i], index)
        sent = before


def test_resilient_ucb_beats_going_alone_beside_a_promoter():
    setting = {"graph": "complete(n=10)", "arms": "bernoulli", "max_cycles": 2000, "runs": 10}
    together, alone = (
        evaluate(spec, faulty=1, fault="promote", **setting) for spec in ("resilient-ucb", "ucb1")
    )
    assert together.difference(alone).high < 0
