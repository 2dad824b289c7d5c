"""One kept message for each sender gives the same numbers as one for each arc."""

import numpy as np
import pytest

from mabnet_env import Protocol, mabnet_v0
from tests.helpers import random_actions, random_graph

# Links that could fail have a message kept for each arc. With this chance, none ever does fail.
NEVER = 1e-300


class Diary(Protocol):
    """Sends a short entry and a long one, and shows all that it can learn of earlier messages."""

    sends = remembers = ("short", "long")
    shows = ("short_growth", "long_growth", "last_sum", "last_mix", "last_heard")

    def start(self, own):
        blank = {name: np.zeros((len(own.counts), 17)) for name in self.shows}
        short = own.uniform(1)
        return blank | {
            "short": short,
            "long": own.uniform(17) - 0.5,
            "short_growth": 0 * short,
            "last_heard": 0 * short,
        }

    def update(self, state, own, inbox):
        return self.start(own) | {
            "short_growth": inbox.growth("short"),
            "long_growth": inbox.growth("long"),
            "last_sum": inbox.last.sum("long"),
            "last_mix": inbox.last.mix("long"),
            "last_heard": inbox.last.heard.sum(axis=1, keepdims=True),
        }


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("protocol", [Diary(), "push-sum"], ids=["own", "push-sum"])
def test_both_ways_agree_as_agents_wake_and_leave(protocol, seed):
    graph = random_graph(seed, directed=seed % 2 == 1)
    rng = np.random.default_rng(seed)
    starts = rng.integers(0, 4, len(graph))
    settings = {
        "graph": graph,
        "protocol": protocol,
        "start_rounds": starts.tolist(),
        "stop_rounds": (starts + rng.integers(0, 20, len(graph))).tolist(),
        "faulty": 1,
        "max_cycles": 16,
    }
    by_sender = mabnet_v0.parallel_env(**settings)
    by_arc = mabnet_v0.parallel_env(**settings, link_failure=NEVER)
    by_sender.reset(seed=seed)
    by_arc.reset(seed=seed)
    while by_arc.agents:
        actions = random_actions(by_arc, rng)
        by_sender.step(actions)
        by_arc.step(actions)
        np.testing.assert_equal(by_sender._episodes.engine.state, by_arc._episodes.engine.state)


@pytest.mark.parametrize(
    ("links", "copies"),
    [
        ({}, 6),
        ({"stop_rounds": [3, 9, 9, 9, 9, 9]}, 6),
        ({"link_failure": NEVER}, 30),
        ({"message_loss": 0.1}, 30),
        ({"latency": 1}, 30),
        ({"schedule": "gossip"}, 30),
    ],
)
def test_only_rough_links_get_a_copy_for_each_arc(links, copies):
    env = mabnet_v0.parallel_env(graph="complete(n=6)", protocol="push-sum", **links)
    env.reset(seed=0)
    (kept,) = env._episodes.engine.post._last_heard.arrays.kept
    assert len(kept) == copies
