"""Rough conditions, the messages that they let through, and a check against a transcription."""

import numpy as np

from mabnet_env import mabnet_v0
from tests.helpers import stacked

ROUNDS = 40


EVERYTHING = {
    "graph": "gnp(n=5)",
    "arms": "random(n=3)",
    "max_cycles": 40,
    "latency": (0, 3),
    "message_loss": 0.3,
    "link_failure": 0.2,
    "schedule": "gossip",
    "faulty": 1,
    "start_rounds": [0, 4, 0, 9, 0],
    "stop_rounds": [None, 30, 12, None, None],
}


def senders_of(graph, i):
    return sorted(graph.predecessors(i) if graph.is_directed() else graph[i])


def arcs_heard(graph, seed, **conditions):
    """For each round, the (sender, receiver) pairs whose mask is 1."""
    env = mabnet_v0.parallel_env(graph=graph, max_cycles=ROUNDS, **conditions)
    env.reset(seed=seed)
    rounds = []
    while env.agents:
        masks = stacked(env.step(dict.fromkeys(env.agents, 0))[0], "neighbor_mask")
        slots = ((i, slot, j) for i in graph for slot, j in enumerate(senders_of(graph, i)))
        rounds.append({(j, i) for i, slot, j in slots if masks[i, slot]})
    return rounds


def luck_of(graph, seed, conditions):
    """Each condition has its own stream, so simpler environments show what it drew."""

    def alone(*names):
        return arcs_heard(graph, seed, **{name: conditions[name] for name in names})

    late = alone("latency")
    delay = {arc: min(t for t in range(ROUNDS) if arc in late[t]) for arc in late[-1]}
    up = alone("start_rounds", "stop_rounds", "schedule", "link_failure")
    return up, alone("message_loss"), delay


def assert_shows_the_same(net, protocol, observations, awake, atol):
    """Each agent that is awake observes what the transcription `net` would show it."""
    for i in awake:
        seen = observations[f"agent_{i}"]
        for key, expected in net.shown(protocol, i, seen.get("network_size")).items():
            np.testing.assert_allclose(seen[key], expected, rtol=2e-5, atol=atol)
