"""GML. networkx refuses repeated labels, parallel edges and many spellings, so this is ours."""

import html
import re
from collections.abc import Hashable
from typing import Any

from mabnet_env.core.errors import MabnetError, show
from mabnet_env.files.graph_formats.listing import (
    Listing,
    add_node,
    drop_groups,
    only_network,
    with_directions,
)
from mabnet_env.files.text import check_depth

Entries = dict[str, list[Any]]

_OTHER_TOKENS = r'|#.*|[\[\]]|[^\s\[\]"]+|"'
_SPACED_KEY = re.compile(r'^[ \t]*[A-Za-z]+(?: [A-Za-z]+)+(?= (?:[-\d.E]+|"[^"\n]*") *$)', re.M)
_FLAGS = {"1": True, "true": True, "0": False, "false": False}


def read_gml(text: str) -> Listing:
    try:
        document = _parse(text, r'"[^"]*"')
    except MabnetError:  # GML has no \" in strings and no space in keys, but tools write both.
        text = _SPACED_KEY.sub(lambda key: re.sub(r"\b \b", "", key[0]), text)
        document = _parse(text, r'"(?:\\.|[^"\\])*"')
    graph = only_network(_lists(document, "graph"))
    listing, groups = Listing({}, []), []
    for node in _lists(graph, "node"):
        name = _value(node, "id", "label")
        if name is None:
            raise MabnetError(f"a node has no id: {show(node)}")
        label = _value(node, "label", "name")
        add_node(listing.labels, _id(name), None if label is None else _text(label))
        groups += [_id(name)] * bool(_flag(node, "isgroup"))
    directed, ways = bool(_flag(graph, "directed")), []
    by_text = {str(node): node for node in listing.labels}
    for edge in _lists(graph, "edge"):
        source, target = _value(edge, "source"), _value(edge, "target")
        if source is None or target is None:
            raise MabnetError(f"an edge lacks its source or target: {show(edge)}")
        one, other = (
            end if end in listing.labels else by_text.get(str(end), end)
            for end in (_id(source), _id(target))
        )
        listing.edges.append((one, other))
        ways.append(directed if (own := _flag(edge, "directed")) is None else own)
    return drop_groups(with_directions(listing, ways, directed), groups)


def _parse(text: str, string: str) -> Entries:
    """Each list as a dict from its keys, in lower case, to all their values."""
    stack: list[Entries] = [{}]
    key = None
    for match in re.finditer(string + _OTHER_TOKENS, text):
        token = match[0]
        if token[0] == "#" and (key is None or not re.fullmatch(r"#[\dA-Fa-f]{6}\s*", token)):
            continue
        if key is None and token == "]" and stack[1:]:
            stack.pop()
        elif key is None and re.fullmatch(r"\w[-\w.:]*", token):
            key = token.lower()
        elif key is None or token in ("]", '"'):
            line = text.count("\n", 0, match.start()) + 1
            raise MabnetError(f"line {line}: it is not valid GML at {show(token)}")
        else:
            value: Any = {} if token == "[" else token
            stack[-1].setdefault(key, []).append(value)
            stack += [value] * (token == "[")
            key = None
            check_depth(len(stack) - 1)
    if key or stack[1:]:
        raise MabnetError("the GML is truncated: a bracket never closes, or a key has no value")
    return stack[0]


def _lists(entries: Entries, key: str) -> list[Entries]:
    return [value for value in entries.get(key, ()) if isinstance(value, dict)]


def _value(entries: Entries, *keys: str) -> str | None:
    values = (value for key in keys for value in entries.get(key, ()))
    return next((value for value in values if isinstance(value, str)), None)


def _flag(entries: Entries, key: str) -> bool | None:
    if (value := _value(entries, key)) is not None and _text(value).lower() not in _FLAGS:
        raise MabnetError(f"{key} must be 0 or 1, not {show(value)}")
    return None if value is None else _FLAGS[_text(value).lower()]


def _text(token: str) -> str:
    if token[0] != '"':
        return token
    text = " ".join(token[1:-1].replace('\\"', '"').splitlines())
    return re.sub(r"&#?\w{1,30};", lambda entity: html.unescape(entity[0]), text)


def _id(token: str) -> Hashable:
    return int(float(token) if "." in token else token) if _is_whole(token) else _text(token)


def _is_whole(token: str) -> bool:
    return re.fullmatch(r"[-+]?\d{1,40}|[-+]?\d{1,15}\.0*", token) is not None
