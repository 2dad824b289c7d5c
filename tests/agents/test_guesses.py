"""A policy's name from elsewhere gets ours, and an unlike one gets no suggestion."""

from pathlib import Path

import pytest

from mabnet_env import MabnetError, make_policy


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("UCB", "did you mean 'ucb1'"),
        ("kl-UCB", "did you mean 'klucb'"),
        ("Thompson Sampling", "did you mean 'thompson'"),
        ("linucb", "`mabnet list policies` gives the names"),
        ("epsilon-greedy(0.2)", r"as in epsilon-greedy\(epsilon=0.2\)$"),
        ("ucb1(2)", "too many arguments; write ucb1$"),
        ("ucb1(c=2)", "there are none to choose from"),
        ("mine", "write mine.py:Mine$"),
        ("mine.py", "as in mine.py:Mine$"),
    ],
)
def test_names(name, answer, folder):
    Path("mine.py").write_text("class Mine:\n    def act(self, o): ...\nclass Tally: ...")
    with pytest.raises(MabnetError, match=answer):
        make_policy(name)
