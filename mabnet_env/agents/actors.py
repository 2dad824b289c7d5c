"""Actors play policies on the rows of an engine, and report where one goes wrong."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from mabnet_env.agents.loaded_policy import LoadedPolicy
from mabnet_env.agents.mistakes import UnseededDraws
from mabnet_env.core.errors import MabnetError, PolicyError, show
from mabnet_env.core.ownership import own_traceback
from mabnet_env.core.streams import Streams
from mabnet_env.engine.actions import (
    JointAction,
    all_in_range,
    check_action,
    message_array,
    split_action,
)
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.observations import Observations, observation_keys
from mabnet_env.policy.base import agent_streams, argument_rng
from mabnet_env.policy.guesses import advice_on_key
from mabnet_env.policy.memory import starting_memory, unshare_memory
from mabnet_env.policy.seeding import seeded_instances, split_by_agent
from mabnet_env.protocols import Silence


class Actor(ABC):
    """Plays one policy for some agents of every run.

    Args:
        agents: The numbers of those agents.
    """

    def __init__(self, engine: Engine, loaded: LoadedPolicy, agents: np.ndarray) -> None:
        scenario = engine.scenario
        self._engine = engine
        self._loaded = loaded
        self._streams = agent_streams(engine.seed, engine.runs, agents)

        first_rows = scenario.n_agents * np.arange(len(engine.runs))
        self._rows = (first_rows[:, None] + agents).ravel()
        self._has_all_rows = len(agents) == scenario.n_agents
        self._index = slice(None) if self._has_all_rows else self._rows  # A slice is quicker.

        # A policy for the protocol "none" knows nothing of messages, so zeros are sent for it.
        self._is_mute = scenario.free_messages and isinstance(loaded.protocol, Silence)
        self._sends_messages = scenario.free_messages and not self._is_mute

    @abstractmethod
    def act(self, joint: JointAction) -> None:
        """Write this round's actions into its agents' rows."""

    def _observations(self) -> Observations:
        return Observations(self._engine, None if self._has_all_rows else self._rows)

    def _build(self, streams: Streams) -> Any:
        """An instance whose `seed` argument comes from the first of the streams."""
        return self._loaded.build(int(streams.states[0]) >> 32)

    def _seeded_instances(self, streams: Sequence[Streams]) -> list[Any]:
        """An instance for each of the streams, from which all its generators are then seeded."""
        return seeded_instances(self._build, streams)

    def _write(self, joint: JointAction, arms: np.ndarray, messages: np.ndarray | None) -> None:
        """Write the actions of all its rows at once, and check them."""
        joint.arms[self._index] = arms
        if joint.messages is not None:
            joint.messages[self._index] = 0.0 if messages is None else messages
        if joint.messages is not None or not all_in_range(joint.arms, self._engine.scenario.n_arms):
            self._check_rows(joint)

    def _check_rows(self, joint: JointAction) -> None:
        """Report the first bad action. Those of sleeping agents are cleared instead."""
        scenario = self._engine.scenario
        asleep = ~self._engine.active
        joint.arms[asleep] = 0
        suspect = (joint.arms < 0) | (joint.arms >= scenario.n_arms)
        if joint.messages is not None:
            joint.messages[asleep] = 0.0
            _, largest = scenario.bounds
            suspect |= ~(np.abs(joint.messages) <= largest).all(axis=1)  # NaN is suspect too.
        for row in np.flatnonzero(suspect):
            action: Any = joint.arms[row]
            if joint.messages is not None:
                action = {"arm": action, "message": joint.messages[row]}
            try:
                check_action(action, scenario)
            except MabnetError as error:
                raise self._failure(int(row), str(error)) from None

    def _crash(self, row: int | None, error: BaseException) -> PolicyError:
        """The failure of a policy that raised an error, with the user's part of the traceback."""
        what = " ".join(f"{type(error).__name__}: {error}".split())
        if isinstance(error, KeyError) and any(isinstance(key, str) for key in error.args):
            protocol = self._engine.scenario.protocol.name
            what += advice_on_key(error.args[0])
            what += f" (under protocol {protocol!r} an observation has {self._listed_keys()})"
        trace = own_traceback(error)
        has_frames = "\n" in trace  # Machine code leaves none, only the error once more.
        return self._failure(row, f"{what}\n{trace}" if has_frames else what)

    def _listed_keys(self) -> str:
        return ", ".join(observation_keys(self._engine.scenario))

    def _failure(self, row: int | None, what: str) -> PolicyError:
        """The error that says where a policy failed: in one of the engine's rows, or in a batch."""
        engine = self._engine
        if row is None:
            place = f"runs {engine.runs[0]} to {engine.runs[-1]}, a batch of all its agents"
        else:
            run, agent = divmod(row, engine.scenario.n_agents)
            place = f"run {engine.runs[run]}, agent_{agent}"
        return PolicyError(
            f"policy {self._loaded.label} failed in {place}, round {engine.round + 1}: {what}"
        )


class PerAgentActor(Actor):
    """Has an instance for each agent, and calls it while that agent is awake."""

    def __init__(self, engine: Engine, loaded: LoadedPolicy, agents: np.ndarray) -> None:
        super().__init__(engine, loaded, agents)
        streams = split_by_agent(self._streams)
        instances = self._seeded_instances(streams)
        self._unseeded_draws = UnseededDraws(loaded.label, instances, is_batch=False)
        self._acts = list(map(self._act_of, instances, streams))

    def act(self, joint: JointAction) -> None:
        observations = self._observations().by_agent(defer_large=True)
        active = self._engine.active.tolist()
        message_size = self._engine.scenario.message_size
        rows = self._rows.tolist()
        for row, act, observation in zip(rows, self._acts, observations, strict=True):
            if not active[row]:
                continue
            try:
                action = act(observation)
            except (Exception, SystemExit) as error:
                raise self._crash(row, error) from None
            if self._is_mute:
                action = {"arm": action, "message": np.zeros(message_size)}
            try:
                joint.set(row, action)
            except MabnetError as error:
                raise self._failure(row, str(error)) from None
        self._unseeded_draws.check(self._engine.round + 1)

    def _act_of(self, instance: Any, streams: Streams) -> Callable[[Any], Any]:
        """A function of the observation alone, with the agent's own `rng` and `memory` bound."""
        n_arms = self._engine.scenario.n_arms
        unshare_memory(instance, n_arms)
        act = getattr(instance, "act", instance)
        takes = inspect.signature(act).parameters
        given: dict[str, Any] = {}
        if "rng" in takes:
            given["rng"] = argument_rng(streams)
        if "memory" in takes and takes["memory"].default is inspect.Parameter.empty:
            given["memory"] = starting_memory(instance, n_arms)
        return partial(act, **given) if given else act


class BatchActor(Actor):
    """Has one instance, whose `act_batch` decides for all its rows."""

    def __init__(self, engine: Engine, loaded: LoadedPolicy, agents: np.ndarray) -> None:
        super().__init__(engine, loaded, agents)
        (self._policy,) = self._seeded_instances([self._streams])
        is_batch = len(self._rows) > 1
        self._unseeded_draws = UnseededDraws(loaded.label, [self._policy], is_batch)

    def act(self, joint: JointAction) -> None:
        try:
            actions = self._policy.act_batch(self._observations().lazily())
        except (Exception, SystemExit) as error:
            raise self._crash(None, error) from None
        self._unseeded_draws.check(self._engine.round + 1)
        try:
            arms, messages = self._as_arrays(actions)
        except ValueError as error:
            raise self._failure(None, str(error)) from None
        self._write(joint, arms, messages)

    def _as_arrays(self, actions: Any) -> tuple[np.ndarray, np.ndarray | None]:
        """The arms and the messages in what `act_batch` returned, if they have the right shapes."""
        count = len(self._rows)
        messages = None
        if self._sends_messages:
            actions, messages = split_action(actions)
            messages = message_array(messages, (count, self._engine.scenario.message_size))
        arms = np.asarray(actions)
        if arms.shape != (count,) or arms.dtype.kind not in "iu":
            raise MabnetError(f"act_batch must return {count} integers, not {show(actions)}")
        return arms, messages
