"""One graph in the sparse form that the engine runs on."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from mabnet_env.core.errors import MabnetError, warn
from mabnet_env.core.limits import require_graph_fits
from mabnet_env.files.graph_formats.arrays import links_of_array
from mabnet_env.files.graph_formats.no_link import LinkRule
from mabnet_env.files.questions import Question

_OPTIONS = "options go in graph=read_graph(matrix, ...)"


@dataclass(frozen=True, eq=False)
class Network:
    """Agent i hears `senders[offsets[i]:offsets[i + 1]]`, in ascending order, never itself."""

    offsets: np.ndarray
    senders: np.ndarray
    directed: bool
    labels: tuple[str, ...] | None = None

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @property
    def heard(self) -> np.ndarray:
        """How many others each agent hears."""
        return np.diff(self.offsets)

    @property
    def receivers(self) -> np.ndarray:
        return np.repeat(np.arange(self.size), self.heard)

    def count_components(self) -> int:
        """Connected components; strongly connected ones if the graph is directed."""
        return int(connected_components(self._matrix(), connection="strong", return_labels=False))

    def longest_route(self) -> int:
        """The hops between two agents that are far apart, whichever way the links point.

        It takes two searches, and on a connected graph it is at least half of the diameter.
        """
        matrix = self._matrix()
        farthest = 0
        for _ in range(2):
            hops = dijkstra(matrix, directed=False, indices=farthest, unweighted=True)
            hops[np.isinf(hops)] = 0
            farthest = int(hops.argmax())
        return int(hops[farthest])

    def _matrix(self) -> sparse.csr_array:
        marks = np.ones(len(self.senders))
        return sparse.csr_array((marks, self.senders, self.offsets), (self.size, self.size))

    def to_networkx(self) -> nx.Graph:
        graph = nx.DiGraph() if self.directed else nx.Graph()
        labels = self.labels or map(str, range(self.size))
        graph.add_nodes_from((node, {"label": label}) for node, label in enumerate(labels))
        graph.add_edges_from(zip(self.senders.tolist(), self.receivers.tolist(), strict=True))
        return graph


def from_arcs(
    size: int,
    senders: np.ndarray,
    receivers: np.ndarray,
    directed: bool = False,
    labels: tuple[str, ...] | None = None,
) -> Network:
    """Build a network, dropping self-loops and repeats."""
    require_graph_fits(size, len(senders) * (1 if directed else 2))
    apart = senders != receivers
    senders, receivers = senders[apart].astype(np.int64), receivers[apart].astype(np.int64)
    codes = receivers * size + senders
    if not directed:
        codes = np.concatenate([codes, senders * size + receivers])
    codes.sort()
    codes = codes[np.diff(codes, prepend=-1) > 0]
    offsets = np.searchsorted(codes, np.arange(size + 1) * size)
    return Network(offsets, codes % size, directed, labels)


def from_networkx(graph: nx.Graph) -> Network:
    index = {node: position for position, node in enumerate(graph)}
    ends = np.fromiter((index[node] for edge in graph.edges() for node in edge), np.int64)
    labels = tuple(str(data.get("label", node)) for node, data in graph.nodes(data=True))
    network = from_arcs(len(index), ends[0::2], ends[1::2], graph.is_directed(), labels)
    if len(network.senders) == network.size * (network.size - 1):
        _warn_of_unequal_weights(graph)
    return network


def _warn_of_unequal_weights(complete: nx.Graph) -> None:
    """`nx.from_numpy_array` makes such a graph of distances, and of a mark such as 999."""
    weights = [weight for one, other, weight in complete.edges(data="weight") if one != other]
    if len({weight for weight in weights if isinstance(weight, Real)}) > 1 and len(complete) > 3:
        warn(
            "the graph is complete, and its unequal weights are ignored; if some of them mean no "
            "link, remove those edges, and if not, remove the weights"
        )


def from_adjacency(matrix: Any) -> Network:
    """A link at (j, i) means that i hears j. A symmetric pattern is undirected."""
    rule = LinkRule()
    try:
        senders, receivers = links_of_array(matrix, rule)
    except Question as question:
        raise MabnetError(f"{question}; {_OPTIONS}") from None
    for warning in rule.warnings:
        warn(f"the adjacency matrix: {warning}; {_OPTIONS}")
    size = matrix.shape[0]
    one_way = from_arcs(size, senders, receivers, directed=True)
    two_way = from_arcs(size, senders, receivers)
    return two_way if len(two_way.senders) == len(one_way.senders) else one_way
