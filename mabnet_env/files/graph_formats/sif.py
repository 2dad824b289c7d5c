"""Cytoscape's simple interaction format: a node, a relation, and the nodes so related to it."""

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.graph_formats.adjacency_list import read_adjacency_list
from mabnet_env.files.graph_formats.listing import Listing


def read_sif(text: str) -> Listing:
    """If the file has a tab, names may hold spaces."""
    rows, relations, delimiter = [], set(), "\t" if "\t" in text else None
    for line, content in enumerate(text.split("\n"), 1):
        cells = [cell.strip() for cell in content.split(delimiter) if cell.strip()]
        if cells and not cells[0].startswith("#"):
            if len(cells) == 2 or (len(cells) == 1 and "," in content):
                raise MabnetError(f"line {line}: {show(content)} is not `node relation node ...`")
            rows.append([cells[0], *cells[2:]])
            relations.update(cells[1:2])
    listing = read_adjacency_list(rows)
    listing.notes += [f"merged its {len(relations)} relations"] * (len(relations) > 1)
    return listing
