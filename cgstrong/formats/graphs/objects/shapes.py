"""The shapes that a graph takes in lists and dictionaries.

{"nodes": [...], "edges": [...]}    ours, Tetrad's, and the node-link data of networkx
{"nodes": [...], "adjacency": ...}  the adjacency data of networkx
{"a": ["b"], "b": []}               each node's children, in a list or as keys
[["a", "b"], {"from": ...}]         edges alone
[[0, 1], [0, 0]]                    a matrix
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, repeat
from typing import Any

from cgstrong.budget import paced
from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import SUPPORT
from cgstrong.formats.graphs.attributes import KINDS
from cgstrong.formats.graphs.jsontext import SCHEMA
from cgstrong.formats.graphs.objects.items import ListedNodes, read_edge
from cgstrong.formats.graphs.tabular import matrix
from cgstrong.formats.text.cells import Row
from cgstrong.names import show

# The line of each item in the list under a key. "" has those of the outermost list or object.
Lines = Mapping[str, Sequence[int]]
_SHAPE = '{"nodes": ["A", "B"], "edges": [{"from": "A", "to": "B", "kind": "directed"}]}'
_EDGE_LIST = r"(?i)((?:un|bi)?directed)[_ ]?(?:edges|arcs|links)?|edges|links|arcs|edgesset"


def read(document: Any, lines: Lines, builder: Builder) -> None:
    """Read a document of any of these shapes."""
    if isinstance(document, list) and _is_matrix(document):
        rows = [Row(line, list(map(str, row))) for row, line in _placed(document, lines, "")]
        matrix.read_square(matrix.Square(matrix.serial_names(len(rows)), rows, False), builder)
    elif isinstance(document, list) and document:
        _read_lists({"edges": document}, {"edges": lines.get("", ())}, builder)
    elif isinstance(document, dict) and any(_edge_lists(document)):
        _read_lists(document, lines, builder)
        if "schema" in document and "learned" in document:
            builder.record = document["learned"], 1
    elif isinstance(document, dict) and isinstance(inner := _wrapped(document), dict):
        read(inner, {}, builder)
    elif isinstance(document, dict) and _lists_children(document):
        _read_children(document, lines, builder)
    else:
        raise FormatError(f"not a graph document, which looks like {_SHAPE}", line=1)


def _placed(items: Any, lines: Lines, key: str) -> Iterator[tuple[Any, int]]:
    return zip(paced(items, "reading"), chain(lines.get(key, ()), repeat(1)))


def _is_matrix(rows: list[Any]) -> bool:
    if len(rows) < 2 or not all(isinstance(row, list) and len(row) == len(rows) for row in rows):
        return False
    is_numeric = all(re.fullmatch(r"(?i)[-+e.\d]+|true|false", str(x)) for x in chain(*rows))
    return is_numeric and (len(rows) > 2 or str(rows[0][0]) == str(rows[1][1]) in ("0", "0.0"))


def _wrapped(document: dict[str, Any]) -> Any:
    """Tetrad's command line puts the graph under "graph", and Cytoscape under "elements"."""
    for key in ("graph", "elements"):
        if isinstance(inner := document.get(key), dict) and any(_edge_lists(inner)):
            return {"directed": document.get("directed", True), **inner}
    return None


def _edge_lists(document: dict[str, Any]) -> Iterator[tuple[str, Mark | None]]:
    """Yield each key that holds edges, with the kind that its name gives them."""
    for key, value in document.items():
        found = re.fullmatch(_EDGE_LIST, key)
        if not isinstance(value, list) or ("schema" in document and key != "edges"):
            continue
        if (found and all(isinstance(item, dict | list) for item in value[:1])) or key == "edges":
            yield key, KINDS[found[1].lower()] if found and found[1] else None
        elif key == "adjacency" and "nodes" in document:
            yield key, None


def _read_lists(document: dict[str, Any], lines: Lines, builder: Builder) -> None:
    if document.get("schema", str(SCHEMA)) != str(SCHEMA):
        raise FormatError(f"this version of cgstrong reads schema {SCHEMA} only", line=1)
    listed = document.get("nodes", [])
    if not isinstance(listed, list):
        raise FormatError(f'"nodes" must be a list of names, as in {_SHAPE}', line=1)
    nodes = ListedNodes(_placed(listed, lines, "nodes"), builder)
    directed = document.get("directed", True)
    if not isinstance(directed, list) and directed not in (True, False, "0", "1"):
        raise FormatError('"directed" must be true or false', line=1)
    default = Mark.LINE if directed in (False, "0") else Mark.FORWARD
    keys = dict(_edge_lists(document))
    found = []
    for key, kind in keys.items():
        edges = _placed(document[key], lines, key)
        for edge, line in _adjacent(edges, nodes) if key == "adjacency" else edges:
            if isinstance(edge, dict) and edge.get("endpoint1") == edge.get("endpoint2") == "NULL":
                continue  # Tetrad's bootstrap lists pairs without an edge too
            a, mark, b = read_edge(edge, kind or default, line, builder)
            found.append((a, mark, b, line))
            if isinstance(edge, dict) and isinstance(shares := edge.get("support"), dict):
                builder.support(a, b, map(shares.get, SUPPORT))
    nodes.declare(end for a, _, b, _ in found for end in (a, b))
    for a, mark, b, line in found:
        builder.edge(nodes.name(a, line), mark, nodes.name(b, line), line)
    for key in sorted(document.keys() - keys.keys()) if "schema" not in document else ():
        if re.search("(?i)(?:edges|arcs|links)$", key) and document[key]:
            builder.note(f"the key {show(key)} was ignored")


def _adjacent(rows: Iterator[tuple[Any, int]], nodes: ListedNodes) -> Iterator[tuple[Any, int]]:
    """The n-th row lists the neighbours of the n-th node."""
    ids = iter(nodes.ids)
    for row, line in rows:
        source = next(ids, None)
        if not isinstance(row, list) or not all(isinstance(entry, dict) for entry in row):
            raise FormatError('a row of "adjacency" must list objects with an "id"', line=line)
        yield from (([source, entry.get("id"), entry], line) for entry in row)
    if next(ids, None) is not None:
        raise FormatError('"adjacency" has fewer rows than there are nodes', line=1)


def _lists_children(document: dict[str, Any]) -> bool:
    """Settings and columns have this shape too, but their values are not among their keys."""
    rows = document.values()
    are_lists = all(isinstance(r, list) and all(isinstance(x, str) for x in r) for r in rows)
    are_maps = all(
        isinstance(r, dict) and all(isinstance(x, dict) for x in r.values()) for r in rows
    )
    if not document or not (are_lists or are_maps):
        return False
    return not any(rows) or any(child in document for child in chain(*rows))


def _read_children(document: dict[str, Any], lines: Lines, builder: Builder) -> None:
    builder.note("each list was read as its key's children, as networkx writes them")
    for (node, children), line in _placed(document.items(), lines, ""):
        builder.node(node, line)
        for child in children:
            attributes = children[child] if isinstance(children, dict) else {}
            edge = [node, child, attributes]
            builder.edge(*read_edge(edge, Mark.FORWARD, line, builder), line)
