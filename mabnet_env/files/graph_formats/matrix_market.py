"""Matrix Market. SciPy misreads its odd spellings, so this reader is ours."""

import math
import re
from collections.abc import Hashable, Iterator, Sequence

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.core.limits import MAX_AGENTS
from mabnet_env.files.graph_formats.bipartite import from_sides
from mabnet_env.files.graph_formats.listing import Listing, from_matrix
from mabnet_env.files.graph_formats.no_link import LinkRule

_SIZE = re.compile(r"\d{1,18}(?:\s+\d{1,18}){1,2}")
_VALUE = re.compile(
    r"[-+]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:[ed][-+]?\d+)?|inf|infinity|nan)", re.ASCII | re.IGNORECASE
)
_FIELDS = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_MIRRORED = {"symmetric", "skew-symmetric", "hermitian"}


def read_matrix_market(text: str, bipartite: bool | None, rule: LinkRule) -> Listing:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    remarks = [line for line in lines if line.startswith(("%", "#"))]
    body = [line for line in lines if not line.startswith(("%", "#"))]
    banner = set(lines[0].lower().split()[1:] if "matrixmarket" in lines[0].lower() else ())
    if odd := banner - {
        "matrixmarket",
        "matrix",
        "coordinate",
        "array",
        "general",
        *_FIELDS,
        *_MIRRORED,
    }:
        raise MabnetError(f"its banner has the unknown word {show(min(odd))}")
    is_array, is_mirrored = "array" in banner, bool(banner & _MIRRORED)
    for remark in remarks:  # Some collections comment the size line out.
        if _SIZE.fullmatch(size := remark.lstrip("%# ")) and size.split()[2:] == [str(len(body))]:
            body.insert(0, size)
            break
    if not body or not _SIZE.fullmatch(body[0]) or len(body[0].split()) != 3 - is_array:
        raise MabnetError("it lacks the size line of Matrix Market: rows, columns and entries")
    rows, columns, *stated = map(int, body.pop(0).split())
    if not 1 <= min(rows, columns) <= max(rows, columns) <= MAX_AGENTS:
        raise MabnetError(f"the size line must give 1 to {MAX_AGENTS:,} rows and columns")
    skew = "skew-symmetric" in banner
    whole = rows * (rows + 1 - 2 * skew) // 2 if is_mirrored else rows * columns
    if len(body) != (expected := stated[0] if stated else whole):
        raise MabnetError(f"the size line announces {expected:,} entries, not {len(body):,}")
    if is_array:  # Column by column, and only the lower triangle if it is mirrored.
        places = ((i, j) for j in range(columns) for i in range((j + skew) * is_mirrored, rows))
        body = [f"{i + 1} {j + 1} {value}" for (i, j), value in zip(places, body, strict=False)]
    values = next((count for field, count in _FIELDS.items() if field in banner), 0)
    entries = list(_entries(body, rows, columns, values))
    if is_mirrored:
        entries += [(j, i, value) for i, j, value in entries if i != j]
    if bipartite is None and not is_mirrored:
        bipartite = any(re.search(r"kind:.*bipartite", remark) for remark in remarks)
    if bipartite:
        left, right = ([str(node) for node in range(1, size + 1)] for size in (rows, columns))
        links = rule.links(rows + columns, [(i, rows + j, value) for i, j, value in entries])
        return from_sides(left, right, [(left[i], right[j - rows]) for i, j in links])
    if rows != columns:
        raise MabnetError(
            f"the size line says {rows:,} x {columns:,}, which is not square; if its rows and "
            "columns are two kinds of node, pass bipartite=True"
        )
    labels: dict[Hashable, str] = {node: str(node) for node in range(1, rows + 1)}
    listing = from_matrix(labels, rule.links(rows, entries))
    listing.remarks = [remark for remark in remarks if "kind:" in remark] or remarks
    if not banner:  # Without one, a symmetric matrix cannot be told from a general one.
        listing.notes.append("it has no banner")
    return listing


def _entries(
    body: Sequence[str], rows: int, columns: int, values: int
) -> Iterator[tuple[int, int, float]]:
    """The (row, column, value) of each. `values` is how many numbers make up one entry."""
    for content in body:
        words = content.split()
        numbers = [_VALUE.fullmatch(word) for word in words[2:]]
        place = [int(word) - 1 for word in words[:2] if re.fullmatch(r"\d{1,18}", word)]
        if len(place) < 2 or None in numbers or not values <= len(numbers) <= 2:
            raise MabnetError(f"{show(content)} is not an entry of this matrix")
        if not (0 <= place[0] < rows and 0 <= place[1] < columns):
            raise MabnetError(f"{show(content)} lies outside 1 to {rows:,} by 1 to {columns:,}")
        parts = [float(word.lower().replace(",", ".").replace("d", "e")) for word in words[2:]]
        value = math.hypot(*parts) if values == 2 else next(iter(parts), 1.0)
        yield place[0], place[1], value
