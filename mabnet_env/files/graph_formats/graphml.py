"""GraphML, with yEd's labels and groups."""

from xml.etree.ElementTree import Element

from mabnet_env.core.errors import MabnetError
from mabnet_env.files.graph_formats.listing import (
    Listing,
    drop_groups,
    only_network,
    with_directions,
)
from mabnet_env.files.graph_formats.xml_graphs import nodes_and_edges, parse_xml, required, says


def read_graphml(text: str) -> Listing:
    root = parse_xml(text)
    names = {key.get("id"): key.get("attr.name", "").lower() for key in root.iter("key")}
    if next(root.iter("hyperedge"), None) is not None:
        raise MabnetError("it has hyperedges; a link must join exactly two nodes")

    def label(node: Element) -> str | None:
        data = {names.get(item.get("key")): item.text for item in node.findall("data")}
        return data.get("label") or data.get("name") or node.findtext("data//nodelabel")

    graph = only_network(root.findall("graph"))
    directed = says(graph, "edgedefault", "directed")
    ways = [says(edge, "directed", "true", "1", default=directed) for edge in graph.iter("edge")]
    groups = [
        required(node, "id")
        for node in graph.iter("node")
        if "yfiles.foldertype" in node.attrib or node.find("graph/node") is not None
    ]
    return drop_groups(with_directions(nodes_and_edges(graph, label), ways, directed), groups)
