"""The snapshots of an episode as an HTML page, and as a GIF."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator
from PIL import Image

from mabnet_env.core.digits import MOST_ZEROS, place_of
from mabnet_env.display import pages
from mabnet_env.drawing import frames
from mabnet_env.drawing.layout import positions
from mabnet_env.drawing.network import text_color_on
from mabnet_env.drawing.reward_axis import reward_axis
from mabnet_env.engine.snapshot import Snapshot, spread

MAKER = "mabnet watch"  # In every page and GIF, so that the command knows what it may replace.
_SCRIPTS = ["replay/shared.js", "replay/graph.js", "replay/arms.js", "replay/timeline.js"]
_MOST_ARMS_IN_KEY = 10
_GIF_FRAMES = 60
_FRAME_MILLISECONDS = 200
_LAST_FRAME_MILLISECONDS = 2000
_LINK_CODES = {"link up": "0", "link down": "1", "message lost": "2"}  # As graph.js knows them.


def as_page(
    snapshots: Sequence[Snapshot], policy: str, description: str, agent: int, index_is_random: bool
) -> str:
    """A page with a slider over the rounds, which works offline.

    Args:
        policy, description: Its heading, and the line under that.
        agent: The agent whose arms are shown at first.
        index_is_random: Whether to say that the index shown is a fresh draw.
    """
    first = snapshots[0]
    network = first.network
    axis = reward_axis(first)
    last_place = place_of(axis.step)
    decimals = max(1 - last_place, 0)  # One more is kept than the page shows.
    colors = frames.arm_colors(first.means)
    data = {
        "opening": _first_with_a_pull(snapshots),
        "agent": agent,
        "agents": list(network.labels or map(str, range(network.size))),
        "points": _as_json(positions(network), 4),
        "arcs": np.column_stack([network.senders, network.receivers]).tolist(),
        "directed": bool(network.directed),
        "honest": first.honest.tolist(),
        "lying": "lying" in first.marks,
        "arms": first.arm_names,
        "means": _as_json(first.means, decimals),
        "best": first.is_best.tolist(),
        "colors": [to_hex(color) for color in colors],
        "textColors": [text_color_on(color) for color in colors],
        "axis": {"low": axis.low, "high": axis.high, "ticks": list(axis.ticks.items())},
        "lastPlace": last_place,
        "mostZeros": MOST_ZEROS,
        "frames": [_frame_data(snapshot, decimals) for snapshot in snapshots],
    }
    return pages.render(
        pages.templates(),
        "replay/replay",
        scripts=_SCRIPTS,
        policy=policy,
        description=description,
        index_is_random=index_is_random,
        reward_sd=first.reward_sd,
        arms_in_key=frames.best_first(first.means)[:_MOST_ARMS_IN_KEY].tolist(),
        marks={name for now in snapshots for name, marked in now.marks.items() if marked.any()},
        round_ticks=_round_ticks([now.round for now in snapshots]),
        data=data,
        maker=MAKER,
    )


def _first_with_a_pull(snapshots: Sequence[Snapshot]) -> int:
    """The snapshot on which a replay opens. Those before it show only agents that are waiting."""
    has_a_pull = [(now.arms >= 0).any() for now in snapshots]
    return int(np.argmax(has_a_pull))


def _round_ticks(rounds: Sequence[int]) -> dict[int, float]:
    """The rounds to label on the timeline, each with its place as a share of the width.

    The most useful come first, since the page hides a label that would overlap an earlier one.

    Args:
        rounds: The round of each of the timeline's columns.
    """
    last = rounds[-1]
    has_every_round = len(rounds) == last + 1
    if has_every_round:
        locator = MaxNLocator(10, integer=True, steps=[1, 2, 5, 10])
        ticks = [int(tick) for tick in locator.tick_values(0, last)]
    else:
        # Later columns are ever more rounds apart, much as on a log axis.
        powers = [10**exponent for exponent in range(1, len(str(last)))]
        ticks = [digit * power for digit in (1, 5, 2) for power in powers]
    labelled = [0, last, *(tick for tick in ticks if 0 < tick < last)]
    column_middles = (np.arange(len(rounds)) + 0.5) / len(rounds)
    return {tick: float(np.interp(tick, rounds, column_middles)) for tick in labelled}


def _frame_data(now: Snapshot, decimals: int) -> dict[str, Any]:
    """What the page needs to draw one round."""
    return {
        "round": now.round,
        "pulled": now.arms.tolist(),
        "links": _link_states(now),
        "left": np.flatnonzero(now.marks.get("has left", ())).tolist(),
        "regret": _as_json(now.regret, decimals),
        "counts": now.counts.astype(int).tolist(),
        "own": _as_json(now.sample_means, decimals),
        "shared": None if now.estimates is None else _as_json(now.estimates, decimals),
        "index": None if now.index is None else _as_json(now.index, decimals),
    }


def _link_states(now: Snapshot) -> str:
    """A digit for each arc, or no text at all if the links never change."""
    states = np.full(len(now.network.senders), "")
    for name, code in _LINK_CODES.items():
        if name in now.marks:
            states[now.marks[name]] = code
    return "".join(states)


def _as_json(values: np.ndarray, decimals: int) -> Any:
    """An array as lists. JSON has no NaN or infinity, so those become None and text.

    Further decimals are cut off. If they were rounded, the page would round a second time, and
    show 0.80646 as 0.807.
    """
    scale = 10.0**decimals
    scaled = np.round(values.astype(np.float64) * scale, 2)  # In floats, 0.57 * 100 is under 57.
    cells = (np.trunc(scaled) / scale).astype(object)
    cells[np.isnan(values)] = None
    cells[values == np.inf] = "Infinity"
    cells[values == -np.inf] = "-Infinity"
    return cells.tolist()


def as_gif(snapshots: Sequence[Snapshot], agent: int) -> bytes:
    """An animation. It shows more early rounds than late ones, since more happens in them."""
    history = []
    for now in snapshots:
        regret = now.regret[now.honest]
        history.append((now.round, regret.mean(), regret.max()))

    # The last frame's layout serves for all, or the panels would jump about.
    figure = frames.new_figure()
    panels = frames.draw_frame(figure, snapshots[-1], history, agent)
    last_frame = frames.pixels(figure)
    places = {name: axes.get_position(original=True) for name, axes in panels.items()}
    figure.set_layout_engine("none")

    pictures = []
    opening = _first_with_a_pull(snapshots)
    for step in spread(len(snapshots) - 1 - opening, _GIF_FRAMES):
        shown = opening + step
        panels = frames.draw_frame(figure, snapshots[shown], history[: shown + 1], agent)
        for name, axes in panels.items():
            axes.set_position(places[name])
        pictures.append(frames.pixels(figure))
    return _encode_gif(pictures, palette_from=[last_frame, *pictures[:4]])


def _encode_gif(pictures: Sequence[np.ndarray], palette_from: Sequence[np.ndarray]) -> bytes:
    # One palette serves for all, so that a frame stores only what changed.
    palette = Image.fromarray(np.vstack(palette_from)).quantize(128, Image.Quantize.MAXCOVERAGE)
    first, *rest = [
        Image.fromarray(picture).quantize(palette=palette, dither=Image.Dither.NONE)
        for picture in pictures
    ]
    stream = io.BytesIO()
    first.save(
        stream,
        "GIF",
        save_all=True,
        append_images=rest,
        duration=[_FRAME_MILLISECONDS] * len(rest) + [_LAST_FRAME_MILLISECONDS],
        loop=0,
        comment=MAKER,
    )
    return stream.getvalue()
