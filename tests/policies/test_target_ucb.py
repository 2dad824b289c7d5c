"""Target-UCB against a plain loop of its rule, and against its authors' regret."""

import math

import numpy as np
import pytest

from mabnet_env import evaluate, mabnet_v0, make_policy
from tests import transcription as plain
from tests.helpers import heard_in, near, random_graph
from tests.policies.playing import arms_with, is_best, rounds


def index(mean, n, target, t, sigma):
    if n == 0:
        return math.inf
    lag = max(target - n, 0) / target if target else 0
    return mean + 2 * sigma * math.sqrt(2 * plain.log(t) / n) * math.sqrt(lag)


@pytest.mark.parametrize("sd", [None, 3])
@pytest.mark.parametrize("seed", range(4))
def test_every_round_agrees(seed, sd):
    graph = random_graph(seed, directed=seed == 3)
    is_warm = seed % 2 == 0
    setting = {"arms": arms_with(sd, "random(n=3)", n=3), "max_cycles": 60}
    setting |= {"initial_pulls": is_warm, "message_loss": 0.4 if seed >= 2 else 0}
    targets = np.full((len(graph), 3), float(is_warm))
    sent = None
    for t, before, arms, _, after in rounds("target-ucb", graph, seed, **setting):
        for i, seen in enumerate(before):
            np.testing.assert_allclose(seen["target_counts"], targets[i], rtol=1e-6)
            # The root is steep where T is near n, so the index is given T as the agent saw it.
            by_arm = np.float64([seen["sample_means"], seen["counts"], seen["target_counts"]]).T
            assert is_best(arms[i], {k: index(*by_arm[k], t, sd or 0.5) for k in range(3)})
        if sent:
            for i, heard in enumerate(heard_in(dict(enumerate(after)), graph)):
                for j in heard:
                    targets[i, sent[j]] += 1 / len(heard)
        sent = arms


@pytest.mark.parametrize("named", [-7, 0.5, 5, 1e9])
def test_a_message_that_names_no_arm_counts_for_nothing(named):
    def lie(message, t, means, rng):
        return {"arm": np.array([named])}

    protocol = make_policy("target-ucb").protocol
    env = mabnet_v0.parallel_env(graph="path(n=3)", protocol=protocol, faulty=[0], fault=lie)
    env.reset(seed=0)
    for _ in range(2):
        observations = env.step(dict.fromkeys(env.agents, 2))[0]
    assert observations["agent_1"]["target_counts"].tolist() == [1, 1, 2, 1, 1]


def authors_experiment(delay, runs):
    """Each run's regret for four agents that all see each other's pulls, `delay` rounds late.

    As in the authors' code, t counts from 1, and every agent begins with arm 0 and then arm 1.
    """
    rng = np.random.default_rng(0)
    n, s, target = np.zeros((3, runs, 4, 2))
    history = []
    for t in range(1, 101):
        if len(history) >= delay:
            seen = history[-delay]
            target += (seen.sum(axis=1, keepdims=True) - seen) / 3
        if t <= 2:
            arms = np.full((runs, 4), t - 1)
        else:
            lag = np.maximum(target - n, 0) / np.maximum(target, 1)
            tie_breaks = 1e-12 * rng.random(n.shape)
            arms = (s / n + np.sqrt(2 * math.log(t) / n * lag) + tie_breaks).argmax(axis=2)
        pulls = arms[:, :, None] == np.arange(2)
        n += pulls
        s += pulls * (rng.random(n.shape) < [0.6, 0.4])
        history.append(pulls)
    return 0.2 * n[:, :, 1].mean(axis=1)


@pytest.mark.slow
def test_it_has_its_authors_regret_once_their_messages_are_as_late_as_ours():
    runs = 20_000
    prompt = authors_experiment(delay=1, runs=runs)
    late = authors_experiment(delay=2, runs=runs)
    setting = {"graph": "complete(n=4)", "arms": [0.6, 0.4], "initial_pulls": False}
    ours = evaluate("target-ucb", max_cycles=100, runs=runs, **setting).run_regret

    assert prompt.mean() == pytest.approx(1.89, abs=0.09)  # The 95% interval of the authors' code.
    assert ours.mean() == near(late.mean(), late.std() / math.sqrt(runs), ours, share=0)
    assert ours.mean() == near(1.96, 0.07 / 1.96, ours, share=0)  # Their code, a round later.
