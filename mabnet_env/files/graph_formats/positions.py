"""Tables of node positions, from which `radius` builds a network."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mabnet_env.core.checks import real
from mabnet_env.core.errors import MabnetError, show
from mabnet_env.core.limits import require_memory
from mabnet_env.files.graph_formats.ends import Pair, are_named, could_be_nodes, is_known, shared
from mabnet_env.files.graph_formats.listing import Listing, from_names
from mabnet_env.files.questions import Answer
from mabnet_env.files.tables.columns import Column, Kind, Role, find, is_total, listed
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.numbers import read_column
from mabnet_env.files.tables.table import Table

POSITIONS = "it looks like a list of nodes and their positions, and not like edges"
_WORD = "(?:pos|position|coord|coordinate|loc|location|m|km|cm|utm|node|sensor)?"
_X = Role("x", f"{_WORD}x{_WORD}|.*(?:lon|long|lng|longitude)|easting")
_Y = Role("y", f"{_WORD}y{_WORD}|.*(?:lat|latitude)|northing")
_Z = Role("z", f"{_WORD}z{_WORD}")
_ROUNDING = 1 + 1e-9  # So that 0.1 and 0.4 are within 0.3 of each other.
_BYTES_PER_EDGE = 400
_MOST_NODES_TO_CONNECT = 3000


def is_coordinate(heading: str) -> bool:
    return any(axis.is_called(heading) for axis in (_X, _Y, _Z))


def holds_positions(table: Table) -> bool:
    """Whether its headings, or else its fractions, show that each row places a node."""
    if are_named(table.columns):
        return False
    if axes := _headed_axes(table):
        others = [column for column in _filled(table) if column not in axes]
        if len(others) > 1 and shared((others[0], others[1])):  # Edges, each with a place.
            return False
        has_ids = any(not each.repeats and each.index < axes[0].index for each in others)
        has_fractions = any(axis.kind is Kind.FRACTION for axis in axes)
        return has_ids or (has_fractions and _are_scattered((axes[0], axes[1])))
    axes = _axes_by_kind(table)[:2]
    if [axis.kind for axis in axes] != [Kind.FRACTION] * 2:
        return False
    if all(is_known(axis.heading) for axis in axes):  # Such as start and end, or two weights.
        return False
    has_ids = axes[0] is not _filled(table)[0]
    return has_ids or _are_scattered((axes[0], axes[1]))


def _are_scattered(pair: Pair) -> bool:
    """Nodes may be called 1.1 and 1.2, but then their names recur, as coordinates seldom do."""
    different = len(pair[0].values | pair[1].values)
    rows = len(pair[0].cells)
    return not could_be_nodes(pair) or (rows > 3 and different > 1.5 * rows)


def as_positions(table: Table) -> list[Answer]:
    """The answer that reads it as positions, with a radius to begin with, if it can be so read."""
    axes = _headed_axes(table) or _axes_by_kind(table)[:2]
    rows = _placed(table)
    try:
        radius = _connecting_radius(_points(rows, axes)) if len(axes) > 1 else None
    except MabnetError:
        return []
    if not radius:
        return []
    options: dict[str, object] = {"radius": radius}
    if not _headed_axes(table) and len(_axes_by_kind(table)) > 2:
        options["columns"] = _by_number(axes)
    condition = f"{_listed(table, axes[:2])} are positions, and nearby nodes are linked"
    return [Answer(condition, options)]


def read_positions(table: Table, columns: object, radius: float) -> Listing:
    """A node for each row, and an edge between each two that are at most `radius` apart."""
    from scipy.spatial import KDTree  # It is slow to import.

    reach = real("radius", radius) * _ROUNDING
    axes = _axes(table, columns)
    rows = _placed(table)
    names = _names(table, rows, axes)
    points = _points(rows, axes)
    tree = KDTree(points)
    pairs = tree.count_neighbors(tree, reach) / 2
    require_memory(
        pairs * _BYTES_PER_EDGE, f"a graph of {pairs:,.0f} edges", "use a smaller radius"
    )
    edges = [(names[one], names[other]) for one, other in sorted(tree.query_pairs(reach))]
    listing = from_names(names, edges)
    extent = " by ".join(f"{span:g}" for span in np.ptp(points, axis=0))
    listing.notes.append(
        f"linked nodes at most {radius:g} apart in {_listed(table, axes)}, which span {extent}"
    )
    return listing


def _placed(table: Table) -> list[Row]:
    """The rows of nodes, without a count or `KEY : value` above them, or EOF below."""

    def is_preamble(row: Row) -> bool:
        return len(row.cells) == 1 or ":" in (row.cells[0][-1:], row.cells[1])

    rows = itertools.dropwhile(is_preamble, table.sample)
    return [row for row in rows if row.cells != ["EOF"]] or table.sample


def _listed(table: Table, axes: Sequence[Column]) -> str:
    if table.has_split_headings:
        return " and ".join(f"column {axis.index + 1}" for axis in axes)
    return " and ".join(map(str, axes))


def _by_number(axes: Sequence[Column]) -> str:
    return ",".join(str(axis.index + 1) for axis in axes)


def _filled(table: Table) -> list[Column]:
    return [column for column in table.columns if column.values and column is not table.row_names]


def _headed_axes(table: Table) -> list[Column]:
    numeric = [column for column in table.columns if column.is_numeric]
    xs, ys, zs = (axis.among(numeric) for axis in (_X, _Y, _Z))
    if len(xs) != 1 or len(ys) != 1 or table.has_split_headings:
        return []
    return sorted([*xs, *ys, *zs[:1]], key=lambda column: column.index)


def _axes_by_kind(table: Table) -> list[Column]:
    """The columns of numbers that come next, after a column of ids if there is one."""
    columns = _filled(table)
    if len(columns) > 2 and columns[0].kind is not Kind.FRACTION:
        if columns[0].repeats:
            return []
        columns = columns[1:]
    return list(itertools.takewhile(lambda column: column.is_numeric, columns))


def _axes(table: Table, columns: object) -> list[Column]:
    if columns is not None:
        axes = [find(wanted, table.columns) for wanted in listed(columns)]
        if not 1 <= len(axes) == len(set(axes)) <= 3:
            raise MabnetError(f"with a radius, columns names 1 to 3 coordinates: {show(columns)}")
        return axes
    if axes := _headed_axes(table):
        return axes
    axes = _axes_by_kind(table)
    if len(axes) == 2 and is_coordinate(axes[0].heading) != is_coordinate(axes[1].heading):
        raise table.error("only one of its columns holds a coordinate; name both with columns=...")
    if len(axes) > 2:
        answers = [
            Answer(f"the positions have {count} coordinates", {"columns": _by_number(axes[:count])})
            for count in (2, 3)
        ]
        raise table.doubt("cannot tell which columns hold the positions", answers=answers)
    if len(axes) < 2 or are_named(table.columns):
        raise MabnetError(
            "a radius is for a table with one row for each node, as `id x y`, and this is not one"
        )
    return axes


def _names(table: Table, rows: Sequence[Row], axes: Sequence[Column]) -> list[str]:
    """The nodes' ids are in the first column, unless that is a coordinate or holds fractions."""
    others = [c for c in _filled(table) if c not in axes and c.kind is not Kind.FRACTION]
    ids = others[0] if others and others[0].index < axes[0].index else table.row_names
    if ids is None:
        return [str(number) for number in range(len(rows))]
    seen = set()
    for row in rows:
        if not (name := ids.of(row)) or name in seen:
            problem = f"{show(name)} has a second position" if name else "the node has no id"
            raise MabnetError(f"line {row.line}: {problem}; give each node one row, with its id")
        if is_total(name):
            raise table.error("it looks like a totals row; remove it", row)
        seen.add(name)
    return list(map(ids.of, rows))


def _points(rows: Sequence[Row], axes: Sequence[Column]) -> np.ndarray:
    lines = [row.line for row in rows]
    coordinates = []
    for axis in axes:
        cells = list(map(axis.of, rows))
        has_commas = any("," in cell for cell in cells)
        has_dots = any("." in cell for cell in cells)
        decimal = "," if has_commas and not has_dots else "."
        coordinates.append(read_column(str(axis), cells, lines, decimal, lambda *_: True))
    return np.column_stack(coordinates)


def _connecting_radius(points: np.ndarray) -> float:
    """A round radius that gives each node a neighbour, and that connects a small network."""
    from scipy.spatial import KDTree

    tree = KDTree(points)
    radius = float(tree.query(points, k=2)[0][:, 1].max())
    if not 0 < radius < np.inf:
        return 0.0
    while True:
        radius = float(f"{1.1 * radius:.2g}")
        if len(points) > _MOST_NODES_TO_CONNECT:
            return radius
        ones, others = tree.query_pairs(radius, output_type="ndarray").T
        links = sparse.coo_array((np.ones(len(ones)), (ones, others)), (len(points), len(points)))
        if connected_components(links, directed=False, return_labels=False) == 1:
            return radius
