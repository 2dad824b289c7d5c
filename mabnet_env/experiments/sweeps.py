"""Checks a sweep, and lists its combinations.

A sweep gives a list of values for each of its keys. A key is a setting such as "latency", or an
argument of a spec such as "graph.n". `swept_settings.py` puts the values into a scenario.
"""

import itertools
import math
import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.engine.guesses import as_literal
from mabnet_env.engine.settings import SETTINGS
from mabnet_env.experiments.guesses import unknown_swept_key
from mabnet_env.experiments.saved_settings import DEFAULTS, as_json, name_of
from mabnet_env.results.sweeps import POLICY_PREFIX

MAX_COMBINATIONS = 10_000
OWNERS = ("graph", "arms", "fault", "policy")  # What may stand before the dot of a key.
_COUNTS = ("graph.n", "arms.n", "fault.weight", "max_cycles", "latency", "faulty", "runs")
_SPECS = ("graph", "arms", "fault", "protocol")
_MOST_SHOWN = 100  # Values in an error.
_EXAMPLE = '{"graph.n": [4, 8, 16]}'

ValuesByKey = dict[str, list[Any]]


class _Named(NamedTuple):
    """A swept value that the user gave under a name."""

    name: str
    value: Any


class Combination(NamedTuple):
    """One value for each key of a sweep.

    Attributes:
        values: The values as they were given.
        labels: The same for names and tables, with a word in place of any Python object.
    """

    values: dict[str, Any]
    labels: dict[str, Any]

    @property
    def has_names(self) -> bool:
        """Whether any value goes by a name, and not by how it is written."""
        for key, label in self.labels.items():
            value = self.values[key]
            is_its_own_text = isinstance(value, str) and value == label
            if isinstance(label, str) and not is_its_own_text:
                return True
        return False


def checked_sweep(sweep: Any) -> ValuesByKey:
    """A sweep with each key known and in its usual spelling, and each value in a list."""
    if not isinstance(sweep, Mapping):
        raise MabnetError(f"a sweep lists values by key, as in {_EXAMPLE}; got {show(sweep)}")
    checked = {}
    for written, values in sweep.items():
        key = _checked_key(written)
        if key in checked:
            raise MabnetError(f"the sweep has the key {key!r} twice")
        checked[key] = _checked_values(key, values)
    return checked


def checked_policy_sweep(sweep: Mapping[str, Any]) -> ValuesByKey:
    """The same for the sweep of a [[policy]] table, whose keys are the policy's own arguments."""
    checked = {}
    for written, values in with_dotted_keys(sweep).items():
        argument = written.removeprefix(POLICY_PREFIX)
        if "." in argument:
            raise MabnetError(
                f"a policy's sweep is over its own arguments; sweep {written} at the top of the "
                "file, or under [[scenario]]"
            )
        checked[POLICY_PREFIX + argument] = _checked_values(argument, values)
    return checked


def split_off_policy_keys(sweep: ValuesByKey) -> tuple[ValuesByKey, ValuesByKey]:
    """The part of a sweep that varies the scenario, and the part that varies the policies."""
    of_policies = {key: values for key, values in sweep.items() if key.startswith(POLICY_PREFIX)}
    of_scenario = {key: values for key, values in sweep.items() if key not in of_policies}
    return of_scenario, of_policies


def joined(first: ValuesByKey, second: ValuesByKey) -> ValuesByKey:
    """One sweep over the keys of two."""
    for key in second:
        if key in first:
            raise MabnetError(f"{key} is swept twice; keep one of its two lists")
    return first | second


def refuse_if_also_set(sweep: Collection[str], settings: Collection[str]) -> None:
    """Refuse a key that is both swept and given one value, since that value would be ignored."""
    for key in sweep:
        if key in settings:
            raise MabnetError(f"{key} is swept, and is also given one value; drop either")


def refuse_lists_of_values(settings: Mapping[str, Any]) -> None:
    """Answer a list where a setting takes one number or one spec. It was meant as a sweep."""
    for name, value in settings.items():
        if not isinstance(value, list | tuple | range) or len(value) < 2:
            continue
        types = SETTINGS[name].in_files
        takes_one_number = str not in types and list not in types
        are_specs = name in _SPECS and all(isinstance(each, str) for each in value)
        if takes_one_number or are_specs:
            sweep = as_literal({name: as_json(value[:_MOST_SHOWN])})
            raise MabnetError(f"{name} takes one value; to play several, write sweep={sweep}")


def count_combinations(sweep: ValuesByKey) -> int:
    """How many combinations a sweep has. It is refused if they are too many."""
    count = math.prod(len(values) for values in sweep.values())
    if count > MAX_COMBINATIONS:
        sizes = " x ".join(f"{len(values):,} of {key}" for key, values in sweep.items())
        raise MabnetError(
            f"the sweep has {count:,} combinations ({sizes}), and the limit is "
            f"{MAX_COMBINATIONS:,}; sweep fewer values, or one key at a time"
        )
    return count


def combinations(sweep: ValuesByKey) -> Iterator[Combination]:
    """Every combination of a sweep's values. A sweep without keys has one, which is empty."""
    count_combinations(sweep)
    labels = {key: _labels(key, values) for key, values in sweep.items()}
    places_of_each_key = [range(len(values)) for values in sweep.values()]
    for places in itertools.product(*places_of_each_key):
        chosen = dict(zip(sweep, places, strict=True))
        yield Combination(
            values={key: _without_name(sweep[key][place]) for key, place in chosen.items()},
            labels={key: labels[key][place] for key, place in chosen.items()},
        )


def with_dotted_keys(table: Mapping[str, Any]) -> dict[str, Any]:
    """A sweep from a file, in which TOML has read `graph.n = [4]` as {"graph": {"n": [4]}}."""
    sweep: dict[str, Any] = {}
    for key, values in table.items():
        if isinstance(values, Mapping) and values:
            sweep |= {f"{key}.{argument}": own for argument, own in values.items()}
        else:
            sweep[key] = values
    return sweep


def _checked_key(written: Any) -> str:
    """A key with its setting in lower case. Only its spec can tell whether an argument exists."""
    setting, dot, argument = str(written).strip().partition(".")
    setting = setting.lower()
    is_setting = not dot and setting in DEFAULTS
    is_argument = setting in OWNERS and argument.isidentifier()
    if not (is_setting or is_argument):
        raise unknown_swept_key(written, DEFAULTS, OWNERS)
    return setting + dot + argument


def _checked_values(key: str, values: Any) -> list[Any]:
    """The values of one key as a list. They may come in any sequence, or in a dict by name."""
    if isinstance(values, Mapping):
        return _named_values(key, values)
    is_one_number = isinstance(values, np.ndarray) and values.ndim == 0
    is_one_value = isinstance(values, str | bytes) or not isinstance(values, Iterable)
    if is_one_value or is_one_number:
        raise MabnetError(f"the sweep over {key} needs a list of values, not {show(values)}")
    if isinstance(values, set | frozenset):
        raise MabnetError(f"the sweep over {key} needs a list of values, since a set has no order")

    listed = list(itertools.islice(values, MAX_COMBINATIONS + 1))
    if not listed:
        raise MabnetError(f"the sweep over {key} has an empty list; give it at least one value")
    if len(listed) > MAX_COMBINATIONS:
        raise MabnetError(f"the sweep over {key} has over {MAX_COMBINATIONS:,} values; use fewer")
    return [_as_typed(key, value) for value in listed]


def _named_values(key: str, by_name: Mapping[Any, Any]) -> list[_Named]:
    for name, value in by_name.items():
        if key in ("graph", "fault") and isinstance(value, list | tuple | range):
            raise MabnetError(f'to sweep an argument, put it in the key, as in "{key}.{name}"')
    values = _checked_values(key, list(by_name.values()))
    return [_Named(str(name), value) for name, value in zip(by_name, values, strict=True)]


def _without_name(value: Any) -> Any:
    return value.value if isinstance(value, _Named) else value


def _as_typed(key: str, value: Any) -> Any:
    """NumPy's numbers and paths as the plain values that could have been typed."""
    if isinstance(value, np.generic):
        value = value.item()
    is_a_float_for_a_count = key in _COUNTS and isinstance(value, float) and math.isfinite(value)
    if is_a_float_for_a_count and math.isclose(value, round(value)):
        return round(value)  # That is how np.geomspace(2, 16, 4) and 1e4 give whole numbers.
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _labels(key: str, values: list[Any]) -> list[Any]:
    """A label for each value. Objects that would have the same one are numbered."""
    if isinstance(values[0], _Named):
        return [value.name for value in values]
    labels = [as_json(value, infinity=math.inf) for value in values]
    times_used = Counter(repr(label) for label in labels)
    for place, (value, label) in enumerate(zip(values, labels, strict=True)):
        if times_used[repr(label)] == 1:
            continue
        if not _has_objects(value):
            raise MabnetError(f"the sweep over {key} lists {show(label)} twice")
        labels[place] = f"{name_of(value)} {place + 1}"
    return labels


def _has_objects(value: Any) -> bool:
    """Whether a value is, or holds, something that is known only by its name."""
    if isinstance(value, dict):
        return _has_objects(list(value.values()))
    if isinstance(value, list | tuple):
        return any(_has_objects(item) for item in value)
    return not (value is None or isinstance(value, str | int | float))
