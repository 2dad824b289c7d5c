"""Numbers and dates in cells, with decimal commas, thousands marks and percent signs."""

import math
import re
from collections.abc import Callable, Hashable, Sequence
from datetime import UTC, datetime
from fractions import Fraction

import numpy as np

from mabnet_env.core.errors import MabnetError, show

MISSING = frozenset(["", "NA", "N/A", "NaN", "nan", "null", "NULL", "None", "#N/A"])
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_GROUPED = {  # By decimal mark.
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[,\s'\u2019]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[.\s'\u2019]\d{3})+(?:,\d*)?"),
}
_WORDS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


def read_number(cell: str, decimal: str) -> float | None:
    """The cell's value if `decimal` is the decimal mark, or None."""
    text = cell.replace("\u2212", "-").removeprefix("'")
    percent = text.endswith("%")
    if percent:
        text = text[:-1].rstrip()
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^-+\d{decimal}]", "", text)
    elif decimal == "," and "." in text:
        return None
    text = text.replace(decimal, ".")
    if not _PLAIN.fullmatch(text):
        return _WORDS.get(cell.lower())
    value = float(text) / 100 if percent else float(text)
    return value if math.isfinite(value) else None


def any_number(cell: str) -> float | None:
    """The cell's value under either mark, for when only its being a number, or 0, matters."""
    value = read_number(cell, ".")
    return read_number(cell, ",") if value is None else value


def is_number(cell: str) -> bool:
    return any_number(cell) is not None


def read_date(cell: str) -> Fraction | None:
    """An ISO date and time, in seconds."""
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        return None
    since = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime(1970, 1, 1, tzinfo=UTC)
    return Fraction(since // since.resolution, 10**6)


def read_column(
    name: str,
    cells: Sequence[str],
    lines: Sequence[int],
    decimal: str | None,
    plausible: Callable[[float, str], bool],
) -> np.ndarray:
    """A column's values.

    A cell such as 1,234 has two readings. The column's other cells settle which, or else
    `plausible(value, decimal mark)` does; if both remain, that is an error.
    """
    marks = [decimal] if decimal else [".", ","]
    values: dict[str, float] = {}
    doubtful: dict[str, list[float]] = {}
    seen = set()
    for cell in dict.fromkeys(cells):
        if cell[:2] == "0." and decimal != "," and cell[2:].isdecimal():  # The usual case, quickly.
            values[cell] = float(cell)
            seen.add(".")
            continue
        readings = {mark: v for mark in marks if (v := read_number(cell, mark)) is not None}
        if not readings:
            what = f"{show(cell)} is not a number" if cell else "the cell is empty"
            what += "; check delimiter=..." * bool(re.search(r"\d[ \t;|]\S", cell))
            raise MabnetError(f"line {lines[cells.index(cell)]}, column {name!r}: {what}")
        if len(set(readings.values())) == 2:
            doubtful[cell] = list(readings.values())
        else:
            values[cell] = next(iter(readings.values()))
            seen.update(readings if len(readings) == 1 else ())
    if doubtful and len(seen) != 1:
        seen = {
            mark
            for index, mark in enumerate(marks)
            if all(plausible(both[index], mark) for both in doubtful.values())
        }
    for cell, both in doubtful.items():
        if len(seen) != 1:
            raise MabnetError(
                f"line {lines[cells.index(cell)]}, column {name!r}: {show(cell)} could be "
                f"{both[0]:g} or {both[1]:g}; settle it with decimal='.' or decimal=','"
            )
        values[cell] = both[marks.index(next(iter(seen)))]
    return np.fromiter(map(values.__getitem__, cells), np.float64, len(cells))


def in_order(names: Sequence[str]) -> tuple[list[Hashable], dict[str, Hashable]]:
    """The ids, sorted if all are whole numbers, and the id that each name stands for."""
    numbers = as_integers(names)
    ids: dict[str, Hashable] = dict(zip(names, numbers or names, strict=True))
    return list(sorted(set(numbers)) if numbers else names), ids


def as_integers(names: Sequence[str]) -> list[int] | None:
    """Ids as integers if all are whole numbers, such as 7 or 7.0; but 007 is a name."""
    numbers = []
    for name in names:
        if name.isascii() and name.isdigit() and len(name) < 100:
            if name[0] == "0" and len(name) > 1:
                return None
            numbers.append(int(name))
        elif re.fullmatch(
            r"-?\d{1,15}(?:[.,]0{1,2}|\.0{4,})?|-?\d(?:\.\d+)?[eE]\+(?:0\d|1[0-4])", name
        ):
            number = float(name.replace(",", "."))
            if not number.is_integer():
                return None
            numbers.append(int(number))
        else:
            return None
    return numbers
