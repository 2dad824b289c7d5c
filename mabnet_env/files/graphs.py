"""`read_graph`: tells a file's format, reads it, and says what it understood."""

import os
import re
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import networkx as nx

from mabnet_env.core.checks import flag
from mabnet_env.core.errors import MabnetError, show, unknown, warn
from mabnet_env.files.graph_formats.any_table import Options, read_table
from mabnet_env.files.graph_formats.comments import stated_directions
from mabnet_env.files.graph_formats.contacts import PERIOD, ROUNDS
from mabnet_env.files.graph_formats.gexf import read_gexf
from mabnet_env.files.graph_formats.gml import read_gml
from mabnet_env.files.graph_formats.graphml import read_graphml
from mabnet_env.files.graph_formats.listing import TWINS, Listing
from mabnet_env.files.graph_formats.matrix_market import read_matrix_market
from mabnet_env.files.graph_formats.node_link import read_node_link
from mabnet_env.files.graph_formats.pajek import read_pajek
from mabnet_env.files.graph_formats.sif import read_sif
from mabnet_env.files.source import Source, opened

if TYPE_CHECKING:
    from pandas import DataFrame

_READERS: dict[str, Callable[[str], Listing]] = {
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "pajek": read_pajek,
    "json": read_node_link,
}
_SIGNATURES = {
    "mtx": r"\A\s*%%? ?MatrixMarket",
    "graphml": r"\A\s*<(?s:.*?)(?<=<)(?:\w+:)?graphml\b",
    "gexf": r"\A\s*<(?s:.*?)(?<=<)(?:\w+:)?gexf\b",
    "json": r'\A\s*(?:\{\s*"|\[\s*[\[{])',
    "pajek": r"^[ \t]*\*[ ]?vertices\b",
    "DOT": r"^[ \t]*(?:strict )?(?:di)?graph\b[^\n\[]*\s*\{\s*$",
    "gml": r'(?:^|["\d] )[ \t]*graph\s*\[',
    "DIMACS": r"^p (?:edges?|col|sp|max) +\d+ +\d+",
    "GDF": r"\A\s*nodedef>",
    "UCINET DL": r"\A\s*dl[\s,]+n\w?\s*=",
}
_UNREAD = ("lgl", "dot", "gv", "dl", "tgf", "dimacs", "metis")
FORMATS = (*_READERS, "sif", "mtx", "edgelist", "adjlist", "matrix", "contacts")


def read_graph(
    path: "str | os.PathLike[str] | DataFrame",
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
) -> nx.Graph:
    """Read a graph file, gzipped or not, without its self-loops and repeated edges.

    Nodes are the file's ids, each with a `label`. `graph.graph["summary"]` says what was read and
    what was dropped. Options are worked out from the file; an error names the one that it needs.
    The graph of a contact list keeps its times, and the environment follows them.

    Args:
        path: The file, or a DataFrame of edges, of contacts or of a matrix.
        directed: Overrides the file. If neither says, the graph is undirected.
        format: gml, graphml, gexf, pajek, json, sif, mtx, edgelist, adjlist, matrix or contacts.
        encoding: Of a file that is not Unicode. The default is Windows-1252.
        delimiter: Of an edge list or matrix.
        header: Whether an edge list has one.
        columns: An edge list's source and target columns, by heading or by position from 1. For a
            contact list, the time's comes before them.
        skip_rows: Lines to skip above an edge list or matrix.
        comments: Whether # and % start comments there.
        time_step: How much of a contact list's time makes a round.
        bipartite: Whether the two columns of an edge list, or the rows and columns of Matrix
            Market, number two kinds of node apart.
    """
    flags = {"directed": directed, "header": header, "comments": comments, "bipartite": bipartite}
    for name, value in flags.items():
        if value is not None:
            flag(name, value)
    if format is not None and format not in FORMATS:
        raise unknown("graph format", format, FORMATS)
    with opened(path, encoding) as source:
        kind = format or _tell_format(source)
        if kind in ("sif", "adjlist") and columns is not None and not format:
            kind = None  # Named columns make it a table, whatever its extension.
        if kind in _READERS:
            listing = _READERS[kind](source.text)
        elif kind == "sif":
            listing = read_sif(source.text, header, skip_rows)
        elif kind == "mtx":
            listing = read_matrix_market(source.text, bipartite)
        else:
            options = Options(delimiter, header, columns, skip_rows, comments, time_step, bipartite)
            kind, listing = read_table(source, kind, options)
        if time_step is not None and kind != "contacts":
            raise MabnetError("time_step=... is for a contact list; add format='contacts'")
        if bipartite and kind not in ("edgelist", "mtx"):
            raise MabnetError(f"bipartite=... is for an edge list or Matrix Market, not {kind}")
        _check_nodes(listing)
        if directed is None:
            _follow_remarks(listing)
    listing.notes[:0] = source.notes
    return _to_graph(listing, directed, f"{source.name} ({kind})")


def read_unseen(path: Any, format: str | None = None) -> nx.Graph:
    """For a user who is not shown the summary, a likely slip in the names is a warning."""
    graph = read_graph(path, format=format)
    if TWINS in (summary := graph.graph["summary"]):
        warn(f"{summary}; if that is meant, pass what read_graph returns")
    return graph


def _tell_format(source: Source) -> str | None:
    """By content, or else by extension. None is a table of any kind."""
    if source.is_frame:
        return None
    start, flags = source.text[:20_000], re.IGNORECASE | re.MULTILINE
    extension = Path(source.name.lower().removesuffix(".gz")).suffix[1:]
    by_name = extension if extension in (*_READERS, "sif", "mtx", "adjlist", *_UNREAD) else None
    kind = next(
        (kind for kind, sign in _SIGNATURES.items() if re.search(sign, start, flags)), by_name
    )
    if kind not in (None, *FORMATS):
        raise MabnetError(f"the {kind} format is not read; save the graph as GraphML or GML")
    return kind


def _check_nodes(listing: Listing) -> None:
    if not listing.labels:
        raise MabnetError("the graph is empty; it needs at least one node")
    for node in (node for edge in listing.edges for node in edge if node not in listing.labels):
        raise MabnetError(f"an edge ends at {show(node)}, which is not among the nodes")


def _follow_remarks(listing: Listing) -> None:
    """Collections call a list directed even if it has every edge in both directions."""
    said = stated_directions(listing.remarks) if listing.directed is None else set()
    if True in said or (listing.directed and listing.is_loosely_directed):
        arcs = set(listing.edges)
        listing.directed = not all((b, a) in arcs for a, b in arcs)
        if listing.directed and False in said:
            raise MabnetError(
                "its comments call it both directed (directed=True) and undirected (directed=False)"
            )
        listing.notes += ["every arc has its reverse"] * (not listing.directed)
    elif said:
        listing.directed = False


def _to_graph(listing: Listing, directed: bool | None, title: str) -> nx.Graph:
    one_way = bool(listing.directed if directed is None else directed)
    graph = nx.DiGraph() if one_way else nx.Graph()
    graph.add_nodes_from((node, {"label": label}) for node, label in listing.labels.items())
    edges = [(a, b) for a, b in listing.edges if a != b]
    graph.add_edges_from(edges)
    loops, repeats = len(listing.edges) - len(edges), len(edges) - graph.number_of_edges()
    if listing.rounds:
        _keep_times(graph, listing.edges, listing.rounds)
        repeats = 0
    if one_way and listing.directed is False:
        graph.add_edges_from((b, a) for a, b in edges)
    direction = "directed" if one_way else "undirected"
    if directed is None and listing.directed is None:
        direction += " (the file does not say)"
    if one_way:
        parts = _count(nx.number_strongly_connected_components(graph), "strong component")
    else:
        parts = _count(nx.number_connected_components(graph), "component")
    facts = [_count(len(graph), "node"), _count(graph.number_of_edges(), "edge"), direction, parts]
    if isolated := nx.number_of_isolates(graph):
        facts.append(_count(isolated, "isolated node"))
    dropped = [
        _count(n, what) for n, what in ((loops, "self-loop"), (repeats, "repeated edge")) if n
    ]
    remarks = [f"dropped {' and '.join(dropped) or 'nothing'}", *listing.notes]
    graph.graph["summary"] = f"{title}: {', '.join(facts)}; {'; '.join(remarks)}"
    return graph


def _keep_times(graph: nx.Graph, edges: list[tuple[Hashable, Hashable]], rounds: list[int]) -> None:
    graph.graph[PERIOD] = max(rounds) + 1
    for (one, other), t in zip(edges, rounds, strict=True):
        if one != other:
            graph[one][other].setdefault(ROUNDS, []).append(t)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
