"""The flags that stand for the options of `read_graph` and `read_arms`."""

import argparse
import os
import re
from pathlib import Path
from typing import Any

from mabnet_env.core.errors import MabnetError
from mabnet_env.files.graph_formats.any_format import FORMATS
from mabnet_env.problem.schedules import NAMED


def _true_or_false(text: str) -> bool:
    if text.lower() not in ("true", "false", "yes", "no"):
        raise argparse.ArgumentTypeError(f"expected true or false, not {text!r}")
    return text.lower() in ("true", "yes")


_YES_NO = {"type": _true_or_false, "metavar": "true|false"}
_SWITCH = {"action": "store_const", "const": True}
_FLAGS: dict[str, dict[str, tuple[str, str, dict[str, Any]]]] = {
    "graph": {
        "directed": ("--directed", "edges are one-way", _SWITCH),
        "format": ("--graph-format", ", ".join(FORMATS), {"metavar": "NAME"}),
        "columns": ("--graph-columns", "the two ends' headings or positions", {"metavar": "A,B"}),
        "comments": ("--graph-comments", "whether # and %% start comments", _YES_NO),
        "bipartite": ("--graph-bipartite", "whether each side has its own ids", _YES_NO),
        "no_link": (
            "--graph-no-link", "the entry of a matrix that means no link, such as 999",
            {"type": float, "metavar": "X"},
        ),
        "radius": (
            "--graph-radius", "read node positions, and link those at most this far apart",
            {"type": float, "metavar": "R"},
        ),
        "time_step": (
            "--graph-time-step", "how much of a contact list's time makes a round",
            {"type": float, "metavar": "DT"},
        ),
    },
    "arms": {
        **{
            part: (f"--{part}-column", meaning, {"metavar": "NAME"})
            for part, meaning in {
                "arm": "names the arm",
                "reward": "the reward, in a row per pull",
                "count": "how many pulls a row stands for, in a tally",
                "mean": "the mean, in a row per arm",
                "trials": "the trials, in a row per arm",
                "successes": "the successes, in a row per arm",
            }.items()
        },
        "columns": ("--arms-columns", "those that are each an arm", {"metavar": "A,B,...|all"}),
        "reward_range": (
            "--reward-range", "the scale of rewards that are not in [0, 1]",
            {"nargs": 2, "type": float, "metavar": ("LOW", "HIGH")},
        ),
        "pays": (
            "--arms-pays", "for outcomes in words, one that pays 1; repeatable",
            {"action": "append", "metavar": "WORD"},
        ),
        "decimal": ("--arms-decimal", "the decimal mark, . or ,", {"metavar": "MARK"}),
    },
}  # fmt: skip
for _kind, _flags in _FLAGS.items():
    _flags["header"] = (f"--{_kind}-header", "whether its table has a header", _YES_NO)
    _flags["delimiter"] = (f"--{_kind}-delimiter", "a character, or tab", {"metavar": "CHAR"})
    _flags["encoding"] = (f"--{_kind}-encoding", "such as cp1250", {"metavar": "NAME"})
    _flags["skip_rows"] = (f"--{_kind}-skip-rows", "lines to skip", {"type": int, "metavar": "N"})


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    for kind, flags in _FLAGS.items():
        group = parser.add_argument_group(f"reading --{kind} FILE")
        for option, (flag, meaning, details) in flags.items():
            group.add_argument(flag, dest=f"{kind}_{option}", help=meaning, **details)
        if kind == "graph":
            group.add_argument(
                "--undirected", dest="graph_directed", action="store_const", const=False,
                help="edges are two-way",
            )  # fmt: skip


def has_schedule_file(arguments: argparse.Namespace) -> bool:
    """A named schedule, such as gossip, wins over a file of that name."""
    return arguments.schedule not in NAMED and os.path.isfile(arguments.schedule or "")


def owners(arguments: argparse.Namespace) -> dict[str, str]:
    """The setting that each kind of option describes. A contact list may stand for the graph."""
    is_graph = arguments.graph is None and has_schedule_file(arguments)
    return {"graph": "schedule" if is_graph else "graph", "arms": "arms"}


def with_file_options(kind: str, arguments: argparse.Namespace) -> Any:
    """The value of that setting, as an experiment file would give it."""
    value = getattr(arguments, owners(arguments)[kind])
    given = {option: getattr(arguments, f"{kind}_{option}") for option in _FLAGS[kind]}
    options = {option: each for option, each in given.items() if each is not None}
    if options and (value is None or not os.path.exists(os.path.expanduser(value))):
        flag = _FLAGS[kind][next(iter(options))][0]
        missing = f", and there is no file {value}" if value else ""
        raise MabnetError(f"{flag} describes a file given with --{kind}{missing}")
    return {"file": value, **options} if options else value


def in_flag_terms(message: str, arguments: argparse.Namespace) -> str:
    """A reader's error or warning, with each option that it names spelt as its flag."""
    for kind, flags in _FLAGS.items():
        file = getattr(arguments, owners(arguments)[kind])
        if file and message.startswith(prefix := f"{Path(file).expanduser()}: "):
            reason = message.removeprefix(prefix).replace("(low, high)", "LOW HIGH")
            reason = reason.replace("directed=True", "--directed").replace(
                "directed=False", "--undirected"
            )
            for option, (flag, _, _) in flags.items():
                reason = re.sub(rf"(?<![\w'-]){option}=", f"{flag} ", reason)
            reason = reason.replace(", --", " --")
            return prefix + reason
    return message
