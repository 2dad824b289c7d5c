"""Cytoscape's simple interaction format: a node, a relation, and the nodes so related to it."""

from mabnet_env.core.checks import whole
from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.graph_formats.adjacency_list import read_adjacency_list
from mabnet_env.files.graph_formats.listing import Listing
from mabnet_env.files.tables.columns import Role

_RELATION = Role("relation", "(?:interaction|relation(?:ship)?|(?:meta)?edge)(?:type)?|type")


def read_sif(text: str, header: bool | None, skip_rows: int | None) -> Listing:
    """If the file has a tab, names may hold spaces."""
    rows, delimiter = [], "\t" if "\t" in text else None
    skipped = whole("skip_rows", skip_rows or 0)
    for line, content in enumerate(text.split("\n")[skipped:], skipped + 1):
        cells = [cell.strip() for cell in content.split(delimiter) if cell.strip()]
        if cells and not cells[0].startswith("#"):
            if len(cells) == 2 or (len(cells) == 1 and "," in content):
                raise MabnetError(f"line {line}: {show(content)} is not `node relation node ...`")
            rows.append(cells)
    words = ["".join(row[1:2]) for row in rows]
    if header is None and words[1:]:
        header = _RELATION.is_called(words[0]) and words[0] not in words[1:]
    listing = read_adjacency_list([[row[0], *row[2:]] for row in rows[bool(header) :]])
    listing.notes += ["took its first row as the header"] * bool(header)
    relations = set(words[bool(header) :]) - {""}
    listing.notes += [f"merged its {len(relations)} relations"] * (len(relations) > 1)
    return listing
