"""Which two columns of a table hold the ends of its edges."""

import itertools
from collections.abc import Sequence

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.columns import Column, Kind, Role, as_option, assign, find, listed
from mabnet_env.files.table import Table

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
ENOUGH_ROWS = 20  # For shared values to be more than chance.

Pair = tuple[Column, Column]


def is_known(heading: str) -> bool:
    return any(role.is_called(heading) for role in (SOURCE, TARGET, TIME, DETAIL, _START, _END))


def find_ends(table: Table, columns: object, stated: bool) -> Pair:
    """`stated` says that the user named the format, so the first two columns raise no doubt."""
    wanted = [] if columns is None else listed(columns)
    if columns is not None and len(wanted) != 2:
        raise MabnetError(
            f"columns must name a source and a target, not {show(columns)}; with "
            "format='contacts', a time comes before them"
        )
    usable = [c for c in table.columns if c is not table.row_names or len(table.columns) < 3]
    if len(usable) < 2:
        raise table.doubt("no row has two cells; check the delimiter (delimiter=...)")
    able = [] if wanted else _could_be_ends(table, usable, stated)
    given = {
        r.name: find(each, table.columns) for r, each in zip((SOURCE, TARGET), wanted, strict=False)
    }
    # Under a header that is a cell short, the headings may stand above the wrong columns.
    is_short = 0 < table.width < len(table.columns) and not (wanted or stated)
    found = assign(table.columns, (SOURCE, TARGET), given, able.__contains__)
    pair = (found[SOURCE.name], found[TARGET.name]) if found else None
    if pair and not (is_short and rival_of(pair, usable)):
        return pair
    if len(usable) == 2:
        raise table.doubt("one of its two columns holds weights or times, and an edge needs nodes")
    best = rival_of((usable[0], usable[1]), usable) or max(_alike(usable), key=shared, default=None)
    guess = f"; they seem to be {as_option(best)}" if best and shared(best) else ""
    if best == tuple(table.columns[1:3]) and table.columns[0].kind is not Kind.TEXT:
        guess += ". If the first column is a time, format='contacts' follows it"
    raise table.doubt(
        "cannot tell which two columns are the ends; name them with columns=..., by heading or "
        f"position{guess}"
    )


def shared(pair: Pair) -> float:
    """The share of values that two columns have in common."""
    one, other = (column.values.keys() for column in pair)
    return len(one & other) / max(len(one), len(other), 1)


def loops(pair: Pair) -> int:
    return sum(a == b for a, b in zip(pair[0].cells, pair[1].cells, strict=True))


def rival_of(ends: Pair, columns: Sequence[Column]) -> Pair | None:
    """Two columns whose values make them likelier ends than these."""
    (one, other), own = ends, shared(ends)
    for pair in sorted(_alike(columns), key=shared, reverse=True):
        theirs, is_loopless = shared(pair), loops(pair) < len(one.cells) / 200
        if pair == ends:
            continue
        if own:
            is_clear = len(one.cells) >= ENOUGH_ROWS and theirs > 3 * own
            wins = theirs > own and is_loopless and (is_clear or loops(ends) > 0)
        else:
            is_hub = len(one.values) == 1
            wins = one.kind != other.kind or (is_loopless and theirs >= 0.5 and not is_hub)
        if wins or (pair[0] is other and _leads(one, pair, own)):
            return pair
    return None


def _leads(first: Column, pair: Pair, own: float) -> bool:
    """Whether a column counts the rows, or rises as times do, before two that span one range."""
    one, other = pair
    if not (first.is_numeric and one.is_numeric and other.is_numeric):
        return False
    if min(first.numbers) > 1e8 > max(*one.numbers, *other.numbers):  # Seconds since 1970.
        return True
    if first.counts_rows:
        return one.repeats and len(other.values) > 2
    rises = len(first.numbers) > 1 and first.numbers == sorted(first.numbers)
    meet = min(one.numbers) <= max(other.numbers) and min(other.numbers) <= max(one.numbers)
    is_apart = len(one.values) == 1 or max(first.numbers) > max(one.numbers)
    return not own and rises and len(other.values) > 1 and (meet or is_apart)


def _alike(columns: Sequence[Column]) -> list[Pair]:
    able = [c for c in columns[:6] if c.values and c.kind in (Kind.WHOLE, Kind.TEXT)]
    return [(a, b) for a, b in itertools.combinations(able, 2) if a.kind == b.kind]


def _could_be_ends(table: Table, columns: Sequence[Column], stated: bool) -> list[Column]:
    """By custom the ends come first. Further numbers are weights, unless they pass for nodes."""
    spans = [*_START.among(columns), *_END.among(columns)]
    if len(columns) > 2 and len(spans) < 2:
        named = [c for c in columns if not any(r.is_called(c.heading) for r in (TIME, DETAIL))]
        columns = named if len(named) > 1 else columns
    one, other = spans[:2] if len(spans) == 2 else columns[:2]
    if stated and not table.is_named:
        return [one, other]
    by_custom = not table.is_named or len(spans) == 2
    is_sure = by_custom and not rival_of((one, other), columns)
    # Beside two columns of names a number is a weight, and beside numbers a word is a label.
    doubtful = {Kind.TEXT} if one.kind is other.kind is Kind.TEXT else {Kind.TEXT, Kind.WHOLE}
    if is_sure and (len(spans) == 2 or (one.is_numeric and other.is_numeric)):
        doubtful = set()
    elif is_sure:
        doubtful = {Kind.TEXT}
    are_ids = one.kind == other.kind is not Kind.DATE and shared((one, other)) > 0
    ends = [c for c in (one, other) if are_ids or c.kind in (Kind.WHOLE, Kind.TEXT)]
    return ends + [c for c in columns if c not in (one, other) and c.values and c.kind in doubtful]
