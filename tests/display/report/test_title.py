"""The title of the report."""

import pytest

from mabnet_env import compare
from mabnet_env.benchmark.comparison import as_result_set
from mabnet_env.display.report.title import title


@pytest.mark.parametrize(
    ("policies", "sweep", "expected"),
    [
        (["random", "ucb1"], None, "random and ucb1 on path(n=2)"),
        (dict.fromkeys("abcde", "random"), None, "a, b and 3 other policies on path(n=2)"),
        ({"work/mine.py:f": "random", "a/b": "random"}, None, "mine.py:f and a/b on path(n=2)"),
        (["random"], {"graph.n": [2, 3]}, "random as graph.n varies"),
        (["dec-ucb1"], {"policy.beta": [1, 2]}, "dec-ucb1 on path(n=2), as policy.beta varies"),
    ],
)
def test_it_says_what_was_compared_and_where(policies, sweep, expected):
    results = compare(policies, graph="path(n=2)", sweep=sweep, max_cycles=2, runs=1)
    assert title(as_result_set(results).header) == expected


def test_the_command_gives_such_a_title_too(mabnet, folder):
    mabnet("run", "--policy", "random", "--graph", "path(n=2)", "--max-cycles", 2, "--out", "out")
    mabnet("report", "out")
    page = (folder / "out" / "report.html").read_text("utf-8")
    assert "<title>random on path(n=2) · mabnet report</title>" in page
