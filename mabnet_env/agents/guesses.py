"""Works out which policy a user means by a name from elsewhere, or by a file alone."""

import ast
import inspect
import os
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from mabnet_env.core.errors import MabnetError, show, slip_for
from mabnet_env.core.specs import format_spec, split_spec
from mabnet_env.core.vocabulary import POLICIES, meaning_of

_METHODS_OF_A_POLICY = ("act", "act_batch", "index", "__call__")
_WORDS_FOR_AN_OBSERVATION = re.compile(r"o|ob|obs\w*|state")


def registered_name_for(word: str, registered: Collection[str]) -> str | None:
    """The registered policy that a word means, as "ts" means "thompson", or None."""
    meaning = meaning_of(word, {**dict.fromkeys(registered, ""), **POLICIES})
    return meaning if meaning in registered else None


def unknown_policy(name: str, registered: Collection[str]) -> MabnetError:
    """The error for a name under which no policy is registered."""
    if "," in name:
        return MabnetError(
            f"{show(name)} names several policies; give each a --policy of its own, or in Python "
            "its own place in a list"
        )
    if os.path.isfile(f"{name}.py"):
        return MabnetError(f"unknown policy {show(name)}; write {example_spec(f'{name}.py')}")
    meant = registered_name_for(name, registered) or slip_for(name, registered)
    advice = f"did you mean {meant!r}?" if meant else "`mabnet list policies` gives the names"
    return MabnetError(
        f"unknown policy {show(name)}; {advice} (for your own, write my_file.py:name)"
    )


def refuse_unnamed_arguments(spec: str, load: Callable[[str], Any]) -> None:
    """Answer "epsilon-greedy(0.2)" with the spec that names its arguments.

    Args:
        load: Gives the class that is registered under a name.
    """
    name, by_position, by_name = split_spec(spec)
    if not by_position:
        return
    names = [each for each in inspect.signature(load(name)).parameters if each != "seed"]
    named = dict(zip(names, by_position, strict=False))
    meant = format_spec(name, named | by_name)
    if len(named) < len(by_position):
        raise MabnetError(f"{show(spec)} has too many arguments; write {meant}")
    raise MabnetError(f"{show(spec)}: name each argument once, as in {meant}")


def policies_in(file: Path) -> list[str]:
    """The names of what look like policies in a Python file. The file is read, and never run."""
    try:
        module = ast.parse(file.expanduser().read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError):
        return []
    names = []
    for node in module.body:
        is_public = not getattr(node, "name", "").startswith("_")
        if is_public and isinstance(node, ast.FunctionDef) and _takes_an_observation(node):
            names.append(node.name)
        if is_public and isinstance(node, ast.ClassDef) and _has_a_method_of_a_policy(node):
            names.append(node.name)
    return names


def example_spec(file: str, folder: Path = Path()) -> str:
    """The spec of a policy in a Python file: the last one, since helpers tend to come first."""
    names = policies_in(folder / file) or ["MyPolicy"]
    return f"{file}:{names[-1]}"


def _takes_an_observation(function: ast.FunctionDef) -> bool:
    arguments = function.args.args
    return bool(arguments and _WORDS_FOR_AN_OBSERVATION.fullmatch(arguments[0].arg))


def _has_a_method_of_a_policy(cls: ast.ClassDef) -> bool:
    return any(getattr(member, "name", None) in _METHODS_OF_A_POLICY for member in cls.body)
