"""Adjacency matrices in delimited text, and telling them from edge lists."""

import math
from collections.abc import Hashable, Sequence

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.graph_formats.ends import is_known
from mabnet_env.files.graph_formats.listing import Listing, add_node, from_matrix
from mabnet_env.files.graph_formats.no_link import LinkRule, read_entry
from mabnet_env.files.questions import Answer, Question
from mabnet_env.files.tables.columns import Column, is_total
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.numbers import as_integers, is_number

_MOST_TITLES = 10


def read_matrix(rows: Sequence[Row], stated: bool, rule: LinkRule) -> Listing | None:
    """The matrix in the rows. Unless it is `stated` to be one, None if they are an edge list."""
    for start in range(min(_MOST_TITLES, len(rows))):
        listing = _labelled(rows[start:], rule) or _bare(rows[start:], stated, rule)
        if listing:
            listing.notes += [f"skipped the title on line {row.line}" for row in rows[:start]]
            return listing
        if not _could_be_title(rows[start], rows[-1]):
            break
    if stated:
        odd = next((row for row in rows if len(row.cells) != len(rows)), rows[-1])
        raise MabnetError(
            f"it has {len(rows)} rows and line {odd.line} has {len(odd.cells)} cells; an "
            "adjacency matrix must be square, with the same names above and beside it if it has any"
        )
    return None


def _could_be_title(row: Row, last: Row) -> bool:
    """A title is unlike the matrix below it, and may give its size among a few numbers."""
    width = len(last.cells)
    if len(row.cells) == width > 1:
        return False
    gives_size = len(row.cells) < width and width > 3 and str(width) in row.cells
    return gives_size or sum(map(is_number, row.cells)) < 2


def _labelled(rows: Sequence[Row], rule: LinkRule) -> Listing | None:
    """A matrix with the same names above and beside it, in any order."""
    header, *body = rows
    if not body or len(header.cells) not in (len(body), len(body) + 1):
        return None
    names, beside = header.cells[-len(body) :], [row.cells[0] for row in body]
    above = names if sorted(names) == sorted(beside) else [name.casefold() for name in names]
    keys = beside if above is names else [name.casefold() for name in beside]
    # Under a header of numbers alone, the first column could be the matrix's own.
    is_numeric = header.cells[0] and None not in map(read_entry, header.cells)
    if sorted(above) != sorted(keys) or is_numeric:
        return None
    could_be_entries = header.cells[0] or all(map(is_number, beside))
    if could_be_entries and len(set(beside)) < len(beside):
        return None  # A symmetric matrix has the same entries above and beside it, too.
    if len(body) < 3 and header.cells[0] and len(header.cells) > len(body):
        return None  # Too small to tell from a weighted edge list.
    if is_total(beside[-1]):
        raise MabnetError(f"line {body[-1].line}: remove the totals, {show(beside[-1])}")
    labels = _labels(beside)
    position = {key: index for index, key in enumerate(keys)}
    entries = _entries(_without_first(body), len(body))
    entries = [(row, position[above[column]], value) for row, column, value in entries]
    return from_matrix(labels, rule.links(len(body), entries))


def _bare(rows: Sequence[Row], stated: bool, rule: LinkRule) -> Listing | None:
    """A square of numbers, with names above it, beside it or nowhere."""
    size = len(rows[-1].cells)
    if rows[-1].is_open and len(rows) > 4:  # Its last entries may be empty.
        size = max(len(row.cells) for row in rows)
    names = None
    top = rows[0].cells[not rows[0].cells[0] :]
    if len(top) == size - 1 == len(rows) - 1 > 1 and Column(0, "", rows[1:]).counts_rows:
        rows, size = [rows[0]._replace(cells=top), *_without_first(rows[1:])], size - 1  # From R.
    counted = rows[0].cells in ([str(k + base) for k in range(size)] for base in (0, 1))
    texts = _are_names(rows[0].cells) and len(rows[0].cells) == size
    if len(rows) == size + 1 and (texts or counted) and (stated or size > 2):
        if not stated and any(len(cell) > 1 and is_known(cell) for cell in rows[0].cells):
            return None
        names, rows = rows[0].cells, rows[1:]
    elif len(rows) == size - 1 > 2 and _are_names([row.cells[0] for row in rows]):
        names, size = [row.cells[0] for row in rows], size - 1
        rows = _without_first(rows)
    if len(rows) != size or not all(_has_width(row, size) for row in rows):
        return None
    if not stated and None in (read_entry(cell) for row in rows[:5] for cell in row.cells):
        return None
    if not stated and not _reads_as_matrix(rows):
        return None
    labels = _labels(names or list(map(str, range(size))))
    return from_matrix(labels, rule.links(size, _entries(rows, size)))


def _are_names(cells: Sequence[str]) -> bool:
    """One node may be called NA, but a line of such cells is made of entries."""
    return not any(map(is_number, cells)) and None in map(read_entry, cells)


def _has_width(row: Row, size: int) -> bool:
    return len(row.cells) == size or (len(row.cells) < size and row.is_open and size > 3)


def _without_first(rows: Sequence[Row]) -> list[Row]:
    return [row._replace(cells=row.cells[1:]) for row in rows]


def _reads_as_matrix(rows: Sequence[Row]) -> bool:
    """Whether a small square is a matrix, and not as many weighted edges as it has columns."""
    if len(rows) > 4:
        return True
    if any(not is_number(cell) for row in rows for cell in row.cells[:2]):  # Such as inf.
        return len(rows) > 2 and all(map(_has_blank_diagonal, range(len(rows)), rows))
    values = [[read_entry(cell) for cell in row.cells] for row in rows]
    if all(value in (0, 1) for row in values for value in row):
        return True
    if as_integers([cell for row in rows for cell in row.cells[:2]]) is None:
        return len(rows) > 2
    diagonal = {row[index] for index, row in enumerate(values)}
    hollow = len(diagonal) == 1 and (diagonal.pop() or 0) <= 0
    symmetric = values == [list(column) for column in zip(*values, strict=True)]
    if hollow == symmetric or len(rows) < 3:
        return hollow and symmetric
    answers = [
        Answer("it is a matrix", {"format": "matrix"}),
        Answer("its rows are weighted edges", {"format": "edgelist"}),
    ]
    size = f"{len(rows)} x {len(rows)}"
    raise Question(f"line {rows[0].line} begins a {size} table of an unclear kind", answers)


def _has_blank_diagonal(index: int, row: Row) -> bool:
    entry = read_entry(row.cells[index]) if index < len(row.cells) else 0
    return not entry or not math.isfinite(entry)


def _labels(names: Sequence[str]) -> dict[Hashable, str]:
    labels: dict[Hashable, str] = {}
    for node, name in zip(as_integers(names) or names, names, strict=True):
        add_node(labels, node, name)
    return labels


def _entries(rows: Sequence[Row], size: int) -> list[tuple[int, int, float]]:
    """The (row, column, value) of each cell that is neither 0 nor empty."""
    entries = []
    for index, row in enumerate(rows):
        if len(row.cells) > size:
            raise MabnetError(f"line {row.line} has {len(row.cells)} values for {size} nodes")
        for column, cell in enumerate(row.cells):
            value = read_entry(cell)
            if value is None:
                raise MabnetError(f"line {row.line}: {show(cell)} in the matrix is not a number")
            if value:
                entries.append((index, column, value))
    return entries
