"""What a protocol is told about the graph and the run."""

import numpy as np
import pytest

from mabnet_env import MabnetError, Protocol, mabnet_v0


class Countdown(Protocol):
    shows = ("rounds_left",)
    knows = ("horizon",)

    def start(self, own):
        return {"rounds_left": own.told("horizon") - own.round}

    def update(self, state, own, inbox):
        return self.start(own)


def test_a_protocol_is_told_the_horizon_of_each_episode():
    env = mabnet_v0.parallel_env(protocol=Countdown(), max_cycles=30)
    env.reset(seed=0)
    observations, *_ = env.step(dict.fromkeys(env.agents, 0))
    np.testing.assert_equal(observations["agent_3"]["rounds_left"], [29])

    env.max_cycles = 7
    observations, _ = env.reset(seed=0)
    np.testing.assert_equal(observations["agent_3"]["rounds_left"], [7])


def test_a_protocol_must_ask_for_the_horizon():
    protocol = Countdown()
    protocol.knows = ()
    with pytest.raises(MabnetError, match="to be told 'horizon', a protocol must list it"):
        mabnet_v0.parallel_env(protocol=protocol)


@pytest.mark.parametrize("graph", ["cycle(n=300000)", "grid(rows=4, cols=50000)"])
def test_rho2_of_a_very_long_graph_is_refused_before_any_iteration(graph, mabnet, monkeypatch):
    monkeypatch.setattr("mabnet_env.engine.facts.eigs", None)
    code, _, error = mabnet("run", "--policy", "dducb", "--graph", graph, "--runs", 1)
    assert (code, "hops apart, so rho_2" in error) == (2, True)
