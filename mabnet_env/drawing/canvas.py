"""What all plots share: the figure, its grid, and its way into a file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context
from matplotlib.collections import FillBetweenPolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

PAGE: dict[str, Any] = {"figsize": (6.4, 4.0), "layout": "constrained"}
# From the palette of Okabe and Ito, which colour-blind readers can tell apart.
COLORS = to_rgba_array(
    ["#0072b2", "#e69f00", "#000000", "#56b4e9", "#d55e00", "#cc79a7", "#009e73"]
)
GRID_COLOR = "0.92"
_LINE_STYLES = ("-", "--", "-.", ":")
_MARKERS = "os^DvPX"

# matplotlib's default is Type 3 fonts, which journals refuse. Type 42 is TrueType.
_TRUETYPE_FONTS: dict[Any, int] = {"pdf.fonttype": 42, "ps.fonttype": 42}


class JournalFigure(Figure):
    """A figure whose `savefig` embeds no Type 3 font, whatever the global settings are."""

    def savefig(self, fname: Any, **options: Any) -> None:
        if hasattr(fname, "savefig"):
            # It is a `PdfPages`, which embeds its fonts later, under the global settings. Text
            # that was written for another type of font would then be garbled.
            super().savefig(fname, **options)
        else:
            _save(self, fname, **options)


def new_figure() -> Figure:
    """A figure that pyplot knows nothing of, so that it needs no closing."""
    return JournalFigure(**PAGE)


def nth_style(index: int) -> dict[str, Any]:
    """The colour, dashes and marker of a line that is not a policy's."""
    return {
        "color": COLORS[index % len(COLORS)],
        "linestyle": _LINE_STYLES[index % len(_LINE_STYLES)],
        "marker": _MARKERS[index % len(_MARKERS)],
    }


def marker_size(marker: str, size: float) -> float:
    """The size at which a marker looks as large as a circle of `size`. Thin shapes need more."""
    factors = {"*": 1.6, "P": 1.25, "X": 1.25, "d": 1.1, "s": 0.9, "D": 0.85, "o": 1.0}
    return size * factors.get(marker, 1.15)


def add_grid(axes: Any) -> None:
    """Draw a faint grid, in place of the box around the axes."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=GRID_COLOR)
    axes.set_axisbelow(True)


def encode(figure: Figure, kind: str = "png", dpi: int | None = 130) -> bytes:
    """A figure as the content of a file of this kind."""
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        _save(figure, stream, format=kind, dpi=dpi)
    return stream.getvalue()


def _save(figure: Figure, target: Any, **options: Any) -> None:
    """Do what `savefig` does, in a form that a journal takes."""
    kind = options.get("format") or str(target).rpartition(".")[2]
    is_postscript = kind.lower() in ("eps", "ps")
    bands = figure.findobj(FillBetweenPolyCollection) if is_postscript else []
    with rc_context(_TRUETYPE_FONTS), _made_opaque(bands):
        Figure.savefig(figure, target, **options)


@contextmanager
def _made_opaque(bands: list[Any]) -> Iterator[None]:
    """Give bands the pale colours that they have on white paper.

    PostScript has no transparency, so in its own colour a band would hide its curve.
    """
    originals = [(band, band.get_facecolor().copy(), band.get_alpha()) for band in bands]
    for band, colors, _ in originals:
        opacity = colors[:, 3:]
        band.set(alpha=None, facecolor=opacity * colors[:, :3] + (1 - opacity))
    try:
        yield
    finally:
        for band, colors, alpha in originals:
            band.set(alpha=alpha, facecolor=colors)
