"""Named graph families. A fixed one returns a `Network`, a random one a `RandomFamily`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import networkx as nx
import numpy as np

from mabnet_env.core.checks import flag, real, whole
from mabnet_env.core.errors import MabnetError
from mabnet_env.core.limits import MAX_AGENTS, require_graph_fits
from mabnet_env.problem.network import Network, from_arcs, from_networkx

_MAX_DRAWS = 2000
_MAX_DRAWN_SIZE = 10_000_000  # Nodes and arcs over all draws, so that giving up takes seconds.


@dataclass(frozen=True)
class RandomFamily:
    """Draws a new graph for each run, again and again until it is (strongly) connected."""

    draw_once: Callable[[np.random.Generator], Network]
    connected: bool
    way_out: str

    def __call__(self, rng: np.random.Generator) -> Network:
        draws = drawn_size = 0
        while draws < _MAX_DRAWS and drawn_size < _MAX_DRAWN_SIZE:
            network = self.draw_once(rng)
            if not flag("connected", self.connected) or network.count_components() == 1:
                return network
            draws += 1
            drawn_size += network.size + len(network.senders)
        raise MabnetError(
            f"none of {draws:,} random graphs was {'strongly ' * network.directed}connected; "
            f"{self.way_out}, or pass connected=False"
        )


def gnp(
    n: int = 20, p: float = 0.5, directed: bool = False, connected: bool = True
) -> RandomFamily:
    """Each link is there with chance p."""
    n, p, directed = _size(n), real("p", p, 0, 1), flag("directed", directed)
    require_graph_fits(n, 2 * p * n * (n - 1))
    return RandomFamily(partial(_draw_gnp, n, p, directed), connected, "raise p")


def small_world(n: int = 20, k: int = 4, p: float = 0.1, connected: bool = True) -> RandomFamily:
    """A ring with k neighbours each, and every link rewired with chance p (Watts-Strogatz)."""
    n = _size(n, low=3)
    if whole("k", k, 2, n - 1) % 2:
        raise MabnetError(f"k must be even, half on each side of the ring, not {k}")
    draw = partial(_draw_with_networkx, nx.watts_strogatz_graph, n, k, real("p", p, 0, 1))
    require_graph_fits(n, 3 * n * k)
    return RandomFamily(draw, connected, "raise k")


def scale_free(n: int = 20, m: int = 2) -> RandomFamily:
    """Each new node links to m old ones, preferring hubs (Barabasi-Albert)."""
    n = _size(n, low=2)
    require_graph_fits(n, 6 * n * whole("m", m, 1, n - 1))
    return RandomFamily(partial(_draw_with_networkx, nx.barabasi_albert_graph, n, m), False, "")


def geometric(n: int = 20, radius: float = 0.4, connected: bool = True) -> RandomFamily:
    """Random points in the unit square, linked within the radius."""
    n, radius = _size(n), real("radius", radius, 0, 2)
    require_graph_fits(n, min(1.0, math.pi * radius**2) * n * (n - 1))
    return RandomFamily(partial(_draw_geometric, n, radius), connected, "raise radius")


def complete(n: int = 20) -> Network:
    """Everyone hears everyone."""
    require_graph_fits(_size(n), n * (n - 1))
    return from_arcs(n, *np.triu_indices(n, 1))


def cycle(n: int = 20, directed: bool = False) -> Network:
    """A ring. If it is directed, each agent hears the one before it."""
    nodes = np.arange(_size(n))
    return from_arcs(n, nodes, (nodes + 1) % n, flag("directed", directed))


def path(n: int = 20) -> Network:
    """A line."""
    nodes = np.arange(_size(n))
    return from_arcs(n, nodes[:-1], nodes[1:])


def star(n: int = 20) -> Network:
    """Agent 0 is the hub of n - 1 leaves."""
    leaves = np.arange(1, _size(n))
    return from_arcs(n, np.zeros_like(leaves), leaves)


def grid(rows: int = 4, cols: int = 5, periodic: bool = False) -> Network:
    """A lattice. If it is periodic, it wraps into a torus."""
    size = whole("rows", rows, 1) * whole("cols", cols, 1)
    require_graph_fits(size, 4 * size)
    nodes = np.arange(size).reshape(rows, cols)
    end = None if flag("periodic", periodic) else -1
    here = [nodes[:end], nodes[:, :end]]
    there = [np.roll(nodes, -1, 0)[:end], np.roll(nodes, -1, 1)[:, :end]]
    return from_arcs(size, np.concatenate(here, axis=None), np.concatenate(there, axis=None))


def barbell(clique: int = 10, bridge: int = 0) -> Network:
    """Two complete graphs, joined by a path through `bridge` more agents."""
    size = 2 * whole("clique", clique, 1) + whole("bridge", bridge)
    require_graph_fits(size, 2 * clique**2 + 2 * bridge)
    left = np.array(np.triu_indices(clique, 1))
    between = np.arange(clique - 1, clique + bridge) + np.array([[0], [1]])
    senders, receivers = np.hstack([left, between, left + clique + bridge])
    return from_arcs(size, senders, receivers)


def empty(n: int = 20) -> Network:
    """No links: everyone is alone."""
    return from_arcs(_size(n), np.arange(0), np.arange(0))


def twelve_agent() -> Network:
    """The paper's graph: agents 0-5 are complete, and 6-11 form a separate cycle."""
    ring = np.arange(6)
    senders, receivers = np.hstack([np.triu_indices(6, 1), [6 + ring, 6 + (ring + 1) % 6]])
    return from_arcs(12, senders, receivers)


def karate() -> Network:
    """Zachary's karate club: 34 members."""
    return from_networkx(nx.karate_club_graph())


FAMILIES: dict[str, Callable[..., Network | RandomFamily]] = {
    "gnp": gnp,
    "complete": complete,
    "cycle": cycle,
    "path": path,
    "star": star,
    "grid": grid,
    "barbell": barbell,
    "small-world": small_world,
    "scale-free": scale_free,
    "geometric": geometric,
    "empty": empty,
    "twelve-agent": twelve_agent,
    "karate": karate,
}


def _size(n: object, low: int = 1) -> int:
    return whole("n, the number of agents,", n, low, MAX_AGENTS)


def _draw_gnp(n: int, p: float, directed: bool, rng: np.random.Generator) -> Network:
    # Choosing which cells of the matrix are set costs time per link, not per pair of nodes.
    cells = rng.choice(n * n, rng.binomial(n * n, p), replace=False, shuffle=False)
    senders, receivers = np.divmod(cells, n)
    keep = senders != receivers if directed else senders < receivers
    return from_arcs(n, senders[keep], receivers[keep], directed)


def _draw_geometric(n: int, radius: float, rng: np.random.Generator) -> Network:
    from scipy.spatial import KDTree

    pairs = KDTree(rng.random((n, 2))).query_pairs(radius, output_type="ndarray")
    return from_arcs(n, pairs[:, 0], pairs[:, 1])


def _draw_with_networkx(generator: Callable[..., nx.Graph], *arguments: object) -> Network:
    *parameters, rng = arguments
    return replace(from_networkx(generator(*parameters, seed=rng)), labels=None)
