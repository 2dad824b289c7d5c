"""Splits arrays that have a row for each agent into a dict for each agent.

That is a third of an environment's step. Python builds a dict much more quickly from a display,
such as `{"counts": a, "round": b}`, than key by key. The keys depend on the protocol, so the
function that holds the display is written when they are known.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np

Splitter = Callable[[Iterable[Any], Iterable[np.ndarray]], dict[Any, dict[str, np.ndarray]]]

# The names end the loop. An array could end it too, but only by raising an error, which is slow.
_TEMPLATE = """
def split(names, arrays):
    return {{name: {{{entries}}} for name, {variables} in zip(names, *arrays)}}
"""


@lru_cache(maxsize=64)
def splitter_for(keys: tuple[str, ...]) -> Splitter:
    """A function `split(names, arrays)`, which returns each row's dict under that row's name.

    It takes an array for each key, in the same order.
    """
    variables = [f"value{index}" for index in range(len(keys))]
    # Whatever a key holds, and whichever subclass of str it is, it enters as a plain literal.
    literals = [str.__repr__(key) for key in keys]
    entries = [f"{key}: {variable}" for key, variable in zip(literals, variables, strict=True)]
    source = _TEMPLATE.format(entries=", ".join(entries), variables=", ".join(variables))
    defined: dict[str, Splitter] = {}
    exec(source, {}, defined)
    return defined["split"]
