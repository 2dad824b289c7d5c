"""The one table reader: it tells titles and the header from the data."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.columns import Column, Kind, pattern_of
from mabnet_env.files.delimited import Row
from mabnet_env.files.numbers import MISSING, is_number

_SAMPLE = 400
_AUTOMATIC = re.compile(r"(?:V|X|Var|col(?:umn)?[ _]?|Unnamed: )?\d*", re.IGNORECASE)


class Table:
    """Rows under their headings. An iterator of rows is judged by its start, and read once.

    Args:
        rows: Comments included.
        is_known: Whether a heading is one that the caller looks for.
        header: Whether there is one, if the user has said.
        lone_cells: What a first row of one cell is: data, a title, or None if it could be either.

    Attributes:
        sample: The rows of data that `columns` describe.
        remarks: The comments and titles above the data.
        is_named: Whether its headings say anything, which V1 or 0 does not.
    """

    def __init__(
        self,
        rows: Iterable[Row],
        is_known: Callable[[str], bool],
        header: bool | None,
        lone_cells: bool | None = False,
    ) -> None:
        self._rest = iter(rows)
        first = list(
            self._rest if isinstance(rows, list) else itertools.islice(self._rest, _SAMPLE)
        )
        content = [row for row in first if not row.is_comment]
        if not content:
            raise MabnetError("it holds nothing but comments")
        top = _Top(content, is_known, lone_cells)
        start, self.header = top.split(header)
        self.sample = [row for row in content[start:] if not self._repeats_header(row)]
        if not self.sample:
            raise MabnetError("it has no rows below its header")
        above = [row for row in first if row.line < self.sample[0].line]
        titles = [row for row in content[:start] if row is not self.header]
        if self.header is None and header is not False:
            self.header = top.commented_header(above)
        self.remarks = [row for row in above if row is not self.header]
        self.notes = [f"skipped the title on line {row.line}" for row in titles]
        headings = self.header.cells.copy() if self.header else []
        if self.header:
            self.notes.append(f"took line {self.header.line} as the header")
            if self.header.is_open and all(row.cells[len(headings) :] for row in self.sample):
                headings.append("")
            elif _has_row_names(self.header, self.sample):
                headings.insert(0, "")
        self.width = len(headings)
        self.is_named = not all(map(_AUTOMATIC.fullmatch, headings))
        headings += [""] * (max(len(row.cells) for row in self.sample) - len(headings))
        self.columns = [Column(index, name, self.sample) for index, name in enumerate(headings)]

    def __iter__(self) -> Iterator[Row]:
        yield from self.sample
        yield from (row for row in self._rest if not (row.is_comment or self._repeats_header(row)))

    @property
    def row_names(self) -> Column | None:
        """The unnamed first column that R and pandas write."""
        first = self.columns[0]
        is_index = first.heading.lower() in ("", "index", "unnamed: 0")
        return first if self.width > 1 and is_index and len(self.columns) > 1 else None

    def doubt(self, reason: str) -> MabnetError:
        row = self.header or self.sample[0]
        return MabnetError(f"line {row.line}, {show(row.cells)}: {reason}")

    def _repeats_header(self, row: Row) -> bool:
        """As joined files do."""
        header = self.header
        return bool(header and row.cells == header.cells and not is_number(row.cells[-1]))


def _has_row_names(header: Row, data: Sequence[Row]) -> bool:
    """R leaves them out of the header. It quotes them, or they count the rows."""
    if not header.cells[0] or any(len(row.cells) != len(header.cells) + 1 for row in data):
        return False
    first, last = Column(0, "", data), Column(len(header.cells), "", data)
    if header.is_quoted and all(row.is_quoted for row in data) and not first.repeats:
        return True
    may_be_weights = len(header.cells) == 2 and last.kind is Kind.FRACTION
    return first.counts_rows and not (may_be_weights and Column(1, "", data).kind is Kind.WHOLE)


class _Top:
    """Judges the first rows of a table by the later ones."""

    def __init__(
        self, rows: Sequence[Row], is_known: Callable[[str], bool], lone_cells: bool | None
    ) -> None:
        self._rows, self._is_known, self._lone_cells = rows, is_known, lone_cells
        later = rows[:_SAMPLE][min(len(rows), _SAMPLE) // 2 :]
        self._body = [row for row in later if row.cells[1:]] or later
        self._widths = {len(row.cells) for row in self._body}
        self._numeric = [
            self._is_numeric(Column(index, "", self._body)) for index in range(max(self._widths))
        ]

    def split(self, header: bool | None) -> tuple[int, Row | None]:
        """Where the data begins, and the header."""
        rows = self._rows
        named = (k for k, row in enumerate(rows[: _SAMPLE // 2]) if self._known(row) > 1)
        index = next(named, None)
        if index is not None and header is not False and self._is_named_header(index):
            return index + 1, rows[index]
        verdicts = [*itertools.takewhile(lambda each: not each, map(self._is_data, rows[:-1]))]
        start = max((index + 1 for index, each in enumerate(verdicts) if each is False), default=0)
        fitting = [index for index in range(start) if self._could_head(rows[index], start)]
        if fitting and header is not False:
            index = max(fitting, key=lambda index: (self._known(rows[index]), index))
            return index + 1, rows[index]
        start = fitting[-1] if fitting else start
        is_lone = not rows[start].cells[1:] and self._widths != {1}
        if header:
            start += is_lone and start + 1 < len(rows)
            return start + 1, rows[start]
        if start < len(verdicts) and (is_lone or header is None):
            line = rows[start].line
            ways = f"a title (skip_rows={line}) or an isolated node (skip_rows={line - 1})"
            raise MabnetError(
                f"line {line}: {show(' '.join(rows[start].cells))} could be "
                f"{ways if is_lone else 'a header (header=True) or data (header=False)'}"
            )
        return start, None

    def commented_header(self, above: Sequence[Row]) -> Row | None:
        """As NumPy and SNAP write it."""
        for row in reversed(above):
            if row.is_comment:
                cells = [row.cells[0].lstrip("#%/ "), *row.cells[1:]]
                is_spare = not cells[0] and (row.is_spaced or len(cells) - 1 in self._widths)
                named = row._replace(cells=cells[is_spare:])
                if len(named.cells) in self._widths and 2 * self._known(named) >= len(named.cells):
                    return named
        return None

    def _is_named_header(self, index: int) -> bool:
        """Usual headings make a header, unless they are also names in the data, as n1 may be."""
        row, above = self._rows[index], self._rows[:index]
        if self._heads_numbers(row):
            return True
        known = set(filter(self._is_known, row.cells))
        others = (other.cells for other in self._rows if other.cells != row.cells)
        is_late = any(len(each.cells) in self._widths and self._is_data(each) for each in above)
        return not is_late and all(map(known.isdisjoint, others))

    def _is_data(self, row: Row) -> bool | None:
        """None where nothing says whether it is."""
        cells, over = row.cells, self._over_numbers(row)
        if not cells[1:] and self._widths != {1}:
            return self._is_lone_node(row) if self._lone_cells is None else self._lone_cells
        if not cells[0]:  # The corner above row names, or a missing value.
            return len(cells) < 3 and all(over)
        if not all(over):  # It has a word above numbers.
            fits = len(cells) in self._widths or (self._numeric[0] and over[0])
            is_doubtful = fits and (any(over) or self._recurs(row))
            return None if is_doubtful and (any(over) or not self._known(row)) else False
        if self._counts_columns(row):
            return False
        if self._numeric[0] or self._recurs(row):
            return True
        if len(cells) > 2 and len(cells) not in self._widths and not over:
            return None if is_number(cells[2]) else False
        return True if over or all(map(self._is_like, cells[:2])) else None

    def _counts_columns(self, row: Row) -> bool:
        """As pandas' own header does. It is one above names, or above numbers from 0 to 1."""
        first = int(row.cells[0] == "1")
        if not row.cells[1:] or row.cells != [str(first + k) for k in range(len(row.cells))]:
            return False
        columns = [Column(index, "", self._body) for index in range(len(row.cells))]
        if not (first or any(self._numeric[:2])):
            return not self._recurs(row)
        are_rewards = all(
            c.is_numeric and 0 <= min(c.numbers) <= max(c.numbers) <= 1 for c in columns
        )
        return are_rewards and (len(columns) > 2 or all(c.kind is Kind.FRACTION for c in columns))

    def _is_lone_node(self, row: Row) -> bool | None:
        (text,) = row.cells
        if self._recurs(row) or self._numeric[0]:
            return self._recurs(row) or is_number(text)
        spaced = any(" " in cell for other in self._body for cell in other.cells[:2])
        if text.endswith(":") or (" " in text and not spaced):
            return False
        stands_apart = (
            next(other.line for other in self._rows if other.line > row.line) > row.line + 1
        )
        return self._is_like(text) or (False if stands_apart else None)

    def _could_head(self, row: Row, start: int) -> bool:
        if not row.cells[1:] and self._widths != {1}:
            return self._widths == {2} and row.is_quoted and self._known(row) > 0
        fits = len(row.cells) in self._widths or not row.cells[0] or self._known(row) > 0
        return fits or _has_row_names(row, self._rows[start:])

    def _known(self, row: Row) -> int:
        return sum(map(self._is_known, row.cells))

    def _over_numbers(self, row: Row) -> list[bool]:
        """Whether each of its cells above a column of numbers is a number."""
        pairs = zip(row.cells, self._numeric, strict=False)
        return [is_number(cell) for cell, numeric in pairs if numeric and cell not in MISSING]

    def _heads_numbers(self, row: Row) -> bool:
        return bool(over := self._over_numbers(row)) and not any(over)

    def _recurs(self, row: Row) -> bool:
        """Whether another row begins with one of its first two names."""
        names = row.cells[:2]
        words = (name for name in names if not (self._numeric[0] and names[1:] and is_number(name)))
        return any(self._mentions[name] > names.count(name) for name in words if name)

    def _is_like(self, text: str) -> bool:
        names = (cell for row in self._body for cell in row.cells[:2] if cell != text)
        return pattern_of(text) in map(pattern_of, names)

    def _is_numeric(self, column: Column) -> bool:
        """By most of its cells, since a footer or a repeated header may be among them."""
        cells = [cell for cell in column.cells if cell not in MISSING]
        is_full = 2 * len(cells) >= len(column.cells)
        return is_full and sum(map(is_number, cells)) >= max(len(cells) - 1, len(cells) * 0.6)

    @cached_property
    def _mentions(self) -> Counter[str]:
        return Counter(cell for row in self._rows for cell in row.cells[:2])
