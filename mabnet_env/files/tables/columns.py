"""A table's columns, and the one rule for which of them plays which role."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from mabnet_env.core.errors import MabnetError, show, unknown
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.numbers import MISSING, any_number, read_date

_ENOUGH = 200  # Different values, to tell a column's kind by.


class Kind(Enum):
    WHOLE = auto()
    FRACTION = auto()
    DATE = auto()
    TEXT = auto()


class Column:
    def __init__(self, index: int, heading: str, rows: Sequence[Row]) -> None:
        self.index, self.heading, self._rows = index, heading, rows
        self.name = plain_name(heading)

    def __str__(self) -> str:
        return self.heading or f"column {self.index + 1}"

    def of(self, row: Row) -> str:
        return row.cells[self.index] if self.index < len(row.cells) else ""

    @cached_property
    def cells(self) -> list[str]:
        return list(map(self.of, self._rows))

    @cached_property
    def values(self) -> dict[str, None]:
        """Each once, in order."""
        return {cell: None for cell in dict.fromkeys(self.cells) if cell not in MISSING}

    @cached_property
    def numbers(self) -> list[float]:
        """Of its first values."""
        found = map(any_number, list(self.values)[:_ENOUGH])
        return [number for number in found if number is not None]

    @cached_property
    def kind(self) -> Kind:
        """One stray word among numbers is left for the reader to report."""
        first = list(self.values)[:_ENOUGH]
        if len(self.numbers) >= max(len(first) - 1, len(first) * 0.6):
            return Kind.WHOLE if all(map(float.is_integer, self.numbers)) else Kind.FRACTION
        return Kind.DATE if all(read_date(cell) is not None for cell in first) else Kind.TEXT

    @property
    def is_numeric(self) -> bool:
        return bool(self.numbers) and self.kind in (Kind.WHOLE, Kind.FRACTION)

    @property
    def could_be_unix_times(self) -> bool:
        return min(self.numbers, default=0) > 1e8

    @property
    def repeats(self) -> bool:
        return len(self.values) < len(self.cells)

    @property
    def counts_rows(self) -> bool:
        """Whether it runs 0, 1, 2, ... or 1, 2, 3, ..."""
        counted = enumerate(self.cells, self.cells[0] != "0")
        return len(self.cells) > 1 and all(cell == str(int(k)) for k, cell in counted)


class Role(NamedTuple):
    """What a column is for, and a pattern of its usual headings, as `plain_name` gives them."""

    name: str
    usual: str = "(?!)"

    def is_called(self, heading: str) -> bool:
        return re.fullmatch(self.usual, plain_name(heading)) is not None

    def among(self, columns: Iterable[Column]) -> list[Column]:
        """Of an id and a name for one thing, as `from_id` and `from_name`, the first serves."""
        found = [column for column in columns if self.is_called(column.heading)]
        names = {column.name for column in found}
        things = {re.sub("(?<=.)(?:id|name|label)$", "", name) for name in names}
        return found[:1] if len(things) == 1 and len(names) == len(found) else found


def assign(
    columns: Sequence[Column],
    roles: Sequence[Role],
    given: Mapping[str, Column],
    could_play: Callable[[Column], bool] = lambda column: False,
) -> dict[str, Column] | None:
    """Each role's column, or None if the user must be asked.

    A role goes to the column that the user gave; or else to the only one with a usual heading.
    Roles left over go, in order, to the columns that could play them, if there are just as many.
    """
    if len(set(given.values())) < len(given):
        raise MabnetError("two of the options name the same column")
    found = dict(given)
    left = []
    for role in (role for role in roles if role.name not in given):
        named = role.among(column for column in columns if column not in found.values())
        if len(named) > 1:
            return None
        if named:
            found[role.name] = named[0]
        else:
            left.append(role.name)
    if left:
        able = [column for column in columns if column not in found.values() and could_play(column)]
        if len(able) != len(left):
            return None
        found |= dict(zip(left, able, strict=True))
    return {role.name: found[role.name] for role in roles} | dict(given)


def find(wanted: object, columns: Sequence[Column]) -> Column:
    """By its heading, or else by its position, counted from 1."""
    for same in (str.strip, str.casefold, plain_name):
        found = [each for each in columns if same(each.heading) == same(str(wanted))]
        if len(found) == 1:
            return found[0]
        if found:
            raise MabnetError(f"several columns are called {show(wanted)}; give its position")
    for column in columns:
        if str(column.index + 1) == str(wanted).strip():
            return column
    raise unknown("column", wanted, (each.heading or str(each.index + 1) for each in columns))


def as_option(columns: Sequence[Column]) -> str:
    """The value of the `columns` option that picks these, for an error to suggest."""
    names = (c.heading if c.heading and "," not in c.heading else c.index + 1 for c in columns)
    return ",".join(map(str, names))


def listed(option: object) -> list[object]:
    """The parts of a `columns` option."""
    if isinstance(option, str):
        return list(option.split(","))
    return list(option) if isinstance(option, Iterable) else [option]


def plain_name(heading: str) -> str:
    """A heading without case, spaces, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]+", "", heading).casefold()


def pattern_of(name: str) -> str:
    """What names that are built alike have in common, as n7 and n12 do, or x and y."""
    return re.sub(r"\d+|(?<![^\W_])[^\W\d_]$", lambda part: "0" if part[0].isdigit() else "a", name)


def is_total(name: str) -> bool:
    """Whether a row or column is called as a summary of the others would be."""
    words = r"(?:grand |sub)?totals?\b.*|sum|all|overall|average|mean"
    return re.fullmatch(words, name, re.IGNORECASE) is not None
