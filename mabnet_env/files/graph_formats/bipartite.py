"""Graphs with two kinds of node, each of which has its own ids."""

import re
from collections.abc import Iterable, Sequence

from mabnet_env.core.errors import show
from mabnet_env.files.graph_formats.ends import Pair
from mabnet_env.files.graph_formats.listing import Listing, from_names
from mabnet_env.files.tables.columns import Role
from mabnet_env.files.tables.numbers import in_order
from mabnet_env.files.tables.table import Table

_THING = Role(
    "thing",
    "(?:item|movie|film|product|book|song|track|artist|event|paper|group|tag|business)s?(?:id)?",
)


def from_sides(
    left: Sequence[str], right: Sequence[str], edges: Iterable[tuple[str, str]]
) -> Listing:
    """Its nodes are named as "left 1" and "right 1"."""
    (ones, one), (others, other) = in_order(left), in_order(right)
    names = [*(f"left {node}" for node in ones), *(f"right {node}" for node in others)]
    listing = from_names(names, [(f"left {one[a]}", f"right {other[b]}") for a, b in edges])
    listing.notes.append(f"bipartite, with sides of {len(ones):,} and {len(others):,} nodes")
    return listing


def has_two_sides(table: Table, ends: Pair, said: bool | None) -> bool:
    """Whether an id in both columns means two nodes. KONECT says so; any lesser sign is a doubt."""
    both = ends[0].values.keys() & ends[1].values.keys()
    if not both or said is not None:
        return bool(both and said)
    remarks = "\n".join(table.remarks).lower()
    if konect := re.search(r"^%\s*(bip|a?sym)\b", remarks, re.MULTILINE):
        return konect[1] == "bip"
    is_called_so = re.search("bipartite|(?:two|2).mode", remarks)
    has_one_thing = ends[0].is_numeric and len(_THING.among(ends)) == 1
    if is_called_so or has_one_thing or _are_ratings(table):
        raise table.doubt(
            f"it looks like a list of two kinds of node, so {show(min(both))} could be one node of "
            "each kind (bipartite=True) or the same in both columns (bipartite=False)"
        )
    return False


def _are_ratings(table: Table) -> bool:
    """User, item, stars and Unix time, without a header, as MovieLens and its kin have them."""
    if table.is_named or len(table.columns) != 4:
        return False
    stars, times = table.columns[2].numbers, table.columns[3]
    return len(stars) > 1 and 0 < min(stars) <= max(stars) <= 5 and times.could_be_unix_times
