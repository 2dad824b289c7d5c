"""Which policy each agent follows, and how they play together."""

import copy
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mabnet_env.agents.actors import Actor, BatchActor, PerAgentActor
from mabnet_env.agents.compiled_actor import CompiledActor
from mabnet_env.agents.loaded_policy import LoadedPolicy
from mabnet_env.agents.supplied import Sizes
from mabnet_env.agents.team_protocol import choose_protocol
from mabnet_env.core.errors import MabnetError
from mabnet_env.engine.actions import JointAction
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.scenario import Scenario
from mabnet_env.policy.base import unbounded_rewards
from mabnet_env.processes.whereabouts import in_policy
from mabnet_env.protocols import Protocol


class Team:
    """A `policy` argument, loaded once: one policy for all agents, or a list with one for each.

    It takes the arguments of `LoadedPolicy`.

    Attributes:
        policies: Each distinct policy, once.
        choice: Agent i follows `policies[choice[i]]`. None if all follow the only policy.
        is_slow: Whether Python calls any of them once for each agent in each round.
        takes_sizes: Whether any of them is built from a size of the scenario, such as `n_arms`.
    """

    def __init__(
        self,
        policy: Any,
        folder: Path = Path(),
        overrides: Mapping[str, Any] = {},
        compile: bool = False,
    ) -> None:
        is_list = isinstance(policy, list | tuple)
        entries = policy if is_list else [policy]
        if not entries:
            raise MabnetError("the list of policies is empty; give one policy, or one per agent")
        self.policies: list[LoadedPolicy] = []
        positions: dict[str | int, int] = {}
        for entry in entries:
            if _identity(entry) not in positions:
                positions[_identity(entry)] = len(self.policies)
                with in_policy(entry if isinstance(entry, str) else "", is_loading=True):
                    self.policies.append(LoadedPolicy(entry, folder, overrides, compile))
        choice = np.array([positions[_identity(entry)] for entry in entries])
        self.choice = choice if is_list else None
        self.label = " + ".join(dict.fromkeys(loaded.label for loaded in self.policies))
        self.is_slow = any(loaded.is_slow for loaded in self.policies)
        self.takes_sizes = any(loaded.takes_sizes for loaded in self.policies)

    def fitted_to(self, scenario: Scenario) -> "Team":
        """A copy whose policies are built for a scenario, and told of it what they ask for."""
        sizes = Sizes.of(scenario)
        fitted = copy.copy(self)
        with in_policy(self.label, is_loading=True):
            fitted.policies = [loaded.fitted_to(sizes) for loaded in self.policies]
        return fitted

    def actor(self, engine: Engine, without: int | None = None) -> "TeamActor":
        """Fresh instances of the policies, ready to play on an engine.

        Args:
            without: An agent that gets none, because the caller acts for it.
        """
        n_agents = engine.scenario.n_agents
        choice = np.zeros(n_agents, int) if self.choice is None else self.choice
        takes_part = np.arange(len(choice)) != without
        actors = []
        for position, loaded in enumerate(self.fitted_to(engine.scenario).policies):
            agents = np.flatnonzero((choice == position) & takes_part)
            if len(agents):
                actors.append(_actor_for(engine, loaded, agents))
        return TeamActor(engine, actors)

    def protocol(self, given: Any = None) -> Protocol:
        """The protocol that is given, or else the one that the policies need."""
        return choose_protocol(self.policies, given)

    def scenario(self, arguments: Mapping[str, Any]) -> Scenario:
        """The scenario on the protocol that the policies need, unless the arguments name one."""
        team = self
        if self.takes_sizes:  # Its protocol is known only once it has been built for those sizes.
            problem, arguments = _load_problem(arguments)
            team = self.fitted_to(problem)
        protocol = team.protocol(arguments.get("protocol"))
        with in_policy(self.label, is_loading=True):  # Its protocol is rehearsed.
            scenario = Scenario(**{**arguments, "protocol": protocol})
        if self.choice is not None and len(self.choice) != scenario.n_agents:
            raise MabnetError(
                f"the list has {len(self.choice)} policies for {scenario.n_agents} agents; give "
                "one policy, or one per agent; to play each on its own, use compare"
            )
        for loaded in team.policies:
            if loaded.needs_bounded_rewards and scenario.arms.sd is not None:
                raise unbounded_rewards(loaded.label)
        return scenario

    def told(self, protocol: Protocol) -> tuple[str, ...]:
        """What the policies or their protocol are told beyond their observations."""
        facts = [fact for loaded in self.policies for fact in loaded.knows]
        return tuple(dict.fromkeys([*facts, *protocol.knows]))

    def reveals(self, protocol: Protocol) -> bool | None:
        """Whether raw rewards cross links, or None if neither the protocol nor the policies say."""
        if protocol.reveals_rewards is not None:
            return protocol.reveals_rewards
        declared = [loaded.reveals_rewards for loaded in self.policies]
        if any(declared):
            return True
        return None if None in declared else False

    def whereabouts(self, line: str | None) -> str:
        """Words to follow "the policy was": the line that it was on, or else where it begins."""
        if line:
            return f"at {line}"
        places = " and ".join(loaded.place for loaded in self.policies if loaded.place)
        return f"running, from {places}" if places else "running"


class TeamActor:
    """Plays a team on an engine, with an actor for each of its policies."""

    def __init__(self, engine: Engine, actors: Sequence[Actor]) -> None:
        self._engine = engine
        self.actors = actors

    def act(self, joint: JointAction) -> None:
        """Write this round's actions into its agents' rows."""
        for actor in self.actors:
            actor.act(joint)

    def play(self, rounds: int) -> None:
        """Act, and step the engine, for this many rounds."""
        only = self.actors[0] if len(self.actors) == 1 else None
        if isinstance(only, CompiledActor) and only.can_play_alone():
            only.play_alone(rounds)
            return
        joint = JointAction(self._engine.scenario, self._engine.rows)
        for _ in range(rounds):
            self.act(joint)
            self._engine.step(joint.arms, joint.messages)


def _load_problem(arguments: Mapping[str, Any]) -> tuple[Scenario, dict[str, Any]]:
    """The scenario without a protocol, and arguments with which no file is read a second time."""
    problem = Scenario(**{**arguments, "protocol": "none"})
    loaded = {**arguments, **problem.loaded_inputs(), "shuffle_arms": problem.shuffle_arms}
    return problem, loaded


def _identity(policy: Any) -> str | int:
    """Equal specs are one policy. Objects are one only if they are the same object."""
    return policy if isinstance(policy, str) else id(policy)


def _actor_for(engine: Engine, loaded: LoadedPolicy, agents: np.ndarray) -> Actor:
    if loaded.is_compiled:
        return CompiledActor(engine, loaded, agents)
    if loaded.acts_in_batches:
        return BatchActor(engine, loaded, agents)
    return PerAgentActor(engine, loaded, agents)
