"""Works out which spec a user means by a graph or arms that are written as elsewhere.

`"ring"`, `"nx.cycle_graph(5)"` and `5` are all refused, but with the spec to write in their place.
"""

import inspect
import math
import os
import re
from collections.abc import Callable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from mabnet_env.core import vocabulary
from mabnet_env.core.errors import MabnetError, WriteInstead, show
from mabnet_env.core.limits import MAX_AGENTS
from mabnet_env.core.specs import check_arguments, format_spec, parse_spec, split_spec
from mabnet_env.core.vocabulary import meaning_of

# A name, perhaps a size as in "ring-5" or "grid 3x4", and perhaps brackets. A path is none of that.
_LOOSE_SPEC = re.compile(
    r"(?:nx\.|networkx\.)?(?P<name>[^(/\\.]*?)[\s:_-]*(?P<size>\d+(?:x\d+)?)?\s*(?P<call>\(.*)?"
)
_NETWORKX_ENDING = re.compile(r"(?i)(?:[\s_-]random)?[\s_-]?graph$")
_LONGEST_GUESS = 300  # Characters.


class Spec(NamedTuple):
    """A family's name, and its arguments."""

    name: str
    arguments: dict[str, Any]

    def __str__(self) -> str:
        return format_spec(self.name, self.arguments)


class Families(NamedTuple):
    """The families that one setting can name, with the words that others have for them.

    Attributes:
        setting: "graph" or "arms".
        factories: Each family's function, by its name.
        other_names, other_arguments: Tables of the vocabulary.
        of_any_size: The family to suggest to someone who gives only a number.
    """

    setting: str
    factories: Mapping[str, Callable[..., Any]]
    other_names: Mapping[str, str]
    other_arguments: Mapping[str, str]
    of_any_size: str

    @classmethod
    def of_graphs(cls, factories: Mapping[str, Callable[..., Any]]) -> "Families":
        return cls("graph", factories, vocabulary.GRAPHS, vocabulary.GRAPH_ARGUMENTS, "cycle")

    @classmethod
    def of_arms(cls, factories: Mapping[str, Callable[..., Any]]) -> "Families":
        return cls("arms", factories, vocabulary.ARMS, vocabulary.ARM_ARGUMENTS, "random")

    def refuse_guess(self, value: Any, folder: Path = Path()) -> None:
        """Refuse a value that means one of the families, but is not its spec or a file's name."""
        spec = self.meant_by(value)
        if spec is None:
            return
        if not isinstance(value, str) or value.strip().isdecimal():
            forms = "a spec or a list of means" if self.setting == "arms" else "a spec"
            problem = f"{self.setting} takes {forms}, not the number {value}"
        elif self._is_right(value) or os.path.exists(folder / value):
            return
        elif value.startswith(f"{spec.name}("):
            problem = f"{show(value)} does not name its arguments as {spec.name} does"
        else:
            problem = f"unknown {self.setting} {show(value)}"
        raise WriteInstead(problem, self.setting, str(spec))

    def meant_by(self, value: Any) -> Spec | None:
        """The spec that a value seems to mean, or None."""
        if isinstance(value, Integral):
            value = show(int(value))
        if not isinstance(value, str) or len(value) > _LONGEST_GUESS:
            return None
        text = value.strip()
        if text.isdecimal():  # For arms, 0 and 1 are means.
            return Spec(self.of_any_size, {"n": int(text)}) if int(text) > 1 else None
        parts = _LOOSE_SPEC.fullmatch(text)
        spec = self._family_called(parts["name"]) if parts else None
        if parts is None or spec is None:
            return None
        try:
            _, by_position, by_name = split_spec("f" + (parts["call"] or ""))
        except MabnetError:
            return None

        sizes = [int(size) for size in re.findall(r"\d+", parts["size"] or "")]
        if len(sizes) == 1:
            by_name["n"] = sizes[0]
        else:
            by_position = [*sizes, *by_position]
        named = self._named(spec.name, by_position)
        return None if named is None else self.with_arguments(spec, named | by_name)

    def with_arguments(self, spec: Spec, more: Mapping[str, Any]) -> Spec | None:
        """A spec with more arguments, under its own names. None if it has no place for one."""
        if spec.name == "gaussian" and ("low" in more or "high" in more):  # Its means are drawn.
            spec = Spec("random", {"sd": 1, **spec.arguments})
        parameters = self._parameters(spec.name)
        arguments = dict(spec.arguments)
        for word, value in more.items():
            name = word if word in parameters else meaning_of(word, self.other_arguments) or word
            if name in parameters:
                arguments[name] = value
            elif name == "n" and (shape := _shape_of_size(spec.name, value)):
                arguments |= shape
            elif word != "seed":  # Each run has a seed, from which its graph and arms are drawn.
                return None
        if "n" in parameters:  # It shows a newcomer where the size goes.
            arguments.setdefault("n", parameters["n"].default)
        return Spec(spec.name, {name: arguments[name] for name in parameters if name in arguments})

    def _family_called(self, word: str) -> Spec | None:
        table = {**dict.fromkeys(self.factories, ""), **self.other_names}
        meaning = meaning_of(word, table) or meaning_of(_NETWORKX_ENDING.sub("", word), table)
        return None if meaning is None else Spec(*parse_spec(meaning))

    def _named(self, family: str, values: list[Any]) -> dict[str, Any] | None:
        """The names of arguments that were given by position, or None if there are too many."""
        names = list(self._parameters(family))
        if names[:1] == ["means"] and values and not isinstance(values[0], list):
            return {"means": values}  # As in bernoulli(0.6, 0.5).
        return dict(zip(names, values, strict=False)) if len(values) <= len(names) else None

    def _parameters(self, family: str) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.factories[family]).parameters

    def _is_right(self, text: str) -> bool:
        """Whether text names a family, and only arguments that the family has."""
        try:
            name, arguments = parse_spec(text)
            check_arguments(name, self.factories[name], arguments)
        except (MabnetError, KeyError):
            return False
        return True


def _shape_of_size(family: str, n: Any) -> dict[str, Any] | None:
    """The arguments that give n agents, or n arms, to a family that has no argument n."""
    if not isinstance(n, int) or not 2 <= n <= MAX_AGENTS:
        return None
    if family == "grid":
        rows = max(divisor for divisor in range(1, math.isqrt(n) + 1) if n % divisor == 0)
        return {"rows": rows, "cols": n // rows}
    if family == "barbell":
        return {"clique": n // 2, "bridge": n % 2}
    if family in ("bernoulli", "truncnorm", "beta", "gaussian") and n <= 20:
        return {"means": [round(0.8 - 0.6 * arm / (n - 1), 2) for arm in range(n)]}
    return None
