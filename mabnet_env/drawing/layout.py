"""Where a network's agents stand in a drawing."""

from functools import lru_cache

import networkx as nx
import numpy as np

from mabnet_env.problem.network import Network

_MOST_AGENTS_FOR_FORCES = 500  # Force-directed layouts take quadratic time.
_MOST_PARTS_FOR_FORCES = 4
_ROOM_FOR_AN_AGENT = 1.0  # A part of n agents has a radius of sqrt(n) in these units.
_PUSHES = 30


@lru_cache(maxsize=2)
def positions(network: Network) -> np.ndarray:
    """(agents, 2) where to draw each agent. Connected parts stand side by side, largest first."""
    graph = network.to_networkx().to_undirected()
    parts = sorted(nx.connected_components(graph), key=len, reverse=True)
    if network.size > _MOST_AGENTS_FOR_FORCES or len(parts) > _MOST_PARTS_FOR_FORCES:
        circle = nx.circular_layout(graph)
        return np.array([circle[agent] for agent in range(network.size)])

    points = np.zeros((network.size, 2))
    left = 0.0
    for members in parts:
        part = graph.subgraph(members)
        radius = np.sqrt(len(part))
        centre = np.array([left + radius, 0])
        points[list(part)] = centre + _lay_out_part(part, radius)
        left += 2 * radius + 1
    return points


def _lay_out_part(part: nx.Graph, radius: float) -> np.ndarray:
    """The points of a connected part's agents, around the origin."""
    if len(part) == 1:
        return np.zeros((1, 2))
    layout = nx.kamada_kawai_layout(part, scale=radius)
    points = np.array([layout[agent] for agent in part])

    # A long path or cycle has less room than that for every agent, and pushing would crumple it.
    link_lengths = [np.linalg.norm(layout[one] - layout[other]) for one, other in part.edges]
    room = min(_ROOM_FOR_AN_AGENT, 0.75 * float(np.median(link_lengths)))
    points = _turned_flat(points)
    for _ in range(_PUSHES):
        points = pushed_apart(points, room)
    return np.asarray(nx.rescale_layout(points, scale=radius))


def _turned_flat(points: np.ndarray) -> np.ndarray:
    """The points with their longer side level, since drawings are wider than tall."""
    _, (length, width), directions = np.linalg.svd(points, full_matrices=False)
    is_round = length < 1.05 * width
    return points if is_round else points @ directions.T


def pushed_apart(points: np.ndarray, room: float) -> np.ndarray:
    """The points, after each two that are closer than `room` have pushed each other away once."""
    offsets = points[:, None] - points[None, :]
    distances = np.linalg.norm(offsets, axis=2, keepdims=True)
    directions = offsets / np.maximum(distances, 1e-9)
    overlaps = np.maximum(room - distances, 0)
    return np.asarray(points + (directions * overlaps / 2).sum(axis=1))
