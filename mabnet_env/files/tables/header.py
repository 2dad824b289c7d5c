"""Tells the titles and the header of a table from its data, by how they differ from later rows."""

import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from enum import Enum, auto
from functools import cached_property

from mabnet_env.core.errors import show
from mabnet_env.files.questions import Answer, Question
from mabnet_env.files.tables.columns import Column, Kind, pattern_of
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.numbers import MISSING, is_number, read_date

SAMPLE = 400  # Rows. The first half may hold the header, and the second shows what data is like.


class Verdict(Enum):
    DATA = auto()
    ABOVE = auto()  # A title or the header.
    UNCLEAR = auto()


class Top:
    """The first rows of a table, without comments.

    Args:
        is_known: Whether a heading is one that the caller looks for.
        lone: What a first row of one cell is. UNCLEAR leaves it to the evidence.
        values_recur: Whether data repeats its words, as a log does its arms and outcomes.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        is_known: Callable[[str], bool],
        lone: Verdict,
        values_recur: bool,
    ) -> None:
        self._values_recur = values_recur
        self._rows, self._is_known, self._lone = rows, is_known, lone
        later = rows[min(len(rows), SAMPLE) // 2 : SAMPLE]
        self._body = [row for row in later if len(row.cells) > 1] or later
        self._widths = {len(row.cells) for row in self._body}
        self._columns = [Column(index, "", self._body) for index in range(max(self._widths))]
        self._numeric = list(map(_holds_numbers, self._columns))

    def split(self, header: bool | None) -> tuple[int, Row | None]:
        """Where the data begins, and the header. `header` is what the user has said."""
        rows = self._rows
        if header is not False and (index := self._named_header()) is not None:
            return index + 1, rows[index]
        judged = map(self._judge, rows[:-1])
        verdicts = list(itertools.takewhile(lambda each: each is not Verdict.DATA, judged))
        start = max((k + 1 for k, each in enumerate(verdicts) if each is Verdict.ABOVE), default=0)
        if fitting := [k for k in range(start) if self._could_head(rows[k], rows[start:])]:
            index = max(fitting, key=lambda k: (*self._likeness_to_header(rows[k]), k))
            return (index, None) if header is False else (index + 1, rows[index])
        row, is_unclear = rows[start], start < len(verdicts)
        if header:
            start += self._is_lone(row) and row is not rows[-1]
            return start + 1, rows[start]
        if is_unclear and self._is_lone(row):
            answers = [
                Answer("it is a title", {"skip_rows": row.line}),
                Answer("it is an isolated node", {"skip_rows": row.line - 1}),
            ]
        elif is_unclear and header is None:
            answers = [
                Answer("it is a header", {"header": True}),
                Answer("it is data", {"header": False}),
            ]
        else:
            return start, None
        raise Question(f"line {row.line}: cannot tell what {show(' '.join(row.cells))} is", answers)

    def commented_header(self, comments: Sequence[Row]) -> Row | None:
        """As NumPy and SNAP write it: as wide as the data, with at least half its names known.

        Two are enough where spaces do not delimit it, since prose would then be a single cell.
        """
        for row in reversed(comments):
            cells = [row.cells[0].lstrip("#%/ "), *row.cells[1:]]
            if not cells[0] and (row.is_spaced or len(cells) - 1 in self._widths):
                del cells[0]
            row = row._replace(cells=cells)
            enough = len(cells) / 2 if row.is_spaced else min(len(cells) / 2, 2)
            if len(cells) in self._widths and len(self._known(row)) >= enough:
                return row
        return None

    def _named_header(self) -> int | None:
        """The first row with two known headings, unless the data has those names too, as n1."""
        rows = self._rows
        top = rows[: SAMPLE // 2]
        named = (k for k, row in enumerate(top) if len(set(self._known(row))) > 1)
        if (index := next(named, None)) is None:
            return None
        words, numbers = self._above_numbers(rows[index])
        if words and not numbers:
            return index
        known = set(self._known(rows[index]))
        is_unique = all(known.isdisjoint(r.cells) or r.cells == rows[index].cells for r in rows)
        above = (self._judge(row) for row in rows[:index] if len(row.cells) in self._widths)
        return index if is_unique and Verdict.DATA not in above else None

    def _judge(self, row: Row) -> Verdict:
        """The first of these signs that applies decides."""
        cells, fits = row.cells, len(row.cells) in self._widths
        words, numbers = self._above_numbers(row)
        if self._is_lone(row):
            return self._judge_lone(row) if self._lone is Verdict.UNCLEAR else self._lone
        if not cells[0]:  # The corner above row names, or a missing value.
            if words or (len(cells) > 2 and (not numbers or _counts(cells[1:]))):
                return Verdict.ABOVE
            return Verdict.UNCLEAR if len(cells) > 2 else Verdict.DATA
        if words and numbers and self._has_recurring_words(row):  # A hub among numbered nodes.
            return Verdict.DATA
        if words and numbers:
            return Verdict.UNCLEAR if fits or is_number(cells[0]) else Verdict.ABOVE
        if words:
            is_like_data = fits and self._recurs(row) and not self._known(row)
            return Verdict.UNCLEAR if is_like_data else Verdict.ABOVE
        if self._counts_columns(row):
            return Verdict.ABOVE
        if numbers or self._recurs(row):
            return Verdict.DATA
        if self._values_recur and fits and any(column.repeats for column in self._columns):
            return Verdict.ABOVE
        if len(cells) > 2 and not fits:
            return Verdict.UNCLEAR if is_number(cells[2]) else Verdict.ABOVE
        return Verdict.DATA if all(map(self._is_like_a_name, cells[:2])) else Verdict.UNCLEAR

    def _judge_lone(self, row: Row) -> Verdict:
        """It is an isolated node, or a title."""
        (text,) = row.cells
        if self._recurs(row) or (self._numeric[0] and is_number(text)):
            return Verdict.DATA
        is_spaced = any(" " in name for column in self._columns[:2] for name in column.values)
        if self._numeric[0] or text.endswith(":") or (" " in text and not is_spaced):
            return Verdict.ABOVE
        if self._is_like_a_name(text):
            return Verdict.DATA
        stands_apart = all(other.line != row.line + 1 for other in self._rows[:SAMPLE])
        return Verdict.ABOVE if stands_apart else Verdict.UNCLEAR

    def _counts_columns(self, row: Row) -> bool:
        """0, 1, 2 is pandas' header if it stands above names, or above numbers from 0 to 1."""
        columns = self._columns
        if not (1 < len(columns) == len(row.cells) and _counts(row.cells)):
            return False
        if not any(self._numeric[:2]):
            return row.cells[0] == "0" and not self._recurs(row)
        are_shares = all(self._numeric) and all(0 <= n <= 1 for c in columns for n in c.numbers)
        return are_shares and (len(columns) > 2 or all(c.kind is Kind.FRACTION for c in columns))

    def _could_head(self, row: Row, data: Sequence[Row]) -> bool:
        is_named = bool(self._known(row))
        if self._is_lone(row):
            return is_named and has_row_names(row, data)
        has_empty_columns = len(row.cells) > max(self._widths) and self._body[0].is_open
        fits = len(row.cells) in self._widths or has_empty_columns or not row.cells[0]
        return fits or is_named or has_row_names(row, data)

    def _likeness_to_header(self, row: Row) -> tuple[int, bool]:
        """Known headings count most. A row of units, as - or (%), has no word."""
        return len(self._known(row)), any(cell[:1].isalpha() for cell in row.cells)

    def _is_lone(self, row: Row) -> bool:
        return len(row.cells) == 1 and self._widths != {1}

    def _known(self, row: Row) -> list[str]:
        words = (cell for cell in row.cells if not cell.replace(".", "").isdigit())
        return list(filter(self._is_known, words))

    def _above_numbers(self, row: Row) -> tuple[int, int]:
        """How many words, and how many numbers, it has above columns of numbers."""
        pairs = zip(row.cells, self._numeric, strict=False)
        found = [_is_value(cell) for cell, numeric in pairs if numeric and cell not in MISSING]
        return found.count(False), found.count(True)

    def _recurs(self, row: Row) -> bool:
        """Whether one of its first two cells also begins another row."""
        names = row.cells[:2]
        return any(self._mentions[name] > names.count(name) for name in names if name)

    def _has_recurring_words(self, row: Row) -> bool:
        """Whether each of its words also begins a different row."""
        others = (other for other in self._rows[:SAMPLE] if other.cells != row.cells)
        names = {cell for other in others for cell in other.cells[:2]}
        return all(cell in names for cell in row.cells if not _is_value(cell))

    def _is_like_a_name(self, text: str) -> bool:
        names = (name for column in self._columns[:2] for name in column.values if name != text)
        return pattern_of(text) in map(pattern_of, names)

    @cached_property
    def _mentions(self) -> Counter[str]:
        return Counter(cell for row in self._rows for cell in row.cells[:2])


def has_row_names(header: Row, data: Sequence[Row]) -> bool:
    """R leaves them out of the header. It quotes them, or they count the rows."""
    if not header.cells[0] or any(len(row.cells) != len(header.cells) + 1 for row in data):
        return False
    first, *others = (Column(index, "", data) for index in range(len(header.cells) + 1))
    if header.is_quoted and all(row.is_quoted for row in data) and not first.repeats:
        return True
    are_weighted_edges = [column.kind for column in others] == [Kind.WHOLE, Kind.FRACTION]
    return first.counts_rows and not are_weighted_edges


def _counts(cells: Sequence[str]) -> bool:
    return list(cells) == [str(k + (cells[0] == "1")) for k in range(len(cells))]


def _is_value(cell: str) -> bool:
    """A date stands apart from its heading as a number does."""
    return is_number(cell) or read_date(cell) is not None


def _holds_numbers(column: Column) -> bool:
    """In most rows, since a footer or a repeated header may be among them."""
    filled = [cell for cell in column.cells if cell not in MISSING]
    numbers = sum(map(_is_value, filled))
    return numbers >= max(len(filled) - 1, 0.6 * len(filled), len(column.cells) / 2)
