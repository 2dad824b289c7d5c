"""Draws curves over the rounds, each in a band, from plain arrays."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mabnet_env.drawing import canvas, scales
from mabnet_env.drawing.arrangement import AxisLabel, PanelDrawing
from mabnet_env.drawing.lettering import LegendEntry, plain

_MARKER_SPACING = 0.2  # As a share of the axes' diagonal.


class Curve(NamedTuple):
    """One line over the rounds.

    Attributes:
        heights: (checkpoints,) the first of which is at round 0.
        style: Arguments for matplotlib's `plot`, with at least a colour and a marker.
        band: The low and the high end of its band, if it has one.
    """

    label: str
    heights: np.ndarray
    style: Mapping[str, Any]
    band: tuple[np.ndarray, np.ndarray] | None = None


def curves_panel(
    rounds: np.ndarray,
    curves: Sequence[Curve],
    *,
    title: str,
    caption: str = "",
    y_label: AxisLabel,
    logx: bool | None,
    logy: bool | None,
) -> PanelDrawing:
    """A panel of curves. With `logy` None, it is logarithmic if their ends lie far apart."""
    # A log axis has no place for round 0, so its label says where it begins.
    x_label = AxisLabel("round", f"from {rounds[1]:,}" if logx else "")
    draw = partial(_draw_curves, rounds=rounds, curves=curves, logx=logx, logy=logy)
    return PanelDrawing(draw, title, caption, x_label, y_label)


def _draw_curves(
    axes: Any, rounds: np.ndarray, curves: Sequence[Curve], logx: bool | None, logy: bool | None
) -> list[LegendEntry]:
    ends = [curve.heights[-1] for curve in curves]
    ends_lie_far_apart = min(ends) > 0 and scales.lie_far_apart(ends)
    is_log_x = scales.wants_log(axes.xaxis, logx, by_default=False)
    is_log_y = scales.wants_log(axes.yaxis, logy, by_default=ends_lie_far_apart)
    is_alone = not any(each.has_data() for each in axes.get_shared_y_axes().get_siblings(axes))

    shown = slice(1, None) if is_log_x else slice(None)
    entries = []
    for index, curve in enumerate(curves):
        # Each curve's markers begin elsewhere, so that those of close curves do not coincide.
        first_marker = _MARKER_SPACING * (index + 1) / (len(curves) + 1)
        entries.append(_draw_curve(axes, rounds, curve, shown, first_marker))

    axes.margins(x=0)
    scales.set_scale(axes.xaxis, rounds[shown], is_log_x)

    # Every curve begins at 0. On a log axis it rises from the lower edge, so that needs no place.
    heights = np.concatenate([curve.heights[1:] for curve in curves])
    if is_log_y and logy is None and ends_lie_far_apart:
        scales.set_scale(axes.yaxis, ends, log=True)
        if is_alone and axes.get_autoscaley_on():  # The ends are what the reader compares.
            axes.set_ylim(min(ends) / 3, max(ends) * 1.5, auto=None)
    else:
        scales.set_scale(axes.yaxis, heights, is_log_y)
        scales.start_at_zero(axes.yaxis, heights if is_log_y else ends)
    canvas.add_grid(axes)
    return entries


def _draw_curve(
    axes: Any, rounds: np.ndarray, curve: Curve, shown: slice, first_marker: float
) -> LegendEntry:
    if curve.band is not None:
        low, high = curve.band
        color = curve.style["color"]
        axes.fill_between(
            rounds[shown], low[shown], high[shown], color=color, alpha=0.16, linewidth=0
        )
    defaults = {
        "markevery": (first_marker, _MARKER_SPACING),
        "markersize": canvas.marker_size(curve.style["marker"], 5),
        "markeredgewidth": 0,
    }
    style = defaults | dict(curve.style)
    (line,) = axes.plot(rounds[shown], curve.heights[shown], label=plain(curve.label), **style)
    return LegendEntry(line, curve.label)
