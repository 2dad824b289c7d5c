"""What a job's results record of its sweeps: the values behind each scenario and each policy."""

import ast
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from mabnet_env.engine.settings import SETTINGS

POLICY_PREFIX = "policy."  # It begins the key of a policy's argument, as in "policy.beta".
UNNAMED = "scenario"  # The name of a sweep whose [[scenario]] table has none.


@dataclass(frozen=True)
class Sweep:
    """The scenarios, or the policies, that were made from one table by varying some of its values.

    Attributes:
        name: What they are all called, without their values.
        points: For the name of each of them, its swept values by key, such as {"graph.n": 8}.
    """

    name: str
    points: dict[str, dict[str, Any]]

    @property
    def keys(self) -> list[str]:
        """The keys that are swept, in the order given."""
        first_point = next(iter(self.points.values()))
        return list(first_point)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(name=data["name"], points=data["points"])

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "points": self.points}


def keys_of(sweeps: Sequence[Sweep]) -> list[str]:
    """The keys of all these sweeps, each once."""
    return list(dict.fromkeys(key for sweep in sweeps for key in sweep.keys))


def values_by_name(sweeps: Sequence[Sweep]) -> dict[str, dict[str, Any]]:
    """The swept values of each scenario or policy in any of these sweeps."""
    return {name: values for sweep in sweeps for name, values in sweep.points.items()}


def sweep_names(sweeps: Sequence[Sweep]) -> dict[str, str]:
    """The name of its sweep, for each scenario or policy in any of these."""
    return {name: sweep.name for sweep in sweeps for name in sweep.points}


def value_as_text(value: Any) -> str:
    """A swept value for a label or a cell. A file with options goes by its path."""
    if isinstance(value, dict) and list(value) == ["file"]:
        return str(value["file"])
    if isinstance(value, float):  # This hides the rounding in values such as 3 * 0.1.
        return f"{value:.12g}"
    return str(value)


def values_in_words(values: Mapping[str, Any]) -> str:
    """Swept values for a title or a sentence, as in "graph.n = 8, latency = 2"."""
    return ", ".join(f"{key} = {value_as_text(value)}" for key, value in values.items())


def sweeps_in_names(scenarios: Mapping[str, Mapping[str, Any]]) -> list[Sweep]:
    """The sweeps of results in formats 1 to 4, which have them only in the scenarios' names.

    Args:
        scenarios: The saved settings of each scenario, by a name such as "ring(latency=2)".
    """
    sweeps: list[Sweep] = []
    for name, settings in scenarios.items():
        sweep_name, values = _split_name(name, settings)
        if not values:
            continue
        if not sweeps or (sweeps[-1].name, sweeps[-1].keys) != (sweep_name, list(values)):
            sweeps.append(Sweep(sweep_name, {}))
        sweeps[-1].points[name] = values
    return sweeps


def _split_name(name: str, settings: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """A scenario's name without its swept values, and those values.

    A name such as "cycle(n=4)" looks the same, so values count only if they are its settings.
    """
    defaults = {key: setting.default for key, setting in SETTINGS.items()}
    own_values = defaults | dict(settings)
    for bracket in re.finditer(r"\(\w+=", name):
        written = _arguments_in(name[bracket.start() :])
        values = {key.lower(): value for key, value in written.items()}
        if values and all(item in own_values.items() for item in values.items()):
            return name[: bracket.start()], values
    return name, {}


def _arguments_in(brackets: str) -> dict[str, Any]:
    """The arguments in text such as "(latency=2)". There are none if it has another form."""
    try:
        call = ast.parse(f"f{brackets}", mode="eval").body
        if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)):
            return {}
        return {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        return {}
