"""Timed contact lists: a row `t i j` says that i and j were in touch at time t."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

import networkx as nx

from mabnet_env.core.checks import real
from mabnet_env.core.errors import MabnetError, show
from mabnet_env.core.limits import MAX_ROUNDS
from mabnet_env.files.graph_formats import ends
from mabnet_env.files.graph_formats.listing import Listing, from_names
from mabnet_env.files.graph_formats.node_set import first_doubt
from mabnet_env.files.tables.columns import Column, Kind, Role, assign, find, listed
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.numbers import read_date
from mabnet_env.files.tables.table import Table

# The attributes that keep the times: of the graph, and of each edge.
PERIOD, ROUNDS = "contact_period", "contact_rounds"

_ROLES = (
    Role("time", "t|onset|.*time.*"),
    Role("i", f"i|{ends.SOURCE.usual}"),
    Role("j", f"j|{ends.TARGET.usual}"),
)
_NAME_THEM = "name them with format='contacts', columns='T,I,J'"
_NUMBER = re.compile(r"[-+]?\d{1,30}(?:[.,]\d{0,30})?(?:[eE][-+]?\d{1,2})?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def is_contact_graph(value: object) -> bool:
    return isinstance(value, nx.Graph) and PERIOD in value.graph


def looks_like_contacts(table: Table) -> bool:
    """Whether it has the header `t i j`, or whole times beside two columns of the same nodes."""
    if {column.name for column in table.columns} >= {"t", "i", "j"}:
        return True
    if len(table.columns) < 3 or len(table.sample) < 3 or table.row_names:
        return False
    times, one, other = table.columns[:3]
    if ends.SOURCE.among([times, one]) or ends.TARGET.among([times, one]) or times.counts_rows:
        return False
    is_sorted = times.numbers == sorted(times.numbers)
    unlike = len(times.values.keys() & (one.values | other.values)) < 0.2 * len(times.values)
    return (
        times.kind is Kind.WHOLE
        and len(times.values) > 1
        and unlike
        and (is_sorted or len(times.cells) >= ends.ENOUGH_ROWS)
        and ends.shared((one, other)) >= 0.5
        and not ends.has_loops((one, other))
    )


def read_contacts(
    table: Table, columns: object, time_step: float | None, is_stated: bool
) -> Listing:
    """A round lasts `time_step`, which defaults to the largest step that all times fall on."""
    data = table.sample
    if len(table.columns) < 3:
        raise _lacking(data[0])
    when, one, other = _columns(table, columns)
    if data[0].cells == ["0", "1", "2"] and len(data) > ends.ENOUGH_ROWS:  # pandas' own header.
        data = data[not {"1", "2"} <= {*one.cells[1:], *other.cells[1:]} :]
    for row in data:
        if not (one.of(row) and other.of(row)):
            raise _lacking(row)
    times = _times(data, when)
    start, step = min(times.values()), _step(list(times.values()), time_step)
    round_of = {text: int((time - start) / step) for text, time in times.items()}
    period = max(round_of.values()) + 1
    if period > MAX_ROUNDS:
        raise MabnetError(
            f"in steps of {float(step):g}, its times span more than {MAX_ROUNDS:,} rounds; make a "
            "round longer with time_step=..."
        )
    edges = [(one.of(row), other.of(row)) for row in data]
    listing = from_names(list(dict.fromkeys(name for edge in edges for name in edge)), edges)
    listing.notes.append(
        f"{len(data):,} contacts in {len(set(round_of.values())):,} of {period:,} rounds, which "
        f"then repeat; a round is {float(step):g} units of time"
    )
    if is_stated:  # An error suggests the format only if these are the ends of edges.
        listing.doubt = first_doubt(table, (one, other), data)
    listing.rounds = [round_of[when.of(row)] for row in data]
    return listing


def _lacking(row: Row) -> MabnetError:
    return MabnetError(f"line {row.line}: a contact is a time and two nodes, not {show(row.cells)}")


def _columns(table: Table, columns: object) -> list[Column]:
    """Those of the time and of the two nodes, which by custom are the first three."""
    wanted = [] if columns is None else listed(columns)
    if columns is not None and len(wanted) != 3:
        raise MabnetError(f"columns must name a time and two nodes, not {show(columns)}")
    given = {
        role.name: find(each, table.columns) for role, each in zip(_ROLES, wanted, strict=False)
    }
    first = [c for c in table.columns[:3] if not (table.row_names or ends.DETAIL.among([c]))]
    exact = [column for column in table.columns if column.name in ("t", "i", "j")]
    found = assign(exact if len(exact) == 3 else table.columns, _ROLES, given, first.__contains__)
    if not found:
        raise table.error(f"cannot tell the time and the two nodes; {_NAME_THEM}")
    when, one, other = found.values()
    if when.kind is Kind.DATE and re.match(r"\d\d?:\d\d", one.cells[0]):
        raise table.error(
            "a space splits its time in two; quote it, or write it as 2024-05-31T14:00",
            table.sample[0],
        )
    is_settled = wanted or _ROLES[0].among([when]) or _holds_stamps(when)
    if not is_settled and len(stamps := list(filter(_holds_stamps, table.columns))) == 1:
        raise table.error(f"rows should be `t i j`, but {stamps[0]} has the times; {_NAME_THEM}")
    can_judge = not (wanted or table.is_named) and len(table.sample) >= ends.ENOUGH_ROWS
    if can_judge and ends.shared((one, other)) < 0.5:
        rival = ends.rival_of((one, other), table.columns)
        if rival and ends.shared(rival) >= 0.5:
            raise table.error(
                f"rows should be `t i j`, but the nodes seem to be in {rival[0]} and {rival[1]}; "
                "give the three positions as columns='T,I,J'"
            )
    return [when, one, other]


def _holds_stamps(column: Column) -> bool:
    """Dates, or Unix times."""
    return column.kind is Kind.DATE or (column.is_numeric and column.could_be_unix_times)


def _times(data: Sequence[Row], column: Column) -> dict[str, Fraction]:
    times = {}
    for text, line in {column.of(row): row.line for row in reversed(data)}.items():
        if (time := _as_time(text)) is None:
            raise MabnetError(
                f"line {line}: the time {show(text)} is neither a plain number nor like "
                "2024-05-31 14:00; if the rows are not `t i j`, pass columns='T,I,J'"
            )
        times[text] = time
    # A mark in every time only scales them all, but 980 and 1,000 would change places.
    marked = [text for text in times if not text.isdecimal()]
    if 0 < len(marked) < len(times) and all(map(_THOUSANDS.fullmatch, marked)):
        raise MabnetError(
            f"the mark in the time {show(marked[0])} could be for thousands or decimals; save the "
            "times without thousands marks, or all with the same number of decimals"
        )
    return times


def _as_time(text: str) -> Fraction | None:
    """A number as it is, and an ISO date and time in seconds."""
    return Fraction(text.replace(",", ".")) if _NUMBER.fullmatch(text) else read_date(text)


def _step(times: Sequence[Fraction], given: float | None) -> Fraction:
    if given is not None:
        return Fraction(repr(real("time_step", given, 1e-12)))
    unit = math.lcm(*(time.denominator for time in times))
    return Fraction(math.gcd(*(int((time - times[0]) * unit) for time in times)) or unit, unit)
