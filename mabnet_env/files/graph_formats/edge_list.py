"""Edge lists: two ends in a row, or one name for an isolated node."""

import math
import re
from collections.abc import Sequence

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.graph_formats.bipartite import from_sides, has_two_sides
from mabnet_env.files.graph_formats.ends import DETAIL, TIME, Pair, find_ends
from mabnet_env.files.graph_formats.listing import Listing, from_names, with_directions
from mabnet_env.files.tables.columns import Column, Role, is_total
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.numbers import MISSING, any_number, is_number
from mabnet_env.files.tables.table import Table

_ARROWS = {"-": None, "--": False, "<->": False, "->": True, "-->": True}
_FLAGS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_DIRECTIONS = {  # By a column's heading: Gephi's Type, or a flag.
    "type": {"directed": True, "undirected": False, "mutual": False},
    "directed": _FLAGS,
    "isdirected": _FLAGS,
}
_WEIGHT = Role("weight", "weight.*|value|freq|count|strength")
_NO_WEIGHT = Role("no weight", f"{TIME.usual}|{DETAIL.usual}|.*(?:directed|delay|latency).*")
# Half a bracket, a key, a table's rule, a fraction or a row of numbers.
_SYNTAX = re.compile(r"[(\[{][^)\]}]*|[^(\[{]*[)\]}]|.*:|:?-{2,}:?|0?[.,]\d*[1-9]\d*|\d+( \d+)+")


def without_arrows(rows: list[Row]) -> tuple[list[Row], bool | None]:
    """`a -> b` as its two ends, and the direction that the arrows give."""
    drawn = {
        row.line: row.cells[1]
        for row in rows
        if row.cells[2:] and row.cells[1] in _ARROWS and not row.is_comment
    }
    first = next(iter(drawn.values()), "-")
    for line, arrow in drawn.items():
        if arrow != first:
            raise MabnetError(f"line {line}: the list mixes {arrow} with {first}")
    bare = [r._replace(cells=[r.cells[0], *r.cells[2:]]) if r.line in drawn else r for r in rows]
    return bare, _ARROWS[first]


def read_edge_list(table: Table, columns: object, bipartite: bool | None, stated: bool) -> Listing:
    """`stated` says that the user named the format, so odd names raise no doubt."""
    ends = source, target = find_ends(table, columns, stated)
    if not stated:
        _refuse_footer(table, ends)
    links = [row for row in table.sample if _is_edge(table, row, ends)]
    names = list(dict.fromkeys(filter(None, (end.of(r) for r in table.sample for end in ends))))
    if not stated:
        _refuse_odd_names(table, ends, names, links)
    others = [column for column in table.columns if column not in (*ends, table.row_names)]
    notes = ["took the first column as row numbers"] * (table.row_names not in (None, *ends))
    notes += ["ignored weights and other columns"] * bool(others)
    if zeros := _weightless(table, others, links, len(names)):
        # A list of all pairs is a matrix in long form, where 0 can only mean that there is no link.
        pairs = {frozenset(end.of(row) for end in ends) for row in links}
        is_matrix = sum(len(pair) == 2 for pair in pairs) == math.comb(len(names), 2) > 1
        fate = "dropped, as every pair is listed" if is_matrix else "kept"
        notes.append(f"rows with a weight of 0: {len(zeros):,}, {fate}")
        links = [row for row in links if not (is_matrix and row.line in zeros)]
    edges = [(source.of(row), target.of(row)) for row in links]
    if has_two_sides(table, ends, bipartite):
        listing = from_sides(list(source.values), list(target.values), edges)
    else:
        listing = from_names(names, edges)
    for column in others:
        words = _DIRECTIONS.get(column.name)
        if words and listing.directed is None and {*map(str.lower, column.values)} <= words.keys():
            with_directions(listing, [words.get(column.of(row).lower()) for row in links])
    listing.notes += notes
    return listing


def refuse_counts(table: Table) -> None:
    """A first line that counts the nodes or edges would pass for one of them."""
    first, *rows = table.sample
    if not (rows and all(cell.isdecimal() for cell in first.cells)):
        return
    if len(first.cells) == 1 and len(rows) > 2 and rows[0].cells == [str(len(rows) - 1)]:
        raise table.doubt(f"it and the next could count nodes and edges (skip_rows={rows[0].line})")
    names, edges = {cell for row in rows for cell in row.cells[:2]}, str(len(rows))
    is_wider = len(rows) > 2 and all(len(row.cells) == 2 for row in rows)
    if first.cells[2:] == [edges] and (first.cells[0] == first.cells[1] or is_wider):
        raise table.doubt("it looks like the size line of Matrix Market (format='mtx')")
    counts = [[edges], [str(len(names))], [str(len(names | {first.cells[0]}))]]
    counts += [[str(len(names)), edges]] * (len(rows) > 2)
    if first.cells in counts and len(rows[0].cells) > 1 and all(map(is_number, names)):
        raise table.doubt(
            f"it could be a count, or the counts of nodes and edges (skip_rows={first.line}), or "
            f"data (skip_rows={first.line - 1})"
        )


def _is_edge(table: Table, row: Row, ends: Pair) -> bool:
    """Or else it names one node."""
    if table.is_named and not all(map(is_number, row.cells[table.width :])):
        reason = "it has more cells than the header; quote names that hold the delimiter"
        raise table.doubt(reason, row)
    source, target = ends[0].of(row), ends[1].of(row)
    if not (source and target) and len(row.cells) != min(end.index for end in ends) + 1:
        raise MabnetError(f"line {row.line}: an edge lacks an end in {show(row.cells)}")
    return bool(source and target)


def _weightless(
    table: Table, others: Sequence[Column], links: Sequence[Row], nodes: int
) -> set[int]:
    """The lines whose weight is 0, unless all are. In a melted matrix, the last column has it."""
    weights = [c for c in others if _WEIGHT.is_called(c.heading) or not table.is_named]
    if len(links) in (nodes * (nodes - 1), nodes**2):
        weights += [c for c in others[-1:] if c.repeats and not _NO_WEIGHT.among([c])]
    if not weights:
        return set()
    zeros = {cell for cell in weights[0].values if any_number(cell) == 0}
    lines = {row.line for row in links if weights[0].of(row) in zeros}
    return lines if len(lines) < len(links) else set()


def _refuse_footer(table: Table, ends: Pair) -> None:
    """A last row that begins with a new word, which is Total or the only one among numbers."""
    last, names = table.sample[-1], {cell for end in ends for cell in end.cells[:-1]}
    word, *rest = last.cells
    if word in names or is_number(word) or len(table.sample) < 3:
        return
    is_sum = is_total(word) and all(map(is_number, filter(None, rest)))
    if is_sum or (word in (end.of(last) for end in ends) and all(map(is_number, names - {""}))):
        raise table.doubt("it looks like a totals row or a footer; check it, or remove it", last)


def _refuse_odd_names(table: Table, ends: Pair, names: Sequence[str], links: Sequence[Row]) -> None:
    """Punctuation, a missing value or a row with another delimiter must not become a node."""
    are_keys = bool(links) and all(": " in ends[0].of(row) for row in links)
    for name in names:
        if are_keys or name in MISSING or (not name.isalnum() and _SYNTAX.fullmatch(name)):
            way_out = "; if it is one, pass format='edgelist'" * (name in MISSING)
            row = next(row for row in table.sample if name in row.cells)
            raise table.doubt(f"{show(name)} does not look like a node's name{way_out}", row)
    if len(links) == len(table.sample):
        return
    linked = {end.of(row) for row in links for end in ends}
    are_spaced = any(" " in name for name in linked)
    are_numbers = bool(linked) and all(map(is_number, linked))
    for name in (name for name in names if name not in linked):
        is_odd = re.search(r"[,;\t]|^[-=`*_]+$", name) or (" " in name and not are_spaced)
        if is_odd or (are_numbers and not is_number(name)):
            row = next(row for row in table.sample if name in row.cells)
            raise table.doubt("it is not an edge, nor like the other nodes", row)
