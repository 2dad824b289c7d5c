"""Draws a network on matplotlib axes, for frames and reports."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection

from mabnet_env.problem.network import Network

# By what became of a link, and of an agent. The keys are the legend's words.
LINK_STYLES: dict[str, dict[str, Any]] = {
    "link down": {"color": "0.65", "linewidth": 0.8, "linestyle": ":"},
    "link up": {"color": "0.35", "linewidth": 1.0},
    "message lost": {"color": "#d00000", "linewidth": 1.2, "linestyle": (0, (3, 1.5))},
}
AGENT_STYLES: dict[str, dict[str, Any]] = {
    "faulty": {"marker": "s", "facecolors": "none", "edgecolors": "black", "linewidths": 1.4},
    "lying": {"marker": "D", "facecolors": "none", "edgecolors": "black", "linewidths": 1.4},
    "has left": {"marker": "x", "color": "black", "linewidths": 1.0},
    "watched": {"facecolors": "none", "edgecolors": "black", "linewidths": 1.6},
}
_MOST_LABELLED_AGENTS = 50
_MOST_AGENTS_FOR_FORCES = 500  # Force-directed layouts take quadratic time.
_MOST_PARTS_FOR_FORCES = 4


def draw_network(
    axes: Any, network: Network, colors: Any, marks: Mapping[str, np.ndarray] = {}
) -> None:
    """Draw a network's links and agents.

    Args:
        colors: A colour for each agent.
        marks: Which arcs or agents to pick out, by the keys of `LINK_STYLES` and `AGENT_STYLES`.
    """
    points = positions(network)
    _draw_links(axes, network, points, marks)
    area = np.clip(4000 / network.size, 4, 220)
    axes.scatter(*points.T, s=area, c=colors, zorder=2)
    for name, style in AGENT_STYLES.items():
        if name in marks:
            marked = points[marks[name]]
            axes.scatter(*marked.T, s=1.5 * area, zorder=2, clip_on=False, in_layout=False, **style)
    if network.size <= _MOST_LABELLED_AGENTS:
        _label_agents(axes, network, points)
    axes.set_aspect("equal", "datalim")
    axes.axis("off")


@lru_cache(maxsize=2)
def positions(network: Network) -> np.ndarray:
    """(agents, 2) where to draw each agent. Connected parts stand side by side, largest first."""
    graph = network.to_networkx().to_undirected()
    parts = sorted(nx.connected_components(graph), key=len, reverse=True)
    if network.size > _MOST_AGENTS_FOR_FORCES or len(parts) > _MOST_PARTS_FOR_FORCES:
        layout = nx.circular_layout(graph)
    else:
        layout = {}
        left = 0.0
        for part in parts:
            radius = np.sqrt(len(part))
            centre = (left + radius, 0)
            layout |= nx.kamada_kawai_layout(graph.subgraph(part), center=centre, scale=radius)
            left = left + 2 * radius + 1
    return np.array([layout[node] for node in range(network.size)])


def _draw_links(
    axes: Any, network: Network, points: np.ndarray, marks: Mapping[str, np.ndarray]
) -> None:
    starts = points[network.senders]
    ends = points[network.receivers]
    segments = np.stack([starts, ends], axis=1)
    if "link up" not in marks:
        axes.add_collection(LineCollection(list(segments), colors="0.78", linewidths=0.7, zorder=1))

    if not network.directed:
        # Each arc of a two-way link is the half that ends at its receiver.
        segments = np.stack([ends, (starts + ends) / 2], axis=1)
    for name, style in LINK_STYLES.items():
        if name in marks:
            axes.add_collection(LineCollection(list(segments[marks[name]]), zorder=1, **style))

    if network.directed and len(segments):
        arrows = (ends - starts) * 0.1
        tails = ends - 3 * arrows
        axes.quiver(
            *tails.T,
            *arrows.T,
            color="0.6",
            angles="xy",
            scale_units="xy",
            scale=1,
            width=0.003,
            headwidth=5,
            headlength=6,
        )


def _label_agents(axes: Any, network: Network, points: np.ndarray) -> None:
    """Write each agent's name above it, or else its number inside it."""
    for agent, point in enumerate(points):
        if network.labels:
            axes.annotate(
                network.labels[agent][:16],
                xy=point,
                xytext=(0, 9),
                textcoords="offset points",
                ha="center",
                fontsize=7,
                parse_math=False,
            )
        else:
            axes.text(*point, agent, ha="center", va="center", fontsize=7, color="white")
