"""Draws the pictures of docs/links.md, and prints the figures in them."""

import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from mabnet_env import Result, evaluate
from mabnet_env.drawing.canvas import add_grid, use_plain_ticks

IMAGES = Path(__file__).parents[1] / "docs" / "images"
SETTING = {"graph": "complete(n=10)", "arms": "bernoulli", "max_cycles": 5000, "runs": 200}
POLICIES = [
    "dec-ucb1",
    "dec-klucb",
    "census-thompson",
    "push-thompson",
    "dducb",
    "dpe2",
    "gosine",
    "relay-ucb",
    "resilient-ucb",
]
COLORS = dict(zip(POLICIES, colormaps["tab10"]([0, 9, 1, 3, 2, 4, 5, 6, 8]), strict=True))
MARKERS = dict(zip(POLICIES, "osD^vPX<>", strict=True))
ALONE = {"ucb1": "--", "thompson": ":"}
TRIGGERS = (0.01, 0.1, 0.3, 1)


@cache
def play(policy: str, **links: Any) -> Result:
    result = evaluate(policy, workers=os.cpu_count(), **SETTING, **links)
    tail = f"worst run {result.tail(1):.0f}, numbers sent {result.numbers_sent.mean():,.0f}"
    print(f"{policy:<30}{links!s:<40}{result.mean_regret:>16}   {tail}", flush=True)
    return result


def draw(axes: Any, policy: str, xs: Any, results: list[Result], **style: Any) -> None:
    """One policy's mean regrets, with their intervals."""
    mean, _, high = np.array([result.mean_regret for result in results]).T
    style = {"color": COLORS[policy], "marker": MARKERS[policy], "label": policy} | style
    axes.errorbar(xs, mean, high - mean, markersize=4.5, elinewidth=0.7, linewidth=1.3, **style)


def sweep(axes: Any, argument: str, values: list[float], **fixed: str) -> None:
    """A line for each policy, over the values of one setting."""
    for policy in POLICIES:
        # Every sweep begins at 0, which is the same scenario, so it is played once.
        results = [play(policy, **{argument: x}, **fixed) if x else play(policy) for x in values]
        draw(axes, policy, range(len(values)), results)
    axes.set_xticks(range(len(values)), map(str, values))


def canvas(*titles: str, xlabel: str) -> tuple[Figure, Any]:
    """A figure with a panel for each title, which shows the regrets of going alone."""
    figure = Figure(figsize=(4.4 + 3.2 * len(titles), 4.2), layout="constrained")
    panels = figure.subplots(1, len(titles), sharey=True, squeeze=False)[0]
    for axes, title in zip(panels, titles, strict=True):
        axes.set(title=title, xlabel=xlabel, yscale="log")
        for policy, line in ALONE.items():
            level = play(policy).mean_regret.mean
            axes.axhline(level, color="0.3", linestyle=line, linewidth=1, label=f"{policy}, alone")
        use_plain_ticks(axes.yaxis)
        add_grid(axes)
    panels[0].set_ylabel("mean regret (bars: 95% interval)")
    return figure, panels


def save(figure: Figure, name: str) -> None:
    entries = figure.axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside right center", frameon=False, fontsize=9)
    figure.savefig(IMAGES / f"links-{name}.png", dpi=110)


def draw_latency() -> None:
    figure, (axes,) = canvas("Regret against latency", xlabel="latency (rounds)")
    sweep(axes, "latency", [0, 1, 2, 5, 10, 20, 50])
    save(figure, "latency")


def draw_loss() -> None:
    figure, (axes,) = canvas("Regret against loss", xlabel="chance that a message is lost")
    sweep(axes, "message_loss", [0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
    save(figure, "loss")


def draw_faults() -> None:
    faults = ("flip", "promote")
    figure, panels = canvas(*(f'fault="{each}"' for each in faults), xlabel="faulty agents, of 10")
    for axes, fault in zip(panels, faults, strict=True):
        sweep(axes, "faulty", [0, 1, 2, 3], fault=fault)
    save(figure, "faults")


def draw_numbers_sent() -> None:
    figure, (axes,) = canvas("Regret against numbers sent", xlabel="numbers sent in a run")
    for policy in POLICIES:
        draw(axes, policy, [play(policy).numbers_sent.mean()], [play(policy)], linestyle="")
    results = [play(f"push-thompson(trigger={trigger})") for trigger in TRIGGERS]
    sent = [result.numbers_sent.mean() for result in results]
    label = "push-thompson with\nthe trigger shown"
    draw(axes, "push-thompson", sent, results, label=label, markerfacecolor="white")
    for trigger, x, result in zip(TRIGGERS, sent, results, strict=True):
        place = x, result.mean_regret.high
        axes.annotate(trigger, place, (0, 4), textcoords="offset points", ha="center", fontsize=8)
    axes.set_xscale("log")
    save(figure, "numbers")


if __name__ == "__main__":
    draw_latency()
    draw_loss()
    draw_faults()
    draw_numbers_sent()
