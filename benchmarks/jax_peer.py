"""The paper's UCB1, written directly in JAX, against ours. It needs Linux and `pip install jax`.

Both play 100 runs of 10,000 rounds on the same graphs and arms, warm and on one core. They draw
different rewards, so their regrets should agree within the intervals. Our time includes drawing the
graphs and keeping the regret curves, and JAX's does not. Our state is float64, and JAX's float32.

The runs are the last axis of every array, so that XLA puts several of them in one vector register.
The usual way, `vmap` over a function that plays one run, takes several times as long.
"""

import os
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from measuring import best_time, full_batch, heading, metropolis_weights, paired_ratio, row

from mabnet_env import mabnet_v0
from mabnet_env.results.estimates import estimate

RUNS = full_batch.keywords["runs"]
ROUNDS = full_batch.keywords["max_cycles"]
BETA = 0.01


class Problem(NamedTuple):
    """The graph and the arms of each run.

    Attributes:
        hears: (agents, agents, runs) 1 where agent i hears agent j. Each agent hears itself.
        weights: (agents, agents, runs) the Metropolis weights.
        means: (arms, runs) the chance that each arm pays 1.
    """

    hears: jax.Array
    weights: jax.Array
    means: jax.Array


class State(NamedTuple):
    """What the agents know: the paper's n, x-bar, z and m. Each is (agents, arms, runs)."""

    counts: jax.Array
    sample_means: jax.Array
    estimates: jax.Array
    max_counts: jax.Array


def our_problem() -> Problem:
    """The graphs and the arms that `full_batch` plays on."""
    settings = full_batch.keywords
    env = mabnet_v0.parallel_env(graph=settings["graph"], arms=settings["arms"])
    weights_by_run = []
    means_by_run = []
    for run in range(RUNS):
        env.reset(seed=0, options={"run": run})
        weights_by_run.append(metropolis_weights(env.graph))
        means_by_run.append(env.means)
    weights = jnp.stack(weights_by_run, axis=-1)
    hears = (weights > 0).astype(weights.dtype)
    return Problem(hears, weights, jnp.stack(means_by_run, axis=-1))


def choose_arms(problem: Problem, state: State, t: jax.Array, luck: jax.Array) -> jax.Array:
    """(agents, arms, runs) True for a lagging arm if there is one, or else for the largest index.

    `luck` is (agents, 1, runs) uniform draws, which choose among several such arms.
    """
    neighbors = problem.hears.sum(axis=1, keepdims=True)
    log_t = jnp.log(jnp.maximum(t, 1))
    index = state.estimates + (1 + BETA) * jnp.sqrt(3 * log_t / (neighbors * state.counts))
    is_largest = index == index.max(axis=1, keepdims=True)

    n_arms = len(problem.means)
    is_lagging = state.counts <= state.max_counts - n_arms
    is_candidate = jnp.where(is_lagging.any(axis=1, keepdims=True), is_lagging, is_largest)

    candidates_so_far = is_candidate.cumsum(axis=1)
    n_candidates = candidates_so_far[:, -1:]
    return is_candidate & (candidates_so_far == 1 + jnp.floor(luck * n_candidates))


def play_round(problem: Problem, key: jax.Array, state: State, t: jax.Array) -> tuple[State, None]:
    """The state after one more round, when t rounds have been played."""
    n_agents = len(problem.hears)
    draws = jax.random.uniform(jax.random.fold_in(key, t), (2, n_agents, 1, RUNS))
    choice_luck, reward_luck = draws

    is_pulled = choose_arms(problem, state, t, choice_luck)
    rewards = reward_luck < problem.means
    counts = state.counts + is_pulled
    mean_change = is_pulled * (rewards - state.sample_means) / counts

    # XLA fuses this loop into one pass, which is quicker on a CPU than a batch of small products.
    estimates = mean_change
    max_counts = counts
    for sender in range(n_agents):
        estimates += problem.weights[:, sender, None] * state.estimates[sender]
        heard_counts = problem.hears[:, sender, None] * state.max_counts[sender]
        max_counts = jnp.maximum(max_counts, heard_counts)
    return State(counts, state.sample_means + mean_change, estimates, max_counts), None


@jax.jit
def regret_of_each_run(problem: Problem, key: jax.Array) -> jax.Array:
    """(runs,) the final pseudo-regret, averaged over the agents."""
    first_key, later_key = jax.random.split(key)
    ones = jnp.ones((len(problem.hears), *problem.means.shape))
    first_rewards = jax.random.bernoulli(first_key, problem.means, ones.shape).astype(ones.dtype)
    start = State(counts=ones, sample_means=first_rewards, estimates=first_rewards, max_counts=ones)

    end, _ = jax.lax.scan(partial(play_round, problem, later_key), start, jnp.arange(ROUNDS))

    gaps = problem.means.max(axis=0) - problem.means
    later_pulls = end.counts - 1  # The first pull of each arm is free.
    return (later_pulls * gaps).sum(axis=1).mean(axis=0)


def with_jax(problem: Problem) -> np.ndarray:
    regret = regret_of_each_run(problem, jax.random.key(0))
    return np.asarray(regret, np.float64)  # This waits until JAX has finished.


if __name__ == "__main__":
    one_core = min(os.sched_getaffinity(0))
    os.sched_setaffinity(0, {one_core})  # JAX starts its threads later, and they inherit this.
    heading()
    theirs = partial(with_jax, our_problem())
    ours = partial(full_batch, "dec-ucb1")
    print(f"regret in JAX {jax.__version__}, with its 95% interval: {estimate(theirs())}")
    print(f"regret in mabnet, with its 95% interval: {ours().mean_regret}")
    row("mabnet", best_time(ours), "s")
    row("JAX, with scan", paired_ratio(theirs, ours, pairs=5), "x mabnet's time")
