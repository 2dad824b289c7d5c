"""A policy that looks for sigma under a missing key is told how to get it."""

import pytest

from mabnet_env import PolicyError, compiled, evaluate
from tests.scales import STANDARD


def reads_sigma(observation):
    return int(observation["sigma"][0] > 1)


def reads_reward_sd(observation):
    return int(observation["reward_sd"][0] > 1)


@pytest.mark.parametrize(
    ("policy", "arms"),
    [
        (reads_sigma, STANDARD.arms()),
        (reads_reward_sd, "bernoulli"),
        (compiled(reads_sigma), STANDARD.arms()),
    ],
)
def test_the_error_names_sigma_of(policy, arms):
    with pytest.raises(PolicyError, match=r"pieces\.sigma_of\(observation\)"):
        evaluate(policy, graph="path(n=2)", arms=arms, runs=1, max_cycles=1)


def test_another_key_gets_no_such_advice():
    with pytest.raises(PolicyError) as caught:
        evaluate(lambda observation: observation["rewards"], runs=1, max_cycles=1)
    assert "sigma_of" not in str(caught.value)
