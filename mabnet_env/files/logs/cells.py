"""Collects the columns of a reward log that matter, and reads their cells as arms and numbers."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.logs.words import OutcomeWords
from mabnet_env.files.tables.columns import Column, is_total
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.numbers import as_ids, read_column
from mabnet_env.files.tables.table import Table


class RewardRange(NamedTuple):
    """The scale of a log's rewards, which is mapped onto [0, 1]."""

    low: float
    high: float


class LogCells:
    """The cells of a whole log, in the columns that matter.

    Attributes:
        columns: Those columns, by role. With a column per arm, any keys will do.
        given: The roles that the user named.
        by_role: Each role's cell in every row.
        lines: The line of every row.
        totals: The labels of the first and the last row, by the row's index, if they are called as
            a summary would be.
    """

    def __init__(
        self,
        table: Table,
        columns: Mapping[str, Column],
        delimiter: str,
        decimal: str | None,
        words: OutcomeWords,
        given: Collection[str] = (),
    ) -> None:
        self.columns = columns
        self.given = given
        self._delimiter = delimiter
        self._decimal = decimal
        self._words = words

        self.lines: list[int] = []
        self.by_role: dict[str, list[str]] = {role: [] for role in columns}
        width = table.width or min(len(row.cells) for row in table.sample)
        for row in table:
            if len(row.cells) > width:
                self._check_extra_cells(row, width)
            self.lines.append(row.line)
            for role, column in columns.items():
                self.by_role[role].append(column.cell_in(row))
        self.totals = self._find_totals(first=table.sample[0], last=row)

    def refuse_totals(self, rows: Iterable[int]) -> None:
        """Raise an error about the first of these rows from `totals`, if there are any."""
        row = min(rows, default=None)
        if row is not None:
            raise MabnetError(
                f"line {self.lines[row]}: {show(self.totals[row])} looks like a totals row, a "
                "summary of the others; remove the row, or rename the arm"
            )

    def drop(self, row: int) -> None:
        """Leave out a row."""
        self.lines.pop(row)
        for cells in self.by_role.values():
            cells.pop(row)

    def arms(self) -> tuple[tuple[str, ...], np.ndarray]:
        """The arms' names, and the index of each row's arm."""
        cells = self.by_role.get("arm") or [str(row) for row in range(len(self.lines))]
        names = list(dict.fromkeys(cells))
        if "" in names:
            row = cells.index("")
            hint = "; if it is a totals row, remove it" if row == len(cells) - 1 else ""
            raise MabnetError(f"line {self.lines[row]}: the arm's cell is empty{hint}")
        ids, id_of_name = as_ids(names)
        index_of_id = {arm: index for index, arm in enumerate(ids)}
        index_of_name = {name: index_of_id[arm] for name, arm in id_of_name.items()}
        arm_of_row = np.fromiter(map(index_of_name.__getitem__, cells), np.int64, len(cells))
        return tuple(map(str, ids)), arm_of_row

    def counts(self, role: str) -> np.ndarray:
        """A role's numbers, which should be whole."""
        # Beside a plain 50, 1,000 is a thousand, as decimals would be written throughout.
        numeric = (cells for name, cells in self.by_role.items() if name != "arm")
        has_plain_number = any(cell.isdigit() for cells in numeric for cell in cells)
        least = 1000 if has_plain_number else 0
        return self._numbers(role, None, lambda value, _: value.is_integer() and value >= least)

    def rewards(
        self, role: str, reward_range: RewardRange, rows: list[int] | None = None
    ) -> np.ndarray:
        """A role's rewards or means, in all rows or in some, mapped onto [0, 1]."""
        low, high = reward_range
        column = self.columns[role]
        says_percent = reward_range == (0, 1) and re.search("%|pct|percent", str(column).lower())
        is_percent = says_percent and not any("%" in cell for cell in self.by_role[role])
        scale = 100 if is_percent else 1

        def plausible(value: float, decimal: str) -> bool:
            # A dot is a decimal point, unless semicolons hint at a locale where it is not.
            has_thousands_dot = decimal == "," and value.is_integer() and abs(value) >= 1000
            if has_thousands_dot and self._delimiter != ";":
                return False
            return low <= value / scale <= high

        self.by_role[role] = self._words.as_numbers(column, self.by_role[role])
        values = self._numbers(role, rows, plausible) / scale
        is_outside = (values < low) | (values > high)
        if is_outside.any():
            index = int(is_outside.argmax())
            row = rows[index] if rows else index
            raise MabnetError(
                f"line {self.lines[row]}: {str(column)!r} is {values[index]:g}, "
                f"outside [{low:g}, {high:g}]; {_way_into_range(role, values, index)}"
            )
        return (values - low) / (high - low)

    def _numbers(
        self, role: str, rows: list[int] | None, plausible: Callable[[float, str], bool]
    ) -> np.ndarray:
        cells = self.by_role[role]
        lines = self.lines
        if rows is not None:
            cells = [cells[row] for row in rows]
            lines = [lines[row] for row in rows]
        return read_column(str(self.columns[role]), cells, lines, self._decimal, plausible)

    def _check_extra_cells(self, row: Row, width: int) -> None:
        """Refuse extra cells that may come from a decimal comma, or a delimiter in a name."""
        after_numbers = [column.index + 1 for role, column in self.columns.items() if role != "arm"]
        could_be_decimals = any(
            row.cells[index].isdecimal() for index in after_numbers if index < len(row.cells)
        )
        splits_number = could_be_decimals and self._delimiter == "," and self._decimal != "."
        uses_last_column = max(column.position for column in self.columns.values()) >= width
        are_all_given = len(self.given) >= len(self.columns)
        if splits_number or (uses_last_column and not are_all_given):
            raise MabnetError(
                f"line {row.line} has {len(row.cells)} cells for {width} columns; quote values "
                "that hold the delimiter, or set delimiter=..."
            )

    def _find_totals(self, first: Row, last: Row) -> dict[int, str]:
        if len(self.lines) < 3:
            return {}
        arms = self.by_role.get("arm", [])
        totals = {}
        for index, row in ((0, first), (len(self.lines) - 1, last)):
            label = arms[index] if arms and arms[index] else row.cells[0]
            if is_total(label) and arms.count(label) < 2:
                totals[index] = label
        return totals


def _way_into_range(role: str, values: np.ndarray, index: int) -> str:
    """What to do about the value at `index`, which lies outside the range of rewards."""
    is_last = index == len(values) - 1
    if is_last and len(values) > 2 and np.isclose(values[index], values[:index].sum()):
        return "it is the sum of the rows above, so remove that totals row"
    way_out = (
        "if these are rewards, state their scale with reward_range=(low, high), which "
        f"here spans at least {values.min():g} to {values.max():g}; if they are "
        "counts, name trials=... and successes=..."
    )
    if role == "value":  # Only its being a number made it the reward.
        way_out += "; if the outcomes are words in another column, pass pays=..."
    return f"{way_out}; for unbounded normal rewards, use gaussian(means=[...], sd=...) as the arms"
