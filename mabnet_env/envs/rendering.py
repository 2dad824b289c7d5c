"""An environment's `render`: a frame in a window or an array, or a table."""

from typing import Any

import numpy as np

from mabnet_env.core.digits import down_to, reward_step
from mabnet_env.core.errors import show
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.snapshot import Snapshot, regret_so_far

RENDER_MODES = ("human", "rgb_array", "ansi")
_MOST_POINTS = 2000
_MOST_LINES = 40


class Renderer:
    """Draws one run of an engine. matplotlib is imported when the first frame is drawn."""

    def __init__(self, mode: str, run: int, agent: int | None) -> None:
        self._mode = mode
        self._run = run
        self._agent = agent
        self._history: list[tuple[int, float, float]] = []
        self._figure: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_figure": None}

    def record(self, engine: Engine) -> None:
        """Add the round just played to the curve of regret."""
        if engine.round == 0:
            self._history = []
        if len(self._history) >= _MOST_POINTS:  # Keep the points evenly spread as rounds go by.
            rounds = [t for t, _mean, _worst in self._history]
            kept = np.searchsorted(rounds, np.linspace(0, rounds[-1], _MOST_POINTS // 2))
            self._history = [self._history[index] for index in np.unique(kept)]
        self._history.append(regret_so_far(engine, self._run))

    def render(self, engine: Engine) -> np.ndarray | str | None:
        now = Snapshot.of(engine, self._run)
        if self._mode == "ansi":
            return _as_text(now)
        from mabnet_env.drawing import frames

        if self._figure is None:
            self._figure = frames.new_figure(window=self._mode == "human")
        frames.draw_frame(self._figure, now, self._history, self._agent)
        if self._mode == "rgb_array":
            return frames.pixels(self._figure)
        self._figure.canvas.draw()
        self._figure.canvas.flush_events()
        return None

    def close(self) -> None:
        if self._figure is not None and self._mode == "human":
            from matplotlib import pyplot

            pyplot.close(self._figure)
        self._figure = None


def _as_text(now: Snapshot) -> str:
    """A line for the round, and one for each agent."""
    scored = now.regret[now.honest]
    n_agents = now.network.size
    mean = _regret_as_text(now, scored.mean())
    worst = _regret_as_text(now, scored.max())
    lines = [f"round {now.round:,}: mean regret {mean}, worst {worst}"]
    lines += [_line_of(now, agent) for agent in range(min(n_agents, _MOST_LINES))]
    if n_agents > _MOST_LINES:
        lines.append(f"... and {n_agents - _MOST_LINES:,} more agents")
    return "\n".join(lines)


def _regret_as_text(now: Snapshot, regret: float) -> str:
    if now.reward_sd is None:
        return f"{regret:.2f}"
    return down_to(regret, 10 * reward_step(now.means, now.reward_sd))


def _line_of(now: Snapshot, agent: int) -> str:
    has_left = "has left" in now.marks and now.marks["has left"][agent]
    if has_left:
        doing = "has left"
    elif now.arms[agent] >= 0:
        doing = f"arm {now.arms[agent]}"
    elif now.active[agent]:
        doing = "ready"
    else:
        doing = "asleep"

    parts = [f"agent_{agent:<3} {doing:<8} regret {_regret_as_text(now, now.regret[agent])}"]
    if not now.honest[agent]:
        parts.append("lying" if "lying" in now.marks else "faulty")
    arcs = slice(now.network.offsets[agent], now.network.offsets[agent + 1])
    for mark, words in (("link down", "link down:"), ("message lost", "lost from:")):
        if mark in now.marks and not has_left:
            senders = now.network.senders[arcs][now.marks[mark][arcs]].tolist()
            if senders:
                parts.append(f"{words} {show(senders)}")
    return "  ".join(parts)
