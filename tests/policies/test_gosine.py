"""GosInE against a plain loop of its rule."""

import math

import pytest

from tests.helpers import random_graph
from tests.policies.playing import arms_with, is_best, rounds


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("sd", [None, 3])
def test_gosine(sd, seed):
    graph = random_graph(seed, connected=True)
    c = math.ceil(14 / len(graph))
    advice = None
    active = [[(i * c + q) % 14 for q in range(c + 2)] for i in graph]
    pulled = [[] for _ in graph]
    setting = {"arms": arms_with(sd, "random(n=14)", 14), "initial_pulls": False, "max_cycles": 220}
    for t, before, arms, _, after in rounds("gosine", graph, seed, **setting):
        for i, arm in enumerate(arms):
            n, means = before[i]["counts"], before[i]["sample_means"]
            bonus = {k: math.sqrt(4 * math.log(t + 1) / n[k]) if n[k] else 99 for k in active[i]}
            assert is_best(arm, {k: means[k] + 2 * (sd or 0.5) * bonus[k] for k in bonus})
            pulled[i].append(arm)
            assert after[i]["neighbor_mask"].sum() == (len(graph[i]) if advice else 0)
            if advice:
                options = {active[i][-1] if advice[j] in active[i] else advice[j] for j in graph[i]}
                active[i][-1] = int(after[i]["active_arms"][-1])
                assert active[i][-1] in options
        advice = None
        if t + 1 in (1, 8, 27, 64, 125, 216):
            advice = [max(active[i], key=pulled[i].count) for i in graph]
            for i in graph:
                if pulled[i].count(active[i][-1]) > pulled[i].count(active[i][-2]):
                    active[i][-2:] = active[i][-1], active[i][-2]
            pulled = [[] for _ in graph]
        assert [seen["active_arms"].tolist() for seen in after] == active
