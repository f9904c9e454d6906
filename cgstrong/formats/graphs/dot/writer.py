"""Write DOT that Graphviz accepts: always a digraph, with ``dir=none`` for undirected edges."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping

from cgstrong.formats.document import NO_ATTRIBUTES, Annotated, Attributes, Styles
from cgstrong.formats.graphs.dot.parser import KEYWORDS, Html
from cgstrong.graph import Edge, MixedGraph
from cgstrong.graph.mixed import numbered
from cgstrong.graph.traversal import breadth_first
from cgstrong.support.errors import CycleError
from cgstrong.support.lines import refuse_names
from cgstrong.support.names import NodeNames

_Arrange = Callable[[Edge, dict[str, str]], bool]
_LABELS = {True: {"strong": "true", "style": "bold"}, False: {"strong": "false", "style": "dashed"}}
# A head of no size is not drawn, and the edge still reads back as an arrow.
UNCONFIRMED = {"confirmed": "false", "style": "dotted", "arrowsize": "0"}
_BARE = re.compile("[A-Za-z_][A-Za-z0-9_]*|[0-9]+")
# An odd run of backslashes would escape the quote or line end that follows it.
_UNQUOTABLE = r'(?<!\\)(?:\\\\)*\\(?:["\n]|\Z)'
# Such a name is written as an HTML string instead, unless it would upset that too.
_UNWRITABLE = rf"(?s)[\0\r\ud800-\udfff]|\n\ufeff|^(?=-|.*[<>]).*{_UNQUOTABLE}"
# What states an edge's direction, refers to what is not written, or could be stale.
_NOT_KEPT = {
    "dir",
    "arrowhead",
    "arrowtail",
    "strong",
    "confirmed",
    "cgstrong_learned",
    "reason",
    "lhead",
    "ltail",
    "key",
    "charset",
}
_ONE_WAY = {"pos", "headport", "tailport", "headlabel", "taillabel", "head_lp", "tail_lp"}


def quote(text: str) -> str:
    """Write a name or a value so that Graphviz reads back the same text."""
    if isinstance(text, Html) or ("\\" in text and re.search(_UNQUOTABLE, text)):
        return f"<{text}>"
    if _BARE.fullmatch(text) and text.lower() not in KEYWORDS:
        return text
    return '"' + text.replace('"', '\\"') + '"'


def unused_prefix(nodes: Iterable[str]) -> str:
    """Return a start for the names of added nodes. A name longer than all others is no node's."""
    return "_" * max(map(len, nodes))


def kind_attributes(edge: Edge, flags: Mapping[str, bool]) -> dict[str, str]:
    """Return the attributes that say whether an edge is directed, and what its label is."""
    attributes = {} if edge.directed else {"dir": "none"}
    if flags:
        attributes |= _LABELS[flags["strong"]]
    if "confirmed" in flags:
        attributes |= {"confirmed": "true"} if flags["confirmed"] else UNCONFIRMED
    return attributes


def literal(text: str) -> str:
    """In a label, backslashes and entities have meanings."""
    return text.replace("\\", "\\\\").replace("&", "&amp;")


def write(annotated: Annotated, arrange: _Arrange | None = None) -> Iterator[str]:
    """Write the nodes that need a line of their own, the edges, and a rank for each component.

    A picture can `arrange` each edge: add to its attributes, and say if it is written backwards.
    """
    nodes = annotated.graph.nodes
    refuse_names(nodes, _UNWRITABLE, "dot")
    styles = annotated.styles or Styles(NO_ATTRIBUTES, {}, {})
    ids = {node: quote(node) for node in nodes}
    lone = set(annotated.lone_nodes())
    components = [] if arrange or has_records(styles) else _components(annotated.graph)
    place = {node: at for nodes in components for at, node in enumerate(nodes)}
    yield "digraph {"
    yield from (f"  // {comment}" for comment in annotated.comments())
    if kept := _kept(styles.graph):
        yield f"  graph{_attribute_list(kept)};"
    for node in nodes:
        attributes = _kept(styles.nodes.get(node, NO_ATTRIBUTES))
        # Graphviz takes a name that starts with % for one of its own, and draws a number.
        is_misdrawn = "\\" in node or "&" in node or node.startswith("%")
        if is_misdrawn and attributes.get("label", "\\N") == "\\N":
            attributes["label"] = literal(node)
        if attributes or node in lone:
            yield f"  {ids[node]}{_attribute_list(attributes)};"
    for (edge, flags, reason), shares in zip(annotated.rows(), annotated.shares()):
        attributes = _edge_style(edge, styles) if styles.edges else {}
        attributes |= kind_attributes(edge, flags)
        if reason:
            attributes["reason"] = literal(reason)
        for name, share in shares.items():
            attributes[f"support_{name}"] = f"{share:g}"
        tail, head = ids[edge.source], ids[edge.target]
        # dot puts the tail of a level edge on the left.
        is_leftward = place and not edge.directed and place[edge.source] > place[edge.target]
        if is_leftward or (arrange and arrange(edge, attributes)):
            tail, head = head, tail
        yield f"  {tail} -> {head}{_attribute_list(attributes)};"
    yield from (f"  {ids[a]} -> {ids[b]} [dir=both];" for a, b in annotated.bidirected)
    yield from (f"  {{rank=same; {'; '.join(map(ids.__getitem__, one))}}}" for one in components)
    yield "}"


def has_records(styles: Styles) -> bool:
    """Tell whether some node is a record. dot loses an edge between two that stand side by side."""
    return any(node.get("shape") in ("record", "Mrecord") for node in styles.nodes.values())


def _components(graph: MixedGraph) -> list[NodeNames]:
    """Return the chain components of several nodes, each from one end to the other."""
    skeleton, near = numbered(graph).skeleton, numbered(graph).links.neighbors
    if not any(near):
        return []
    try:
        components = sorted(sorted(one) for one in numbered(graph).layers.components if one[1:])
    except CycleError:
        return []
    ends = (min(nodes, key=lambda node: len(near[node])) for nodes in components)
    return [skeleton.named(breadth_first([end], near.__getitem__)) for end in ends]


def _kept(attributes: Attributes) -> dict[str, str]:
    stale = UNCONFIRMED if attributes.get("confirmed") == "false" else {}
    return {k: attributes[k] for k in sorted(attributes) if k not in _NOT_KEPT and k not in stale}


def _edge_style(edge: Edge, styles: Styles) -> dict[str, str]:
    turned = edge[:2] not in styles.edges
    written = styles.edges.get((edge.target, edge.source) if turned else edge[:2], NO_ATTRIBUTES)
    kept = _kept(written)
    # A drawn spline has its arrowhead built in, so it fits only the same arrow.
    if not turned and edge.directed and written.keys().isdisjoint(("dir", "arrowhead")):
        return kept
    return {key: value for key, value in kept.items() if key not in _ONE_WAY}


def _attribute_list(attributes: Attributes) -> str:
    if not attributes:
        return ""
    return f" [{', '.join(f'{quote(key)}={quote(value)}' for key, value in attributes.items())}]"
