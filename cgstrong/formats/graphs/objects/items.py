"""One node or one edge of a JSON document, in the spellings of networkx, Tetrad and our own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.graphs.arrows import read_arrow
from cgstrong.formats.graphs.attributes import KINDS, edge_mark, node_role
from cgstrong.formats.graphs.naming import NUMBERED, choose_names
from cgstrong.formats.text.cells import is_number, is_zero
from cgstrong.names import show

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


class ListedNodes:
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


def read_edge(edge: Any, default: Mark, line: int, builder: Builder) -> tuple[str, Mark, str]:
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
