"""The flags that describe a scenario, which `run` and `watch` share."""

import argparse
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mabnet_env.cli import jobs
from mabnet_env.cli.file_flags import add_file_flags, in_flag_terms, owners, with_file_options
from mabnet_env.core.errors import MabnetError, PolicyError, WriteInstead, show
from mabnet_env.core.specs import parse_literal
from mabnet_env.display.terminal import quoted
from mabnet_env.engine.settings import SETTINGS

# How argparse reads a flag, by the types that its setting has in a file. Other flags stay text.
_READERS: dict[tuple[type, ...], type] = {(int,): int, (int, float): float}


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each of the environment's settings, and those that say how to read files."""
    group = parser.add_argument_group("the environment")
    for name in SETTINGS:
        add_flag(group, name)
    add_file_flags(parser)


def add_flag(parser: argparse._ActionsContainer, name: str) -> None:
    """Add the flag of one setting, whose value stays None unless the flag is given."""
    setting = SETTINGS[name]
    explanation = setting.flag_help or _as_phrase(setting.meaning)
    if setting.in_files == (bool,):
        # A switch turns the default round: --no-initial-pulls, since initial_pulls is True.
        turns_on = setting.default is False
        flag = _flag_of(name if turns_on else f"no_{name}")
        parser.add_argument(flag, dest=name, action="store_const", const=turns_on, help=explanation)
        return
    reader = _READERS.get(setting.in_files, str)
    parser.add_argument(_flag_of(name), type=reader, metavar=setting.placeholder, help=explanation)


def settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """The settings that were given as flags, as an experiment file would give them."""
    given = jobs.given_settings(arguments)
    if given.get("schedule", "").lstrip().startswith("["):
        given["schedule"] = parse_literal(given["schedule"])
    for kind, name in owners(arguments).items():
        if value := with_file_options(kind, arguments):
            given[name] = value
    for name, setting in SETTINGS.items():
        takes_numbers = list in setting.in_files and str not in setting.in_files
        if takes_numbers and name in given:
            given[name] = _read_numbers(name, given[name])
    return given


@contextmanager
def in_their_terms(arguments: argparse.Namespace) -> Iterator[None]:
    """Reword errors and warnings, so that they name flags in place of a reader's options."""
    show_warning = warnings.showwarning

    def show_in_flag_terms(message: Warning | str, *details: Any, **more: Any) -> None:
        show_warning(in_flag_terms(str(message), arguments), *details, **more)

    warnings.showwarning = show_in_flag_terms  # type: ignore[assignment]
    try:
        yield
    except PolicyError:
        raise
    except WriteInstead as error:
        if getattr(arguments, error.setting) is None:  # It was in an experiment file.
            raise
        flag = f"{_flag_of(error.setting)} {quoted(error.spec)}"
        raise MabnetError(f"{error.problem}; write {flag}") from None
    except MabnetError as error:
        raise MabnetError(in_flag_terms(str(error), arguments)) from None
    finally:
        warnings.showwarning = show_warning


def _read_numbers(name: str, text: str) -> Any:
    """A flag's number or list of numbers, which needs no brackets."""
    is_always_a_list = SETTINGS[name].in_files == (list,)
    if is_always_a_list:
        items = re.sub(r"(?i)\b(?:inf|never)\b", "none", text.strip("[] "))
        text = f"[{items}]"
    try:
        return parse_literal(text)
    except MabnetError:
        raise MabnetError(
            f"{_flag_of(name)} takes whole numbers, as 2 or 1,5, not {show(text)}"
        ) from None


def _flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def _as_phrase(sentence: str) -> str:
    """A sentence in the style of a flag's help, which has no capital and no full stop."""
    phrase = sentence[0].lower() + sentence[1:].removesuffix(".")
    return phrase.replace("%", "%%")  # argparse formats the help with the % operator.
