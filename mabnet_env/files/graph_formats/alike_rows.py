"""Whether the rows of a table are alike, as those of an edge list are.

A row that is unlike the others is a count, a footer or a slip, and would become a false node.
"""

import re
from collections.abc import Sequence

from mabnet_env.core.errors import show
from mabnet_env.files.graph_formats.bipartite import as_two_kinds
from mabnet_env.files.graph_formats.ends import Pair, are_named, likely_ends, rival_of
from mabnet_env.files.graph_formats.listing import Doubt
from mabnet_env.files.questions import Answer
from mabnet_env.files.tables.columns import Kind, is_total
from mabnet_env.files.tables.delimited import OTHER_DELIMITERS, Row
from mabnet_env.files.tables.numbers import MISSING, is_number
from mabnet_env.files.tables.table import Table

# Half a bracket, a key, a table's rule, a fraction or a row of numbers.
_SYNTAX = re.compile(r"[(\[{][^)\]}]*|[^(\[{]*[)\]}]|.*:|:?-{2,}:?|0?[.,]\d*[1-9]\d*|\d+( \d+)+")
_AS_EDGES = Answer("each row is one edge and its details", {"format": "edgelist"})


def check_first_row(table: Table) -> Doubt | None:
    """A first row that counts the nodes or edges would pass for one of them.

    It is a question if the counts are exact, and a doubt if they only could be right.
    """
    first, *rows = table.sample
    if not (rows and all(cell.isdecimal() for cell in first.cells)):
        return None
    names = {cell for row in rows for cell in row.cells[:2]}
    edges = str(len(rows))
    as_counts = Answer("it is a count", {"skip_rows": first.line})
    if len(first.cells) == 1 and len(rows) > 2 and rows[0].cells == [str(len(rows) - 1)]:
        answer = Answer("they do", {"skip_rows": rows[0].line})
        raise table.doubt("it and the next could count nodes and edges", answers=[answer])
    is_wider = len(rows) > 2 and all(len(row.cells) == 2 for row in rows)
    if first.cells[2:] == [edges] and (first.cells[0] == first.cells[1] or is_wider):
        answers = [Answer("it is", {"format": "mtx"}), as_counts]
        raise table.doubt("it looks like the size line of Matrix Market", answers=answers)
    if len(rows[0].cells) == 1 or not all(map(is_number, names)):
        return None
    as_data = Answer("it is data", {"skip_rows": first.line - 1})
    reason = "it could be a count, or the counts of nodes and edges"
    question = table.doubt(reason, answers=[as_counts, as_data])
    exact = [[edges], [str(len(names))], [str(len(names | {first.cells[0]}))]]
    if first.cells in exact or (len(rows) > 2 and first.cells == [str(len(names)), edges]):
        raise question
    # Isolated nodes are counted but not listed, and an edge may be listed in both directions.
    counts_edges = first.cells[1:] in ([], [edges], [f"{len(rows) / 2:g}"])
    is_largest = all(name.isdecimal() and int(name) <= int(first.cells[0]) for name in names)
    is_new = first.cells[0] not in names or first.cells[1:] == [edges]
    if counts_edges and is_largest and is_new and len(rows) > 3:
        return Doubt(question, could_be_edges=True)
    return None


def check_widths(table: Table) -> None:
    """An adjacency list, or a matrix that is not square, would pass for edges with weights."""
    _check_not_a_matrix(table)
    rows = [row for row in table.sample if len(row.cells) > 1]
    odd = next((row for row in rows if len(row.cells) != len(rows[0].cells)), None)
    if table.header or not odd or all(c.kind is Kind.FRACTION for c in table.columns[2:]):
        return
    first, *others = table.sample
    if first.cells == [str(len(others)), str(sum(len(row.cells) for row in others) // 2)]:
        raise table.doubt("the METIS format is not read")
    second = table.columns[1]
    widths = {len(row.cells) for row in rows[1:]}
    if len(widths) == 1 and len(rows) > 3:
        answers = [Answer("the first row is no edge", {"skip_rows": rows[0].line}), _AS_EDGES]
    elif second.kind is Kind.TEXT and len(second.values) < len(rows) / 2:
        answers = [Answer("each row is `node relation nodes`", {"format": "sif"})]
    else:
        answers = [Answer("each row is a node and its neighbours", {"format": "adjlist"})]
        answers += [_AS_EDGES] if len(widths) < 3 else []
    raise table.doubt("rows differ in length", odd, [*answers, *OTHER_DELIMITERS])


def check_names(table: Table, ends: Pair, names: Sequence[str], links: Sequence[Row]) -> None:
    """Punctuation, a missing value or a row with another delimiter must not become a node."""
    are_keys = bool(links) and all(": " in ends[0].of(row) for row in links)
    for name in names:
        if are_keys or name in MISSING or (not name.isalnum() and _SYNTAX.fullmatch(name)):
            answers = [Answer("it is one", {"format": "edgelist"})] if name in MISSING else []
            reason = f"{show(name)} does not look like a node's name"
            raise table.doubt(reason, _row_with(name, table), [*answers, *OTHER_DELIMITERS])
    if len(links) == len(table.sample):
        return
    linked = {end.of(row) for row in links for end in ends}
    are_spaced = any(" " in name for name in linked)
    are_numbers = bool(linked) and all(map(is_number, linked))
    for name in (name for name in names if name not in linked):
        is_odd = re.search(r"[,;\t]|^[-=`*_]+$", name) or (" " in name and not are_spaced)
        if is_odd or (are_numbers and not is_number(name)):
            raise table.doubt("it is not an edge, nor like the other nodes", _row_with(name, table))


def _check_not_a_matrix(table: Table) -> None:
    first, *others = table.columns
    if len(others) < 2 or are_named(table.columns):
        return
    if table.is_named and len({column.heading for column in others} & first.values.keys()) > 1:
        raise table.doubt("it heads a matrix, but the names above and beside it differ")
    is_binary = len(first.cells) > 1 and all({*c.cells[1:]} <= {"0", "1"} for c in others)
    if is_binary and (len(others) > 2 or (len(first.cells) > 2 and {*first.cells} <= {"0", "1"})):
        reason = "it looks like a matrix, but is not square, or its two sides differ"
        raise table.doubt(reason, answers=as_two_kinds(table))
    widths = [len(row.cells) for row in table.sample]
    holds_a_square = widths.count(len(table.columns)) == len(table.columns) > 4
    if not table.header and (min(widths) > 4 or holds_a_square):
        reason = "it is too wide for an edge list, and as a matrix it is not square"
        has_rival = rival_of((first, others[0]), table.columns) is not None
        as_edges = likely_ends(table, table.columns) if has_rival else [_AS_EDGES]
        raise table.doubt(reason, answers=as_two_kinds(table) or as_edges)


def check_last_row(table: Table, ends: Pair) -> None:
    """A last row that begins with a new word, which is Total or the only one among numbers."""
    last = table.sample[-1]
    names = {cell for end in ends for cell in end.cells[:-1]}
    word, *rest = last.cells
    if word in names or is_number(word) or len(table.sample) < 3:
        return
    is_sum = is_total(word) and all(map(is_number, filter(None, rest)))
    if is_sum or (word in (end.of(last) for end in ends) and all(map(is_number, names - {""}))):
        raise table.doubt("it looks like a totals row or a footer", last)


def _row_with(name: str, table: Table) -> Row:
    return next(row for row in table.sample if name in row.cells)
