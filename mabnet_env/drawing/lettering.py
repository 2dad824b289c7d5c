"""The words on a plot: its heading and its legend. Names stay plain text, and are never math."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib import rcParams

from mabnet_env.core.tex import SPECIAL_CHARACTERS

_LONGEST_TITLE = 200
_LONGEST_LABEL = 90
# How many characters fit in an inch of each kind of text.
_TITLE_DENSITY = 10.5
_CAPTION_DENSITY = 15
_LEGEND_DENSITY = 14.5
_KEY_WIDTH = 11  # The room that a legend needs beside each label, in characters.
_KEY_LENGTH = 3.4  # In font sizes. It shows the longest pattern of dashes, and a marker.
_CAPTION_STYLE: dict[str, Any] = {"fontsize": 8, "color": "0.35"}
_TEX_ESCAPES = str.maketrans(SPECIAL_CHARACTERS)


class LegendEntry(NamedTuple):
    """Something that was drawn, and what the legend calls it."""

    handle: Any
    label: str


def plain(text: str) -> str:
    """What to give matplotlib so that it draws this text as it stands.

    Switching math off would not do for a title or an axis label. It would stay off when the user
    later gave that label a text of their own.
    """
    if rcParams["text.usetex"]:
        return text.translate(_TEX_ESCAPES)
    if rcParams["text.parse_math"]:
        return text.replace("$", r"\$")
    return text


def wrapped(text: str, width: int) -> str:
    """Text in lines of at most `width` characters. A spec is split only if it is too long."""
    lines: list[str] = []
    for clause in _clauses(text):
        if lines and len(lines[-1]) + 1 + len(clause) <= width:
            lines[-1] += f" {clause}"
        elif len(clause) <= width:
            lines.append(clause)
        else:  # It will be split anyway, so it may begin on the current line.
            current_line = lines.pop() if lines else ""
            joined = f"{current_line} {clause}".lstrip()
            lines += textwrap.wrap(joined, width, break_on_hyphens=False)
    return "\n".join(lines)


def shortened(label: str, longest: int = _LONGEST_LABEL) -> str:
    """A label without its middle, if it is too long. Specs often differ only at their ends."""
    if len(label) <= longest:
        return label
    half = longest // 2
    return f"{label[:half]}...{label[-(half - 3) :]}"


def add_heading(axes: Any, title: str, caption: str, inches: float) -> None:
    """Put a title over the axes, and a small caption under it, in lines of this width."""
    caption = wrapped(caption, int(inches * _CAPTION_DENSITY))
    title = wrapped(shortened(title, _LONGEST_TITLE), int(inches * _TITLE_DENSITY))
    axes.set_title(plain(title), fontsize=11, pad=6 + 11 * len(caption.splitlines()))
    if caption:
        axes.annotate(
            plain(caption),
            xy=(0.5, 1),
            xycoords="axes fraction",
            xytext=(0, 4),
            textcoords="offset points",
            ha="center",
            va="bottom",
            **_CAPTION_STYLE,
        )


def add_caption(figure: Any, caption: str) -> None:
    """Put a small caption over all the panels of a figure."""
    width = int((figure.get_figwidth() - 0.4) * _CAPTION_DENSITY)
    figure.suptitle(plain(wrapped(caption, width)), **_CAPTION_STYLE)


def add_legend_below(figure: Any, entries: Sequence[LegendEntry], inches: float) -> float:
    """Put a legend of this width at the foot of a figure or subfigure, where it hides no curve.

    Returns:
        The height that it needs, in inches.
    """
    if not entries:
        return 0
    column_width = max(len(shortened(entry.label)) for entry in entries) + _KEY_WIDTH
    columns_that_fit = max(1, int(inches * _LEGEND_DENSITY) // column_width)
    rows = math.ceil(len(entries) / columns_that_fit)
    columns = math.ceil(len(entries) / rows)
    _add_legend(
        figure, entries, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
    )
    return 0.2 * rows


def add_legend_inside(axes: Any, entries: Sequence[LegendEntry], others: Sequence[Any]) -> None:
    """Put a legend into a user's axes. It also lists the `others`, which they drew themselves."""
    if entries:
        _add_legend(axes, entries, others, labelspacing=0.25, borderpad=0.3)


def _add_legend(
    parent: Any, entries: Sequence[LegendEntry], others: Sequence[Any] = (), **options: Any
) -> None:
    # Our labels are set afterwards, or matplotlib would drop those that begin with _.
    handles = [*(entry.handle for entry in entries), *others]
    labels = [*("-" for _ in entries), *(other.get_label() for other in others)]
    legend = parent.legend(handles, labels, handlelength=_KEY_LENGTH, **options)
    for text, entry in zip(legend.get_texts(), entries, strict=False):
        label = shortened(entry.label)
        text.set_text(plain(label) if text.get_usetex() else label)
        text.set_parse_math(False)


def _clauses(text: str) -> list[str]:
    """The parts of a text that end in a semicolon, or in a comma that is outside all brackets."""
    clauses: list[str] = []
    is_open = False
    for part in re.split(r"(?<=[;,]) ", text):
        if is_open:
            clauses[-1] += f" {part}"
        else:
            clauses.append(part)
        opened = len(re.findall(r"[(\[]", clauses[-1]))
        closed = len(re.findall(r"[)\]]", clauses[-1]))
        is_open = opened > closed and not part.endswith(";")
    return clauses
