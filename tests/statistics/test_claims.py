"""A claim holds only if its policies ran, and only where a table would name a winner."""

import csv
from pathlib import Path

import pytest

EXPERIMENT = """
graph = "path(n=2)"
arms = [0.9, 0.1]
shuffle_arms = false
max_cycles = 200
policy = [
    {name = "A", spec = "ucb1"},
    {name = "B", spec = "random"},
    {name = "mine", spec = "mine.py:crashes"},
    {name = "lucky", spec = "greedy"},
]
"""


@pytest.fixture
def judged(mabnet):
    """Runs the experiment with one claim, and gives what it printed and the claim's steps."""

    def run(claim, *flags):
        Path("mine.py").write_text("def crashes(observation):\n    return 1 // 0")
        Path("e.toml").write_text(f'{EXPERIMENT}\n[[claim]]\nsays = "we say"\n{claim}')
        printed = mabnet("run", "e.toml", "--out", "out", "--overwrite", *flags)[1]
        with open("out/claims.csv", encoding="utf-8") as file:
            return printed, list(csv.DictReader(file))

    return run


def test_a_policy_that_crashed_is_not_skipped(judged, mabnet):
    printed, steps = judged('policies = ["A", "mine", "B"]')
    assert [(step["lower"], step["higher"], step["verdict"]) for step in steps] == [
        ("A", "mine", "untested"),
        ("mine", "B", "untested"),
    ]
    assert "untested: mine failed" in printed
    assert "holds" not in printed
    mabnet("report", "out")
    assert ">untested</span>" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ('policies = ["mine"]\ngroups = {left = [0], right = [1]}', "mine failed"),
        ('policies = ["mine"]', "a claim needs two policies or groups to compare"),
    ],
)
def test_a_claim_never_vanishes(claim, reason, judged):
    printed, (step,) = judged(claim)
    assert "Claim: we say" in printed
    assert (step["verdict"], step["reason"], step["difference"]) == ("untested", reason, "")


@pytest.mark.parametrize(("order", "verdict"), [('["A", "B"]', "holds"), ('["B", "A"]', "fails")])
def test_two_runs_settle_nothing(order, verdict, judged):
    _, (few,) = judged(f"policies = {order}", "--runs", 2)
    assert float(few["difference_low"]) * float(few["difference_high"]) > 0
    assert (few["verdict"], few["reason"]) == ("unclear", "too few runs")
    _, (enough,) = judged(f"policies = {order}", "--runs", 20)
    assert (enough["verdict"], enough["reason"]) == (verdict, "")


def test_a_leader_with_a_caution_settles_nothing(judged):
    printed, (step,) = judged('policies = ["lucky", "B"]', "--runs", 10)
    assert float(step["difference_high"]) < 0
    assert "lucky leads: A has" in printed
    assert (step["verdict"], "lucky has the caution" in step["reason"]) == ("unclear", True)
