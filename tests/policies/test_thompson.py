"""The Thompson sampling policies."""

import numpy as np
import pytest
from scipy import stats

from mabnet_env import evaluate, make_policy
from tests.helpers import FIVE_ARMS


def test_the_yardstick_is_plain_thompson_sampling():
    rng = np.random.default_rng(0)
    means = np.array(FIVE_ARMS)
    runs, agents, rounds = 600, 4, 150
    counts = np.full((runs, 5), agents)
    sums = rng.binomial(agents, means, (runs, 5))
    regret = np.zeros(runs)
    for _ in range(rounds):
        arms = rng.beta(1 + sums, 1 + counts - sums, (agents, runs, 5)).argmax(axis=2)
        pulls = (arms[:, :, None] == np.arange(5)).sum(axis=0)
        counts = counts + pulls
        sums = sums + rng.binomial(pulls, means)
        regret += pulls @ (0.6 - means) / agents
    ours = evaluate(
        "pooled-thompson", graph="empty(n=4)", arms=FIVE_ARMS, max_cycles=rounds, runs=runs
    )
    assert stats.ks_2samp(ours.run_regret, regret).pvalue > 0.001
    assert not ours.numbers_sent.any()


@pytest.mark.parametrize("spec", ["thompson", "dec-thompson(n_agents=4)", "census-thompson"])
def test_thompson_policies_pick_as_their_posteriors_say(spec):
    n = np.array([3.0, 5.0, 1.5])
    s = np.array([1.5, 3.0, 0.25])
    rows = 40_000
    size = 1 if spec == "thompson" else 4
    row = {"counts": n, "sample_means": s / n, "mixed_counts": n, "mixed_sums": s}
    batch = {
        key: np.tile(np.float32(v), (rows, 1)) for key, v in (row | {"network_size": 4}).items()
    }
    chosen = make_policy(spec, seed=0).act_batch(batch)
    draws = np.random.default_rng(0).beta(1 + size * s, 1 + size * (n - s), (10 * rows, 3))
    expected = np.bincount(draws.argmax(axis=1)) / len(draws)
    np.testing.assert_allclose(np.bincount(chosen) / rows, expected, atol=0.01)


@pytest.mark.parametrize(
    ("spec", "size", "chance"),
    [
        ("thompson", 1, 1),
        ("dec-thompson(n_agents=4)", 4, 1),
        ("census-thompson", 4, 1),
        ("pooled-thompson", 1, 1),
        ("push-thompson", 1, 0.3),
    ],
)
def test_on_gaussian_arms_the_posteriors_are_normal(spec, size, chance):
    n = np.array([3.0, 5.0, 1.5])
    s = np.array([-21.0, -30.0, -12.0])
    rows = 40_000
    row = {"counts": n, "sample_means": s / n, "network_size": 4, "reward_sd": 3}
    row |= {"mixed_counts": n, "mixed_sums": s, "pooled_counts": n, "pooled_sums": s}
    batch = {key: np.tile(np.float32(values), (rows, 1)) for key, values in row.items()}
    chosen = make_policy(spec, seed=0).act_batch(batch)

    rng = np.random.default_rng(0)
    draws = rng.normal(s / n, 3 / np.sqrt(size * n), (10 * rows, 3))
    scores = np.where(rng.random(draws.shape) < chance, draws, s / n)
    expected = np.bincount(scores.argmax(axis=1)) / len(scores)
    np.testing.assert_allclose(np.bincount(chosen) / rows, expected, atol=0.01)


@pytest.mark.parametrize(("graph", "factor"), [("gnp", 5), ("cycle", 15)])
@pytest.mark.slow
def test_census_thompson_beats_the_paper(graph, factor):
    census, told, paper = (
        evaluate(policy, graph=graph, arms="bernoulli", runs=30).mean_regret.mean
        for policy in ("census-thompson", "dec-thompson", "dec-klucb")
    )
    assert census <= paper / factor
    assert census <= 1.5 * told


@pytest.mark.parametrize(
    "conditions",
    [
        {"graph": "gnp(n=12, p=0.3, directed=True)", "latency": 5, "message_loss": 0.5},
        {"graph": "star(n=12)", "schedule": "gossip"},
        {"graph": "cycle(n=12)", "link_failure": 0.99},
        {"graph": "gnp(n=12)", "stop_rounds": [10, None] * 6, "start_rounds": [0, 0, 0, 40] * 3},
    ],
)
def test_push_thompson_cooperates_on_any_network(conditions):
    setting = {"arms": "bernoulli", "max_cycles": 1000, "runs": 20, **conditions}
    together, alone = (evaluate(spec, **setting) for spec in ("push-thompson", "thompson"))
    assert together.difference(alone).high < 0
    assert together.mean_regret.mean < alone.mean_regret.mean / 2


def test_a_trigger_saves_most_messages():
    setting = {"graph": "cycle(n=10)", "arms": "bernoulli", "max_cycles": 2000, "runs": 20}
    always, rarely = (evaluate(f"push-thompson(trigger={each})", **setting) for each in (0, 0.1))
    assert always.messages_sent.tolist() == [20 * 2000] * 20
    assert (rarely.numbers_sent == 28 * rarely.messages_sent).all()
    assert rarely.messages_sent.max() < 20 * 2000 / 8
    assert rarely.mean_regret.mean < 1.5 * always.mean_regret.mean
