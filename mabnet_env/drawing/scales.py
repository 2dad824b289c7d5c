"""The scale of an axis, and ticks on it that read plainly and fit at any size of figure."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib import ticker

from mabnet_env.drawing.canvas import GRID_COLOR
from mabnet_env.drawing.lettering import plain, shortened

_LOG_FROM = 40  # The ratio of largest to smallest value beyond which a linear axis hides some.
_CHARACTER_WIDTH = 0.6  # In font sizes.
_MOST_TICKS = 12
_SLANTED_WIDTH = 22  # In characters.


def are_numbers(values: Sequence[Any]) -> bool:
    """Whether swept values have places on a number line. Otherwise they are categories."""
    return all(type(value) in (int, float) and math.isfinite(value) for value in values)


def grow_geometrically(values: Sequence[float]) -> bool:
    """Whether a log axis spreads swept values more evenly than a linear one. One may be 0."""
    positive = np.unique([float(value) for value in values if value > 0])
    if min(values) < 0 or len(positive) < 3 or positive[-1] < 4 * positive[0]:
        return False
    return _share_of_widest_gap(np.log(positive)) < _share_of_widest_gap(positive)


def lie_far_apart(values: Sequence[float]) -> bool:
    """Whether a linear axis would make the smaller of the positive values unreadable."""
    positive = [value for value in values if value > 0]
    return bool(positive) and max(positive) > _LOG_FROM * min(positive)


def wants_log(axis: Any, asked: bool | None, by_default: bool) -> bool:
    """Whether to use a log scale. One that the user gave their own axes counts as asked for."""
    if asked is not None:
        return asked
    return by_default or axis.get_scale() in ("log", "symlog")


def set_scale(axis: Any, values: Any, log: bool, preferred_ticks: Sequence[float] = ()) -> None:
    """Give an axis a linear or a log scale, after all has been drawn.

    A log scale has no place for 0 or less. With such values it is linear from 0 up to about the
    smallest of the others, so that every value is shown.

    Args:
        axis: The `xaxis` or `yaxis` of some axes.
        values: The values that must be shown.
        preferred_ticks: Where the ticks stand if their labels fit.
    """
    values = np.asarray(values, float)
    if axis.get_scale() == "symlog":  # An earlier plot in these axes needs its 0.
        values = np.append(values, [0, axis.get_transform().linthresh])
    values = values[np.isfinite(values)]
    sizes = np.abs(values[values != 0])
    apply = getattr(axis.axes, f"set_{axis.axis_name}scale")
    if not log or not len(sizes):
        apply("linear")
    elif values.min() > 0:
        apply("log")
    else:
        log_from = _rounded_down(sizes.min())
        decades = math.log10(sizes.max() / log_from)
        decades_to_zero = max(0.3, decades / 7)
        apply("symlog", linthresh=log_from, linscale=decades_to_zero)
    axis.set_major_locator(_FittingLocator(preferred_ticks))
    axis.set_major_formatter(_PlainFormatter())
    if log:
        axis.set_minor_locator(ticker.NullLocator())


def start_at_zero(axis: Any, values: Any) -> None:
    """Begin an axis at 0, unless it cannot show 0, a value is negative, or the user set limits.

    A value of 0 gets some room, or the other axis would hide it.
    """
    name = axis.axis_name
    is_automatic = getattr(axis.axes, f"get_autoscale{name}_on")()
    lowest = np.nanmin(values)
    if axis.get_scale() == "log" or lowest < 0 or not is_automatic:
        return
    _, end = axis.get_view_interval()
    highest = np.nanmax(values)
    end = max(end, 1.05 * highest if highest else 1)
    scale = axis.get_transform()
    room = 0.04 * scale.transform([end]) if lowest == 0 else np.zeros(1)
    (start,) = scale.inverted().transform(-room)
    getattr(axis.axes, f"set_{name}lim")(start, end, auto=None)


def set_categories(axes: Any, names: Sequence[str]) -> None:
    """Put names at 0, 1, 2 and so on of the x axis. They are slanted if wrapping is not enough."""
    room = _length_in_font_sizes(axes.xaxis) / len(names)
    width = int(room / _CHARACTER_WIDTH)
    labels = [_category_label(name, width) for name in names]
    longest_line = max(len(line) for label in labels for line in label.split("\n"))
    slant = {}
    if longest_line > width:
        labels = [_category_label(name, _SLANTED_WIDTH) for name in names]
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(range(len(names)), [plain(label) for label in labels], **slant)
    axes.set_xlim(-0.5, len(names) - 0.5)

    # The grid runs between the categories, so that it is clear to which one a point belongs.
    axes.set_xticks(np.arange(1, len(names)) - 0.5, minor=True)
    axes.tick_params(axis="x", which="minor", length=0)
    axes.xaxis.grid(False)
    axes.xaxis.grid(True, which="minor", color=GRID_COLOR)


def _category_label(name: str, width: int) -> str:
    """A name in short lines. A spec that is too long for one has its arguments under its name."""
    name = shortened(name, 60)
    if len(name) <= width:
        return name
    spaced = name.replace("(", " (", 1)
    return textwrap.fill(spaced, max(width, 1), break_long_words=False, break_on_hyphens=False)


class _PlainFormatter(ticker.Formatter):
    """Writes 0.01 and 20,000, and not powers of ten. From a million on, it writes 500k and 2M."""

    _is_abridged = False

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.fix_minus(_tick_label(x, self._is_abridged))

    def set_locs(self, locs: Any) -> None:
        self._is_abridged = _reach_a_million(locs)


class _FittingLocator(ticker.Locator):
    """Takes the finest choice of ticks whose labels do not collide.

    It chooses whenever the axes are drawn, so it follows a change of limits, size or font.
    """

    axis: Any

    def __init__(self, preferred: Sequence[float]) -> None:
        self._preferred = np.unique(np.array(preferred, float))

    def __call__(self) -> Any:
        low, high = sorted(self.axis.get_view_interval())
        slack = 1e-12 * max(abs(low), abs(high))  # The limits may be off by rounding.

        def in_view(ticks: np.ndarray) -> np.ndarray:
            return ticks[(ticks >= low - slack) & (ticks <= high + slack)]

        preferred = in_view(self._preferred)
        shows_all_preferred = len(preferred) == len(self._preferred) > 0
        if shows_all_preferred and self._fit(preferred, gap=0.6):
            return preferred
        choices = [in_view(ticks) for ticks in self._choices(low, high)]
        choices = [ticks for ticks in choices if len(ticks) >= 2]
        for ticks in choices:
            if len(ticks) <= _MOST_TICKS and self._fit(ticks, gap=1.2):
                return ticks
        return min(choices, key=len, default=preferred)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if self.axis.get_scale() == "log":
            return self._as_log_locator().nonsingular(v0, v1)
        return super().nonsingular(v0, v1)

    def _as_log_locator(self) -> ticker.LogLocator:
        locator = ticker.LogLocator()
        locator.set_axis(self.axis)
        return locator

    def _choices(self, low: float, high: float) -> Iterator[np.ndarray]:
        """Sets of round numbers, from fine to coarse."""
        scale = self.axis.get_scale()
        if scale == "symlog":
            smallest = self.axis.get_transform().linthresh
            for ticks in _log_ticks(0.99 * smallest, max(high, -low, smallest)):
                yield np.concatenate([-ticks[::-1], [0], ticks])
        elif scale == "log" and high > 6 * low:
            yield from _log_ticks(0.99 * low, high)
        else:  # Over a short range, a log axis is nearly linear.
            is_whole = len(self._preferred) > 0 and not np.any(self._preferred % 1)
            for bins in range(8, 0, -1):
                locator = ticker.MaxNLocator(bins, steps=[1, 2, 5, 10], integer=is_whole)
                yield np.asarray(locator.tick_values(low, high))

    def _fit(self, ticks: np.ndarray, gap: float) -> bool:
        """Whether the labels of these ticks are at least `gap` font sizes apart."""
        scale = self.axis.get_transform()
        start, end = scale.transform(self.axis.get_view_interval())
        places = scale.transform(ticks) * _length_in_font_sizes(self.axis) / abs(end - start)
        extents = np.full(len(ticks), 0.7)
        if self.axis.axis_name == "x":
            is_abridged = _reach_a_million(ticks)
            lengths = [len(_tick_label(tick, is_abridged)) for tick in ticks]
            extents = _CHARACTER_WIDTH * np.array(lengths)
        needed = (extents[:-1] + extents[1:]) / 2 + gap
        return bool(np.all(np.diff(places) >= needed))


def _log_ticks(low: float, high: float) -> Iterator[np.ndarray]:
    """1, 2, 5, 10 and so on; then 1, 3, 10; then the powers of ten, and ever fewer of those."""
    exponents = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for multiples in ((1, 2, 5), (1, 3)):
        ticks = np.outer(10.0**exponents, multiples).ravel()
        yield ticks[ticks >= low]
    powers = 10.0**exponents
    powers = powers[powers >= low]
    for step in range(1, len(powers) + 1):
        yield powers[::step]
        yield powers[step - 1 :: step]


def _rounded_down(size: float) -> float:
    """The largest of 1, 2, 5, 10 and so on, or of their tenths, that is not above `size`."""
    power = 10.0 ** math.floor(math.log10(size))
    return max((each * power for each in (2, 5) if each * power <= size), default=power)


def _tick_label(value: float, is_abridged: bool) -> str:
    if is_abridged and abs(value) >= 1e6:
        return f"{value / 1e6:,.10g}M"
    if is_abridged and abs(value) >= 1e3:
        return f"{value / 1e3:.10g}k"
    return f"{value + 0.0:,.10g}"  # Adding 0.0 turns -0 into 0.


def _reach_a_million(ticks: Any) -> bool:
    return bool(np.any(np.abs(ticks) >= 1e6))


def _length_in_font_sizes(axis: Any) -> float:
    box = axis.axes.bbox
    pixels = box.width if axis.axis_name == "x" else box.height
    points = 72 * pixels / axis.axes.get_figure(root=True).dpi
    (tick,) = axis.get_major_ticks(1)
    return float(points / tick.label1.get_fontsize())


def _share_of_widest_gap(places: np.ndarray) -> float:
    gaps = np.diff(places)
    return float(gaps.max() / gaps.sum())
