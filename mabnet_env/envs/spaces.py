"""A scenario's observation and action spaces."""

from collections.abc import Container
from typing import Any

import numpy as np
from gymnasium import spaces

from mabnet_env.core.errors import unknown
from mabnet_env.core.limits import MAX_ROUNDS
from mabnet_env.engine.keys import REWARD_SD
from mabnet_env.engine.observations import observation_keys
from mabnet_env.engine.scenario import Scenario
from mabnet_env.learned.features import N_FEATURES, protocol_of
from mabnet_env.learned.forms import FORMS
from mabnet_env.problem.rewards import LARGEST_REWARD


def check_form(form: Any, scenario: Scenario) -> str:
    """Check the `observation` argument, which names the form that observations take."""
    if not isinstance(form, str) or form not in FORMS:
        raise unknown("observation", form, FORMS)
    if form == "features":
        protocol_of(observation_keys(scenario))  # It refuses a scenario that has no features.
    return form


def observation_space(scenario: Scenario, slots: int, form: str = "dict") -> Any:
    """The observation space of an agent with this many neighbour slots."""
    if form == "features":
        return feature_space(observation_keys(scenario), scenario.n_arms)
    per_arm = (scenario.n_arms,)
    low, high = scenario.bounds
    is_gaussian = scenario.arms.sd is not None
    # All Gaussian arms have the same bounds, which therefore tell nothing of the means.
    least, most = (-LARGEST_REWARD, LARGEST_REWARD) if is_gaussian else (0, 1)
    most_rounds = MAX_ROUNDS + 1  # Not max_cycles, which may be assigned later.
    boxes = {
        "counts": _box(0, most_rounds, per_arm),
        "sample_means": _box(least, most, per_arm),
        "last_arm": _box(0, 1, per_arm),
        "last_reward": _box(least, most, (1,)),
        "round": _box(0, most_rounds, (1,)),
        "active": _box(0, 1, (1,)),
        "degree": _box(0, scenario.n_agents, (1,)),
        "directed": _box(0, 1, (1,)),
    }
    if is_gaussian:
        boxes[REWARD_SD] = _box(0, LARGEST_REWARD, (1,))
    for name in scenario.shows:
        boxes[name] = _box(low, high, (scenario.widths[name],))
    if scenario.message_size:
        boxes["messages"] = _box(low, high, (slots, scenario.message_size))
        boxes["neighbor_mask"] = _box(0, 1, (slots,))
        boxes["neighbor_weights"] = _box(0, 1, (slots,))
    space = spaces.Dict(dict(boxes))
    return spaces.flatten_space(space) if form == "flat" else space


def feature_space(keys: Container[str], n_arms: int) -> spaces.Box:
    """The space of the scale-free features.

    A saved model keeps its space, so the space names its protocol unless that is the default.
    """
    space = _box(0, 1, (n_arms, N_FEATURES))
    protocol = protocol_of(keys)
    if protocol != "consensus":
        space.protocol = protocol  # type: ignore[attr-defined]
    return space


def action_space(scenario: Scenario) -> spaces.Space:
    """An arm, or under the `free` protocol an arm and a message."""
    arm = spaces.Discrete(scenario.n_arms)
    if not scenario.free_messages:
        return arm
    return spaces.Dict(arm=arm, message=_box(*scenario.bounds, (scenario.message_size,)))


def _box(low: float, high: float, shape: tuple[int, ...]) -> spaces.Box:
    return spaces.Box(low, high, shape, np.float32)
