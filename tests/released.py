"""The seeded calls whose answers `fixtures/released-*.npz` hold. Add cases; change none."""

import random
import warnings
from functools import partial

import gymnasium
import numpy as np

from mabnet_env import Policy, compiled, evaluate, mabnet_v0, make_policy, stress, watch

SPECS = [
    "census-thompson",
    "census-thompson(k=4)",
    "coop-ucb2",
    "coop-ucb2(kappa=0.5, gamma=2)",
    "dec-klucb",
    "dec-klucb(varsigma=1, min_bonus=0.1, known_n=True, delay=3)",
    "dec-thompson",
    "dec-ucb-2021",
    "dec-ucb1",
    "dec-ucb1(beta=1, known_n=True, delay=3)",
    "dqn",
    "epsilon-greedy",
    "epsilon-greedy(epsilon=0.5)",
    "greedy",
    "klucb",
    "klucb(min_bonus=0.1)",
    "ppo",
    "random",
    "thompson",
    "ucb-network",
    "ucb1",
]
SETTINGS = {
    "paper": {"max_cycles": 2000},
    "ties": {"graph": "twelve-agent", "arms": [0.9, 0.9, 0.1], "max_cycles": 300},
    "rough": {
        "graph": "gnp(n=6, p=0.3, connected=False)",
        "arms": "random(n=11)",
        "max_cycles": 300,
        "link_failure": 0.3,
        "start_rounds": [0, 7, 0, 50, 1, 400],
    },
    "cold": {
        "graph": "star(n=5)",
        "arms": "beta",
        "max_cycles": 300,
        "initial_pulls": False,
        "start_rounds": [4, 0, 0, 9, 0],
    },
    "directed": {"graph": "gnp(n=7, directed=True)", "max_cycles": 300, "link_failure": 0.1},
}
SPECS_OF_0_2 = [
    "dducb",
    "dpe2",
    "gosine",
    "pooled-thompson",
    "ppo-robust",
    "push-thompson",
    "relay-ucb",
    "resilient-ucb",
]
LINKS = {
    "slow": {"graph": "gnp(n=6)", "latency": (0, 3), "message_loss": 0.3, "max_cycles": 300},
    "changing": {
        "graph": "cycle(n=5)",
        "arms": [0.7, 0.5, 0.4],
        "schedule": "gossip",
        "faulty": 1,
        "stop_rounds": [None, 40, None, None, 200],
        "unlucky_start": 0.5,
        "max_cycles": 300,
    },
}
UNDIRECTED_ONLY = ("census-thompson", "coop-ucb2", "dec-thompson")
UNDIRECTED_ONLY_OF_0_2 = ("dducb", "dpe2")
ARGUMENTS_OF_0_2 = [
    "dducb(eta=1, epsilon=0.2, variance=0.1)",
    "gosine(alpha=1)",
    "push-thompson(chance=0.6, k=4, trigger=0.2)",
    "relay-ucb(hops=1, sigma=0.3, xi=2)",
    "resilient-ucb(f=2, kappa=1.1)",
]
SPECS_OF_0_2_1 = ["push-klucb", "target-ucb", "trust-thompson"]
SETTINGS_OF_0_2_1 = {
    "gaussian": {
        "graph": "gnp(n=6)",
        "arms": "random(n=4, low=-3, high=1, sd=2)",
        "max_cycles": 200,
        "unlucky_start": 0.3,
    },
    "forged": {"graph": "gnp(n=6)", "max_cycles": 200, "faulty": 2, "fault": "forge(claim='swap')"},
}
ON_GAUSSIAN_ARMS = ["dec-ucb1", "dec-klucb", "dec-thompson", "dpe2", "relay-ucb", *SPECS_OF_0_2_1]


def with_noise(message, t, means, rng):
    return {"estimates": means + rng.normal(size=message["estimates"].shape)}


ENVIRONMENTS = {
    "small-world": {"graph": "small-world(n=8)", "arms": "beta(concentration=3)"},
    "scale-free": {"graph": "scale-free(n=8)", "arms": "truncnorm(sd=0.05)", "protocol": "totals"},
    "geometric": {"graph": "geometric(n=8)", "arms": "random(low=0.2)", "protocol": "census"},
    "promoters": {"graph": "grid(rows=2, cols=3)", "faulty": 2, "fault": "promote"},
    "timetable": {"graph": "path(n=3)", "schedule": [[(0, 1)], [], [(1, 2)]], "latency": 1},
    "samples": {"graph": "barbell(clique=3)", "protocol": "samples", "message_loss": 0.5},
    "push-sum": {"graph": "cycle(n=4, directed=True)", "protocol": "push-sum", "latency": (0, 2)},
    "gaussian": {"graph": "path(n=4)", "arms": "gaussian(sd=3)", "faulty": 1},
    "forgers": {"graph": "path(n=4)", "faulty": 2, "fault": "forge", "protocol": "totals"},
    "attacked": {"graph": "path(n=4)", "faulty": 2, "fault": with_noise},
}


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


class WithOlderGenerators:
    def __init__(self):
        self.legacy = np.random.RandomState(1)
        self.standard = random.Random(2)

    def act(self, observation):
        return (self.legacy.randint(9) + self.standard.randrange(9)) % len(observation["counts"])


class WithSeededParts:
    """Its nested generator and policy follow the seed that each agent is built with."""

    def __init__(self, seed):
        self.parts = {"dice": np.random.default_rng(seed), "inner": make_policy("thompson", seed)}

    def act(self, observation):
        if self.parts["dice"].random() < 0.3:
            return 0
        return self.parts["inner"].act(observation)


@compiled
def with_memory(observation, rng, memory):
    memory["wins"] += observation["last_arm"] * observation["last_reward"]
    return np.argmax(rng.beta(1 + memory["wins"], 1 + observation["counts"]))


with_memory.memory = {"wins": np.zeros}


def benchmarked(policy, setting):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "dec-klucb has no theorem")
        result = evaluate(
            policy, runs=3, seed=11, **(SETTINGS | LINKS | SETTINGS_OF_0_2_1)[setting]
        )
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


def stepped(name, observation="flat"):
    """All that the environment shows and pays in two episodes, with arms taken in turn."""
    env = mabnet_v0.parallel_env(max_cycles=6, observation=observation, **ENVIRONMENTS[name])
    numbers = []
    for seed in (3, None):
        env.reset(seed=seed)
        for t in range(6):
            actions = {agent: (t + k) % 5 for k, agent in enumerate(env.agents)}
            observations, rewards, *_ = env.step(actions)
            numbers += rewards.values()
        numbers += [value for seen in observations.values() for value in seen.ravel()]
    return np.array(numbers, np.float32)


def among_teammates():
    env = gymnasium.make("mabnet/SingleAgent-v0", graph="gnp(n=5)", teammates="dec-thompson")
    env.reset(seed=4)
    return np.array([env.step(t % 5)[0]["mixed_counts"] for t in range(30)])


def watched():
    return watch("push-thompson", graph="gnp(n=5)", max_cycles=50, seed=6, run=2).final_regret


def stressed():
    finds = stress("greedy", trials=4, max_cycles=40, seed=7, progress=False)
    return np.array([result.run_regret[:5] for result in finds.values()])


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
    "a list in cold": partial(benchmarked, MIXED, "cold"),
    **{
        f"{spec} in {setting}": partial(benchmarked, spec, setting)
        for spec in SPECS_OF_0_2
        for setting in ("paper", "rough", "directed")
        if not (setting == "directed" and spec in UNDIRECTED_ONLY_OF_0_2)
    },
    **{f"{spec} for all agents": partial(shared_by_all_agents, spec) for spec in SPECS_OF_0_2},
    **{
        f"{spec} in {setting}": partial(benchmarked, spec, setting)
        for spec in [*SPECS, *ARGUMENTS_OF_0_2]
        for setting in LINKS
    },
    **{
        f"{form.__name__} in rough": partial(benchmarked, form, "rough")
        for form in (WithOlderGenerators, WithSeededParts, with_memory)
    },
    **{f"the environment {name}": partial(stepped, name) for name in ENVIRONMENTS},
    "features of consensus": partial(stepped, "promoters", "features"),
    "features of push-sum": partial(stepped, "push-sum", "features"),
    "one agent among teammates": among_teammates,
    "watch": watched,
    "stress": stressed,
    **{
        f"{spec} in {setting}": partial(benchmarked, spec, setting)
        for spec in SPECS_OF_0_2_1
        for setting in ("ties", "cold", "directed", *LINKS)
    },
    **{f"{spec} in gaussian": partial(benchmarked, spec, "gaussian") for spec in ON_GAUSSIAN_ARMS},
    **{
        f"{spec} in forged": partial(benchmarked, spec, "forged")
        for spec in ("dec-ucb1", "trust-thompson")
    },
}
