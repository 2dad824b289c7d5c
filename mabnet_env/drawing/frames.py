"""Draws a frame: the graph coloured by each agent's last arm, one agent's arms, and the regret."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mabnet_env.core.digits import down_to, reward_step
from mabnet_env.drawing.network import AGENT_STYLES, LINK_STYLES, draw_network
from mabnet_env.drawing.reward_axis import reward_axis
from mabnet_env.engine.snapshot import Snapshot

_MOST_LABELLED_ARMS = 8
_MOST_ARMS_IN_LEGEND = 6
_GREY = 0.75  # For an agent that did not pull.

# For each round so far: its number, and the mean and the largest regret of the honest agents.
RegretHistory = Sequence[tuple[int, float, float]]


def new_figure(window: bool = False) -> Any:
    """A figure of a frame's size, in a window of its own or only in memory."""
    options: dict[str, Any] = {"figsize": (9.6, 4.48), "dpi": 100, "layout": "constrained"}
    if window:
        from matplotlib import pyplot

        figure = pyplot.figure(**options)
        if figure.canvas.required_interactive_framework:
            figure.show()
        return figure
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    return FigureCanvasAgg(Figure(**options)).figure


def pixels(figure: Any) -> np.ndarray:
    """A figure as (height, width, 3) bytes of red, green and blue."""
    figure.canvas.draw()
    return np.asarray(figure.canvas.buffer_rgba())[..., :3].copy()


def arm_colors(n_arms: int) -> np.ndarray:
    """(arms, 4) each arm's red, green, blue and opacity."""
    if n_arms <= 10:
        return np.asarray(colormaps["tab10"](np.arange(n_arms)))
    return np.asarray(colormaps["turbo"](np.linspace(0, 1, n_arms)))


def draw_frame(
    figure: Any, now: Snapshot, history: RegretHistory, agent: int | None
) -> dict[str, Any]:
    """Clear a figure, draw a frame on it, and return its axes by name.

    Args:
        agent: The agent whose arms are shown, if any. A lone agent's are always shown.
    """
    is_alone = now.network.size == 1
    if is_alone:
        layout = [["arms", "regret"]]
    elif agent is None:
        layout = [["graph", "regret"], ["graph", "regret"]]
    else:
        layout = [["graph", "arms"], ["graph", "regret"]]
    figure.clear()
    axes: dict[str, Any] = figure.subplot_mosaic(layout, width_ratios=[1.15, 1])
    if "graph" in axes:
        _draw_graph(axes["graph"], now, agent)
    if "arms" in axes:
        _draw_arms(axes["arms"], now, agent or 0)
    _draw_regret(axes["regret"], history, is_alone, now.reward_sd)
    return axes


def _draw_graph(axes: Any, now: Snapshot, agent: int | None) -> None:
    colors = arm_colors(len(now.means))
    did_not_pull = now.arms < 0
    agent_colors = np.where(did_not_pull[:, None], _GREY, colors[now.arms])
    marks = dict(now.marks)
    if agent is not None:
        marks["watched"] = np.arange(now.network.size) == agent
    draw_network(axes, now.network, agent_colors, marks)
    _add_legend_of_arms(axes, now, colors)
    if now.marks:
        _add_legend_of_marks(axes, now)
    axes.set_title(f"Arm chosen in round {now.round:,}")


def _add_legend_of_arms(axes: Any, now: Snapshot, colors: np.ndarray) -> None:
    best_arms = np.argsort(-now.means, stable=True)[:_MOST_ARMS_IN_LEGEND]
    patches = [
        Patch(color=colors[arm], label=f"arm {now.arm_names[arm][:12]}: {_mean_as_text(now, arm)}")
        for arm in best_arms
    ]
    title = "true means, best first"
    if now.reward_sd is not None:
        title += f" (sd {now.reward_sd:,g})"
    legend = axes.legend(
        handles=patches,
        title=title,
        loc="upper center",
        ncols=3,
        bbox_to_anchor=(0.5, 0),
        frameon=False,
        fontsize=8,
        title_fontsize=8,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def _mean_as_text(now: Snapshot, arm: int) -> str:
    if now.reward_sd is None:
        return f"{now.means[arm]:.3g}"
    return down_to(now.means[arm], reward_step(now.means, now.reward_sd))


def _add_legend_of_marks(axes: Any, now: Snapshot) -> None:
    keys = []
    for name in now.marks:
        if name in LINK_STYLES:
            keys.append(Line2D([], [], label=name, **LINK_STYLES[name]))
        else:
            keys.append(axes.scatter([], [], label=name, **AGENT_STYLES[name]))
    axes.figure.legend(handles=keys, loc="outside lower left", ncols=5, frameon=False, fontsize=8)


def _draw_arms(axes: Any, now: Snapshot, agent: int) -> None:
    """Draw the true means as bars, and what the agent makes of each arm as dots."""
    arms = np.arange(len(now.means))
    colors = arm_colors(len(arms))
    opacity = np.where(arms == now.arms[agent], 0.9, 0.35)
    colors[:, 3] = opacity
    axis = reward_axis(now)
    axes.bar(arms, now.means - axis.low, bottom=axis.low, color=colors)
    top = axis.high
    if now.reward_sd is not None:
        axes.set_yticks(list(axis.ticks), list(axis.ticks.values()))
    elif now.index is None:
        top = 1.05  # A bar of 1 should be seen to end.

    keys = [Patch(color="0.7", label="true mean")]

    def add_dots(label: str, values: np.ndarray | None, shift: float, **style: str) -> None:
        if values is None:
            return
        (dots,) = axes.plot(
            arms + shift,
            values[agent].clip(axis.low, top),
            label=label,
            color="black",
            linestyle="",
            markersize=5 if len(arms) <= 25 else 2,
            clip_on=False,
            in_layout=False,
            **style,
        )
        keys.append(dots)

    add_dots("own mean", now.sample_means, -0.18, marker="o", markerfacecolor="white")
    add_dots("with neighbours", now.estimates, 0.0, marker="o")
    add_dots("index", now.index, 0.18, marker="^")

    _label_arms(axes, now, agent)
    is_alone = now.network.size == 1
    title = f"Arms after round {now.round:,}" if is_alone else f"What agent {agent} knows"
    axes.set_title(title, pad=20)
    axes.set(xlabel="arm", ylim=(axis.low, top))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(
        handles=keys,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=4,
        frameon=False,
        fontsize=8,
        borderaxespad=0.2,
        columnspacing=1,
        handletextpad=0.4,
    )


def _label_arms(axes: Any, now: Snapshot, agent: int) -> None:
    """Give each arm its name and the agent's count of pulls, if there is room."""
    n_arms = len(now.means)
    if n_arms > _MOST_LABELLED_ARMS:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        return
    longest_name = 50 // n_arms
    labels = [
        f"{name[:longest_name]}\nn = {count:,.0f}"
        for name, count in zip(now.arm_names, now.counts[agent], strict=True)
    ]
    axes.set_xticks(np.arange(n_arms), labels, fontsize=8, parse_math=False)


def _draw_regret(axes: Any, history: RegretHistory, is_alone: bool, sd: float | None) -> None:
    rounds, mean, worst = np.array(history).T
    if not is_alone:
        axes.plot(rounds, worst, color="0.5", linestyle="--", label="worst agent")
    axes.plot(rounds, mean, color="black", label="mean over agents")
    axes.set(title="Regret so far", xlabel="round")
    least_top = 0.1 if sd is None else sd / 5
    axes.set(xlim=(0, max(rounds[-1], 1)), ylim=(0, max(1.1 * worst[-1], least_top)))
    axes.spines[["top", "right"]].set_visible(False)
    if not is_alone:
        axes.legend(loc="lower right", frameon=False, fontsize=8)
