"""No lie crashes a built-in policy, or drives an observation out of its space."""

import numpy as np
import pytest

from mabnet_env import MabnetError
from mabnet_env.agents.team import Team
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.observations import Observations
from mabnet_env.envs.spaces import observation_space
from mabnet_env.learned.features import KEYS, arm_features
from tests.built_in import BUILT_IN
from tests.helpers import random_graph, real_links

ARMS = {"bernoulli": "random(n=3)", "gaussian": "random(n=3, low=-5, high=5, sd=2)"}
ROUNDS = 70  # Push-sum claims its tokens in round 33, and GosInE's fourth phase ends in round 64.


class Hostile:
    """Lies within the bounds. Each run has its own taste in numbers, and its own pace."""

    def __init__(self, low, high):
        sizes = np.array([0, 5e-324, 1e-300, 1e-44, 1e-38, 1e-9, 0.5, 1, 2.5, 3, 7, 1e6, 2.0**63])
        self.numbers = np.concatenate([sizes, -sizes, [low, high, low / 2, high / 2]])
        self.bounds = (low, high)

    def __call__(self, message, t, means, rng):
        if t == 1:
            self.taste = rng.choice(self.numbers, rng.choice([1, 2, 3, 30]))
            self.share = rng.choice([0.05, 0.5, 1])
            self.scales = rng.random() < 0.2
            self.repeats = rng.random() < 0.3
        if self.repeats and t > 1:
            return self.last
        for name, entry in message.items():
            lies = rng.choice(self.taste, entry.shape) * (entry if self.scales else 1)
            is_false = rng.random(entry.shape) < self.share
            message[name] = np.where(is_false, lies, entry).clip(*self.bounds)
        self.last = message
        return message


def assert_withstands(policy, arms, seed, fault=None, runs=12, rounds=ROUNDS):
    """Play a policy among liars. Without a `fault` they are `Hostile`."""
    graph = random_graph(seed, connected=True)
    settings = {"graph": graph, "arms": arms, "initial_pulls": seed % 3 != 2}
    settings |= real_links(seed, graph) if seed else {}
    team = Team(policy)
    try:
        fault = fault or Hostile(*team.scenario(settings).bounds)
    except MabnetError:
        pytest.skip("it cannot run on these arms")
    scenario = team.scenario(settings | {"faulty": len(graph) // 2, "fault": fault})
    space = observation_space(scenario, scenario.graph.slots)
    engine = Engine(scenario, seed, range(runs))
    actor = team.actor(engine)
    for t in range(rounds):
        actor.play(1)
        observations = Observations(engine).whole()
        if arms == ARMS["bernoulli"] and scenario.protocol.name in KEYS:
            features = arm_features(observations)
            assert ((features >= 0) & (features <= 1)).all()
        for key, values in observations.items():
            is_inside = (space[key].low <= values) & (values <= space[key].high)
            assert is_inside.all(), (t, key)
    assert all(np.isfinite(entry).all() for entry in engine.state.values())


def sends_messages(policy):
    return bool(Team(policy).protocol().sends)


TALKATIVE = [policy for policy in BUILT_IN if sends_messages(policy)]
# These read arm numbers, or draw from a distribution whose parameters a lie can spoil.
FRAGILE = ["dpe2", "gosine", "census-thompson", "push-thompson"]


@pytest.mark.parametrize("policy", FRAGILE)
def test_the_most_fragile_policies_withstand_nonsense(policy):
    assert_withstands(policy, ARMS["bernoulli"], seed=0, rounds=12)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ARMS)
@pytest.mark.parametrize("policy", TALKATIVE)
def test_every_policy_withstands_nonsense(policy, kind):
    for seed in (0, 2):
        assert_withstands(policy, ARMS[kind], seed)


@pytest.mark.parametrize("policy", ["dpe2", "gosine", "dducb", "relay-ucb"])
def test_a_forger_of_the_greatest_weight_stays_in_its_space(policy):
    assert_withstands(policy, ARMS["bernoulli"], seed=0, fault="forge(weight=1000000)", runs=4)
