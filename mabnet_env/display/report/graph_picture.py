"""A scenario's graph as the shapes of an SVG picture, in which no two labels collide.

Each label lies inside its agent's circle, and the circles are moved apart until none overlap. Where
that would spoil the layout, the agents are small dots without labels.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist, squareform

from mabnet_env.drawing.layout import positions, pushed_apart
from mabnet_env.problem.network import from_arcs
from mabnet_env.results.header import ScenarioFacts

# Lengths are in the picture's own pixels.
_WIDTH = 460
_TALLEST = 400
_RADIUS = 12  # Of a circle that holds a label.
_SPACING = 2 * _RADIUS + 4  # The distance that the centres of such circles are given.
_MARGIN = _RADIUS + 2
_ARROW_LENGTH = 7

_MOST_LABELLED = 150
_MOST_PUSHES = 300


class Node(NamedTuple):
    """An agent's circle. Its `label` is empty if there is no room for one."""

    x: float
    y: float
    label: str
    name: str


class GraphPicture(NamedTuple):
    """What graph.html.jinja draws.

    Attributes:
        links, arrowheads: SVG paths. An undirected graph has no arrowheads.
        needs_key: Whether the circles hold numbers because the agents' names would not fit.
    """

    width: int
    height: int
    radius: float
    nodes: list[Node]
    links: str
    arrowheads: str
    needs_key: bool


def picture_of_the_graph(facts: ScenarioFacts) -> GraphPicture | None:
    """The picture of a scenario's graph, or None if the graph is too large to draw."""
    if facts.arcs is None:
        return None
    senders, receivers = facts.arcs
    names = facts.agent_labels or [str(agent) for agent in range(facts.agents)]
    return _picture(tuple(names), tuple(senders), tuple(receivers), facts.directed)


@lru_cache(maxsize=32)  # The scenarios of a sweep often share their graph.
def _picture(
    names: tuple[str, ...], senders: tuple[int, ...], receivers: tuple[int, ...], directed: bool
) -> GraphPicture:
    network = from_arcs(len(names), np.array(senders, int), np.array(receivers, int), directed)
    points = _fitted(positions(network))
    spread = _with_room_for_labels(points)
    do_names_fit = all(_fits_in_a_circle(name) for name in names)
    if spread is None:
        radius = float(np.clip(0.4 * np.median(_nearest_distances(points)), 2, 6))
        labels = [""] * len(names)
    else:
        points = spread
        radius = _RADIUS
        labels = list(names) if do_names_fit else [str(agent) for agent in range(len(names))]

    points = points - [0, points[:, 1].min() - _MARGIN]
    is_drawn = np.logical_or(directed, network.senders < network.receivers)
    starts = points[network.senders[is_drawn]]
    ends = points[network.receivers[is_drawn]]
    return GraphPicture(
        width=_WIDTH,
        height=round(points[:, 1].max() + _MARGIN),
        radius=round(radius, 1),
        nodes=[
            Node(x, y, label, name)
            for (x, y), label, name in zip(points.round(1).tolist(), labels, names, strict=True)
        ],
        links=_path(np.stack([starts, ends], axis=1)),
        arrowheads=_path(_arrowheads(starts, ends, radius)) if directed else "",
        needs_key=spread is not None and not do_names_fit,
    )


def _fits_in_a_circle(name: str) -> bool:
    return len(name) <= 2 or (len(name) == 3 and name.isascii() and name.isdigit())


def _fitted(points: np.ndarray) -> np.ndarray:
    """(agents, 2) the points, scaled and moved to the middle of the picture."""
    size = np.array([_WIDTH, _TALLEST])
    room = np.minimum(size - 2 * _MARGIN, 80 * np.sqrt(len(points)))  # A few agents stay close.
    extent = np.maximum(np.ptp(points, axis=0), 1e-9)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return np.asarray(size / 2 + (points - middle) * (room / extent).min())


def _nearest_distances(points: np.ndarray) -> np.ndarray:
    """How far each point is from the nearest other."""
    distances = squareform(pdist(points))
    np.fill_diagonal(distances, np.inf)
    return np.asarray(distances.min(axis=1))


def _with_room_for_labels(points: np.ndarray) -> np.ndarray | None:
    """The points pushed apart until their circles are clear, or None if they are too crowded."""
    agents = len(points)
    would_crumple = np.median(_nearest_distances(points)) < 0.6 * _SPACING
    if agents > _MOST_LABELLED or would_crumple:
        return None

    # Points that coincide, or lie on one line, need a direction in which to part.
    angles = 2.4 * np.arange(agents)
    points = points + 0.01 * np.column_stack([np.cos(angles), np.sin(angles)])
    for _ in range(_MOST_PUSHES):
        if _nearest_distances(points).min() > _SPACING - 1:
            return points
        points = pushed_apart(points, _SPACING)
        points = points.clip(_MARGIN, [_WIDTH - _MARGIN, _TALLEST - _MARGIN])
    return None


def _arrowheads(starts: np.ndarray, ends: np.ndarray, radius: float) -> np.ndarray:
    """(arcs, 3, 2) the corners of a triangle whose tip touches each receiver's circle."""
    lengths = np.linalg.norm(ends - starts, axis=1, keepdims=True)
    along = (ends - starts) / np.maximum(lengths, 1e-9)
    across = along[:, ::-1] * [1, -1]
    length = min(_ARROW_LENGTH, 2 * radius)
    tips = ends - radius * along
    bases = tips - length * along
    half_width = 0.35 * length * across
    return np.stack([bases - half_width, tips, bases + half_width], axis=1)


def _path(shapes: np.ndarray) -> str:
    """The SVG path of (shapes, corners, 2) coordinates."""
    pieces = []
    for corners in shapes.tolist():
        pieces.append("M" + "L".join(f"{x:.1f},{y:.1f}" for x, y in corners))
    return "".join(pieces)
