"""Adjacency lists: a node and then its neighbours, in each row."""

from collections.abc import Sequence

from mabnet_env.core.errors import MabnetError
from mabnet_env.files.graph_formats.listing import Listing, from_names
from mabnet_env.files.tables.columns import Kind
from mabnet_env.files.tables.table import Table


def read_adjacency_list(rows: Sequence[Sequence[str]]) -> Listing:
    rows = [[name for name in (row[0].removesuffix(":"), *row[1:]) if name] for row in rows]
    names = list(dict.fromkeys(name for row in rows for name in row))
    if any(name.startswith("{") for name in names):
        raise MabnetError("it has {attributes}; read it with networkx.read_multiline_adjlist")
    return from_names(names, [(row[0], neighbor) for row in rows for neighbor in row[1:]])


def refuse_ragged(table: Table) -> None:
    """Without a header, an adjacency list would pass for edges with whole weights."""
    rows = [row for row in table.sample if len(row.cells) > 1]
    odd = next((row for row in rows if len(row.cells) != len(rows[0].cells)), None)
    if table.header or not odd or all(c.kind is Kind.FRACTION for c in table.columns[2:]):
        return
    first, *others = table.sample
    if first.cells == [str(len(others)), str(sum(len(row.cells) for row in others) // 2)]:
        raise table.doubt("the METIS format is not read; save the graph as GraphML or GML")
    second = table.columns[1]
    if second.kind is Kind.TEXT and len(second.values) < len(rows) / 2:
        raise table.doubt("rows differ in length; for `node relation nodes`, format='sif'", odd)
    raise table.doubt(
        "rows differ in length, so each could be a node and its neighbours (format='adjlist'), "
        "or one edge and its details (format='edgelist'); or check the delimiter",
        odd,
    )
