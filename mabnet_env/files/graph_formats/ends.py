"""Which two columns of a table hold the ends of its edges."""

import itertools
import operator
from collections.abc import Iterator, Sequence

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.questions import Answer, Question
from mabnet_env.files.tables.columns import Column, Kind, Role, as_option, assign, find, listed
from mabnet_env.files.tables.delimited import OTHER_DELIMITERS
from mabnet_env.files.tables.numbers import as_integers
from mabnet_env.files.tables.table import Table

_NODE = r"(?:n|node|vertex|agent|user|id|nid|nodeid|name|label)"
SOURCE = Role(
    "source",
    rf"{_NODE}?(?:source|src|from|origin|sender|tail){_NODE}?|{_NODE}(?:1|a|u|i|start)|start{_NODE}",
)
TARGET = Role(
    "target",
    rf"{_NODE}?(?:target|tgt|dst|dest|destination|to|receiver|head){_NODE}?|{_NODE}(?:2|b|v|j|end)"
    rf"|end{_NODE}",
)
TIME = Role("time", r"t|ts|.*time.*|date|day|year|round|step")
DETAIL = Role("detail", "w|weights?|cost|distance|length|value|capacity|count|strength|type|label")
_START, _END = Role("start", "start"), Role("end", "end")  # Of an edge, or of a span of time.
KIN = Role("kin", "(?:parent|child)(?:id)?")  # The ends of a tree, in either order.
_NODE_KINDS = (Kind.WHOLE, Kind.TEXT)
SPLIT_HEADINGS = "it has more headings than columns, as if spaces split some of them"
ENOUGH_ROWS = 20  # For shared values to be more than chance.

Pair = tuple[Column, Column]


def is_known(heading: str) -> bool:
    return any(
        role.is_called(heading) for role in (SOURCE, TARGET, TIME, DETAIL, KIN, _START, _END)
    )


def are_named(columns: Sequence[Column]) -> bool:
    """Whether the headings of some of them say that they are a source and a target."""
    return bool(SOURCE.among(columns) and TARGET.among(columns))


def find_ends(table: Table, columns: object, stated: bool) -> Pair:
    """`stated` says that the user named the format, so the first two columns raise no doubt."""
    if columns is not None:
        if len(wanted := listed(columns)) != 2:
            raise MabnetError(
                f"columns must name a source and a target, not {show(columns)}; with "
                "format='contacts', a time comes before them"
            )
        return find(wanted[0], table.columns), find(wanted[1], table.columns)
    usable = [c for c in table.columns if c is not table.row_names or len(table.columns) < 3]
    if len(usable) < 2:
        raise table.doubt("no row has two cells", answers=OTHER_DELIMITERS)
    able = usable[:2] if stated and not table.is_named else _could_be_ends(table, usable)
    are_first = SOURCE.among(usable[:1]) and TARGET.among(usable[1:2])
    candidates = usable[:2] if are_first else table.columns
    if found := assign(candidates, (SOURCE, TARGET), {}, able.__contains__):
        ends = found[SOURCE.name], found[TARGET.name]
        # Under a header of another width, the headings may stand above the wrong columns.
        if table.has_split_headings and _are_as_likely((usable[0], usable[1]), ends):
            raise table.doubt(SPLIT_HEADINGS, answers=likely_ends(table, usable))
        if stated or table.width in (0, len(table.columns)) or not rival_of(ends, usable):
            return ends
    raise _doubt(table, usable)


def shared(pair: Pair) -> float:
    """The share of values that two columns have in common."""
    one, other = (column.values.keys() for column in pair)
    return len(one & other) / max(len(one), len(other), 1)


def could_be_nodes(pair: Pair) -> bool:
    """Whether they share a name, or one of them is the hub of a star."""
    has_hub = any(len(column.values) == 1 for column in pair) and len(pair[0].cells) > 2
    return has_hub or shared(pair) > 0


def has_loops(pair: Pair) -> bool:
    """Whether they agree in more than the odd row."""
    one, other = (column.cells for column in pair)
    return sum(map(operator.eq, one, other)) >= len(one) / 200


def rival_of(ends: Pair, columns: Sequence[Column]) -> Pair | None:
    """Two columns whose values make them likelier ends than these."""
    rivals = (pair for pair in _alike(columns) if pair != ends and _is_likelier(pair, ends))
    return max(rivals, key=shared, default=None)


def _could_be_ends(table: Table, columns: Sequence[Column]) -> list[Column]:
    """By custom the ends come first. A later column is a rival if it could hold nodes too."""
    span = [*_START.among(columns), *_END.among(columns)]
    plain = [c for c in columns if not (TIME.among([c]) or DETAIL.among([c]))]
    columns = plain if len(plain) > 1 else columns
    first = (span[0], span[1]) if len(span) == 2 else (columns[0], columns[1])
    kinds = {column.kind for column in first}
    if _is_naming(first, len(table.columns)):
        return []
    rival = rival_of(first, columns)
    is_unrivalled = not rival or _number_the_nodes(first, rival)
    if (len(span) == 2 and is_unrivalled) or KIN.among(first[1:]):
        return list(first)
    rivals = set(_NODE_KINDS)
    if kinds == {Kind.TEXT}:
        rivals = {Kind.TEXT}  # Beside names, a number is a weight.
    elif not table.is_named and is_unrivalled:
        rivals = {Kind.TEXT} & kinds  # So it is beside numbers, and a word is a label.
    are_ids = kinds == {Kind.FRACTION} and could_be_nodes(first)  # Such as 1.1 and 1.2.
    later = [c for c in columns if c not in first and c.values and c.kind in rivals]
    return [column for column in first if are_ids or column.kind in _NODE_KINDS] + later


def _is_naming(pair: Pair, width: int) -> bool:
    """Whether they are an id and its name: so headed, or always side by side as they recur."""
    one, other = pair
    if one.name == "id" and other.name in ("label", "name"):
        return not any(cell in one.values and cell != own for own, cell in _rows(pair))
    if width < 3 or shared(pair) or not one.repeats or len(one.values) != len(other.values):
        return False
    return 2 < len(one.values) == len(set(_rows(pair)))


def _rows(pair: Pair) -> Iterator[tuple[str, str]]:
    return zip(pair[0].cells, pair[1].cells, strict=True)


def _are_as_likely(pair: Pair, ends: Pair) -> bool:
    return pair != ends and _is_simple(pair) and shared(pair) >= shared(ends) / 2


def _is_simple(pair: Pair) -> bool:
    """Whether two columns list each edge once, and join no node to itself."""
    edges = set(_rows(pair))
    return len(edges) == len(pair[0].cells) and all(one != other for one, other in edges)


def _number_the_nodes(pair: Pair, rival: Pair) -> bool:
    """Whether two columns list edges between nodes that are numbered in one series."""
    names = list(pair[0].values | pair[1].values)
    numbers = as_integers(names)
    if not (numbers and _is_simple(pair)):
        return False
    if not pair[0].repeats:  # It holds the children of a tree, or else numbers the rival's edges.
        is_tree = len(pair[0].cells) == len(names) - 1
        if not is_tree or (_is_simple(rival) and len(rival[1].values) > 2):
            return False
    are_of_one_length = len(set(map(len, names))) == 1 and len(names[0]) > 2
    return has_no_gaps(numbers) or are_of_one_length


def has_no_gaps(numbers: Sequence[int]) -> bool:
    """Whether different numbers fill most of their range, as ids do."""
    return max(numbers) - min(numbers) < 1.25 * len(numbers)


def _is_likelier(pair: Pair, ends: Pair) -> bool:
    """Two columns of nodes are of one kind, share their values, and seldom agree in a row."""
    own, theirs, (first, second) = shared(ends), shared(pair), ends
    is_next = pair[0] is second and pair[1].index == second.index + 1
    if is_next and first.is_numeric and second.is_numeric and _leads(first, pair):
        return True
    if not own and first.kind != second.kind:
        return True
    if has_loops(pair):
        return False
    if not own:
        return theirs >= 0.5 and len(first.values) > 1  # A star's hub shares nothing.
    is_clear = len(first.cells) >= ENOUGH_ROWS and theirs > 3 * own
    return is_clear or (theirs > own and has_loops(ends))


def _leads(first: Column, pair: Pair) -> bool:
    """Whether numbers before a pair of columns could count the rows, or be their times."""
    one, other = pair
    if first.counts_rows and one.repeats and len(other.values) > 2:
        return True
    times = first.numbers
    could_be_times = first.could_be_unix_times or (len(times) > 1 and times == sorted(times))
    has_a_side_apart = max(times + other.numbers) < min(one.numbers)  # As in `1 101 5`.
    return could_be_times and not shared((first, one)) and not has_a_side_apart


def _alike(columns: Sequence[Column]) -> list[Pair]:
    able = [column for column in columns[:6] if column.values and column.kind in _NODE_KINDS]
    return [(a, b) for a, b in itertools.combinations(able, 2) if a.kind == b.kind]


def likely_ends(table: Table, usable: Sequence[Column]) -> list[Answer]:
    """The ways in which some two of these columns could be the ends."""
    if table.has_split_headings:
        usable = [Column(column.index, "", table.sample) for column in usable]
    first = (usable[0], usable[1])
    best = rival_of(first, usable) or max(_alike(usable), key=shared, default=None)
    pairs = [best] if best and shared(best) and not has_loops(best) else []
    says_little = first[0].counts_rows or not table.is_named
    is_contested = bool(pairs) and _is_simple(pairs[0]) and says_little
    could_be_first = first[0].repeats or shared(first) >= 0.25
    if could_be_first and _is_simple(first) and not (is_contested or first in pairs):
        pairs.append(first)
    answers = [
        Answer(f"the ends are {one} and {other}", {"columns": as_option((one, other))})
        for one, other in pairs
    ]
    times = table.columns[0]
    could_be_times = times.kind is Kind.DATE or (
        times.is_numeric and (times.could_be_unix_times or times.numbers == sorted(times.numbers))
    )
    if best == tuple(table.columns[1:3]) and could_be_times and not times.counts_rows:
        answers.append(Answer("the first column is a time", {"format": "contacts"}))
    return answers


def _doubt(table: Table, usable: Sequence[Column]) -> Question:
    reason = "cannot tell which two columns are the ends"
    answers = likely_ends(table, usable)
    if len(usable) == 2:
        reason = "one of its two columns holds weights or times or labels, and not nodes"
        answers = []
    if _is_naming((usable[0], usable[1]), len(usable)):
        reason += "; it begins like a table of nodes, with an id and a name"
    return table.doubt(reason, answers=[*answers, *OTHER_DELIMITERS])
