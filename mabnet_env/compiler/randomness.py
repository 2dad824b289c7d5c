"""What `rng` and `self.stream` are in compiled code. They draw as they do in Python."""

import ctypes
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload_method, register_jitable, register_model
from numba.np.random.generator_core import NumPyRandomGeneratorTypeModel

from mabnet_env.compiler.fields import INLINE, refusal
from mabnet_env.core.kernels import helper
from mabnet_env.core.streams import uniform

_PARTS = ("state", "fnptr_next_uint64", "fnptr_next_uint32", "fnptr_next_double")
ADDRESSES = len(_PARTS)
# Policies are compiled with index checks, which the engine's own copy must not take on.
_uniform = helper(getattr(uniform, "py_func", uniform))


class _Rng(types.NumPyRandomGeneratorType):
    """numba's NumPy generator, with the usual calls that it lacks."""


class _Stream(types.Type):
    """One row of `Streams`."""


RNG, STREAM = _Rng("rng"), _Stream("stream")
_NUMBAS, _STATE = types.NumPyRandomGeneratorType("generator"), types.uint64[::1]
register_model(_Rng)(NumPyRandomGeneratorTypeModel)


@register_model(_Stream)
class _StreamModel(models.ArrayModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, _STATE)


def addresses(generator: np.random.Generator) -> list[Any]:
    """Where a generator keeps its state and code. They hold as long as it lives."""
    parts: Any = generator.bit_generator.ctypes
    functions = parts.next_uint64, parts.next_uint32, parts.next_double
    return [parts.state_address, *(ctypes.cast(f, ctypes.c_void_p).value for f in functions)]


@intrinsic
def rng_at(typing: Any, table: Any, start: Any) -> Any:
    """The generator whose `addresses` begin at `table.flat[start]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = context.make_array(table)(context, builder, arguments[0]).data
        rng = cgutils.create_struct_proxy(RNG)(context, builder)
        bits = cgutils.create_struct_proxy(types.NumPyRandomBitGeneratorType("bit_generator"))(
            context, builder
        )
        for offset, part in enumerate(_PARTS):
            index = builder.add(arguments[1], cgutils.intp_t(offset))
            setattr(bits, part, builder.load(builder.gep(first, [index])))
        rng.bit_generator = bits._getvalue()
        return rng._getvalue()

    return RNG(table, types.int64), generate


@intrinsic
def seen_as(typing: Any, kind: Any, value: Any) -> Any:
    """The same bits as another type of the same layout. It must own no memory."""
    return kind.instance_type(kind, value), lambda context, builder, _, arguments: arguments[1]


@overload_method(_Stream, "random", jit_options=INLINE, strict=False)
def _random(stream: Any) -> Any:
    return lambda stream: _uniform(seen_as(_STATE, stream), 0)


def _omitted(kind: Any) -> bool:
    return kind is None or isinstance(kind, types.NoneType | types.Omitted)


@overload_method(_Rng, "integers", strict=False)
def _integers(
    rng: Any, low: Any, high: Any = None, size: Any = None, dtype: Any = np.int64,
    endpoint: Any = False,
) -> Any:  # fmt: skip
    if _omitted(high):
        return lambda rng, low, high=None, size=None, dtype=np.int64, endpoint=False: seen_as(
            _NUMBAS, rng
        ).integers(0, low, size, dtype, endpoint)
    return lambda rng, low, high=None, size=None, dtype=np.int64, endpoint=False: seen_as(
        _NUMBAS, rng
    ).integers(low, high, size, dtype, endpoint)


@overload_method(_Rng, "choice", strict=False)
def _choice(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
    if not _omitted(size):
        raise refusal("rng.choice draws one item here; call it once for each")
    if isinstance(a, types.Integer):
        return lambda rng, a, size=None, replace=True, p=None: rng.choice(np.arange(a), p=p)
    if _omitted(p):
        return lambda rng, a, size=None, replace=True, p=None: a[rng.integers(len(a))]

    def weighted(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        chances = np.asarray(p).astype(np.float64)
        totals = np.cumsum(chances)
        if not (len(chances) == len(a) > 0 and chances.min() >= 0 and abs(totals[-1] - 1) < 4e-4):
            raise ValueError("p must hold a chance for each item, and add up to 1")
        return a[np.searchsorted(totals / totals[-1], rng.random(), side="right")]

    return weighted


# numba draws from one distribution at a time, where Thompson sampling wants one for each arm.


@register_jitable(**INLINE)
def _beta_draw(rng: Any, a: float, b: float, size: Any) -> Any:
    if not (a > 0 and b > 0):
        raise ValueError("rng.beta needs parameters above 0")
    return seen_as(_NUMBAS, rng).beta(np.float64(a), np.float64(b), size)


@register_jitable(**INLINE)
def _gamma_draw(rng: Any, shape: float, scale: float, size: Any) -> Any:
    if not (shape >= 0 and scale >= 0):
        raise ValueError("rng.gamma needs parameters of at least 0")
    return seen_as(_NUMBAS, rng).gamma(np.float64(shape), np.float64(scale), size)


@register_jitable(**INLINE)
def _normal_draw(rng: Any, loc: float, scale: float, size: Any) -> Any:
    if scale < 0:
        raise ValueError("rng.normal needs a scale of at least 0")
    return seen_as(_NUMBAS, rng).normal(np.float64(loc), np.float64(scale), size)


def _over_arrays(draw: Any, first: Any, second: Any, size: Any) -> Any:
    """`draw`, or a loop over it if a parameter is an array."""
    if not (isinstance(first, types.Array) or isinstance(second, types.Array)):
        return draw
    if not _omitted(size):
        raise refusal("with arrays as parameters, leave out the size")

    @register_jitable(**INLINE)
    def each(rng: Any, first: Any, second: Any, size: Any) -> np.ndarray:
        draws = np.zeros((first + second).shape)
        firsts, seconds = draws + first, draws + second
        for at in np.ndindex(draws.shape):
            draws[at] = draw(rng, firsts[at], seconds[at], None)
        return draws

    return each


@overload_method(_Rng, "beta", strict=False)
def _beta(rng: Any, a: Any, b: Any, size: Any = None) -> Any:
    draw = _over_arrays(_beta_draw, a, b, size)
    return lambda rng, a, b, size=None: draw(rng, a, b, size)


@overload_method(_Rng, "gamma", strict=False)
def _gamma(rng: Any, shape: Any, scale: Any = 1.0, size: Any = None) -> Any:
    draw = _over_arrays(_gamma_draw, shape, scale, size)
    return lambda rng, shape, scale=1.0, size=None: draw(rng, shape, scale, size)


@overload_method(_Rng, "normal", strict=False)
def _normal(rng: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
    draw = _over_arrays(_normal_draw, loc, scale, size)
    return lambda rng, loc=0.0, scale=1.0, size=None: draw(rng, loc, scale, size)
