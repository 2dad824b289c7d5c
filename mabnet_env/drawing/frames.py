"""Draws a frame: the graph coloured by each agent's last arm, one agent's arms, and the regret."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mabnet_env.core.digits import down_to, reward_step
from mabnet_env.drawing.network import AGENT_STYLES, LINK_STYLES, draw_network
from mabnet_env.drawing.reward_axis import reward_axis
from mabnet_env.engine.snapshot import Snapshot

_MOST_LABELLED_ARMS = 8
_MOST_ARMS_IN_LEGEND = 6
_NO_PULL_COLOR = to_rgba("white")
_PULLED_ARM_SHADE = "#e9ecf2"
_BAR_OPACITY = 0.45  # Black dots must show on the darkest bar.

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


def best_first(means: np.ndarray) -> np.ndarray:
    """The arms in order of their true means, from the best to the worst."""
    return np.argsort(-means, stable=True)


def arm_colors(means: np.ndarray) -> np.ndarray:
    """(arms, 4) each arm's red, green, blue and opacity.

    The better an arm, the darker it is, so the colours can be read without seeing their hues.
    The best arms are dark blue. After a gap in lightness, the others run from magenta to yellow.
    """
    n_best = np.count_nonzero(means == means.max())
    n_others = len(means) - n_best
    blues = colormaps["Blues"](np.linspace(1.0, 0.86, n_best))
    # A lone other arm gets the lightest colour, so this scale is walked from that end.
    others = colormaps["plasma"](np.linspace(0.9, 0.5, n_others))[::-1]
    colors = np.empty((len(means), 4))
    colors[best_first(means)] = np.vstack([blues, others])
    return colors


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
    colors = arm_colors(now.means)
    did_not_pull = now.arms < 0
    agent_colors = np.where(did_not_pull[:, None], _NO_PULL_COLOR, colors[now.arms])
    marks = dict(now.marks)
    if agent is not None:
        marks["watched"] = np.arange(now.network.size) == agent
    draw_network(axes, now.network, agent_colors, marks)
    _add_legend_of_arms(axes, now, colors)
    if now.marks:
        _add_legend_of_marks(axes, now)
    axes.set_title(f"Arm chosen in round {now.round:,}", pad=14)


def _add_legend_of_arms(axes: Any, now: Snapshot, colors: np.ndarray) -> None:
    patches = []
    for arm in best_first(now.means)[:_MOST_ARMS_IN_LEGEND]:
        label = f"arm {now.arm_names[arm][:12]}: {_mean_as_text(now, arm)}"
        if now.is_best[arm]:
            label += " ★"
        patches.append(Patch(color=colors[arm], label=label))
    title = "true means; darker is better, and ★ is best"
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
    axis = reward_axis(now)
    _draw_bars(axes, now, agent, bottom=axis.low)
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
    name = now.network.labels[agent][:16] if now.network.labels else agent
    title = f"Arms after round {now.round:,}" if is_alone else f"What agent {name} knows"
    axes.set_title(title, pad=20, parse_math=False)
    axes.set(xlim=(-0.6, len(arms) - 0.4), ylim=(axis.low, top))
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


def _draw_bars(axes: Any, now: Snapshot, agent: int, bottom: float) -> None:
    """Draw the true means, with a star on the best, and shade the arm that the agent pulled."""
    arms = np.arange(len(now.means))
    colors = arm_colors(now.means)
    fills = [to_rgba(color, _BAR_OPACITY) for color in colors]
    axes.bar(arms, now.means - bottom, bottom=bottom, color=fills, edgecolor=colors)
    for arm in arms[now.is_best]:
        axes.annotate("★", (arm, bottom), xytext=(0, 5), textcoords="offset points", ha="center")
    pulled = now.arms[agent]
    if pulled >= 0:
        axes.axvspan(pulled - 0.5, pulled + 0.5, color=_PULLED_ARM_SHADE, zorder=0)


def _label_arms(axes: Any, now: Snapshot, agent: int) -> None:
    """Give each arm its name and the agent's count of pulls, if there is room."""
    n_arms = len(now.means)
    if n_arms > _MOST_LABELLED_ARMS:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlabel("arm")
        return
    longest_name = 50 // n_arms
    labels = [
        f"{name[:longest_name]}\n{count:,.0f}"
        for name, count in zip(now.arm_names, now.counts[agent], strict=True)
    ]
    axes.set_xticks(np.arange(n_arms), labels, fontsize=8, parse_math=False)
    axes.set_xlabel("arm, and its pulls")


def _draw_regret(axes: Any, history: RegretHistory, is_alone: bool, sd: float | None) -> None:
    rounds, mean, worst = np.array(history).T
    if not is_alone:
        axes.plot(rounds, worst, color="0.5", linestyle="--", label="worst agent")
    axes.plot(rounds, mean, color="black", label="mean over agents")
    axes.set(title="Regret so far", xlabel="round")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    least_top = 0.1 if sd is None else sd / 5
    axes.set(xlim=(0, max(rounds[-1], 1)), ylim=(0, max(1.1 * worst[-1], least_top)))
    axes.spines[["top", "right"]].set_visible(False)
    if not is_alone:
        axes.legend(loc="lower right", frameon=False, fontsize=8)
