"""Kernels call each other's machine code, whether that is new or comes from the disk."""

import gc
from pathlib import Path

import numba
import pytest

from mabnet_env.core.pipelines import InliningCompiler
from tests.helpers import run_python

KERNELS = """
from mabnet_env.core.kernels import helper, kernel

@kernel
def inner(number):
    if number < 0:
        raise ValueError("it is negative")
    return 3 * number

@helper
def between(number):
    return inner(number) + 1

@kernel
def outer(number):
    return 2 * between(number)
"""
CALL = """
from layers import inner, outer
try:
    outer(-1)
except ValueError as error:
    print(outer(5), error, len(outer.stats.cache_hits), len(inner.stats.cache_hits))
"""


def inlined(function):
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return numba.njit(function, pipeline_class=InliningCompiler, **options)


@pytest.mark.slow
def test_a_kernel_from_the_disk_finds_the_kernel_that_it_calls(folder):
    Path("layers.py").write_text(KERNELS)
    cache = folder / "cache"

    def call():
        return run_python("-c", CALL, NUMBA_CACHE_DIR=str(cache)).stdout.strip()

    assert call() == "32 it is negative 0 0"
    assert call() == "32 it is negative 1 1"
    for file in cache.rglob("layers.inner*"):
        file.unlink()
    assert call() == "32 it is negative 1 0"


@inlined
def is_even(number):
    if number == 0:
        return True
    return is_odd(number - 1)


@inlined
def is_odd(number):
    if number == 0:
        return False
    return is_even(number - 1)


def test_inlined_functions_may_call_each_other():
    check = numba.njit(lambda number: is_even(number))
    assert [check(number) for number in range(4)] == [True, False, True, False]


def test_an_inlined_function_may_print_and_word_its_errors(capsys):
    @inlined
    def complain(number):
        print("got", number)
        raise ValueError(number)

    with pytest.raises(ValueError, match="7"):
        numba.njit(lambda number: complain(number))(7)
    assert capsys.readouterr().out == "got 7\n"


def test_garbage_is_collected_again_after_a_failure():
    broken = inlined(lambda number: number.no_such_attribute)
    with pytest.raises(numba.TypingError):
        numba.njit(lambda number: broken(number))(1)
    assert gc.isenabled()
