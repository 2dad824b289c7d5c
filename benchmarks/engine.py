"""Built-in policies and a user's own against the yardstick, in warm batches."""

from functools import partial

import numpy as np
from measuring import Work, best_time, full_batch, heading, paired_ratio, row, yardstick

from mabnet_env import IndexPolicy, compiled

dec_ucb1 = partial(full_batch, "dec-ucb1")


def optimist(observation):
    t = max(observation["round"][0], 1)
    bonus = np.sqrt(np.log(t) / (observation["degree"] * observation["counts"]))
    return np.argmax(observation["estimates"] + bonus)


class Optimist(IndexPolicy):
    def index(self, observation, arm):
        t = max(observation["round"][0], 1)
        n = observation["counts"][arm]
        return observation["estimates"][arm] + np.sqrt(np.log(t) / (observation["degree"][0] * n))


def papers_policies(mixing: Work) -> None:
    for policy, target in (("dec-ucb1", 1.25), ("dec-klucb", 1.7)):
        work = partial(full_batch, policy)
        row(policy, paired_ratio(work, mixing, pairs=21), "x yardstick", at_most=target)
        failing = paired_ratio(partial(work, link_failure=0.3), mixing)
        row(f"{policy}, link_failure=0.3", failing, "x yardstick", at_most=3)


def single_run_and_other_rewards() -> None:
    single = 100 * paired_ratio(partial(dec_ucb1, runs=1), dec_ucb1)  # A batch has 100 runs.
    row("a single run, per agent-step", single, "x a batch", at_most=4)
    for arms in ("truncnorm", "beta", "gaussian"):
        ratio = paired_ratio(partial(dec_ucb1, arms=arms), dec_ucb1)
        row(f"{arms} rewards", ratio, "x Bernoulli", at_most=1.5)


def push_thompson() -> None:
    batch = partial(full_batch, "push-thompson")
    row("push-thompson", paired_ratio(batch, dec_ucb1, pairs=5), "x dec-ucb1", at_most=5)
    single = 100 * paired_ratio(partial(batch, runs=1), batch, pairs=5)  # A batch has 100 runs.
    row("push-thompson, a single run, per agent-step", single, "x a batch", at_most=2.5)


def users_policies() -> None:
    plain = partial(full_batch, optimist, runs=10, max_cycles=1000)  # A hundredth of the steps.
    fast = partial(full_batch, compiled(optimist))
    index = partial(full_batch, Optimist)
    row("compiled optimist", 100 * paired_ratio(plain, fast), "x as fast", at_least=30)
    row("compiled optimist", paired_ratio(fast, dec_ucb1), "x dec-ucb1", at_most=3)
    row("optimist as an IndexPolicy", paired_ratio(index, dec_ucb1), "x dec-ucb1", at_most=1.25)


def imperfect_links() -> None:
    for links in ({"latency": 5}, {"message_loss": 0.5}, {"latency": (1, 9), "message_loss": 0.5}):
        in_words = ", ".join(f"{name}: {value}" for name, value in links.items())
        for policy in ("dec-ucb1", "push-thompson"):
            work = partial(full_batch, policy, max_cycles=2500)
            ratio = paired_ratio(partial(work, **links), work, pairs=5)
            row(f"{policy}, {in_words}", ratio, "x perfect links", at_most=3)
    gossip = paired_ratio(partial(dec_ucb1, schedule="gossip"), dec_ucb1, pairs=3)
    row("dec-ucb1, gossip", gossip, "x perfect links")


def other_policies(mixing: Work) -> None:
    push = partial(full_batch, "push-thompson", max_cycles=2500)
    census = partial(full_batch, "census-thompson", max_cycles=2500)
    row("push-thompson", paired_ratio(push, census), "x census", at_most=1)
    for policy in ("ucb1", "klucb", "census-thompson", "ppo"):
        row(policy, paired_ratio(partial(full_batch, policy), mixing, pairs=1), "x yardstick")
    for policy in ("dducb", "dpe2", "gosine", "relay-ucb", "resilient-ucb"):
        tenth = paired_ratio(partial(full_batch, policy, max_cycles=1000), mixing, pairs=3)
        row(policy, 10 * tenth, "x yardstick")


if __name__ == "__main__":
    heading()
    mixing = yardstick()
    row("the yardstick", best_time(mixing), "s")
    papers_policies(mixing)
    single_run_and_other_rewards()
    push_thompson()
    users_policies()
    imperfect_links()
    other_policies(mixing)
