"""`act` and `act_batch` of a compiled policy, on observations that a user hands over.

The machine code trusts the layout of its arrays, so every shape is checked here first.
"""

from collections.abc import Mapping
from types import FunctionType
from typing import Any

import numpy as np

from mabnet_env.compiler.batch import CompiledBatch
from mabnet_env.compiler.compiled_agents import CompiledAgents, warn_once_if_directed
from mabnet_env.compiler.members import set_all
from mabnet_env.compiler.policy_code import RNG_ARGUMENT, PolicyCode
from mabnet_env.core.errors import MabnetError, PolicyError, show
from mabnet_env.core.ownership import own_traceback
from mabnet_env.core.streams import as_seed
from mabnet_env.engine.keys import ARM_KEYS, NEIGHBOR_KEYS, NUMBER_KEYS, REWARD_SD
from mabnet_env.engine.policy_call import HAD_MESSAGE
from mabnet_env.policy.base import (
    ONE_OBSERVATION,
    Observation,
    Policy,
    agent_streams,
    unbounded_rewards,
)
from mabnet_env.policy.seeding import KEPT_BETWEEN_CALLS

Shape = tuple[int, ...]


class OutOfRange(PolicyError, IndexError):
    """Compiled code used an index that is out of range."""


def call_compiled(
    policy: Any,
    function: FunctionType,
    observation: Observation,
    *,
    is_batch: bool = False,
    parameters: Mapping[str, Any] | None = None,
    rng: np.random.Generator | None = None,
) -> Any:
    """One agent's action, or an action for each row of a batch.

    Args:
        function, parameters: As for `PolicyCode`.
        rng: The caller's generator for the function's `rng` argument. Without one, it gets its own.
    """
    try:
        counts_shape = np.asarray(observation["counts"]).shape
    except (KeyError, TypeError, IndexError):
        raise MabnetError(ONE_OBSERVATION) from None
    if len(counts_shape) != (2 if is_batch else 1) or not counts_shape[-1]:
        axes = "(rows, arms)" if is_batch else "(arms,)"
        raise MabnetError(f"counts must have the shape {axes}, not {counts_shape}")

    if getattr(policy, "needs_bounded_rewards", False) and REWARD_SD in observation:
        raise unbounded_rewards(getattr(policy, "__name__", type(policy).__name__))

    agents = _agents_of(policy, counts_shape[0] if is_batch else 1)
    code = agents.read_code(policy, function, parameters)
    batch = _filled_batch(policy, agents, code, observation, counts_shape)
    if getattr(policy, "warn_if_directed", None) and "directed" in batch.observations:
        warn_once_if_directed(policy, batch.observations["directed"][0, 0])
    if rng is not None:
        _draw_from(rng, agents)
    if not is_batch:
        agents.last_batch = batch if _can_repeat(batch) else None
        agents.was_gaussian = REWARD_SD in observation
        return _one_action(policy, batch)

    try:
        batch.decide(policy)
    except Exception as error:
        raise _traced(policy, batch, error) from None
    call = batch.call
    if call.status[HAD_MESSAGE]:
        return {"arm": call.arms.copy(), "message": call.messages.copy()}
    return call.arms.copy()


def call_again(
    policy: Any,
    function: FunctionType,
    observation: Observation,
    parameters: Mapping[str, Any] | None = None,
) -> Any:
    """One agent's action, if the call is just like the policy's last. Otherwise None.

    In a PettingZoo loop nearly every call is, so the checks of `call_compiled` need no repeating.
    """
    agents: CompiledAgents | None = policy.__dict__.get(KEPT_BETWEEN_CALLS)
    if agents is None or agents.last_batch is None:
        return None
    batch = agents.last_batch
    code = batch.code
    if code.function is not function or not code.is_current(policy, parameters):
        return None
    if getattr(policy, "_streams", agents.streams) is not agents.streams:
        return None
    views = batch.flat_views
    try:
        if (REWARD_SD in observation) != agents.was_gaussian:
            return None
        for key in views:
            views[key][:] = observation[key]  # It takes only float32 numbers of the same shape.
    except (KeyError, TypeError, ValueError, IndexError):
        return None
    if "directed" in views and views["directed"][0]:
        warn_once_if_directed(policy, True)
    return _one_action(policy, batch)


def _can_repeat(batch: CompiledBatch) -> bool:
    """Whether `call_again` would see any change of shape. It cannot copy a table of messages."""
    return bool(batch.keys) and "messages" not in batch.keys and not batch.code.may_send


def _one_action(policy: Any, batch: CompiledBatch) -> Any:
    """A single agent's attributes stay on the policy, where its user can read and reset them."""
    own = batch.code.own
    if own.names:
        own.write(batch.records["attributes"], 0, policy)
    try:
        batch.decide(policy)
    except Exception as error:
        raise _traced(policy, batch, error) from None
    if own.names:
        set_all(policy, own.read(batch.records["attributes"], 0))

    call = batch.call
    if batch.code.may_send and call.status[HAD_MESSAGE]:
        return {"arm": call.arms.item(), "message": call.messages[0].copy()}
    return call.arms.item()


def _traced(policy: Any, batch: CompiledBatch, error: Exception) -> Exception:
    """What to raise for an error of the machine code."""
    traced = batch.retrace(policy, error)
    if not isinstance(error, IndexError):
        return traced
    return OutOfRange(f"{batch.code.function.__name__}: {traced}\n{own_traceback(traced)}")


def _agents_of(policy: Any, rows: int) -> CompiledAgents:
    """The agents of the policy's last call, or new ones if its streams have changed since."""
    agents: CompiledAgents | None = vars(policy).get(KEPT_BETWEEN_CALLS)
    if isinstance(policy, Policy):
        streams = policy.streams(rows)
    elif agents is None:
        streams = agent_streams(as_seed(None), [0], np.arange(1))
    else:
        streams = agents.streams
    if agents is None or agents.streams is not streams:
        agents = vars(policy)[KEPT_BETWEEN_CALLS] = CompiledAgents(streams)
    return agents


def _filled_batch(
    policy: Any,
    agents: CompiledAgents,
    code: PolicyCode,
    observation: Observation,
    counts_shape: Shape,
) -> CompiledBatch:
    """A batch that holds the observation. One is set up, and kept, for each shape that comes."""
    keys = code.keys_among(observation)
    arrays = [np.asarray(observation[key]) for key in keys]
    message_size = 0
    if code.may_send and "messages" in observation:
        message_size = np.shape(observation["messages"])[-1]

    all_shapes = (counts_shape, message_size, keys, *[array.shape for array in arrays])
    batch = agents.batches.get(all_shapes)
    if batch is None:
        shapes = {key: array.shape for key, array in zip(keys, arrays, strict=True)}
        batch = _new_batch(policy, agents, code, shapes, counts_shape, message_size)
        agents.batches[all_shapes] = batch
    if arrays:
        np.concatenate(arrays, axis=None, out=batch.call.values)
    return batch


def _new_batch(
    policy: Any,
    agents: CompiledAgents,
    code: PolicyCode,
    shapes: Mapping[str, Shape],
    counts_shape: Shape,
    message_size: int,
) -> CompiledBatch:
    row_axes, n_arms = counts_shape[:-1], counts_shape[-1]
    n_slots = _count_slots(shapes, row_axes)
    widths = {}
    for key, shape in shapes.items():
        widths[key] = _width(key, shape, n_arms)
        expected = (*row_axes, *_one_agents_shape(key, widths[key], n_slots))
        if shape != expected:
            raise MabnetError(f"{key} must have the shape {expected}, not {shape}")

    if not row_axes:  # A single agent draws from the policy's own generators.
        for name in code.generators:
            if name != RNG_ARGUMENT:
                agents.generators[name] = [getattr(policy, name)]
    slots = n_slots * np.arange(len(agents.streams.states) + 1)
    return agents.set_up(policy, code, widths, slots, n_arms, message_size)


def _count_slots(shapes: Mapping[str, Shape], row_axes: Shape) -> int:
    """Each agent's number of neighbour slots, going by the first key that has slots."""
    for key in NEIGHBOR_KEYS:
        if key in shapes:
            own_axes = shapes[key][len(row_axes) :]
            return own_axes[0] if own_axes else 0
    return 0


def _width(key: str, shape: Shape, n_arms: int) -> int:
    """How many numbers a key must have for each agent, or for each slot."""
    if key in ARM_KEYS:
        return n_arms
    if key in NUMBER_KEYS or (key in NEIGHBOR_KEYS and key != "messages"):
        return 1
    return max(1, shape[-1]) if shape else 1  # The protocol decides, so any width will do.


def _one_agents_shape(key: str, width: int, n_slots: int) -> Shape:
    if key == "messages":
        return (n_slots, width)
    return (n_slots,) if key in NEIGHBOR_KEYS else (width,)


def _draw_from(rng: np.random.Generator, agents: CompiledAgents) -> None:
    """Let a single agent's `rng` argument be the caller's generator."""
    if not isinstance(rng, np.random.Generator):
        raise MabnetError(f"rng must be a NumPy Generator, not {show(rng)}")
    held = agents.generators[RNG_ARGUMENT]
    if held[0] is not rng:
        held[0] = rng
        for batch in agents.batches.values():
            batch.refresh_generators()
