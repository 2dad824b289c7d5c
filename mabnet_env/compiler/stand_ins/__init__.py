"""Everyday NumPy and Python that numba lacks, written out in the loops that it does know.

Where numba cannot compile a call such as `np.median(x, axis=0)`, `numba_internals/repairs.py` calls
the stand-in from here instead. numba itself is taught nothing about `np.median`, so other code in
the process compiles as it always did.

To add one, write it in the file that fits, with the original's arguments, and mark it with
`@stands_in_for(np.original)`. It then serves the array method of that name too.
"""

from mabnet_env.compiler.stand_ins import along_axes, arithmetic, joining, sequences
from mabnet_env.compiler.stand_ins.table import FUNCTIONS, METHODS

__all__ = ["FUNCTIONS", "METHODS", "along_axes", "arithmetic", "joining", "sequences"]
