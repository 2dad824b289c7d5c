"""Built-in policies and a user's own against the yardstick, in warm batches."""

from functools import partial

import numpy as np
from measuring import best_times, full_batch, heading, row, yardstick

from mabnet_env import IndexPolicy, compiled

STEPS = 100 * 20 * 10_000


def optimist(observation):
    t = max(observation["round"][0], 1)
    bonus = np.sqrt(np.log(t) / (observation["degree"] * observation["counts"]))
    return np.argmax(observation["estimates"] + bonus)


class Optimist(IndexPolicy):
    def index(self, observation, arm):
        t, n = max(observation["round"][0], 1), observation["counts"][arm]
        return observation["estimates"][arm] + np.sqrt(np.log(t) / (observation["degree"][0] * n))


if __name__ == "__main__":
    heading()
    ucb1 = partial(full_batch, "dec-ucb1")
    works = {
        "yardstick": yardstick(),
        "dec-ucb1": ucb1,
        "dec-klucb": partial(full_batch, "dec-klucb"),
        "failing": partial(ucb1, link_failure=0.3),
        "failing KL": partial(full_batch, "dec-klucb", link_failure=0.3),
        "one run": partial(ucb1, runs=1),
        "truncnorm": partial(ucb1, arms="truncnorm"),
        "beta": partial(ucb1, arms="beta"),
        "plain": partial(
            full_batch, optimist, runs=5, max_cycles=2000
        ),  # A hundredth of the steps.
        "compiled": partial(full_batch, compiled(optimist)),
        "index": partial(full_batch, Optimist),
    }
    best_times(works, repeats=1)  # Compiles.
    times = best_times(works, repeats=9)
    unit, built_in, plain = times["yardstick"], times["dec-ucb1"], 100 * times["plain"]
    row("the yardstick", unit, "s")
    row("dec-ucb1", built_in / unit, "x yardstick", at_most=1.25)
    row("dec-klucb", times["dec-klucb"] / unit, "x yardstick", at_most=1.7)
    row("dec-ucb1, link_failure=0.3", times["failing"] / unit, "x yardstick", at_most=3)
    row("dec-klucb, link_failure=0.3", times["failing KL"] / unit, "x yardstick", at_most=3)
    row("a single run, per agent-step", 100 * times["one run"] / built_in, "x a batch", at_most=4)
    for arms in ("truncnorm", "beta"):
        row(f"{arms} rewards", times[arms] / built_in, "x Bernoulli", at_most=1.5)
    row("plain optimist", plain / STEPS * 1e9, "ns a step")
    row("compiled optimist", plain / times["compiled"], "x as fast", at_least=30)
    row("compiled optimist", times["compiled"] / built_in, "x dec-ucb1", at_most=3)
    row("optimist as an IndexPolicy", times["index"] / built_in, "x dec-ucb1", at_most=1.25)
    for policy in ("ucb1", "klucb", "census-thompson", "ppo"):
        full_batch(policy, runs=1, max_cycles=1)
        time = best_times({policy: partial(full_batch, policy)}, repeats=1)[policy]
        row(policy, time / unit, "x yardstick")
