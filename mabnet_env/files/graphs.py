"""`read_graph`: tells a file's format, reads it, and says what it understood."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from mabnet_env.core.checks import flag
from mabnet_env.core.errors import MabnetError, unknown, warn
from mabnet_env.files.graph_building import check_nodes, follow_remarks, to_graph
from mabnet_env.files.graph_formats.any_table import read_table
from mabnet_env.files.graph_formats.arrays import is_array, read_array
from mabnet_env.files.graph_formats.gexf import read_gexf
from mabnet_env.files.graph_formats.gml import read_gml
from mabnet_env.files.graph_formats.graphml import read_graphml
from mabnet_env.files.graph_formats.listing import Listing
from mabnet_env.files.graph_formats.matrix_market import read_matrix_market
from mabnet_env.files.graph_formats.no_link import LinkRule
from mabnet_env.files.graph_formats.node_link import read_node_link
from mabnet_env.files.graph_formats.options import Options
from mabnet_env.files.graph_formats.pajek import read_pajek
from mabnet_env.files.graph_formats.sif import read_sif
from mabnet_env.files.questions import USE_A_DATAFRAME, Answer, Question
from mabnet_env.files.source import Source, opened
from mabnet_env.files.tables.delimited import OTHER_DELIMITERS
from mabnet_env.files.twins import TWINS

if TYPE_CHECKING:
    from pandas import DataFrame

_READERS: dict[str, Callable[[str], Listing]] = {
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "json": read_node_link,
}
_SIGNATURES = {
    "mtx": r"\A\s*%%? ?MatrixMarket",
    "graphml": r"\A\s*<(?s:.*?)(?<=<)(?:\w+:)?graphml\b",
    "gexf": r"\A\s*<(?s:.*?)(?<=<)(?:\w+:)?gexf\b",
    "json": r'\A\s*(?:\{\s*"|\[\s*[\[{])',
    "pajek": r"^[ \t]*\*[ ]?vertices\b",
    "DOT": r"^[ \t]*(?:strict )?(?:di)?graph\b[^\n\[]*\s*\{\s*$",
    "gml": r'(?:^|["\d] )[ \t]*graph\s*\[',
    "DIMACS": r"^p (?:edges?|col|sp|max) +\d+ +\d+",
    "GDF": r"\A\s*nodedef>",
    "UCINET DL": r"\A\s*dl[\s,]+n\w?\s*=",
}
_UNREAD = ("lgl", "dot", "gv", "dl", "tgf", "dimacs", "metis")
_BY_EXTENSION = (*_READERS, "pajek", "sif", "mtx", "adjlist")
FORMATS = (*_BY_EXTENSION, "edgelist", "matrix", "contacts")
_AS_IT_IS = Answer("its rows are edges after all", {"format": "edgelist"})


def read_graph(
    path: "str | os.PathLike[str] | DataFrame | np.ndarray",
    *,
    directed: bool | None = None,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    columns: str | tuple[str | int, ...] | None = None,
    skip_rows: int | None = None,
    comments: bool | None = None,
    time_step: float | None = None,
    bipartite: bool | None = None,
    no_link: float | None = None,
    radius: float | None = None,
) -> nx.Graph:
    """Read a graph file, gzipped or not, without its self-loops and repeated edges.

    Nodes are the file's ids, each with a `label`. `graph.graph["summary"]` says what was read and
    what was dropped. Options are worked out from the file; an error names the one that it needs.
    The graph of a contact list keeps its times, and the environment follows them.

    Args:
        path: The file; a DataFrame of any table that a file could hold; or a NumPy or SciPy
            adjacency matrix.
        directed: Overrides the file. If neither says, the graph is undirected.
        format: gml, graphml, gexf, pajek, json, sif, mtx, edgelist, adjlist, matrix or contacts.
        encoding: Of a file that is not Unicode. The default is Windows-1252.
        delimiter: Of an edge list or matrix.
        header: Whether an edge list has one.
        columns: An edge list's source and target columns, by heading or by position from 1. For a
            contact list, the time's comes before them. With `radius`, the coordinates.
        skip_rows: Lines to skip above an edge list or matrix.
        comments: Whether # and % start comments there.
        time_step: How much of a contact list's time makes a round.
        bipartite: Whether the two columns of an edge list, or the rows and columns of a matrix,
            are two kinds of node with their own ids.
        no_link: The entry of a matrix that means "no link", as 0 does.
        radius: Read a table of node positions, and link nodes that are at most this far apart.
    """
    flags = {"directed": directed, "header": header, "comments": comments, "bipartite": bipartite}
    for name, value in flags.items():
        if value is not None:
            flag(name, value)
    if format is not None and format not in FORMATS:
        raise unknown("graph format", format, FORMATS)
    options = Options(
        format=format,
        directed=directed,
        delimiter=delimiter,
        header=header,
        columns=columns,
        skip_rows=skip_rows,
        comments=comments,
        time_step=time_step,
        bipartite=bipartite,
        no_link=no_link,
        radius=radius,
    )
    if is_array(path):
        name, kind, listing = "array", "matrix", read_array(path, options)
    else:
        with opened(path, encoding) as source:
            name = source.name
            kind, listing = _read_or_advise(source, options)
    for warning in listing.warnings:
        warn(f"{path if isinstance(path, str | os.PathLike) else name}: {warning}")
    return to_graph(listing, directed, f"{name} ({kind})")


def read_unseen(path: Any, format: str | None = None) -> nx.Graph:
    """For a user who is not shown the summary, a likely slip in the names is a warning."""
    graph = read_graph(path, format=format)
    if TWINS in (summary := graph.graph["summary"]):
        warn(f"{summary}; if that is meant, pass what read_graph returns")
    return graph


def _read_or_advise(source: Source, options: Options) -> tuple[str, Listing]:
    """The source's format and its graph. An error suggests only options that have been tried."""
    try:
        kind, listing = _read(source, options)
        doubt = listing.doubt
        if doubt and not (options.format or (options.columns and doubt.is_about_columns)):
            if not doubt.could_be_edges:
                raise doubt.question
            answers, _ = _try_answers(source, options, doubt.question)
            listing.warnings.append(str(Question(doubt.question.reason, [*answers, _AS_IT_IS])))
    except Question as question:
        answers, obstacles = _try_answers(source, options, question)
        advice = list(map(str, answers)) or [*obstacles[:1], USE_A_DATAFRAME]
        raise MabnetError("; ".join([question.reason, *advice])) from None
    return kind, listing


def _try_answers(
    source: Source, options: Options, question: Question, may_ask_again: bool = True
) -> tuple[list[Answer], list[str]]:
    """The answers with which the source reads without a doubt, and what stopped the others.

    An answer may lead to a second question, and is then joined with the answers to that.
    """
    working: list[Answer] = []
    obstacles: list[str] = []
    for answer in question.answers:
        tried = options._replace(**answer.options)
        is_blind_guess = answer in OTHER_DELIMITERS
        if tried == options or (is_blind_guess and source.is_frame):
            continue
        try:
            _, listing = _read(source._replace(notes=[]), tried)
            if listing.doubt:
                raise listing.doubt.question
        except Question as second:
            if is_blind_guess or not may_ask_again:
                continue
            for later in _try_answers(source, tried, second, may_ask_again=False)[0]:
                if "columns" in answer.options and "radius" in later.options:
                    continue  # The columns cannot be both the ends and the coordinates.
                # With another delimiter, the first question may never come up.
                alone = _try_answers(source, options, Question("", [later]), may_ask_again=False)[0]
                working += alone if later in OTHER_DELIMITERS and alone else [answer.joined(later)]
            if "header" in answer.options:
                obstacles.append(f"if {answer.condition}, then {second.reason}")
        except MabnetError:
            continue
        else:
            if listing.edges:
                working.append(answer)
    return list({str(answer): answer for answer in working}.values()), obstacles


def _read(source: Source, options: Options) -> tuple[str, Listing]:
    rule = LinkRule(options.no_link)
    kind = options.format or _tell_format(source)
    if kind in ("sif", "adjlist") and options.columns is not None and not options.format:
        kind = None  # Named columns make it a table, whatever its extension.
    if kind in _READERS:
        listing = _READERS[kind](source.text)
    elif kind == "pajek":
        listing = read_pajek(source.text, rule)
    elif kind == "sif":
        listing = read_sif(source.text, options.header, options.skip_rows)
    elif kind == "mtx":
        listing = read_matrix_market(source.text, options.bipartite, rule)
    else:
        kind, listing = read_table(source, kind, options, rule)
    if kind != options.format and kind in ("sif", "adjlist"):
        listing.doubt = None  # The file's extension says what it is.
    _check_options_apply(kind, options, rule)
    check_nodes(listing)
    if options.directed is None:
        follow_remarks(listing)
    listing.notes = [*source.notes, *listing.notes, *rule.notes]
    listing.warnings += rule.warnings
    return kind, listing


def _check_options_apply(kind: str, options: Options, rule: LinkRule) -> None:
    if options.time_step is not None and kind != "contacts":
        raise MabnetError("time_step=... is for a contact list; add format='contacts'")
    if options.bipartite and kind not in ("edgelist", "matrix", "mtx"):
        raise MabnetError(f"bipartite=... is for an edge list or a matrix, not {kind}")
    if options.radius is not None and kind != "positions":
        raise MabnetError(f"radius=... is for a table of node positions, not {kind}")
    if options.no_link is not None and not rule.was_used:
        raise MabnetError(
            "no_link=... is for a matrix or a list of weighted edges; this is neither"
        )


def _tell_format(source: Source) -> str | None:
    """By content, or else by extension. None is a table of any kind."""
    if source.is_frame:
        return None
    start, flags = source.text[:20_000], re.IGNORECASE | re.MULTILINE
    extension = Path(source.name.lower().removesuffix(".gz")).suffix[1:]
    by_name = extension if extension in (*_BY_EXTENSION, *_UNREAD) else None
    kind = next(
        (kind for kind, sign in _SIGNATURES.items() if re.search(sign, start, flags)), by_name
    )
    if kind not in (None, *FORMATS):
        raise MabnetError(f"the {kind} format is not read; save the graph as GraphML or GML")
    return kind
