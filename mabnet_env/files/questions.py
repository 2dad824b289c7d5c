"""Errors that ask the user how to read a file, and doubts about a reading that was made."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from mabnet_env.core.errors import MabnetError

USE_A_DATAFRAME = (
    "no option makes a plausible graph of it, so correct the file, or load it with pandas and "
    "pass a DataFrame with the columns source and target"
)


class Answer(NamedTuple):
    """One way to read a file: what would have to be true of it, and the options that say so."""

    condition: str
    options: dict[str, Any]

    def joined(self, other: "Answer") -> "Answer":
        return Answer(f"{self.condition} and {other.condition}", self.options | other.options)

    def __str__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in self.options.items())
        return f"if {self.condition}, pass {options}"


class Question(MabnetError):
    """A file cannot be read as it is. `read_graph` tries each answer before it suggests it."""

    def __init__(self, reason: str, answers: Sequence[Answer] = ()) -> None:
        super().__init__("; ".join([reason, *map(str, answers)]))
        self.reason = reason
        self.answers = answers
