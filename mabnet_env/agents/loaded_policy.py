"""One policy, loaded: how to build instances of it, and what the benchmark must know of it."""

import copy
import functools
import inspect
import os
from collections.abc import Mapping
from pathlib import Path
from types import CodeType
from typing import Any

from mabnet_env.agents.mistakes import warn_of_unused_update
from mabnet_env.agents.reading import read_policy
from mabnet_env.agents.supplied import (
    Sizes,
    arguments_to_supply,
    declared,
    knows_of,
    tell,
    warn_of_default_horizon,
)
from mabnet_env.compiler.compiled import compiled
from mabnet_env.compiler.policy_code import snapshot
from mabnet_env.core.errors import MabnetError, PolicyError
from mabnet_env.core.ownership import own_traceback
from mabnet_env.policy.base import deciding_method
from mabnet_env.policy.generators import is_generator
from mabnet_env.policy.holdings import find_held
from mabnet_env.policy.memory import numeric_array
from mabnet_env.protocols import as_protocol

_SEEDS_TO_TRY = 20


class LoadedPolicy:
    """A policy in any of its forms, of which one example has been built and inspected.

    It can be sent to a worker process, where `build` makes fresh instances. Only the copy that
    `fitted_to` gives for a scenario can play. A class that takes one of the scenario's sizes, such
    as `n_arms`, cannot be built before that, so until then the class itself stands for the example.

    Args:
        policy, folder, overrides: As for `read_policy`.
        compile: Whether to compile it, if it is a plain per-agent policy.

    Attributes:
        kind: The class of its instances. It does not travel to workers, which may lack its module.
        takes_sizes: Whether the benchmark supplies any of its arguments.
        digests: Of every source and input file, so that an edit counts as a change.
        is_spec: Whether it was given as text, which its label then repeats.
        is_compiled: Whether it runs as machine code.
        is_recompiled: Whether it does so only because of `compile`.
        acts_in_batches: Whether it has a plain `act_batch` of its own, which decides all rows.
        protocol: The protocol that it needs, if it declares one.
        needs_bounded_rewards: Whether it declines Gaussian arms.
        place: The file and line at which its code begins, if it has any.
        leading_term: Its bound for plots, if it has one. It does not travel to workers.
    """

    def __init__(
        self,
        policy: Any,
        folder: Path = Path(),
        overrides: Mapping[str, Any] = {},
        compile: bool = False,
    ) -> None:
        self._recipe = read_policy(policy, folder, overrides)
        self.label = self._recipe.label
        self.digests = self._recipe.digests
        self.is_spec = isinstance(policy, str | os.PathLike)
        self._compile = compile
        self._sizes: Sizes | None = None
        self._fitted: dict[Sizes, LoadedPolicy] = {}

        source = self._recipe.find_source()
        self._supplied = arguments_to_supply(source, self._recipe.arguments)
        self.takes_sizes = bool(self._supplied)
        warn_of_default_horizon(self.label, source, self._recipe.arguments)
        if self.takes_sizes and inspect.isclass(source):
            self._inspect(source)
        else:
            self._inspect(self._make(seed=0))

    def fitted_to(self, sizes: Sizes) -> "LoadedPolicy":
        """A copy whose instances are built for a scenario of these sizes."""
        if sizes not in self._fitted:
            fitted = copy.copy(self)
            vars(fitted).update(vars(self))  # Copying drops what does not travel to workers.
            fitted._sizes = sizes
            fitted._fitted = {}
            if self.takes_sizes:
                fitted._inspect(fitted._make(seed=0))
            self._fitted[sizes] = fitted
        return self._fitted[sizes]

    def _inspect(self, example: Any) -> None:
        """Note all that the benchmark must know, from an instance as it was written."""
        self.kind = _class_of(example)
        self.is_recompiled = False
        self.is_compiled = _compiled_source(example) is not None
        self.acts_in_batches = not self.is_compiled and _acts_in_batches(example)
        if self._compile and self.is_slow:
            self.is_compiled = self.is_recompiled = True

        protocol = declared(example, "protocol")
        self.protocol = None if protocol is None else as_protocol(protocol)
        self.knows = knows_of(example)
        self.reveals_rewards: bool | None = declared(example, "reveals_rewards")
        self.needs_bounded_rewards = bool(declared(example, "needs_bounded_rewards"))
        self.leading_term = getattr(example, "leading_term", None)
        code = _main_code(example)
        self.place = f"{code.co_filename}, line {code.co_firstlineno}" if code else None
        warn_of_unused_update(self.label, example)

    @property
    def is_slow(self) -> bool:
        """Whether Python calls it once for each agent in each round."""
        return not (self.is_compiled or self.acts_in_batches)

    def build(self, seed: int) -> Any:
        """A fresh instance, which has been told what it asks for. It needs `fitted_to`.

        A class that takes a `seed` gets this one.
        """
        assert self._sizes is not None
        policy = self._make(seed)
        if self.is_recompiled:
            policy = compiled(policy)
        tell(policy, self.knows, self._sizes)
        return policy

    def varying_attributes(self) -> list[str]:
        """The numbers and arrays that differ between new instances. It needs `fitted_to`.

        A small number that is drawn at random is often the same twice, so a class that may draw
        is built more often.
        """
        example = self._make(seed=0)
        first = _numbers(example)
        seeds = range(1, _SEEDS_TO_TRY if _may_draw_when_built(example) else 2)
        others = [_numbers(self._make(seed)) for seed in seeds]
        return [name for name in first if any(each.get(name) != first[name] for each in others)]

    def _make(self, seed: int) -> Any:
        """An instance as it was written, with the sizes that it takes if they are known."""
        supplied = {}
        if self._sizes is not None:
            supplied = {name: getattr(self._sizes, name) for name in self._supplied}
        try:
            return self._recipe.make(seed, supplied)
        except MabnetError:
            raise
        except (Exception, SystemExit) as error:
            raise PolicyError(
                f"policy {self.label} failed while being built: {error!r}\n{own_traceback(error)}"
            ) from None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"leading_term": None, "kind": None}


def _class_of(policy: Any) -> type:
    """The class of an instance, or a class itself."""
    return policy if inspect.isclass(policy) else type(policy)


def _without_partials(policy: Any) -> Any:
    """What is inside any `functools.partial`, or None if that is compiled.

    `read_policy` unwraps the partials that can be played as machine code. Any that are left around
    compiled code must be called for one agent at a time.
    """
    while isinstance(policy, functools.partial):
        policy = policy.func
        if hasattr(policy, "compiled_from"):
            return None
    return policy


def _compiled_source(policy: Any) -> Any:
    """The plain function behind an instance that can be played as machine code, or else None."""
    policy = _without_partials(policy)
    if inspect.isroutine(policy):
        return None
    method = deciding_method(_class_of(policy))
    return getattr(policy, "compiled_from", None) or getattr(method, "compiled_from", None)


def _acts_in_batches(policy: Any) -> bool:
    cls = _class_of(_without_partials(policy))
    method = deciding_method(cls)
    return method is not None and method is inspect.getattr_static(cls, "act_batch", None)


def _main_code(policy: Any) -> CodeType | None:
    """The code to which a user would be pointed, if the policy hangs."""
    policy = _without_partials(policy)
    if inspect.isroutine(policy):
        function = inspect.unwrap(policy)
    elif source := _compiled_source(policy):
        function = getattr(_class_of(policy), "index", source)
    else:
        function = deciding_method(_class_of(policy))
    return getattr(function, "__code__", None)


def _may_draw_when_built(policy: Any) -> bool:
    """Whether an instance holds a generator, or its constructor names one."""
    if find_held(policy, is_generator):
        return True
    for cls in type(policy).__mro__:
        code = getattr(vars(cls).get("__init__"), "__code__", None)
        if code and not {"random", "default_rng", "stream"}.isdisjoint(code.co_names):
            return True
    return False


def _numbers(policy: Any) -> dict[str, Any]:
    """Snapshots of the numbers and arrays among an instance's attributes."""
    owner = getattr(policy, "__self__", policy)
    numbers = {}
    for name, value in getattr(owner, "__dict__", {}).items():
        if numeric_array(value) is not None:
            numbers[name] = snapshot(value)
    return numbers
