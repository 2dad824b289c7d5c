"""The panels that show a measure against a swept value, or against another measure."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mabnet_env.core.errors import MabnetError
from mabnet_env.display import captions
from mabnet_env.display.plots.options import PlotOptions
from mabnet_env.display.styles import DOTTED, Style, styles
from mabnet_env.drawing import canvas, scales
from mabnet_env.drawing.arrangement import AxisLabel, PanelDrawing
from mabnet_env.drawing.lettering import LegendEntry
from mabnet_env.drawing.points import Points, draw_level, draw_points
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import POLICY_PREFIX, value_as_text
from mabnet_env.statistics.measures import MEASURES
from mabnet_env.statistics.panels import Line, Panel, Point, panels
from mabnet_env.statistics.standings import ranking

_NOT_SWEPT = object()  # It stands for the swept value of a policy that has none.
_CATEGORY_WIDTH = 0.6  # The part of a category's room over which its points are spread.


class _Shared(NamedTuple):
    """What all the panels of a figure have in common.

    Attributes:
        all_x, all_y: The values along each axis, from all the panels, which decide the scale of a
            measure.
    """

    options: PlotOptions
    policy_styles: dict[str, Style]
    all_x: list[Any]
    all_y: list[float]


def measure_panels(results: ResultSet, options: PlotOptions) -> list[PanelDrawing]:
    """The measure `options.y` against `options.x`, in the panels where a chosen policy ran."""
    header = results.header
    is_against_a_measure = options.x in MEASURES
    found = _scenario_panels(results) if is_against_a_measure else panels(results, options.x)
    found = _chosen(found, options.chosen_policies(header), options.scenario)
    found = options.chosen_panels(found)
    if not found:
        return []

    if is_against_a_measure:
        draw = _draw_against_a_measure
        x_label = AxisLabel(MEASURES[options.x].label)
        all_x = _known_values(found, options.x)
    else:
        draw = _draw_against_a_key
        x_label = AxisLabel(captions.key_in_words(options.x))
        all_x = [value for panel in found for value in panel.values]
    all_y = _known_values(found, options.y)
    shared = _Shared(options, styles(header.configuration.policies), all_x, all_y)

    scenarios = [scenario for panel in found for scenario in panel.scenarios]
    caption = captions.shared_conditions(header, scenarios)
    has_intervals = any(high >= low for _, low, high in _estimates(_points(found), options.y))
    y_label = AxisLabel(MEASURES[options.y].label, "bars: 95% interval" if has_intervals else "")
    return [
        PanelDrawing(
            partial(draw, panel=panel, shared=shared), panel.title, caption, x_label, y_label
        )
        for panel in found
    ]


def _scenario_panels(results: ResultSet) -> list[Panel]:
    """A panel for each scenario, with a line for each swept policy and a point for each other."""
    header = results.header
    swept_lines: dict[str, list[Line]] = {scenario: [] for scenario in header.scenarios}
    for sweep in header.policy_sweeps:
        key = sweep.keys[0]
        for panel in panels(results, key):
            for line in panel.lines:
                if line.policy in sweep.points:
                    label = f"{line.label}, by {key.removeprefix(POLICY_PREFIX)}"
                    swept_lines[panel.scenarios[0]].append(line._replace(label=label))

    found = []
    for scenario, lines in swept_lines.items():
        on_a_line = {point.standing.policy for line in lines for point in line.points}
        standings = {standing.policy: standing for standing in ranking(results, scenario)}
        for policy in header.configuration.policies:
            if policy in standings and policy not in on_a_line:
                lines.append(Line(policy, policy, [Point(_NOT_SWEPT, standings[policy])]))
        title = header.title_of(scenario) if len(header.scenarios) > 1 else ""
        found.append(Panel(title, [scenario], [], lines))
    return found


def _chosen(found: Sequence[Panel], policies: Sequence[str], scenario: str | None) -> list[Panel]:
    """The panels that show the scenario, if one is named, with only these policies' points."""
    kept = []
    for panel in found:
        lines = []
        for line in panel.lines:
            points = [point for point in line.points if point.standing.policy in policies]
            if points:
                lines.append(line._replace(points=points))
        if lines and (scenario is None or scenario in panel.scenarios):
            kept.append(panel._replace(lines=lines))
    return kept


def _points(found: Sequence[Panel]) -> list[Point]:
    return [point for panel in found for line in panel.lines for point in line.points]


def _estimates(points: Sequence[Point], measure: str) -> np.ndarray:
    """(points, 3) the measure at each point, and the ends of its interval."""
    return np.array([MEASURES[measure].of(point.standing) for point in points], float)


def _known_values(found: Sequence[Panel], measure: str) -> list[float]:
    values = _estimates(_points(found), measure)[:, 0]
    if np.isnan(values).all():
        raise MabnetError(f"these results were saved without {measure}; play them again to plot it")
    return list(values[~np.isnan(values)])


def _draw_against_a_key(axes: Any, panel: Panel, shared: _Shared) -> list[LegendEntry]:
    """Draw a line for each policy over the swept values, or points side by side for categories."""
    is_numeric = scales.are_numbers(panel.values)
    values = sorted(panel.values) if is_numeric else panel.values
    line_count = sum(not line.is_level for line in panel.lines)
    step = _CATEGORY_WIDTH / max(line_count, 4)

    entries = []
    for index, line in enumerate(panel.lines):
        style = _style(shared.policy_styles[line.policy], is_joined=is_numeric)
        estimates = _estimates(line.points, shared.options.y)
        if line.is_level:
            entries.append(draw_level(axes, line.label, estimates[0], style))
            continue
        y = np.full((len(values), 3), np.nan)  # A value at which the policy did not run is a gap.
        for point, estimate in zip(line.points, estimates, strict=True):
            y[values.index(point.x)] = estimate
        if is_numeric:
            places = np.array(values, float)
        else:
            places = np.arange(len(values)) + step * (index - (line_count - 1) / 2)
        x = np.column_stack([places, places, places])
        entries.append(draw_points(axes, Points(line.label, x, y, style, is_joined=is_numeric)))

    canvas.add_grid(axes)
    if is_numeric:
        is_log = scales.wants_log(
            axes.xaxis, shared.options.logx, scales.grow_geometrically(values)
        )
        scales.set_scale(axes.xaxis, values, is_log, preferred_ticks=values)
    else:
        scales.set_categories(axes, [value_as_text(value) for value in values])
    _scale_for_a_measure(axes.yaxis, shared.options.y, shared.all_y, shared.options.logy)
    return entries


def _draw_against_a_measure(axes: Any, panel: Panel, shared: _Shared) -> list[LegendEntry]:
    """Draw a point for each policy. Those of a swept policy are joined, and show their values."""
    options = shared.options
    entries = []
    for line in panel.lines:
        in_order = line.points
        if scales.are_numbers([point.x for point in in_order]):
            in_order = sorted(in_order, key=lambda point: point.x)
        points = Points(
            line.label,
            x=_estimates(in_order, options.x),
            y=_estimates(in_order, options.y),
            style=_style(shared.policy_styles[line.policy], is_joined=len(in_order) > 1),
            is_joined=len(in_order) > 1,
            notes=[value_as_text(point.x) for point in in_order if point.x != _NOT_SWEPT],
        )
        entries.append(draw_points(axes, points))
    canvas.add_grid(axes)
    axes.margins(0.08)  # It leaves room for the notes.
    _scale_for_a_measure(axes.xaxis, options.x, shared.all_x, options.logx)
    _scale_for_a_measure(axes.yaxis, options.y, shared.all_y, options.logy)
    return entries


def _style(style: Style, is_joined: bool) -> dict[str, Any]:
    """A dotted style has a solid one's colour. Without a line, hollow markers tell them apart."""
    if style.dashes == DOTTED and not is_joined:
        return style._asdict() | {"markerfacecolor": "white", "markeredgewidth": 1.2}
    return style._asdict()


def _scale_for_a_measure(axis: Any, measure: str, values: list[float], log: bool | None) -> None:
    is_share = MEASURES[measure].is_share
    suits_log = not is_share and min(values) >= 0 and scales.lie_far_apart(values)
    scales.set_scale(axis, values, scales.wants_log(axis, log, by_default=suits_log))
    # Shares near 1, such as those of the best arm, could not be told apart on an axis from 0.
    if not is_share or min(values) < 0.5:
        scales.start_at_zero(axis, values)
