"""Answers a guess at a command, at a flag, or at what may stand without a flag."""

import argparse
import itertools
import os
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from mabnet_env.agents.guesses import example_spec, policies_in, registered_name_for
from mabnet_env.agents.registry import registered
from mabnet_env.core.errors import MabnetError, show, slip_for, unknown
from mabnet_env.core.specs import parse_literal
from mabnet_env.core.user_code import names_user_code
from mabnet_env.core.vocabulary import COMMANDS, meaning_of
from mabnet_env.display.terminal import quoted
from mabnet_env.engine.guesses import Advice, Dialect
from mabnet_env.problem.arms import is_list_of_means
from mabnet_env.problem.graphs import GRAPH_FAMILIES
from mabnet_env.results.file import RESULTS_FILE

_FLAG = re.compile(r"--?[A-Za-z][\w.-]*(?:=.*)?", re.DOTALL)
_GRAPH_SUFFIXES = (".graphml", ".gml", ".gexf", ".edgelist", ".edges", ".net", ".mtx", ".adjlist")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_JOIN_NUMBERS = "a flag takes one word, so join numbers with commas, as in 0.6,0.5"
# What to do about a meaning for which a command has no flag.
_ELSEWHERE = {
    "progress": "the command always shows its progress, on the standard error, so leave it out",
    "render_mode": "to see an episode, use `mabnet watch`",
    "a plot": "`mabnet run` always saves a plot, so leave it out",
    "a list of metrics": "results always hold every measure, so leave it out",
    "a list of edges": "put the edges in a file, one on each line, and write --graph edges.txt",
    "a matrix": "put the matrix in a file, and write --graph matrix.csv",
    "an environment": "give the environment's settings as flags, as in --graph karate, or an "
    "experiment file with no flag, as in `mabnet run study.toml`",
}


class Flags(Dialect):
    """The flags of one command, by their names as Python would have them.

    Args:
        parser: The command's parser.
        run: The flags of `mabnet run`, to which a user is sent for what this command lacks.
    """

    def __init__(self, parser: argparse.ArgumentParser, run: "Flags | None" = None) -> None:
        self._command = parser.prog
        self._run = run
        self._actions = parser._option_string_actions
        self._flags = {_name_of(flag): flag for flag in self._actions if flag.startswith("--")}
        super().__init__("argument", list(self._flags))

    def refuse(self, argv: Sequence[str], unrecognised: Sequence[str]) -> MabnetError:
        """The error for a command line in which argparse left some words over."""
        given = {}
        for flag, value in _flags_and_values(argv).items():
            given[_name_of(flag) if flag in self._actions else flag] = value
        self.refuse_unknown(given)
        word = unrecognised[0]
        advice = flag_for(word) if "policy" in self.known else None
        if advice is None and is_list_of_means(word):
            advice = _JOIN_NUMBERS
        return MabnetError(f"{show(word)} follows no flag; {advice or self.where_to_look()}")

    def spell(self, name: str, value: Any) -> str:
        flag = self._flags[name]
        action = self._actions[flag]
        if action.nargs == 0:
            return flag
        if name == "policy" and isinstance(value, list):
            return " ".join(self.spell(name, each) for each in value)
        if isinstance(value, dict):  # A sweep.
            items = [f"{key}={','.join(map(str, values))}" for key, values in value.items()]
            return " ".join(f"{flag} {quoted(item)}" for item in items)
        if isinstance(value, bool):  # The user gave no value.
            return f"{flag} {action.metavar or name.upper()}"
        if isinstance(value, list) and action.nargs:
            return " ".join([flag, *map(quoted, value)])
        if isinstance(value, list) and len(value) > 1:
            value = ",".join(map(str, value))
        return f"{flag} {quoted(value)}"

    def advise(self, meaning: str, word: str, given: Mapping[str, Any]) -> Advice:
        advice = super().advise(meaning, word, given)
        if "steps" in self.known and "steps" in word:  # In training, these are not the horizon.
            return advice._replace(name="steps")
        return advice

    def suggest(self, word: str) -> str | None:
        """A slip, or else an abbreviation, which argparse takes in other programs."""
        typed = _name_of(word)
        completions = [name for name in self.known if name.startswith(typed)]
        name = slip_for(typed, self.known)
        if name is None and len(completions) == 1 and len(typed) > 2:
            name = completions[0]
        if name is None or name.startswith("no_") != typed.startswith("no"):
            return None  # A switch that turns a thing off is the opposite of what was meant.
        return self._flags[name]

    def put_in_words(self, advice: Advice) -> str:
        name, value, _ = advice
        if f"no_{name}" in self.known:  # The switch turns off what is on by default.
            if value:
                return "that is the default, so leave it out"
            return f"write {self._flags[f'no_{name}']}"
        if name == "policy" and self._command == "mabnet train":
            return f"it needs no flag, so write mabnet train {quoted(value)}"
        return super().put_in_words(advice)

    def elsewhere(self, name: str, value: Any) -> str | None:
        name = _name_of(name) if name.startswith("-") else name
        if name == "arms" and self._command == "mabnet train":
            return (
                "mabnet train draws its own arms, since its networks are made for rewards in "
                "[0, 1]; to train on others, use mabnet_env.sb3.make_vec_env"
            )
        if self._run and name in self._run.known:
            example = f"mabnet run {self._run.spell(name, value)}"
            return f"{self._command} has no such choice, but mabnet run has, as in {example}"
        if name == "an argument of a policy":
            return f"a policy's own arguments go in its spec, as in --policy {quoted(value)}"
        return _ELSEWHERE.get(name)

    def where_to_look(self) -> str:
        return f"{self._command} --help lists the flags"


def unknown_command(argv: Sequence[str], commands: Collection[str]) -> MabnetError:
    """The error for a command line that does not begin with a command."""
    word, *rest = argv
    if word == "help":
        return MabnetError(f"unknown command 'help'; write {_line([*rest[:1], '--help'])}")
    if word in ("version", "-v", "-V"):
        return MabnetError(f"unknown command {show(word)}; write mabnet --version")
    if word.startswith("-") or word.endswith(".toml"):
        return MabnetError(f"a command must come first; write {_line(['run', *argv])}")
    if meant := meaning_of(word, COMMANDS):
        if meant == "run":
            rest = _with_policy_flags(rest)
        return MabnetError(f"unknown command {show(word)}; write {_line([meant, *rest])}")
    return unknown("command", word, commands)


def _with_policy_flags(words: list[str]) -> list[str]:
    """The words, with --policy before each of those at the start that is a policy's name."""
    names = list(itertools.takewhile(lambda word: word in registered(), words))
    flagged = [part for name in names for part in ("--policy", name)]
    return flagged + words[len(names) :]


def flag_for(word: str) -> str | None:
    """How to give a word that is a policy, a graph or results. None if it looks like none."""
    suffix = Path(word).suffix.lower()
    if suffix == ".py":
        advice = f"to play a policy in it, write --policy {quoted(example_spec(word))}"
        if os.path.isfile(word) and not policies_in(Path(word)):
            return f"to run it as a script, write python {quoted(word)}; {advice}"
        return advice
    if os.path.isfile(os.path.join(word, RESULTS_FILE)) or Path(word).name == RESULTS_FILE:
        return f"to see those results, write mabnet report {quoted(word)}"
    if suffix in _GRAPH_SUFFIXES:
        return f"write --graph {quoted(word)}"
    if suffix in _TABLE_SUFFIXES:
        return f"write --graph {quoted(word)} if it is a network, or --arms if it holds rewards"
    if suffix in (".zip", ".npz") or names_user_code(word):
        return f"write --policy {quoted(word)}"
    name, bracket, arguments = word.partition("(")
    if policy := registered_name_for(name, registered()):
        return f"write --policy {quoted(policy + bracket + arguments)}"
    if not word.isdecimal() and (graph := GRAPH_FAMILIES.meant_by(word)):
        return f"write --graph {quoted(graph)}"
    return None


def advice_on_number(number: str, arguments: argparse.Namespace) -> str:
    """Where a number that follows no flag may belong. It may be the size of the graph."""
    if arguments.arms is not None:
        return "join means with commas: 0.6,0.5"
    if arguments.graph and (graph := GRAPH_FAMILIES.meant_by(f"{arguments.graph} {number}")):
        return f"if it is the number of agents, write --graph {quoted(graph)}"
    return _JOIN_NUMBERS


def _flags_and_values(argv: Sequence[str]) -> Mapping[str, Any]:
    """Each flag with the value that follows it, or with a list of several, or else with True."""
    words_after: dict[str, list[str]] = {}
    words: list[str] = []
    for word in argv:
        if word == "--":
            break
        if _FLAG.fullmatch(word):
            flag, equals, value = word.partition("=")
            words = words_after[flag] = [value] if equals else []
        else:
            words.append(word)
    return {flag: _value_of(words) for flag, words in words_after.items()}


def _value_of(words: list[str]) -> Any:
    values = [_read(word) for word in words if not word.endswith(".toml")]
    if not values:
        return True
    return values[0] if len(values) == 1 else values


def _read(word: str) -> Any:
    """A word as the number or the list that it spells, or else as text."""
    try:
        return parse_literal(word)
    except MabnetError:
        is_list_of_names = re.fullmatch(r"[\w-]+(,[\w-]+)+", word)
        return word.split(",") if is_list_of_names else word


def _name_of(flag: str) -> str:
    return flag.lstrip("-").replace("-", "_")


def _line(argv: Sequence[str]) -> str:
    return " ".join(["mabnet", *map(quoted, argv)])
