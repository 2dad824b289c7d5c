"""The one way to set a compiled policy up, for a user's own loop and for the benchmark alike."""

import copy
from collections.abc import Hashable, Mapping, Sequence
from types import FunctionType
from typing import Any

import numpy as np

from mabnet_env.compiler.attributes import NeedsOwnAttributes, as_they_are
from mabnet_env.compiler.batch import CompiledBatch
from mabnet_env.compiler.policy_code import RNG_ARGUMENT, PolicyCode
from mabnet_env.core.errors import MabnetError, warn
from mabnet_env.core.kernels import JIT
from mabnet_env.core.limits import require_memory
from mabnet_env.core.streams import Streams
from mabnet_env.engine.protocol_checks import Rehearsal, is_built_in, measure_protocol
from mabnet_env.policy.base import argument_rng, missing_key
from mabnet_env.policy.memory import as_record, starting_memory
from mabnet_env.policy.seeding import bind_streams, split_by_agent
from mabnet_env.protocols import as_protocol


class CompiledAgents:
    """Some agents that follow one compiled policy, with what each of them has for itself.

    Call `read_code`, and then `set_up` for a batch that decides for them. Their memory, their
    attributes and their random draws carry over from one batch to another.

    Args:
        varying: The attributes that differ between new instances of the policy. Each agent then has
            its own, and `start_from` gives them their values.

    Attributes:
        streams: A random stream for each agent.
        generators: For each of the code's generators, a list with every agent's own. `set_up` makes
            those that are missing.
        batches: A place for the caller to keep its batches. It is emptied when they go out of date.
        last_batch: Likewise, a place for the one that it expects to use next.
        was_gaussian: Whether the observation that `last_batch` served was of Gaussian arms.
    """

    def __init__(self, streams: Streams, varying: Sequence[str] = ()) -> None:
        self._varying = varying
        self.streams = streams
        self.generators: dict[str, list[np.random.Generator]] = {}
        self.batches: dict[Hashable, CompiledBatch] = {}
        self.last_batch: CompiledBatch | None = None
        self.was_gaussian = False
        self._records: np.ndarray | None = None
        self._code: PolicyCode | None = None

    def __getstate__(self) -> dict[str, Any]:
        # These hold addresses, so a copy makes its own.
        return vars(self) | {"_code": None, "batches": {}, "last_batch": None}

    def read_code(
        self, policy: Any, function: FunctionType, parameters: Mapping[str, Any] | None
    ) -> PolicyCode:
        """The policy's code. It is read again only if it, or a value that it reads, has changed."""
        code = self._code
        if code is None or code.function is not function or not code.is_current(policy, parameters):
            needed = as_they_are(self._varying)
            code = self._use(PolicyCode(policy, function, parameters, needed))
        return code

    def set_up(
        self,
        policy: Any,
        code: PolicyCode,
        widths: Mapping[str, int],
        slots: np.ndarray,
        n_arms: int,
        message_size: int,
    ) -> CompiledBatch:
        """A batch with a row for each agent, compiled for observations of one shape.

        Args:
            widths: The last axis of each observation key on offer; 1 for a number in each slot.
            slots: (rows + 1,) where each row's neighbour slots begin.
            message_size: Of the messages that the policy may write.
        """
        widths = {key: widths[key] for key in code.keys_among(widths)}
        _require_protocol_keys(policy, code, widths, n_arms)
        if not JIT:  # Nothing is compiled, so nothing shows which arrays the code writes to.
            code = self._with_own(policy, code, as_they_are(code.may_be_own))
        while True:
            generators = {name: self._generators_of(policy, name) for name in code.generators}
            try:
                batch = CompiledBatch(
                    code,
                    streams=self.streams,
                    records=self._records_of(policy, code, n_arms),
                    generators=generators,
                    widths=widths,
                    slots=slots,
                    n_arms=n_arms,
                    message_size=message_size,
                )
            except NeedsOwnAttributes as need:
                code = self._with_own(policy, code, need.dtypes)
            else:
                self._records = batch.records
                return batch

    def start_from(self, instances: Sequence[Any]) -> None:
        """Give each agent the attributes of an instance of its own. Call it after `set_up`."""
        assert self._code is not None
        assert self._records is not None
        own = self._code.own
        for row, instance in enumerate(instances):
            if not own.fit(instance):
                names = ", ".join(f"self.{name}" for name in own.names if name in self._varying)
                raise MabnetError(f"to be compiled, {names} must have one shape in all instances")
            own.write(self._records["attributes"], row, instance)

    def _with_own(self, policy: Any, code: PolicyCode, needed: Mapping[str, str]) -> PolicyCode:
        """The code, read again with more attributes as each agent's own."""
        if needed:
            code = self._use(PolicyCode(policy, code.function, None, code.needed | dict(needed)))
        return code

    def _use(self, code: PolicyCode) -> PolicyCode:
        self._code = code
        self.batches = {}
        self.last_batch = None
        return code

    def _records_of(self, policy: Any, code: PolicyCode, n_arms: int) -> np.ndarray:
        """A record for each agent, with its "memory" and its "attributes"."""
        earlier = self._records
        if earlier is not None and earlier.dtype["memory"].names:
            memory = earlier["memory"]
        else:
            memory = as_record(starting_memory(policy, n_arms) if code.has_memory else {})
        dtype = np.dtype([("memory", memory.dtype), ("attributes", code.own.dtype)], align=True)
        if earlier is not None and earlier.dtype == dtype:
            return earlier

        rows = len(self.streams.states)
        require_memory(rows * dtype.itemsize, f"the memory of {rows:,} agents", "keep less")
        records = np.zeros(rows, dtype)
        records["memory"] = memory
        code.own.write(records["attributes"], 0, policy)
        records["attributes"][1:] = records["attributes"][:1]
        return records

    def _generators_of(self, policy: Any, name: str) -> list[np.random.Generator]:
        if name not in self.generators:
            each_agents = split_by_agent(self.streams)
            self.generators[name] = [_generator(policy, name, own) for own in each_agents]
        return self.generators[name]


def warn_once_if_directed(policy: Any, is_directed: Any) -> None:
    """Give the policy's `warn_if_directed`, if it has one."""
    warning = getattr(policy, "warn_if_directed", None)
    if warning and is_directed:
        policy.warn_if_directed = None
        warn(warning)


def _generator(policy: Any, name: str, streams: Streams) -> np.random.Generator:
    """The generator that the agent with these streams would have, were the policy not compiled."""
    if name == RNG_ARGUMENT:
        return argument_rng(streams)
    instance = bind_streams(copy.copy(policy), streams)
    generator: np.random.Generator = getattr(instance, name)
    return generator


def _require_protocol_keys(
    policy: Any, code: PolicyCode, widths: Mapping[str, int], n_arms: int
) -> None:
    """What a policy reads from its protocol must be there, as wide as a built-in one shows it."""
    declared = getattr(policy, "protocol", None)
    if declared is None:
        return
    protocol = as_protocol(declared)
    expected = measure_protocol(protocol, Rehearsal(n_arms)) if is_built_in(protocol) else widths
    for key in code.keys_among(protocol.shows):
        if key not in widths:
            raise missing_key(policy, key)
        if widths[key] != expected[key]:
            raise MabnetError(
                f"{type(policy).__name__} needs {key} of shape ({expected[key]},), as protocol "
                f"{protocol.name!r} shows it, not ({widths[key]},)"
            )
