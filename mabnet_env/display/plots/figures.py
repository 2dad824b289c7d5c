"""Chooses the plot of a job's results, and saves it. Also draws scores, and a training's curve."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mabnet_env.core.archive import atomic
from mabnet_env.display.plots.curves import has_content, scenario_panels, selection_panel
from mabnet_env.display.plots.measures import measure_panels
from mabnet_env.display.plots.options import ROUND, PlotOptions, options_for_saving
from mabnet_env.display.styles import leading_policies, styles
from mabnet_env.drawing import canvas, scales
from mabnet_env.drawing.arrangement import AxisLabel, PanelDrawing, Plot, fill_figure
from mabnet_env.drawing.canvas import encode
from mabnet_env.drawing.lettering import LegendEntry, plain
from mabnet_env.results.estimates import Estimate
from mabnet_env.results.header import FigureSelection, Header
from mabnet_env.results.outputs import (
    FORMATS_FOR_A_PAPER,
    SWEEP_FIGURE,
    has_sweep_figure,
    plot_formats,
    plot_names,
)
from mabnet_env.results.result_set import ResultSet
from mabnet_env.statistics.scores import YARDSTICK, Score, score_tracks


def chosen_plot(results: ResultSet, options: PlotOptions) -> Plot:
    """The plot that checked options ask for. It has no panels if no chosen policy ran."""
    if options.shows_scores(results.header):
        return Plot(options.chosen_panels([_scores_panel(results, options)]))
    if options.x == ROUND:
        return Plot(options.chosen_panels(scenario_panels(results, options)))
    return Plot(measure_panels(results, options), is_joint=True)


def save_plots(
    results: ResultSet,
    folder: Path,
    with_theory: bool = False,
    *,
    x: str | None = None,
    y: str | None = None,
    logx: bool | None = None,
    logy: bool | None = None,
) -> list[Path]:
    """Save the experiment's own figures, or else its scores, or else each scenario's regret.

    If anything was swept, a figure against the first key is saved before the scenarios' plots.

    Args:
        with_theory: Add the asymptotic bounds to each figure that does not itself decide that.
        x, y, logx, logy: As in `Comparison.plot`. They apply to the sweep's figure if there is one,
            and otherwise to the other plots.

    Returns:
        The files that were written.
    """
    header = results.header
    options = options_for_saving(header, x, y, logx, logy)
    written = []
    if has_sweep_figure(header):
        written += _save(chosen_plot(results, options), folder, SWEEP_FIGURE, FORMATS_FOR_A_PAPER)
        options = PlotOptions()

    options = replace(options, theory=with_theory)
    if header.figures:
        plots = [_own_figure(results, selection, options) for selection in header.figures]
    elif header.configuration.scored:
        plots = [chosen_plot(results, options)]
    else:
        plots = [chosen_plot(results, replace(options, scenario=name)) for name in header.scenarios]
    for name, plot in zip(plot_names(header), plots, strict=True):
        written += _save(plot, folder, name, plot_formats(header))
    return written


def draw_selection(figure: Figure, results: ResultSet, selection: FigureSelection) -> None:
    """Fill an empty figure with a scenario's graph, or with regret curves."""
    fill_figure(figure, Plot([selection_panel(results, selection, PlotOptions())]))


def learning_curve(name: str, measure: str, curve: Sequence[tuple[int, Estimate]]) -> Figure:
    """The plot of a training. `curve` gives each checkpoint's steps and validation regret."""
    panel = PanelDrawing(
        partial(_draw_learning_curve, curve=curve),
        title=f"Training {name}",
        x_label=AxisLabel("steps (millions)"),
        y_label=AxisLabel(measure),
    )
    figure = canvas.new_figure()
    fill_figure(figure, Plot([panel]))
    return figure


def _own_figure(results: ResultSet, selection: FigureSelection, options: PlotOptions) -> Plot:
    if not has_content(results, selection):
        return Plot([])
    if selection.theory is None:
        selection = replace(selection, theory=options.theory)
    return Plot([selection_panel(results, selection, options)])


def _save(plot: Plot, folder: Path, name: str, kinds: Sequence[str]) -> list[Path]:
    """Write a plot in each of these formats, unless it is empty."""
    if not plot.panels:
        return []
    figure = canvas.new_figure()
    fill_figure(figure, plot)
    written = []
    for kind in kinds:
        path = folder / f"{name}.{kind}"
        with atomic(path) as file:
            file.write(encode(figure, kind))
        written.append(path)
    return written


def _scores_panel(results: ResultSet, options: PlotOptions) -> PanelDrawing:
    """The first track's scores, best at the top."""
    header = results.header
    name, track = next(iter(score_tracks(results).items()))
    chosen = options.chosen_policies(header)
    rows = [row for row in track.scores if row.policy in chosen]
    return PanelDrawing(
        partial(_draw_scores, header=header, rows=rows, logx=options.logx),
        title=f"{header.name}, {name} track",
        x_label=AxisLabel(f"regret relative to {YARDSTICK}", "bar: 95% interval"),
        height=1.4 + 0.21 * max(6, len(rows)),
    )


def _draw_scores(
    axes: Any, header: Header, rows: Sequence[Score], logx: bool | None
) -> list[LegendEntry]:
    policy_styles = styles(header.configuration.policies)
    for place, row in enumerate(rows):
        color = policy_styles[row.policy].color
        axes.plot([row.score.low, row.score.high], [place, place], color=color)
        axes.plot(row.score.mean, place, "o", markersize=4, color=color)

    leading = leading_policies(header)
    axes.set_yticks(range(len(rows)), [plain(row.policy[-40:]) for row in rows], size="small")
    for label, row in zip(axes.get_yticklabels(), rows, strict=True):
        label.set_fontweight("bold" if row.policy in leading else "normal")
    axes.yaxis.set_inverted(True)

    axes.axvline(1, color="black", linestyle="--", linewidth=1)
    values = [1, *(row.score.mean for row in rows)]
    scales.set_scale(axes.xaxis, values, scales.wants_log(axes.xaxis, logx, by_default=True))
    scales.start_at_zero(axes.xaxis, values)
    canvas.add_grid(axes)
    return []


def _draw_learning_curve(axes: Any, curve: Sequence[tuple[int, Estimate]]) -> list[LegendEntry]:
    millions = [steps / 1e6 for steps, _ in curve]
    mean, low, high = np.array([regret for _, regret in curve]).T
    best = mean.argmin()
    (line,) = axes.plot(millions, mean, marker="o", markersize=3)
    axes.fill_between(millions, np.maximum(low, mean[best] / 2), high, alpha=0.18, linewidth=0)
    (star,) = axes.plot(millions[best], mean[best], "*", markersize=13, color="tab:red")

    has_real_progress = bool(np.ptp(mean) > 2)
    scales.set_scale(axes.yaxis, mean, log=has_real_progress)
    scales.start_at_zero(axes.yaxis, mean)
    canvas.add_grid(axes)
    return [
        LegendEntry(line, "validation runs, 95% interval"),
        LegendEntry(star, "checkpoint kept"),
    ]
