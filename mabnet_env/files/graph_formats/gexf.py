"""GEXF, the format of Gephi."""

from mabnet_env.files.graph_formats.listing import Listing, only_network, with_directions
from mabnet_env.files.graph_formats.xml_graphs import nodes_and_edges, parse_xml, says


def read_gexf(text: str) -> Listing:
    graph = only_network(parse_xml(text).findall("graph"))
    directed = says(graph, "defaultedgetype", "directed")
    ways = [says(edge, "type", "directed", "1", default=directed) for edge in graph.iter("edge")]
    return with_directions(nodes_and_edges(graph, lambda node: node.get("label")), ways, directed)
