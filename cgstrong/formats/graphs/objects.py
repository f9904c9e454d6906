"""Graphs in JSON, and in Python's lists and dictionaries as they are typed or printed.

{"nodes": [...], "edges": [...]}    ours, Tetrad's, and the node-link data of networkx
{"nodes": [...], "adjacency": ...}  the adjacency data of networkx
{"a": ["b"], "b": []}               each node's children, in a list or as keys
[["a", "b"], {"from": ...}]         edges alone
[[0, 1], [0, 0]]                    a matrix
"""

from __future__ import annotations

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, repeat
from typing import Any

from cgstrong.data.reading.rows import Row, is_number, is_zero
from cgstrong.data.reading.square import Square, serial_names
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import SUPPORT
from cgstrong.formats.graphs.arrows import read_arrow
from cgstrong.formats.graphs.attributes import KINDS, edge_mark, node_role
from cgstrong.formats.graphs.jsontext import SCHEMA
from cgstrong.formats.graphs.naming import NUMBERED, choose_names
from cgstrong.formats.graphs.tabular import matrix
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import QUOTED, LineCounter, without
from cgstrong.support.wording import show

_PYTHON_STRING = r"""(?:"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*')"""
_PYTHON_TOKEN = (
    rf"(?P<text>{_PYTHON_STRING})|\b(?:np|numpy)\.\w+\((?P<wrapped>{_PYTHON_STRING}|[\d.]+)\)"
    r"|(?P<key>\b\d+)(?=\s*:)|,(?=\s*[)\]}])|\)(?=[ \t]*\n\s*\()|[()]|\b(?:True|False|None)\b"
)
_AS_JSON = {"(": "[", ",": "", "True": "true", "False": "false", "None": "null"}
# The line of each item in the list under a key. "" has those of the outermost list or object.
_ItemLines = Mapping[str, Sequence[int]]
_SHAPE = '{"nodes": ["A", "B"], "edges": [{"from": "A", "to": "B", "kind": "directed"}]}'
_EDGE_LIST = r"(?i)((?:un|bi)?directed)[_ ]?(?:edges|arcs|links)?|edges|links|arcs|edgesset"
_ENDS = (
    ("from", "to"),
    ("source", "target"),
    ("parent", "child"),
    ("cause", "effect"),
    ("node1", "node2"),
)
_OUR_KEYS = {"from", "to", "kind", "strong", "reason", "support"}
_OUR_KINDS = ("directed", "undirected")
# Older versions of Tetrad write the place of a constant in its list.
_ORDINALS = {"endpoint": ("tail", "arrow", "circle"), "nodeType": ("measured", "latent")}
_NO_EDGE = 'an edge needs "from", "to" and a "kind" that is directed or undirected'


def read_json(text: str, builder: Builder) -> None:
    """Read one JSON document."""
    _read_document(*_parse(text), builder)


def read_python(text: str, builder: Builder) -> None:
    """Read a literal, which may be assigned to a name or stand in one of networkx's views."""
    limits.check_spellings(text, "(", "[")
    text = without(r"#[^\n]*", text, _PYTHON_STRING).rstrip()
    text = re.sub(r"\A(\s*)[\w.]+[ \t]*=", r"\1", text)
    view = re.match(r"(\s*)(Out)?(?:Multi)?Edge(?:Data)?View\((?=\[)", text)
    if view:
        text = view[1] + text[view.end() :].removesuffix(")")
    if re.match(r"\s*\{\s*\(", text):  # a set of pairs
        text = text.replace("{", "[", 1).removesuffix("}") + "]"
    elif re.match(r"\s*\((?!\s*\()", text):  # pairs with nothing around them
        text = f"[{text}]"
    document, lines = _parse(re.sub(_PYTHON_TOKEN, _as_json, text))
    if view and not view[2]:
        document, lines = {"directed": False, "edges": document}, {"edges": lines[""]}
    _read_document(document, lines, builder)


def _as_json(token: re.Match[str]) -> str:
    if token[0] == ")":
        ends_a_row = re.compile(r"[ \t]*\n\s*\(").match(token.string, token.end())
        return "]," if ends_a_row else "]"
    if not token.lastgroup:
        return _AS_JSON[token[0]]
    text = token[token.lastgroup]
    if text[0] not in "'\"":
        return f'"{text}"'
    quotes = {"\\'": "'", '"': '\\"'}
    return '"' + re.sub(r'\\.|"', lambda found: quotes.get(found[0], found[0]), text[1:-1]) + '"'


def _parse(text: str) -> tuple[Any, _ItemLines]:
    """Whole numbers stay text, since they are names far more often than numbers."""
    limits.check_spellings(text, "{", "[")
    lines = _item_lines(text)
    try:
        decoder = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_int=str)
        document, end = decoder.raw_decode(text, len(text) - len(text.lstrip()))
    except json.JSONDecodeError as error:
        raise FormatError(f"syntax error: {error.msg}", line=error.lineno) from None
    if rest := text[end:].lstrip():
        line = LineCounter(text).at(len(text) - len(rest))
        raise FormatError("syntax error: text follows the document", line=line)
    return document, lines


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        keys = [key for key, _ in pairs]
        repeated = next(key for key, unique in zip(keys, [*found, None]) if key != unique)
        shown = json.dumps(repeated, ensure_ascii=False)
        raise FormatError(f"the key {shown} is given twice in one object")
    return found


def _item_lines(text: str) -> _ItemLines:
    """Find the lines of lists and objects near the top, and enforce the limit on nesting."""
    counter, lines = LineCounter(text), defaultdict(list)
    depth, key = 0, ""
    for token in re.finditer(rf"{QUOTED}?|[\[\]{{}}]", text):
        if token[0] in "[{":
            depth += 1
            limits.check_depth(depth, line := counter.at(token.start()))
            if depth in (2, 3):
                lines["" if depth == 2 else key].append(line)
        elif token[0] in "]}":
            depth -= 1
        elif depth == 1:
            key = token[0][1:-1]
    return lines


def _read_document(document: Any, lines: _ItemLines, builder: Builder) -> None:
    """Read parsed JSON, in any of the shapes that are listed at the top of this file."""
    builder.merges_opposites = not (isinstance(document, dict) and "schema" in document)
    if isinstance(document, list) and _is_matrix(document):
        rows = [Row(line, list(map(str, row))) for row, line in _placed(document, lines, "")]
        matrix.read_square(Square(serial_names(len(rows)), rows, False), builder)
    elif isinstance(document, list) and document:
        _read_lists({"edges": document}, {"edges": lines.get("", ())}, builder)
    elif isinstance(document, dict) and any(_edge_lists(document)):
        _read_lists(document, lines, builder)
        if "schema" in document and "learned" in document:
            builder.record = document["learned"], 1
        if "schema" in document and "marks" in document:
            builder.mark(document["marks"], 1)
    elif isinstance(document, dict) and isinstance(inner := _wrapped(document), dict):
        _read_document(inner, {}, builder)
    elif isinstance(document, dict) and _lists_children(document):
        _read_children(document, lines, builder)
    else:
        raise FormatError(f"not a graph document, which looks like {_SHAPE}", line=1)


def _placed(items: Any, lines: _ItemLines, key: str) -> Iterator[tuple[Any, int]]:
    return zip(items, chain(lines.get(key, ()), repeat(1)))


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


def _read_lists(document: dict[str, Any], lines: _ItemLines, builder: Builder) -> None:
    if document.get("schema", str(SCHEMA)) != str(SCHEMA):
        raise FormatError(f"this version of cgstrong reads schema {SCHEMA} only", line=1)
    listed = document.get("nodes", [])
    if not isinstance(listed, list):
        raise FormatError(f'"nodes" must be a list of names, as in {_SHAPE}', line=1)
    nodes = _ListedNodes(_placed(listed, lines, "nodes"), builder)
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
            a, mark, b = _read_edge(edge, kind or default, line, builder)
            found.append((a, mark, b, line))
            if isinstance(edge, dict) and isinstance(shares := edge.get("support"), dict):
                builder.support(a, b, map(shares.get, SUPPORT))
    nodes.declare(end for a, _, b, _ in found for end in (a, b))
    for a, mark, b, line in found:
        builder.edge(nodes.name(a, line), mark, nodes.name(b, line), line)
    for key in sorted(document.keys() - keys.keys()) if "schema" not in document else ():
        if re.search("(?i)(?:edges|arcs|links)$", key) and isinstance(document[key], list):
            for line in lines.get(key, ())[:1]:
                cause = f"cannot tell whether the key {show(key)} lists edges of this graph"
                raise FormatError(f'{cause}; move them to "edges", or delete it', line=line)


def _adjacent(rows: Iterator[tuple[Any, int]], nodes: _ListedNodes) -> Iterator[tuple[Any, int]]:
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


def _read_children(document: dict[str, Any], lines: _ItemLines, builder: Builder) -> None:
    builder.note("each list was read as its key's children, as networkx writes them")
    for (node, children), line in _placed(document.items(), lines, ""):
        builder.node(node, line)
        for child in children:
            attributes = children[child] if isinstance(children, dict) else {}
            edge = [node, child, attributes]
            builder.edge(*_read_edge(edge, Mark.FORWARD, line, builder), line)


class _ListedNodes:
    """The nodes that a document lists, as names or as objects with an id."""

    def __init__(self, listed: Iterable[tuple[Any, int]], builder: Builder) -> None:
        self._builder = builder
        self._are_objects = False
        self._labels: dict[str, str | None] = {}
        self._roles: dict[str, str | None] = {}
        labels, roles = self._labels, self._roles
        for entry, line in listed:
            if isinstance(entry, str):
                labels[entry] = None
                continue
            self._are_objects = True
            node, entry = _id(entry), _unwrapped(entry)
            if node is None:
                raise FormatError(
                    '"nodes" must be a list of names, or objects with an "id"', line=line
                )
            if node in labels:
                raise FormatError(f"two nodes have the id {show(node)}", line=line)
            label = entry.get("name", entry.get("label"))
            labels[node] = label if isinstance(label, str) else None
            roles[node] = _role(entry)
        self.ids = list(labels)
        uses = Counter(labels.values())
        self._by_label = {text: node for node, text in labels.items() if uses[text] == 1}
        self._are_numbered = any(map(str.isdigit, labels))

    def declare(self, ends: Iterable[str]) -> None:
        """Name the nodes. If the `ends` of the edges cite labels and not ids, so do the names."""
        labelled = {node for node, label in self._labels.items() if label not in (None, node)}
        cited = set(ends) if labelled else set()
        by_label = labelled.isdisjoint(cited) and not cited.isdisjoint(
            map(self._labels.get, labelled)
        )
        self._names = choose_names(self._labels, self._builder, "(?s).*" if by_label else NUMBERED)
        for node, name in self._names.items():
            self._builder.node(name, role=self._roles.get(node))

    def name(self, node: str, line: int) -> str:
        """Return the name of an edge's end. D3 and early networkx cite a node by its place."""
        if node in self._names or not self._names:
            return self._names.get(node, node)
        if node in self._by_label and not node.isdecimal():
            return self._names[self._by_label[node]]
        if not self._are_objects:
            self._builder.note(
                'an edge has an end that is not among the "nodes"; it was added', line
            )
            return node
        # Ten digits are already more than any list of nodes, and `int` refuses very long text.
        if self._are_numbered or not node.isdecimal() or node[10:] or int(node) >= len(self.ids):
            raise FormatError(f"no node has the id {show(node)}", line=line)
        return self._names[self.ids[int(node)]]


def _read_edge(edge: Any, default: Mark, line: int, builder: Builder) -> tuple[str, Mark, str]:
    """Return the ends and the mark of a pair, a pair with a kind or a weight, or an object."""
    if isinstance(edge, list) and len(edge) in (2, 3):
        a, b, attributes = _from_list(edge)
    elif isinstance(edge, dict):
        edge = _unwrapped(edge)
        keys = next((keys for keys in _ENDS if keys[0] in edge and keys[1] in edge), _ENDS[0])
        a, b = edge.get(keys[0]), edge.get(keys[1])
        is_ours = edge.get("kind") in _OUR_KINDS and _OUR_KEYS.issuperset(edge)
        if is_ours and isinstance(a, str) and isinstance(b, str):
            return a, KINDS[edge["kind"]], b
        attributes = {key: _constant(key, edge[key]) for key in edge if key not in keys}
    else:
        raise FormatError(_NO_EDGE, line=line)
    a, b, kind = _id(a), _id(b), str(attributes.get("kind", "directed")).lower()
    if a is None or b is None or not (kind in KINDS or read_arrow(kind)):
        raise FormatError(_NO_EDGE, line=line)
    if is_zero(str(attributes.get("weight"))):
        raise FormatError("a weight of 0 may mean no edge; drop it, or the weights", line=line)
    return a, edge_mark(attributes, default, line, builder), b


def _from_list(edge: list[Any]) -> tuple[Any, Any, dict[str, Any]]:
    a, b = edge[:2]
    extra = edge[2] if edge[2:] else {}
    if len(edge) == 3 and isinstance(b, str) and read_arrow(b):
        return a, extra, {"kind": b}
    if isinstance(extra, dict):
        return a, b, extra
    return a, b, {"weight" if is_number(str(extra)) else "kind": extra}


def _unwrapped(entry: Any) -> Any:
    """Cytoscape keeps all that matters under "data"."""
    is_wrapped = isinstance(entry, dict) and isinstance(entry.get("data"), dict)
    return {**entry["data"], **entry} if is_wrapped else entry


def _id(entry: Any) -> str | None:
    if isinstance(entry := _unwrapped(entry), dict):
        entry = entry.get("id", entry.get("name"))
    return entry if isinstance(entry, str) else None


def _role(entry: dict[str, Any]) -> str | None:
    kind = str(_constant("nodeType", entry.get("nodeType"))).lower()
    return {"latent": "latent", "selection": "selected"}.get(kind) or node_role(entry)


def _constant(key: str, value: Any) -> Any:
    names = _ORDINALS.get(key.rstrip("12"))
    if names is None or not isinstance(value, dict):
        return value
    by_place = {str(place): name for place, name in enumerate(names)}
    return by_place.get(str(value.get("ordinal")), str(value))
