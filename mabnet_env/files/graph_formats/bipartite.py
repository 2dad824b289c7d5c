"""Graphs with two kinds of node, each of which has its own ids."""

import re
from collections.abc import Iterable, Sequence

from mabnet_env.core.errors import show
from mabnet_env.files.graph_formats.ends import Pair, are_named
from mabnet_env.files.graph_formats.listing import Listing, from_names
from mabnet_env.files.graph_formats.no_link import LinkRule, read_entry
from mabnet_env.files.graph_formats.options import Options
from mabnet_env.files.questions import Answer
from mabnet_env.files.tables.columns import Column, Kind, Role, is_total
from mabnet_env.files.tables.numbers import in_order
from mabnet_env.files.tables.table import Table

_THING = Role(
    "thing",
    "(?:item|movie|film|product|book|song|track|artist|event|paper|group|tag|business)s?(?:id)?",
)
_PERSON = Role("person", "(?:user|customer|person|author|actor|member|student|visitor)s?(?:id)?")


def from_sides(
    left: Sequence[str], right: Sequence[str], edges: Iterable[tuple[str, str]]
) -> Listing:
    """Its nodes are named as "left 1" and "right 1"."""
    (ones, one), (others, other) = in_order(left), in_order(right)
    names = [*(f"left {node}" for node in ones), *(f"right {node}" for node in others)]
    listing = from_names(names, [(f"left {one[a]}", f"right {other[b]}") for a, b in edges])
    listing.notes.append(f"bipartite, with sides of {len(ones):,} and {len(others):,} nodes")
    return listing


def has_two_sides(table: Table, ends: Pair, options: Options, warnings: list[str]) -> bool:
    """Whether an id in both columns means two nodes. KONECT says so; any lesser sign is a doubt."""
    both = ends[0].values.keys() & ends[1].values.keys()
    if not both or options.bipartite is not None:
        return bool(both and options.bipartite)
    remarks = "\n".join(table.remarks).lower()
    if konect := re.search(r"^%\s*(bip|a?sym)\b", remarks, re.MULTILINE):
        return konect[1] == "bip"
    answers = [
        Answer(f"{show(min(both))} is one node of each kind", {"bipartite": True}),
        Answer("it is the same node in both columns", {"bipartite": False}),
    ]
    question = table.doubt("it could be a list of two kinds of node", answers=answers)
    is_movielens = options.delimiter == "::" and _are_ratings(table)
    has_one_thing = ends[0].is_numeric and len(_THING.among(ends)) == 1
    if is_movielens or (has_one_thing and _PERSON.among(ends)):
        raise question
    if has_one_thing or re.search("bipartite|(?:two|2).mode", remarks) or _are_ratings(table):
        warnings.append(f"{question}; it was read as one kind")
    return False


def as_two_kinds(table: Table) -> list[Answer]:
    """The answer that reads it as an incidence table, if it is one."""
    if incidence_columns(table):
        return [Answer("its rows and its columns are two kinds of node", {"bipartite": True})]
    return []


def incidence_columns(table: Table) -> list[Column]:
    """If it has a row for each node of one kind, the column of each node of the other."""
    first, *others = table.columns
    has_names = first is table.row_names or (first.kind is Kind.TEXT and not first.repeats)
    has_names |= bool(table.header) and first.counts_rows and len(first.cells) > 2
    columns = others if has_names else table.columns
    if len(columns) < (2 if first.kind is Kind.TEXT else 3) or are_named(table.columns):
        return []
    rows = [row for row in table.sample if not is_total(row.cells[0])]
    entries = [read_entry(column.of(row)) for column in columns for row in rows]
    if None in entries:
        return []
    is_binary = set(entries) == {0, 1}
    is_sparse = has_names and 4 * entries.count(0) >= len(entries)
    has_zeros_all_over = sum(0 in map(read_entry, column.cells) for column in columns) > 1
    return columns if is_binary or (is_sparse and has_zeros_all_over) else []


def read_incidence(table: Table, columns: Sequence[Column], rule: LinkRule) -> Listing:
    """An entry links the node of its row with the node of its column."""
    height = len(table.sample)
    left = [str(number + 1) for number in range(height)]
    if columns[0].index:
        left = table.columns[0].cells
    right = [column.heading or str(number) for number, column in enumerate(columns, 1)]
    if len(set(left)) < len(left) or len(set(right)) < len(right):
        raise table.doubt("two of its rows, or two of its columns, have the same name")
    if is_total(left[-1]) or is_total(right[-1]):
        raise table.error("it ends in a totals row or column; remove that")
    for row in table.sample:
        if len(row.cells) == 1 and not row.is_open:
            raise table.error("it is not a row of the matrix; remove it", row)
    entries = [
        (row, height + number, read_entry(cell) or 0.0)
        for number, column in enumerate(columns)
        for row, cell in enumerate(column.cells)
    ]
    links = sorted(rule.links(height + len(columns), entries))
    edges = [(left[row], right[column - height]) for row, column in links]
    if set(left) & set(right):
        return from_sides(left, right, edges)
    return from_names([*left, *right], edges)


def _are_ratings(table: Table) -> bool:
    """User, item, stars and Unix time, without a header, as MovieLens and its kin have them."""
    if table.is_named or len(table.columns) != 4:
        return False
    stars, times = table.columns[2].numbers, table.columns[3]
    return len(stars) > 1 and 0 < min(stars) <= max(stars) <= 5 and times.could_be_unix_times
