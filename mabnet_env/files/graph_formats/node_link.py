"""Node-link JSON, as networkx, D3, Gephi, Cytoscape and the JSON Graph Format spell it.

networkx's reader invents a node for any link end that it does not know, so this is ours.
"""

import json
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.graph_formats.listing import (
    Listing,
    add_node,
    drop_groups,
    only_network,
    with_directions,
)
from mabnet_env.files.text import check_depth


def read_node_link(text: str) -> Listing:
    outer = _parse(text)
    graph = _inner(outer)
    nodes, links = graph.get("nodes"), graph.get("links", graph.get("edges"))
    is_jgf = isinstance(nodes, dict) and graph is not outer  # Its schema's default is directed.
    if isinstance(nodes, dict):
        nodes = [_fields(fields) | {"id": node} for node, fields in nodes.items()]
    if not (isinstance(nodes, list) and isinstance(links, list)):
        raise MabnetError(
            'node-link JSON needs a list of "nodes" and one of "links" or "edges"; for a table in '
            "JSON, pass the DataFrame from pandas.read_json"
        )
    nodes = [_fields(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    listing = Listing({}, [_ends(link) for link in links])
    keys, ends = {str(node.get("key")) for node in nodes}, {e for ab in listing.edges for e in ab}
    by_key = all("key" in node for node in nodes) and set(map(str, ends)) <= keys
    for position, node in enumerate(nodes):
        name = node["key"] if by_key else node.get("id", position)
        add_node(listing.labels, _hashable(name), node.get("label", node.get("name")))
    _resolve_ends(listing, ends)
    directed = graph.get("directed", outer.get("directed"))
    if directed not in (True, False, None):
        raise MabnetError(f'"directed" must be true or false, not {show(directed)}')
    kind = _fields(graph.get("options")).get("type", "directed" if is_jgf else None)
    is_directed = kind in ("directed", "mixed") if directed is None else bool(directed)
    ways = [_is_one_way(_fields(link), is_directed) for link in links]
    if directed is not None or kind is not None or any(ways):
        with_directions(listing, ways, bool(directed))
        listing.is_loosely_directed = directed is None
    parents = {_hashable(node["parent"]) for node in nodes if isinstance(node.get("parent"), str)}
    return drop_groups(listing, parents & listing.labels.keys() if "elements" in outer else ())


def _parse(text: str) -> dict[str, Any]:
    bare = re.sub(r'"[^"\\]*(?:\\.[^"\\]*)*"', "", text)  # Python's parser would overflow.
    brackets = np.frombuffer(re.sub(r"[^][{}]+", "", bare).encode(), np.uint8)
    check_depth(int(np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0)))
    try:
        return _fields(json.loads(text, object_pairs_hook=_object))
    except ValueError as error:
        if "Extra data" in str(error):
            raise MabnetError("it holds several networks or JSON Lines; it must hold one") from None
        raise MabnetError(f"the JSON is truncated or damaged ({error})") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    exact = dict(pairs)
    if len(exact) < len(pairs):
        raise ValueError(f"a key is repeated among {show([key for key, _ in pairs])}")
    return exact


def _fields(item: Any) -> dict[str, Any]:
    """With those that Gephi and Cytoscape keep a level down, and with keys in lower case too."""
    if not isinstance(item, dict):
        return {}
    fields: dict[str, Any] = {}
    for part in (item.get("attributes"), item.get("data"), item):
        if isinstance(part, dict):
            fields |= {key.strip().lower(): value for key, value in part.items()} | part
    return fields


def _inner(outer: dict[str, Any]) -> dict[str, Any]:
    if "nodes" in outer:
        return outer
    if isinstance(outer.get("graphs"), list):
        return _fields(only_network(outer["graphs"]))
    return _fields(outer.get("elements", outer.get("graph")))


def _ends(link: Any) -> tuple[Hashable, Hashable]:
    fields = _fields(link)
    named = [fields.get("source", fields.get("from")), fields.get("target", fields.get("to"))]
    ends = link if isinstance(link, list) else named
    if len(ends) < 2 or None in ends[:2]:
        raise MabnetError(f'the link {show(link)} needs a "source" and a "target"')
    one, other = (end.get("id", end) if isinstance(end, dict) else end for end in ends[:2])
    return _hashable(one), _hashable(other)


def _is_one_way(link: dict[str, Any], by_default: bool) -> bool:
    if link.get("undirected") is True or link.get("directed") is False:
        return False
    return by_default or link.get("directed") is True or link.get("arrows") == "to"


def _resolve_ends(listing: Listing, ends: set[Hashable]) -> None:
    """D3 links may give a node's id as text, its name or its position."""
    if ends <= listing.labels.keys():
        return
    ids = list(listing.labels)
    numbered = any(str(node).isdigit() for node in ids)
    lookups: list[dict[Any, Hashable]] = [
        {str(node): node for node in ids},
        {label: node for node, label in listing.labels.items()},
        {} if numbered else {str(position): node for position, node in enumerate(ids)},
    ]
    for lookup in lookups:
        if len(lookup) == len(ids) and all(str(node) in lookup for node in ends):
            listing.edges = [(lookup[str(a)], lookup[str(b)]) for a, b in listing.edges]
            break


def _hashable(node: Any) -> Hashable:
    if isinstance(node, list):
        return tuple(map(_hashable, node))
    if not isinstance(node, str | int | float) or node != node:
        raise MabnetError(f"{show(node)} cannot be a node's id")
    return node.strip() if isinstance(node, str) else node
