"""Turns what a reader listed into a networkx graph, with a summary of what was understood."""

from collections.abc import Hashable

import networkx as nx

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.graph_formats.comments import stated_directions
from mabnet_env.files.graph_formats.contacts import PERIOD, ROUNDS
from mabnet_env.files.graph_formats.listing import Listing


def check_nodes(listing: Listing) -> None:
    if not listing.labels:
        raise MabnetError("the graph is empty; it needs at least one node")
    for node in (node for edge in listing.edges for node in edge if node not in listing.labels):
        raise MabnetError(f"an edge ends at {show(node)}, which is not among the nodes")


def follow_remarks(listing: Listing) -> None:
    """Collections call a list directed even if it has every edge in both directions."""
    said = stated_directions(listing.remarks) if listing.directed is None else set()
    if True in said or (listing.directed and listing.is_loosely_directed):
        arcs = set(listing.edges)
        listing.directed = not all((b, a) in arcs for a, b in arcs)
        if listing.directed and False in said:
            listing.directed = None
            listing.warnings.append(
                "its comments call it both directed and undirected, and it was read as undirected; "
                "to settle that, pass directed=True or directed=False"
            )
        elif not listing.directed:
            listing.notes.append("every arc has its reverse")
    elif said:
        listing.directed = False


def to_graph(listing: Listing, directed: bool | None, title: str) -> nx.Graph:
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
    remarks = [f"dropped {' and '.join(dropped) or 'nothing'}", *listing.notes, *listing.warnings]
    graph.graph["summary"] = f"{title}: {', '.join(facts)}; {'; '.join(remarks)}"
    return graph


def _keep_times(graph: nx.Graph, edges: list[tuple[Hashable, Hashable]], rounds: list[int]) -> None:
    graph.graph[PERIOD] = max(rounds) + 1
    for (one, other), t in zip(edges, rounds, strict=True):
        if one != other:
            graph[one][other].setdefault(ROUNDS, []).append(t)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
