"""A dict for each row, whatever its keys are."""

from enum import StrEnum

import numpy as np

from mabnet_env.engine.splitting import splitter_for


class Key(StrEnum):
    BEST = "best"


def test_any_string_can_be_a_key():
    keys = ("counts", "it's {odd}\n", 'a "b" \\', Key.BEST)
    arrays = np.arange(24).reshape(4, 3, 2)
    dicts = splitter_for(keys)(["a", "b", "c"], arrays)
    expected = {
        name: dict(zip(keys, arrays[:, row], strict=True)) for row, name in enumerate("abc")
    }
    np.testing.assert_equal(dicts, expected)
    assert tuple(dicts["a"]) == keys
