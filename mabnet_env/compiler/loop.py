"""Writes the loop that calls a policy for each row, for just the values that the policy reads.

The loop is written as Python source. Of the user's text, only the names of arguments and
attributes enter it.
"""

import itertools
from collections.abc import Mapping
from types import FunctionType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types

from mabnet_env.compiler.actions import record_action
from mabnet_env.compiler.attributes import copy_home, detached, require_apart
from mabnet_env.compiler.functions import as_helper
from mabnet_env.compiler.linking import Linker
from mabnet_env.compiler.numba_internals.fields import OBSERVATION, Entries, assignable, pack
from mabnet_env.compiler.numba_internals.views import (
    ADDRESSES_PER_GENERATOR,
    boxed,
    rng_at,
    seen_as,
    window,
)
from mabnet_env.compiler.policy_code import PolicyCode
from mabnet_env.compiler.randomness import RNG, STREAM
from mabnet_env.compiler.stand_ins.table import jitted
from mabnet_env.engine.keys import NEIGHBOR_KEYS, NUMBER_KEYS
from mabnet_env.engine.policy_call import (
    HAD_MESSAGE,
    KEY_START,
    KEY_WIDTH,
    LAST_ROW,
    PolicyCall,
)

_FEW_ARMS = 7

# The inner loop spans the rows that share a round, so all that depends on t alone is lifted out.
# An unsigned index spares numba its test for a negative one.
_TEMPLATE = """
def decide({call_fields}):
    {before_loop}
    row = 0
    while row < len(arms):
        t = {round_of_row}
        while True:
            if to_decide[np.uint64(row)]:
                status[{last_row}] = row
                observation = pack({observation})
                self = pack({self})
                status[{had_message}] = record_action(act({arguments}), arms, messages, row)
                {after_act}
            row += 1
            if row == len(arms) or {round_of_row} != t:
                break
"""
_TEMPLATE_GLOBALS = {
    "__name__": __name__,
    "assignable": assignable,
    "boxed": boxed,
    "copy_home": jitted(copy_home),
    "detached": jitted(detached),
    "require_apart": jitted(require_apart),
    "np": np,
    "pack": pack,
    "record_action": record_action,
    "rng_at": rng_at,
    "seen_as": seen_as,
    "window": window,
}


class LoopShape(NamedTuple):
    """All that a loop is written for, besides the policy's code.

    Attributes:
        keys: Those of the observation that are read, in the order of `PolicyCall.layout`.
        per_arm_keys: Those with a number for each arm. One width for all spares most index checks.
        has_few_arms: Whether there are at most _FEW_ARMS. LLVM then unrolls loops over the arms,
            where it would otherwise prepare each for vectors that are never filled.
        record: The dtype of one row's record, which holds its "memory" and its "attributes".
    """

    keys: tuple[str, ...]
    per_arm_keys: tuple[str, ...]
    has_few_arms: bool
    record: np.dtype

    @classmethod
    def of(cls, widths: Mapping[str, int], n_arms: int, record: np.dtype) -> "LoopShape":
        never_per_arm = (*NUMBER_KEYS, *NEIGHBOR_KEYS)
        per_arm_keys = [key for key in widths if widths[key] == n_arms and key not in never_per_arm]
        return cls(
            keys=tuple(widths),
            per_arm_keys=tuple(per_arm_keys),
            has_few_arms=n_arms <= _FEW_ARMS,
            record=record,
        )


class _Member(NamedTuple):
    """One value in `observation`, `self` or `memory`.

    Attributes:
        kind: Its numba type.
        source: The expression that makes it for `row`. None for a constant, whose type says it all.
    """

    kind: Any
    source: str | None = None


def write_loop(code: PolicyCode, shape: LoopShape, linker: Linker) -> FunctionType:
    """A Python function for numba to compile, which takes the arrays of a `PolicyCall`."""
    writer = _LoopWriter(code, shape, linker)
    exec(compile(writer.source(), __file__, "exec"), writer.globals)
    loop: FunctionType = writer.globals["decide"]
    # To cache it, numba reads the lines of this file at which it claims to be. They must be code.
    loop.__code__ = loop.__code__.replace(co_firstlineno=write_loop.__code__.co_firstlineno)
    return loop


class _LoopWriter:
    """Fills in _TEMPLATE, and gathers the globals that the source needs."""

    def __init__(self, code: PolicyCode, shape: LoopShape, linker: Linker) -> None:
        self._code = code
        self._shape = shape
        self._linker = linker
        self._before_loop: list[str] = []  # Lines that run once.
        self._after_act: list[str] = []  # Lines that run for each row.
        self.globals = _TEMPLATE_GLOBALS | {"act": linker.compiled(code.function)}

    def source(self) -> str:
        code = self._code
        self._read_layout()
        observation = {key: self._observed(key) for key in self._shape.keys}
        attributes = self._constants() | self._shared_numbers() | self._agents_own()
        attributes |= self._own_attributes()
        observation_type = Entries(OBSERVATION, _kinds(observation))
        self_type = self._linker.self_type(_kinds(attributes))

        arguments = ["self", "observation"] if code.is_method else ["observation"]
        arguments += [f"{name}=self.{attribute}" for name, attribute in code.arguments.items()]
        return _TEMPLATE.format(
            call_fields=", ".join(PolicyCall._fields),
            before_loop="\n    ".join(self._before_loop),
            round_of_row=self._number("round") if "round" in self._shape.keys else "0",
            observation=self._packing(observation_type, observation),
            self=self._packing(self_type, attributes),
            arguments=", ".join(arguments),
            after_act="\n                ".join(self._after_act),
            last_row=LAST_ROW,
            had_message=HAD_MESSAGE,
        )

    def _read_layout(self) -> None:
        """Define `start0`, `width0` and so on for the keys, and `n_arms`."""
        shape = self._shape
        if shape.per_arm_keys:
            n_arms = f"layout[{shape.keys.index(shape.per_arm_keys[0])}, {KEY_WIDTH}]"
            self._before_loop.append(f"n_arms = {n_arms}")
            # These bounds are hints for LLVM. numba would have to compile `min` and `max`.
            self._before_loop.append("n_arms = 1 if n_arms < 1 else n_arms")
            if shape.has_few_arms:
                self._before_loop.append(
                    f"n_arms = n_arms if n_arms < {_FEW_ARMS} else {_FEW_ARMS}"
                )
        for position in range(len(shape.keys)):
            self._before_loop.append(f"start{position} = layout[{position}, {KEY_START}]")
            self._before_loop.append(f"width{position} = layout[{position}, {KEY_WIDTH}]")

    def _number(self, key: str) -> str:
        """The source for a key that has one number in each row."""
        return f"values[np.uint64(start{self._shape.keys.index(key)} + row)]"

    def _observed(self, key: str) -> _Member:
        vector, matrix = types.float32[::1], types.float32[:, ::1]
        if key == "round":
            return _Member(vector, "boxed(t)")
        if key in NUMBER_KEYS:
            return _Member(vector, f"boxed({self._number(key)})")

        position = self._shape.keys.index(key)
        width = "n_arms" if key in self._shape.per_arm_keys else f"width{position}"
        if key not in NEIGHBOR_KEYS:
            return self._window(vector, "values", f"start{position} + row * {width}", f"({width},)")

        start = f"start{position} + slots[row] * {width}"
        n_slots = "slots[row + 1] - slots[row]"
        if key == "messages":
            return self._window(matrix, "values", start, f"({n_slots}, {width})")
        return self._window(vector, "values", start, f"({n_slots},)")

    def _constants(self) -> dict[str, _Member]:
        members = {}
        for name, value in self._code.constants.items():
            if helper := as_helper(value):
                members[name] = _Member(numba.typeof(self._linker.compiled(helper)))
            elif value is None:
                members[name] = _Member(types.none)
            else:
                members[name] = _Member(types.literal(value))
        return members

    def _shared_numbers(self) -> dict[str, _Member]:
        """They are the same for all rows, so each is read into a variable before the loop."""
        fields = self._fields(self._code.shared_numbers.dtype, "shared", "0", is_readonly=True)
        members = {}
        for position, (name, array) in enumerate(fields.items()):
            variable = f"shared{position}"
            if array.kind.ndim:
                self._before_loop.append(f"{variable} = {array.source}")
                members[name] = _Member(array.kind, variable)
            else:
                self._before_loop.append(f"{variable} = {array.source}[()]")
                members[name] = _Member(array.kind.dtype, variable)
        return members

    def _agents_own(self) -> dict[str, _Member]:
        """The row's generators, its stream and its memory."""
        code = self._code
        members = {}
        for position, name in enumerate(code.generators):
            start = f"(row * {len(code.generators)} + {position}) * {ADDRESSES_PER_GENERATOR}"
            members[name] = _Member(RNG, f"rng_at(generators, {start})")
        if code.has_stream:
            state = self._window(types.uint64[::1], "streams", "row", "(1,)")
            members["stream"] = _Member(STREAM, f"seen_as({self._global(STREAM)}, {state.source})")
        if code.has_memory:
            entries = self._part_of_record("memory")
            kind = Entries("memory", _kinds(entries))
            members["memory"] = _Member(kind, f"pack({self._packing(kind, entries)})")
        return members

    def _own_attributes(self) -> dict[str, _Member]:
        """An array is changed where it lies, in the row's record.

        An attribute that is assigned to may leave its place during `act`, as any variable does in
        Python. Its last value is stored afterwards.
        """
        homes = self._part_of_record("attributes")
        assigned = self._code.own.assigned
        members = {}
        for name, home in homes.items():
            kind, source = home.kind, home.source
            if kind.ndim == 0:
                kind, source = kind.dtype, f"{source}[()]"
            if name in assigned:
                kind, source = types.CPointer(kind), f"assignable({source})"
            members[name] = _Member(kind, source)

        arrays = [name for name in homes if homes[name].kind.ndim]
        for name, other in itertools.combinations(arrays, 2):
            if name in assigned or other in assigned:
                line = f"require_apart(self.{name}, self.{other}, {name!r}, {other!r})"
                self._after_act.append(line)
        moved = [name for name in arrays if name in assigned]
        for name in moved:
            home_source = homes[name].source
            self._after_act.append(f"self.{name} = detached(self.{name}, {home_source}, {name!r})")
        for name in assigned:
            home_source = homes[name].source
            if name in moved:
                self._after_act.append(f"copy_home(self.{name}, {home_source})")
                self._after_act.append(f"self.{name} = {home_source}")  # This frees the copy.
            else:
                self._after_act.append(f"{home_source}[()] = self.{name}")
        return members

    def _part_of_record(self, part: str) -> dict[str, _Member]:
        """An array for each field in the row's "memory" or "attributes"."""
        record: Any = self._shape.record
        fields, offset = record.fields[part]
        return self._fields(fields, "memory", f"row * {record.itemsize} + {offset}")

    def _fields(
        self, record: Any, buffer: str, start: str, is_readonly: bool = False
    ) -> dict[str, _Member]:
        """An array for each field of a record, whose bytes begin at `buffer[start]`."""
        members = {}
        for name, (dtype, offset) in record.fields.items():
            kind = types.Array(numba.from_dtype(dtype.base), dtype.ndim, "C", is_readonly)
            members[name] = self._window(kind, buffer, f"{start} + {offset}", str(dtype.shape))
        return members

    def _window(self, kind: Any, buffer: str, start: str, shape: str) -> _Member:
        return _Member(kind, f"window({self._global(kind)}, {buffer}, {start}, {shape})")

    def _packing(self, kind: Any, members: Mapping[str, _Member]) -> str:
        """The arguments of `pack`."""
        stored = "".join(f"{member.source}, " for member in members.values() if member.source)
        return f"{self._global(kind)}, ({stored})"

    def _global(self, kind: Any) -> str:
        """A new global that holds a numba type, so that the source can name that type."""
        name = f"TYPE{len(self.globals)}"
        self.globals[name] = kind
        return name


def _kinds(members: Mapping[str, _Member]) -> dict[str, Any]:
    return {name: member.kind for name, member in members.items()}
