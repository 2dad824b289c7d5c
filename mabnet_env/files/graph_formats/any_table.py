"""A graph in a table: tells a matrix, a contact list and an edge list apart, and reads it."""

from typing import NamedTuple

from mabnet_env.core.errors import MabnetError
from mabnet_env.files.graph_formats.adjacency_list import read_adjacency_list, refuse_ragged
from mabnet_env.files.graph_formats.comments import settle_comments
from mabnet_env.files.graph_formats.contacts import looks_like_contacts, read_contacts
from mabnet_env.files.graph_formats.edge_list import read_edge_list, refuse_counts, without_arrows
from mabnet_env.files.graph_formats.ends import is_known
from mabnet_env.files.graph_formats.listing import Listing
from mabnet_env.files.graph_formats.matrix import read_matrix, refuse_damaged_matrix
from mabnet_env.files.source import Source
from mabnet_env.files.tables.delimited import Delimited
from mabnet_env.files.tables.header import Verdict
from mabnet_env.files.tables.table import Table


class Options(NamedTuple):
    """Those of `read_graph` that describe a table."""

    delimiter: str | None
    header: bool | None
    columns: object
    skip_rows: int | None
    comments: bool | None
    time_step: float | None
    bipartite: bool | None


def read_table(source: Source, kind: str | None, options: Options) -> tuple[str, Listing]:
    """Its format, which `kind` may already give, and its graph."""
    rows = list(Delimited(source, options.delimiter, options.skip_rows))
    rows = settle_comments(rows, False if source.is_frame else options.comments)
    content = [row for row in rows if not row.is_comment]
    if not content:
        raise MabnetError("it holds no edges or nodes")
    if skipped := len(rows) - len(content):
        source.notes.append(f"comment lines skipped: {skipped:,}")
    listing = None
    if kind == "adjlist":
        listing = read_adjacency_list([row.cells for row in content[bool(options.header) :]])
    elif kind == "matrix" or not (
        kind or options.columns or options.bipartite or options.time_step
    ):
        listing = read_matrix(content, stated=kind == "matrix")
    if listing and source.is_frame and len(listing.labels) == len(content):  # With its header.
        raise MabnetError(
            "it is a row short of a matrix; give pandas header=None, or name the ends' columns=..."
        )
    if listing:
        listing.remarks = [" ".join(row.cells) for row in rows if row.line < content[0].line]
        return kind or "matrix", listing
    rows, arrows = without_arrows(rows)
    lone = Verdict.UNCLEAR if options.skip_rows is None else Verdict.DATA
    lone = Verdict.ABOVE if kind == "contacts" else lone
    table = Table(rows, is_known, options.header, source.is_frame, lone)
    source.notes.extend(table.notes)
    kind, listing = _read_list(table, kind, options)
    listing.remarks = table.remarks
    listing.directed = listing.directed if arrows is None else arrows
    return kind, listing


def _read_list(table: Table, kind: str | None, options: Options) -> tuple[str, Listing]:
    """Unless the user has named the format or the columns, a list must not look like another."""
    is_open = not (kind or options.columns)
    is_timed = is_open and (options.time_step is not None or looks_like_contacts(table))
    if is_timed or kind == "contacts":
        listing = read_contacts(table, options.columns, options.time_step)
        if is_timed:
            listing.notes.insert(
                0, "read its rows as `t i j` (format='edgelist' if they have no times)"
            )
        return "contacts", listing
    if not table.header and options.skip_rows is None and not kind:
        refuse_counts(table)
    if is_open:
        refuse_damaged_matrix(table)
        refuse_ragged(table)
    return "edgelist", read_edge_list(table, options.columns, options.bipartite, bool(kind))
