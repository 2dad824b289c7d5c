"""A compiled policy, set up for some agents: their parameters, memory and random draws."""

import copy
import inspect
import operator
from collections.abc import Iterable, Mapping
from types import FunctionType
from typing import Any

import numpy as np

from mabnet_env.agents.memory import RecordAsMemory, as_cells, as_record, starting_memory
from mabnet_env.agents.policy import argument_rng, bind
from mabnet_env.compiler.program import FEW_ARMS, Plan, compile_plan
from mabnet_env.compiler.randomness import addresses
from mabnet_env.compiler.reach import Reach, as_function
from mabnet_env.core.errors import MabnetError, warn
from mabnet_env.core.kernels import JIT
from mabnet_env.core.limits import require_memory
from mabnet_env.core.streams import Streams
from mabnet_env.engine.frame import Frame
from mabnet_env.engine.protocol_checks import NEIGHBOR_KEYS, NUMBER_KEYS

GIVEN_RNG = "rng_argument"  # Seeded as for a plain function, and so not the same as self.rng.
_REPLAYS = 20


class Private:
    """What each agent has to itself. It lasts from one call to the next."""

    def __init__(self, streams: Streams) -> None:
        self.streams = streams
        self.memory: np.ndarray | None = None
        self.generators: dict[str, list[np.random.Generator]] = {}


class Code:
    """A policy's function, and what it takes from the policy.

    Args:
        parameters: Those of a function. None means that it is a method of `policy`.

    Attributes:
        settings: The parameters or attributes that it reads, and that all agents share.
    """

    def __init__(
        self, policy: Any, function: FunctionType, parameters: Mapping[str, Any] | None
    ) -> None:
        self.function, self.is_method = function, parameters is None
        self.reach = Reach(function, policy if self.is_method else None)
        names = list(inspect.signature(function).parameters)[1 + self.is_method :]
        self.passed = {name: name for name in parameters or ()}
        self.generators, self.has_memory, self.has_stream = [], False, False
        if "rng" in names:
            self.passed["rng"] = GIVEN_RNG
            self.generators.append(GIVEN_RNG)
        if "memory" in names and not self.is_method and "memory" not in self.passed:
            self.passed["memory"], self.has_memory = "memory", True
        self.settings = dict(parameters or {})
        for name in self.reach.attributes:
            self._sort(policy, name)
        self._snapshot = [snapshot(value) for value in self.settings.values()]
        self._immutable = all(map(operator.is_, self._snapshot, self.settings.values()))
        for value in self.settings.values():
            if _is_constant(value):
                self.reach.describe(value)

    def is_current(self, policy: Any, parameters: Mapping[str, Any] | None) -> bool:
        """Whether its settings and globals are as they were."""
        if parameters is None:
            values = [getattr(policy, name) for name in self.settings]
        else:
            values = list(parameters.values())
        unchanged = self._immutable and all(map(operator.is_, values, self.settings.values()))
        return (unchanged or [*map(snapshot, values)] == self._snapshot) and self.reach.is_current()

    def keys_among(self, keys: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted(self.reach.strings.intersection(keys)))

    def _sort(self, policy: Any, name: str) -> None:
        found = inspect.getattr_static(policy, name, None)
        getter = getattr(getattr(found, "fget", None), "__code__", None)
        if getter and {"memory", "rng", "stream"} & {*getter.co_names}:  # It is read only once.
            raise MabnetError(f"the property {name} differs between agents; make it a method")
        if name == "stream" and hasattr(found, "__get__"):
            self.has_stream = True
        elif isinstance(found, np.random.Generator) or (name == "rng" and hasattr(found, "func")):
            self.generators.append(name)
        elif name == "memory" and isinstance(found, Mapping):
            self.has_memory = True
        elif hasattr(policy, name):
            self.settings[name] = getattr(policy, name)


class CompiledRows:
    """Fill `views` with a round's observations, call `decide`, and find the actions in `frame`.

    Args:
        widths: The last axis of each observation key that is read; 1 for a number per slot.
        slots: (rows + 1,) where each row's neighbour slots begin.
        message_size: Of the messages that the policy may write.
    """

    def __init__(
        self,
        policy: Any,
        code: Code,
        private: Private,
        widths: Mapping[str, int],
        slots: np.ndarray,
        n_arms: int,
        message_size: int,
    ) -> None:
        self._code, self._private, self.keys = code, private, tuple(widths)
        rows = len(private.streams.states)
        if code.has_memory and private.memory is None:
            start = as_record(starting_memory(policy, n_arms))
            require_memory(rows * start.itemsize, f"the memory of {rows:,} agents", "keep less")
            private.memory = np.repeat(start, rows)
        memory = private.memory if code.has_memory else None
        for name in code.generators:
            if name not in private.generators:
                each = private.streams.states[:, None]
                private.generators[name] = [_generator(policy, name, state) for state in each]
        cells = {name: as_cells(value) for name, value in code.settings.items()}
        shared = as_record({name: each for name, each in cells.items() if each is not None})
        sizes = [width * (slots[-1] if k in NEIGHBOR_KEYS else rows) for k, width in widths.items()]
        starts = np.cumsum([0, *sizes])
        generators = zip(*(private.generators[name] for name in code.generators), strict=True)
        self.frame = Frame(
            values=np.zeros(starts[-1], np.float32),
            layout=np.array([starts[:-1], list(widths.values())], np.int64).T.copy(),
            slots=slots.astype(np.int64),
            shared=_bytes(shared),
            memory=_bytes(memory),
            streams=private.streams.states,
            generators=np.array([[*map(addresses, row)] for row in generators], np.uintp).ravel(),
            awake=np.ones(rows, bool),
            arms=np.zeros(rows, np.int64),
            messages=np.zeros((rows, message_size)),
            status=np.zeros(2, np.int64),
        )
        parts = zip(widths.items(), np.split(self.frame.values, starts[1:]), strict=False)
        self.views = {key: part.reshape(-1, width) for (key, width), part in parts}
        constants = {name: each for name, each in code.settings.items() if _is_constant(each)}
        others = (*NUMBER_KEYS, *NEIGHBOR_KEYS)
        plan = Plan(
            code.function, code.is_method, code.reach, code.passed, self.keys,
            per_arm=tuple(key for key in widths if widths[key] == n_arms and key not in others),
            few_arms=n_arms <= FEW_ARMS,
            shared=shared.dtype,
            memory=None if memory is None else memory.dtype,
            constants=constants,
            generators=tuple(code.generators),
            has_stream=code.has_stream,
        )  # fmt: skip
        self.program = compile_plan(plan) if JIT else None

    def decide(self, policy: Any) -> None:
        if self.program:
            self.program.decide(*self.frame)
            return
        for row in np.flatnonzero(self.frame.awake).tolist():
            self.frame.status[0] = row
            action = self._in_python(policy, row)
            self.frame.status[1] = isinstance(action, Mapping)
            if isinstance(action, Mapping):
                action, self.frame.messages[row] = action["arm"], action["message"]
            self.frame.arms[row] = action.__index__()

    def retrace(self, policy: Any, error: Exception, check: Any = None) -> Exception:
        """The error of the row that failed, with a traceback if Python meets it as well.

        Machine code keeps no line numbers. Its draws are spent, so it may take several tries.
        `check` looks at the action that Python comes to, in case that is what was wrong.
        """
        for _ in range(_REPLAYS if self.program else 0):
            try:
                action = self._in_python(policy, self.frame.status[0])
                if check:
                    check(action)
            except (type(error), MabnetError) as traced:
                traced.__suppress_context__ = True
                return traced
            except Exception:
                break
        return error

    def _in_python(self, policy: Any, row: int) -> Any:
        code, private, slots = self._code, self._private, self.frame.slots
        observation = {}
        for key, values in self.views.items():
            own = values[slots[row] : slots[row + 1]] if key in NEIGHBOR_KEYS else values[row]
            observation[key] = own.copy() if key == "messages" else own.flatten()
        given: dict[str, Any] = {name: private.generators[name][row] for name in code.generators}
        if code.has_stream:
            given["stream"] = Streams(private.streams.states[row : row + 1])
        if code.has_memory and private.memory is not None:
            given["memory"] = RecordAsMemory(private.memory[row])
        agent = []
        if code.is_method:
            agent.append(copy.copy(policy))
            vars(agent[0]).update(given)
        arguments = {name: (code.settings | given)[each] for name, each in code.passed.items()}
        with np.errstate(all="ignore"):
            return code.function(*agent, observation, **arguments)


def snapshot(value: Any) -> Any:
    """Something that compares equal only while the value is the same."""
    if value is None or isinstance(value, int | float | str):
        return value
    cells = as_cells(value)
    return id(value) if cells is None else (cells.shape, cells.dtype, cells.tobytes())


def mind_direction(policy: Any, directed: Any) -> None:
    if (remark := getattr(policy, "warn_if_directed", None)) and directed:
        policy.warn_if_directed = None
        warn(remark)


def _is_constant(value: Any) -> bool:
    return value is None or isinstance(value, str) or as_function(value) is not None


def _generator(policy: Any, name: str, state: np.ndarray) -> np.random.Generator:
    """The generator that this agent would have if the policy were not compiled."""
    streams = Streams(state.copy())
    if name == GIVEN_RNG:
        return argument_rng(streams)
    generator: np.random.Generator = getattr(bind(copy.copy(policy), streams), name)
    return generator


def _bytes(records: np.ndarray | None) -> np.ndarray:
    if records is None or not records.itemsize:
        return np.zeros(0, np.uint8)
    return records.view(np.uint8)
