"""The scores of a scored experiment."""

import itertools
import math
import re

import pytest

from mabnet_env import load_results
from tests.statistics.quitters import QUITTER, TWO_RINGS


def test_no_score_is_relative_to_no_regret(mabnet, folder):
    (folder / "e.toml").write_text("scored = true\narms = [0.5]\n[[policy]]\nspec = 'ucb1'")
    code, out, _ = mabnet("run", "e.toml", "--runs", 2, "--max-cycles", 5)
    assert (code, "ucb1 is unranked: pooled-thompson has no regret in" in out) == (0, True)


def test_quitting_does_not_pay_in_the_score(mabnet, folder):
    (folder / "mine.py").write_text(QUITTER)
    (folder / "e.toml").write_text("scored = true" + TWO_RINGS.replace("0.1] }", "0.5] }"))
    code, out, _ = mabnet("run", "e.toml", "--out", "out")
    results = load_results("out")
    assert code == 1
    assert "mine.py:quits is unranked: it failed in cycle(n=3, directed=True)" in out
    assert set(results.scores()) == {"ucb1", "random", "thompson", "mine.py:declines"}
    assert "mine.py:quits,,," in (folder / "out" / "scores.csv").read_text().splitlines()
    first, second = results.header["scenarios"]
    for policy, stand_in in (("ucb1", "ucb1"), ("mine.py:declines", "thompson")):
        own = results[first, policy].mean_regret.mean * results[second, stand_in].mean_regret.mean
        base = math.prod(
            results[each, "pooled-thompson"].mean_regret.mean for each in (first, second)
        )
        assert results.scores()[policy].mean == pytest.approx(math.sqrt(own / base), abs=1e-4)
    keys = [results[each, "ucb1"].run_keys for each in (first, second)]
    assert len(set(itertools.chain(*keys))) == 24  # The scenarios share no draws.


@pytest.mark.parametrize(("faulty", "first"), [([0, 1], "main"), ([0, 1, 2], "faulty")])
def test_the_track_with_more_scenarios_leads(faulty, first, mabnet, folder):
    scenarios = [f'{{ name = "with {count}", faulty = {count} }}' for count in faulty]
    (folder / "e.toml").write_text(
        f'scored = true\ngraph = "cycle(n=4)"\nscenario = [{", ".join(scenarios)}]'
    )
    _, out, _ = mabnet(
        "run", "e.toml", "--policy", "random", "--runs", 2, "--max-cycles", 9, "--out", "out"
    )
    assert re.findall(r"(\w+) track: scenarios", out)[-1] == first
    assert ("of 2 on the faulty track, and scores" in out) == (first == "faulty")
    page = (folder / "out" / "report.html").read_text("utf-8")
    assert re.search(r'"headline">Rank . of 2 on the (\w+) track', page)[1] == first
