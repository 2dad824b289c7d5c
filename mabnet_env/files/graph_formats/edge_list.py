"""Edge lists: two ends in a row, or one name for an isolated node."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.graph_formats.alike_rows import check_last_row, check_names
from mabnet_env.files.graph_formats.bipartite import from_sides, has_two_sides
from mabnet_env.files.graph_formats.ends import DETAIL, TIME, Pair
from mabnet_env.files.graph_formats.listing import Listing, from_names, with_directions
from mabnet_env.files.graph_formats.no_link import LinkRule, read_entry
from mabnet_env.files.graph_formats.node_set import first_doubt
from mabnet_env.files.graph_formats.options import Options
from mabnet_env.files.tables.columns import Column, Role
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
_WEIGHT = Role("weight", "weight.*|value|freq|count|strength")
_NO_WEIGHT = Role("no weight", f"{TIME.usual}|{DETAIL.usual}|.*(?:directed|delay|latency).*")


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
    weights = _weights(table, others, links, len(names))
    costs = [c for c in others if c.is_numeric and not (TIME.among([c]) or c.name in _DIRECTIONS)]
    if column := weights or next(iter(costs), None):
        links = _linking_rows(links, ends, names, column, column is weights, rule, notes)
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


def _weights(
    table: Table, others: Sequence[Column], links: Sequence[Row], nodes: int
) -> Column | None:
    """The column of weights, if there is one. In a melted matrix it is the last."""
    found = [c for c in others if _WEIGHT.is_called(c.heading) or not table.is_named]
    if len(links) in (nodes * (nodes - 1), nodes**2):
        found += [c for c in others[-1:] if c.repeats and not _NO_WEIGHT.among([c])]
    return found[0] if found else None


def _linking_rows(
    links: list[Row],
    ends: Pair,
    names: Sequence[str],
    weights: Column,
    is_weight: bool,
    rule: LinkRule,
    notes: list[str],
) -> list[Row]:
    """A list of all pairs is a matrix in long form, where a weight may mean "no link".

    Unless the column `is_weight`, it is a cost or a delay, and a link may have one of 0.
    """
    value_of = {cell: read_entry(cell) if cell else None for cell in set(weights.cells)}
    entries = [value_of[weights.of(row)] for row in links]
    are_weights = None not in entries and not weights.could_be_unix_times
    values = np.array([1.0 if entry is None else entry for entry in entries])
    if not values.any():
        return links
    all_pairs = math.comb(len(names), 2)
    is_matrix = False
    if 1 < all_pairs <= len(links):
        index = {name: number for number, name in enumerate(names)}
        sources, targets = (np.array([index[end.of(row)] for row in links]) for end in ends)
        lower, higher = np.minimum(sources, targets), np.maximum(sources, targets)
        is_matrix = len(np.unique((lower * len(names) + higher)[lower < higher])) == all_pairs
    zeros = int((values == 0).sum()) if is_weight else 0
    if zeros:
        fate = "dropped, as every pair is listed" if is_matrix else "kept"
        notes.append(f"rows with a weight of 0: {zeros:,}, {fate}")
    # Three weighted edges between three nodes are a triangle, and no sign of a matrix.
    if is_matrix and (zeros or (are_weights and len(links) > 3)):
        is_link = rule.are_links(len(names), lower, higher, values, is_list=True)
        if not is_weight:
            is_link |= values == 0
    elif rule.no_link is not None:
        is_link = rule.are_unmarked(values)
    else:
        return links
    return list(itertools.compress(links, is_link))
