"""The distributions of `rng` in compiled code, with arrays as their parameters.

numba draws from one distribution at a time, where Thompson sampling wants one for each arm. Each
function here makes one draw, as NumPy does, and `_draws` repeats it for each parameter.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload_method, register_jitable

from mabnet_env.compiler.numba_internals.fields import INLINE
from mabnet_env.compiler.numba_internals.views import RngType, seen_as
from mabnet_env.compiler.stand_ins.table import by_types, is_omitted, jitted

NUMBAS_RNG = types.NumPyRandomGeneratorType("generator")  # Seen as this, it has numba's methods.

_MISFIT = "the shapes of the parameters and the size do not fit together"

Draw = Callable[[Any, float, float], Any]  # It takes the generator and two parameters.


@by_types
def _common_shape(first: Any, second: Any) -> Any:
    def of_two_lines(first: Any, second: Any) -> Any:
        return second.shape if len(first) == 1 else first.shape

    if not isinstance(first, types.Array):
        return lambda first, second: second.shape
    if not isinstance(second, types.Array):
        return lambda first, second: first.shape
    if first.ndim == second.ndim == 1:
        return of_two_lines
    return lambda first, second: (first + second).shape


@by_types
def _spread(parameter: Any, draws: Any) -> Any:
    """A parameter as a flat array, with a number for each of the draws or one for all."""

    def unchanged(parameter: Any, draws: Any) -> Any:
        if len(parameter) != len(draws) and len(parameter) != 1:
            raise ValueError(_MISFIT)
        return parameter

    def broadcast(parameter: Any, draws: Any) -> Any:
        spread = np.zeros(draws.shape) + parameter
        if spread.shape != draws.shape:
            raise ValueError(_MISFIT)
        return spread.reshape(spread.size)

    if not isinstance(parameter, types.Array):
        return lambda parameter, draws: (parameter,)
    return unchanged if parameter.ndim == draws.ndim == 1 else broadcast


def _draws(draw_one: Draw, first: Any, second: Any, size: Any, dtype: Any = np.float64) -> Any:
    """The function that draws for parameters and a size of these types. None if they do not fit."""
    if isinstance(first, types.Sequence) or isinstance(second, types.Sequence):
        return None  # Lists are turned into arrays, and then numba asks again.
    draw_one = register_jitable(**INLINE)(draw_one)

    @jitted
    def fill(rng: Any, first: Any, second: Any, shape: Any) -> np.ndarray:
        draws = np.empty(shape, dtype)
        firsts = _spread(first, draws)
        seconds = _spread(second, draws)
        flat = draws.reshape(draws.size)
        for number in range(len(flat)):
            own_first = firsts[min(number, len(firsts) - 1)]
            own_second = seconds[min(number, len(seconds) - 1)]
            flat[number] = draw_one(rng, np.float64(own_first), np.float64(own_second))
        return draws

    def one(rng: Any, first: Any, second: Any, size: Any) -> Any:
        return draw_one(rng, np.float64(first), np.float64(second))

    def one_for_each(rng: Any, first: Any, second: Any, size: Any) -> Any:
        return fill(rng, first, second, _common_shape(first, second))

    if not is_omitted(size):
        return fill
    has_arrays = isinstance(first, types.Array) or isinstance(second, types.Array)
    return register_jitable(**INLINE)(one_for_each if has_arrays else one)


def _beta_draw(rng: Any, a: float, b: float) -> Any:
    if not (a > 0 and b > 0):
        raise ValueError("rng.beta needs parameters above 0")
    return seen_as(NUMBAS_RNG, rng).beta(a, b)


def _gamma_draw(rng: Any, shape: float, scale: float) -> Any:
    if not (shape >= 0 and scale >= 0):
        raise ValueError("rng.gamma needs parameters of at least 0")
    return seen_as(NUMBAS_RNG, rng).gamma(shape, scale)


def _normal_draw(rng: Any, loc: float, scale: float) -> Any:
    if scale < 0:
        raise ValueError("rng.normal needs a scale of at least 0")
    return seen_as(NUMBAS_RNG, rng).normal(loc, scale)


def _gumbel_draw(rng: Any, loc: float, scale: float) -> Any:
    if scale < 0:
        raise ValueError("rng.gumbel needs a scale of at least 0")
    uniform = 1.0
    while uniform == 1.0:
        uniform = 1.0 - rng.random()
    return loc - scale * math.log(-math.log(uniform))


def _laplace_draw(rng: Any, loc: float, scale: float) -> Any:
    return seen_as(NUMBAS_RNG, rng).laplace(loc, scale)


def _logistic_draw(rng: Any, loc: float, scale: float) -> Any:
    return seen_as(NUMBAS_RNG, rng).logistic(loc, scale)


def _uniform_draw(rng: Any, low: float, high: float) -> Any:
    return seen_as(NUMBAS_RNG, rng).uniform(low, high)


def _exponential_draw(rng: Any, scale: float, unused: float) -> Any:
    return seen_as(NUMBAS_RNG, rng).exponential(scale)


def _student_draw(rng: Any, df: float, unused: float) -> Any:
    return seen_as(NUMBAS_RNG, rng).standard_t(df)


def _poisson_draw(rng: Any, lam: float, unused: float) -> Any:
    return seen_as(NUMBAS_RNG, rng).poisson(lam)


def _binomial_draw(rng: Any, n: float, p: float) -> Any:
    if not (n >= 0 and 0 <= p <= 1):
        raise ValueError("rng.binomial needs n of at least 0, and p from 0 to 1")
    return seen_as(NUMBAS_RNG, rng).binomial(int(n), p)


@overload_method(RngType, "beta", strict=False)
def _beta(rng: Any, a: Any, b: Any, size: Any = None) -> Any:
    draw = _draws(_beta_draw, a, b, size)
    return draw and (lambda rng, a, b, size=None: draw(rng, a, b, size))


@overload_method(RngType, "gamma", strict=False)
def _gamma(rng: Any, shape: Any, scale: Any = 1.0, size: Any = None) -> Any:
    draw = _draws(_gamma_draw, shape, scale, size)
    return draw and (lambda rng, shape, scale=1.0, size=None: draw(rng, shape, scale, size))


@overload_method(RngType, "standard_gamma", strict=False)
def _standard_gamma(rng: Any, shape: Any, size: Any = None, dtype: Any = None) -> Any:
    def of_that_dtype(rng: Any, shape: Any, size: Any = None, dtype: Any = None) -> Any:
        return seen_as(NUMBAS_RNG, rng).standard_gamma(shape, size, dtype)

    if not is_omitted(dtype):
        return of_that_dtype
    draw = _draws(_gamma_draw, shape, 1.0, size)
    return draw and (lambda rng, shape, size=None, dtype=None: draw(rng, shape, 1.0, size))


@overload_method(RngType, "uniform", strict=False)
def _uniform(rng: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    draw = _draws(_uniform_draw, low, high, size)
    return draw and (lambda rng, low=0.0, high=1.0, size=None: draw(rng, low, high, size))


@overload_method(RngType, "exponential", strict=False)
def _exponential(rng: Any, scale: Any = 1.0, size: Any = None) -> Any:
    draw = _draws(_exponential_draw, scale, 0.0, size)
    return draw and (lambda rng, scale=1.0, size=None: draw(rng, scale, 0.0, size))


@overload_method(RngType, "standard_t", strict=False)
def _standard_t(rng: Any, df: Any, size: Any = None) -> Any:
    draw = _draws(_student_draw, df, 0.0, size)
    return draw and (lambda rng, df, size=None: draw(rng, df, 0.0, size))


@overload_method(RngType, "poisson", strict=False)
def _poisson(rng: Any, lam: Any = 1.0, size: Any = None) -> Any:
    draw = _draws(_poisson_draw, lam, 0.0, size, np.int64)
    return draw and (lambda rng, lam=1.0, size=None: draw(rng, lam, 0.0, size))


@overload_method(RngType, "binomial", strict=False)
def _binomial(rng: Any, n: Any, p: Any, size: Any = None) -> Any:
    draw = _draws(_binomial_draw, n, p, size, np.int64)
    return draw and (lambda rng, n, p, size=None: draw(rng, n, p, size))


def _teach_with_loc_and_scale(name: str, draw_one: Draw) -> None:
    @overload_method(RngType, name, strict=False)
    def method(rng: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        draw = _draws(draw_one, loc, scale, size)
        return draw and (lambda rng, loc=0.0, scale=1.0, size=None: draw(rng, loc, scale, size))


_teach_with_loc_and_scale("normal", _normal_draw)
_teach_with_loc_and_scale("gumbel", _gumbel_draw)
_teach_with_loc_and_scale("laplace", _laplace_draw)
_teach_with_loc_and_scale("logistic", _logistic_draw)
