"""trust-thompson against a plain loop of its rule, and among liars."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from mabnet_env import MabnetError, evaluate, mabnet_v0, make_policy
from policies.trust_thompson import Samples, _beta_evidence, _normal_evidence
from tests.helpers import random_graph, real_links
from tests.policies.playing import arms_with, rounds

REVIEWS = {*range(16), *range(16, 32, 2), *range(32, 64, 4), *range(64, 128, 8)}


def log_beta(s, f):
    return math.lgamma(1 + s) + math.lgamma(1 + f) - math.lgamma(2 + s + f)


def log_normal(x, variance):
    return -(x**2) / (2 * variance) - math.log(variance) / 2


def evidence(n, mean, their_n, their_mean, sd):
    """One arm's evidence."""
    if n == 0 or their_n == 0:
        return 0
    if sd:
        noise = sd**2 / n + sd**2 / their_n
        return log_normal(mean - their_mean, noise) - log_normal(mean - their_mean, noise + sd**2)
    s, f = n * mean, n * (1 - mean)
    their_s, their_f = their_n * their_mean, their_n * (1 - their_mean)
    return log_beta(s + their_s, f + their_f) - log_beta(s, f) - log_beta(their_s, their_f)


def borrowed(counts, means, messages, sd, threshold, cap, allowance):
    """The counts and sums that one agent borrows, and how many neighbours it leaves out."""
    arms = range(len(counts))
    n = [0] * len(counts)
    s = [0] * len(counts)
    n_doubted = 0
    for message in messages:
        their_counts, their_means = message[: len(counts)], message[len(counts) :]
        total = sum(
            evidence(counts[k], means[k], their_counts[k], their_means[k], sd) for k in arms
        )
        if total < threshold:
            n_doubted += 1
            continue
        for k in arms:
            taken = min(their_counts[k], cap * counts[k])
            n[k] += taken
            s[k] += taken * their_means[k]
    for k in arms:
        room = max(counts) + allowance - counts[k]
        if n[k] > room:
            s[k] *= room / n[k]
            n[k] = room
    return n, s, n_doubted


@pytest.mark.parametrize("sd", [None, 3])
@pytest.mark.parametrize("seed", range(6))
def test_every_round_agrees(seed, sd):
    graph = random_graph(seed, directed=seed >= 4, connected=True)
    setting = real_links(seed, graph) if seed else {}
    setting |= {"arms": arms_with(sd, "random(n=3)", n=3), "initial_pulls": seed != 3}
    setting |= {"max_cycles": 90, "faulty": [0], "fault": "forge" if seed % 2 else "promote"}
    starts = setting.get("start_rounds") or [0] * len(graph)
    stops = setting.get("stop_rounds") or [math.inf] * len(graph)
    threshold, cap, allowance = (-1, 1.5, 5) if seed % 3 else (-2, 3, 100)
    spec = f"trust-thompson(threshold={threshold}, cap={cap}, allowance={allowance})"

    last_heard = [{} for _ in graph]
    expected = [([0, 0, 0], [0, 0, 0]) for _ in graph]
    n_doubted = 0
    for t, before, _, _, after in rounds(spec, graph, seed, **setting):
        for i in range(1, len(graph)):
            if not starts[i] <= t < stops[i] - 1:
                continue
            seen = after[i]
            for slot in np.flatnonzero(seen["neighbor_mask"]):
                last_heard[i][slot] = seen["messages"][slot].tolist()
            if t + 1 in REVIEWS:
                own = seen["counts"].tolist(), seen["sample_means"].tolist()
                n, s, doubts = borrowed(*own, last_heard[i].values(), sd, threshold, cap, allowance)
                expected[i] = n, s
                n_doubted += doubts
            np.testing.assert_allclose(seen["borrowed_counts"], expected[i][0], rtol=1e-5)
            np.testing.assert_allclose(seen["borrowed_sums"], expected[i][1], rtol=1e-5, atol=1e-4)
        if not seed:  # On perfect links, each message is its sender's samples before the pull.
            sender = before[max(graph[0])]
            message = after[0]["messages"][graph.degree[0] - 1]
            assert message.tolist() == [*sender["counts"], *sender["sample_means"]]
    assert n_doubted > 0 or seed


def test_the_evidence_is_a_log_bayes_factor():
    """Each likelihood is integrated over its prior, which is flat for the agent's own mean."""
    mine = Samples(np.array(5.0), np.array(0.2))
    claimed = Samples(np.array(10.0), np.array(0.7))

    def over_uniform(*counts):
        def likelihood(p):
            return math.prod(stats.binom.pmf(wins, n, p) for wins, n in counts)

        return integrate.quad(likelihood, 0, 1)[0]

    factor = over_uniform((1, 5), (7, 10)) / (over_uniform((1, 5)) * over_uniform((7, 10)))
    assert _beta_evidence(mine, claimed) == pytest.approx(math.log(factor))

    sd = 0.4
    grid = np.linspace(-4, 4, 801)
    my_likelihood = stats.norm.pdf(0.2, grid, sd / math.sqrt(5))
    their_likelihood = stats.norm.pdf(0.7, grid, sd / math.sqrt(10))
    offsets = stats.norm.pdf(grid[:, None], grid, sd) * (grid[1] - grid[0])
    factor = (my_likelihood @ their_likelihood) / (my_likelihood @ offsets @ their_likelihood)
    assert _normal_evidence(mine, claimed, sd) == pytest.approx(math.log(factor))


@pytest.mark.parametrize("sd", [None, 0.5])
def test_it_picks_as_the_posterior_of_own_and_borrowed_samples_says(sd):
    rows = 20_000
    row = {"counts": [2, 4, 1], "sample_means": [0.5, 0.75, 0]}
    row |= {"borrowed_counts": [6, 0, 2.5], "borrowed_sums": [4, 0, 2]}
    row |= {"reward_sd": [sd]} if sd else {}
    batch = {key: np.tile(np.float32(values), (rows, 1)) for key, values in row.items()}
    chosen = make_policy("trust-thompson", seed=0).act_batch(batch)

    n = np.array([8, 4, 3.5])
    s = np.array([5, 3, 2])
    rng = np.random.default_rng(0)
    shape = (10 * rows, 3)
    draws = rng.normal(s / n, sd / np.sqrt(n), shape) if sd else rng.beta(1 + s, 1 + n - s, shape)
    scores = np.where(rng.random(shape) < 0.3, draws, s / n if sd else (1 + s) / (2 + n))
    expected = np.bincount(scores.argmax(axis=1)) / len(scores)
    np.testing.assert_allclose(np.bincount(chosen) / rows, expected, atol=0.015)


@pytest.mark.parametrize("count", [-5, 0.5])
def test_a_count_below_one_lends_nothing(count):
    def lie(message, t, means, rng):
        return {"n": np.full(5, count), "xbar": np.full(5, 1e9)}

    protocol = make_policy("trust-thompson").protocol
    env = mabnet_v0.parallel_env(graph="path(n=2)", protocol=protocol, faulty=[0], fault=lie)
    env.reset(seed=0)
    seen = env.step({"agent_0": 0, "agent_1": 0})[0]["agent_1"]
    assert not seen["borrowed_counts"].any()
    assert not seen["borrowed_sums"].any()


@pytest.mark.parametrize("argument", ["threshold=1", "cap=-1", "allowance=-1", "chance=2"])
def test_a_bad_argument_is_named(argument):
    with pytest.raises(MabnetError, match=argument.partition("=")[0]):
        make_policy(f"trust-thompson({argument})")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("faults", "share"),
    [
        ({"faulty": 3, "fault": "promote"}, 0.5),
        ({"faulty": 3, "fault": "forge(claim='swap')", "message_loss": 0.5, "latency": 3}, 0.5),
        ({"faulty": 7, "fault": "forge"}, 0.5),
        ({"faulty": 7, "fault": "forge(claim='swap')"}, 1),
    ],
)
def test_among_liars_it_has_at_most_a_share_of_the_regret_of_going_alone(faults, share):
    setting = {"graph": "gnp(n=12, p=0.7)", "arms": "random(n=5, low=0.2, high=0.8)", **faults}
    together, alone = (
        evaluate(spec, max_cycles=2000, runs=60, **setting).mean_regret.mean
        for spec in ("trust-thompson", "thompson")
    )
    assert together <= share * alone
