"""Policies in a user's own file."""

import inspect
from pathlib import Path

import pytest

from mabnet_env import MabnetError, evaluate
from policies import DecentralizedKLUCB
from tests.agents.sample_policies import SMALL
from tests.helpers import assert_same_result


def test_a_copy_of_a_built_in_policy_is_that_policy(folder):
    source = Path(inspect.getfile(DecentralizedKLUCB)).read_text()
    Path("copied.py").write_text(source)
    with pytest.raises(MabnetError, match=r"write `from policies\.` for each"):
        evaluate("copied.py:DecentralizedKLUCB")
    Path("copied.py").write_text(source.replace("from .", "from policies."))
    setting = SMALL | {"max_cycles": 200}
    assert_same_result(
        evaluate("copied.py:DecentralizedKLUCB", **setting), evaluate("dec-klucb", **setting)
    )
