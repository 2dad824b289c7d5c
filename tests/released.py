"""The seeded calls whose answers `fixtures/released-*.npz` hold. Add cases; change none."""

import warnings
from functools import partial

import numpy as np

from mabnet_env import Policy, evaluate, mabnet_v0, make_policy

SPECS = [
    "census-thompson", "census-thompson(k=4)", "coop-ucb2", "coop-ucb2(kappa=0.5, gamma=2)",
    "dec-klucb", "dec-klucb(varsigma=1, min_bonus=0.1, known_n=True, delay=3)", "dec-thompson",
    "dec-ucb-2021", "dec-ucb1", "dec-ucb1(beta=1, known_n=True, delay=3)", "dqn",
    "epsilon-greedy", "epsilon-greedy(epsilon=0.5)", "greedy", "klucb", "klucb(min_bonus=0.1)",
    "ppo", "random", "thompson", "ucb-network", "ucb1",
]  # fmt: skip
SETTINGS = {
    "paper": {"max_cycles": 2000},
    "ties": {"graph": "twelve-agent", "arms": [0.9, 0.9, 0.1], "max_cycles": 300},
    "rough": {
        "graph": "gnp(n=6, p=0.3, connected=False)", "arms": "random(n=11)", "max_cycles": 300,
        "link_failure": 0.3, "start_rounds": [0, 7, 0, 50, 1, 400],
    },
    "cold": {
        "graph": "star(n=5)", "arms": "beta", "max_cycles": 300, "initial_pulls": False,
        "start_rounds": [4, 0, 0, 9, 0],
    },
    "directed": {"graph": "gnp(n=7, directed=True)", "max_cycles": 300, "link_failure": 0.1},
}  # fmt: skip
SPECS_OF_0_2 = [
    "dducb", "dpe2", "gosine", "pooled-thompson", "ppo-robust", "push-thompson", "relay-ucb",
    "resilient-ucb",
]  # fmt: skip
LINKS = {
    "slow": {"graph": "gnp(n=6)", "latency": (0, 3), "message_loss": 0.3, "max_cycles": 300},
    "changing": {
        "graph": "cycle(n=5)", "arms": [0.7, 0.5, 0.4], "schedule": "gossip", "faulty": 1,
        "stop_rounds": [None, 40, None, None, 200], "unlucky_start": 0.5, "max_cycles": 300,
    },
}  # fmt: skip
UNDIRECTED_ONLY = ("census-thompson", "coop-ucb2", "dec-thompson")


def with_rng(observation, rng):
    return np.argmax(observation["estimates"] + rng.random(len(observation["counts"])))


class WithOwnGenerators(Policy):
    def __init__(self, seed=None):
        super().__init__(seed)
        self.dice, self.inner = np.random.default_rng(), make_policy("dec-ucb1")
        self.chance = np.random.default_rng(seed).random()

    def act(self, observation):
        if self.rng.random() < self.chance:
            return self.dice.integers(len(observation["counts"]))
        return self.inner.act(observation)


class InBatches(Policy):
    def act_batch(self, observations):
        z = observations["estimates"]
        return (z + self.streams(len(z)).uniform(z.shape[1])).argmax(axis=1)


def benchmarked(policy, setting):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "dec-klucb has no theorem")
        result = evaluate(policy, runs=3, seed=11, **(SETTINGS | LINKS)[setting])
    return np.column_stack([result.final_regret, result.pulls, result.numbers_sent])


def shared_by_all_agents(spec):
    """The README's loop, in which one seeded policy serves every agent."""
    policy = make_policy(spec, seed=5)
    policy.n_agents = 4
    env = mabnet_v0.parallel_env(
        graph="cycle(n=4)", arms=[0.6, 0.6, 0.3], max_cycles=60, protocol=policy.protocol
    )
    observations, pulled = env.reset(seed=2)[0], []
    while env.agents:
        actions = {agent: policy.act(observations[agent]) for agent in env.agents}
        observations = env.step(actions)[0]
        pulled.append(list(actions.values()))
    return np.array(pulled, np.int8)


MIXED = ["dec-ucb1", with_rng, "thompson", InBatches, "dec-ucb1"]
CASES = {
    **{
        f"{spec} in {setting}": partial(benchmarked, spec, setting)
        for spec in SPECS
        for setting in SETTINGS
        if not (setting == "directed" and spec.startswith(UNDIRECTED_ONLY))
    },
    **{f"{spec} in a loop": partial(shared_by_all_agents, spec) for spec in SPECS},
    **{
        f"{form.__name__} in rough": partial(benchmarked, form, "rough")
        for form in (with_rng, WithOwnGenerators, InBatches)
    },
    **{
        f"{spec} in {setting}": partial(benchmarked, spec, setting)
        for spec in SPECS_OF_0_2
        for setting in ("ties", "cold", *LINKS)
    },
    **{f"dec-ucb1 in {setting}": partial(benchmarked, "dec-ucb1", setting) for setting in LINKS},
    "a list in cold": partial(benchmarked, MIXED, "cold"),
}
