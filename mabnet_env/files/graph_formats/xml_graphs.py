"""What GraphML and GEXF have in common: safe parsing, and elements for nodes and edges."""

import io
import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.graph_formats.listing import Listing, add_node
from mabnet_env.files.text import check_depth


def parse_xml(text: str) -> Element:
    """The tree, with bare lower-case tags. Entities are refused: they expand without bound."""
    blank_lines = "\n" * text[: len(text) - len(text.lstrip())].count("\n")
    body = blank_lines + re.sub(r"^<\?xml[^>]*\?>", "", text.lstrip())
    depth = 0
    try:
        events = ElementTree.iterparse(io.StringIO(body), ("start", "end"))
        for event, element in events:
            depth += 1 if event == "start" else -1
            check_depth(depth)
            if event == "end":
                element.tag = element.tag.rpartition("}")[2].lower()
    except DefusedXmlException:
        raise MabnetError("it declares XML entities, which are not expanded; remove them") from None
    except ParseError as error:
        raise MabnetError(f"the XML is truncated or damaged ({error})") from None
    root: Element = events.root
    return root


def nodes_and_edges(graph: Element, label: Callable[[Element], str | None]) -> Listing:
    """Nested ones included. networkx would invent a node for an edge's unknown end."""
    listing = Listing({}, [])
    for node in graph.iter("node"):
        add_node(listing.labels, required(node, "id"), label(node))
    listing.edges += [(required(e, "source"), required(e, "target")) for e in graph.iter("edge")]
    return listing


def required(element: Element, attribute: str) -> str:
    value = element.get(attribute)
    if value is None:
        raise MabnetError(f"a <{element.tag}> has no {attribute}: {show(element.attrib)}")
    return value.strip()


def says(element: Element, attribute: str, *words: str, default: bool = False) -> bool:
    value = element.get(attribute)
    return default if value is None else value.strip().lower() in words
