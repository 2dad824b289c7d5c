"""The environment's arguments, checked once and shared by every adapter."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mabnet_env.core.checks import flag, real, whole
from mabnet_env.core.errors import MabnetError
from mabnet_env.core.limits import MAX_PADDED_BYTES, MAX_ROUNDS, MAX_TRANSIT_BYTES, require_memory
from mabnet_env.core.specs import check_arguments
from mabnet_env.engine import conditions
from mabnet_env.engine.facts import second_eigenvalue
from mabnet_env.engine.protocol_checks import check_protocol
from mabnet_env.files.graph_formats.contacts import is_contact_graph
from mabnet_env.problem.arms import as_arms
from mabnet_env.problem.graphs import DEFAULT_GRAPH, as_graph_source
from mabnet_env.problem.schedules import as_schedule, is_same_file, read_if_file
from mabnet_env.protocols import Free, as_protocol


class Scenario:
    """Everything about an episode but its seed. `mabnet_v0` documents the arguments."""

    def __init__(
        self,
        *,
        graph: Any = None,
        arms: Any = None,
        max_cycles: int = 10_000,
        protocol: Any = "consensus",
        initial_pulls: bool = True,
        shuffle_arms: bool | None = None,
        start_rounds: Sequence[int] | np.ndarray | None = None,
        link_failure: float = 0.0,
        pad_neighbors: bool = True,
        latency: int | tuple[int, int] = 0,
        message_loss: float = 0.0,
        schedule: Any = None,
        stop_rounds: Sequence[int | float | None] | np.ndarray | None = None,
        faulty: int | Sequence[int] | None = None,
        fault: str = "flip",
        unlucky_start: float = 0.0,
    ) -> None:
        self.max_cycles = check_max_cycles(max_cycles)
        self.initial_pulls = flag("initial_pulls", initial_pulls)
        self.unlucky_start = conditions.check_unlucky_start(unlucky_start, self.initial_pulls)
        self.shuffle_arms = (
            arms is None if shuffle_arms is None else flag("shuffle_arms", shuffle_arms)
        )
        self.link_failure = real("link_failure", link_failure, 0, 1)
        self.message_loss = real("message_loss", message_loss, 0, 1)
        self.latency = conditions.check_latency(latency)
        self.pad_neighbors = flag("pad_neighbors", pad_neighbors)
        self.protocol = as_protocol(protocol)
        is_both = is_same_file(graph, schedule)
        schedule = read_if_file(schedule)
        if graph is None or is_both:
            graph = schedule if is_contact_graph(schedule) else DEFAULT_GRAPH
        self.graph = as_graph_source(graph)
        self.schedule = as_schedule(schedule, self.graph)
        self.arms = as_arms(arms)
        self.n_agents, self.n_arms = self.graph.size, self.arms.size
        self.start_rounds = conditions.check_start_rounds(start_rounds, self.n_agents)
        self.stop_rounds = conditions.check_stop_rounds(stop_rounds, self.start_rounds)
        self.faulty = conditions.check_faulty(faulty, self.n_agents)
        self.fault = conditions.check_fault(fault)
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
        self.widths = check_protocol(self.protocol, self.n_arms, self.n_agents, self.graph.slots)
        # Kept here, since the sizes below must hold even if the protocol changes its mind.
        self.sends, self.shows = tuple(self.protocol.sends), tuple(self.protocol.shows)
        self.sends_to, self.remembers = self.protocol.sends_to, tuple(self.protocol.remembers)
        self.message_size = sum(self.widths[name] for name in self.sends)
        self.free_messages = isinstance(self.protocol, Free)
        self.needs_delivery = bool(
            self.sends and (self.latency[1] or self.message_loss or self.sends_to)
        )
        self.require_fits(runs=1)
        # It is computed here, so that a graph on which that fails is refused before any run.
        self.rho2 = None
        if "rho2" in self.protocol.knows and not self.graph.is_random:
            self.rho2 = second_eigenvalue(self.graph.example)

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> "Scenario":
        check_arguments("environment", cls, arguments)
        return cls(**arguments)

    def loaded_inputs(self) -> dict[str, Any]:
        """Arguments with which another scenario need not read the same files again."""
        return {"graph": self.graph, "arms": self.arms, "schedule": self.schedule}

    @property
    def bytes_per_run(self) -> int:
        """Roughly what the engine and a batch policy hold at their peak."""
        per_agent = 8 * (12 + 6 * self.n_arms + 4 * sum(self.widths.values()))
        per_arc = (
            40 + 50 * self.needs_delivery + sum(8 * self.widths[k] + 64 for k in self.remembers)
        )
        return self.n_agents * per_agent + per_arc * len(self.graph.example.senders)

    @property
    def transit_bytes_per_run(self) -> int:
        """What latency adds to that."""
        numbers = self.n_agents * self.message_size + len(self.graph.example.senders)
        return 8 * numbers * self.latency[1] if self.sends else 0

    @property
    def has_departures(self) -> bool:
        return bool((self.stop_rounds < self.max_cycles).any())

    @property
    def is_ideal(self) -> bool:
        """Whether the theorems' assumptions hold: all stay honest and awake on perfect links."""
        rough = self.link_failure or self.message_loss or self.latency[1] or self.schedule
        return not ((rough and self.sends) or self.faulty or self.has_departures)

    def padded_bytes(self, rows: int) -> int:
        return 4 * rows * self.graph.slots * (self.message_size + 2)

    def require_fits(self, runs: int) -> None:
        what = f"{runs * self.n_agents:,} agents with {self.n_arms:,} arms"
        require_memory(runs * self.bytes_per_run, what, "use fewer agents or fewer arms")
        require_memory(
            runs * (self.bytes_per_run + self.transit_bytes_per_run) * bool(self.latency[1]),
            f"with a latency of {self.latency[1]:,} rounds, the delay buffer of {what}",
            "use less latency, or fewer agents or links",
            MAX_TRANSIT_BYTES,
        )

    def require_slots_fit(self, slots: int) -> None:
        """A round's observations are built while the last one's are still held."""
        what = f"showing {slots:,} messages of {self.message_size:,} numbers to their receivers"
        way_out = "use fewer links or arms, or observation='features', or leave `messages` unread"
        if self.pad_neighbors and slots > 2 * len(self.graph.example.senders):
            way_out = f"pass pad_neighbors=False, or {way_out}"
        require_memory(2 * 4 * slots * (self.message_size + 2), what, way_out)

    def require_padding_fits(self, rows: int, way_out: str = "pass pad_neighbors=False") -> None:
        what = f"padding the observations of {rows:,} agents to {self.graph.slots:,} neighbours"
        require_memory(self.padded_bytes(rows), what, way_out, MAX_PADDED_BYTES)


def check_max_cycles(max_cycles: object) -> int:
    return whole("max_cycles", max_cycles, 1, MAX_ROUNDS)
