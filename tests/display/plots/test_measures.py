"""A measure against a swept value, or against another measure."""

import numpy as np
import pytest

from mabnet_env import compare, evaluate
from mabnet_env.statistics.measures import MEASURES
from tests.display.swept import BETAS, LOSSES, SIZES, SMALL, by_beta, by_size_and_loss
from tests.drawing.plotted import legend_texts, lines_by_label, tick_texts


def test_each_point_and_bar_is_what_evaluate_gives():
    figure = by_size_and_loss().plot(x="graph.n")
    assert legend_texts(figure.legends[0]) == ["dec-ucb1", "ucb1"]
    for axes, loss in zip(figure.axes, LOSSES, strict=True):
        assert axes.get_title() == f"message_loss = {loss}"
        assert (axes.get_xscale(), tick_texts(axes.xaxis)) == ("log", ["2", "4", "8"])
        line = lines_by_label(axes)["dec-ucb1"]
        bars = axes.collections[0].get_segments()
        for size, point, bar in zip(sorted(SIZES), line.get_xydata(), bars, strict=True):
            result = evaluate("dec-ucb1", graph=f"path(n={size})", message_loss=loss, **SMALL)
            mean, low, high = result.mean_regret
            np.testing.assert_allclose([point, *bar], [[size, mean], [size, low], [size, high]])


@pytest.mark.parametrize("measure", MEASURES)
def test_any_measure_is_drawn_as_the_summary_table_has_it(measure):
    results = by_size_and_loss()
    (axes,) = results.plot(x="message_loss", y=measure, panel=0, policies=["ucb1"]).axes
    rows = results.to_pandas().query("policy == 'ucb1'")[: len(LOSSES)]
    (line,) = axes.lines
    np.testing.assert_allclose(line.get_ydata(), rows[measure].fillna(0))


def test_a_policy_without_the_swept_argument_is_a_level_line():
    results = by_beta()
    lines = lines_by_label(results.plot(x="policy.beta").axes[0])
    assert list(lines["dec-ucb1"].get_xdata()) == BETAS
    assert list(lines["ucb1"].get_ydata()) == [results["ucb1"].mean_regret.mean] * 2


def test_one_measure_against_another_joins_and_labels_a_swept_policy():
    results = by_beta()
    (axes,) = results.plot(x="numbers_sent", logx=True).axes
    lines = lines_by_label(axes)
    swept = [results[f"dec-ucb1(beta={beta})"] for beta in BETAS]
    expected = [[each.numbers_sent.mean(), each.mean_regret.mean] for each in swept]
    np.testing.assert_allclose(lines["dec-ucb1, by beta"].get_xydata(), expected)
    assert [text.get_text() for text in axes.texts] == ["0.01", "0.1", "1"]
    assert list(lines["ucb1"].get_xdata()) == [0]
    assert tick_texts(axes.xaxis)[0] == "0"  # The policy that sends nothing is not dropped.


def test_values_that_are_not_numbers_are_categories():
    sweep = {"arms": ["bernoulli", [0.9, 0.1]], "schedule": [None]}
    results = compare(["random"], graph="path(n=2)", sweep=sweep, **SMALL)
    (axes,) = results.plot(x="arms").axes
    assert tick_texts(axes.xaxis) == ["bernoulli", "[0.9, 0.1]"]
    assert axes.lines[0].get_linestyle() == "None"
    assert tick_texts(results.plot(x="schedule").axes[0].xaxis) == ["None"]
    with pytest.raises(ValueError, match="a log axis needs numbers, but arms takes the value"):
        results.plot(x="arms", logx=True)
