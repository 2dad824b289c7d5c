"""Arrays and random generators that compiled code lays over memory that is already there.

They allocate nothing and count no references, so making them for each row costs next to nothing.
"""

import ctypes
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numba.np.random.generator_core import NumPyRandomGeneratorTypeModel

from mabnet_env.compiler.functions import has_numba_version

STACK_SIZE = 64

# numba's names for what `generator_addresses` lists.
_GENERATOR_PARTS = ("state", "fnptr_next_uint64", "fnptr_next_uint32", "fnptr_next_double")
ADDRESSES_PER_GENERATOR = len(_GENERATOR_PARTS)


@has_numba_version
def on_stack(size: int) -> np.ndarray:
    """Room for at most STACK_SIZE floats, which lasts until the caller returns."""
    return np.empty(size)


@type_callable(on_stack)
def _type_on_stack(typing_context: Any) -> Any:
    return lambda size: types.float64[::1]


@lower_builtin(on_stack, types.int64)
def _lower_on_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = cgutils.alloca_once(builder, context.get_data_type(types.float64), size=STACK_SIZE)
    return _array_over(context, builder, signature.return_type, data, shape=arguments)


@intrinsic
def window(typing_context: Any, kind: Any, buffer: Any, start: Any, shape: Any) -> Any:
    """An array of this kind and shape that begins at `buffer.flat[start]`, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, buffer_value, start_value, shape_value = arguments
        first = context.make_array(buffer)(context, builder, buffer_value).data
        data = builder.gep(first, [start_value])
        sizes = cgutils.unpack_tuple(builder, shape_value)
        return _array_over(context, builder, kind.instance_type, data, sizes)

    return kind.instance_type(kind, buffer, types.int64, shape), generate


@intrinsic
def boxed(typing_context: Any, number: Any) -> Any:
    """An array of one number. LLVM sees through it, and so takes log t once for a whole batch."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (number_value,) = arguments
        data = cgutils.alloca_once_value(builder, number_value)
        return _array_over(context, builder, signature.return_type, data, [cgutils.intp_t(1)])

    return types.Array(number, 1, "C")(number), generate


@intrinsic
def seen_as(typing_context: Any, kind: Any, value: Any) -> Any:
    """The same bits as another type of the same layout. The value must own no memory."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, bits = arguments
        return bits

    return kind.instance_type(kind, value), generate


def _array_over(context: Any, builder: Any, kind: Any, data: Any, shape: Sequence[Any]) -> Any:
    """A contiguous array whose first item is at the pointer `data`."""
    item = context.get_data_type(kind.dtype)
    item_size = cgutils.intp_t(context.get_abi_sizeof(item))
    strides: list[Any] = []
    stride = item_size
    for size in reversed(shape):
        strides.insert(0, stride)
        stride = builder.mul(stride, size)
    array = context.make_array(kind)(context, builder)
    context.populate_array(
        array,
        data=builder.bitcast(data, item.as_pointer()),
        shape=list(shape),
        strides=strides,
        itemsize=item_size,
        meminfo=None,
    )
    return array._getvalue()


class RngType(types.NumPyRandomGeneratorType):
    """numba's NumPy generator. As a type of its own, it can be given the calls that numba lacks."""

    label = "rng"

    def __init__(self) -> None:
        super().__init__("rng")


class StreamType(types.Type):
    """One row of `Streams`. It has the layout of STREAM_STATE."""

    label = "self.stream"

    def __init__(self) -> None:
        super().__init__("stream")


STREAM_STATE = types.uint64[::1]

register_model(RngType)(NumPyRandomGeneratorTypeModel)


@register_model(StreamType)
class _StreamModel(models.ArrayModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, STREAM_STATE)


def generator_addresses(generator: np.random.Generator) -> list[Any]:
    """Where a generator keeps its state and its code. They hold as long as it lives."""
    parts: Any = generator.bit_generator.ctypes
    functions = parts.next_uint64, parts.next_uint32, parts.next_double
    return [parts.state_address, *(ctypes.cast(each, ctypes.c_void_p).value for each in functions)]


@intrinsic
def rng_at(typing_context: Any, table: Any, start: Any) -> Any:
    """The generator whose `generator_addresses` begin at `table.flat[start]`."""
    rng_type = RngType()

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table_value, start_value = arguments
        first = context.make_array(table)(context, builder, table_value).data
        rng = cgutils.create_struct_proxy(rng_type)(context, builder)
        bits_type = types.NumPyRandomBitGeneratorType("bit_generator")
        bits = cgutils.create_struct_proxy(bits_type)(context, builder)
        for offset, part in enumerate(_GENERATOR_PARTS):
            index = builder.add(start_value, cgutils.intp_t(offset))
            setattr(bits, part, builder.load(builder.gep(first, [index])))
        rng.bit_generator = bits._getvalue()
        return rng._getvalue()

    return rng_type(table, types.int64), generate
