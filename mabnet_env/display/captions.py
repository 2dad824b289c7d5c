"""Scenarios in words, for the terminal, the plots and the report alike."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mabnet_env.core.digits import in_digits
from mabnet_env.engine.settings import SETTINGS
from mabnet_env.results.header import Header
from mabnet_env.results.result import Result, gaussian_sd
from mabnet_env.results.sweeps import POLICY_PREFIX, values_by_name

NO_THEORY = "the theorems need rewards in [0, 1], and these arms are Gaussian"

_LONGEST_VALUE = 90
_KEYS_IN_WORDS = {
    "graph.n": "number of agents",
    "arms.n": "number of arms",
    "max_cycles": "rounds in a run",
    "latency": "latency in rounds",
    "message_loss": "chance that a message is lost",
    "link_failure": "chance that a link is down",
    "faulty": "faulty agents",
}


def size(header: Header, scenario: str) -> str:
    """A scenario's numbers of agents, arms, rounds and runs, and its seed."""
    return ", ".join(_sizes(header, scenario))


def conditions(header: Header, scenario: str) -> list[str]:
    """A scenario's graph and arms, and how its links and agents fall short of perfect."""
    return _conditions(_saved_settings(header, scenario))


def shared_conditions(header: Header, scenarios: Sequence[str]) -> str:
    """The sizes and conditions that some scenarios of a sweep have in common, in a line."""
    swept = values_by_name(header.scenario_sweeps)
    points = [swept.get(scenario, {}) for scenario in scenarios]
    first = points[0]
    varying = [key for key in first if any(point.get(key) != first[key] for point in points)]

    all_settings = [_saved_settings(header, scenario) for scenario in scenarios]
    for saved in all_settings:
        for key in varying:
            _hide_argument(saved, key)
    sizes = _in_all([_sizes(header, scenario) for scenario in scenarios])
    runs = {header.runs_played(scenario) for scenario in scenarios}
    if len(runs) > 1:
        sizes.append(f"runs {min(runs):,} to {max(runs):,}")
    shared = _in_all([_conditions(saved) for saved in all_settings])
    if "faulty" in varying:
        # The usual caption of a fault counts the faulty agents, so it is not among the shared ones.
        faults = [saved.get("fault", SETTINGS["fault"].default) for saved in all_settings]
        shared += _in_all([[f"fault: {fault}"] for fault in faults])
    return "; ".join([", ".join(sizes), *shared] if sizes else shared)


def conditions_in_a_line(header: Header, scenario: str) -> str:
    return "; ".join(conditions(header, scenario))


def conditions_in_sentences(header: Header, scenario: str) -> str:
    sentences = [f"{text[0].upper()}{text[1:]}." for text in conditions(header, scenario)]
    return " ".join(sentences)


def key_in_words(key: str) -> str:
    """What an axis calls a swept key. A policy's argument goes by its own name."""
    return _KEYS_IN_WORDS.get(key, key.removeprefix(POLICY_PREFIX))


def regret(value: float, result: Result) -> str:
    """One of a result's regrets. On Gaussian arms it may have any size, so it gets three digits."""
    return f"{value:.1f}" if gaussian_sd(result) is None else in_digits(value, 3)


def _sizes(header: Header, scenario: str) -> list[str]:
    facts = header.scenarios[scenario]
    configured = header.configuration.scenarios[scenario]
    return [
        f"agents {facts.agents:,}",
        f"arms {facts.arms:,}",
        f"rounds {configured.settings['max_cycles']:,}",
        f"runs {header.runs_played(scenario):,}",
        f"seed {configured.seed}",
    ]


def _saved_settings(header: Header, scenario: str) -> dict[str, Any]:
    saved = dict(header.configuration.scenarios[scenario].settings)
    # A schedule may be a long list of edges, so its short name stands for it.
    saved["schedule"] = header.scenarios[scenario].schedule
    return saved


def _conditions(saved: dict[str, Any]) -> list[str]:
    listed = []
    for name, declared in SETTINGS.items():
        if declared.caption:
            if caption := declared.caption(saved):
                listed.append(caption)
        elif saved.get(name, declared.default) != declared.default:
            listed.append(f"{name.replace('_', ' ')}: {_short(saved[name])}")
    return listed


def _hide_argument(saved: dict[str, Any], key: str) -> None:
    """For a key such as "graph.n", change the graph's spec to one such as "cycle(n=...)"."""
    setting, _, argument = key.partition(".")
    if argument and isinstance(saved.get(setting), str):
        assignment = rf"(?<=[( ]){re.escape(argument)}=(\[.*?\]|'.*?'|[^,)]*)"
        saved[setting] = re.sub(assignment, f"{argument}=...", saved[setting], count=1)


def _in_all(lists: Sequence[Sequence[str]]) -> list[str]:
    """The texts that are in every one of the lists."""
    return [text for text in lists[0] if all(text in other for other in lists)]


def _short(value: Any) -> str:
    """A setting's value in a few words. A file with options goes by its name alone.

    A long spec keeps an sd at its end, without which its regrets could not be judged.
    """
    text = Path(value["file"]).name if isinstance(value, dict) else str(value)
    if len(text) <= _LONGEST_VALUE:
        return text
    sd = re.search(r"\],\s*sd\s*=[^,]{1,30}$", text)
    ending = f"...{sd[0]}" if sd else "..."
    start = text[: _LONGEST_VALUE - len(ending)]
    whole_items, comma, _cut_item = start.rpartition(", ")
    return (whole_items + comma if comma else start) + ending
