"""Forged pulls: what the protocols of a batch are told under the fault `forge`.

A forger pulls arms like any agent, and its own history records that. Its protocol reads a second
history, in which round t adds `weight` pulls of arm t mod M that each pay the claimed mean.
"""

import math
from typing import NamedTuple

import numpy as np

from mabnet_env.core.kernels import helper, kernel
from mabnet_env.core.limits import MAX_ROUNDS
from mabnet_env.engine.bandits import Bandits
from mabnet_env.engine.faults import Forge
from mabnet_env.engine.scenario import Scenario
from mabnet_env.protocols.own import History


class Forgery(NamedTuple):
    """What `forge_pulls` needs.

    Attributes:
        told: The history that protocols read. An honest agent's rows are copies of its own.
        honest: (runs, agents) False for a forger.
        claims: (runs, arms) the means that the forgers claim.
        weight: The pulls that a forger claims in each round.
        most_pulls: The count at which a forger stops adding to an arm.
    """

    told: History
    honest: np.ndarray
    claims: np.ndarray
    weight: float
    most_pulls: float


def set_up_forgery(scenario: Scenario, forge: Forge, bandits: Bandits) -> Forgery:
    """Make room for the history that protocols are told."""
    return Forgery(
        told=History.blank(bandits.honest.size, scenario.n_arms),
        honest=bandits.honest,
        claims=bandits.claimed_means,
        weight=float(forge.weight),
        # A policy that writes its own messages observes these counts, and the observation space
        # holds no count above the most rounds that a run can have.
        most_pulls=float(MAX_ROUNDS) if scenario.free_messages else math.inf,
    )


def tell_initial_pulls(forgery: Forgery, history: History, waking: np.ndarray) -> None:
    """Tell the protocols of the waking rows of their initial pulls. A forger's paid its claim."""
    for told_field, own_field in zip(forgery.told, history, strict=True):
        told_field[waking] = own_field[waking]


@kernel
def forge_pulls(forgery: Forgery, history: History, t: int, active: np.ndarray) -> None:
    """Bring what each protocol is told up to round t."""
    n_runs, n_agents = forgery.honest.shape
    for run in range(n_runs):
        for agent in range(n_agents):
            row = run * n_agents + agent
            if forgery.honest[run, agent]:
                _copy_row(history, forgery.told, row)
            elif active[row]:
                _forge_row(forgery, run, row, t)


@helper
def _copy_row(history: History, told: History, row: int) -> None:
    for arm in range(history.counts.shape[1]):
        told.counts[row, arm] = history.counts[row, arm]
        told.sample_means[row, arm] = history.sample_means[row, arm]
        told.mean_change[row, arm] = history.mean_change[row, arm]
        told.last_arm[row, arm] = history.last_arm[row, arm]
    told.last_reward[row, 0] = history.last_reward[row, 0]


@helper
def _forge_row(forgery: Forgery, run: int, row: int, t: int) -> None:
    told = forgery.told
    n_arms = told.counts.shape[1]
    for other_arm in range(n_arms):
        told.mean_change[row, other_arm] = 0.0
        told.last_arm[row, other_arm] = 0.0

    arm = t % n_arms
    claim = forgery.claims[run, arm]
    count = told.counts[row, arm] + forgery.weight
    told.counts[row, arm] = count if count < forgery.most_pulls else forgery.most_pulls
    # All earlier pulls paid the claim too, so the mean changes only at an arm's first pull.
    told.mean_change[row, arm] = claim - told.sample_means[row, arm]
    told.sample_means[row, arm] = claim
    told.last_arm[row, arm] = forgery.weight  # So that last_arm * last_reward is their sum.
    told.last_reward[row, 0] = claim
