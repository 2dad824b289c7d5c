"""The compiler's only files that reach beneath numba's public interface.

A new release of numba may break them, which is why `pyproject.toml` caps its version. Two words of
numba's recur here. *Typing* finds the type of every value, and *lowering* then writes LLVM's
instructions. An `@intrinsic` does both: it gets the types of its arguments, and returns its
signature together with a function `generate`, which writes the instructions.

`pipeline.py` adds our passes for a user's functions: `unfolding.py` and `optional_keys.py` before
typing, `inference.py` in the place of numba's typing, and `guards.py` in the place of its lowering.
"""
