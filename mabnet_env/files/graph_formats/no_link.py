"""Which entries of a matrix are links. A 0 never is, but many matrices have another mark."""

import math
from numbers import Real

import numpy as np

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.questions import Answer, Question
from mabnet_env.files.tables.numbers import MISSING, any_number

_INFINITE = {"inf", "infinity", "∞"}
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
            is_full = _are_all_pairs(size, rows[is_between], columns[is_between])
            mark = _evident_mark(values[is_between], is_full)
        is_link = np.isfinite(values) & (values != 0) & (values != mark)
        if (marks := np.unique(values[is_between & ~is_link])).size:
            self.notes.append(f"read {' and '.join(f'{each:g}' for each in marks)} as no link")
        if mark and math.isfinite(mark) and mark not in values:
            self.warnings.append(f"no entry is {mark:g}, so no_link={mark:g} changes nothing")
        if self.no_link != 0:  # With no_link=0, the user says that all other entries are links.
            kept = is_between & is_link
            self._look_for_marks(values[kept], _are_all_pairs(size, rows[kept], columns[kept]))
        return np.asarray(is_link)

    def are_unmarked(self, weights: np.ndarray) -> np.ndarray:
        """Whether each weight of a list of edges differs from the user's mark."""
        self.was_used = True
        is_marked = np.isclose(weights, float(self.no_link or 0), rtol=0, atol=0, equal_nan=True)
        self.notes.append(f"rows with a weight of {self.no_link:g}: {is_marked.sum():,}, dropped")
        return ~is_marked

    def _look_for_marks(self, weights: np.ndarray, is_complete: bool) -> None:
        """Weights are ignored, so a mark that is taken for one makes false links."""
        if not weights.size or weights.min() == weights.max():
            return
        suspect = _suspect(weights)
        if is_complete:
            entry = "an entry" if suspect is None else f"{suspect:g}"
            value = "..." if suspect is None else entry
            self.warnings.append(
                f"its weights, from {weights.min():g} to {weights.max():g}, are ignored and link "
                f"every pair of nodes, so the graph is complete; if {entry} means no link, pass "
                f"no_link={value}; if they are distances or correlations, keep only the close "
                "pairs first; if a complete graph is meant, pass no_link=0"
            )
        elif suspect is not None and self.no_link is None:
            self.warnings.append(
                f"its entries of {suspect:g} are read as links; if they mean no link, pass "
                f"no_link={suspect:g}, and if not, pass no_link=0"
            )


def _are_all_pairs(size: int, rows: np.ndarray, columns: np.ndarray) -> bool:
    """Whether these entries fill all of a matrix but its diagonal, or one of its triangles."""
    pairs = math.comb(size, 2)
    if not 0 < pairs <= len(rows):
        return False
    is_triangle = (rows < columns).all() or (rows > columns).all()
    filled = len(np.unique(rows.astype(np.int64) * size + columns))
    return filled == (pairs if is_triangle else 2 * pairs)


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
