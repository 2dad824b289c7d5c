"""Answers a name that mabnet does not know with the one thing to type in its place.

`core/vocabulary.py` says what a word means. This file turns that meaning and the user's value into
one of our names and a value for it. A `Dialect` then spells the two as an argument in Python, as a
key of an experiment file, or as a flag.
"""

import json
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from mabnet_env.core.errors import MabnetError, plain_word, show, slip_for
from mabnet_env.core.vocabulary import (
    ARGUMENTS,
    FAULTS,
    POLICIES,
    POLICY_WITH,
    meaning_of,
    meaning_of_slip,
)
from mabnet_env.problem.arms import ARM_FAMILIES
from mabnet_env.problem.graphs import GRAPH_FAMILIES
from mabnet_env.problem.guesses import Spec
from mabnet_env.processes.cores import cores

# The meanings that are an argument of a graph's spec or of the arms', with that argument.
_IN_GRAPH = {
    "the number of agents": "n",
    "the chance of a link": "p",
    "the direction of links": "directed",
}
_IN_ARMS = {"the number of arms": "n", "the spread of rewards": "sd"}
_COUNTS = ("max_cycles", "runs", "latency", "workers", "faulty", "n_envs")
_ONE_NUMBER = ("max_cycles", "message_loss", "link_failure")  # A list of these can only be a sweep.
_NEARLY_DOTTED = re.compile(r"-*(?P<owner>graph|arms|fault|policy)[._-]+(?P<argument>\w+)")
# What some functions and commands call a thing, if they do not have its usual name.
_SECOND_NAMES = {"out": "file", "n_envs": "batch_size"}
_LONGEST_VALUE = 200  # Characters. A longer value is left to the user, as "...".


class Advice(NamedTuple):
    """One of our names or meanings, the value to give it, and why if that is not plain."""

    name: str
    value: Any
    reason: str = ""


class Dialect(ABC):
    """One place in which a user gives names and values.

    Args:
        kind: What an error calls a name here, such as "environment argument".
        known: The names that this place takes.
    """

    def __init__(self, kind: str, known: Collection[str]) -> None:
        self.kind = kind
        self.known = known

    @abstractmethod
    def spell(self, name: str, value: Any) -> str:
        """How to give a value to one of the known names, as in `runs=5` or `--runs 5`."""

    @abstractmethod
    def elsewhere(self, name: str, value: Any) -> str | None:
        """What to do about a meaning that this place has no name for, if there is anything."""

    @abstractmethod
    def where_to_look(self) -> str:
        """The answer to a word that means nothing to us."""

    def refuse_unknown(self, given: Mapping[str, Any]) -> None:
        """Raise one error that answers every unknown name among these, if there is any."""
        message = ""
        for word in given:
            if word in self.known:
                continue
            if message:
                message += " Also, " if message.endswith("?") else ". Also, "
            message += f"unknown {self.kind} {show(word)}; {self.answer(word, given)}"
        if message:
            raise MabnetError(message)

    def answer(self, word: str, given: Mapping[str, Any]) -> str:
        """What to type in place of a word. The other words that were given may bear on that."""
        if "sweep" in self.known and (sweep := _meant_as_a_sweep(word, given[word])):
            return self.put_in_words(Advice("sweep", sweep, "several values make a sweep"))
        # Meanings come before spelling, or `rounds` would be taken for a slip of `stop_rounds`.
        respelt = [name for name in self.known if plain_word(name) == plain_word(word)]
        meaning = respelt[0] if respelt else meaning_of(word, ARGUMENTS)
        if meaning is None and (suggestion := self.suggest(word)):
            return f"did you mean {suggestion!r}?"
        meaning = meaning or meaning_of_slip(word, ARGUMENTS)
        if meaning is None:
            return self.elsewhere(word, given[word]) or self.where_to_look()
        return self.put_in_words(self.advise(meaning, word, given))

    def suggest(self, word: str) -> str | None:
        """The known name that a word misspells, as it is typed here."""
        return slip_for(word, self.known)

    def advise(self, meaning: str, word: str, given: Mapping[str, Any]) -> Advice:
        """The advice for one word, of which the meaning is known."""
        if meaning == "an argument of a policy":
            return Advice(meaning, _example_of_a_spec(plain_word(word), given[word]))
        others = {name: _as_plain(value) for name, value in given.items()}
        return translate(meaning, others.pop(word), others)

    def put_in_words(self, advice: Advice) -> str:
        name, value, reason = advice
        if not name:
            return f"{reason}, so leave it out"
        if name in ("fault", "faulty") and "faults" in self.known:
            return f"the search chooses its own faults, so write {self.spell('faults', True)}"
        if name not in self.known and _SECOND_NAMES.get(name) in self.known:
            name = _SECOND_NAMES[name]
        if name not in self.known:
            return self.elsewhere(name, value) or self.where_to_look()
        action = f"write {self.spell(name, value)}"
        if action.endswith("..."):
            action += " with the same value"
        return f"{reason}, so {action}" if reason else action


def translate(meaning: str, value: Any, others: Mapping[str, Any]) -> Advice:
    """A meaning and its value in our terms. Advice without a name is to leave the word out.

    Args:
        others: All else that the user gave, by the words that they used.
    """
    is_list = isinstance(value, list | tuple)
    if meaning == "the chance of a link" and is_list:  # As in p=[0.6, 0.5].
        meaning = "arms"
    if meaning == "a list of edges" and isinstance(value, str):  # It is the name of a file.
        meaning = "graph"
    if meaning == "faulty" and (isinstance(value, str) or callable(value)):  # byzantine="lie"
        meaning = "fault"
    if meaning == "graph" and is_list:
        return Advice("a matrix" if _is_matrix(value) else "a list of edges", value)
    if meaning == "graph" or meaning in _IN_GRAPH:
        return _graph_advice(meaning, _by_meaning(others) | {meaning: value})
    if meaning == "arms" or meaning in _IN_ARMS:
        return _arms_advice(meaning, value, others)
    if meaning == "an option of MPE":
        return Advice("", None, "that is an option of MPE's environments")
    if meaning == "a switch for silence":
        return Advice("progress", not value)
    return Advice(meaning, _as_our_value(meaning, value))


def dotted_key_for(word: str) -> str | None:
    """The key by which a sweep varies what a word means, if that is an argument of a spec."""
    meaning = meaning_of(word, ARGUMENTS)
    if meaning in _IN_GRAPH:
        return f"graph.{_IN_GRAPH[meaning]}"
    if meaning in _IN_ARMS:
        return f"arms.{_IN_ARMS[meaning]}"
    if meaning == "an argument of a policy":
        return f"policy.{word.lstrip('-')}"
    if meaning is None and (parts := _NEARLY_DOTTED.fullmatch(word)):
        return f"{parts['owner']}.{parts['argument']}"
    return None


def _meant_as_a_sweep(word: str, value: Any) -> dict[str, Any] | None:
    """The sweep that a word means, if it is given several numbers where one belongs."""
    values = _as_plain(value)
    if not _is_list_of_numbers(values) or len(values) < 2:
        return None
    meaning = meaning_of(word, ARGUMENTS)
    if meaning in ("the chance of a link", "the spread of rewards"):
        return None  # There may be one of these for each arm, as in p=[0.6, 0.5].
    if meaning == "the number of agents" and min(values) <= 1:
        return None  # The agents may be listed, as in agents=[0, 1, 2].
    key = meaning if meaning in _ONE_NUMBER else dotted_key_for(word)
    return {key: values} if key else None


def as_literal(value: Any) -> str:
    """A value as Python spells it, with text in double quotes, or "..." if that will not do."""
    literal = _literal(value)
    return "..." if literal is None or len(literal) > _LONGEST_VALUE else literal


def _literal(value: Any) -> str | None:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if value is None or isinstance(value, int | float):
        return show(value)
    if isinstance(value, dict):
        entries = [f"{_literal(key)}: {as_literal(item)}" for key, item in value.items()]
        return f"{{{', '.join(entries)}}}"
    if not isinstance(value, list | tuple) or len(value) > _LONGEST_VALUE:
        return None
    items = [_literal(item) for item in value]
    return None if None in items else f"[{', '.join(map(str, items))}]"


def _as_plain(value: Any) -> Any:
    """NumPy's numbers and vectors, ranges and paths as the plain values that could be typed."""
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim < 2):
        return value.tolist()
    if isinstance(value, list | tuple | range) and len(value) <= _LONGEST_VALUE:
        return [item.item() if isinstance(item, np.generic) else item for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _as_our_value(name: str, value: Any) -> Any:
    """The value that one of our names takes, where other libraries have other habits."""
    if name == "runs":
        return _count(value)  # As in seeds=[0, 1, 2].
    if name == "workers" and isinstance(value, int) and (value is True or value < 1):
        return cores() if value else 1  # As in n_jobs=-1.
    if name == "seed" and not isinstance(value, int):  # It may be a generator.
        return 0
    if name == "progress":
        return bool(value)
    if name == "render_mode" and isinstance(value, bool):
        return "human" if value else None
    if name == "policy" and isinstance(value, str):
        return meaning_of(value, POLICIES) or value
    if name == "policy" and isinstance(value, list):
        return [_as_our_value(name, each) for each in value]
    if name == "fault" and isinstance(value, str):
        return meaning_of(value, FAULTS) or value
    if name == "fault" and value is True:
        return "forge"
    if name == "faulty" and value is True:
        return 1
    if name in _COUNTS and isinstance(value, float):
        return _count(value)
    return value


def _example_of_a_spec(argument: str, value: Any) -> str:
    """A policy's spec with this argument, or with another if no built-in policy has it."""
    if argument in POLICY_WITH and isinstance(value, int | float):
        return f"{POLICY_WITH[argument]}({argument}={value})"
    return "dec-ucb1(beta=0.1)"


def _count(value: Any) -> Any:
    """How many a value stands for: the length of a list, or 1e4 as a whole number."""
    if isinstance(value, list | tuple | range):
        return len(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _is_matrix(rows: Any) -> bool:
    """Whether nested lists are square, and so more likely a matrix than a list of edges."""
    return all(isinstance(row, list | tuple) and len(row) == len(rows) for row in rows)


def _by_meaning(given: Mapping[str, Any]) -> dict[str | None, Any]:
    return {meaning_of(word, ARGUMENTS): value for word, value in given.items()}


def _graph_advice(meaning: str, values: Mapping[str | None, Any]) -> Advice:
    """One graph that holds all that the user said of it, such as its family and its size."""
    arguments = {name: values[each] for each, name in _IN_GRAPH.items() if each in values}
    if "n" in arguments:
        arguments["n"] = _size(arguments["n"])
    if not isinstance(arguments.get("p", 0), int | float):
        del arguments["p"]
    if arguments.get("directed") is False:
        del arguments["directed"]

    graph = values.get("graph")
    if graph is None:
        spec: Spec | None = Spec("gnp" if "p" in arguments else "cycle", {})
    else:
        spec = GRAPH_FAMILIES.meant_by(graph)
    whole_spec = GRAPH_FAMILIES.with_arguments(spec, arguments) if spec else None
    if meaning == "graph":
        best_spec = whole_spec or spec
        return Advice("graph", str(best_spec) if best_spec else graph)
    if whole_spec is None:
        return Advice("", None, f"the graph that you gave sets {meaning}")
    return Advice("graph", str(whole_spec), f"the graph sets {meaning}")


def _arms_advice(meaning: str, value: Any, others: Mapping[str, Any]) -> Advice:
    """Arms that hold all that the user said of them, such as their family and their means."""
    values = _by_meaning(others) | {meaning: value}
    descriptions = [each for word, each in others.items() if meaning_of(word, ARGUMENTS) == "arms"]
    if meaning == "arms":
        descriptions.append(value)

    spec = None
    arguments: dict[str, Any] = {}
    for description in descriptions:
        if _is_list_of_numbers(description):
            arguments["means"] = list(description)
        elif described := ARM_FAMILIES.meant_by(description):
            spec = described
        elif description is not None:  # It is a file, or SciPy's distributions.
            return Advice("arms", value) if meaning == "arms" else _arms_settle(meaning)
    has_means = "means" in arguments or (spec is not None and "means" in spec.arguments)
    if meaning == "the number of arms" and has_means:
        return _arms_settle(meaning)
    if "the number of arms" in values and not has_means:
        arguments["n"] = _size(values["the number of arms"])
    if isinstance(values.get("the spread of rewards"), int | float):
        arguments["sd"] = values["the spread of rewards"]

    if spec is None and list(arguments) == ["means"]:
        return Advice("arms", arguments["means"])
    spec = spec or Spec("random" if "n" in arguments else "gaussian", {})
    whole_spec = ARM_FAMILIES.with_arguments(spec, arguments)
    if meaning == "arms":
        return Advice("arms", str(whole_spec or spec))
    if whole_spec is None:
        return _arms_settle(meaning)
    return Advice("arms", str(whole_spec), f"the arms' spec sets {meaning}")


def _arms_settle(meaning: str) -> Advice:
    return Advice("", None, f"the arms that you gave set {meaning}")


def _size(value: Any) -> int:
    """The number of agents or arms that a value stands for, or else an example of one."""
    count = _count(value)
    return count if type(count) is int and 0 < count < 10**9 else 5


def _is_list_of_numbers(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(each, int | float) for each in value)
