"""Plots of a job's results: regret curves, the graph, and scores. Also a training's curve."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mabnet_env import theory
from mabnet_env.core.archive import atomic
from mabnet_env.core.errors import warn
from mabnet_env.display import captions
from mabnet_env.display.styles import leading_policies, styles
from mabnet_env.drawing import canvas
from mabnet_env.drawing.canvas import LegendEntry, encode
from mabnet_env.drawing.curves import LOG_FROM, draw_curve, finish_axes
from mabnet_env.drawing.network import draw_network
from mabnet_env.problem.network import from_arcs
from mabnet_env.results.estimates import Estimate, estimate_curve
from mabnet_env.results.header import FigureSelection, ScenarioFacts
from mabnet_env.results.outputs import plot_formats, plot_names
from mabnet_env.results.result import gaussian_sd
from mabnet_env.results.result_set import ResultSet
from mabnet_env.statistics.scores import YARDSTICK, score_tracks
from mabnet_env.statistics.series import Series, select
from mabnet_env.statistics.standings import ranking

_BOUND_STYLE: dict[str, Any] = {
    "linewidth": 0.6,
    "marker": "x",
    "markersize": 4,
    "markevery": 0.08,
}
_MOST_BANDS = 5  # With more curves than this, only the user's policies get one.
_BLUE = canvas.COLORS[0]
_RED = canvas.COLORS[3]
_GREY = canvas.COLORS[7]


def save_plots(results: ResultSet, folder: Path, with_theory: bool = False) -> list[Path]:
    """Save the experiment's own figures, or else its scores, or else each scenario's regret.

    Args:
        with_theory: Add the asymptotic bounds to each figure that does not itself decide that.

    Returns:
        The files that were written.
    """
    header = results.header
    names = plot_names(header)
    if header.configuration.scored and not header.figures:
        figure = canvas.new_figure()
        draw_scores(figure, results)
        return _save(figure, folder, names[0], plot_formats(header))

    selections = header.figures or [whole_scenario(results, name) for name in header.scenarios]
    written = []
    for name, selection in zip(names, selections, strict=True):
        if not has_content(results, selection):
            continue
        if selection.theory is None:
            selection = replace(selection, theory=with_theory)
        figure = canvas.new_figure()
        draw_selection(figure, results, selection)
        written += _save(figure, folder, name, plot_formats(header))
    return written


def whole_scenario(
    results: ResultSet, scenario: str, show: str = "mean", with_theory: bool | None = None
) -> FigureSelection:
    """All of a scenario's policies, from most regret to least, as their curves are stacked."""
    policies = [standing.policy for standing in reversed(ranking(results, scenario))]
    return FigureSelection(
        scenario=scenario, policies=policies, groups={}, show=show, theory=with_theory
    )


def has_content(results: ResultSet, selection: FigureSelection) -> bool:
    """Whether a figure would show anything. It would not if none of its policies ran."""
    return selection.show == "graph" or bool(select(results, selection))


def draw_selection(panel: Any, results: ResultSet, selection: FigureSelection) -> None:
    """Fill a figure or a subfigure with a scenario's graph, or with regret curves."""
    header = results.header
    scenario = selection.scenario
    title = scenario if selection.title is None else selection.title
    if selection.show == "graph":
        _draw_graph(canvas.titled_axes(panel, title), header.scenarios[scenario], selection.groups)
    else:
        conditions = captions.conditions_in_a_line(header, scenario)
        caption = f"{conditions}; runs: {header.runs_played(scenario):,}"
        _draw_regret(canvas.titled_axes(panel, title, caption), results, selection)


def draw_scores(figure: Figure, results: ResultSet) -> None:
    """Fill a figure with the first track's scores, best at the top."""
    header = results.header
    name, track = next(iter(score_tracks(results).items()))
    axes = canvas.titled_axes(figure, f"{header.name}, {name} track")
    figure.set_figheight(1.4 + 0.21 * max(6, len(track.scores)))

    policy_styles = styles(header.configuration.policies)
    for place, row in enumerate(track.scores):
        color = policy_styles[row.policy].color
        axes.plot([row.score.low, row.score.high], [place, place], color=color)
        axes.plot(row.score.mean, place, "o", markersize=4, color=color)

    leading = leading_policies(header)
    axes.set_yticks(range(len(track.scores)), [row.policy[-40:] for row in track.scores], size=9)
    for label, row in zip(axes.get_yticklabels(), track.scores, strict=True):
        label.set_fontweight("bold" if row.policy in leading else "normal")

    axes.axvline(1, color="black", linestyle="--", linewidth=1)
    axes.set(xscale="log", xlabel=f"regret relative to {YARDSTICK} (bar: 95% interval)")
    axes.invert_yaxis()
    canvas.use_plain_ticks(axes.xaxis)
    canvas.add_grid(axes)


def learning_curve(name: str, measure: str, curve: Sequence[tuple[int, Estimate]]) -> Figure:
    """The plot of a training. `curve` gives each checkpoint's steps and validation regret."""
    figure = canvas.new_figure()
    axes = canvas.titled_axes(figure, f"Training {name}")
    millions = [steps / 1e6 for steps, _ in curve]
    mean, low, high = np.array([regret for _, regret in curve]).T
    best = mean.argmin()
    (line,) = axes.plot(millions, mean, marker="o", markersize=3)
    axes.fill_between(millions, np.maximum(low, mean[best] / 2), high, alpha=0.18, linewidth=0)
    (star,) = axes.plot(millions[best], mean[best], "*", markersize=13, color=_RED)
    axes.set(xlabel="steps (millions)", ylabel=measure)

    heights = list(mean)
    if np.ptp(mean) > 2:  # Any real progress gets a logarithmic axis, which this height asks for.
        heights.append(LOG_FROM * mean[best] + 1)
    legend = [
        LegendEntry(line, "validation runs, 95% interval"),
        LegendEntry(star, "checkpoint kept"),
    ]
    finish_axes(axes, legend, heights)
    return figure


def _save(figure: Figure, folder: Path, name: str, kinds: Sequence[str]) -> list[Path]:
    written = []
    for kind in kinds:
        path = folder / f"{name}.{kind}"
        with atomic(path) as file:
            file.write(encode(figure, kind))
        written.append(path)
    return written


def _draw_regret(axes: Any, results: ResultSet, selection: FigureSelection) -> None:
    shows_worst = selection.show == "worst"
    all_series = select(results, selection)
    policy_styles = styles(results.header.configuration.policies)
    always_banded = leading_policies(results.header)[:_MOST_BANDS]
    legend = []
    for index, series in enumerate(all_series):
        if selection.groups:
            style = canvas.nth_style(index)
        else:
            color, dashes, _ = policy_styles[series.policy]
            style = {"color": color, "dashes": dashes}
        curve = estimate_curve(series.curves)
        if shows_worst:
            curve = curve._replace(low=series.curves.min(axis=0), high=series.curves.max(axis=0))
        with_band = len(all_series) <= _MOST_BANDS or series.policy in always_banded
        line = draw_curve(axes, series.rounds, curve, style, with_band)
        legend.append(LegendEntry(line, series.label))

    heights = [series.curves[:, -1].mean() for series in all_series]
    if all_series and selection.theory:
        bounds = _draw_bounds(axes, results, selection, all_series)
        legend += bounds
        heights += [bound.handle.get_ydata()[-1] for bound in bounds]

    if shows_worst:
        axes.set(xlabel="round", ylabel="worst agent's regret (band: range)")
    else:
        axes.set(xlabel="round", ylabel="mean regret (band: 95% interval)")
    axes.margins(x=0)
    finish_axes(axes, legend, heights)


def _draw_bounds(
    axes: Any, results: ResultSet, selection: FigureSelection, all_series: Sequence[Series]
) -> list[LegendEntry]:
    """Draw c log T for each policy that has a proven upper bound, and for the lower bound."""
    header = results.header
    scenario = selection.scenario
    any_result = results[scenario, all_series[0].policy]
    if gaussian_sd(any_result) is not None:
        warn(f"the plot of {scenario} has no asymptotic bounds: {captions.NO_THEORY}")
        return []
    log_rounds = np.log(np.maximum(any_result.rounds, 1))

    def draw(term: float, color: str, label: str) -> LegendEntry:
        (line,) = axes.plot(any_result.rounds, term * log_rounds, color=color, **_BOUND_STYLE)
        return LegendEntry(line, label)

    legend = []
    if not selection.groups:  # A policy's bound is for the mean over all its agents.
        terms = {record.policy: record.leading_term for record in header.done_in(scenario)}
        policy_styles = styles(header.configuration.policies)
        for series in all_series:
            term = terms[series.policy]
            if term is not None:
                color = policy_styles[series.policy].color
                legend.append(draw(term, color, f"{series.label}: asymptotic bound"))
    lowest_term = theory.lower_bound(any_result.means, header.scenarios[scenario].agents).mean()
    legend.append(draw(lowest_term, "black", "asymptotic lower bound (Bernoulli)"))
    return legend


def _draw_graph(axes: Any, facts: ScenarioFacts, groups: Mapping[str, list[int]]) -> None:
    """Draw a scenario's graph, with each group of agents in a colour of its own."""
    if facts.arcs is None:
        axes.text(0.5, 0.5, "The graph is too large to draw.", ha="center")
        axes.axis("off")
        return
    colors = np.tile(_GREY if groups else _BLUE, (facts.agents, 1))
    legend = []
    for index, (group, members) in enumerate(groups.items()):
        color = canvas.nth_style(index)["color"]
        colors[members] = color
        legend.append(LegendEntry(Line2D([], [], marker="o", linestyle="", color=color), group))
    senders, receivers = np.array(facts.arcs, int)
    labels = tuple(facts.agent_labels) if facts.agent_labels else None
    network = from_arcs(facts.agents, senders, receivers, facts.directed, labels)
    draw_network(axes, network, colors)
    canvas.add_legend(axes, legend)
