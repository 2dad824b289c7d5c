"""A network on matplotlib axes."""

from itertools import combinations

import numpy as np

from mabnet_env.drawing import frames
from mabnet_env.drawing.network import draw_network
from mabnet_env.problem.network import from_arcs


def drawn_labels(names, colors):
    """The labels of a path of agents, after it has been drawn."""
    agents = np.arange(len(names))
    network = from_arcs(len(names), agents[:-1], agents[1:], True, tuple(names))
    figure = frames.new_figure()
    axes = figure.subplots()
    draw_network(axes, network, colors)
    frames.pixels(figure)
    return axes.texts


def test_a_short_name_stands_out_from_its_agent():
    labels = drawn_labels(["a", "b"], ["navy", "yellow"])
    assert [label.get_color() for label in labels] == ["white", "black"]


def test_long_names_never_overlap():
    labels = drawn_labels([f"$weather post {agent}" for agent in range(24)], ["navy"] * 24)
    boxes = [label.get_window_extent() for label in labels if label.drawn_box is not None]
    assert 6 <= len(boxes) < 24
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
