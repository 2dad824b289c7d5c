"""From the cells of a reward log to its arms' names, means and samples."""

import re
from collections.abc import Callable, Collection, Mapping

import numpy as np

from mabnet_env.core.errors import MabnetError, show, warn
from mabnet_env.core.limits import require_memory
from mabnet_env.files.log_words import Words
from mabnet_env.files.tables.columns import Column, is_total
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.numbers import MISSING, any_number, in_order, read_column
from mabnet_env.files.tables.table import Table

Names = tuple[str, ...]
Found = tuple[Names, np.ndarray, tuple[np.ndarray, ...] | None]
Limits = tuple[float, float]


class Cells:
    """The cells of the columns that matter, by role, and the line of each row.

    Attributes:
        given: The roles that the user named.
        totals: The first and last rows, by index, if they are called as a summary would be.
    """

    def __init__(
        self,
        table: Table,
        columns: Mapping[str, Column],
        delimiter: str,
        decimal: str | None,
        words: Words,
        given: Collection[str] = (),
    ) -> None:
        self.columns, self.given = columns, given
        self._delimiter, self._decimal = delimiter, decimal
        self._words = words
        self.lines: list[int] = []
        self.by_role: dict[str, list[str]] = {role: [] for role in columns}
        width = table.width or min(len(row.cells) for row in table.sample)
        for last in table:
            if len(last.cells) > width:
                self._check_extra_cells(last, width)
            self.lines.append(last.line)
            for role, column in columns.items():
                self.by_role[role].append(column.of(last))
        self.totals: dict[int, str] = {}
        arms = self.by_role.get("arm", [])
        for index, row in ((0, table.sample[0]), (len(self.lines) - 1, last)):
            label = (arms and arms[index]) or row.cells[0]
            if len(self.lines) > 2 and is_total(label) and arms.count(label) < 2:
                self.totals[index] = label

    def _check_extra_cells(self, row: Row, width: int) -> None:
        """They may come from a decimal comma, or from a name that holds the delimiter."""
        numeric = [column for role, column in self.columns.items() if role != "arm"]
        splits_number = self._delimiter == "," and self._decimal != "." and any(
            "".join(row.cells[each.index + 1 : each.index + 2]).isdecimal() for each in numeric
        )  # fmt: skip
        fills_header = max(each.index for each in self.columns.values()) + 1 >= width
        if splits_number or (fills_header and len(self.given) < len(self.columns)):
            raise MabnetError(
                f"line {row.line} has {len(row.cells)} cells for {width} columns; quote values "
                "that hold the delimiter, or set delimiter=..."
            )

    def refuse_totals(self, among: Collection[int]) -> None:
        for row in sorted(self.totals.keys() & among):
            raise MabnetError(
                f"line {self.lines[row]}: {show(self.totals[row])} looks like a totals row, a "
                "summary of the others; remove the row, or rename the arm"
            )

    def drop(self, row: int) -> None:
        self.lines.pop(row)
        for cells in self.by_role.values():
            cells.pop(row)

    def counts(self, role: str) -> np.ndarray:
        """Beside a plain 50, 1,000 is a thousand: decimals would be written throughout."""
        counted = (cells for name, cells in self.by_role.items() if name != "arm")
        least = 1000 * any(cell.isdigit() for cells in counted for cell in cells)
        return self._numbers(role, None, lambda value, _: value.is_integer() and value >= least)

    def rewards(self, role: str, limits: Limits, rows: list[int] | None = None) -> np.ndarray:
        """Of all rows or of some, mapped from `limits` onto [0, 1]."""
        (low, high), name = limits, str(self.columns[role])
        in_percent = limits == (0, 1) and re.search("%|pct|percent", name.lower())
        scale = 100 if in_percent and not any("%" in cell for cell in self.by_role[role]) else 1

        def plausible(value: float, mark: str) -> bool:
            # A dot is a decimal point, unless semicolons hint at a locale where it is not.
            thousands_dot = mark == "," and value.is_integer() and abs(value) >= 1000
            return low <= value / scale <= high and (self._delimiter == ";" or not thousands_dot)

        self.by_role[role] = self._words.as_numbers(self.columns[role], self.by_role[role])
        values = self._numbers(role, rows, plausible) / scale
        for row in np.flatnonzero((values < low) | (values > high))[:1]:
            others = np.delete(values, row)
            if row == len(values) - 1 > 1 and np.isclose(values[row], others.sum()):
                way_out = "it is the sum of the rows above, so remove that totals row"
            else:
                way_out = (
                    "if these are rewards, state their scale with reward_range=(low, high), which "
                    f"here spans at least {values.min():g} to {values.max():g}; if they are "
                    "counts, name trials=... and successes=..."
                )
                if role == "value":  # Only its being a number made it the reward.
                    way_out += "; if the outcomes are words in another column, pass pays=..."
            raise MabnetError(
                f"line {self.lines[rows[row] if rows else row]}: {name!r} is {values[row]:g}, "
                f"outside [{low:g}, {high:g}]; {way_out}"
            )
        return (values - low) / (high - low)

    def arms(self) -> tuple[Names, np.ndarray]:
        """The arms' names, and each row's arm."""
        cells = self.by_role.get("arm") or [str(row) for row in range(len(self.lines))]
        if "" in (distinct := list(dict.fromkeys(cells))):
            row = cells.index("")
            hint = "; if it is a totals row, remove it" * (row == len(cells) - 1)
            raise MabnetError(f"line {self.lines[row]}: the arm's cell is empty{hint}")
        arms, ids = in_order(distinct)
        position = {arm: index for index, arm in enumerate(arms)}
        index = {name: position[arm] for name, arm in ids.items()}
        return tuple(map(str, arms)), np.fromiter(
            map(index.__getitem__, cells), np.int64, len(cells)
        )

    def _numbers(
        self, role: str, rows: list[int] | None, plausible: Callable[[float, str], bool]
    ) -> np.ndarray:
        cells, lines = self.by_role[role], self.lines
        if rows is not None:
            cells, lines = [cells[row] for row in rows], [lines[row] for row in rows]
        return read_column(str(self.columns[role]), cells, lines, self._decimal, plausible)


def from_columns(cells: Cells, limits: Limits, notes: list[str]) -> Found:
    """A column per arm. A single row gives means, and an empty cell is no pull."""
    cells.refuse_totals(cells.totals)
    samples = []
    for role, column in cells.columns.items():
        rows = [row for row, cell in enumerate(cells.by_role[role]) if cell not in MISSING]
        if not rows:
            raise MabnetError(f"{show(str(column))} is empty; list the arms with columns=...")
        samples.append(cells.rewards(role, limits, rows))
    if empty := len(samples) * len(cells.lines) - sum(map(len, samples)):
        if all((rewards == 1).all() for rewards in samples):
            raise MabnetError("every cell is 1 or empty; write 0 where a pull paid nothing")
        notes.append(f"empty cells skipped: {empty:,}")
    names = tuple(column.heading or str(column.index + 1) for column in cells.columns.values())
    means = np.array([rewards.mean() for rewards in samples])
    return names, means, tuple(samples) if len(cells.lines) > 1 else None


def from_counts(cells: Cells, notes: list[str]) -> tuple[Names, np.ndarray]:
    """Trials and successes. A totals row is skipped if it adds up."""
    roles = ("trials", "successes")
    cells.refuse_totals(
        [k for k in cells.totals for role in roles if any_number(cells.by_role[role][k]) is None]
    )
    counts = np.array([cells.counts(role) for role in roles])
    adds_up = (2 * counts == counts.sum(axis=1, keepdims=True)).all(axis=0)
    last = len(cells.lines) - 1
    if sums := [row for row in cells.totals if adds_up[row]]:
        notes.append(f"skipped the totals on line {cells.lines[sums[0]]}")
        cells.drop(sums[0])
        counts = np.delete(counts, sums[0], axis=1)
    else:
        cells.refuse_totals([row for row, label in cells.totals.items() if label.lower() != "all"])
        if last > 1 and adds_up[last] and cells.by_role.get("arm", ["-"])[-1]:
            warn(f"line {cells.lines[-1]} is the sum of the rows above; if it is no arm, remove it")
    trials, successes = counts
    if any("%" in cell for cell in cells.by_role["successes"]):
        raise MabnetError(f"{str(cells.columns['successes'])!r} holds rates; name it with mean=...")
    for row in np.flatnonzero((successes < 0) | (successes > trials) | (trials % 1 != 0))[:1]:
        raise MabnetError(
            f"line {cells.lines[row]}: {successes[row]:g} successes in {trials[row]:g} trials "
            "is impossible; check trials=... and successes=..."
        )
    names, arms = cells.arms()
    totals = np.bincount(arms, trials)
    for arm in np.flatnonzero(totals == 0)[:1]:
        line = cells.lines[np.argmax(arms == arm)]
        raise MabnetError(f"line {line}: arm {show(names[arm])} has no trials, so it has no mean")
    return names, np.bincount(arms, successes) / totals


def from_values(cells: Cells, limits: Limits) -> Found:
    """A row per pull, a tally of pulls, or a row per arm with its mean."""
    role = next(role for role in cells.columns if role not in ("arm", "count"))
    cells.refuse_totals([k for k, label in cells.totals.items() if k or "total" in label.lower()])
    (names, arms), values = cells.arms(), cells.rewards(role, limits)
    if "count" in cells.columns:
        repeats = _repeats(cells, arms, values)
        arms, values = arms.repeat(repeats), values.repeat(repeats)
    pulls = np.bincount(arms)
    means = np.bincount(arms, values) / pulls
    if role == "mean" and pulls.max() > 1:
        row = np.flatnonzero(arms == pulls.argmax())[1]
        raise MabnetError(
            f"line {cells.lines[row]}: arm {show(names[arms[row]])} has a second mean; if each "
            "row is a pull, name the column with reward=..."
        )
    if role != "reward" and pulls.max() == 1:
        return names, means, None
    return names, means, tuple(np.split(values[np.argsort(arms, stable=True)], pulls.cumsum()[:-1]))


def _repeats(cells: Cells, arms: np.ndarray, values: np.ndarray) -> np.ndarray:
    """How many pulls each row of a tally stands for."""
    counts, name = cells.counts("count"), str(cells.columns["count"])
    outcomes = len(np.unique(np.column_stack([arms, values]), axis=0))
    if "count" not in cells.given and not arms.max() + 1 < outcomes == len(arms):
        raise MabnetError(
            f"line {cells.lines[0]}: {name!r} could say how often each reward came (count=...), "
            "or be the trials (trials=... and successes=..., or mean=...)"
        )
    empty = np.bincount(arms, counts)[arms] <= 0
    for row in np.flatnonzero((counts < 0) | (counts % 1 != 0) | empty)[:1]:
        raise MabnetError(f"line {cells.lines[row]}: {name!r} must count the arm's pulls")
    require_memory(40 * counts.sum(), "resampling so many pulls", "give a row per arm")
    return counts.astype(np.int64)
