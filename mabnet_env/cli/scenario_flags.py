"""The flags that describe a scenario, which `run` and `watch` share."""

import argparse
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mabnet_env.cli import jobs
from mabnet_env.cli.file_flags import add_file_flags, in_flag_terms, owners, with_file_options
from mabnet_env.core.errors import MabnetError, PolicyError, show
from mabnet_env.core.specs import parse_literal


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the environment").add_argument
    add("--graph", metavar="SPEC|FILE", help="such as 'cycle(n=20)' (default: 'gnp(n=20, p=0.5)')")
    add("--arms", metavar="SPEC|FILE", help="or Bernoulli means, as 0.6,0.5 (default: truncnorm)")
    add("--protocol", metavar="SPEC", help="(default: the one that each policy needs)")
    add("--link-failure", type=float, metavar="P", help="chance that a link is down in a round")
    add("--message-loss", type=float, metavar="P", help="chance that a message is lost, unwarned")
    add(
        "--latency", metavar="L|LOW,HIGH", help="extra rounds in transit, or a range drawn per link"
    )
    add(
        "--schedule", metavar="gossip|FILE|LIST",
        help="which links are up: a random matching, a `t i j` contact list, or each round's edges",
    )  # fmt: skip
    add("--start-rounds", metavar="A,B,...", help="the round at which each agent wakes")
    add("--stop-rounds", metavar="A,B,...", help="the round at which each leaves, or none")
    add("--faulty", metavar="COUNT|[A,B,...]", help="agents that misbehave: drawn, or listed")
    add("--fault", metavar="flip|promote", help="how they misbehave (default: flip)")
    add(
        "--unlucky-start", type=float, metavar="P",
        help="chance that an agent's initial pull of the best arm pays the least that it can",
    )  # fmt: skip
    off: dict[str, Any] = {"action": "store_const", "const": False}
    add("--no-initial-pulls", dest="initial_pulls", help="start cold", **off)
    add("--no-shuffle-arms", dest="shuffle_arms", help="keep the arms in the order given", **off)
    add("--no-pad-neighbors", dest="pad_neighbors", help="size messages by each degree", **off)
    add_file_flags(parser)


def settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, as an experiment file would give them."""
    given = jobs.given_settings(arguments)
    if given.get("schedule", "").lstrip().startswith("["):
        given["schedule"] = parse_literal(given["schedule"])
    for kind, setting in owners(arguments).items():
        if value := with_file_options(kind, arguments):
            given[setting] = value
    for key in {"start_rounds", "stop_rounds", "latency", "faulty"} & given.keys():
        given[key] = _numbers(key, given[key])
    return given


@contextmanager
def in_their_terms(arguments: argparse.Namespace) -> Iterator[None]:
    """Errors and warnings name flags in place of a reader's options."""
    show_warning = warnings.showwarning

    def show_in_flag_terms(message: Warning | str, *details: Any, **more: Any) -> None:
        show_warning(in_flag_terms(str(message), arguments), *details, **more)

    warnings.showwarning = show_in_flag_terms  # type: ignore[assignment]
    try:
        yield
    except PolicyError:
        raise
    except MabnetError as error:
        raise MabnetError(in_flag_terms(str(error), arguments)) from None
    finally:
        warnings.showwarning = show_warning


def _numbers(key: str, text: str) -> Any:
    """A flag's number or list, which needs no brackets."""
    if key.endswith("_rounds"):
        text = "[" + re.sub(r"(?i)\b(?:inf|never)\b", "none", text.strip("[] ")) + "]"
    try:
        return parse_literal(text)
    except MabnetError:
        flag = f"--{key.replace('_', '-')}"
        raise MabnetError(f"{flag} takes whole numbers, as 2 or 1,5, not {show(text)}") from None
