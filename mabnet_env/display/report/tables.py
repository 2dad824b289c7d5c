"""How the report shades its tables, and how it makes them fit the page."""

import math
import re
from collections.abc import Sequence

from mabnet_env.display.columns import even_groups
from mabnet_env.results.result_set import ResultSet

_DARKEST_HEAT = 5

# Widths are in characters.
_PAGE_WIDTH = 158
_WIDEST_HEADING = 14  # A longer word is broken; see `.heading` in report.css.
_PADDING = 2


def heat(ratio: float) -> int:
    """How dark to shade a ratio of regrets: one step for each factor of 2.5."""
    if ratio > 1:
        return min(_DARKEST_HEAT, int(math.log(ratio, 2.5)))
    return 0


def pieces(name: str) -> list[str]:
    """A name in the pieces between which it may wrap, such as "mine.py:" and "optimist"."""
    return re.split(r"(?<=[/\\:_])(?=\w)|(?<=\w)(?=\()", name)


def regret_width(results: ResultSet) -> int:
    """The width of a cell that holds any of the mean regrets, in bold and with a caution's sign."""
    texts = [str(result.mean_regret) for result in results.by_pair.values()]
    return 3 + max((len(text) for text in texts), default=0)


def column_groups(headings: Sequence[str], cell_width: int, reserved: int = 24) -> list[list[int]]:
    """Share columns out evenly among as few tables as let each table fit the page.

    Args:
        headings: The heading of each column. It may wrap between its words.
        cell_width: The width of the widest cell under a heading, in characters.
        reserved: The width of the columns with which every table begins.

    Returns:
        For each table, the indices of its columns.
    """
    widths = [max(cell_width, _heading_width(heading)) + _PADDING for heading in headings]
    return even_groups(widths, room=_PAGE_WIDTH - reserved)


def _heading_width(heading: str) -> int:
    longest_word = max((len(word) for word in heading.split()), default=0)
    return min(longest_word, _WIDEST_HEADING)
