"""Eight float64 values in one vector register.

A row of five arms is too short for the compiler to vectorise, and mixing is the engine's hottest
loop. LLVM splits these vectors to fit processors with narrower registers.

Kernels go through rows in order, so whatever a vector spills past the end of a row is overwritten
by the next one. Past the last row it needs spare room, which these functions allocate.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from mabnet_env.core.kernels import JIT, helper

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


def with_room(values: np.ndarray) -> np.ndarray:
    """A copy of an array, with spare room after its last row.

    It always copies, since nothing about a given array shows what lies behind it.
    """
    rows, width = values.shape
    copy = empty_with_room(rows, width)
    copy[...] = values
    return copy


def empty_with_room(rows: int, width: int) -> np.ndarray:
    """An empty array with spare room after its last row. A pickled copy loses that room."""
    return np.empty((rows + WIDTH, width))[:rows]


def aligned(values: np.ndarray) -> np.ndarray:
    """A copy with zeros after each row, so that no vector straddles two lines of the cache."""
    rows = len(values)
    width = WIDTH * math.ceil(values.shape[1] / WIDTH)
    cells = np.zeros(rows * width + WIDTH)
    cells_past_a_line = cells.ctypes.data // cells.itemsize % WIDTH
    first = (WIDTH - cells_past_a_line) % WIDTH
    copy = cells[first : first + rows * width].reshape(rows, width)
    copy[:, : values.shape[1]] = values
    return copy


@helper
def copy_cells(source: np.ndarray, target: np.ndarray) -> None:
    """In a kernel, copy all of a C-ordered array to the start of another, which may be longer."""
    for cell in range(source.size):
        target.flat[cell] = source.flat[cell]


class _Lanes(types.Type):
    """numba's type for a vector."""

    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _Lanes()


def _operation(plain: Callable[..., Any]) -> Callable[..., Callable[..., Any]]:
    """A decorator for one operation on vectors, which writes LLVM's instructions directly.

    Callers omit the first argument, `typing`. `plain` stands in when nothing is compiled.
    """
    if JIT:
        return intrinsic  # type: ignore[no-any-return]
    return lambda _: plain


def _plain_load(array: np.ndarray, start: int) -> np.ndarray:
    return np.resize(array.reshape(-1)[start : start + WIDTH], WIDTH)


def _plain_store(array: np.ndarray, start: int, lanes: np.ndarray) -> None:
    cells = array.reshape(-1)[start : start + WIDTH]
    cells[:] = lanes[: len(cells)]


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A pointer to the vector in an array, from the first two arguments: the array and a start."""
    array_type = signature.args[0]
    array_value, start, *_ = arguments
    array = context.make_array(array_type)(context, builder, array_value)
    if context.enable_boundscheck:  # Under NUMBA_BOUNDSCHECK=1.
        cgutils.do_boundscheck(context, builder, start, array.nitems)
    vector = ir.VectorType(context.get_data_type(array_type.dtype), WIDTH)
    return builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer())


@_operation(_plain_load)
def load(typing: Any, array: Any, start: Any) -> Any:
    """array.flat[start:start + WIDTH] of a C-ordered array, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _LANES(array, types.int64), generate


@_operation(_plain_load)
def load_inside(typing: Any, array: Any, start: Any) -> Any:
    """As `load`, for an array without spare room: it reads nothing past the array's end."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        array_value, first = arguments
        size = context.make_array(array)(context, builder, array_value).nitems
        left = builder.sub(size, first)
        lanes = cgutils.alloca_once(builder, _VECTOR)
        fits = builder.icmp_signed(">=", left, left.type(WIDTH))
        with builder.if_else(fits, likely=True) as (whole, part):
            with whole:
                builder.store(builder.load(address, align=8), lanes)
            with part:
                rest = cgutils.alloca_once(builder, _VECTOR, zfill=True)
                cgutils.raw_memcpy(builder, rest, address, left, 8)
                builder.store(builder.load(rest), lanes)
        return builder.load(lanes)

    return _LANES(array, types.int64), generate


@_operation(_plain_store)
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """array.flat[start:start + WIDTH] = lanes, unchecked. The array may be of float32."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, _, values = arguments
        if array.dtype == types.float32:
            values = builder.fptrunc(values, ir.VectorType(ir.FloatType(), WIDTH))
        builder.store(values, _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, _LANES), generate


@_operation(lambda: np.zeros(WIDTH))
def zeros(typing: Any) -> Any:
    """A vector of zeros."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return ir.Constant(_VECTOR, None)

    return _LANES(), generate


@_operation(np.multiply)
def scale(typing: Any, factor: Any, lanes: Any) -> Any:
    """A vector times a number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number, vector = arguments
        factors = ir.Constant(_VECTOR, ir.Undefined)
        for lane in range(WIDTH):
            factors = builder.insert_element(factors, number, ir.IntType(32)(lane))
        return builder.fmul(factors, vector)

    return _LANES(types.float64, _LANES), generate


@_operation(np.add)
def add(typing: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments)

    return _LANES(_LANES, _LANES), generate


@_operation(np.maximum)
def maximum(typing: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return _LANES(_LANES, _LANES), generate


@_operation(np.minimum)
def minimum(typing: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments), *arguments)

    return _LANES(_LANES, _LANES), generate


def _plain_float_with_bits(bits: np.uint64) -> float:
    return float(bits.view(np.float64))


@_operation(_plain_float_with_bits)
def float_with_bits(typing: Any, bits: Any) -> Any:
    """One float64 with the bits of a uint64. It is quicker to compile than numba's `view`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(*arguments, ir.DoubleType())

    return types.float64(types.uint64), generate
