"""Checks how a public function is called, and answers a guess at an argument in Python's terms."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any

import gymnasium
from pettingzoo import AECEnv, ParallelEnv

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.engine.guesses import Advice, Dialect, as_literal

_CHOICES_OF_EVALUATE = ("runs", "workers", "batch_size", "progress", "time_limit", "memory_limit")

# What to do about a meaning for which a function has no argument. {value} is the user's.
_ELSEWHERE = {
    "seed": "each episode has a seed of its own, so write env.reset(seed={value})",
    "policy": "to have a policy played for you, write evaluate({value})",
    "against": "to play a policy beside another, write compare([policy, {value}])",
    "render_mode": "to see an episode, write watch(policy)",
    "observation": "a policy is always given the dict, and as_array(observation, {value}) turns "
    "that into one array",
    "n_envs": "for several environments at once, write mabnet_env.sb3.make_vec_env(n_envs={value})",
    "compile": "to compile a policy, write compiled(policy)",
    "sweep": "to play a policy at several values, write compare([policy], sweep={value})",
    "out": "to save results, write compare(policies).save({value})",
    "a plot": "to draw results, write compare(policies).plot()",
    "a list of metrics": "results always hold every measure, so leave it out",
    "a list of edges": "write graph=networkx.Graph({value})",
    "a matrix": "write graph=numpy.array({value})",
    "an environment": "the environment is built from its settings, so give those, as in "
    'graph="cycle(n=5)"',
    "an argument of a policy": "a policy's own arguments go in its spec, as in {value}",
}


class Arguments(Dialect):
    """The arguments of one public function.

    Args:
        function: Its signature must spell out all the names that it takes.
        settings: The names of the environment's settings, which it may not take.
    """

    def __init__(self, function: Callable[..., Any], settings: Collection[str]) -> None:
        self._taken_by_evaluate = (*settings, *_CHOICES_OF_EVALUATE)
        parameters = inspect.signature(function).parameters
        known = [name for name in parameters if name != "self"]
        super().__init__("environment argument" if "graph" in known else "argument", known)
        self._is_environment = function.__name__ == "__init__"
        self._name = "the environment" if self._is_environment else function.__name__
        self._by_position = [
            name for name, each in parameters.items() if each.kind is each.POSITIONAL_OR_KEYWORD
        ]

    def check(self, by_position: tuple[Any, ...], by_name: dict[str, Any]) -> None:
        """Refuse a call with an unknown name, or with too many values that have no name."""
        self.refuse_unknown(by_name)
        if len(by_position) <= len(self._by_position):
            return
        extra = by_position[len(self._by_position)]
        if isinstance(extra, ParallelEnv | AECEnv | gymnasium.Env):
            raise MabnetError(f"{self._name} takes no env; {_ELSEWHERE['an environment']}")
        if self._by_position == ["policies"] and (isinstance(extra, str) or callable(extra)):
            names = [getattr(each, "__name__", None) or as_literal(each) for each in by_position]
            listed = f"[{', '.join(names)}]"
            raise MabnetError(f"the policies go in one list, as in {self._name}({listed})")
        example = 'graph="cycle(n=5)"' if "graph" in self.known else "seed=0"
        raise MabnetError(f"{self._name} needs a name before {show(extra)}, as in {example}")

    def answer(self, word: str, given: Mapping[str, Any]) -> str:
        if "spec" in self.known:  # Whatever else `make_policy` is given is meant for the policy.
            return self.put_in_words(self.advise("an argument of a policy", word, given))
        return super().answer(word, given)

    def spell(self, name: str, value: Any) -> str:
        return f"{name}={as_literal(value)}"

    def put_in_words(self, advice: Advice) -> str:
        if advice.name != "policy":
            return super().put_in_words(advice)
        are_several = isinstance(advice.value, list | dict)
        if "teammates" in self.known:
            return super().put_in_words(Advice("teammates", advice.value))
        if "policies" in self.known:
            policies = advice.value if are_several else [advice.value]
            return super().put_in_words(Advice("policies", policies))
        if are_several:
            return f"to play several policies, write compare({as_literal(advice.value)})"
        return super().put_in_words(advice)

    def elsewhere(self, name: str, value: Any) -> str | None:
        if name in _ELSEWHERE:
            return _ELSEWHERE[name].format(value=as_literal(value))
        if name in self._taken_by_evaluate:
            call = f"evaluate(policy, {self.spell(name, value)})"
            return f"{self._name} has no such choice, but evaluate has, as in {call}"
        return None

    def where_to_look(self) -> str:
        function = "mabnet_v0.parallel_env" if self._is_environment else self._name
        return f"help({function}) lists the arguments"
