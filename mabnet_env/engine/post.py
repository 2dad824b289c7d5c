"""Carries a batch's messages from senders to receivers, and counts them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mabnet_env.core.kernels import helper, kernel
from mabnet_env.core.lanes import with_room
from mabnet_env.engine.delivery import Delivery, deliver, set_up_delivery
from mabnet_env.engine.links import LinkArrays, Links, weigh_links
from mabnet_env.engine.scenario import Scenario
from mabnet_env.engine.scheduling import Scheduler
from mabnet_env.problem.network import Network
from mabnet_env.protocols import Totals
from mabnet_env.protocols.inbox import Inbox
from mabnet_env.protocols.last_heard import (
    LastHeard,
    LastHeardArrays,
    keep_by_sender,
    keep_messages,
)
from mabnet_env.protocols.wiring import Entries, Received, Wiring


class PostArrays(NamedTuple):
    """What `exchange_messages` needs. A part that is None is a step that the scenario skips.

    Attributes:
        senders: (arcs,) each arc's sender.
        scheduler: Says which arcs are up in a round. It is Python, so it cannot be compiled in.
        links: How arcs fail, and how they are weighed.
        do_links_change: Whether they must be weighed anew in every round.
        live: The weights of the arcs that are up.
        live_arcs: (runs,) how many arcs are up and carry messages.
        delivery: What withholds, loses or delays messages.
        arrived: The weights of the arcs that bring a message. Without `delivery` it is `live`.
        last_heard: What keeps each arc's last message.
        growth: Where `last_heard` writes what `Inbox.growth` returns. It may be empty.
        messages_sent: (runs,) the count so far.
    """

    senders: np.ndarray
    scheduler: Scheduler | None
    links: LinkArrays
    do_links_change: bool
    live: Wiring
    live_arcs: np.ndarray
    delivery: Delivery | None
    arrived: Wiring
    last_heard: LastHeardArrays | None
    growth: Entries
    messages_sent: np.ndarray


@helper
def exchange_messages(
    post: PostArrays, t: int, active: np.ndarray, message: Entries, recipients: np.ndarray
) -> Received:
    """Send round t's messages, and return those that arrive in that round.

    A step that may be skipped is a function of its own, since numba can drop the code for a part
    that is None only where that part is an argument.
    """
    if post.do_links_change:
        senders = _schedule(post.scheduler, post.senders, t, active)
        weigh_links(post.links, senders, active, post.live, post.live_arcs)
    first, pools = _deliver(post.delivery, post, t, active, message, recipients)
    _remember(post.last_heard, post.arrived, pools, active)
    return Received(post.arrived, first, pools, post.growth)


@helper
def _schedule(
    scheduler: Scheduler | None, senders: np.ndarray, t: int, active: np.ndarray
) -> np.ndarray:
    if scheduler is None:
        return senders
    return scheduler.senders(t, active)


@helper
def _deliver(
    delivery: Delivery | None,
    post: PostArrays,
    t: int,
    active: np.ndarray,
    message: Entries,
    recipients: np.ndarray,
) -> tuple[int, Entries]:
    """Count the messages, and return `first` and `pools` for `Received`."""
    if delivery is None:
        _count(post.messages_sent, post.live_arcs)
        return 0, message
    first = deliver(
        delivery,
        t,
        active,
        message,
        recipients,
        post.live.weights,
        post.arrived,
        post.messages_sent,
    )
    has_latency = len(delivery.in_transit) > 1
    return first, delivery.ring if has_latency else message


@helper
def _remember(
    last_heard: LastHeardArrays | None, arrived: Wiring, pools: Entries, active: np.ndarray
) -> None:
    if last_heard is not None:
        if last_heard.is_by_sender:
            keep_by_sender(last_heard, arrived, pools, active)
        else:
            keep_messages(last_heard, arrived, pools)


@kernel
def _count(messages_sent: np.ndarray, live_arcs: np.ndarray) -> None:
    for run in range(len(messages_sent)):
        messages_sent[run] += live_arcs[run]


class Post:
    """Owns the arrays that `exchange_messages` works on.

    Args:
        honest: (runs, agents) False for a faulty agent.

    Attributes:
        links: The arcs of all runs.
        live: The weights of the arcs that were up in the round just played.
        scheduler: None if there is no schedule.
        delivery: None if every arc that is up brings a message in the same round.
        messages_sent: (runs,) one for each arc that a message set out on, lost or not.
    """

    def __init__(
        self,
        scenario: Scenario,
        networks: Sequence[Network],
        honest: np.ndarray,
        seed: int,
        runs: Sequence[int],
    ) -> None:
        self._scenario = scenario
        self.messages_sent = np.zeros(len(runs))
        kappa = scenario.protocol.kappa if isinstance(scenario.protocol, Totals) else None
        self.links = Links(networks, kappa)

        # Agents that send nothing cannot tell whether their links are up.
        self._do_links_change = False
        self.scheduler = None
        if scenario.sends and scenario.settings["link_failure"]:
            self.links.fail_at_random(scenario.settings["link_failure"], seed, runs)
            self._do_links_change = True
        if scenario.sends and scenario.schedule:
            self.scheduler = Scheduler(scenario.schedule, self.links, seed, runs)
            self._do_links_change = True

        self.delivery = None
        if scenario.needs_delivery:
            self.delivery = set_up_delivery(scenario, self.links, honest, seed, runs)

        self._last_heard = self._set_up_last_heard(len(runs)) if scenario.remembers else None
        self._arrays: PostArrays | None = None

    def forget_weights(self) -> None:
        """Have the links weighed again before the next round, since an agent woke or left."""
        self._arrays = None

    def take_message(self, state: Mapping[str, np.ndarray]) -> Entries:
        """The entries of a state that are sent, in arrays that the kernels can read."""
        # Under latency they are copied to the ring. Otherwise they are read where they are.
        convert = np.ascontiguousarray if self._scenario.max_latency else with_room
        return tuple([convert(state[name]) for name in self._scenario.sends])

    def prepare(self, active: np.ndarray) -> PostArrays:
        """The arrays for the next round, or the next call of the compiled loop.

        A wiring that will be written is a new one, since an observation that someone still holds
        may read the last round's.
        """
        if self._arrays is None or self._do_links_change:
            self._arrays = self._new_arrays(active)
        elif self.delivery:
            self._arrays = self._arrays._replace(arrived=self.links.blank_wiring())
        return self._arrays

    def make_inbox(self, received: Received) -> Inbox:
        """Note that a round was played, and wrap what it brought for protocols and observations."""
        assert self._arrays
        self.live = self._arrays.live
        if self._last_heard:
            self._last_heard.live = self.live
        pools = dict(zip(self._scenario.sends, received.pools))  # noqa: B905 (strict is slower)
        slots = self._scenario.graph.slots
        return Inbox(received.wiring, pools, received.first, slots, self._last_heard)

    def _set_up_last_heard(self, n_runs: int) -> LastHeard:
        scenario = self._scenario
        links = self.links
        starts = np.tile(scenario.start_rounds, n_runs)
        are_links_perfect = not (self._do_links_change or self.delivery)
        return LastHeard(
            sends=scenario.sends,
            widths={name: scenario.widths[name] for name in scenario.remembers},
            rows=len(starts),
            counts_from_zero=starts[links.receivers] <= starts[links.senders],
            senders=links.senders if are_links_perfect else None,
        )

    def _new_arrays(self, active: np.ndarray) -> PostArrays:
        if self._do_links_change:
            live = self.links.blank_wiring()
            live_arcs = np.empty_like(self.messages_sent)
        else:
            live, live_arcs = self.links.weigh(active)
        if not self._scenario.sends:
            live_arcs[:] = 0
        return PostArrays(
            senders=self.links.senders,
            scheduler=self.scheduler,
            links=self.links.arrays,
            do_links_change=self._do_links_change,
            live=live,
            live_arcs=live_arcs,
            delivery=self.delivery,
            arrived=self.links.blank_wiring() if self.delivery else live,
            last_heard=self._last_heard.arrays if self._last_heard else None,
            growth=self._last_heard.arrays.growth if self._last_heard else (),
            messages_sent=self.messages_sent,
        )
