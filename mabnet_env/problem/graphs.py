"""The `graph` argument, whatever its form, as a source of one network per run."""

import inspect
import os
from collections.abc import Callable
from functools import cached_property
from typing import Any

import cloudpickle
import networkx as nx
import numpy as np

from mabnet_env.core.errors import MabnetError, show, warn
from mabnet_env.core.specs import build
from mabnet_env.core.streams import Purpose, run_generator
from mabnet_env.files.graph_formats.arrays import is_array
from mabnet_env.files.graph_formats.contacts import is_contact_graph
from mabnet_env.files.graphs import read_without_summary
from mabnet_env.files.source import is_data_frame
from mabnet_env.files.text import names_a_file
from mabnet_env.problem.families import FAMILIES
from mabnet_env.problem.guesses import Families
from mabnet_env.problem.network import Network, from_adjacency, from_networkx

DEFAULT_GRAPH = "gnp(n=20, p=0.5)"
GRAPH_FAMILIES = Families.of_graphs(FAMILIES)


class GraphSource:
    """A fixed graph or a random one. Every draw has the size and direction of `example`.

    Attributes:
        example: The fixed graph, or one draw of the random one.
        nodes: The nodes of a networkx graph as text, by which a schedule names the agents.
        contacts: The graph as it was given, if it keeps the times of a contact list.
    """

    def __init__(self, graph: Any) -> None:
        GRAPH_FAMILIES.refuse_guess(graph)
        if isinstance(graph, str | os.PathLike):
            graph = _from_text(graph)
        elif is_data_frame(graph):
            graph = read_without_summary(graph)
        _refuse_a_networkx_function(graph)
        self._draw: Callable[[np.random.Generator], Any] | None = graph if callable(graph) else None
        example = graph(np.random.default_rng(0)) if callable(graph) else graph
        self.example = _as_network(example)
        self.nodes = tuple(map(str, graph)) if isinstance(graph, nx.Graph) else None
        self.contacts = graph.copy() if is_contact_graph(graph) else None
        if self.directed and self.example.count_components() > 1:
            warn(
                "the directed graph is not strongly connected, so the paper's guarantee does "
                "not apply"
            )

    @property
    def size(self) -> int:
        return self.example.size

    @property
    def directed(self) -> bool:
        return self.example.directed

    @property
    def is_random(self) -> bool:
        return self._draw is not None

    @cached_property
    def slots(self) -> int:
        """Message slots that are enough for any agent in any draw."""
        most_heard = self.size - 1 if self.is_random else int(self.example.heard.max())
        return max(1, most_heard)

    def draw(self, seed: int, run: int) -> Network:
        """The network of one run."""
        if self._draw is None:
            return self.example
        network = _as_network(self._draw(run_generator(seed, run, Purpose.GRAPH)))
        if (network.size, network.directed) != (self.size, self.directed):
            raise MabnetError(
                f"the graph function gave {_describe(self.example)} and then "
                f"{_describe(network)}; its size and direction must stay the same"
            )
        return network

    def __getstate__(self) -> bytes:
        return bytes(cloudpickle.dumps(self.__dict__))  # Plain pickle refuses a lambda.

    def __setstate__(self, state: bytes) -> None:
        self.__dict__.update(cloudpickle.loads(state))


def as_graph_source(graph: Any) -> GraphSource:
    """The `graph` argument as a source, unless it is one already."""
    return graph if isinstance(graph, GraphSource) else GraphSource(graph)


def _from_text(text: str | os.PathLike[str]) -> Any:
    if names_a_file(text, FAMILIES):
        return read_without_summary(text)
    hint = "no file has that name either; in Python, any networkx graph will do"
    return build("graph", str(text), FAMILIES, hint)


def _refuse_a_networkx_function(graph: Any) -> None:
    """One of networkx's own functions would get a random generator in place of its size."""
    if not (inspect.isroutine(graph) and str(graph.__module__).startswith("networkx.")):
        return
    first = next(iter(inspect.signature(graph).parameters), None)
    if first != "seed":
        raise MabnetError(f"call the function first, as in graph=networkx.{graph.__name__}(...)")


def _as_network(graph: Any) -> Network:
    if isinstance(graph, Network):
        return graph
    if is_array(graph):
        return from_adjacency(graph)
    if isinstance(graph, nx.Graph):
        return from_networkx(graph)
    if isinstance(graph, list | tuple | dict):
        raise MabnetError(
            f"graph takes no plain {type(graph).__name__}; for edges or lists of neighbours, write "
            "graph=networkx.Graph(...), and for an adjacency matrix, graph=numpy.array(...)"
        )
    raise MabnetError(
        "graph must be a spec, a file, a DataFrame, a networkx graph, a NumPy or SciPy adjacency "
        f"matrix or a function of a random generator that returns a graph, not {show(graph)}"
    )


def _describe(network: Network) -> str:
    direction = "directed" if network.directed else "undirected"
    return f"{network.size} nodes, {direction},"
