"""`+` joins the lists that a policy holds, as it does in Python."""

import numpy as np
import pytest

from mabnet_env import PolicyError, compiled


class Window:
    def __init__(self):
        self.recent = [0, 0, 0]
        self.t = 0

    def act(self, observation):
        self.t += 1
        self.recent = self.recent[1:] + [self.t / 2]  # noqa: RUF005
        return len(self.recent * 2) + len(np.ones(3) + self.recent)


def test_a_window_of_a_fixed_length_slides(seen):
    plain, fast = Window(), compiled(Window())
    for _ in range(4):
        assert fast.act(seen) == plain.act(seen)
        assert fast.recent == plain.recent


class Grows:
    def __init__(self):
        self.history = []

    def act(self, observation):
        self.history += [1.0]
        return 0


def test_a_list_that_grows_is_refused(seen):
    with pytest.raises(PolicyError, match=r"(?s)changes its length.*\+= \[1.0\]"):
        compiled(Grows()).act(seen)
