"""Errors that ask the user how to read a file, with the answers that could settle them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from mabnet_env.core.errors import MabnetError


class Answer(NamedTuple):
    """One way to read a file: what would have to be true of it, and the options that say so."""

    condition: str
    options: dict[str, Any]

    def __str__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in self.options.items())
        return f"if {self.condition}, pass {options}"


class Question(MabnetError):
    """A file cannot be read as it is. `read_graph` tries each answer before it suggests it."""

    def __init__(self, reason: str, answers: Sequence[Answer] = ()) -> None:
        super().__init__("; ".join([reason, *map(str, answers)]))
        self.reason = reason
        self.answers = answers
