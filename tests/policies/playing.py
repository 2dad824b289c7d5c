"""Plays a policy round by round, so that a test can follow it with a plain loop of its rule."""

from typing import NamedTuple

from mabnet_env import mabnet_v0, make_policy


class Played(NamedTuple):
    """One round. Each list has an entry for each agent."""

    t: int
    before: list  # The observations that the arms were chosen from.
    arms: list
    rewards: list
    after: list  # The next observations.


def rounds(spec, graph, seed, **arguments):
    """Yields each round of an episode in which one policy serves all agents."""
    policy = make_policy(spec, seed)
    env = mabnet_v0.parallel_env(graph=graph, protocol=policy.protocol, **arguments)
    before, _ = env.reset(seed=seed)
    t = 0
    while env.agents:
        arms = {agent: policy.act(before[agent]) for agent in env.agents}
        after, rewards, *_ = env.step(arms)
        yield Played(t, *(list(by_agent.values()) for by_agent in (before, arms, rewards, after)))
        before = after
        t += 1


def arms_with(sd, otherwise, n=5):
    """Gaussian arms with means on both sides of 0, or the other arms if there is no sd."""
    return f"random(n={n}, low={-sd}, high={sd}, sd={sd})" if sd else otherwise


def is_best(arm, indices):
    """Whether the arm has the largest index in a dict of them, but for float32's rounding."""
    return indices[arm] >= max(indices.values()) - 1e-5
