"""A scenario's settings as its results record them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mabnet_env.engine.faults import Attack
from mabnet_env.engine.settings import SETTINGS
from mabnet_env.problem.arms import DEFAULT_ARMS

# What a scenario of an experiment has unless it says otherwise. Results record these too, so that
# they stay complete whatever later versions default to.
DEFAULTS: dict[str, Any] = {
    **{name: setting.default for name, setting in SETTINGS.items()},
    "arms": DEFAULT_ARMS,
    "protocol": None,
    "shuffle_arms": True,
    "runs": 100,
    "max_runs": None,
    "seed": 0,
}
# These are left out at their defaults. `Setting.is_always_saved` gives the reason.
_SAVED_IF_USED = (
    *(name for name, setting in SETTINGS.items() if not setting.is_always_saved),
    "max_runs",
)


def as_saved(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings as JSON values."""
    saved = {name: as_json(value) for name, value in settings.items()}
    is_object = callable(settings["fault"]) or isinstance(settings["fault"], Attack)
    if is_object:  # Like a policy that has no spec, it is in brackets.
        saved["fault"] = f"<{saved['fault']}>"
    for name in _SAVED_IF_USED:
        if saved[name] == as_json(DEFAULTS[name]):
            del saved[name]
    return saved


def name_of(value: Any) -> str:
    """A word for an object that no file could hold, such as a networkx graph or a function."""
    for attribute in ("name", "__name__", "label"):
        name = getattr(value, attribute, None)
        if isinstance(name, str) and name:
            return name
    return type(value).__name__


def as_json(value: Any, infinity: float | str | None = None) -> Any:
    """A setting as it is if a file could have given it, and by its name otherwise.

    Args:
        infinity: What stands for an infinite number, for which JSON has no word.
    """
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim < 2):
        value = value.tolist()
    if isinstance(value, set | frozenset):
        value = sorted(value, key=repr)
    if isinstance(value, float) and value == math.inf:
        return infinity
    if isinstance(value, list | tuple | range):
        return [as_json(item, infinity) for item in value]
    if isinstance(value, dict):
        return {key: as_json(item, infinity) for key, item in value.items()}
    if value is None or isinstance(value, str | int | float):
        return value
    return name_of(value)
