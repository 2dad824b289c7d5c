"""Lets compiled code treat single numbers as NumPy does."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from mabnet_env.compiler.fields import INLINE, refusal

_ONE_NUMBER = "index() must return one number; take [arm] of each array in it"
_NUMBERS = (types.Number, types.Boolean)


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

    if isinstance(value, types.Array):
        return only_item
    if not isinstance(value.type if isinstance(value, types.Optional) else value, _NUMBERS):
        raise refusal(f"it must return one number, not {value}")
    return lambda value: np.float64(value + 0.0)


@overload(np.clip, jit_options=INLINE, strict=False)
def _clip(a: Any, a_min: Any, a_max: Any) -> Any:
    if all(isinstance(each, _NUMBERS) for each in (a, a_min, a_max)):
        return lambda a, a_min, a_max: np.minimum(np.maximum(a, a_min), a_max)
    return None
