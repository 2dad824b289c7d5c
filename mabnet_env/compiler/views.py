"""Arrays that compiled code makes without allocating or counting references."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, type_callable

STACK_SIZE = 64


def on_stack(size: int) -> np.ndarray:
    """Room for at most STACK_SIZE floats, which lasts until the caller returns."""
    return np.empty(size)


@type_callable(on_stack)
def _type_on_stack(context: Any) -> Any:
    return lambda size: types.float64[::1]


@lower_builtin(on_stack, types.int64)
def _on_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = cgutils.alloca_once(builder, context.get_data_type(types.float64), size=STACK_SIZE)
    return _array(context, builder, signature.return_type, data, arguments)


@intrinsic
def window(typing: Any, kind: Any, buffer: Any, start: Any, shape: Any) -> Any:
    """An array of this kind and shape that begins at `buffer.flat[start]`, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = context.make_array(buffer)(context, builder, arguments[1]).data
        data, sizes = (
            builder.gep(first, [arguments[2]]),
            cgutils.unpack_tuple(builder, arguments[3]),
        )
        return _array(context, builder, kind.instance_type, data, sizes)

    return kind.instance_type(kind, buffer, types.int64, shape), generate


@intrinsic
def boxed(typing: Any, value: Any) -> Any:
    """An array of one number. LLVM sees through it, and so takes log t once for a whole batch."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, one = cgutils.alloca_once_value(builder, arguments[0]), cgutils.intp_t(1)
        return _array(context, builder, signature.return_type, data, [one])

    return types.Array(value, 1, "C")(value), generate


def _array(context: Any, builder: Any, kind: Any, data: Any, shape: Sequence[Any]) -> Any:
    item = context.get_data_type(kind.dtype)
    strides = [cgutils.intp_t(context.get_abi_sizeof(item))]
    for size in reversed(shape):
        strides.insert(0, builder.mul(strides[0], size))
    array = context.make_array(kind)(context, builder)
    data = builder.bitcast(data, item.as_pointer())
    context.populate_array(
        array, data=data, shape=list(shape), strides=strides[1:], itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()
