"""Arranges a plot's panels, on a figure of our own or in axes that the user gave."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.drawing import canvas, lettering
from mabnet_env.drawing.lettering import LegendEntry, plain

_WIDTH, _HEIGHT = canvas.PAGE["figsize"]  # Of one panel with its labels, in inches.
_SHARED_WIDTH = 3.6  # Of a panel that shares its labels with others.
_SHARED_HEIGHT = 3.0
_MARGIN = 0.8  # The room for the labels of an axis.
# How many characters a line of an axis label may have.
_ROOM_ACROSS = 60
_ROOM_UPRIGHT = 36
_ROOM_ACROSS_ANY_AXES = 32
_ROOM_UPRIGHT_IN_ANY_AXES = 24


class AxisLabel(NamedTuple):
    """What an axis measures, and a note such as "band: 95% interval"."""

    name: str = ""
    note: str = ""

    def put_on(self, axis: Any, room: int) -> None:
        """Label an axis that has its scale. Notes take a second line beyond `room` characters."""
        notes = [] if axis.get_scale() == "linear" else ["log scale"]
        if self.note:
            notes.append(self.note)
        text = self.name
        if notes and self.name:
            in_brackets = f"({'; '.join(notes)})"
            fits_a_line = len(self.name) + len(in_brackets) < room
            text += f" {in_brackets}" if fits_a_line else f"\n{in_brackets}"
        axis.set_label_text(plain(text))


class PanelDrawing(NamedTuple):
    """One panel of a plot, ready to be drawn.

    Attributes:
        draw: Draws the data into the axes that it is given, and returns what a legend lists.
        caption: The conditions under which the data were measured.
        height: In inches, on a figure of our own.
    """

    draw: Callable[[Any], list[LegendEntry]]
    title: str
    caption: str = ""
    x_label: AxisLabel = AxisLabel()
    y_label: AxisLabel = AxisLabel()
    height: float = _HEIGHT


class Plot(NamedTuple):
    """All the panels of a figure.

    Attributes:
        is_joint: Whether the panels share their y axis, their legend and the first one's caption.
    """

    panels: list[PanelDrawing]
    is_joint: bool = False


def fill_figure(figure: Figure, plot: Plot) -> None:
    """Draw a plot on an empty figure of our own, which takes the size that it needs."""
    if plot.is_joint:
        _fill_jointly(figure, plot.panels)
    else:
        _fill_separately(figure, plot.panels)


def fill_axes(given: Any, plot: Plot) -> Figure:
    """Draw a plot into a user's axes, and return their figure, of which nothing else changes.

    The axes keep their fonts, and any title or label that they have. Only a panel that is one of
    several gets a title, and none gets a caption.
    """
    all_axes = _axes_for(given, plot.panels)
    others, _ = all_axes[0].get_legend_handles_labels()
    entries = []
    for axes, panel in zip(all_axes, plot.panels, strict=True):
        entries += panel.draw(axes)
        if len(all_axes) > 1 and not axes.get_title():
            title = lettering.wrapped(lettering.shortened(panel.title), 30)
            axes.set_title(plain(title))
        if not axes.get_xlabel():
            panel.x_label.put_on(axes.xaxis, _ROOM_ACROSS_ANY_AXES)
        shows_y_ticks = axes.yaxis.get_tick_params().get("labelleft", True)
        if shows_y_ticks and not axes.get_ylabel():
            panel.y_label.put_on(axes.yaxis, _ROOM_UPRIGHT_IN_ANY_AXES)
    lettering.add_legend_inside(all_axes[0], _each_once(entries), others)
    figure: Figure = all_axes[0].get_figure(root=True)
    return figure


def _fill_separately(figure: Figure, panels: Sequence[PanelDrawing]) -> None:
    """Give each panel a subfigure, with a heading and a legend of its own."""
    columns = min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    figure.set_size_inches(columns * _WIDTH, rows * panels[0].height)
    parts: list[Any] = [figure]
    if len(panels) > 1:
        parts = list(figure.subfigures(rows, columns, squeeze=False).flat)

    heights = []
    for part, panel in zip(parts, panels, strict=False):  # A last part may stay empty.
        axes = part.subplots()
        lettering.add_heading(axes, panel.title, panel.caption, _WIDTH - _MARGIN)
        entries = panel.draw(axes)
        panel.x_label.put_on(axes.xaxis, _ROOM_ACROSS)
        panel.y_label.put_on(axes.yaxis, _ROOM_UPRIGHT)
        heights.append(panel.height + lettering.add_legend_below(part, entries, _WIDTH))
    figure.set_figheight(rows * max(heights))


def _fill_jointly(figure: Figure, panels: Sequence[PanelDrawing]) -> None:
    """Put the panels in a grid, under one caption and over one legend."""
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    width = max(_WIDTH, _MARGIN + columns * _SHARED_WIDTH)
    height = max(_HEIGHT, _MARGIN + rows * _SHARED_HEIGHT)
    figure.set_size_inches(width, height)
    grid = figure.add_gridspec(rows, columns)

    entries = []
    for index, panel in enumerate(panels):
        first_axes = figure.axes[0] if index else None
        axes = figure.add_subplot(grid[index], sharey=first_axes)
        lettering.add_heading(axes, panel.title, "", (width - _MARGIN) / columns)
        entries += panel.draw(axes)
        panel.x_label.put_on(axes.xaxis, _ROOM_ACROSS)
        if index % columns == 0:
            panel.y_label.put_on(axes.yaxis, _ROOM_UPRIGHT)
        else:
            axes.tick_params(labelleft=False)
    lettering.add_caption(figure, panels[0].caption)
    figure.set_figheight(height + lettering.add_legend_below(figure, _each_once(entries), width))


def _axes_for(given: Any, panels: Sequence[PanelDrawing]) -> list[Any]:
    """The axes that the user gave as `ax`, in a list with one for each panel."""
    all_axes = list(np.array(given, dtype=object).flat)
    if not all(isinstance(axes, Axes) for axes in all_axes):
        raise MabnetError(
            f"ax must be matplotlib axes, or a list or array of them, not {show(given)}; "
            "figure, ax = plt.subplots() makes some"
        )
    if len(all_axes) == len(panels):
        return all_axes
    if len(panels) == 1:
        raise MabnetError(f"this plot has 1 panel, but ax holds {len(all_axes)} axes; pass one")
    listed = [f"panel={index} for {panel.title}" for index, panel in enumerate(panels[:3])]
    if len(panels) > len(listed):
        listed.append("and so on")
    raise MabnetError(
        f"this plot has {len(panels)} panels, but ax holds {len(all_axes)}; pass {len(panels)} "
        f"axes, as plt.subplots(1, {len(panels)}) makes them, or pick one panel: "
        + "; ".join(listed)
    )


def _each_once(entries: Sequence[LegendEntry]) -> list[LegendEntry]:
    return list({entry.label: entry for entry in entries}.values())
