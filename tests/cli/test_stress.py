"""`mabnet stress`, and the experiment file that it writes."""

import tomllib
from pathlib import Path

import pytest

from mabnet_env import load_results

SMALL = ("--trials", 16, "--max-cycles", 60, "--workers", 1)


MINE = """
import numpy as np
from policies import UCB1
from mabnet_env import compiled

class Blind(UCB1):
    '''UCB1, but for a planted fault: it gives up on directed graphs.'''
    @compiled
    def act(self, o):
        return 0 if o["directed"][0] else self.largest_index(o)

class Raises:
    protocol = "none"
    def act_batch(self, o):
        assert o["counts"].shape[1] < 10
        return o["counts"].argmin(axis=1)
"""


@pytest.mark.slow
def test_a_planted_fault_is_found_confirmed_and_replayed(mabnet):
    Path("mine.py").write_text(MINE)
    rivals = ("--policy", "mine.py:Blind", "--against", "ucb1")
    code, out, _ = mabnet("stress", *rivals, *SMALL, "--out", "deep/er/finds.toml")
    document = tomllib.loads(Path("deep/er/finds.toml").read_text())
    assert code == 0
    assert all("directed=True" in table["graph"] for table in document["scenario"])
    assert document["seed"] == 2  # The search had seeds 0 and 1.
    assert mabnet("run", "deep/er/finds.toml", "--out", "again")[0] == 0
    again = load_results("again")
    assert all(str(result.mean_regret) in out for result in again.values())
    assert set(again.to_pandas("claims")["verdict"]) == {"holds"}


def test_nothing_is_claimed_of_a_policy_that_never_loses(mabnet):
    code, out, _ = mabnet("stress", "--policy", "thompson", "--against", "random", *SMALL)
    assert code == 0
    assert "No setting was found" in out
    before = Path("stress.toml").read_text()
    assert "claim" not in tomllib.loads(before)
    code, _, error = mabnet("stress", "--policy", "ucb1", *SMALL)
    assert (code, "already exists" in error, Path("stress.toml").read_text()) == (2, True, before)


def test_a_setting_in_which_a_policy_raises_is_a_find(mabnet):
    Path("mine.py").write_text(MINE)
    code, _, error = mabnet("stress", "--policy", "mine.py:Raises", *SMALL)
    assert (code, "AssertionError" in error) == (1, True)
    assert len(tomllib.loads(Path("stress.toml").read_text())["scenario"][0]["arms"]) == 10
