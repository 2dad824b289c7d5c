"""Warnings for the slips that would otherwise give wrong numbers in silence."""

import inspect
import random
import sys
import threading
from types import FunctionType
from typing import Any

import numpy as np

from mabnet_env.compiler.bytecode import nested
from mabnet_env.compiler.reach import as_function, outside_values
from mabnet_env.core.errors import warn


def warn_of_unused_update(label: str, policy: Any) -> None:
    """Other bandit libraries call `update(arm, reward)`, so people write one out of habit."""
    cls = type(getattr(policy, "__self__", policy))
    update = getattr(cls, "update", None)
    if not isinstance(update, FunctionType) or len(inspect.signature(update).parameters) < 2:
        return
    members = [each for base in cls.__mro__ for key, each in vars(base).items() if key != "update"]
    functions = [function for each in members if (function := _own_function(each))]
    for function in functions:
        if any("update" in code.co_names for code in nested(function.__code__)):
            return
        helpers = {_own_function(value) for _, value, _ in outside_values(function)}
        functions += [each for each in helpers if each and each not in functions]
    warn(
        f"{label} has an update() method that nothing calls, so it learns nothing that way; in "
        'act(), read observation["counts"] and ["sample_means"], or pass ["last_arm"].argmax() '
        'and ["last_reward"][0] to update() yourself'
    )


def _own_function(value: Any) -> FunctionType | None:
    function = as_function(value)
    return None if function is None or function.__module__.startswith("mabnet_env.") else function


class GlobalGenerators:
    """Notices draws from the generators that a whole process shares."""

    def __init__(self, label: str) -> None:
        self._label, self._states = label, _global_states()

    def check(self) -> None:
        for name, state in _global_states().items():
            if self._states.setdefault(name, state) != state:  # A policy may import torch late.
                way_out = "give the function an `rng` argument, or use self.rng in a Policy"
                if name == "torch":
                    way_out = f"sample in NumPy: {way_out}; or evaluate an SB3 model itself"
                warn(
                    f"{self._label} draws from {name}'s global random generator, so its results "
                    f"will not repeat; {way_out}"
                )


def _global_states() -> dict[str, object]:
    if threading.current_thread() is not threading.main_thread():
        return {}  # Other threads may draw too.
    _, key, position, *_ = np.random.get_state()  # noqa: NPY002
    states: dict[str, object] = {"NumPy": (key.tobytes(), position), "Python": random.getstate()}  # type: ignore[attr-defined]
    if read := getattr(sys.modules.get("torch"), "get_rng_state", None):
        states["torch"] = read().numpy().tobytes()
    return states
