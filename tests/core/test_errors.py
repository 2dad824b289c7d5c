"""A suggestion is made for a slip, and never for a word that is merely alike."""

import pytest

from mabnet_env.core.errors import slip_for

NAMES = ["stop_rounds", "runs", "max_cycles", "klucb", "policies"]


@pytest.mark.parametrize(
    ("word", "meant"),
    [
        ("rusn", "runs"),
        ("Max-Cycle", "max_cycles"),
        ("policy", "policies"),
        ("rounds", None),
        ("linucb", None),
        ("", None),
    ],
)
def test_slips(word, meant):
    assert slip_for(word, NAMES) == meant
