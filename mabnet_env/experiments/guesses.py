"""Answers a guess at a key of an experiment file, or of a sweep."""

from collections.abc import Collection
from typing import Any

from mabnet_env.core.errors import MabnetError, show, slip_for
from mabnet_env.core.vocabulary import ARGUMENTS, meaning_of
from mabnet_env.display.terminal import quoted
from mabnet_env.engine.guesses import Advice, Dialect, as_literal, dotted_key_for

_FLAGS_OF_RUN = ("workers", "time_limit", "memory_limit", "out")
# What to do about a meaning for which a table has no key.
_ELSEWHERE = {
    "compile": "that is a flag of the command, so add --compile to `mabnet run`",
    "progress": "the command always shows its progress, so leave it out",
    "render_mode": "to see an episode, use `mabnet watch`",
    "a plot": "the command always saves a plot, so leave it out",
    "a list of metrics": "results always hold every measure, so leave it out",
    "a list of edges": 'put the edges in a file, one on each line, and write graph = "edges.txt"',
    "a matrix": 'put the matrix in a file, and write graph = "matrix.csv"',
    "an environment": "the environment's settings go at the top of the file, or under [[scenario]]",
}


class Keys(Dialect):
    """The keys of one table of an experiment file.

    Args:
        where: What an error calls the table.
        known: The keys that it may have.
        settings: The keys of a scenario, which may have strayed into another table.
    """

    def __init__(self, where: str, known: Collection[str], settings: Collection[str]) -> None:
        super().__init__(f"key in {where}:", known)
        self._settings = settings

    def spell(self, name: str, value: Any) -> str:
        if isinstance(value, dict):
            items = [self.spell(key, item) for key, item in value.items()]
            return f"{name} = {{ {', '.join(items)} }}"
        literal = as_literal(value)
        return f"{name} = {literal.lower() if isinstance(value, bool) else literal}"

    def put_in_words(self, advice: Advice) -> str:
        if advice.name != "policy":
            return super().put_in_words(advice)
        if "spec" in self.known:
            return f"write {self.spell('spec', advice.value)}"
        specs = advice.value if isinstance(advice.value, list) else [advice.value]
        if not specs or not isinstance(specs[0], str):
            return "begin the table of each policy with [[policy]]"
        example = self.spell("spec", specs[0])
        return f"give each policy a table: a line [[policy]], and then {example}"

    def elsewhere(self, name: str, value: Any) -> str | None:
        if name in self._settings:
            return f"write {self.spell(name, value)} at the top of the file, or under [[scenario]]"
        if name == "an argument of a policy":
            return f"a policy's own arguments go in its spec, as in {self.spell('spec', value)}"
        if name in _FLAGS_OF_RUN:
            flag = f"--{name.replace('_', '-')} {quoted(value)}"
            return f"that is a flag of the command, so add {flag} to `mabnet run`"
        return _ELSEWHERE.get(name)

    def where_to_look(self) -> str:
        own_keys = [key for key in self.known if key not in self._settings]
        if len(own_keys) < len(self.known):
            own_keys += ["graph", "arms", "max_cycles", "runs", "seed", "or another setting"]
        return f"choose from {', '.join(own_keys)}"


def unknown_swept_key(
    written: Any, settings: Collection[str], owners: Collection[str]
) -> MabnetError:
    """The error for a key that no sweep can have, with the key that was meant.

    Args:
        settings: The keys without a dot.
        owners: What may stand before the dot of any other key.
    """
    word, dot, argument = str(written).partition(".")
    if dot:
        meant = _one_of(owners, word)
        advice = f"only the arguments of {', '.join(owners)} can be swept, as in graph.n"
        if meant and argument.isidentifier():
            advice = f"did you mean {f'{meant}.{argument}'!r}?"
    elif meant := dotted_key_for(word) or _one_of(settings, word):
        advice = f"did you mean {meant!r}?"
    elif meaning_of(word, ARGUMENTS) == "policy":
        advice = "every policy that you list is played at every value, so list them as usual"
    else:
        advice = (
            "sweep an argument of a spec, as in graph.n, arms.sd, fault.weight or policy.beta, or "
            f"one of {', '.join(settings)}"
        )
    return MabnetError(f"unknown key in the sweep: {show(written)}; {advice}")


def _one_of(names: Collection[str], word: str) -> str | None:
    """The one of these names that a word is the plural of, stands for, or misspells."""
    for meant in (word.removesuffix("s"), meaning_of(word, ARGUMENTS), slip_for(word, names)):
        if meant in names:
            return meant
    return None
