"""Bandit policies in ordinary Python, written with no thought for numba."""

import math
from collections import deque

import numpy as np
from scipy import stats

from mabnet_env import Policy


def last_pull(observation):
    return int(observation["last_arm"].argmax()), float(observation["last_reward"][0])


def heard_estimates(observation):
    n_arms = len(observation["counts"])
    return observation["messages"][observation["neighbor_mask"] > 0][:, :n_arms]


class CountsItself:
    def __init__(self, n_arms):
        self.t = 0
        self.n = np.zeros(n_arms)
        self.sums = np.zeros(n_arms)

    def act(self, observation):
        arm, reward = last_pull(observation)
        self.t += 1
        self.n[arm] += 1
        self.sums[arm] += reward
        with np.errstate(divide="ignore", invalid="ignore"):
            index = self.sums / self.n + np.sqrt(2 * np.log(self.t) / self.n)
        index[self.n == 0] = np.inf
        return int(np.argmax(index))


class DiscountedUCB:
    def __init__(self, n_arms, gamma=0.9):
        self.gamma = gamma
        self.n = np.ones(n_arms)
        self.sums = np.ones(n_arms)

    def act(self, observation):
        n = self.n
        n *= self.gamma
        self.sums *= self.gamma
        n += observation["last_arm"]
        self.sums += observation["last_arm"] * observation["last_reward"]
        return np.argmax(self.sums / n + np.sqrt(np.log(1 + n.sum()) / n))


class Exp3(Policy):
    def __init__(self, n_arms, gamma=0.2):
        self.gamma = gamma
        self.weights = np.ones(n_arms)
        self.chances = np.full(n_arms, 1 / n_arms)

    def act(self, observation):
        arm, reward = last_pull(observation)
        k = len(self.weights)
        self.weights[arm] *= math.exp(self.gamma * reward / (self.chances[arm] * k))
        self.weights = self.weights / self.weights.max()
        self.chances = (1 - self.gamma) * self.weights / self.weights.sum() + self.gamma / k
        return self.rng.choice(k, p=self.chances)


class GradientBandit(Policy):
    def __init__(self, n_arms, step=0.5):
        self.step = step
        self.preferences = np.zeros(n_arms)
        self.baseline = 0
        self.t = 0

    @property
    def chances(self):
        weights = np.exp(self.preferences - self.preferences.max())
        return weights / weights.sum()

    def act(self, observation):
        _, reward = last_pull(observation)
        self.t += 1
        self.baseline += (reward - self.baseline) / self.t
        direction = observation["last_arm"] - self.chances
        self.preferences += self.step * (reward - self.baseline) * direction
        return self.rng.choice(len(direction), p=self.chances)


class InLists(Policy):
    def __init__(self, n_arms, epsilon=0.2):
        self.epsilon = epsilon
        self.counts = [0] * n_arms
        self.values = [0] * n_arms

    def update(self, arm, reward):
        self.counts[arm] += 1
        self.values[arm] += (reward - self.values[arm]) / self.counts[arm]

    def act(self, observation):
        self.update(*last_pull(observation))
        if self.rng.random() < self.epsilon:
            return self.rng.integers(len(self.values))
        return self.values.index(max(self.values))


class WinStayLoseShift:
    def __init__(self):
        self.arm = 0

    def act(self, observation):
        if observation["last_reward"][0] < 0.5:
            self.arm = (self.arm + 1) % len(observation["counts"])
        return self.arm


class ExploreThenCommit:
    knows = ("horizon",)

    def __init__(self):
        self.t = 0
        self.committed = False
        self.choice = -1

    def act(self, observation):
        self.t += 1
        if not self.committed and self.t > self.horizon ** (2 / 3):
            self.committed = True
            self.choice = np.argmax(observation["estimates"])
        return self.choice if self.committed else self.t % len(observation["counts"])


class Elimination:
    def __init__(self, n_arms):
        self.active = np.ones(n_arms, dtype=bool)

    def act(self, observation):
        means, counts = observation["sample_means"], observation["counts"]
        radius = np.sqrt(0.3 / counts)
        self.active &= means + radius >= (means - radius)[self.active].max()
        return min(np.flatnonzero(self.active), key=lambda arm: counts[arm])


class SlidingWindow:
    def __init__(self, n_arms, window=12):
        self.pulls = np.zeros((window, n_arms))
        self.rewards = np.zeros((window, n_arms))

    def act(self, observation):
        self.pulls = np.roll(self.pulls, 1, axis=0)
        self.rewards = np.roll(self.rewards, 1, axis=0)
        self.pulls[0] = observation["last_arm"]
        self.rewards[0] = observation["last_arm"] * observation["last_reward"]
        n = self.pulls.sum(axis=0) + 0.1
        return np.argmax(self.rewards.sum(axis=0) / n + np.sqrt(0.3 / n))


class Momentum:
    def __init__(self, n_arms):
        self.before = np.zeros(n_arms)
        self.now = np.zeros(n_arms)

    def act(self, observation):
        oldest = self.before
        self.before, self.now = self.now, observation["estimates"].astype(float)
        return np.argmax(self.now + (self.before - oldest) / 3 + 0.7 / observation["counts"])


def record(table, arm, reward):
    table[arm, 0 if reward else 1] += 1


class ThompsonWithAHelper:
    def __init__(self, n_arms, seed=None):
        self.rng = np.random.default_rng(seed)
        self.table = np.ones((n_arms, 2))

    def act(self, observation):
        record(self.table, *last_pull(observation))
        return int(np.argmax([self.rng.beta(wins, losses) for wins, losses in self.table]))


class ShuffledRounds:
    def __init__(self, n_arms, seed=None):
        self.rng = np.random.default_rng(seed)
        self.order = self.rng.permutation(n_arms)
        self.place = 0

    def act(self, observation):
        if self.place == len(self.order):
            self.rng.shuffle(self.order)
            self.place = 0
        self.place += 1
        return self.order[self.place - 1]


class Capped:
    def __init__(self):
        self.cap = math.nan

    def act(self, observation):
        index = observation["estimates"] + 1 / np.sqrt(observation["counts"])
        return np.argmax(index if math.isnan(self.cap) else np.minimum(index, self.cap))


def satisficer(observation, level=0.6):
    for arm, mean in enumerate(observation["sample_means"]):
        if mean > level:
            return arm
    return int(observation["round"][0]) % len(observation["counts"])


def median_of_neighbors(observation):
    everyone = np.vstack([heard_estimates(observation), observation["estimates"]])
    return np.argmax(np.median(everyone, axis=0) + 1 / observation["counts"])


def trimmed_mean(observation):
    own = observation["estimates"]
    values = np.sort(np.concatenate([heard_estimates(observation), own[None, :]]), axis=0)
    if len(values) > 2:
        values = values[1:-1]
    return np.argmax(values.mean(axis=0) + 1 / observation["counts"])


def cautious(observation):
    rows = [observation["sample_means"]] + [row for row in heard_estimates(observation)]  # noqa: C416
    table = np.array(rows)
    spread = table.max(axis=0) - table.min(axis=0)
    return np.argmax(table.min(axis=0) + spread * table.std(axis=0) + 1 / observation["counts"])


def majority_vote(observation, rng):
    votes = [int(np.argmax(row)) for row in heard_estimates(observation)]
    if not votes or rng.random() < 0.3:
        return rng.integers(len(observation["counts"]))
    return np.bincount(votes).argmax()


def ucb_with_a_key(observation):
    t = int(observation["round"][0]) + 2
    counts = observation["counts"].astype(int)
    means = observation["sample_means"].astype(float)
    return max(range(len(counts)), key=lambda a: means[a] + math.sqrt(math.log(t) / counts[a]))


def boltzmann_gumbel(observation, rng):
    noise = rng.gumbel(size=len(observation["counts"]))
    return np.argmax(observation["estimates"] + 0.5 * noise / np.sqrt(observation["counts"]))


def scores_in_a_list(observation):
    counts, means = observation["counts"], observation["sample_means"]
    scores = [0] * len(counts)
    for arm in range(len(counts)):
        scores[arm] = float(means[arm]) + 1 / float(counts[arm])
    return np.argmax(scores)


def forced_exploration(observation):
    counts = observation["counts"]
    least = math.sqrt(sum(int(count) for count in counts)) / 2
    if any(count < least for count in counts):
        return next(arm for arm in range(len(counts)) if counts[arm] < least)
    return np.argmax(observation["sample_means"])


def one_of_the_top_two(observation, rng):
    index = observation["estimates"] + 1 / observation["counts"]
    ranking = sorted(range(len(index)), key=lambda arm: index[arm], reverse=True)
    return rng.choice(ranking[:2])


def perturbed_history(observation, rng):
    counts = observation["counts"].astype(int)
    wins = np.round(observation["sample_means"] * counts)
    return np.argmax((wins + rng.binomial(counts, 0.5)) / (2 * counts))


def bayesian_bootstrap(observation, rng):
    wins = observation["sample_means"] * observation["counts"]
    losses = observation["counts"] - wins
    draws = [rng.dirichlet([1 + w, 1 + l])[0] for w, l in zip(wins, losses)]  # noqa: B905, E741
    return draws.index(max(draws))


def guarded_division(observation):
    lead = observation["max_counts"] - observation["counts"]
    bonus = np.divide(lead, lead + 1, out=np.zeros_like(lead), where=lead.astype(bool))
    return np.argmax(np.clip(observation["estimates"], 0.1, None) + bonus / 2)


def bayes_ucb(observation):
    wins = observation["sample_means"] * observation["counts"]
    return np.argmax(stats.beta.ppf(0.9, 1 + wins, 1 + observation["counts"] - wins))


class WindowInADeque:
    def __init__(self):
        self.recent = deque(maxlen=5)

    def act(self, observation):
        self.recent.append(observation["last_reward"][0])
        return int(sum(self.recent)) % len(observation["counts"])


class KeepsItsHistory:
    def __init__(self):
        self.history = []

    def act(self, observation):
        self.history.append(observation["last_reward"][0])
        return int(np.sum(self.history)) % len(observation["counts"])


class StartsLazily:
    def __init__(self):
        self.sums = None

    def act(self, observation):
        if self.sums is None:
            self.sums = np.zeros(len(observation["counts"]))
        self.sums += observation["last_arm"] * observation["last_reward"]
        return np.argmax(self.sums + 1 / observation["counts"])


class CountsInADict:
    def __init__(self):
        self.wins = {}

    def act(self, observation):
        arm, reward = last_pull(observation)
        self.wins[arm] = self.wins.get(arm, 0) + reward
        return max(self.wins, key=self.wins.get)


COMPILE = [
    CountsItself,
    DiscountedUCB,
    Exp3,
    GradientBandit,
    InLists,
    WinStayLoseShift,
    ExploreThenCommit,
    Elimination,
    SlidingWindow,
    Momentum,
    ThompsonWithAHelper,
    ShuffledRounds,
    Capped,
    satisficer,
    median_of_neighbors,
    trimmed_mean,
    cautious,
    majority_vote,
    ucb_with_a_key,
    boltzmann_gumbel,
    scores_in_a_list,
    forced_exploration,
    one_of_the_top_two,
    perturbed_history,
    bayesian_bootstrap,
    guarded_division,
]

# Each with the line that its message shows, and some words of the way out.
STAY_OUT = {
    bayes_ucb: ("stats.beta.ppf(0.9", "SciPy", "NumPy or `math`"),
    WindowInADeque: ("self.recent.append(", "deque", "array of a fixed size"),
    KeepsItsHistory: ("self.history.append(", "changes its length", "array of a fixed size"),
    StartsLazily: ("self.sums = np.zeros(len(", "starts as None", "__init__(self, n_arms)"),
    CountsInADict: ("self.wins[arm] =", "a dict", "an entry for each arm"),
}
