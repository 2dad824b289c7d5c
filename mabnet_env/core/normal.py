"""The standard normal's quantile function, for Python and for kernels alike.

Kernels call SciPy's own machine code for it, which `scipy.special.cython_special` offers.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address
from scipy import special

from mabnet_env.core.kernels import compiled_version_of

# Machine code on disk finds SciPy's function by this name, since its address changes with each run.
_SYMBOL = "mabnet_ndtri"
binding.add_symbol(_SYMBOL, get_cython_function_address("scipy.special.cython_special", "ndtri"))

# Cython adds a second argument, which this function does not use.
_ndtri = types.ExternalFunction(_SYMBOL, types.float64(types.float64, types.intc))


def normal_quantile(u: float) -> float:
    """The number below which a standard normal falls with chance u."""
    return float(special.ndtri(u))


@compiled_version_of(normal_quantile)
def _in_a_kernel(u: Any) -> Callable[[Any], Any]:
    def call_scipy(u: Any) -> Any:
        return _ndtri(u, 0)

    return call_scipy
