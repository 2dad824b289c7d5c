"""Kernels stay inside their arrays, run uncompiled too, and are compiled again after an edit."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import mabnet_env
from mabnet_env.core.kernels import for_arguments_like, kernel
from tests.helpers import run_python

TESTS = Path(__file__).parents[1]
# They hand compiled code a user's arrays, in every shape that it does not expect.
TESTS_OF_SHAPES = [
    TESTS / "engine" / "test_protocol_checks.py",
    TESTS / "compiler" / "test_compiled_agents.py",
    TESTS / "compiler" / "test_direct_calls.py",
]


@kernel
def first_of(values):
    return values[0]


def test_a_kernel_has_a_version_for_each_type_of_argument():
    for values in (np.array([7, 8]), np.array([0.5, 1.5]), np.array([9])):
        assert for_arguments_like(first_of, values)(values) == values[0]


@pytest.mark.slow
def test_the_checks_of_shapes_hold_with_every_index_checked():
    line = ("-m", "pytest", *TESTS_OF_SHAPES, "-q", "-k", "test_shapes", "-p", "no:cacheprovider")
    assert " passed" in run_python(*line, NUMBA_BOUNDSCHECK="1").stdout


@pytest.mark.slow
def test_everything_runs_uncompiled_to_the_same_numbers(folder):
    code = (
        f"import sys; sys.path.append({str(TESTS.parent)!r})\n"
        "import numpy as np\nfrom tests import released\n"
        f"pinned = np.load({str(TESTS / 'fixtures' / 'released-0.1.0.npz')!r})\n"
        "for case, play in released.CASES.items():\n"
        "    if case.endswith('a loop') or case in ('dec-klucb in rough', 'a list in cold'):\n"
        "        np.testing.assert_allclose(play(), pinned[case], rtol=1e-12, err_msg=case)"
    )
    run_python("-W", "error::RuntimeWarning", "-c", code, NUMBA_DISABLE_JIT="1")
    line = ("-m", "mabnet_env", "run", "--runs", "2", "--max-cycles", "20")
    assert "compiling" not in run_python(*line, NUMBA_DISABLE_JIT="1").stderr


@pytest.mark.slow
def test_an_edit_to_an_indirect_helper_is_compiled(folder):
    for package in ("mabnet_env", "policies"):
        source = Path(mabnet_env.__file__).parents[1] / package
        shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    code = (
        "from policies import KLUCB\n"
        "policy, seen = KLUCB(seed=0), {'counts': [1] * 9, 'sample_means': [1] * 9, 'round': [9]}\n"
        "print(*{policy.act(seen) for _ in range(200)}, policy.streams(1).uniform()[0, 0] == 0.5)"
    )

    def after(file=None, old="", new=""):
        if file:
            text = Path(file).read_text()
            assert old in text
            Path(file).write_text(text.replace(old, new))
        return run_python("-B", "-c", code).stdout.strip()

    assert after() == "0 1 2 3 4 5 6 7 8 False"
    assert after("mabnet_env/core/streams.py", "- (1 - 2.0**-53)", "* 0.0 + 0.5") == "4 True"
    assert after("mabnet_env/pieces/choosing.py", "rng.random() * count", "0") == "0 True"
