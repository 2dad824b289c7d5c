"""The environment's arguments, checked once and shared by every adapter."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mabnet_env.core.checks import flag, real, whole
from mabnet_env.core.errors import MabnetError, show
from mabnet_env.core.limits import MAX_PADDED_BYTES, MAX_ROUNDS, require_memory
from mabnet_env.core.specs import check_arguments
from mabnet_env.engine.protocol_checks import measure_protocol
from mabnet_env.problem.arms import as_arms
from mabnet_env.problem.graphs import DEFAULT_GRAPH, as_graph_source
from mabnet_env.protocols import Free, as_protocol


class Scenario:
    """Everything about an episode but its seed. `mabnet_v0` documents the arguments."""

    def __init__(
        self,
        *,
        graph: Any = DEFAULT_GRAPH,
        arms: Any = None,
        max_cycles: int = 10_000,
        protocol: Any = "consensus",
        initial_pulls: bool = True,
        shuffle_arms: bool | None = None,
        start_rounds: Sequence[int] | np.ndarray | None = None,
        link_failure: float = 0.0,
        pad_neighbors: bool = True,
    ) -> None:
        self.max_cycles = check_max_cycles(max_cycles)
        self.initial_pulls = flag("initial_pulls", initial_pulls)
        self.shuffle_arms = (
            arms is None if shuffle_arms is None else flag("shuffle_arms", shuffle_arms)
        )
        self.link_failure = real("link_failure", link_failure, 0, 1)
        self.pad_neighbors = flag("pad_neighbors", pad_neighbors)
        self.protocol = as_protocol(protocol)
        self.graph = as_graph_source(graph)
        self.arms = as_arms(arms)
        self.n_agents, self.n_arms = self.graph.size, self.arms.size
        self.start_rounds = _check_start_rounds(start_rounds, self.n_agents)
        if len(self.arms.table_of) not in (1, self.n_agents):
            raise MabnetError(
                f"arms has {len(self.arms.table_of)} rows of distributions for {self.n_agents} "
                "agents; give one row, or one per agent"
            )
        if self.protocol.needs_undirected and self.graph.directed:
            raise MabnetError(
                f"protocol {self.protocol.name!r} needs an undirected graph, where mixing keeps "
                "the network's totals"
            )
        self.widths = measure_protocol(self.protocol, self.n_arms)
        # Kept here, since the sizes below must hold even if the protocol changes its mind.
        self.sends, self.shows = tuple(self.protocol.sends), tuple(self.protocol.shows)
        self.message_size = sum(self.widths[name] for name in self.sends)
        self.free_messages = isinstance(self.protocol, Free)
        self.require_fits(runs=1)

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> "Scenario":
        check_arguments("environment", cls, arguments)
        return cls(**arguments)

    @property
    def bytes_per_run(self) -> int:
        """Roughly what the engine and a batch policy hold at their peak."""
        per_agent = 8 * (12 + 6 * self.n_arms + 4 * sum(self.widths.values()))
        return self.n_agents * per_agent + 40 * len(self.graph.example.senders)

    def padded_bytes(self, rows: int) -> int:
        return 4 * rows * self.graph.slots * (self.message_size + 2)

    def require_fits(self, runs: int) -> None:
        what = f"{runs * self.n_agents:,} agents with {self.n_arms:,} arms"
        require_memory(runs * self.bytes_per_run, what, "use fewer agents or fewer arms")

    def require_padding_fits(self, rows: int, way_out: str = "pass pad_neighbors=False") -> None:
        what = f"padding the observations of {rows:,} agents to {self.graph.slots:,} neighbours"
        require_memory(self.padded_bytes(rows), what, way_out, MAX_PADDED_BYTES)


def check_max_cycles(max_cycles: object) -> int:
    return whole("max_cycles", max_cycles, 1, MAX_ROUNDS)


def _check_start_rounds(start_rounds: Any, n_agents: int) -> np.ndarray:
    if start_rounds is None:
        return np.zeros(n_agents, np.int64)
    listed = start_rounds.tolist() if isinstance(start_rounds, np.ndarray) else start_rounds
    if not isinstance(listed, list | tuple | range) or len(listed) != n_agents:
        raise MabnetError(
            f"start_rounds must list one round for each of the {n_agents} agents, "
            f"not {show(start_rounds)}"
        )
    return np.array([whole(f"start_rounds[{i}]", start) for i, start in enumerate(listed)])
