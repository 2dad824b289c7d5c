"""`read_graph`: reads a graph from a file, a DataFrame or an array, and says what it understood."""

import os
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from mabnet_env.core.checks import flag
from mabnet_env.core.errors import unknown, warn
from mabnet_env.files.graph_advice import read_or_advise
from mabnet_env.files.graph_building import to_graph
from mabnet_env.files.graph_formats.any_format import FORMATS
from mabnet_env.files.graph_formats.arrays import is_array, read_array
from mabnet_env.files.graph_formats.options import Options
from mabnet_env.files.source import opened
from mabnet_env.files.twins import TWINS

if TYPE_CHECKING:
    from pandas import DataFrame


def read_graph(
    path: "str | os.PathLike[str] | DataFrame | np.ndarray",
    *,
    directed: bool | None = None,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    columns: str | tuple[str | int, ...] | None = None,
    skip_rows: int | None = None,
    comments: bool | None = None,
    time_step: float | None = None,
    bipartite: bool | None = None,
    no_link: float | None = None,
    radius: float | None = None,
) -> nx.Graph:
    """Read a graph file, gzipped or not, without its self-loops and repeated edges.

    Nodes are the file's ids, each with a `label`. `graph.graph["summary"]` says what was read and
    what was dropped. Options are worked out from the file; an error names the one that it needs.
    The graph of a contact list keeps its times, and the environment follows them.

    Args:
        path: The file; a DataFrame of any table that a file could hold; or a NumPy or SciPy
            adjacency matrix.
        directed: Overrides the file. If neither says, the graph is undirected.
        format: gml, graphml, gexf, pajek, json, sif, mtx, edgelist, adjlist, matrix or contacts.
        encoding: Of a file that is not Unicode. The default is Windows-1252.
        delimiter: Of an edge list or matrix.
        header: Whether an edge list has one.
        columns: An edge list's source and target columns, by heading or by position from 1. For a
            contact list, the time's comes before them. With `radius`, the coordinates.
        skip_rows: Lines to skip above an edge list or matrix.
        comments: Whether # and % start comments there.
        time_step: How much of a contact list's time makes a round.
        bipartite: Whether the two columns of an edge list, or the rows and columns of a matrix,
            are two kinds of node with their own ids.
        no_link: The entry of a matrix that means "no link", as 0 does.
        radius: Read a table of node positions, and link nodes that are at most this far apart.
    """
    flags = {"directed": directed, "header": header, "comments": comments, "bipartite": bipartite}
    for name, value in flags.items():
        if value is not None:
            flag(name, value)
    if format is not None and format not in FORMATS:
        raise unknown("graph format", format, FORMATS)
    options = Options(
        format=format,
        directed=directed,
        delimiter=delimiter,
        header=header,
        columns=columns,
        skip_rows=skip_rows,
        comments=comments,
        time_step=time_step,
        bipartite=bipartite,
        no_link=no_link,
        radius=radius,
    )
    if is_array(path):
        name, kind, listing = "array", "matrix", read_array(path, options)
    else:
        with opened(path, encoding) as source:
            name = source.name
            kind, listing = read_or_advise(source, options)
    for warning in listing.warnings:
        warn(f"{path if isinstance(path, str | os.PathLike) else name}: {warning}")
    return to_graph(listing, directed, f"{name} ({kind})")


def read_unseen(path: Any, format: str | None = None) -> nx.Graph:
    """For a user who is not shown the summary, a likely slip in the names is a warning."""
    graph = read_graph(path, format=format)
    if TWINS in (summary := graph.graph["summary"]):
        warn(f"{summary}; if that is meant, pass what read_graph returns")
    return graph
