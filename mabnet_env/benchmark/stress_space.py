"""The scenarios that `stress` searches. Graphs are connected, and agents stay awake."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

_GRAPHS = (
    "complete(n={})",
    "gnp(n={}, p=0.5)",
    "cycle(n={})",
    "path(n={})",
    "star(n={})",
    "scale-free(n={}, m=2)",
    "cycle(n={}, directed=True)",
    "gnp(n={}, p=0.6, directed=True)",
)
_LINKS: dict[str, tuple[Any, ...]] = {
    "link_failure": (0.5, 0.9, 0.99),
    "message_loss": (0.3, 0.7, 0.95),
    "latency": (2, 10, 50),
    "schedule": ("gossip",),
}


def _mostly_absent(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """Choices that leave a condition out two times in three, so that a find has few causes."""
    return values + (None,) * (2 * len(values))


# The values that each field of a `Point` may take, all equally likely.
_CHOICES: dict[str, tuple[Any, ...]] = {
    "graph": _GRAPHS,
    "agents": (3, 6, 12, 24),
    "arms": (2, 5, 10),
    "best": (0.05, 0.3, 0.6, 0.9),
    "gap": (0.03, 0.1, 0.25, 0.6),
    "spread": (False, True),
    **{name: _mostly_absent(values) for name, values in _LINKS.items()},
}
# A search over faults has these too. They come last, so that other searches draw as without them.
_FAULT_CHOICES: dict[str, tuple[Any, ...]] = {
    "faulty_share": (0.0, 0.1, 0.3, 0.6),
    "fault": (
        "flip",
        "promote",
        "forge",
        "forge(claim='swap')",
        "forge(weight=1)",
        "forge(listens=False)",
        "forge(claim='swap', weight=1, listens=False)",
    ),
}


class Point(NamedTuple):
    """A point of the search space, which stands for one scenario.

    Attributes:
        graph: A graph's spec, with {} for the number of agents.
        best: The best arm's mean.
        gap: The share of that mean by which the second-best arm trails.
        spread: Whether the other arms fall away evenly from the second best, or all tie with it.
        link_failure, message_loss, latency, schedule: That setting, or None to leave it out.
        faulty_share: The share of the agents that are faulty. It is rounded up to whole agents.
        fault: How they misbehave.
    """

    graph: str
    agents: int
    arms: int
    best: float
    gap: float
    spread: bool
    link_failure: float | None
    message_loss: float | None
    latency: int | None
    schedule: str | None
    faulty_share: float = 0.0
    fault: str = "flip"

    @property
    def conditions(self) -> list[dict[str, Any]]:
        """The settings of each way in which its links or its agents fall short of perfect."""
        values = self._asdict()
        found = [{name: values[name]} for name in _LINKS if values[name] is not None]
        if self.faulty_share:
            faulty = math.ceil(self.faulty_share * self.agents)
            found.append({"faulty": faulty, "fault": self.fault})
        return found

    @property
    def settings(self) -> dict[str, Any]:
        """Its settings, as a scenario of an experiment file has them."""
        n_others = self.arms - 1
        second_best = self.best * (1 - self.gap)
        falls = np.arange(n_others) / n_others if self.spread else np.zeros(n_others)
        others = np.round(second_best * (1 - falls), 4).tolist()
        settings = {"graph": self.graph.format(self.agents), "arms": [self.best, *others]}
        for condition in self.conditions:
            settings |= condition
        return settings


class Space:
    """The points that a search may try.

    Args:
        faults: Whether some agents may be faulty.
    """

    def __init__(self, faults: bool = False) -> None:
        self._choices = _CHOICES | _FAULT_CHOICES if faults else _CHOICES

    def draw(self, rng: np.random.Generator) -> Point:
        """A point with every choice drawn at random."""
        return Point(**self._draw(self._choices, rng))

    def near(self, point: Point, rng: np.random.Generator) -> Point:
        """The point with two of its choices drawn anew."""
        names = rng.choice(list(self._choices), 2)
        return point._replace(**self._draw(names, rng))

    def _draw(self, names: Iterable[str], rng: np.random.Generator) -> dict[str, Any]:
        drawn = {}
        for name in names:
            choices = self._choices[name]
            drawn[name] = choices[rng.integers(len(choices))]
        return drawn
