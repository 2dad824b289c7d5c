"""Whether the two ends of a table look like one set of nodes.

Any two columns can be read as edges. Those of a real edge list share their names, or else join up
into one piece, as in a star or a tree. Where they do neither, the table is read with a warning if
it could still be edges, and is refused if it could not.
"""

import itertools
import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mabnet_env.core.errors import show
from mabnet_env.files.graph_formats.ends import (
    DETAIL,
    KIN,
    Pair,
    are_named,
    could_be_nodes,
    has_no_gaps,
    shared,
)
from mabnet_env.files.graph_formats.listing import Doubt
from mabnet_env.files.graph_formats.positions import POSITIONS, as_positions
from mabnet_env.files.questions import Answer
from mabnet_env.files.tables.columns import Kind, Role, plain_name
from mabnet_env.files.tables.delimited import OTHER_DELIMITERS, Row
from mabnet_env.files.tables.numbers import any_number, as_integers, is_number
from mabnet_env.files.tables.table import Table

_FEWEST_ROWS = 4  # Any fewer edges are too few to judge.
_FEWEST_NUMBERED_ROWS = 8  # The same, where the names are numbers without gaps.
_ENOUGH_SHARED = 0.25
_MOST_LOOPS = 0.4  # The share of rows that may join a node to itself.
_MEASURE = Role("measure", f"{DETAIL.usual}|reward|score|rating|click|age|height|x|y")
_NODE_TABLE = "it looks like a table of nodes, with a row for each, and not like edges"


def first_doubt(table: Table, ends: Pair, links: Sequence[Row]) -> Doubt | None:
    """The first reason to think that these columns are not the ends of edges.

    `links` are the rows that have both ends.
    """
    edges = _Edges(table, ends, links)
    checks = [edges.measurements, edges.sections]
    if not (are_named(ends) or KIN.among(ends)):
        checks += [edges.unsplit_cells, edges.tags, edges.nodes_then_links, edges.node_table]
        checks.append(edges.fragments)
    return next(filter(None, (check() for check in checks)), None) if links else None


class _Edges:
    """Two columns, read as edges. Each public method gives a doubt about that, or None."""

    def __init__(self, table: Table, ends: Pair, links: Sequence[Row]) -> None:
        self._table = table
        self._ends = ends
        self._rows = links
        self._sources = [ends[0].of(row) for row in links]
        self._targets = [ends[1].of(row) for row in links]
        self._names = list(dict.fromkeys([*self._sources, *self._targets]))

    def measurements(self) -> Doubt | None:
        """Among nodes that are numbered from 0 or 1, a fraction or a negative number is none."""
        if not all(end.is_numeric for end in self._ends):
            return None
        odd = [name for name in self._names if not name.isdecimal() and _is_no_count(name)]
        if not odd or len(odd) == len(self._names):
            return None
        row = next(row for row in self._rows if odd[0] in (end.of(row) for end in self._ends))
        reason = f"{odd[0]} does not look like a node, since the others are numbered"
        # A node may be called -1, and several may be called 1.1, 1.2 and so on.
        pattern = r"-\d+|\d+\.\d+" if len(odd) > 1 else r"-\d+"
        could_be_an_id = re.fullmatch(pattern, odd[0]) is not None
        answers = as_positions(self._table) if len(self._table.columns) == 2 and odd[1:] else []
        question = self._table.doubt(reason, row, answers)
        return Doubt(question, could_be_an_id, is_about_columns=False)

    def sections(self) -> Doubt | None:
        """An end that holds numbers in one part of the table and words in another."""
        if len(self._table.columns) < 3 or all(name.isdecimal() for name in self._names):
            return None
        for names in (self._sources, self._targets):
            is_numeric = {name: is_number(name) for name in set(names)}
            runs = [len(list(run)) for _, run in itertools.groupby(names, is_numeric.get)]
            words = len(is_numeric) - sum(is_numeric.values())
            if len(runs) == 2 and min(runs) > 2 and words > 1:
                reason = "the rows from here on are unlike those above, as if of another table"
                question = self._table.doubt(reason, self._rows[runs[0]])
                return Doubt(question, could_be_edges=True, is_about_columns=False)
        return None

    def unsplit_cells(self) -> Doubt | None:
        """One end holds the other's names with more beside them, so the delimiter is wrong."""
        if shared(self._ends) or self._is_one_piece:
            return None
        sources = set(self._sources)
        holding = [
            row
            for row, source, target in zip(self._rows, self._sources, self._targets, strict=True)
            if (words := set(target.replace(",", " ").split())) & sources and source not in words
        ]
        if 2 * len(holding) <= len(self._rows):
            return None
        reason = "its columns are split wrongly, as if it had more than one delimiter"
        return Doubt(self._table.doubt(reason, holding[0], OTHER_DELIMITERS), could_be_edges=False)

    def tags(self) -> Doubt | None:
        """A few words that say what kind of row each is, before a number that comes up again."""
        first, second = self._ends
        has_few_words = first.kind is Kind.TEXT and 1 < len(first.values) <= 3
        is_wide = len(self._table.columns) > 3 and not self._table.is_named
        if not (has_few_words and second.is_numeric and is_wide):
            return None
        if len(set(zip(self._sources, self._targets, strict=True))) == len(self._rows):
            return None
        reason = f"its first word marks rows of several kinds: {', '.join(map(show, first.values))}"
        return Doubt(self._table.doubt(reason), could_be_edges=False)

    def nodes_then_links(self) -> Doubt | None:
        """The first rows number the nodes, and only the later ones link them."""
        count = _length_of_count(self._sources)
        nodes = set(self._sources[:count])
        later = {*self._sources[count:], *self._targets[count:]}
        if not (_FEWEST_ROWS <= count < len(self._rows) and later <= nodes):
            return None
        counts = [str(count), str(len(self._rows) - count)]
        is_announced = any(remark.split()[:2] == counts for remark in self._table.remarks)
        strangers = sum(target not in nodes for target in self._targets[:count])
        if not is_announced and (2 * strangers <= count or self._has_no_gaps):
            return None
        reason = f"its first {count:,} rows look like a list of nodes and their positions"
        answer = Answer(
            "only the rows below those are edges", {"skip_rows": self._rows[count - 1].line}
        )
        question = self._table.doubt(reason, self._rows[0], [answer])
        return Doubt(question, could_be_edges=len(self._table.columns) < 3)

    def node_table(self) -> Doubt | None:
        """No node comes first in two rows. Of edge lists, only a tree or a ring is like that."""
        if len(set(self._sources)) < len(self._rows) or self._is_tree_or_ring:
            return None
        respelt = sum(
            plain_name(source) == plain_name(target)
            for source, target in zip(self._sources, self._targets, strict=True)
        )
        if 2 * respelt > len(self._rows) > 2:
            return Doubt(self._table.doubt(_NODE_TABLE), could_be_edges=False)
        if len(self._rows) < (_FEWEST_NUMBERED_ROWS if self._has_no_gaps else _FEWEST_ROWS):
            return None
        has_two_numbers = sum(column.is_numeric for column in self._table.columns[1:3]) == 2
        if has_two_numbers and (answers := as_positions(self._table)):
            # In a list of each node's parent or nearest neighbour, most targets are sources too.
            strangers = len(set(self._targets) - set(self._sources))
            could_be_edges = self._has_no_gaps or 4 * strangers <= len(self._rows)
            could_be_edges &= self._ends[1] is self._table.columns[1]
            return Doubt(self._table.doubt(POSITIONS, answers=answers), could_be_edges)
        if self._is_one_piece and self._ends[0].kind is self._ends[1].kind:
            return None
        return Doubt(self._table.doubt(_NODE_TABLE), could_be_edges=True)

    def fragments(self) -> Doubt | None:
        """The ends are of two kinds, or have little in common and fall into many pieces."""
        if len(self._rows) < _FEWEST_ROWS:
            return None
        first, second = self._ends
        is_apart = shared(self._ends) < _ENOUGH_SHARED
        if self._loops > _MOST_LOOPS * len(self._rows) and len(self._names) > 2:
            how = "are the same in many rows"
        elif first.kind is not second.kind and not could_be_nodes(self._ends):
            how = "hold different kinds of value"
        elif is_apart and 2 * self._piece_sizes.max() <= len(self._names) and not self._has_no_gaps:
            how = f"have few names in common, and fall into {len(self._piece_sizes):,} pieces"
        elif _MEASURE.among(self._ends) and second.is_numeric and not self._is_tree_or_ring:
            how = "are headed as measurements are"
        else:
            return None
        reason = f"{first} and {second} do not look like one set of nodes, since they {how}"
        answers = as_positions(self._table) if first.is_numeric and second.is_numeric else []
        return Doubt(self._table.doubt(reason, answers=answers), could_be_edges=True)

    @cached_property
    def _piece_sizes(self) -> np.ndarray:
        """The number of nodes in each connected component."""
        index = {name: number for number, name in enumerate(self._names)}
        ends = [[index[name] for name in names] for names in (self._sources, self._targets)]
        matrix = sparse.coo_array((np.ones(len(self._rows)), ends), (len(index), len(index)))
        return np.bincount(connected_components(matrix, directed=False)[1])

    @cached_property
    def _loops(self) -> int:
        return sum(one == other for one, other in zip(self._sources, self._targets, strict=True))

    @property
    def _is_one_piece(self) -> bool:
        return len(self._piece_sizes) == 1

    @property
    def _is_tree_or_ring(self) -> bool:
        is_tree = len(self._rows) - self._loops == len(self._names) - 1
        is_ring = set(self._sources) == set(self._targets)
        return self._is_one_piece and (is_tree or is_ring)

    @cached_property
    def _has_no_gaps(self) -> bool:
        """Whether the names are whole numbers that fill most of their range, as ids do."""
        numbers = as_integers(self._names)
        return numbers is not None and has_no_gaps(numbers)


def _is_no_count(name: str) -> bool:
    value = any_number(name)
    return value is not None and (value < 0 or not value.is_integer())


def _length_of_count(names: Sequence[str]) -> int:
    """How many of the first names run 0, 1, 2, ... or 1, 2, 3, ..."""
    start = 0 if names[0] == "0" else 1
    for length, name in enumerate(names):
        if name != str(start + length):
            return length
    return len(names)
