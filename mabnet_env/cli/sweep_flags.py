"""The flag --sweep of `mabnet run`, as in `--sweep graph.n=4,8,16`."""

import argparse
import re
from collections.abc import Iterator
from typing import Any

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.core.specs import parse_literal
from mabnet_env.experiments.sweeps import ValuesByKey, checked_sweep, joined

# Quoted text, a bracket or a comma. Only a comma outside quotes and brackets ends a value.
_MARKS = re.compile(r"""'[^']*'|"[^"]*"|[][(),]""")
_RANGE = re.compile(r"\d+(\.\d+)?((\.\.\.?|:|-)\d+(\.\d+)?)+|range\(.*\)")


def add_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sweep",
        action="append",
        default=[],
        metavar="KEY=A,B,...",
        help="play each value of a setting, as in latency=0,1,5, or of an argument of the graph, "
        "arms, fault or policy, as in graph.n=4,8,16; repeat it to play every combination",
    )


def given_sweep(arguments: argparse.Namespace) -> ValuesByKey:
    """The sweep that the flags give, which is empty without any."""
    sweep: ValuesByKey = {}
    for text in arguments.sweep:
        key, equals, values = text.partition("=")
        if not equals:
            raise MabnetError(
                f"--sweep takes a key and its values, as in graph.n=4,8,16, not {show(text)}"
            )
        key = key.strip().replace("-", "_")  # It may be spelt like its flag.
        sweep = joined(sweep, checked_sweep({key: _read_values(key, values)}))
    return sweep


def _read_values(key: str, text: str) -> list[Any]:
    """The values in text such as `4,8,16`, `[4, 8, 16]`, `0,[1,5]` or `cycle(n=4),star(n=4)`."""
    items = list(_split_at_commas(text))
    is_one_list = len(items) == 1 and items[0].startswith("[") and items[0].endswith("]")
    if is_one_list:
        items = list(_split_at_commas(items[0][1:-1]))
    return [_read_value(key, item) for item in items]


def _split_at_commas(text: str) -> Iterator[str]:
    depth = 0
    start = 0
    for mark in _MARKS.finditer(text + ","):
        if mark[0] in ("(", "["):
            depth += 1
        elif mark[0] in (")", "]"):
            depth -= 1
        elif mark[0] == "," and depth == 0:
            if item := text[start : mark.start()].strip():
                yield item
            start = mark.end()
    if depth:
        raise MabnetError(f"the brackets do not match in --sweep's values, {show(text)}")


def _read_value(key: str, text: str) -> Any:
    """A number, a list, true, false or none. Anything else is text, which needs no quotes."""
    if _RANGE.fullmatch(text):
        raise MabnetError(
            f"--sweep takes each value, as in {key}=2,4,8, not the range {show(text)}"
        )
    if key == "protocol":  # Here "none" is the name of a protocol.
        return text
    try:
        return parse_literal(text)
    except MabnetError:
        return text
