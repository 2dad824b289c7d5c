"""Draws a network on matplotlib axes, for frames and reports."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation

from mabnet_env.drawing.layout import positions
from mabnet_env.problem.network import Network

# By what became of a link, and of an agent. The keys are the legend's words.
# The styles differ in dashes, width or shape, so that nobody has to tell them apart by colour.
LINK_STYLES: dict[str, dict[str, Any]] = {
    "link down": {"color": "0.5", "linewidth": 0.8, "linestyle": ":"},
    "link up": {"color": "0.5", "linewidth": 0.8},
    "message lost": {"color": "#d00000", "linewidth": 1.8, "linestyle": (0, (2.5, 1.2))},
}
AGENT_STYLES: dict[str, dict[str, Any]] = {
    "faulty": {"marker": "s", "facecolors": "none", "edgecolors": "black", "linewidths": 1.4},
    "lying": {"marker": "D", "facecolors": "none", "edgecolors": "black", "linewidths": 1.4},
    "has left": {"marker": "x", "color": "0.4", "linewidths": 1.0},
    "watched": {"facecolors": "none", "edgecolors": "black", "linewidths": 1.6},
}
_MOST_LABELLED_AGENTS = 50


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
    area = np.clip(5000 / network.size, 4, 220)
    axes.scatter(*points.T, s=area, c=colors, edgecolors="0.4", linewidths=0.4, zorder=2)
    for name, style in AGENT_STYLES.items():
        if name in marks:
            marked = points[marks[name]]
            axes.scatter(*marked.T, s=1.8 * area, zorder=2, clip_on=False, in_layout=False, **style)
    if network.size <= _MOST_LABELLED_AGENTS:
        _label_agents(axes, network, points, colors, radius=np.sqrt(area) / 2)
    axes.margins(0.08)
    axes.set_aspect("equal", "datalim")
    axes.axis("off")


def text_color_on(background: Any) -> str:
    """Black or white, whichever is easier to read on this colour."""
    red, green, blue = to_rgb(background)
    brightness = 0.299 * red + 0.587 * green + 0.114 * blue
    return "black" if brightness > 0.5 else "white"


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


def _label_agents(
    axes: Any, network: Network, points: np.ndarray, colors: Any, radius: float
) -> None:
    """Write the agents' names inside them if all fit there, and otherwise above them."""
    names = network.labels or [str(agent) for agent in range(network.size)]
    style: dict[str, Any] = {"ha": "center", "fontsize": 7, "parse_math": False}
    if all(len(name) <= 2 for name in names):
        for name, point, color in zip(names, points, colors, strict=True):
            text = axes.text(*point, name, va="center_baseline", **style)
            text.set_color(text_color_on(color))
            text.set_path_effects([withStroke(linewidth=2, foreground=color)])  # It hides a cross.
        return

    labels: list[_LabelIfRoom] = []
    for name, point in zip(names, points, strict=True):
        label = _LabelIfRoom(
            name[:16], point, xytext=(0, radius + 3), textcoords="offset points", **style
        )
        label.set_clip_on(False)
        label.earlier_labels = labels.copy()
        labels.append(axes.add_artist(label))


class _LabelIfRoom(Annotation):
    """A label that is left out if it would overlap an earlier one.

    Only while the figure is drawn is it known how large a label is beside the network.
    """

    earlier_labels: list["_LabelIfRoom"]
    drawn_box: Any = None

    def draw(self, renderer: Any) -> None:
        box = self.get_window_extent(renderer)
        taken = [label.drawn_box for label in self.earlier_labels if label.drawn_box is not None]
        if box.count_overlaps(taken):
            self.drawn_box = None
        else:
            self.drawn_box = box
            super().draw(renderer)
