"""A statement that does not compile is described in the user's words."""

import numpy as np
import pytest
from scipy.special import softmax

from mabnet_env import PolicyError
from tests.compiler.one_function import MEANS, NUMBAS_WORDS, TABLE, compile_one

SETTINGS = {"width": 2}


def two_kinds(x, table, rng):
    bonus = 0
    if x[0] > 0:
        bonus = x
    return bonus


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda x, table, rng: softmax(x), "softmax is from SciPy"),
        (lambda x, table, rng: SETTINGS["width"], "SETTINGS is a dict"),
        (lambda x, table, rng: undefined(x), "name undefined is not defined"),  # noqa: F821
        (lambda x, table, rng: np.argmx(x), "there is no numpy.argmx"),
        (lambda x, table, rng: x[x[0]], "an index must be an integer"),
        (lambda x, table, rng: x + "1", "between a 1-d array of floats and text"),
        (lambda x, table, rng: np.median(x, out=3), "does not compile"),
        (lambda x, table, rng: np.ones(x), "np.ones(a 1-d array of floats) does not"),
        (lambda x, table, rng: rng.vonmises(0, 1), "rng.vonmises does not compile"),
        (two_kinds, "bonus is sometimes"),
    ],
)
def test_the_reason_names_what_the_user_wrote(function, words):
    with pytest.raises(PolicyError) as raised:
        compile_one(function)(MEANS, TABLE, np.random.default_rng(0))
    reason, source_line, *_ = str(raised.value).splitlines()
    assert words in reason
    assert not NUMBAS_WORDS.search(reason)
    assert "x" in source_line or "bonus" in source_line
