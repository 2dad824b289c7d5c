"""The standard normal's quantile function, for kernels.

The method is Wichura's Algorithm AS 241 (Applied Statistics 37, 1988), which is right to about 16
digits. SciPy's `ndtri` gives the same numbers, but a kernel that calls it is slower.
"""

import math

import numpy as np

from mabnet_env.core.kernels import helper

# In each of three ranges, the quantile is a ratio of two polynomials. A row holds one coefficient
# of the numerator and one of the denominator, and the highest power comes first.
_CENTRE = np.array(
    [
        (2509.0809287301227, 5226.495278852854),
        (33430.57558358813, 28729.085735721943),
        (67265.7709270087, 39307.89580009271),
        (45921.95393154987, 21213.794301586597),
        (13731.69376550946, 5394.196021424751),
        (1971.5909503065513, 687.1870074920579),
        (133.14166789178438, 42.31333070160091),
        (3.3871328727963665, 1.0),
    ]
)
_TAIL = np.array(
    [
        (0.0007745450142783414, 1.0507500716444169e-09),
        (0.022723844989269184, 0.0005475938084995345),
        (0.2417807251774506, 0.015198666563616457),
        (1.2704582524523684, 0.14810397642748008),
        (3.6478483247632045, 0.6897673349851),
        (5.769497221460691, 1.6763848301838038),
        (4.630337846156546, 2.053191626637759),
        (1.4234371107496835, 1.0),
    ]
)
_FAR_TAIL = np.array(
    [
        (2.0103343992922881e-07, 2.0442631033899397e-15),
        (2.7115555687434876e-05, 1.421511758316446e-07),
        (0.0012426609473880784, 1.8463183175100548e-05),
        (0.026532189526576124, 0.0007868691311456133),
        (0.29656057182850487, 0.014875361290850615),
        (1.7848265399172913, 0.1369298809227358),
        (5.463784911164114, 0.599832206555888),
        (6.657904643501103, 1.0),
    ]
)


@helper
def normal_quantile(u: float) -> float:
    """The number below which a standard normal falls with chance u."""
    offset = u - 0.5
    if abs(offset) <= 0.425:
        return offset * _ratio(_CENTRE, 0.425**2 - offset * offset)
    tail_chance = u if offset < 0 else 1.0 - u
    depth = math.sqrt(-math.log(tail_chance))
    size = _ratio(_TAIL, depth - 1.6) if depth <= 5.0 else _ratio(_FAR_TAIL, depth - 5.0)
    return math.copysign(size, offset)


@helper
def _ratio(coefficients: np.ndarray, x: float) -> float:
    """The ratio of two polynomials at x, each by Horner's rule."""
    numerator = coefficients[0, 0]
    denominator = coefficients[0, 1]
    for power in range(1, len(coefficients)):
        numerator = numerator * x + coefficients[power, 0]
        denominator = denominator * x + coefficients[power, 1]
    return float(numerator / denominator)
