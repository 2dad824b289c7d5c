"""Edge lists: two ends in a row, or one name for an isolated node."""

import re
from collections.abc import Collection, Sequence

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.columns import Column, Kind, Role, is_total
from mabnet_env.files.delimited import Row
from mabnet_env.files.ends import SOURCE, TARGET, Pair, find_ends
from mabnet_env.files.listing import Listing, from_names, from_sides, with_directions
from mabnet_env.files.numbers import MISSING, any_number, is_number
from mabnet_env.files.table import Table

_ARROWS = {"-": None, "--": False, "<->": False, "->": True, "-->": True}
_DIRECTIONS = {  # By a column's heading: Gephi's Type, or a flag.
    "type": {"directed": True, "undirected": False, "mutual": False},
    "directed": {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False},
}
_THING = Role(
    "thing",
    "(?:item|movie|film|product|book|song|track|artist|event|paper|group|tag|business|club)s?(?:id)?",
)
# Half a bracket, a key, a table's rule or a fraction.
_SYNTAX = re.compile(r"[(\[{][^)\]}]*|[^(\[{]*[)\]}]|.*:|:?-{2,}:?|0?[.,]\d*[1-9]\d*")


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


def read_edge_list(
    table: Table, columns: object, bipartite: bool | None, stated: bool, top_is_clear: bool
) -> Listing:
    """With `stated` the user has named the format, and with `top_is_clear` the rows to skip."""
    if not (table.header or top_is_clear):
        _refuse_counts(table.sample)
    if not (
        columns
        or (stated and not table.header)
        or (SOURCE.among(table.columns) and TARGET.among(table.columns))
    ):
        _refuse_matrix(table)
    if not (table.header or stated or columns):
        _refuse_ragged(table)
    ends = find_ends(table, columns, stated)
    edges, lone = _edges(table, ends)
    names = list(dict.fromkeys(end.of(row) for row in table.sample for end in ends if end.of(row)))
    if not stated:
        _refuse_stray_text(table, names, edges.values(), lone)
    others = [column for column in table.columns if column not in (*ends, table.row_names)]
    weightless = _weightless(table, others, edges)
    # A list of all pairs is a matrix in long form, where 0 can only mean that there is no link.
    pairs = {frozenset(edge) for edge in edges.values() if edge[0] != edge[1]}
    is_matrix = 2 * len(pairs) == len(names) * (len(names) - 1) > 2
    kept = {line: edge for line, edge in edges.items() if not (is_matrix and line in weightless)}
    if _has_two_sides(table, ends, others, bipartite):
        listing = from_sides(list(ends[0].values), list(ends[1].values), kept.values())
    else:
        listing = from_names(names, kept.values())
    for column in others:
        ways = [_DIRECTIONS.get(column.name, {}).get(cell.lower()) for cell in column.cells]
        if column.name in _DIRECTIONS and None not in ways and len(ways) == len(kept):
            with_directions(listing, ways)
    listing.notes += ["took the first column as row numbers"] * (
        table.row_names not in (None, *ends)
    )
    listing.notes += ["ignored weights and other columns"] * bool(others)
    if weightless:
        fate = "dropped, as every pair is listed" if is_matrix else "kept"
        listing.notes.append(f"rows with a weight of 0: {len(weightless):,}, {fate}")
    return listing


def _edges(table: Table, ends: Pair) -> tuple[dict[int, tuple[str, str]], list[Row]]:
    """The edges by line, and the rows that name one node."""
    edges, lone = {}, []
    first = min(end.index for end in ends)
    last = table.sample[-1]
    if is_total(last.cells[0]) and _is_footer(last, table.sample[:-1], ends):
        raise _refusal(last, "it looks like a totals row or footer; remove it")
    for row in table.sample:
        source, target = ends[0].of(row), ends[1].of(row)
        if table.is_named and not all(map(is_number, row.cells[table.width :])):
            raise _refusal(
                row, "it has more cells than the header; quote names that hold the delimiter"
            )
        if source and target:
            edges[row.line] = source, target
        elif (source or target) and len(row.cells) <= first + 1:
            lone.append(row)
        else:
            raise MabnetError(f"line {row.line}: an edge lacks an end in {show(row.cells)}")
    return edges, lone


def _is_footer(last: Row, above: Sequence[Row], ends: Pair) -> bool:
    names = {end.of(row) for row in above for end in ends}
    return last.cells[0] not in names and all(map(is_number, filter(None, last.cells[1:])))


def _weightless(table: Table, others: Sequence[Column], lines: Collection[int]) -> set[int]:
    weights = [c for c in others if c.name.startswith("weight")] or others[: not table.is_named]
    zeros = {cell for column in weights[:1] for cell in column.values if any_number(cell) == 0}
    if not zeros or len(zeros) == len(weights[0].values):
        return set()
    return {row.line for row in table.sample if weights[0].of(row) in zeros and row.line in lines}


def _has_two_sides(table: Table, ends: Pair, others: Sequence[Column], said: bool | None) -> bool:
    """Whether one id means two nodes, according to its column."""
    both = ends[0].values.keys() & ends[1].values.keys()
    remarks = "\n".join(" ".join(row.cells) for row in table.remarks)
    if said is not None or not both or re.search(r"^%\s*bip\b", remarks, re.MULTILINE):
        return bool(both) and said is not False
    are_ratings = (
        len(others) == 2
        and not (table.is_named or re.search(r"\ba?sym\b|directed", remarks, re.IGNORECASE))
        and len(others[0].numbers) > 1
        and all(0 < rating <= 5 for rating in others[0].numbers)
        and min(others[1].numbers, default=0) > 1e8
    )
    are_unlike = len({_THING.is_called(end.heading) for end in ends}) == 2
    if re.search("bipartite|(?:two|2).mode", remarks, re.IGNORECASE) or (
        ends[0].is_numeric and (are_ratings or are_unlike)
    ):
        raise table.doubt(
            f"it looks like a list of two kinds of node, so {show(min(both))} could be one node of "
            "each kind (bipartite=True) or the same in both columns (bipartite=False)"
        )
    return False


def _refuse_counts(rows: Sequence[Row]) -> None:
    """A first line that counts the nodes or edges would pass for one of them."""
    first, edges = rows[0], str(len(rows) - 1)
    if not (rows[1:] and all(cell.isdecimal() for cell in first.cells)):
        return
    names = {cell for row in rows[1:] for cell in row.cells[:2]}
    nodes = [str(len(names)), str(len(names | {first.cells[0]}))]
    is_square = first.cells[:1] == first.cells[1:2]
    is_wider = all(len(row.cells) == 2 for row in rows[1:]) and len(rows) > 3
    if first.cells[2:] == [edges] and (is_square or is_wider):
        raise _refusal(first, "it looks like the size line of Matrix Market (format='mtx')")
    is_count = not first.cells[1:] and rows[1].cells[1:] and first.cells[0] in (*nodes, edges)
    if all(map(is_number, names)) and (is_count or (rows[3:] and first.cells == [nodes[0], edges])):
        raise _refusal(
            first,
            f"it could be a count, or the counts of nodes and edges (skip_rows={first.line}), or "
            f"data (skip_rows={first.line - 1})",
        )


def _refuse_ragged(table: Table) -> None:
    """An adjacency list would pass for edges with weights."""
    rows = [row for row in table.sample if row.cells[1:]]
    odd = next((row for row in rows if len(row.cells) != len(rows[0].cells)), None)
    if odd and not all(column.kind is Kind.FRACTION for column in table.columns[2:]):
        if table.columns[1].kind is Kind.TEXT and len(table.columns[1].values) < len(rows) / 2:
            raise _refusal(odd, "rows differ in length; for `node relation nodes`, format='sif'")
        raise _refusal(
            odd,
            "rows differ in length, so each could be a node and its neighbours (format='adjlist'), "
            "or one edge and its details (format='edgelist'); or check the delimiter",
        )


def _refuse_matrix(table: Table) -> None:
    """One that is damaged, or not square."""
    first, *others = table.columns
    if table.is_named and len({column.heading for column in others} & first.values.keys()) > 1:
        raise table.doubt("it heads a matrix, but the names above and beside it differ")
    is_binary = all(set(column.cells[1:]) <= {"0", "1"} for column in others)
    has_labels = len(others) > 2 or first.values.keys() <= {"0", "1"} or first is table.row_names
    if len(others) > 1 and len(first.cells) > 2 - (len(others) > 2) and is_binary and has_labels:
        raise table.doubt("it looks like a matrix, but the table is not square")
    if not table.header and min(len(row.cells) for row in table.sample) > 4:
        raise table.doubt("if it is a matrix, it is not square; if edges, name their columns=...")


def _refuse_stray_text(
    table: Table, names: Sequence[str], edges: Collection[tuple[str, str]], lone: Sequence[Row]
) -> None:
    """Punctuation, a footer or a row with another delimiter must not become nodes."""
    keyed = bool(edges) and all(": " in source for source, _ in edges)
    for name in names:
        if keyed or name in MISSING or (not name.isalnum() and _SYNTAX.fullmatch(name)):
            way_out = "; if it is one, pass format='edgelist'" * (name in MISSING)
            row = next(row for row in table.sample if name in row.cells)
            raise _refusal(row, f"{show(name)} does not look like a node's name{way_out}")
    linked = {name for edge in edges for name in edge}
    spaced = any(" " in name for name in linked)
    numbered = bool(linked) and all(map(is_number, linked))
    for row in lone:
        name = row.cells[-1]
        odd = re.search(r"[,;\t]|^[-=`*_]+$", name) or (" " in name and not spaced)
        if name not in linked and (odd or (numbered and not is_number(name))):
            raise _refusal(row, "it is not an edge, nor like the other nodes; check its delimiter")
    words, last = [name for name in names if not is_number(name)], table.sample[-1]
    only_at_end = words[:1] == last.cells[:1] and set(words) <= set(last.cells)
    if len(edges) > 2 and only_at_end and sum(words[0] in edge for edge in edges) == 1:
        raise _refusal(last, "it looks like a footer, since all other nodes are numbers; remove it")


def _refusal(row: Row, reason: str) -> MabnetError:
    return MabnetError(f"line {row.line}, {show(' '.join(row.cells))}: {reason}")
