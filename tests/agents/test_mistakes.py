"""Warnings for the usual mistakes."""

import random
from types import SimpleNamespace

import numpy as np
import pytest

from mabnet_env import IndexPolicy, MabnetWarning, evaluate
from mabnet_env.pieces import kl_index
from policies import KLUCB
from tests.agents.sample_policies import SMALL, Fed, Habit
from tests.policy.random_policies import SETTING, assert_plays_at_random, enclosed, holder


def test_an_update_that_nothing_calls_draws_a_warning():
    with pytest.warns(UserWarning, match=r"Habit has an update\(\) method") as warned:
        evaluate(Habit, **SMALL | {"runs": 3, "batch_size": 1})
    assert len(warned) == 1
    assert evaluate(Fed, shuffle_arms=False, **SMALL).pulls[0, 1] == 10


def test_an_index_that_nothing_calls_draws_a_warning():
    class Mine(KLUCB):
        def index(self, observation, arm):
            return -arm

    with pytest.warns(UserWarning, match=r"index\(\) method that its act\(\) never calls"):
        evaluate(Mine, **SMALL)


def test_a_bernoulli_index_on_gaussian_arms_draws_a_warning():
    class Clipped(IndexPolicy):
        def index(self, observation, arm):
            return kl_index(observation["sample_means"][arm], 1 / observation["counts"][arm])

    with pytest.warns(UserWarning, match="Clipped uses the Bernoulli KL index"):
        evaluate(Clipped, **SMALL | {"arms": "gaussian"})


def test_a_global_draw_under_an_attack_may_be_the_attacks():
    def noise(message, t, means, rng):
        return {"estimates": [random.random() for _ in means]}

    with pytest.warns(UserWarning, match="dec-ucb1 or the attack noise draws from Python's"):
        evaluate("dec-ucb1", faulty=1, fault=noise, max_cycles=2, runs=1)


GLOBAL = np.random.default_rng(0)


def from_a_global(observation):
    return GLOBAL.integers(2)


class FromItsClass:
    generator = random.Random(0)

    def act(self, observation):
        return self.generator.randrange(2)


class MadeLate:
    """As a wrapper of another library must be, if it learns the number of arms in `act`."""

    def __init__(self, seed=None):
        self.seed = seed
        self.model = None

    def act(self, observation):
        self.model = self.model or SimpleNamespace(rng=np.random.default_rng(self.model_seed()))
        return self.model.rng.integers(2)

    def model_seed(self):
        return 123456


class InBatches:
    def __init__(self):
        self.held = [np.random.default_rng(0)]

    def act_batch(self, observations):
        return self.held[0].integers(2, size=len(observations["counts"]))


@pytest.mark.parametrize(
    ("policy", "warning"),
    [
        (from_a_global, "`GLOBAL`, which all agents and runs share"),
        (FromItsClass, "`FromItsClass.generator`, which all agents"),
        (holder(lambda: [GLOBAL], lambda held: held[0].random()), r"`self.held\[0\]`, which all"),
        (holder(enclosed, lambda held: held())(), "closure>.generator`, which all agents"),
        (MadeLate, "`self.model.rng` while it plays, always from the same seed"),
        (InBatches, "shares a generator between the rows of a batch"),
    ],
)
def test_a_generator_that_cannot_be_seeded_draws_a_warning(policy, warning):
    with pytest.warns(MabnetWarning, match=warning):
        evaluate(policy, runs=2, **SETTING)


def test_the_way_out_of_that_warning_works():
    class FromItsSeed(MadeLate):
        def model_seed(self):
            return self.seed

    assert_plays_at_random(FromItsSeed)


def test_a_shared_generator_that_nothing_draws_from_is_left_alone():
    before = GLOBAL.bit_generator.state
    assert evaluate(holder(lambda: [GLOBAL], len), runs=2, **SETTING).mean_regret.mean == 0
    assert GLOBAL.bit_generator.state == before
