"""What every graph reader returns, before loops and repeats are dropped."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.questions import Question
from mabnet_env.files.tables.numbers import in_order
from mabnet_env.files.twins import note_on_twins

T = TypeVar("T")


class Doubt(NamedTuple):
    """A reason to think that a table is no edge list.

    Attributes:
        could_be_edges: Whether it could still be one, and so is read with a warning.
        is_about_columns: Whether a user who names the columns has settled it.
    """

    question: Question
    could_be_edges: bool
    is_about_columns: bool = True


@dataclass
class Listing:
    """Labels by node id, edges as the file lists them, and its direction if its format states one.

    Attributes:
        notes: For the summary.
        warnings: For the summary, and to warn of.
        doubt: Whether its rows are edges at all.
        rounds: Of each edge, in a contact list.
        remarks: The file's comments and titles, which may state a direction in words.
        is_loosely_directed: Whether the direction lapses if every arc has its reverse.
    """

    labels: dict[Hashable, str]
    edges: list[tuple[Hashable, Hashable]]
    directed: bool | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubt: Doubt | None = None
    rounds: list[int] | None = None
    remarks: list[str] = field(default_factory=list)
    is_loosely_directed: bool = False


def from_matrix(labels: dict[Hashable, str], entries: Iterable[tuple[int, int]]) -> Listing:
    """The (row, column) entries that are links, as edges.

    A matrix that is neither symmetric nor triangular can only be directed. A triangle is how
    undirected graphs are often stored, so it states nothing.
    """
    cells, ids = list(entries), list(labels)
    links = {(row, column) for row, column in cells if row != column}
    symmetric = all((column, row) in links for row, column in links)
    triangular = len({row < column for row, column in links}) < 2
    if symmetric:
        cells = [(row, column) for row, column in cells if row <= column]
    edges = [(ids[row], ids[column]) for row, column in cells]
    return Listing(labels, edges, False if symmetric else None if triangular else True)


def from_names(names: Sequence[str], edges: Iterable[tuple[str, str]]) -> Listing:
    """Nodes in the order given, unless all are whole numbers, which are sorted."""
    nodes, ids = in_order(names)
    listing = Listing({node: str(node) for node in nodes}, [(ids[a], ids[b]) for a, b in edges])
    if twins := note_on_twins(names):
        listing.notes.append(twins)
    return listing


def add_node(labels: dict[Hashable, str], node: Hashable, label: object) -> None:
    if node in labels:
        raise MabnetError(f"two nodes have the id {show(node)}")
    labels[node] = str(node if label is None else label).strip()


def with_directions(
    listing: Listing, one_way: Sequence[bool | None], directed: bool = False
) -> Listing:
    """Given whether each edge is one-way. Among arcs, a two-way edge becomes two of them."""
    listing.directed = directed or any(one_way)
    if listing.directed:
        edges = zip(listing.edges, one_way, strict=True)
        listing.edges += [(b, a) for (a, b), is_arc in edges if not is_arc]
    return listing


def drop_groups(listing: Listing, groups: Iterable[Hashable]) -> Listing:
    """A box that is drawn around other nodes is no node, unless it has an edge."""
    if boxes := set(groups) - {end for edge in listing.edges for end in edge}:
        listing.labels = {
            node: label for node, label in listing.labels.items() if node not in boxes
        }
        listing.notes.append(f"group boxes left out: {len(boxes):,}")
    return listing


def only_network(networks: Sequence[T]) -> T:
    if len(networks) != 1:
        way_out = "; save the one that you want in a file of its own" * bool(networks)
        raise MabnetError(f"it holds {len(networks)} networks, and must hold one{way_out}")
    return networks[0]
