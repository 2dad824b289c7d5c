"""The arms of a batch: pulling them, and keeping each agent's history and regret."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from mabnet_env.core.code_cache import is_cached
from mabnet_env.core.kernels import JIT, helper, kernel, with_fixed_types
from mabnet_env.core.streams import Purpose, Streams, uniform
from mabnet_env.engine.faults import Attack, Flip, Forge, Promote
from mabnet_env.engine.scenario import Scenario
from mabnet_env.problem.rewards import Distributions, reward
from mabnet_env.protocols.own import History

# What an agent sees of a pull: the reward, the reward reflected, or the mean that it claims.
_TRUTH, _REFLECTION, _CLAIM = range(3)
_BELIEFS = {Flip: _REFLECTION, Promote: _CLAIM, Forge: _CLAIM, Attack: _TRUTH}
# The uniform draws behind an unlucky pull: the least there is, or a normal's mean less 3 sd.
_LOWEST_DRAW = 2.0**-53
_THREE_SD_BELOW = float(special.ndtr(-3))


class ArmOutOfRange(Exception):
    """A kernel met an arm that does not exist. Its caller words the error for the user."""


class BanditArrays(NamedTuple):
    """What the kernels need to pull arms. Each array is C-ordered, and always of the same dtype.

    Attributes:
        distributions: All the reward distributions.
        distribution_of: (agents, arms) which of them each agent has for each given arm. It has a
            single row if all agents have the same.
        order, means, gaps, regret: As in `Bandits`.
        streams: (rows,) the states of the streams that rewards are drawn from.
        previous_arms: (rows,) the arm that each agent pulled last.
        beliefs: (rows,) what each agent sees of a pull. It is empty if all are honest.
        mirrors: (runs,) the reward about which an agent that flips reflects what it is paid.
        claimed_means: As in `Bandits`.
        bad_luck: (runs, arms) the chance that a pull is unlucky. It is empty, except for the
            initial pulls.
        unlucky_draw: The uniform draw that an unlucky pull gets.
    """

    distributions: Distributions
    distribution_of: np.ndarray
    order: np.ndarray
    means: np.ndarray
    gaps: np.ndarray
    regret: np.ndarray
    streams: np.ndarray
    previous_arms: np.ndarray
    beliefs: np.ndarray
    mirrors: np.ndarray
    claimed_means: np.ndarray
    bad_luck: np.ndarray
    unlucky_draw: float


class Bandits:
    """The ground truth about the arms, which no protocol or policy is given.

    Attributes:
        means: (runs, arms) the true means, in the order that the agents meet them.
        order: (runs, arms) which of the given arms each one is.
        gaps: (runs, arms) how far each mean lies below the best.
        regret: (rows,) cumulative pseudo-regret, by the true means.
        honest: (runs, agents) False for a faulty agent, whose history holds what it believes.
        claimed_means: (runs, arms) what each arm pays an agent that promotes or forges.
        history: Each agent's own pulls.
    """

    def __init__(self, scenario: Scenario, seed: int, runs: Sequence[int]) -> None:
        rows = len(runs) * scenario.n_agents
        agents = np.arange(scenario.n_agents)
        drawn = [scenario.arms.draw(seed, run, scenario.shuffle_arms) for run in runs]
        self.means = np.array([means for means, _ in drawn], np.float64)
        self.order = np.array([order for _, order in drawn], np.int64)
        self.gaps = self.means.max(axis=1, keepdims=True) - self.means
        self.regret = np.zeros(rows)
        self.honest = _draw_honest(scenario, seed, runs)
        self.claimed_means = _claimed_means(scenario, self.means)
        self.history = History.blank(rows, scenario.n_arms)

        self._faulty_belief = _BELIEFS[type(scenario.fault)]
        beliefs = np.empty(0, np.int8)
        if scenario.faulty:
            beliefs = np.where(self.honest, _TRUTH, self._faulty_belief).astype(np.int8).ravel()
        self.arrays = BanditArrays(
            distributions=scenario.arms.distributions,
            distribution_of=np.ascontiguousarray(scenario.arms.distribution_of, np.int64),
            order=self.order,
            means=self.means,
            gaps=self.gaps,
            regret=self.regret,
            streams=Streams.of(seed, runs, Purpose.REWARDS, agents).states,
            previous_arms=np.zeros(rows, np.int64),
            beliefs=beliefs,
            mirrors=_mirrors(self.means, scenario.arms.sd),
            claimed_means=self.claimed_means,
            bad_luck=np.empty((0, 0)),
            unlucky_draw=_THREE_SD_BELOW if scenario.arms.sd else _LOWEST_DRAW,
        )
        self._initial_streams = Streams.of(seed, runs, Purpose.INITIAL_PULLS, agents).states
        self._bad_luck = np.where(self.gaps == 0, scenario.settings["unlucky_start"], 0.0)

    def pull_each_once(self, waking: np.ndarray) -> None:
        """Give the waking rows a free sample of each arm. It is the paper's time 0."""
        # They are ordinary pulls, but from streams of their own, and their regret is thrown away.
        arrays = self.arrays._replace(
            streams=self._initial_streams.copy(),  # Those who wake later need theirs untouched.
            regret=np.zeros_like(self.regret),
            bad_luck=self._bad_luck,
        )
        history = self.history
        arms = np.empty(len(waking), np.int64)
        for arm in range(self.means.shape[1]):
            arms.fill(arm)
            pull_arms(arrays, history, arms, waking)
        for last_pull in (history.last_arm, history.last_reward, history.mean_change):
            last_pull[waking] = 0.0

    def believed_gaps(self) -> np.ndarray:
        """(runs, agents, arms) the gaps as each agent's rewards show them."""
        faulty_means = self.means
        if self._faulty_belief == _CLAIM:
            faulty_means = self.claimed_means
        elif self._faulty_belief == _REFLECTION:
            faulty_means = 2 * self.arrays.mirrors[:, None] - self.means
        believed = np.where(self.honest[:, :, None], self.means[:, None], faulty_means[:, None])
        return believed.max(axis=2, keepdims=True) - believed


def engine_is_compiled() -> bool:
    """Whether the engine's machine code is on disk, judged by a kernel that every round needs."""
    return not JIT or is_cached(_pull_arms)


@kernel
def _pull_arms(
    bandits: BanditArrays, history: History, arms: np.ndarray, active: np.ndarray
) -> None:
    """Pull an arm for each agent that is awake, and add it to the agent's history and regret."""
    n_runs, n_arms = bandits.means.shape
    n_agents = len(arms) // n_runs

    is_refused = False
    for index in range(len(arms)):  # It has no branch, so that it runs in vector registers.
        is_refused |= active[index] & ((arms[index] < 0) | (arms[index] >= n_arms))
    if is_refused:
        raise ArmOutOfRange

    for run in range(n_runs):
        for agent in range(n_agents):
            # Unsigned indices spare numba a test for negative ones at every access.
            row: Any = np.uint64(run * n_agents + agent)
            u = uniform(bandits.streams, row)  # A sleeper's stream runs on too.
            if not active[row]:
                continue
            arm: Any = np.uint64(arms[row])
            if len(bandits.bad_luck):
                chance = bandits.bad_luck[run, arm]
                # A draw that escapes the bad luck is stretched, so that it is uniform once more.
                u = (u - chance) / (1.0 - chance) if u > chance else bandits.unlucky_draw
            paid = _believed_reward(bandits, run, agent, row, arm, u)

            previous_arm = np.uint64(bandits.previous_arms[row])
            history.mean_change[row, previous_arm] = 0.0
            history.last_arm[row, previous_arm] = 0.0
            bandits.previous_arms[row] = arm

            count = history.counts[row, arm] + 1.0
            mean = history.sample_means[row, arm]
            change = (paid - mean) / count
            history.counts[row, arm] = count
            history.sample_means[row, arm] = mean + change
            history.mean_change[row, arm] = change
            history.last_arm[row, arm] = 1.0
            history.last_reward[row, 0] = paid
            bandits.regret[row] += bandits.gaps[run, arm]


pull_arms = with_fixed_types(_pull_arms)


@helper
def _believed_reward(
    bandits: BanditArrays, run: int, agent: int, row: int, arm: int, u: float
) -> float:
    """What an arm pays for the uniform draw u, as this agent sees it."""
    agents_row = np.uint64(agent if len(bandits.distribution_of) > 1 else 0)
    given_arm = np.uint64(bandits.order[run, arm])
    distribution = bandits.distribution_of[agents_row, given_arm]
    paid = reward(bandits.distributions, distribution, bandits.means[run, arm], u)
    if not len(bandits.beliefs) or bandits.beliefs[row] == _TRUTH:
        return paid
    if bandits.beliefs[row] == _REFLECTION:
        return float(2 * bandits.mirrors[run] - paid)
    return float(bandits.claimed_means[run, arm])


def _mirrors(means: np.ndarray, sd: float | None) -> np.ndarray:
    """(runs,) the middle of [0, 1], or on Gaussian arms the middle of the means."""
    if sd is None:
        return np.full(len(means), 0.5)
    return np.asarray((means.max(axis=1) + means.min(axis=1)) / 2)


def _claimed_means(scenario: Scenario, means: np.ndarray) -> np.ndarray:
    """(runs, arms) the means that a faulty agent holds to, if its fault has any."""
    if isinstance(scenario.fault, Forge) and scenario.fault.claim == "swap":
        return _with_best_two_exchanged(means)
    return _promoted_means(means, scenario.arms.sd)


def _with_best_two_exchanged(means: np.ndarray) -> np.ndarray:
    best_two = np.argsort(-means, axis=1, stable=True)[:, :2]
    exchanged = means.copy()
    np.put_along_axis(exchanged, best_two[:, ::-1], np.take_along_axis(means, best_two, 1), 1)
    return exchanged


def _promoted_means(means: np.ndarray, sd: float | None) -> np.ndarray:
    """(runs, arms) a high reward for the worst arm, and a low one for all others."""
    is_worst = np.arange(means.shape[1]) == means.argmin(axis=1)[:, None]
    if sd is None:
        return np.where(is_worst, 1.0, 0.0)
    high = means.max(axis=1, keepdims=True) + sd
    low = means.min(axis=1, keepdims=True) - sd
    return np.where(is_worst, high, low)


def _draw_honest(scenario: Scenario, seed: int, runs: Sequence[int]) -> np.ndarray:
    """(runs, agents) False for the agents that are listed as faulty, or drawn to be."""
    honest = np.ones((len(runs), scenario.n_agents), bool)
    if isinstance(scenario.faulty, tuple):
        honest[:, list(scenario.faulty)] = False
    elif scenario.faulty:
        draws = Streams.of(seed, runs, Purpose.FAULTY, np.arange(scenario.n_agents)).uniform()
        chosen = draws.reshape(honest.shape).argsort(axis=1)[:, : scenario.faulty]
        np.put_along_axis(honest, chosen, False, axis=1)
    return honest
