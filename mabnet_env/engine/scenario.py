"""A scenario: the settings, checked against each other, with the graph and the arms loaded."""

from collections.abc import Iterable
from typing import Any, cast

from mabnet_env.core.checks import flag
from mabnet_env.core.errors import MabnetError, warn
from mabnet_env.core.limits import MAX_PADDED_BYTES, MAX_TRANSIT_BYTES, require_memory
from mabnet_env.engine import conditions
from mabnet_env.engine.facts import second_eigenvalue
from mabnet_env.engine.faults import Attack, Forge, as_fault
from mabnet_env.engine.protocol_checks import Rehearsal, check_protocol
from mabnet_env.engine.settings import check_settings
from mabnet_env.files.graph_formats.contacts import is_contact_graph
from mabnet_env.problem.arms import as_arms
from mabnet_env.problem.graphs import DEFAULT_GRAPH, as_graph_source
from mabnet_env.problem.schedules import as_schedule, is_same_file, read_if_file
from mabnet_env.protocols import Free, as_protocol

# A protocol's own bounds are for rewards in [0, 1]. These are nearly all that float32 can hold.
_GAUSSIAN_BOUNDS = (-1e38, 1e38)


class Scenario:
    """Everything about a run but its seed. `engine/settings.py` declares the settings.

    A setting that needs loading, or that depends on others, becomes an attribute of its own. The
    plain ones stay in `settings`.

    Attributes:
        settings: The checked values of the plain settings, such as `link_failure`.
        graph: Draws each run's network.
        arms: Draws each run's means, and holds the reward distributions.
        schedule: Which links are up in each round, or None if all are.
        min_latency, max_latency: The least and the most rounds that a link adds.
        start_rounds, stop_rounds: (agents,) when each agent wakes and leaves.
        faulty: The number of faulty agents to draw, or their indices.
        fault: How they misbehave.
        widths: The width of each entry of the protocol's state.
        sends, shows, sends_to, remembers: What the protocol declared when it was checked.
        bounded_entries: Those that it sends and then the others that it shows. `bounds` holds them.
        free_messages: Whether the policy writes the messages, as under the `free` protocol.
        rho2: The graph's second eigenvalue, if the protocol asks for it and all runs share a graph.
    """

    def __init__(self, **given: Any) -> None:
        settings = self.settings = check_settings(given)
        self.max_cycles = settings.pop("max_cycles")
        self.min_latency, self.max_latency = cast(tuple[int, int], settings.pop("latency"))
        self.protocol = as_protocol(settings.pop("protocol"))
        self._load_graph(settings.pop("graph"), settings.pop("schedule"))
        self._load_arms(settings.pop("arms"), settings.pop("shuffle_arms"))
        start_rounds = settings.pop("start_rounds")
        stop_rounds = settings.pop("stop_rounds")
        self.start_rounds = conditions.check_start_rounds(start_rounds, self.n_agents)
        self.stop_rounds = conditions.check_stop_rounds(stop_rounds, self.start_rounds)
        self._load_faults(settings.pop("faulty"), settings.pop("fault"))
        self._measure_protocol()
        self.require_fits(runs=1)
        # It is computed here, so that a graph on which that fails is refused before any run.
        self.rho2 = None
        if "rho2" in self.protocol.knows and not self.graph.is_random:
            self.rho2 = second_eigenvalue(self.graph.example)

    def _load_graph(self, graph: Any, schedule: Any) -> None:
        """A contact list is a schedule, and it is the graph as well unless another is given."""
        are_one_file = is_same_file(graph, schedule)
        schedule = read_if_file(schedule)
        if graph is None or are_one_file:
            graph = schedule if is_contact_graph(schedule) else DEFAULT_GRAPH
        self.graph = as_graph_source(graph)
        self.schedule = as_schedule(schedule, self.graph)
        self.n_agents = self.graph.size

    def _load_arms(self, arms: Any, shuffle_arms: bool | None) -> None:
        if shuffle_arms is None:
            self.shuffle_arms = arms is None
        else:
            self.shuffle_arms = flag("shuffle_arms", shuffle_arms)
        self.arms = as_arms(arms)
        self.n_arms = self.arms.size
        if len(self.arms.distribution_of) not in (1, self.n_agents):
            raise MabnetError(
                f"arms has {len(self.arms.distribution_of)} rows of distributions for "
                f"{self.n_agents} agents; give one row, or one per agent"
            )

    def _load_faults(self, faulty: Any, fault: Any) -> None:
        self.faulty = conditions.check_faulty(faulty, self.n_agents)
        self.fault = as_fault(fault)
        if faulty is None and isinstance(self.fault, Forge | Attack):
            warn("no agent lies, since `fault` needs `faulty`; set that to the number of liars")

    def _measure_protocol(self) -> None:
        """Try the protocol out, and note what it sends and shows."""
        protocol = self.protocol
        if protocol.needs_undirected and self.graph.directed:
            raise MabnetError(
                f"protocol {protocol.name!r} needs an undirected graph, where mixing keeps "
                "the network's totals"
            )
        self.widths = check_protocol(protocol, self.rehearsal)
        # These are copied, since arrays are sized by them even if the protocol changes its mind.
        self.sends = tuple(protocol.sends)
        self.shows = tuple(protocol.shows)
        self.remembers = tuple(protocol.remembers)
        self.sends_to = protocol.sends_to
        self.bounded_entries = tuple(dict.fromkeys(self.sends + self.shows))
        self.message_size = sum(self.widths[name] for name in self.sends)
        self.free_messages = isinstance(protocol, Free)

    def loaded_inputs(self) -> dict[str, Any]:
        """Arguments with which another scenario need not read the same files again."""
        return {
            "graph": self.graph,
            "arms": self.arms,
            "schedule": self.schedule,
            "fault": self.fault,
        }

    def in_order(self, entries: Iterable[str]) -> list[str]:
        """The names of a state's entries, with `bounded_entries` first."""
        return list(dict.fromkeys([*self.bounded_entries, *entries]))

    @property
    def has_liars(self) -> bool:
        """Whether some agents lie, and are not only mistaken."""
        return bool(self.faulty) and isinstance(self.fault, Forge | Attack)

    @property
    def has_deaf_agents(self) -> bool:
        """Whether some agents are forgers that do not listen."""
        return bool(self.faulty) and isinstance(self.fault, Forge) and not self.fault.listens

    @property
    def rehearsal(self) -> Rehearsal:
        """What a protocol is tried out with, before it plays here."""
        return Rehearsal(
            self.n_arms, self.n_agents, self.graph.slots, self.max_cycles, self.arms.sd
        )

    @property
    def bounds(self) -> tuple[float, float]:
        """The limits on every number that the protocol sends or shows."""
        if self.arms.sd and not self.free_messages:
            return _GAUSSIAN_BOUNDS
        return self.protocol.bounds

    @property
    def needs_delivery(self) -> bool:
        """Whether a link that is up may fail to bring a message of the same round."""
        may_not_arrive = self.max_latency or self.settings["message_loss"] or self.sends_to
        return bool(self.sends and (may_not_arrive or self.has_deaf_agents))

    @property
    def bytes_per_run(self) -> int:
        """Roughly what the engine and a batch policy hold at their peak."""
        per_agent = 8 * (12 + 6 * self.n_arms + 4 * sum(self.widths.values()))
        per_arc = 90 if self.needs_delivery else 40
        for name in self.remembers:
            per_arc += 8 * self.widths[name] + 64
        return self.n_agents * per_agent + per_arc * len(self.graph.example.senders)

    @property
    def transit_bytes_per_run(self) -> int:
        """What the messages in transit add to `bytes_per_run`."""
        numbers = self.n_agents * self.message_size + len(self.graph.example.senders)
        return 8 * numbers * self.max_latency if self.sends else 0

    @property
    def has_departures(self) -> bool:
        return bool((self.stop_rounds < self.max_cycles).any())

    @property
    def is_ideal(self) -> bool:
        """Whether the theorems' assumptions hold.

        Rewards must lie in [0, 1], and all agents must stay honest and awake on perfect links.
        """
        are_links_random = self.settings["link_failure"] or self.settings["message_loss"]
        rough = are_links_random or self.max_latency or self.schedule
        return not ((rough and self.sends) or self.faulty or self.has_departures or self.arms.sd)

    def padded_bytes(self, rows: int) -> int:
        """The size of these rows' messages, masks and weights, with equal slots for all."""
        return 4 * rows * self.graph.slots * (self.message_size + 2)

    def require_fits(self, runs: int) -> None:
        """Refuse a batch of this many runs if it would need too much memory."""
        what = f"{runs * self.n_agents:,} agents with {self.n_arms:,} arms"
        require_memory(runs * self.bytes_per_run, what, "use fewer agents or fewer arms")
        if self.max_latency:
            require_memory(
                runs * (self.bytes_per_run + self.transit_bytes_per_run),
                f"with a latency of {self.max_latency:,} rounds, the delay buffer of {what}",
                "use less latency, or fewer agents or links",
                MAX_TRANSIT_BYTES,
            )

    def require_slots_fit(self, slots: int) -> None:
        """Refuse to show this many messages if they would need too much memory.

        They count twice, since a round's observations are built while the last one's are held.
        """
        what = f"showing {slots:,} messages of {self.message_size:,} numbers to their receivers"
        way_out = "use fewer links or arms, or observation='features', or leave `messages` unread"
        if self.settings["pad_neighbors"] and slots > 2 * len(self.graph.example.senders):
            way_out = f"pass pad_neighbors=False, or {way_out}"
        require_memory(2 * 4 * slots * (self.message_size + 2), what, way_out)

    def require_padding_fits(self, rows: int, way_out: str = "pass pad_neighbors=False") -> None:
        """Refuse to pad these rows' observations if that would need too much memory."""
        what = f"padding the observations of {rows:,} agents to {self.graph.slots:,} neighbours"
        require_memory(self.padded_bytes(rows), what, way_out, MAX_PADDED_BYTES)
