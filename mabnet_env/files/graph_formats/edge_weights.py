"""The weights of an edge list. They matter only where they say that a row is no link."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from mabnet_env.files.graph_formats.ends import DETAIL, TIME, Pair
from mabnet_env.files.graph_formats.no_link import LinkRule, read_entry
from mabnet_env.files.tables.columns import Column, Role
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.table import Table

_WEIGHT = Role("weight", "weight.*|value|freq|count|strength")
_NO_WEIGHT = Role("no weight", f"{TIME.usual}|{DETAIL.usual}|.*(?:directed|delay|latency).*")
_NO_COST = Role("no cost", f"{TIME.usual}|.*directed")


def linking_rows(
    table: Table, ends: Pair, rows: list[Row], names: Sequence[str], rule: LinkRule
) -> list[Row]:
    """The rows that are links. A list of all pairs is a matrix in long form, and is judged as one.

    A weight of 0 is then no link, but a link may well have a cost or a delay of 0.
    """
    others = [column for column in table.columns if column not in (*ends, table.row_names)]
    weights = _weights(table, others, len(rows), len(names))
    column = weights or _costs(others)
    if column is None:
        return rows
    entry_of = {cell: read_entry(cell) if cell else None for cell in set(column.cells)}
    entries = [entry_of[column.of(row)] for row in rows]
    values = np.array([1.0 if entry is None else entry for entry in entries])
    if not values.any():
        return rows

    pairs = _all_pairs(ends, rows, names)
    zeros = int((values == 0).sum()) if weights else 0
    if zeros:
        fate = "dropped, as every pair is listed" if pairs else "kept"
        rule.notes.append(f"rows with a weight of 0: {zeros:,}, {fate}")
    # Three weighted edges between three nodes are a triangle, and no sign of a matrix.
    has_entries = len(rows) > 3 and None not in entries and not column.could_be_unix_times
    if pairs and (zeros or has_entries):
        is_link = rule.are_links(len(names), *pairs, values, is_list=True)
        if not weights:
            is_link |= values == 0
    elif rule.no_link is not None:
        is_link = rule.are_unmarked(values)
    else:
        return rows
    return list(itertools.compress(rows, is_link))


def _weights(table: Table, others: Sequence[Column], rows: int, nodes: int) -> Column | None:
    """The column of weights, if there is one. In a melted matrix it is the last."""
    found = [c for c in others if _WEIGHT.is_called(c.heading) or not table.is_named]
    if rows in (nodes * (nodes - 1), nodes**2):
        found += [c for c in others[-1:] if c.repeats and not _NO_WEIGHT.among([c])]
    return found[0] if found else None


def _costs(others: Sequence[Column]) -> Column | None:
    found = [c for c in others if c.is_numeric and not _NO_COST.is_called(c.heading)]
    return found[0] if found else None


def _all_pairs(
    ends: Pair, rows: Sequence[Row], names: Sequence[str]
) -> tuple[np.ndarray, np.ndarray] | None:
    """If the rows list every pair of nodes, the lower and the higher node number in each."""
    needed = math.comb(len(names), 2)
    if not 1 < needed <= len(rows):
        return None
    number_of = {name: number for number, name in enumerate(names)}
    numbers = np.array([[number_of[end.of(row)] for row in rows] for end in ends])
    lower = numbers.min(axis=0)
    higher = numbers.max(axis=0)
    listed = np.unique((lower * len(names) + higher)[lower < higher])
    return (lower, higher) if len(listed) == needed else None
