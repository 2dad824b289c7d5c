"""Regret and messages over the rounds."""

from pathlib import Path

import numpy as np
import pytest

from mabnet_env import MabnetError, load_results
from tests.display.swept import by_beta
from tests.drawing.plotted import lines_by_label, tick_texts

FIXTURES = Path(__file__).parents[2] / "fixtures"


def test_messages_grow_by_one_for_each_arc_and_a_log_axis_keeps_the_silent(folder):
    (axes,) = by_beta().plot("plot.png", y="messages_sent", logy=True).axes
    lines = lines_by_label(axes)
    rounds, messages = lines["dec-ucb1(beta=1)"].get_data()
    np.testing.assert_array_equal(messages, 4 * rounds)
    assert not lines["ucb1"].get_ydata().any()
    assert tick_texts(axes.yaxis)[0] == "0"


def test_a_log_axis_of_rounds_says_where_it_begins(folder):
    (axes,) = by_beta().plot("plot.png", y="worst_regret", logx=True).axes
    assert axes.get_xlabel() == "round (log scale; from 1)"
    assert axes.get_xlim() == pytest.approx((1, 20))
    worst = lines_by_label(axes)["ucb1"].get_ydata()[-1]
    assert worst == pytest.approx(by_beta()["ucb1"].worst_regret.mean)


def test_old_results_have_no_messages_over_the_rounds():
    with pytest.raises(MabnetError, match=r"formats 1 to 4.*no numbers_sent over the rounds"):
        load_results(FIXTURES / "results-v4.npz").plot(y="numbers_sent")
