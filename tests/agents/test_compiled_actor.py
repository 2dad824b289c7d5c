"""Compiled policies in the benchmark."""

import pickle

import gymnasium
import numpy as np
import pytest

from mabnet_env import IndexPolicy, PolicyError, compiled, evaluate
from mabnet_env.agents.team import Team
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.observations import Observations
from tests.compiler.sample_policies import (
    ROUGH,
    SMALL,
    Sticky,
    forgetful,
    gambler,
    optimist,
    talker,
)
from tests.helpers import assert_same_result


@pytest.mark.slow
def test_on_workers_and_in_a_mixed_team():
    team = [gambler, forgetful, "dec-ucb1", Sticky, gambler]
    fast = {each: compiled(each) for each in (gambler, forgetful, Sticky)}
    mixed = evaluate([fast.get(each, each) for each in team], workers=2, **ROUGH)
    assert_same_result(mixed, evaluate(team, **ROUGH))


def test_only_the_keys_that_it_reads_are_built(monkeypatch):
    monkeypatch.setattr(Observations, "heard", None)
    evaluate(compiled(optimist), graph="star(n=50000)", max_cycles=2, runs=1)
    team = Team(compiled(optimist))
    (actor,) = team.actor(Engine(team.scenario({}), 0, range(1))).actors
    assert actor.batch.keys == ("counts", "degree", "estimates", "round")


def test_compiled_teammates_survive_a_copy():
    env = gymnasium.make("mabnet/SingleAgent-v0", teammates=compiled(gambler)).unwrapped
    env.reset(seed=0)
    env.step(0)
    twin = pickle.loads(pickle.dumps(env))
    for _ in range(5):
        np.testing.assert_equal(env.step(1), twin.step(1))


class Undefined(IndexPolicy):
    def index(self, observation, arm):
        return np.log(observation["round"] - 1)  # An array of one number will do.


class EveryArm(IndexPolicy):
    def index(self, observation, arm):
        return observation["estimates"]


@pytest.mark.parametrize(
    ("policy", "setting", "cause"),
    [
        (lambda o: int(o["round"][0]), {}, "run 0, agent_0, round 6: arm 5 is out of range"),
        (lambda o: -1, {"protocol": "totals"}, "round 1: arm -1 is out of range"),
        (lambda o: -1, {"protocol": "free"}, "act with"),
        (talker, {"arms": [0.5] * 3}, r"shape \(3,\), not \(5,\)"),
        (lambda o: int(2 ** -int(o["round"][0])), {}, r"round 2: .* write 2.0 \*\* -k"),
        (EveryArm, {}, "must return one number"),
        (Undefined, {}, "index is NaN"),
    ],
)
def test_bad_actions(policy, setting, cause):
    with pytest.raises(PolicyError, match=cause):
        evaluate(compiled(policy), **SMALL | setting)
