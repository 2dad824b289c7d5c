"""Adjacency matrices in delimited text, and telling them from edge lists."""

from collections.abc import Hashable, Sequence

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.graph_formats.ends import SOURCE, TARGET, is_known
from mabnet_env.files.graph_formats.listing import Listing, add_node, from_matrix
from mabnet_env.files.tables.columns import Column, is_total
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.numbers import MISSING, any_number, as_integers, is_number
from mabnet_env.files.tables.table import Table

_MOST_TITLES = 10


def read_matrix(rows: Sequence[Row], stated: bool) -> Listing | None:
    """The matrix in the rows. Unless it is `stated` to be one, None if they are an edge list."""
    for start in range(min(_MOST_TITLES, len(rows))):
        listing = _labelled(rows[start:]) or _bare(rows[start:], stated)
        if listing:
            listing.notes += [f"skipped the title on line {row.line}" for row in rows[:start]]
            return listing
        cells = rows[start].cells
        if sum(map(is_number, cells)) > 1 or len(cells) == len(rows[-1].cells) > 1:  # No title.
            break
    if stated:
        raise MabnetError(
            f"it has {len(rows)} rows and line {rows[-1].line} has {len(rows[-1].cells)} cells; an "
            "adjacency matrix must be square, with the same names above and beside it if it has any"
        )
    return None


def refuse_damaged_matrix(table: Table) -> None:
    """One that is not square would pass for edges with weights."""
    first, *others = table.columns
    if len(others) < 2 or (SOURCE.among(table.columns) and TARGET.among(table.columns)):
        return
    if table.is_named and len({column.heading for column in others} & first.values.keys()) > 1:
        raise table.doubt("it heads a matrix, but the names above and beside it differ")
    is_binary = len(first.cells) > 1 and all({*c.cells[1:]} <= {"0", "1"} for c in others)
    if is_binary and (len(others) > 2 or (len(first.cells) > 2 and {*first.cells} <= {"0", "1"})):
        raise table.doubt("it looks like a matrix, but is not square, or its two sides differ")
    if not table.header and min(len(row.cells) for row in table.sample) > 4:
        raise table.doubt("if it is a matrix, it is not square; if edges, name their columns=...")


def _labelled(rows: Sequence[Row]) -> Listing | None:
    """A matrix with the same names above and beside it, in any order."""
    header, *body = rows
    if not body or len(header.cells) not in (len(body), len(body) + 1):
        return None
    names, beside = header.cells[-len(body) :], [row.cells[0] for row in body]
    above = names if sorted(names) == sorted(beside) else [name.casefold() for name in names]
    keys = beside if above is names else [name.casefold() for name in beside]
    # Under a header of numbers alone, the first column could be the matrix's own.
    if sorted(above) != sorted(keys) or all(map(is_number, header.cells)):
        return None
    if len(body) < 3 and header.cells[0] and len(header.cells) > len(body):
        return None  # Too small to tell from a weighted edge list.
    if is_total(beside[-1]):
        raise MabnetError(f"line {body[-1].line}: remove the totals, {show(beside[-1])}")
    labels = _labels(beside)
    position = {key: index for index, key in enumerate(keys)}
    entries = _entries(_without_first(body), len(body))
    return from_matrix(labels, [(row, position[above[column]]) for row, column in entries])


def _bare(rows: Sequence[Row], stated: bool) -> Listing | None:
    """A square of numbers, with names above it, beside it or nowhere."""
    size, names = len(rows[-1].cells), None
    top = rows[0].cells[not rows[0].cells[0] :]
    if len(top) == size - 1 == len(rows) - 1 > 1 and Column(0, "", rows[1:]).counts_rows:
        rows, size = [rows[0]._replace(cells=top), *_without_first(rows[1:])], size - 1  # From R.
    counted = rows[0].cells in ([str(k + base) for k in range(size)] for base in (0, 1))
    texts = not any(map(is_number, rows[0].cells)) and len(rows[0].cells) == size
    if len(rows) == size + 1 and (texts or counted) and (stated or size > 2):
        if not stated and any(len(cell) > 1 and is_known(cell) for cell in rows[0].cells):
            return None
        names, rows = rows[0].cells, rows[1:]
    elif len(rows) == size - 1 > 2 and not any(is_number(row.cells[0]) for row in rows):
        names, size = [row.cells[0] for row in rows], size - 1
        rows = _without_first(rows)
    if len(rows) != size or any(len(row.cells) != size for row in rows):
        return None
    if not stated and not all(is_number(cell) for row in rows[:5] for cell in row.cells):
        return None
    if not stated and not _reads_as_matrix(rows):
        return None
    return from_matrix(_labels(names or list(map(str, range(size)))), _entries(rows, size))


def _without_first(rows: Sequence[Row]) -> list[Row]:
    return [row._replace(cells=row.cells[1:]) for row in rows]


def _reads_as_matrix(rows: Sequence[Row]) -> bool:
    """Whether a small square is a matrix, and not as many weighted edges as it has columns."""
    if len(rows) > 4:
        return True
    values = [[any_number(cell) for cell in row.cells] for row in rows]
    if all(value in (0, 1) for row in values for value in row):
        return True
    if as_integers([cell for row in rows for cell in row.cells[:2]]) is None:
        return len(rows) > 2
    hollow = all(row[index] == 0 for index, row in enumerate(values))
    symmetric = values == [list(column) for column in zip(*values, strict=True)]
    if hollow == symmetric or len(rows) < 3:
        return hollow and symmetric
    raise MabnetError(
        f"line {rows[0].line} begins a {len(rows)} x {len(rows)} table, which could be a matrix or "
        "weighted edges; settle it with format='matrix' or format='edgelist'"
    )


def _labels(names: Sequence[str]) -> dict[Hashable, str]:
    labels: dict[Hashable, str] = {}
    for node, name in zip(as_integers(names) or names, names, strict=True):
        add_node(labels, node, name)
    return labels


def _entries(rows: Sequence[Row], size: int) -> list[tuple[int, int]]:
    """The non-zero cells. An empty one is 0, as is a dash or NA on the diagonal."""
    entries = []
    for index, row in enumerate(rows):
        if len(row.cells) > size:
            raise MabnetError(f"line {row.line} has {len(row.cells)} values for {size} nodes")
        for column, cell in enumerate(row.cells):
            is_blank = cell in ("", "0") or (column == index and cell in (*MISSING, "-"))
            value = 0 if is_blank else any_number(cell)
            if value is None:
                raise MabnetError(f"line {row.line}: {show(cell)} in the matrix is not a number")
            if value:
                entries.append((index, column))
    return entries
