"""Where agents stand in a drawing."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from mabnet_env.drawing.layout import positions
from mabnet_env.problem.network import from_arcs


def points_of(graph):
    senders, receivers = np.array(graph.to_directed().edges).T
    return positions(from_arcs(len(graph), senders, receivers, False))


def test_the_karate_club_lies_flat_and_its_hubs_stand_apart():
    points = points_of(nx.karate_club_graph())
    width, height = np.ptp(points, axis=0)
    assert width > height
    assert pdist(points).min() > width / 15


def test_a_long_cycle_stays_round():
    radii = np.linalg.norm(points_of(nx.cycle_graph(60)) - [np.sqrt(60), 0], axis=1)
    assert radii == pytest.approx(np.sqrt(60), rel=0.01)


def test_parts_stand_side_by_side_with_the_largest_first():
    graph = nx.Graph([(1, 4), (2, 3), (3, 5)])
    graph.add_node(0)
    x = points_of(graph)[:, 0]
    assert x[[2, 3, 5]].max() < x[[1, 4]].min()
    assert x[[1, 4]].max() < x[0]
