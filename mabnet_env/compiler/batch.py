"""A compiled policy that is ready to decide: its machine code, and the arrays that it works on."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mabnet_env.compiler.advice import about_growing, about_one_array
from mabnet_env.compiler.attributes import NotKept
from mabnet_env.compiler.diagnosis import CompileError
from mabnet_env.compiler.loop import LoopShape
from mabnet_env.compiler.machine_code import machine_code
from mabnet_env.compiler.members import set_all
from mabnet_env.compiler.numba_internals.pipeline import address_of
from mabnet_env.compiler.numba_internals.views import generator_addresses
from mabnet_env.compiler.policy_code import PolicyCode
from mabnet_env.core.errors import MabnetError
from mabnet_env.core.kernels import JIT
from mabnet_env.core.streams import Streams
from mabnet_env.engine.keys import NEIGHBOR_KEYS
from mabnet_env.engine.policy_call import (
    HAD_MESSAGE,
    KEY_START,
    KEY_WIDTH,
    LAST_ROW,
    POLICY_SIGNATURE,
    PolicyCall,
)
from mabnet_env.policy.memory import RecordAsMemory

_TRIES_IN_PYTHON = 20


class CompiledBatch:
    """Fill `observations`, call `decide`, and find the actions in `call.arms` and `call.messages`.

    `CompiledAgents.set_up` makes it, and describes the other arguments.

    Args:
        streams, records, generators: Each agent's own. They are worked on in place. A record holds
            an agent's "memory" and its "attributes".

    Attributes:
        code: The policy's code.
        keys: The observation keys that the policy reads.
        call: The arguments of the machine code.
        observations: For each key, its part of `call.values`, with a row for each agent or slot.
        flat_views: The same parts as memoryviews, which are the quickest to copy a few numbers to.
        address: Where kernels can call the machine code. None under NUMBA_DISABLE_JIT=1, when the
            policy runs as plain Python.
    """

    def __init__(
        self,
        code: PolicyCode,
        *,
        streams: Streams,
        records: np.ndarray,
        generators: Mapping[str, list[np.random.Generator]],
        widths: Mapping[str, int],
        slots: np.ndarray,
        n_arms: int,
        message_size: int,
    ) -> None:
        self.code = code
        self.records = records
        self._generators = generators
        self.keys = tuple(widths)

        rows = len(streams.states)
        values, layout, self.observations = _lay_out(widths, rows, slots[-1])
        self.call = PolicyCall(
            values=values,
            layout=layout,
            slots=slots.astype(np.int64),
            shared=_as_bytes(code.shared_numbers),
            memory=_as_bytes(records),
            streams=streams.states,
            generators=_address_table(generators),
            to_decide=np.ones(rows, bool),
            arms=np.zeros(rows, np.int64),
            messages=np.zeros((rows, message_size)),
            status=np.zeros(2, np.int64),
        )

        self.flat_views: dict[str, Any] = {
            key: part.ravel().data for key, part in self.observations.items()
        }
        self._arguments = tuple(self.call)  # A plain tuple is quicker to pass.
        self._machine_code = None
        self.address: int | None = None
        if JIT:
            decide = machine_code(code, LoopShape.of(widths, n_arms, records.dtype))
            self.address = address_of(decide)
            self._machine_code = decide.compile(POLICY_SIGNATURE)  # This skips numba's type checks.

    def decide(self, policy: Any) -> None:
        """Write an action for each row in `call.to_decide`."""
        call = self.call
        if self._machine_code is not None:
            self._machine_code(*self._arguments)
            return
        for row in np.flatnonzero(call.to_decide).tolist():
            call.status[LAST_ROW] = row
            action = self._act_in_python(policy, row, keeps_changes=True)
            call.status[HAD_MESSAGE] = isinstance(action, Mapping)
            if isinstance(action, Mapping):
                call.messages[row] = action["message"]
                action = action["arm"]
            call.arms[row] = action.__index__()

    def retrace(
        self, policy: Any, error: Exception, check: Callable[[Any], Any] | None = None
    ) -> Exception:
        """The error of the row that failed, with a traceback if Python meets that error as well.

        Machine code keeps no line numbers, so the row is played again in Python. Its random draws
        are spent, so it may take several tries.

        Args:
            check: Checks the action that Python comes to, in case that is what was wrong.
        """
        if isinstance(error, NotKept):
            return self._not_kept(*error.args)
        if self._machine_code is None:
            return error
        for _ in range(_TRIES_IN_PYTHON):
            try:
                action = self._act_in_python(policy, self.call.status[LAST_ROW])
                if check:
                    check(action)
            except (type(error), MabnetError) as traced:
                traced.__suppress_context__ = True
                return traced
            except Exception:  # Another error would mislead.
                break
        return error

    def refresh_generators(self) -> None:
        """Point the machine code at the generators again, after one has been replaced."""
        self.call.generators[:] = _address_table(self._generators)

    def _not_kept(self, name: str, other: str) -> CompileError:
        if other:
            assigned = name if name in self.code.own.assigned else other
            advice = about_one_array(f"self.{name}", f"self.{other}")
            return CompileError(*self.code.place_of(assigned), *advice)
        return CompileError(*self.code.place_of(name), *about_growing(f"self.{name}"))

    def _act_in_python(self, policy: Any, row: int, keeps_changes: bool = False) -> Any:
        """One row's action from the plain function, with all that the machine code would see."""
        code = self.code
        observation = self._observation_of(row)
        own = self._own_attributes_of(row)
        attributes = code.shared | own
        arguments = {name: attributes[attribute] for name, attribute in code.arguments.items()}
        with np.errstate(all="ignore"):
            if not code.is_method:
                return code.function(observation, **arguments)
            instance = copy.copy(policy)
            set_all(instance, own)
            action = code.function(instance, observation, **arguments)
        if keeps_changes:
            code.own.write(self.records["attributes"], row, instance)
        return action

    def _observation_of(self, row: int) -> dict[str, np.ndarray]:
        own_slots = slice(self.call.slots[row], self.call.slots[row + 1])
        observation = {}
        for key, values in self.observations.items():
            own = values[own_slots] if key in NEIGHBOR_KEYS else values[row]
            observation[key] = own.copy() if key == "messages" else own.flatten()
        return observation

    def _own_attributes_of(self, row: int) -> dict[str, Any]:
        own: dict[str, Any] = {name: each[row] for name, each in self._generators.items()}
        if self.code.has_stream:
            own["stream"] = Streams(self.call.streams[row : row + 1])
        if self.code.has_memory:
            own["memory"] = RecordAsMemory(self.records["memory"][row])
        return own | self.code.own.read(self.records["attributes"], row)


def _lay_out(
    widths: Mapping[str, int], rows: int, n_slots: int
) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
    """`PolicyCall.values` and `PolicyCall.layout`, and each key's part of those values."""
    sizes = {}
    for key, width in widths.items():
        sizes[key] = width * (n_slots if key in NEIGHBOR_KEYS else rows)
    values = np.zeros(sum(sizes.values()), np.float32)
    layout = np.zeros((len(widths), 2), np.int64)
    parts = {}
    start = 0
    for position, (key, width) in enumerate(widths.items()):
        layout[position, KEY_START] = start
        layout[position, KEY_WIDTH] = width
        parts[key] = values[start : start + sizes[key]].reshape(-1, width)
        start += sizes[key]
    return values, layout, parts


def _address_table(generators: Mapping[str, list[np.random.Generator]]) -> np.ndarray:
    """The addresses of all the first row's generators, then those of the second, and so on."""
    addresses = []
    for rows_generators in zip(*generators.values(), strict=True):
        for generator in rows_generators:
            addresses += generator_addresses(generator)
    return np.array(addresses, np.uintp)


def _as_bytes(records: np.ndarray) -> np.ndarray:
    if records.dtype.hasobject or not records.itemsize:
        return np.zeros(0, np.uint8)
    return records.view(np.uint8)
