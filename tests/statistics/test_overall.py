"""The mean rank over scenarios."""

import pytest

from mabnet_env import compare
from mabnet_env.statistics.overall import stuck_in_all
from tests.statistics.quitters import QUITTER, TWO_RINGS


def test_quitting_does_not_pay_in_the_mean_rank(mabnet, folder):
    (folder / "mine.py").write_text(QUITTER)
    (folder / "e.toml").write_text(TWO_RINGS)
    code, out, _ = mabnet("run", "e.toml", "--out", "out")
    table = out.partition("mean rank")[2].splitlines()[2:8]
    assert code == 1
    assert dict(line.split()[:2] for line in table) == {
        "ucb1": "1.5",
        "mine.py:declines": "2.0",
        "random": "2.5",
        "pooled-thompson": "unranked",
        "mine.py:quits": "unranked",
        "mine.py:crashes": "unranked",
    }


def test_scenarios_with_one_seed_do_not_narrow_the_share_of_stuck_runs():
    def pooled(sweep):
        results = compare(["random"], sweep=sweep, max_cycles=100, runs=5, progress=False)
        return stuck_in_all(results.values())

    # If none of n runs is stuck, the exact interval ends at 1 - 0.025 ** (1 / n).
    assert pooled({"graph.n": [20, 30]}).high == pytest.approx(1 - 0.025 ** (1 / 5))
    assert pooled({"seed": [1, 2]}).high == pytest.approx(1 - 0.025 ** (1 / 10))
