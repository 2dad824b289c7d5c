"""Checks of actions, which come from code that the engine cannot trust."""

import operator
from collections.abc import Mapping
from typing import Any

import numpy as np

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.core.kernels import kernel
from mabnet_env.engine.scenario import Scenario

_PLAIN_INTEGERS = frozenset([int, np.int64, np.int32])
_INT64 = np.dtype(np.int64)


def check_arm(action: Any, n_arms: int) -> int:
    """The arm that an action names. It may be a Python int, a NumPy int or a 0-d integer array."""
    try:
        arm = operator.index(action)
    except TypeError:
        arm = None
    if arm is None or isinstance(action, bool):
        hint = '; to send a message, use protocol="free"' if isinstance(action, Mapping) else ""
        raise MabnetError(f"the arm must be an integer, not {show(action)}{hint}")
    if not 0 <= arm < n_arms:
        raise MabnetError(f"arm {show(arm)} is out of range; choose from 0 to {n_arms - 1}")
    return arm


def plain_arms(actions: list[Any], n_arms: int) -> np.ndarray | None:
    """The actions as an array if each is plainly a valid arm, and otherwise None.

    That is the usual case, and far quicker than `check_arm` for each.
    """
    if not _PLAIN_INTEGERS.issuperset(map(type, actions)):
        return None
    chosen = set(actions)  # Agents mostly agree, so there are few to compare.
    if min(chosen) < 0 or max(chosen) >= n_arms:
        return None
    return np.fromiter(actions, _INT64, len(actions))


@kernel
def all_in_range(arms: np.ndarray, n_arms: int) -> bool:
    """Whether each of these arms exists. It is quicker than NumPy on a small batch."""
    inside = True
    for row in range(len(arms)):
        inside &= (arms[row] >= 0) & (arms[row] < n_arms)
    return inside


def split_action(action: Any) -> tuple[Any, Any]:
    """The two parts of an action under the `free` protocol."""
    if not isinstance(action, Mapping) or set(action) != {"arm", "message"}:
        raise MabnetError(
            f'under protocol "free", act with {{"arm": ..., "message": ...}}, not {show(action)}'
        )
    return action["arm"], action["message"]


def message_array(message: Any, shape: tuple[int, ...]) -> np.ndarray:
    """A message under the `free` protocol as an array, if it has numbers in this shape."""
    try:
        values = np.asarray(message)
    except (TypeError, ValueError):
        values = np.asarray(None)
    if values.dtype.kind not in "biuf":
        raise MabnetError(f"the message must be an array of numbers, not {show(message)}")
    if values.shape != shape:
        raise MabnetError(
            f'the message has shape {values.shape}, not {shape}; protocol="free(size=...)" sets '
            "its size"
        )
    return values


def check_action(action: Any, scenario: Scenario) -> tuple[int, np.ndarray | None]:
    """One agent's arm, and its message if the protocol is `free`."""
    if not scenario.free_messages:
        return check_arm(action, scenario.n_arms), None
    arm, message = split_action(action)
    values = message_array(message, (scenario.message_size,))
    low, high = scenario.protocol.bounds
    if not (values.min() >= low and values.max() <= high):
        raise MabnetError(f"the message holds NaN or a number outside [{low:g}, {high:g}]")
    return check_arm(arm, scenario.n_arms), values


class JointAction:
    """Gathers a round's actions, row by row, before any of them is played."""

    def __init__(self, scenario: Scenario, rows: int) -> None:
        self._scenario = scenario
        self.arms = np.zeros(rows, np.int64)
        self.messages = np.zeros((rows, scenario.message_size)) if scenario.free_messages else None

    def set(self, row: int, action: Any) -> None:
        """Check one row's action, and take it."""
        arm, message = check_action(action, self._scenario)
        self.arms[row] = arm
        if self.messages is not None:
            self.messages[row] = message
