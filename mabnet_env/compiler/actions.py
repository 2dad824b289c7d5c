"""How compiled code takes what a policy returns: an action, or one arm's index.

numba calls each `@overload` while it compiles, with the types of the arguments in place of their
values. The overload returns the function that is to be compiled for those types.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from mabnet_env.compiler.diagnosis import refusal
from mabnet_env.compiler.functions import has_numba_version
from mabnet_env.compiler.numba_internals.fields import INLINE
from mabnet_env.compiler.type_names import described

_ONE_NUMBER = "index() must return one number; take [arm] of each array in it"


@has_numba_version
def record_action(action: Any, arms: np.ndarray, messages: np.ndarray, row: int) -> bool:
    """Write down a row's action, and say whether it has a message. For compiled code only."""
    raise NotImplementedError


@overload(record_action, jit_options=INLINE, strict=False)
def _record_action(action: Any, arms: Any, messages: Any, row: Any) -> Any:
    def arm_alone(action: Any, arms: Any, messages: Any, row: Any) -> bool:
        arms[np.uint64(row)] = action
        return False

    def arm_and_message(action: Any, arms: Any, messages: Any, row: Any) -> bool:
        message = np.asarray(action["message"])
        if len(message) != messages.shape[1]:
            raise ValueError('a message needs protocol="free(size=...)", with its own size')
        arms[row] = action["arm"]
        for column in range(len(message)):
            messages[row, column] = message[column]
        return True

    # To numba, a dict with values of different types is a tuple with named fields.
    parts = dict(zip(getattr(action, "fields", ()), getattr(action, "types", ()), strict=False))
    has_message = parts.keys() == {"arm", "message"}
    arm = parts["arm"] if has_message else action
    if not isinstance(_without_none(arm), types.Integer):
        raise refusal(f"it must return an integer arm, not {described(arm)}")
    return arm_and_message if has_message else arm_alone


@has_numba_version
def as_index(value: Any) -> float:
    """What `index` returned: a number, or an array of one, as `observation["round"]` leads to."""
    if np.size(value) != 1:
        raise ValueError(_ONE_NUMBER)
    return float(np.asarray(value).item())


@overload(as_index, jit_options=INLINE, strict=False)
def _as_index(value: Any) -> Any:
    def only_item(value: Any) -> Any:
        if value.size != 1:
            raise ValueError(_ONE_NUMBER)
        return np.float64(value.item())

    def number(value: Any) -> Any:
        return np.float64(value + 0.0)  # Adding also unwraps a value that might have been None.

    if isinstance(value, types.Array):
        return only_item
    if not isinstance(_without_none(value), types.Number | types.Boolean):
        raise refusal(f"it must return one number, not {described(value)}")
    return number


def _without_none(kind: Any) -> Any:
    """The type of a value that might also be None, for when it is not."""
    return kind.type if isinstance(kind, types.Optional) else kind
