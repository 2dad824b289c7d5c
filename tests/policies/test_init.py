"""What holds for all built-in policies."""

import numpy as np
import pytest
from scipy import stats

from mabnet_env import MabnetError, evaluate, mabnet_v0, make_policy
from tests import transcription as plain
from tests.built_in import BUILT_IN, FOR_GAUSSIAN_ARMS
from tests.helpers import heard_in, near, random_graph, rough_conditions, stacked


# dpe2 begins with arm 0, by its rule.
@pytest.mark.parametrize("spec", [s for s in BUILT_IN if "thompson" not in s and s != "dpe2"])
def test_ties_are_broken_uniformly(spec):
    arguments = {"graph": "empty(n=100)", "arms": [1, 1, 1], "max_cycles": 1, "runs": 30}
    arguments["shuffle_arms"] = False
    assert stats.chisquare(evaluate(spec, **arguments).pulls.sum(axis=0)).pvalue > 1e-4


TABLES = {  # Each key of the observation, and its name in the plain loops.
    "estimates": "z",
    "max_counts": "m",
    "mixed_counts": "mixed_n",
    "mixed_sums": "mixed_s",
    "pooled_counts": "pooled_n",
    "pooled_sums": "pooled_s",
}


CASES = [  # The spec, its index, that index's parameters, and D if it has the lag rule.
    ("dec-ucb1", plain.dec_ucb1, {}, 0),
    ("dec-ucb1(beta=1, delay=3)", plain.dec_ucb1, {"beta": 1}, 3),
    ("dec-ucb1(known_n=True)", plain.dec_ucb1, {}, 0),
    ("dec-ucb-2021", plain.dec_ucb_2021, {}, 0),
    ("dec-klucb", plain.dec_klucb, {}, 0),
    ("dec-klucb(varsigma=1, delay=7, known_n=True)", plain.dec_klucb, {"varsigma": 1}, 7),
    ("dec-klucb(min_bonus=0.1)", plain.dec_klucb, {"min_bonus": 0.1}, 0),
    ("ucb1", plain.ucb1, {}, None),
    ("klucb", plain.klucb, {}, None),
    ("greedy", plain.greedy, {}, None),
    ("ucb-network", plain.ucb_network, {}, None),
    ("coop-ucb2", plain.coop_ucb2, {}, None),
    ("coop-ucb2(kappa=0.9, gamma=2, eta=2)", plain.coop_ucb2, {"gamma": 2, "eta": 2}, None),
    ("coop-ucb2(sigma=0.1)", plain.coop_ucb2, {"sigma": 0.1}, None),
    ("dec-thompson", None, {}, None),
    ("census-thompson", None, {}, None),
]


@pytest.mark.filterwarnings("ignore:dec-klucb has no theorem")
@pytest.mark.parametrize(
    ("seed", "sd"), [*((seed, None) for seed in range(6)), (1, 3), (3, 0.01), (4, 3)]
)
@pytest.mark.parametrize(("spec", "index", "parameters", "delay"), CASES, ids=[c[0] for c in CASES])
def test_every_round_agrees(spec, index, parameters, delay, seed, sd):
    """The plain loops are fed the same rewards and actions as the engine and the policy."""
    policy = make_policy(spec, seed)
    protocol = "consensus" if policy.protocol == "none" else policy.protocol
    directed = seed >= 4 and protocol in ("consensus", "samples")
    graph = random_graph(seed + 10, directed)
    size = len(graph)
    conditions = rough_conditions(seed, size)
    policy.n_agents = size
    arms = [0.9, 0.5, 0.1] if seed % 2 else "beta(means=[0.6, 0.5, 0.3])"
    if sd:
        arms = f"gaussian(means=[{sd}, 0, {-sd}], sd={sd})"
    env = mabnet_v0.parallel_env(
        graph=graph, arms=arms, max_cycles=80, protocol=protocol, **conditions
    )
    step = 0.9 / max(1, max(dict(graph.degree).values())) if "kappa" in spec else None
    net = plain.Network(size, 3, directed, step, sd)
    starts = conditions["start_rounds"] or [0] * size
    observations, _ = env.reset(seed=seed)
    while env.agents:
        for i in net.agents:
            if starts[i] == net.t and conditions["initial_pulls"]:
                net.wake(i, observations[f"agent_{i}"]["sample_means"].tolist())
        counts = [[net.n(i, k) for k in net.arms] for i in net.agents]
        np.testing.assert_array_equal(stacked(observations, "counts"), counts)
        for key in TABLES.keys() & observations["agent_0"].keys():
            expected = getattr(net, TABLES[key])
            found = stacked(observations, key)
            np.testing.assert_allclose(found, expected, rtol=1e-6, atol=6e-7 * net.sigma)
        actions = {agent: policy.act(observations[agent]) for agent in env.agents}
        awake = [i for i in net.agents if starts[i] <= net.t]
        if index is not None:
            for i in awake:
                degree = 1 + (graph.in_degree(i) if directed else graph.degree(i))
                count = size if "known_n" in spec else degree
                if directed:
                    count = 2
                allowed = net.allowed(i, index(net, i, degree, count, **parameters), delay)
                assert actions[f"agent_{i}"] in allowed
        observations, rewards, *_ = env.step(actions)
        heard = heard_in(observations, graph)
        if not conditions["link_failure"]:
            links = (graph.reverse() if directed else graph).subgraph(awake)
            assert heard == [sorted(links[i]) if i in links else [] for i in graph]
        net.play({i: (actions[f"agent_{i}"], rewards[f"agent_{i}"]) for i in awake}, heard)
    assert net.t == 80


MANY_ARMS = {"arms": [0.9, *np.linspace(0.7, 0.16, 19)], "shuffle_arms": False, "max_cycles": 2197}


@pytest.mark.parametrize(
    ("spec", "graph", "mean", "error"),
    [
        ("dducb", "cycle(n=20)", 12.33, 0.17),
        ("dpe2", "cycle(n=20)", 22.25, 1.08),
        ("gosine", "cycle(n=10)", 214.6, 10.1),
        ("gosine", "complete(n=10)", 151.9, 6.2),
        ("dec-thompson", "cycle(n=20)", 3.07, 0.10),
        ("dec-thompson", "complete(n=20)", 2.94, 0.10),
    ],
)
def test_reference_regrets(spec, graph, mean, error):
    setting = MANY_ARMS if spec == "gosine" else {"arms": "bernoulli", "max_cycles": 2000}
    result = evaluate(spec, graph=graph, initial_pulls=spec == "dducb", runs=60, **setting)
    assert result.mean_regret.mean == near(mean, error, result.final_regret.mean(axis=1), 0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "mean", "error"),
    [
        ("dec-klucb", 125.4, 0.41),
        ("dec-ucb1", 184.0, 0.35),
        ("dec-thompson", 9.2, 0.15),
        ("ucb1", 226.5, 0.28),
        ("thompson", 103.0, 0.62),
    ],
)
def test_reference_regrets_on_gaussian_arms(spec, mean, error):
    arms = "gaussian(means=[1, 0.8, 0.8, 0.8, 0.8], sd=1)"
    result = evaluate(spec, graph="cycle(n=20)", arms=arms, max_cycles=2000, runs=200)
    assert result.mean_regret.mean == near(mean, error, result.run_regret)


@pytest.mark.slow
@pytest.mark.parametrize(
    "conditions",
    [
        {"unlucky_start": 0.5, "faulty": 1, "fault": "flip"},
        {"latency": (0, 2), "message_loss": 0.3, "faulty": 1, "fault": "promote"},
    ],
    ids=["perfect links", "rough links"],
)
@pytest.mark.parametrize("spec", FOR_GAUSSIAN_ARMS)
def test_shifting_and_scaling_the_arms_scales_the_regret(spec, conditions):
    def regrets(shift, scale):
        means = [shift + scale * mean for mean in (1, 0.5, 0, -0.5)]
        arms = f"gaussian(means={means}, sd={scale})"
        result = evaluate(
            spec, graph="cycle(n=6)", arms=arms, max_cycles=150, runs=30, **conditions
        )
        return result.run_regret / scale

    usual = regrets(0, 1)
    # A power of 2 changes no rounding, so not one choice may differ.
    assert regrets(0, 2.0**-30) == pytest.approx(usual)
    assert regrets(0, 2.0**30) == pytest.approx(usual)
    for shift, scale in [(-100, 0.1), (5e6, 3e4)]:
        differences = regrets(shift, scale) - usual
        assert abs(differences.mean()) <= 4 * stats.sem(differences) + 1e-6


@pytest.mark.parametrize("spec", ["dducb", "dpe2", "gosine", "relay-ucb", "resilient-ucb"])
def test_a_loop_on_another_protocol_is_told_the_way_out(spec):
    observation = mabnet_v0.parallel_env().reset(seed=0)[0]["agent_0"]
    with pytest.raises(MabnetError, match=r"pass protocol=policy\.protocol"):
        make_policy(spec).act(observation)
