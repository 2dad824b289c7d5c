"""Which entries of a matrix are links. A 0 never is, but many matrices have another mark."""

import math
from numbers import Real

import numpy as np

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.questions import Answer, Question
from mabnet_env.files.tables.numbers import MISSING, any_number

_INFINITE = {"inf", "infinity", "∞"}
_NEARLY_ALL = 0.8  # Of the pairs. Rounding turns a few distances or correlations into 0.
_MANY_NODES = 8  # Among fewer, an ordinary graph may well link nearly all pairs.
_FAR_LARGER = 10  # How many times larger than all weights an entry must be to look like a mark.


def read_entry(cell: str) -> float | None:
    """A cell of a matrix as a number, which may be infinite or NaN. An empty cell is 0."""
    if cell in ("", "0"):
        return 0.0
    if cell in MISSING or cell.lower() in ("-", "nan"):
        return math.nan
    if cell.lower().lstrip("+-") in _INFINITE:
        return -math.inf if cell.startswith("-") else math.inf
    return any_number(cell)


class LinkRule:
    """Tells links from the entries that mean "no link", and keeps what it has to say about that.

    Args:
        no_link: The entry that means it, if the user has said.

    Attributes:
        notes: For the summary.
        warnings: For the summary, and to warn of.
        was_used: Whether the file had any entries to judge.
    """

    def __init__(self, no_link: object = None) -> None:
        if no_link is not None and (isinstance(no_link, bool) or not isinstance(no_link, Real)):
            raise MabnetError(f"no_link must be a number, such as 999 or -1, not {show(no_link)}")
        self.no_link = None if no_link is None else float(no_link)  # type: ignore[arg-type]
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.was_used = False

    def links(self, size: int, entries: list[tuple[int, int, float]]) -> list[tuple[int, int]]:
        """The (row, column) of each link, among entries that are (row, column, value)."""
        rows, columns, values = np.array(entries, float).reshape(-1, 3).T
        is_link = self.are_links(size, rows.astype(np.int64), columns.astype(np.int64), values)
        return [entry[:2] for entry, kept in zip(entries, is_link, strict=True) if kept]

    def are_links(
        self,
        size: int,
        rows: np.ndarray,
        columns: np.ndarray,
        values: np.ndarray,
        is_list: bool = False,
    ) -> np.ndarray:
        """Whether each entry of a matrix of `size` rows is a link. Zeros may be left out.

        If it `is_list` of edges, a negative weight stays a link unless the user says otherwise.
        """
        self.was_used = True
        is_between = (rows != columns) & (values != 0)  # Between two nodes, that is.
        mark = self.no_link
        if mark is None and not is_list:
            is_full = _share_filled(size, rows[is_between], columns[is_between]) == 1
            mark = _evident_mark(values[is_between], is_full)
            if mark == -1 and values[is_between].max() == 1:
                self.warnings.append(
                    "its entries of -1 are read as no link; if that is right, pass no_link=-1, and "
                    "if they are links between foes, pass no_link=0"
                )
        is_link = np.isfinite(values) & (values != 0) & ~_equal(values, mark or 0)
        if (marks := np.unique(values[is_between & ~is_link])).size:
            self.notes.append(f"read {' and '.join(map(_text, marks))} as no link")
        if mark and math.isfinite(mark) and not _equal(values, mark).any():
            self.warnings.append(f"no entry is {_text(mark)}, so no_link changes nothing")
        if self.no_link != 0:  # With no_link=0, the user says that all other entries are links.
            kept = is_between & is_link
            filled = _share_filled(size, rows[kept], columns[kept])
            self._look_for_marks(values[kept], filled, size)
        return np.asarray(is_link)

    def are_unmarked(self, weights: np.ndarray) -> np.ndarray:
        """Whether each weight of a list of edges differs from the user's mark."""
        self.was_used = True
        mark = self.no_link or 0
        is_marked = _equal(weights, mark)
        self.notes.append(f"rows with a weight of {_text(mark)}: {is_marked.sum():,}, dropped")
        return ~is_marked

    def _look_for_marks(self, weights: np.ndarray, filled: float, size: int) -> None:
        """Weights are ignored, so a mark that is taken for one makes false links.

        Args:
            filled: The share of all pairs of nodes that these weights link.
        """
        if not weights.size or weights.min() == weights.max():
            return
        suspect = _suspect(weights)
        advice = "if an entry means no link, pass it as no_link=..."
        if suspect is not None:
            advice = f"if {_text(suspect)} means no link, pass no_link={_text(suspect)}"
        if filled == 1 or (filled >= _NEARLY_ALL and size >= _MANY_NODES):
            extent = "complete" if filled == 1 else "nearly complete"
            self.warnings.append(
                f"its weights, from {weights.min():g} to {weights.max():g}, all count as links, so "
                f"the graph is {extent}; {advice}; if they are distances or correlations, keep "
                "only the close pairs first; if this graph is meant, pass no_link=0"
            )
        elif suspect is not None and self.no_link is None:
            self.warnings.append(
                f"its entries of {_text(suspect)} count as links; {advice}, and if not, no_link=0"
            )


def _equal(values: np.ndarray, mark: float) -> np.ndarray:
    """An array of float32 holds a mark such as 999.9 only to about seven digits."""
    with np.errstate(over="ignore"):
        is_equal = (values == mark) | (values == float(np.float32(mark)))
    return np.isnan(values) if math.isnan(mark) else np.asarray(is_equal)


def _text(entry: float) -> str:
    """With all its digits, so that it can be typed back."""
    return repr(float(entry)).removesuffix(".0")


def _share_filled(size: int, rows: np.ndarray, columns: np.ndarray) -> float:
    """The share of all pairs that have an entry. A triangle holds each pair only once."""
    is_triangle = (rows < columns).all() or (rows > columns).all()
    places = math.comb(size, 2) * (1 if is_triangle else 2)
    if not len(rows) or len(rows) < _NEARLY_ALL * places:  # There is no need to look for repeats.
        return 0.0
    taken = np.sort(rows.astype(np.int64) * size + columns)
    return float(1 + np.count_nonzero(np.diff(taken))) / places


def _evident_mark(values: np.ndarray, is_full: bool) -> float | None:
    """The entry that must mean "no link", since no 0 does. Infinity and NaN are never links."""
    not_finite = values[~np.isfinite(values)]
    if not_finite.size and not is_full:
        mark = float(not_finite[0])
        raise Question(
            f"the matrix has both 0 and {mark} between nodes, and cannot tell what each means",
            [Answer("both mean no link", {"no_link": mark})],
        )
    if not_finite.size or not is_full:
        return None
    return _lone_negative(values)


def _lone_negative(weights: np.ndarray) -> float | None:
    """A whole number such as -1 beside positive weights. Correlations and gains vary."""
    negative = np.unique(weights[weights < 0])
    if len(negative) == 1 and negative[0].is_integer() and weights.max() > 0:
        return float(negative[0])
    return None


def _suspect(weights: np.ndarray) -> float | None:
    """A weight that looks like a mark: it is common, and is negative or far above the others."""
    largest = float(weights.max())
    suspect = _lone_negative(weights)
    if suspect is None:
        is_round = set(f"{largest:.0f}".removeprefix("1")) in ({"9"}, {"0"})
        is_far = largest >= _FAR_LARGER * np.abs(weights[weights < largest]).max()
        suspect = largest if largest >= 99 and (is_round or is_far) else None
    elif suspect == -largest:  # Friends and foes, as 1 and -1.
        return None
    return suspect if 2 * np.sum(weights == suspect) >= len(weights) else None
