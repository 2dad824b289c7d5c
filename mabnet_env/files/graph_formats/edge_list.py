"""Edge lists: two ends in a row, or one name for an isolated node."""

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.graph_formats.alike_rows import check_last_row, check_names
from mabnet_env.files.graph_formats.bipartite import from_sides, has_two_sides
from mabnet_env.files.graph_formats.edge_weights import linking_rows
from mabnet_env.files.graph_formats.ends import Pair
from mabnet_env.files.graph_formats.listing import Listing, from_names, with_directions
from mabnet_env.files.graph_formats.no_link import LinkRule
from mabnet_env.files.graph_formats.node_set import first_doubt
from mabnet_env.files.graph_formats.options import Options
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.numbers import is_number
from mabnet_env.files.tables.table import Table

_ARROWS = {"-": None, "--": False, "<->": False, "->": True, "-->": True}
_FLAGS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_DIRECTIONS = {  # By a column's heading: Gephi's Type, or a flag.
    "type": {"directed": True, "undirected": False, "mutual": False},
    "directed": _FLAGS,
    "isdirected": _FLAGS,
}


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


def read_edge_list(table: Table, ends: Pair, options: Options, rule: LinkRule) -> Listing:
    """If the user has named the format, no odd row or name is questioned."""
    source, target = ends
    if options.format is None:
        check_last_row(table, ends)
    links = [row for row in table.sample if _is_edge(table, row, ends)]
    names = list(dict.fromkeys(filter(None, (end.of(r) for r in table.sample for end in ends))))
    if options.format is None:
        check_names(table, ends, names, links)
    others = [column for column in table.columns if column not in (*ends, table.row_names)]
    notes = []
    if table.row_names not in (None, *ends):
        notes.append("took the first column as row numbers")
    if others:
        notes.append("ignored weights and other columns")
    links = linking_rows(table, ends, links, names, rule)
    edges = [(source.of(row), target.of(row)) for row in links]
    warnings: list[str] = []
    if has_two_sides(table, ends, options, warnings):
        listing = from_sides(list(source.values), list(target.values), edges)
    else:
        listing = from_names(names, edges)
        listing.doubt = None if options.bipartite else first_doubt(table, ends, links)
    for other in others:
        words = _DIRECTIONS.get(other.name)
        if words and listing.directed is None and {*map(str.lower, other.values)} <= words.keys():
            with_directions(listing, [words.get(other.of(row).lower()) for row in links])
    listing.notes += notes
    listing.warnings += warnings
    return listing


def _is_edge(table: Table, row: Row, ends: Pair) -> bool:
    """Or else it names one node."""
    if table.is_named and not all(map(is_number, row.cells[table.width :])):
        reason = "it has more cells than the header; quote names that hold the delimiter"
        raise table.doubt(reason, row)
    source, target = ends[0].of(row), ends[1].of(row)
    if not (source and target) and len(row.cells) != min(end.index for end in ends) + 1:
        raise MabnetError(f"line {row.line}: an edge lacks an end in {show(row.cells)}")
    return bool(source and target)
