"""DPE2 against a plain loop of its rule."""

import math

import networkx as nx
import pytest

from tests import transcription as plain
from tests.helpers import random_graph
from tests.policies.playing import arms_with, is_best, rounds


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("sd", [None, 3])
def test_dpe2(sd, seed):
    graph = random_graph(seed, connected=True)
    b = 0
    b_by_round = [b]
    block_begins = True
    listed = {1, 2, 3, 4}
    setting = {
        "arms": arms_with(sd, "bernoulli"),
        "shuffle_arms": True,
        "initial_pulls": False,
        "max_cycles": 150,
    }
    untried = math.inf if sd else 1
    for t, before, arms, _, after in rounds("dpe2", graph, seed, **setting):
        if t == 0:
            leader = max(graph, key=lambda i: before[i]["news"][0])
        for i, hops in nx.shortest_path_length(graph, leader).items():
            if 0 < hops <= t:
                assert arms[i] == b_by_round[t - hops]
        if block_begins:
            assert arms[leader] == b
        else:
            n, means = (before[leader][key].tolist() for key in ("counts", "sample_means"))
            level = before[leader]["level"][0]
            index = {
                k: plain.kl_index(means[k], level / n[k], sd) if n[k] else untried for k in listed
            }
            assert is_best(arms[leader], index)
            listed.remove(arms[leader])
        block_begins = False
        if not listed:
            n, means = (after[leader][key].tolist() for key in ("counts", "sample_means"))
            level = math.log(t + 1) + 4 * math.log(math.log(t + 1))
            listed = {k for k in range(5) if plain.kl_index(means[k], level / n[k], sd) > means[b]}
            b = b if means[b] == max(means) else int(after[leader]["news"][2])
            assert means[b] == max(means)
            block_begins = True
        b_by_round.append(b)
