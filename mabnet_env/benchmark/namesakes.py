"""Names the policies of a list apart, where several would otherwise have the same name."""

import inspect
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from mabnet_env.agents.reading import read_policy
from mabnet_env.core.errors import show


def names_of_namesakes(policies: Sequence[Any]) -> dict[int, str]:
    """A name for each object that shares its label with another, by its position in the list.

    The very same object, or the same spec, listed twice is a slip, and gets no name.
    """
    positions_by_label: dict[str, list[int]] = {}
    for position, policy in enumerate(policies):
        if not isinstance(policy, str | os.PathLike | list | tuple):
            positions_by_label.setdefault(read_policy(policy).label, []).append(position)

    names: dict[int, str] = {}
    for label, positions in positions_by_label.items():
        namesakes = [policies[position] for position in positions]
        are_distinct = len(set(map(id, namesakes))) == len(namesakes)
        if len(namesakes) > 1 and are_distinct:
            names.update(zip(positions, _names(label, namesakes), strict=True))
    return names


def _names(label: str, namesakes: Sequence[Any]) -> list[str]:
    """Names such as "Mine(width=2)", or else "Mine 1" and "Mine 2" if no attribute differs."""
    attributes = [_plain_attributes(policy) for policy in namesakes]
    in_all = [name for name in attributes[0] if all(name in each for each in attributes)]
    differing = [name for name in in_all if len({each[name] for each in attributes}) > 1]
    # The constructor's arguments say it best. Other attributes are often worked out from them.
    arguments = inspect.signature(type(namesakes[0]).__init__).parameters
    chosen = [name for name in differing if name in arguments] or differing

    names = []
    for each in attributes:
        listed = ", ".join(f"{name}={each[name]}" for name in chosen)
        names.append(f"{label}({listed})")
    if len(set(names)) == len(names):
        return names
    return [f"{label} {number}" for number in range(1, len(namesakes) + 1)]


def _plain_attributes(policy: Any) -> dict[str, str]:
    """A policy's public numbers and text, each as it would be shown in its name."""
    shown = {}
    for name, value in getattr(policy, "__dict__", {}).items():
        plain = value.item() if isinstance(value, np.generic) else value
        if not name.startswith("_") and (plain is None or isinstance(plain, int | float | str)):
            shown[name] = show(plain)
    return shown
