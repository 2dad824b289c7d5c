"""UCB on relayed samples against a plain loop of its rule."""

import networkx as nx
import numpy as np
import pytest

from mabnet_env import MabnetWarning, evaluate
from tests import transcription as plain
from tests.helpers import random_graph
from tests.policies.playing import arms_with, is_best, rounds


@pytest.mark.parametrize(("hops", "latency"), [(1, 0), (2, 0), (3, 2)])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("sd", [None, 3])
def test_relay_ucb(sd, seed, hops, latency):
    graph = random_graph(seed, directed=seed == 3)
    distance = dict(nx.all_pairs_shortest_path_length(graph, hops))
    setting = {"arms": arms_with(sd, "beta"), "max_cycles": 30, "latency": latency}
    for t, before, arms, rewards, _ in rounds(f"relay-ucb(hops={hops})", graph, seed, **setting):
        if t == 0:
            samples = [(0, j, k, x) for j in graph for k, x in enumerate(before[j]["sample_means"])]
        for i, arm in enumerate(arms):
            n, s = np.zeros((2, 5))
            for when, j, k, x in samples:
                if when + distance[j].get(i, 99) * (1 + latency) <= t:
                    n[k] += 1
                    s[k] += x
            assert before[i]["pooled_counts"].tolist() == n.tolist()
            bonus = (sd or 0.5) * np.sqrt(4.2 * plain.log(t) / n)
            assert is_best(arm, dict(enumerate(s / n + bonus)))
        samples += [(t + 1, j, arms[j], rewards[j]) for j in graph]


def test_a_relayed_sample_never_takes_more_hops():
    """Agents 0 and 2 meet once. Later samples of 0 are two links from 2, and three from 3."""
    graph = nx.Graph([(0, 1), (1, 2), (2, 3), (0, 2)])
    schedule = [list(graph.edges)] + [[(0, 1), (1, 2), (2, 3)]] * 30
    *_, last = rounds("relay-ucb", graph, 0, arms=[0.5], schedule=schedule, max_cycles=20)
    assert last.after[3]["pooled_counts"] == 21 + 20 + 19 + 1


def test_a_team_with_two_settings_of_one_protocol_is_warned():
    with pytest.warns(MabnetWarning, match="one protocol.*'hops': 1.*'hops': 2"):
        evaluate(["relay-ucb(hops=1)", "relay-ucb"], graph="path(n=2)", max_cycles=2, runs=1)
