"""Scenarios in words, for the terminal, the plots and the report alike."""

import re
from pathlib import Path
from typing import Any

from mabnet_env.core.digits import in_digits
from mabnet_env.engine.settings import SETTINGS
from mabnet_env.results.header import Header
from mabnet_env.results.result import Result, gaussian_sd

NO_THEORY = "the theorems need rewards in [0, 1], and these arms are Gaussian"

_LONGEST_VALUE = 90


def size(header: Header, scenario: str) -> str:
    """A scenario's numbers of agents, arms, rounds and runs, and its seed."""
    facts = header.scenarios[scenario]
    configured = header.configuration.scenarios[scenario]
    rounds = configured.settings["max_cycles"]
    return (
        f"agents {facts.agents:,}, arms {facts.arms:,}, rounds {rounds:,}, "
        f"runs {header.runs_played(scenario):,}, seed {configured.seed}"
    )


def conditions(header: Header, scenario: str) -> list[str]:
    """A scenario's graph and arms, and how its links and agents fall short of perfect."""
    saved = dict(header.configuration.scenarios[scenario].settings)
    # A schedule may be a long list of edges, so its short name stands for it.
    saved["schedule"] = header.scenarios[scenario].schedule
    listed = []
    for name, declared in SETTINGS.items():
        if declared.caption:
            if caption := declared.caption(saved):
                listed.append(caption)
        elif saved.get(name, declared.default) != declared.default:
            listed.append(f"{name.replace('_', ' ')}: {_short(saved[name])}")
    return listed


def conditions_in_a_line(header: Header, scenario: str) -> str:
    return "; ".join(conditions(header, scenario))


def conditions_in_sentences(header: Header, scenario: str) -> str:
    sentences = [f"{text[0].upper()}{text[1:]}." for text in conditions(header, scenario)]
    return " ".join(sentences)


def regret(value: float, result: Result) -> str:
    """One of a result's regrets. On Gaussian arms it may have any size, so it gets three digits."""
    return f"{value:.1f}" if gaussian_sd(result) is None else in_digits(value, 3)


def _short(value: Any) -> str:
    """A setting's value in a few words. A file with options goes by its name alone.

    A long spec keeps an sd at its end, without which its regrets could not be judged.
    """
    text = Path(value["file"]).name if isinstance(value, dict) else str(value)
    if len(text) <= _LONGEST_VALUE:
        return text
    sd = re.search(r"\],\s*sd\s*=[^,]{1,30}$", text)
    ending = f"...{sd[0]}" if sd else "..."
    return text[: _LONGEST_VALUE - len(ending)] + ending
