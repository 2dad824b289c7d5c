"""Draws points with error bars, and level lines, from plain arrays."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mabnet_env.drawing import canvas
from mabnet_env.drawing.lettering import LegendEntry, plain


class Points(NamedTuple):
    """Some points that have one style, and one entry in the legend.

    Attributes:
        x, y: (points, 3) each point's value, and the low and high end of its interval. What is not
            known is NaN, and leaves a gap.
        style: Arguments for matplotlib's `plot`, with at least a colour and a marker.
        is_joined: Whether a line runs through the points.
        notes: A few characters to write beside each point, if any.
    """

    label: str
    x: np.ndarray
    y: np.ndarray
    style: Mapping[str, Any]
    is_joined: bool = True
    notes: Sequence[str] = ()


def draw_points(axes: Any, points: Points) -> LegendEntry:
    """Draw each point with a marker, and a bar for each interval that it has."""
    x, x_low, x_high = points.x.T
    y, y_low, y_high = points.y.T
    color = points.style["color"]
    axes.vlines(x, y_low, y_high, color=color, linewidth=0.9)
    if np.any(x_high > x_low):
        axes.hlines(y, x_low, x_high, color=color, linewidth=0.9)

    size = canvas.marker_size(points.style["marker"], 6)
    style = {"markersize": size, "markeredgewidth": 0, **points.style}
    (line,) = axes.plot(x, y, label=plain(points.label), **style)
    if not points.is_joined:
        line.set_linestyle("none")

    for note, place in zip(points.notes, zip(x, y, strict=True), strict=False):
        axes.annotate(plain(note), place, (4, 4), textcoords="offset points", fontsize="small")
    return LegendEntry(line, points.label)


def draw_level(
    axes: Any, label: str, level: Sequence[float], style: Mapping[str, Any]
) -> LegendEntry:
    """Draw a level line across the axes. `level` is its height, and the two ends of its band."""
    height, low, high = level
    if high > low:
        across = axes.get_yaxis_transform()
        axes.fill_between(
            [0, 1], low, high, color=style["color"], alpha=0.16, linewidth=0, transform=across
        )
        axes.update_datalim([(0, low), (0, high)], updatex=False)
    line = axes.axhline(height, label=plain(label), **{**style, "marker": ""})
    return LegendEntry(line, label)
