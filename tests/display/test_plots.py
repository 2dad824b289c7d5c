"""Plots of a job's results."""

import pytest

from mabnet_env import MabnetWarning, compare


def test_gaussian_arms_get_no_bounds_even_with_means_in_the_unit_interval(folder):
    arms = "gaussian(means=[0.6, 0.4], sd=0.1)"
    results = compare(["ucb1"], graph="path(n=2)", arms=arms, max_cycles=10, runs=2)
    assert results.header["pairs"][0]["leading_term"] is None
    with pytest.warns(MabnetWarning, match=r"the theorems need rewards in \[0, 1\]"):
        figure = results.plot("plot.png", theory=True)
    assert len(figure.axes[0].lines) == 1
    page = results.report("page.html").read_text("utf-8")
    assert "There is none here: the theorems need" in page
    assert "Bernoulli arms, lower" not in page


def test_the_caption_of_many_arms_keeps_their_sd():
    arms = f"gaussian(means={[1] + [0.8] * 30}, sd=2.5)"
    results = compare(["random"], graph="path(n=2)", arms=arms, max_cycles=2, runs=1)
    assert "...], sd=2.5)" in str(results)
