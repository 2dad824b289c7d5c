"""Scales and their ticks."""

import re

import pytest
from matplotlib.figure import Figure

from mabnet_env.drawing import scales
from tests.drawing.plotted import do_collide, tick_labels, tick_texts


def axes_showing(values, log, inches=6, preferred=()):
    axes = Figure(figsize=(inches, inches)).subplots()
    axes.plot(values, values)
    for axis in (axes.xaxis, axes.yaxis):
        scales.set_scale(axis, values, log, preferred)
        scales.start_at_zero(axis, values)
    return axes


@pytest.mark.parametrize("inches", [2, 6])
@pytest.mark.parametrize(
    "values",
    [[41, 43], [7], [0.6, 1.9], [0.001, 0.3], [3, 5e9], [0, 1, 50], [0, 32e5], [-3, 0, 200], [0]],
    ids=str,
)
def test_a_log_axis_shows_every_value_and_has_plain_labels_that_fit(values, inches):
    axes = axes_showing(values, log=True, inches=inches)
    for axis in (axes.xaxis, axes.yaxis):
        labels = tick_labels(axis)
        assert len(labels) >= 2
        assert not do_collide(labels)
        assert all(re.fullmatch(r"\N{MINUS SIGN}?[\d,.]+[kM]?", each.get_text()) for each in labels)
        low, high = axis.get_view_interval()
        assert low < min(values) <= max(values) < high


def test_zero_has_a_tick_on_a_log_axis():
    axes = axes_showing([0, 1, 50], log=True)
    assert tick_texts(axes.xaxis) == ["0", "1", "2", "5", "10", "20", "50"]


def test_ticks_stand_at_the_swept_values_only_where_they_fit():
    values = [3, 6, 12, 24, 48, 96, 192, 384]
    wide = axes_showing(values, log=True, preferred=values)
    assert tick_texts(wide.xaxis) == [str(value) for value in values]
    narrow = axes_showing(values, log=True, inches=1.5, preferred=values)
    assert tick_texts(narrow.xaxis) == ["10", "100"]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([4, 8, 16], True),
        ([1, 0.1, 0.01], True),
        ([0, 1, 2, 5, 10, 20, 50], True),
        ([1, 2, 3, 4, 5], False),
        ([0, 1, 2, 4, 6, 8, 10], False),
        ([0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99], False),
        ([-1, 1, 10, 100], False),
        ([1, 100], False),
    ],
)
def test_which_values_grow_geometrically(values, expected):
    assert scales.grow_geometrically(values) == expected
