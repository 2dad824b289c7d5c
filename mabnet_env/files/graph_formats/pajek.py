"""Pajek networks and projects. networkx merges nodes that share a label, so this is ours."""

import re
from collections.abc import Hashable
from typing import NamedTuple

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.core.limits import MAX_AGENTS
from mabnet_env.files.graph_formats.listing import (
    Listing,
    from_matrix,
    only_network,
    with_directions,
)
from mabnet_env.files.graph_formats.no_link import LinkRule, read_entry

_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
# A project's other objects, which describe the nodes. Each has a *Vertices line of its own.
_DESCRIPTIONS = ("partition", "vector", "cluster", "permutation", "hierarchy")


class _Section(NamedTuple):
    name: str
    line: int
    words: list[str]
    rows: list[tuple[int, list[str]]]


def read_pajek(text: str, rule: LinkRule) -> Listing:
    vertices, *links = only_network(_networks(text))
    size = _number([*vertices.words, ""][0], vertices.line, MAX_AGENTS)
    labels: dict[Hashable, str] = {node: str(node) for node in range(1, size + 1)}
    for line, words in vertices.rows:
        labels[_number(words[0], line, size)] = words[:2][-1].strip('"').strip()
    links = [section for section in links if section.rows] or links
    edges: list[tuple[int, int]] = []
    ways: list[bool] = []
    for section in links:
        if section.name == "matrix":
            found = _matrix(section, vertices, size, rule)
        else:
            found = _list(section, size)
        edges += found
        ways += [section.name.startswith(("arcs", "matrix"))] * len(found)
    kinds = {section.name for section in links}
    if kinds == {"matrix"}:
        listing = from_matrix(labels, ((row - 1, column - 1) for row, column in edges))
    else:
        listing = with_directions(Listing(labels, list(edges)), ways, kinds == {"arcs"})
    relations = {"".join(s.words).partition('"')[0] for s in links if ":" in "".join(s.words[:1])}
    relations |= {words[0] for s in links for _, words in s.rows if words[0].endswith(":")}
    listing.notes += [f"merged its {len(relations)} relations"] * (len(relations) > 1)
    return listing


def _networks(text: str) -> list[list[_Section]]:
    """Each network's sections, from its *Vertices on."""
    networks: list[list[_Section]] = []
    rows: list[tuple[int, list[str]]] = []
    describes = False
    for line, content in enumerate(text.split("\n"), 1):
        words = re.findall(r'"[^"]*"|\S+', re.sub(r"^\s*\*\s*([A-Za-z]+)", r"*\1 ", content))
        if not words or words[0].startswith(("%", "#", "/*")):
            continue
        if not words[0].startswith("*"):
            rows.append((line, words))
            continue
        name, rows = words[0][1:].lower(), []
        if name == "network" or name in _DESCRIPTIONS:
            describes = name != "network"
        elif name == "vertices" and not describes:
            networks.append([_Section(name, line, words[1:], rows)])
        elif name in _LINKS and networks and not describes:
            networks[-1].append(_Section(name, line, words[1:], rows))
        elif name in _LINKS or not (describes or name == "description"):
            raise MabnetError(f"line {line}: unexpected section {show(words[0])}")
    return networks


def _list(section: _Section, size: int) -> list[tuple[int, int]]:
    edges = []
    for line, words in section.rows:
        words = words[words[0].endswith(":") :]  # The number of its relation.
        ends = words if section.name.endswith("list") and words else [*words, "", ""][:2]
        source, *targets = (_number(word, line, size) for word in ends)
        edges += [(source, target) for target in targets]
    return edges


def _matrix(
    section: _Section, vertices: _Section, size: int, rule: LinkRule
) -> list[tuple[int, int]]:
    """In a two-mode network, rows are the first mode and columns the second."""
    values = [read_entry(word) for _, words in section.rows for word in words]
    is_two_mode = len(vertices.words) > 1 and len(values) != size**2
    first = _number(vertices.words[1], vertices.line, size - 1) if is_two_mode else 0
    rows, columns = first or size, size - first
    if len(values) != rows * columns or None in values:
        raise MabnetError(f"line {section.line}: *Matrix must hold {rows} x {columns} numbers")
    entries = [(k // columns, k % columns + first, each) for k, each in enumerate(values) if each]
    edges = [(row + 1, column + 1) for row, column in rule.links(size, entries)]
    return edges + [(b, a) for a, b in edges] * is_two_mode


def _number(word: str, line: int, largest: int) -> int:
    if not (re.fullmatch(r"\d{1,18}", word) and 1 <= int(word) <= largest):
        raise MabnetError(f"line {line}: expected a number from 1 to {largest:,}, not {show(word)}")
    return int(word)
