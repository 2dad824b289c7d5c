"""The paper's policies and their baselines, against an independent plain implementation.

Its regrets are after 10,000 rounds, from 100 runs.
"""

import pytest

from mabnet_env import evaluate, make_policy
from tests.helpers import near

ON_RANDOM_GRAPHS = [  # Policy, directed, arms, mean regret, its standard error, worst agent.
    ("ucb1", False, "truncnorm", 229.8, 0.13, 240.6),
    ("klucb", False, "truncnorm", 71.4, 0.09, 78.4),
    ("dec-ucb-2021", False, "truncnorm", 167.0, 0.11, 167.3),
    ("dec-ucb1(beta=1)", False, "truncnorm", 129.2, 1.43, 130.2),
    ("dec-ucb1(beta=0.1)", False, "truncnorm", 42.2, 0.27, 43.2),
    ("dec-ucb1(beta=0.01)", False, "truncnorm", 36.1, 0.23, 37.0),
    ("dec-klucb(varsigma=1)", False, "truncnorm", 30.3, 0.21, 31.2),
    ("dec-klucb(varsigma=0.1)", False, "truncnorm", 17.6, 0.12, 18.4),
    ("dec-klucb(varsigma=0.01)", False, "truncnorm", 16.2, 0.12, 17.0),
    ("dec-ucb1(beta=1)", True, "truncnorm", 493.5, 0.15, 493.8),
    ("dec-ucb1(beta=0.1)", True, "truncnorm", 213.5, 0.13, 213.8),
    ("dec-ucb1(beta=0.01)", True, "truncnorm", 186.7, 0.12, 186.9),
    ("ucb1", False, "beta", 229.3, 0.47, 267.8),
    ("klucb", False, "beta", 71.3, 0.28, 99.0),
    ("dec-ucb-2021", False, "beta", 167.3, 0.41, 167.9),
    ("dec-ucb1(beta=1)", False, "beta", 130.3, 1.55, 131.3),
    ("dec-ucb1(beta=0.1)", False, "beta", 42.6, 0.33, 43.7),
    ("dec-ucb1(beta=0.01)", False, "beta", 36.9, 0.35, 37.8),
    ("dec-klucb(varsigma=1)", False, "beta", 30.7, 0.25, 31.6),
    ("dec-klucb(varsigma=0.1)", False, "beta", 17.9, 0.19, 18.8),
    ("dec-klucb(varsigma=0.01)", False, "beta", 16.9, 0.18, 17.7),
    ("dec-ucb1(beta=1)", True, "beta", 492.6, 0.54, 493.2),
    ("dec-ucb1(beta=0.1)", True, "beta", 213.7, 0.49, 214.3),
    ("dec-ucb1(beta=0.01)", True, "beta", 188.1, 0.40, 188.7),
]


IN_GROUPS = {  # Mean regret and its standard error, for the paper's groups 1 to 4.
    "dec-ucb1": [(87.7, 0.19), (84.9, 0.19), (158.4, 0.2), (155.6, 0.2)],
    "dec-klucb": [(36.8, 0.11), (34.1, 0.11), (69.5, 0.16), (66.6, 0.16)],
    "dec-klucb(min_bonus=0.1)": [(17.3, 0.05), (14.9, 0.05), (33.6, 0.08), (30.8, 0.07)],
}


@pytest.mark.parametrize(("policy", "directed", "arms", "mean", "error", "worst"), ON_RANDOM_GRAPHS)
@pytest.mark.slow
def test_on_random_graphs(policy, directed, arms, mean, error, worst):
    regret = evaluate(policy, graph=f"gnp(directed={directed})", arms=arms, runs=50).final_regret
    assert regret.mean() == near(mean, error, regret.mean(axis=1))
    assert regret.max(axis=1).mean() == near(worst, error, regret.max(axis=1))


@pytest.mark.parametrize("spec", IN_GROUPS)
def test_on_the_twelve_agent_graph(spec):
    wide, narrow = make_policy(spec), make_policy(spec)
    setattr(wide, "beta" if spec == "dec-ucb1" else "varsigma", 1.0)
    result = evaluate(([wide] * 3 + [narrow] * 3) * 2, graph="twelve-agent", runs=100)
    for group, (mean, error) in enumerate(IN_GROUPS[spec]):
        per_run = result.final_regret[:, 3 * group : 3 * group + 3].mean(axis=1)
        assert per_run.mean() == near(mean, error, per_run)
