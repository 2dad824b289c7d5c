"""Shares the columns of a table that is too wide out among several tables."""

import math
from collections.abc import Sequence


def even_groups(widths: Sequence[float], room: float) -> list[list[int]]:
    """The indices of the columns, in the fewest groups of about equal size that each fit the room.

    If no grouping fits, each column is a group of its own.
    """
    columns = list(range(len(widths)))
    for n_groups in range(1, len(columns)):
        size = math.ceil(len(columns) / n_groups)
        groups = [columns[start : start + size] for start in range(0, len(columns), size)]
        widest = max(sum(widths[column] for column in group) for group in groups)
        if widest <= room:
            return groups
    return [[column] for column in columns]
