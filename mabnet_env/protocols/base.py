"""The interface that a protocol implements."""

import numpy as np

from mabnet_env.protocols.inbox import Inbox
from mabnet_env.protocols.own import Own

State = dict[str, np.ndarray]


class Protocol:
    """What each agent keeps, broadcasts and shows to its policy.

    The state is a dict of (rows, width) arrays with one row per agent, and every operation must
    work row by row. Other agents reach a row through the `Inbox` alone. The engine handles
    sleeping agents and failed, slow or lossy links, so a protocol never mentions them.

    Attributes:
        name: How lists and errors call it. It defaults to the class's name.
        sends: The state entries that form the message, in order.
        shows: The state entries that join the observation.
        sends_to: If given, the (rows, 1) state entry that says who gets the message: EVERYONE,
            NOBODY, or k for the k-th of the agents that hear this one, in the order of their ids.
        remembers: The sent entries whose last message on each link is kept, for `inbox.last` and
            `inbox.growth`.
        knows: What it is told, such as "N" or "horizon", for `own.told` and for reports.
        bounds: Finite limits on every number sent or shown, for the observation space.
        reveals_rewards: Whether messages carry raw rewards; None if that is not declared.
        needs_undirected: Whether to refuse directed graphs.

    Example:
        Each agent passes on the best sample mean that it has heard of for each arm.

        >>> import numpy as np
        >>> from mabnet_env import Protocol, mabnet_v0
        >>> class BestSeen(Protocol):
        ...     sends = shows = ("best",)
        ...
        ...     def start(self, own):
        ...         return {"best": own.sample_means}
        ...
        ...     def update(self, state, own, inbox):
        ...         return {"best": np.maximum(inbox.max("best"), own.sample_means)}
        >>> observations, _ = mabnet_v0.parallel_env(protocol=BestSeen()).reset(seed=0)
        >>> observations["agent_0"]["best"].shape
        (5,)
    """

    EVERYONE = -1
    NOBODY = -2

    name: str = "protocol"
    sends: tuple[str, ...] = ()
    shows: tuple[str, ...] = ()
    sends_to: str | None = None
    remembers: tuple[str, ...] = ()
    knows: tuple[str, ...] = ()
    bounds: tuple[float, float] = (-1e9, 1e9)
    reveals_rewards: bool | None = None
    needs_undirected: bool = False

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def start(self, own: Own) -> State:
        """The state of an agent that has just woken and taken its initial pulls.

        Args:
            own: Each agent's own pulls, the facts that it is told, and its random draws.

        Returns:
            A (rows, width) array for each entry. The engine uses the rows of those that woke.
        """
        raise NotImplementedError(f"{self.name} must define start(own)")

    def update(self, state: State, own: Own, inbox: Inbox) -> State:
        """The state after a round.

        Args:
            state: The state before the round.
            own: Each agent's own pulls, which already include this round's.
            inbox: What arrived during the round: the `sends` entries as they stood before this
                round's pull, or earlier under latency.

        Returns:
            The same entries as `start` gave, in the same shapes.
        """
        raise NotImplementedError(f"{self.name} must define update(state, own, inbox)")
