"""Reads a policy in any of its forms: a spec, a file, a class, a function or an object."""

import copy
import inspect
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from mabnet_env.agents.file_arguments import is_file_argument, path_to
from mabnet_env.agents.guesses import example_spec, refuse_unnamed_arguments, unknown_policy
from mabnet_env.agents.registry import load_registered, registered
from mabnet_env.compiler.compiled import CompiledFunction, compiled
from mabnet_env.core.archive import digest
from mabnet_env.core.errors import MabnetError, show
from mabnet_env.core.specs import check_arguments, format_spec, is_spec
from mabnet_env.core.streams import as_seed
from mabnet_env.core.user_code import load_user_code, names_user_code, split_user_code
from mabnet_env.engine.settings import answers_guesses
from mabnet_env.learned.sb3_model import normalizer_of

# The registered policy that runs each kind of saved model, and its argument for the file.
_SAVED_MODELS = {".zip": ("sb3", "model"), ".npz": ("ppo", "weights")}  # dqn's weights run alike.


@dataclass
class Recipe:
    """How to make fresh instances of one policy, in this process or on any worker.

    Attributes:
        label: What tables and messages call the policy.
        source: A class, a function, an instance or a registered name. A name is looked up only in
            `make`, so that workers use their own install.
        arguments: Those of the class or function.
        files: The content of each argument that names a file, for workers on other machines.
        digests: Of every source and input file, by its name.
    """

    label: str
    source: Any
    arguments: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)

    def find_source(self) -> Any:
        """The class, function or instance, even if `source` is only its registered name."""
        return load_registered(self.source) if isinstance(self.source, str) else self.source

    def make(self, seed: int | None, supplied: Mapping[str, int] = {}) -> Any:
        """A new instance, or the function.

        Args:
            seed: A class that takes a `seed` gets this one.
            supplied: More arguments, which come from the scenario.
        """
        source = self.find_source()
        arguments = {**self.arguments, **supplied}
        for name, content in self.files.items():
            arguments[name] = path_to(arguments[name], content)
        policy = self._instantiate(source, arguments, seed)
        if not (callable(policy) or hasattr(policy, "act") or hasattr(policy, "act_batch")):
            raise MabnetError(
                f"{show(policy)} is not a policy; give a name, a function of the observation, or "
                "an object with act(observation)"
            )
        return policy

    def _instantiate(self, source: Any, arguments: dict[str, Any], seed: int | None) -> Any:
        if inspect.isclass(source):
            if seed is not None and "seed" in inspect.signature(source).parameters:
                arguments["seed"] = seed
            name = self.label.partition("(")[0]
            check_arguments(name, source, arguments)
            return source(**arguments)
        if isinstance(source, CompiledFunction):
            function = source.with_parameters(arguments)
            if seed is not None:
                function._seed = as_seed(seed)
            return function
        if not arguments:
            return copy.deepcopy(source)
        if callable(source):
            return _with_attributes(partial(source, **arguments))
        raise MabnetError(f"{self.label} is an instance, which takes no arguments")


@answers_guesses
def make_policy(spec: str, seed: int | None = None) -> Any:
    """Build the policy that a spec names, for a loop of your own.

    Args:
        spec: A registered name with any arguments, such as "dec-ucb1(beta=0.1)"; your own code, as
            in "mine.py:MyPolicy"; or the path of a saved model.
        seed: Seeds the policy's random draws. With None, they differ each time.

    Returns:
        A new instance of the policy's class, or the function that the spec names.

    Example:
        >>> from mabnet_env import make_policy
        >>> policy = make_policy("dec-ucb1(beta=0.1)", seed=0)
        >>> type(policy).__name__, policy.beta
        ('DecentralizedUCB1', 0.1)
    """
    return read_policy(spec).make(seed)


def read_policy(policy: Any, folder: Path = Path(), overrides: Mapping[str, Any] = {}) -> Recipe:
    """The recipe for a policy in any form.

    Args:
        folder: What the paths in a spec are relative to.
        overrides: They join the arguments of a spec, a class or a function.
    """
    if hasattr(policy, "predict") and hasattr(policy, "observation_space"):
        return _read_sb3_model(policy)
    if isinstance(policy, partial) and not policy.args and hasattr(policy.func, "__name__"):
        return _read_partial(policy, overrides)
    if not isinstance(policy, str | os.PathLike):
        name = getattr(policy, "__name__", type(policy).__name__)
        shown = {key: getattr(value, "__name__", value) for key, value in overrides.items()}
        return Recipe(format_spec(name, shown), policy, dict(overrides))
    recipe = _read_text(str(policy).strip(), folder, overrides)
    _add_files(recipe, folder)
    return recipe


def relocated(spec: str, folder: Path) -> str:
    """A spec with the files that it names given relative to `folder`, not to the working one."""
    text = spec.strip()
    if Path(text).suffix.lower() in _SAVED_MODELS:
        return _relative_to(folder, text)
    place, name, arguments = split_user_code(text)
    source = name
    if place:
        source, _ = load_user_code(place, name, Path())
        module_as_file = place.replace(".", "/") + ".py"
        if os.path.isfile(module_as_file):
            place = module_as_file
        name = f"{_relative_to(folder, place)}:{name}"
    for key, value in arguments.items():
        if isinstance(value, str) and is_file_argument(source, key, value):
            arguments[key] = _relative_to(folder, value)
    return format_spec(name, arguments)


def _read_partial(policy: partial[Any], overrides: Mapping[str, Any]) -> Recipe:
    """The recipe for a class or a function of which some arguments are given."""
    arguments = {**policy.keywords, **overrides}
    if hasattr(policy, "__name__"):
        label = format_spec(policy.__name__, overrides)
    else:
        listed = ", ".join(f"{name}={show(value)}" for name, value in arguments.items())
        label = f"{policy.func.__name__}({listed})"
    if inspect.isclass(policy.func):
        return Recipe(label, policy.func, arguments)
    return Recipe(label, _with_attributes(policy), dict(overrides))


def _read_sb3_model(model: Any) -> Recipe:
    """The recipe for a model's network alone. Its env and its logger cannot be sent to workers."""
    network = getattr(model, "policy", model)
    arguments = {"model": network, "normalizer": normalizer_of(model)}
    return Recipe(type(model).__name__, "sb3", arguments)


def _read_text(text: str, folder: Path, overrides: Mapping[str, Any]) -> Recipe:
    suffix = Path(text).suffix.lower()
    if suffix in _SAVED_MODELS:
        name, file_argument = _SAVED_MODELS[suffix]
        return Recipe(text, name, {file_argument: text, **overrides})
    if suffix == ".py":
        raise MabnetError(f"say which policy in {text} to run, as in {example_spec(text, folder)}")
    if is_spec(text):
        refuse_unnamed_arguments(text, load_registered)
    elif not names_user_code(text):
        raise unknown_policy(text, registered())
    place, name, arguments = split_user_code(text)
    arguments.update(overrides)
    if not place:
        return Recipe(format_spec(name, arguments), name, arguments)
    source, digests = load_user_code(place, name, folder)
    return Recipe(format_spec(f"{place}:{name}", arguments), source, arguments, digests=digests)


def _add_files(recipe: Recipe, folder: Path) -> None:
    """Read the files that a recipe's arguments name."""
    for name, value in recipe.arguments.items():
        if not isinstance(value, str):
            continue
        file = folder / os.path.expanduser(value)
        if os.path.isfile(file):
            content = file.read_bytes()
            recipe.digests[value] = digest(content)  # The policy may open it unnoticed.
            if is_file_argument(recipe.source, name, value):
                recipe.files[name] = content


def _relative_to(folder: Path, name: str) -> str:
    """The path from a folder to a file. Text that names no file is left as it is."""
    if not os.path.isfile(name):
        return name
    try:
        return Path(os.path.relpath(os.path.abspath(name), folder.resolve())).as_posix()
    except ValueError:  # They are on different drives.
        return Path(name).resolve().as_posix()


def _with_attributes(bound: partial[Any]) -> Any:
    """A `partial` that shows its function's `protocol` and `memory`, and that it is compiled."""
    if isinstance(bound.func, CompiledFunction):
        return compiled(bound)
    rebound = partial(bound.func, *bound.args, **bound.keywords)
    inherited = {} if inspect.isclass(bound.func) else getattr(bound.func, "__dict__", {})
    vars(rebound).update({**inherited, **vars(bound)})
    return rebound
