"""Plots in axes that the user gave."""

import pytest
from matplotlib import pyplot

from mabnet_env import MabnetError, compare
from tests.display.swept import SMALL, by_beta, by_size_and_loss
from tests.drawing.plotted import legend_texts


def test_the_users_figure_stays_theirs(folder):
    results = compare({"_my $x^$": "random"}, graph="path(n=2)", **SMALL)
    figure, (axes, beside) = pyplot.subplots(1, 2, figsize=(3.3, 2))
    axes.plot([0, 20], [0, 5], label=r"$\sqrt{T}$")
    axes.set(ylabel="$R_T$", ylim=(1, 9))

    assert results.plot("plot.png", ax=axes) is figure
    assert pyplot.get_fignums() == [figure.number]
    assert list(figure.get_size_inches()) == [3.3, 2]
    assert not figure.legends
    assert not beside.has_data()
    assert (axes.get_ylabel(), axes.get_ylim()) == ("$R_T$", (1, 9))

    legend = axes.get_legend()
    assert legend_texts(legend) == ["_my $x^$", r"$\sqrt{T}$"]
    assert [text.get_parse_math() for text in legend.get_texts()] == [False, True]
    for label in (axes.yaxis.label, axes.set_xlabel("$T$"), axes.set_title("$N$")):
        assert label.get_parse_math()


def test_two_plots_in_the_same_axes_are_both_in_view_and_in_the_legend():
    results = by_beta()
    _, axes = pyplot.subplots()
    results["ucb1"].plot(ax=axes)
    results.plot(ax=axes, y="numbers_sent", policies=["dec-ucb1(beta=1)"])
    assert axes.get_ylim()[1] > results["dec-ucb1(beta=1)"].numbers_sent.max()
    assert len(legend_texts(axes.get_legend())) == 3


def test_a_log_scale_that_the_user_set_is_kept():
    _, axes = pyplot.subplots(subplot_kw={"yscale": "log"})
    by_beta().plot(ax=axes)
    assert axes.get_yscale() == "log"


def test_each_panel_takes_one_of_the_axes():
    _, grid = pyplot.subplots(2, 1, squeeze=False)
    by_size_and_loss().plot(x="graph.n", ax=grid)
    assert [axes.get_title() for axes in grid.flat] == ["message_loss = 0", "message_loss = 0.5"]


def test_the_wrong_axes_are_refused_before_anything_is_drawn():
    figure, axes = pyplot.subplots()
    with pytest.raises(MabnetError, match=r"has 2 panels.*panel=1 for message_loss = 0\.5"):
        by_size_and_loss().plot(x="graph.n", ax=axes)
    with pytest.raises(MabnetError, match="has 1 panel, but ax holds 2"):
        by_beta().plot(ax=[axes, axes])
    with pytest.raises(MabnetError, match="ax must be matplotlib axes"):
        by_beta().plot(ax=figure)
    with pytest.raises(MabnetError, match="to draw into axes, write ax="):
        by_beta().plot(axes)
    assert not axes.has_data()
