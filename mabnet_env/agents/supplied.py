"""What the benchmark tells a policy of its scenario: the number of arms, N and the horizon.

Any policy may have the number of arms, which its observations show anyway. The other two are
knowledge that an agent would not otherwise have, so the policy must ask for them in `knows`.
"""

import inspect
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from mabnet_env.compiler.compiled import CompiledFunction
from mabnet_env.core.errors import MabnetError, warn
from mabnet_env.core.vocabulary import ARGUMENTS, meaning_of
from mabnet_env.engine.scenario import Scenario

_REQUIRED = inspect.Parameter.empty
_FACTS = {"n_agents": "N", "horizon": "horizon"}  # What `knows` calls each argument.
# For each meaning in the vocabulary, the argument that is supplied and what it is.
_BY_MEANING = {
    "the number of arms": ("n_arms", "the number of arms"),
    "arms": ("n_arms", "the number of arms"),
    "the number of agents": ("n_agents", "the number of agents"),
    "max_cycles": ("horizon", "the number of rounds"),
}


class Sizes(NamedTuple):
    """The sizes of a scenario, under the names of the arguments that receive them."""

    n_arms: int
    n_agents: int
    horizon: int

    @classmethod
    def of(cls, scenario: Scenario) -> "Sizes":
        return cls(scenario.n_arms, scenario.n_agents, scenario.max_cycles)


def declared(policy: Any, name: str, default: Any = None) -> Any:
    """An attribute of a policy or of its class. On a class, a property has no value yet."""
    value = getattr(policy, name, default)
    return default if inspect.isdatadescriptor(value) else value


def knows_of(policy: Any) -> tuple[str, ...]:
    """What a policy or its class asks to be told."""
    knows = declared(policy, "knows", ())
    return (knows,) if isinstance(knows, str) else tuple(knows)


def arguments_to_supply(source: Any, given: Mapping[str, Any]) -> list[str]:
    """The names of the sizes that a class or a function takes, and that the user has not given.

    Raises:
        MabnetError: It seems to need a size, but under another name or without asking for it.
    """
    supplied = []
    for name, default in _defaults(source).items():
        if name in given:
            continue
        has_asked = name in _FACTS and _FACTS[name] in knows_of(source)
        if default is _REQUIRED and (name == "n_arms" or has_asked):
            supplied.append(name)
        elif default is _REQUIRED:
            _refuse_if_a_size(source, name)
        elif default is None and has_asked and not inspect.isclass(source):
            supplied.append(name)  # A function has no `self` on which it could be told later.
    return supplied


def argument_names(source: Any) -> list[str]:
    """The arguments that a class or a function can be given. An instance has none."""
    return [name for name in _defaults(source) if name != "seed"]  # The benchmark gives that.


def tell(instance: Any, knows: tuple[str, ...], sizes: Sizes) -> None:
    """Set `n_agents` and `horizon` on an instance, if it asks for them and has none of its own."""
    if "N" in knows and getattr(instance, "n_agents", None) is None:
        instance.n_agents = sizes.n_agents
    # All scenarios share a plain function, so an attribute of it would be wrong in the next one.
    if "horizon" in knows and not inspect.isroutine(instance) and not _own_horizon(instance):
        instance.horizon = sizes.horizon


def warn_of_default_horizon(label: str, source: Any, given: Mapping[str, Any]) -> None:
    """Warn of a policy that asks for the horizon, but that keeps a default in its place."""
    default = _defaults(source).get("horizon")
    is_bound = isinstance(source, partial | CompiledFunction) and default != _written_default(
        source
    )
    if "horizon" not in knows_of(source) or "horizon" in given or is_bound:
        return
    if default is not _REQUIRED and default:
        warn(
            f"{label} asks for the horizon, but keeps its default of {default!r}; to be told the "
            "number of rounds, drop the default of its argument `horizon`"
        )


def _written_default(function: partial[Any] | CompiledFunction) -> Any:
    """The default of `horizon` in the source of a function whose arguments may have been bound."""
    plain = function.func if isinstance(function, partial) else function.compiled_from
    return _defaults(plain).get("horizon")


def _own_horizon(instance: Any) -> Any:
    try:
        return getattr(instance, "horizon", None)
    except MabnetError:  # That is how a `Policy` says that it has not been told.
        return None


def _defaults(source: Any) -> dict[str, Any]:
    """The default of each argument of a class, or of each that follows a function's observation."""
    if isinstance(source, CompiledFunction):
        return source.parameters
    if not (inspect.isclass(source) or inspect.isfunction(source) or isinstance(source, partial)):
        return {}
    try:
        parameters = list(inspect.signature(source).parameters.values())
    except ValueError:  # Some of Python's own classes have no signature.
        return {}
    if not inspect.isclass(source):
        parameters = parameters[1:]
    return {
        parameter.name: parameter.default
        for parameter in parameters
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
    }


def _refuse_if_a_size(source: Any, name: str) -> None:
    """Say how to be given a size, if that is what a required argument seems to be."""
    meaning = meaning_of(name, ARGUMENTS)
    if meaning not in _BY_MEANING or (meaning == "arms" and name != "arms"):
        return
    argument, what = _BY_MEANING[meaning]
    if name == "n":  # In a policy, a small n is more often the number of arms.
        argument, what = _BY_MEANING["the number of arms"]
    policy = getattr(getattr(source, "func", source), "__name__", "the policy")

    steps = []
    if name != argument:
        steps.append(f"call it {argument}")
    if argument in _FACTS and _FACTS[argument] not in knows_of(source):
        facts = (*knows_of(source), _FACTS[argument])
        listed = repr(facts).replace("'", '"')
        steps.append(f"set {policy}.knows = {listed}")
    raise MabnetError(
        f"{policy} needs the argument {name!r}; to have the benchmark supply {what}, "
        f"{' and '.join(steps)}; or give it a value of your own"
    )
