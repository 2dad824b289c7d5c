"""Adjacency lists: a node and then its neighbours, in each row."""

from collections.abc import Sequence

from mabnet_env.core.errors import MabnetError
from mabnet_env.files.graph_formats.listing import Doubt, Listing, from_names
from mabnet_env.files.questions import Question


def read_adjacency_list(rows: Sequence[Sequence[str]]) -> Listing:
    rows = [[name for name in (row[0].removesuffix(":"), *row[1:]) if name] for row in rows]
    names = list(dict.fromkeys(name for row in rows for name in row))
    if any(name.startswith("{") for name in names):
        raise MabnetError("it has {attributes}; read it with networkx.read_multiline_adjlist")
    listing = from_names(names, [(row[0], neighbor) for row in rows for neighbor in row[1:]])
    heads = {row[0] for row in rows if row}
    is_tree = len(listing.edges) == len(names) - 1
    if len(heads) < len(rows) or (2 * len(heads) < len(names) and not is_tree):
        reason = "an adjacency list has one row for each node"
        listing.doubt = Doubt(Question(reason), could_be_edges=True)
    return listing
