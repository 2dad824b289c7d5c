"""The picture of the graph in the report."""

import re

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from mabnet_env import compare
from mabnet_env.benchmark.comparison import as_result_set
from mabnet_env.display.report.graph_picture import picture_of_the_graph
from tests.display.report.reading import NASTY, overlapping

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10))
NAMES = [NASTY, *(f"The weather station at the top of hill number {hill}" for hill in range(11))]


def played_on(graph):
    return compare(["random"], graph=graph, max_cycles=2, runs=1)


def picture_of(graph):
    (facts,) = as_result_set(played_on(graph)).header.scenarios.values()
    return picture_of_the_graph(facts)


def centres(picture):
    return np.array([(node.x, node.y) for node in picture.nodes])


def agents_nearest_to(picture, path, corners):
    """For each shape of an SVG path, the agent that is nearest to each of its corners."""
    points = np.array(re.findall(r"([\d.-]+),([\d.-]+)", path), float)
    return cdist(points, centres(picture)).argmin(axis=1).reshape(-1, corners).tolist()


@pytest.mark.parametrize("graph", ["gnp(n=20, p=0.5)", "karate", "star(n=30)", "path(n=20)", GRID])
def test_every_agent_has_a_label_in_a_circle_of_its_own(graph):
    picture = picture_of(graph)
    points = centres(picture)
    assert [node.label for node in picture.nodes] == [str(agent) for agent in range(len(points))]
    assert pdist(points).min() > 2 * picture.radius
    assert np.all(points >= picture.radius)
    assert np.all(points + picture.radius <= [picture.width, picture.height])


def test_a_long_cycle_keeps_its_shape_and_loses_its_labels():
    picture = picture_of("cycle(n=80)")
    points = centres(picture)
    radii = np.linalg.norm(points - points.mean(axis=0), axis=1)
    assert np.ptp(radii) < 0.05 * radii.mean()
    assert {node.label for node in picture.nodes} == {""}


def test_each_link_is_drawn_once():
    picture = picture_of(nx.petersen_graph())
    links = agents_nearest_to(picture, picture.links, corners=2)
    assert sorted(links) == sorted(sorted(edge) for edge in nx.petersen_graph().edges)
    assert not picture.arrowheads


def test_arrows_point_at_the_receivers():
    picture = picture_of(nx.DiGraph([(0, 1), (1, 2), (2, 0), (0, 2)]))
    tips = [tip for _, tip, _ in agents_nearest_to(picture, picture.arrowheads, corners=3)]
    assert sorted(tips) == [0, 1, 2, 2]


def test_no_labels_collide_in_the_browser(open_page, reported):
    page = open_page(reported(played_on(GRID)).file, width=390)
    labels = page.locator(".graph svg text")
    assert labels.count() == 100
    assert overlapping(labels) == []


def test_long_names_go_into_a_key(open_page, reported):
    page = open_page(reported(played_on(nx.cycle_graph(NAMES))).file, width=390)
    assert page.locator(".graph text").all_text_contents() == [str(agent) for agent in range(12)]
    assert page.locator(".graph li").all_inner_texts() == NAMES
