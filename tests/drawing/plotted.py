"""Reads back what was drawn on matplotlib axes."""

import itertools


def tick_labels(axis):
    """The labels of the ticks that are in view, once the figure has been laid out."""
    axis.axes.get_figure(root=True).draw_without_rendering()
    low, high = sorted(axis.get_view_interval())
    ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
    return [label for place, label in ticks if low - 1e-9 <= place <= high + 1e-9]


def tick_texts(axis):
    return [label.get_text() for label in tick_labels(axis)]


def do_collide(labels):
    boxes = [label.get_window_extent() for label in labels]
    return any(first.overlaps(second) for first, second in itertools.pairwise(boxes))


def lines_by_label(axes):
    return {line.get_label(): line for line in axes.lines}


def legend_texts(legend):
    return [text.get_text() for text in legend.get_texts()]
