"""`Replay`: one recorded episode, and the front through which users save or show it.

The drawing is imported where it is used, since matplotlib is slow to import.
"""

import html
import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mabnet_env.core.archive import atomic
from mabnet_env.core.errors import MabnetError
from mabnet_env.engine.snapshot import Snapshot


@dataclass(frozen=True, eq=False)
class Replay:
    """One episode, as `watch` recorded it. As a notebook cell's last value, it shows its page.

    Args:
        policy: The policy's name, which is the page's heading.
        setting: The line under the heading: the settings that were given, the seed and the run.
        agent: The agent whose arms are shown at first.
        index_is_random: Whether the index that is shown is a fresh draw, not the one that decided.
        snapshots: The state after each round that was kept, from round 0 to the last.

    Example:
        >>> from mabnet_env import watch
        >>> replay = watch("ucb1", graph="cycle(n=4)", max_cycles=10)
        >>> replay.save("replay.html").name
        'replay.html'
    """

    policy: str
    setting: str
    agent: int
    index_is_random: bool
    snapshots: list[Snapshot] = field(repr=False)

    @property
    def final_regret(self) -> np.ndarray:
        """Each agent's regret after the last round."""
        return self.snapshots[-1].regret.copy()

    def save(self, file: str | os.PathLike[str]) -> Path:
        """Write the episode as a page with a slider, which works offline, or as a GIF.

        Args:
            file: Where to write it. The name ends in .html or .gif.

        Returns:
            The file's path.
        """
        from mabnet_env.display import replays

        path = Path(file).expanduser()
        check_replay_file(path)
        if path.suffix.lower() == ".gif":
            content = replays.as_gif(self.snapshots, self.agent)
        else:
            content = self._page().encode("utf-8", "replace")
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic(path) as stream:
            stream.write(content)
        return path

    def _repr_html_(self) -> str:
        return (
            '<iframe title="replay" sandbox="allow-scripts" style="width: 100%; height: 880px; '
            f'border: 0" srcdoc="{html.escape(self._page())}"></iframe>'
        )

    def _page(self) -> str:
        from mabnet_env.display import replays

        return replays.as_page(
            self.snapshots,
            policy=self.policy,
            description=self.setting,
            agent=self.agent,
            index_is_random=self.index_is_random,
        )


def check_replay_file(path: Path) -> None:
    """Refuse a path that names neither a page nor a GIF."""
    if path.suffix.lower() not in (".html", ".htm", ".gif") or path.is_dir():
        raise MabnetError(
            f"cannot write a replay to {path}; name a file that ends in .html or .gif"
        )
