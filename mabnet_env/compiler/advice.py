"""What to write in place of the things that stay out of compiled code."""

import random
from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mabnet_env.policy.memory import numeric_array

_SIMPLIFY = "Fix the line, or write it with simpler NumPy and loops."
_ARRAY_OF_FIXED_SIZE = (
    "Keep an array of a fixed size and a count: for the last 100 values, set "
    "`self.recent = np.zeros(100)` and `self.t = 0` in __init__, and then write "
    "`self.recent[self.t % 100] = value` and `self.t += 1`."
)
_MASK_OF_ARMS = "For a set of arms, keep an array of booleans: `np.ones(n_arms, dtype=bool)`."
_FROM_N_ARMS = (
    "Give it its starting value in __init__: a number such as -1, or an array. "
    "`def __init__(self, n_arms)` is given the number of arms, for `self.sums = np.zeros(n_arms)`."
)
_INSTEAD_OF_LIBRARIES = {
    "scipy": (
        "SciPy",
        "Write the formula with NumPy or `math`, which has erf and lgamma. Draw with `rng`, as in "
        "rng.beta(a, b). For a KL bound, use mabnet_env.pieces.kl_index.",
    ),
    "torch": ("torch", "Keep the weights as NumPy arrays, and multiply them with `@`."),
    "pandas": ("pandas", "Use NumPy arrays."),
    "statistics": ("the statistics module", "Use np.mean, np.median or np.std."),
    "collections": ("the collections module", "Use arrays, such as np.bincount for a Counter."),
}


class Advice(NamedTuple):
    """Why a line does not compile, and what to do about it."""

    reason: str
    way_out: str = _SIMPLIFY


def about_function(name: str, function: Any) -> Advice:
    """For a function or a class that numba does not know."""
    if function is super:
        way_out = "Put the shared code in a method of another name, and call it on self."
        return Advice("super() does not compile", way_out)
    if function is np.random.default_rng:
        way_out = "Take an `rng` argument, or make the generator in __init__."
        return Advice("a generator cannot be made in compiled code", way_out)
    modules = [name, getattr(function, "__module__", None) or "", type(function).__module__]
    for module in modules:
        library = _INSTEAD_OF_LIBRARIES.get(module.partition(".")[0])
        if library:
            title, way_out = library
            return Advice(f"{name} is from {title}, which does not compile", way_out)
    return Advice(f"{name} does not compile")


def about_import(module: str) -> Advice:
    if module.partition(".")[0] in _INSTEAD_OF_LIBRARIES:
        return about_function(module, None)
    return Advice("an import inside a function does not compile", "Move it to the top of the file.")


def about_value(name: str, value: Any, is_global: bool) -> Advice:
    """For a global or an attribute that is of no kind that compiled code can hold."""
    if callable(value):
        return about_function(name, value)
    reason = f"{name} is {_kind_of(value)}, which compiled code cannot hold"
    if isinstance(value, random.Random | np.random.RandomState):
        return Advice(reason, "Use a NumPy generator: `self.rng = np.random.default_rng(seed)`.")
    if is_global:
        return Advice(reason, "Make it a tuple, an array, or a parameter of the policy.")
    if isinstance(value, deque):
        return Advice(reason, _ARRAY_OF_FIXED_SIZE)
    if isinstance(value, set):
        return Advice(reason, _MASK_OF_ARMS)
    if isinstance(value, Mapping):
        way_out = "Use an attribute for each name, or an array with an entry for each arm. "
        return Advice(reason, way_out + "`def __init__(self, n_arms)` is given their number.")
    if isinstance(value, list | tuple):
        way_out = "Keep each of their numbers in an array of its own, with an entry for each item."
        return Advice(reason, way_out)
    return Advice(reason, "Keep its numbers and arrays as attributes of the policy itself.")


def about_starting_value(name: str, value: Any) -> Advice:
    """For an attribute that `act` assigns to, but that does not start as a number or an array."""
    if value is None:
        way_out = (
            f"{_FROM_N_ARMS} Then change each test of `{name} is None` too: move a first set-up "
            f"into __init__, or test `{name} == -1`."
        )
        return Advice(f"{name} starts as None, and cannot become something else", way_out)
    if isinstance(value, str):
        way_out = "Keep a number or a boolean in its place, as in `self.is_exploring = True`."
        return Advice(f"{name} is text, which cannot change in compiled code", way_out)
    return about_value(name, value, is_global=False)


def about_no_starting_value(name: str) -> Advice:
    return Advice(f"{name} is not set before act() is called", _FROM_N_ARMS)


def about_growing(name: str) -> Advice:
    reason = f"{name} changes its length, but in compiled code it must keep its size"
    return Advice(reason, f"{_ARRAY_OF_FIXED_SIZE} {_MASK_OF_ARMS}")


def about_one_array(name: str, other: str) -> Advice:
    reason = f"{name} and {other} are the same array, but each is kept apart in compiled code"
    return Advice(reason, "Give one of them a .copy().")


def about_another_kind(name: str, kept: str, given: str) -> Advice:
    way_out = "Start it in __init__ as what it will become."
    if given == "None":
        way_out = "In place of None, use a number such as -1 or np.nan."
    elif "array" in given and "array" not in kept:
        way_out += ' If one number was meant, take it out, as in observation["last_reward"][0].'
    return Advice(f"{name} starts as {kept}, and cannot become {given}", way_out)


def about_lost_fraction() -> Advice:
    reason = "these values began as integers, and compiled code would cut off the fraction"
    return Advice(reason, "Start them as floats, as in [0.0] * n.")


def _kind_of(value: Any) -> str:
    if isinstance(value, list):
        return "a list of objects" if value and numeric_array(value) is None else "a list"
    if isinstance(value, Mapping):
        return "a dict"
    if isinstance(value, deque | set):
        return f"a {type(value).__name__}"
    return f"an object of the class {type(value).__name__}"
