"""Gaussian arms: what they pay, what agents are told, and which of them are refused."""

import numpy as np
import pytest
from scipy import stats

from mabnet_env import MabnetError, Protocol, evaluate, mabnet_v0, make_policy
from mabnet_env.pieces import sigma_of
from tests.helpers import stacked

MEANS = np.array([-40.0, 7.0, 1.0])
ARMS = f"gaussian(means={MEANS.tolist()}, sd=3)"


def first_samples(agents, **settings):
    """(agents, arms) what the initial pulls paid, and the arms' true means."""
    env = mabnet_v0.parallel_env(graph=f"empty(n={agents})", protocol="none", **settings)
    observations, _ = env.reset(seed=0)
    return stacked(observations, "sample_means"), env.means


def test_rewards_are_normal_and_unclipped():
    env = mabnet_v0.parallel_env(graph="empty(n=500)", arms=ARMS, protocol="none", max_cycles=60)
    env.reset(seed=0)
    scores = []
    for t in range(60):
        _, rewards, *_ = env.step(dict.fromkeys(env.agents, t % 3))
        scores += [(reward - MEANS[t % 3]) / 3 for reward in rewards.values()]
    assert stats.kstest(scores, "norm").pvalue > 0.001
    assert min(scores) < -3.5 < 3.5 < max(scores)


def test_random_draws_the_means_and_pays_normals_around_them():
    samples, means = first_samples(500, arms="random(n=40, low=-300, high=-100, sd=2)")
    assert stats.kstest(means, stats.uniform(-300, 200).cdf).pvalue > 0.001
    assert stats.kstest((samples - means).ravel(), stats.norm(0, 2).cdf).pvalue > 0.001


def test_an_unlucky_pull_pays_three_sd_below_the_best_mean():
    samples, _ = first_samples(2000, arms=ARMS, unlucky_start=0.25)
    is_unlucky = samples[:, 1] == 7 - 3 * 3
    assert stats.binomtest(int(is_unlucky.sum()), 2000, 0.25).pvalue > 0.001
    assert stats.kstest(samples[~is_unlucky, 1], stats.norm(7, 3).cdf).pvalue > 0.001


def test_faults_work_on_the_scale_of_the_means():
    honest, _ = first_samples(2, arms=ARMS)
    flipped, _ = first_samples(2, arms=ARMS, faulty=[1], fault="flip")
    promoted, _ = first_samples(2, arms=ARMS, faulty=[1], fault="promote")
    assert (flipped[1] + honest[1]) / 2 == pytest.approx([(7 - 40) / 2] * 3)
    assert promoted[1].tolist() == [7 + 3, -40 - 3, -40 - 3]


class ShowsSd(Protocol):
    shows = ("told",)

    def start(self, own):
        return {"told": np.full_like(own.last_reward, own.reward_sd or -1)}

    def update(self, state, own, inbox):
        return state


@pytest.mark.parametrize(("arms", "sd"), [(ARMS, 3), ("random(sd=0.25)", 0.25), ("random", None)])
def test_policies_and_protocols_are_told_the_sd_of_gaussian_arms_alone(arms, sd):
    env = mabnet_v0.parallel_env(arms=arms, protocol=ShowsSd())
    env.reset(seed=0)
    observations, *_ = env.step(dict.fromkeys(env.agents, 0))
    assert observations["agent_3"].get("reward_sd") == sd
    assert observations["agent_3"]["told"] == (sd or -1)


def test_sigma_is_one_number_for_a_whole_batch():
    assert sigma_of({"reward_sd": np.full((4, 1), 3, np.float32)}) == 3
    assert sigma_of({"counts": np.ones((4, 2), np.float32)}) == 0.5


def test_one_policy_object_serves_both_kinds_of_arms_in_turn():
    policy = make_policy("ucb1", seed=0)
    seen = {"counts": [100, 10], "sample_means": [0.9, 0.1], "round": [110]}
    bounded = {key: np.float32(values) for key, values in seen.items()}
    gaussian = bounded | {"reward_sd": np.float32([5])}
    assert [policy.act(each) for each in (bounded, gaussian, bounded)] == [0, 1, 0]


@pytest.mark.parametrize(
    ("spec", "same_as"),
    [("relay-ucb", "relay-ucb(sigma=3)"), ("dducb", "dducb(variance=9)")],
)
def test_a_scale_that_is_given_wins(spec, same_as):
    def regrets(policy):
        setting = {"arms": "random(sd=3)", "graph": "path(n=3)", "max_cycles": 60, "runs": 3}
        return evaluate(policy, **setting).run_regret.tolist()

    assert regrets(spec) == regrets(same_as)
    assert regrets(spec) != regrets(same_as.replace("=", "=0.0"))


@pytest.mark.parametrize(
    ("arms", "cause"),
    [
        ("gaussian(sd=0)", "sd must be positive, not 0"),
        ("gaussian(sd=-1)", "sd must be positive"),
        ("random(sd=0)", "sd must be positive"),
        ("gaussian(sd=1e999)", "sd must be finite"),
        ("gaussian(sd=1e-20)", "float32"),
        ("gaussian(sd=[1, 2])", "sd must be a number"),
        ("gaussian(means=[1, -1e999])", "the mean of arm 1 must be finite"),
        ("gaussian(means=[1, nan])", "must be finite"),
        ("gaussian(means=[1e300, 0])", "float32"),
        ("gaussian(means=[1e9, 1000000001])", "cannot tell apart means that differ by 1"),
        ("gaussian(means=[1, 1.0000001], sd=1e-8)", "cannot tell apart"),
        ("random(low=1e9, high=1000000001, sd=1)", "cannot tell apart"),
        ("random(low=3, high=2, sd=1)", "high must be .*at least 3"),
        ("random(low=-1)", "give an sd as well, for gaussian"),
        ([0.5, 2], r"must be in \[0, 1\], not 2; .*gaussian"),
        ("truncnorm(means=[-1, 0])", "gaussian"),
        ([stats.norm(0, 1), stats.norm(1, 1)], "gaussian"),
        ([stats.poisson(2)], "gaussian"),
    ],
)
def test_bad_arms_are_refused_with_the_cause(arms, cause):
    with pytest.raises(MabnetError, match=cause):
        mabnet_v0.parallel_env(arms=arms)


@pytest.mark.parametrize(
    "arms",
    [
        "gaussian(means=[1e9, 0, 0.5])",  # The large mean is far from the others.
        "gaussian(means=[1, 0.8], sd=1e-9)",
        "gaussian(means=[1, 1.000000001], sd=1)",  # The noise blurs them far more than rounding.
    ],
)
def test_means_that_rounding_does_not_harm_are_played(arms):
    result = evaluate("dec-ucb1", arms=arms, graph="path(n=2)", max_cycles=50, runs=2)
    assert result.mean_regret.mean < 1e-7
