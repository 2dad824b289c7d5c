"""Runs one function as a policy's helper would be compiled, and returns whatever it returns."""

import itertools
import re

import numba
import numpy as np

from mabnet_env.compiler.diagnosis import explain
from mabnet_env.compiler.linking import Linker
from mabnet_env.compiler.numba_internals.pipeline import checking_every_index
from mabnet_env.compiler.numba_internals.views import generator_addresses, rng_at
from mabnet_env.compiler.policy_code import PolicyCode

_STAMPS = itertools.count()

NUMBAS_WORDS = re.compile(r"array\(\w+, \dd|int64|float32|Literal|reflected|nopython|Tuple|\$\w")
MEANS = np.float32([0.6, 0.2, 0.9, 0.2, 0.7])
TABLE = np.random.default_rng(0).random((4, 5), np.float32)


def compile_one(function):
    """`function(x, table, rng)` as machine code."""
    linker = Linker(PolicyCode(None, function, {}), f"test{next(_STAMPS)}")
    inner = linker.compiled(function)
    outer = numba.njit(lambda x, table, addresses: inner(x, table, rng_at(addresses, 0)))

    def call(x, table, rng):
        try:
            with checking_every_index():
                return outer(x, table, np.array(generator_addresses(rng), np.uintp))
        except (numba.core.errors.NumbaError, numba.core.errors.UnsupportedBytecodeError) as error:
            raise explain(error, linker.failures, function) from error

    return call


def assert_agrees(function, seeds=3):
    """Compiled and plain, it gives the same values, and leaves its generator in the same state."""
    fast = compile_one(function)
    for seed in range(seeds):
        x, table = MEANS, TABLE
        if seed:
            table = np.random.default_rng(seed).integers(1, 11, (4, 5)).astype(np.float32) / 10
            x = table[0]
        one, other = np.random.default_rng(seed), np.random.default_rng(seed)
        found = fast(x.copy(), table.copy(), one)
        expected = function(x.copy(), table.copy(), other)
        if not isinstance(expected, tuple):
            found, expected = (found,), (expected,)
        for position, (got, wanted) in enumerate(zip(found, expected, strict=True)):
            assert np.shape(got) == np.shape(wanted), position
            assert np.asarray(got).dtype.kind == np.asarray(wanted).dtype.kind, position
            np.testing.assert_allclose(got, wanted, rtol=1e-6, err_msg=f"value {position}")
        assert one.random() == other.random()
