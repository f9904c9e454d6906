"""GraphML.

networkx's reader is not used: it keeps no line numbers, and refuses to mix kinds of edge.
"""

from __future__ import annotations

import html
from collections.abc import Iterator

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.attributes import edge_mark
from cgstrong.formats.graphs.markup import Element, elements
from cgstrong.formats.graphs.naming import Declared
from cgstrong.formats.unsupported import second_graph
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import refuse_names

_DEFAULTS = {
    **dict.fromkeys(("true", "1", "directed"), Mark.FORWARD),
    **dict.fromkeys(("false", "0", "undirected"), Mark.LINE),
}
# Besides &, < and >. In an attribute, a parser would read a raw line end or tab as a blank.
_ESCAPES = str.maketrans({'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"})


def read(text: str, builder: Builder) -> None:
    """Read the graph, with what its keys and yEd's drawing say of each node and edge."""
    limits.check_spellings(text, "<edge")
    builder.merges_opposites = True
    reader = _Reader(builder)
    for element in elements(text, kept=("default",)):
        reader.close(element)
    if not reader.graphs:
        raise FormatError("this XML file holds no GraphML graph", line=1)
    reader.declared.hand_over(builder, "n?[0-9]+")


class _Reader:
    def __init__(self, builder: Builder) -> None:
        self.declared = Declared()
        self.graphs = 0
        self._builder = builder
        self._keys: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._data: dict[str, str] = {}  # of the node or edge that is open

    def close(self, element: Element) -> None:
        tag, attributes, line = element.tag, element.attributes, element.line
        if tag == "key":
            self._key(element)
        elif tag == "hyperedge":
            raise FormatError("a chain graph has no hyperedges", line=line)
        elif tag == "graph":
            self._graph(element)
        elif tag in ("node", "edge"):
            data, self._data = {**self._defaults[tag], **self._data}, {}
            if not self.graphs and (graph := element.within("graph")):
                self._declare(element, data, graph)
        elif not element.within("node", "edge"):
            if element.parent and element.parent.tag == "graph" and tag not in ("data", "desc"):
                raise FormatError(f"expected <node> or <edge>, found <{tag}>", line=line)
        elif tag == "data" and element.text:
            key = attributes.get("key", "")
            self._data.setdefault(self._keys.get(key) or key, element.text)
        elif tag == "nodelabel" and element.text:
            self._data.setdefault("label", element.text)
        elif tag == "arrows":
            self._data.update((f"{end}arrow", shape) for end, shape in attributes.items())

    def _key(self, key: Element) -> None:
        code = key.attributes.get("id", "")
        name = self._keys[code] = key.attributes.get("attr.name", code).lower()
        for owner, defaults in self._defaults.items():
            if key.children and key.attributes.get("for", "all") in (owner, "all"):
                defaults[name] = key.children[0].text

    def _graph(self, graph: Element) -> None:
        if graph.within("graph"):
            raise FormatError("graphs inside nodes are not read; ungroup them", line=graph.line)
        self.graphs += 1
        if self.graphs == 2:
            raise second_graph(graph.line)

    def _declare(self, element: Element, data: dict[str, str], graph: Element) -> None:
        attributes, line = element.attributes, element.line
        if element.tag == "node":
            label = data.get("name") or data.get("label")
            self.declared.node(attributes.get("id"), label, data, line)
            return
        said = attributes.get("directed", graph.attributes.get("edgedefault", ""))
        default = _DEFAULTS.get(said.lower())
        if default is None:
            raise FormatError('the graph needs edgedefault="directed" or "undirected"', line=line)
        mark = edge_mark(data, default, line, self._builder)
        self.declared.edge(attributes.get("source"), mark, attributes.get("target"), line)


def _escaped(text: str) -> str:
    return html.escape(text, quote=False).translate(_ESCAPES)


def write(annotated: Annotated) -> Iterator[str]:
    """Write an undirected edge as two arcs of the kind ``undirected``, which networkx can read."""
    refuse_names(annotated.graph.nodes, r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "graphml")
    ids = {node: _escaped(node) for node in annotated.graph.nodes}
    keys = {"kind": "string"}
    keys |= dict.fromkeys(annotated.flag_names(), "boolean")
    keys |= {"reason": "string"} if annotated.reasons is not None else {}
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for comment in annotated._replace(remarks=()).comments(has_support=False):
        yield f"  <!-- {comment} -->"
    for key, kind in keys.items():
        yield f'  <key id="{key}" for="edge" attr.name="{key}" attr.type="{kind}"/>'
    yield '  <graph edgedefault="directed">'
    yield from (f'    <node id="{node}"/>' for node in ids.values())
    for edge, flags, reason in annotated.rows():
        values = edge.kind, *(str(flag).lower() for flag in flags.values()), _escaped(reason or "")
        data = "".join(f'<data key="{key}">{value}</data>' for key, value in zip(keys, values))
        ends = ids[edge.source], ids[edge.target]
        for a, b in [ends] if edge.directed else [ends, ends[::-1]]:
            yield f'    <edge source="{a}" target="{b}">{data}</edge>'
    for a, b in annotated.bidirected:
        data = '<data key="kind">bidirected</data>'
        yield f'    <edge source="{ids[a]}" target="{ids[b]}">{data}</edge>'
    yield "  </graph>"
    yield "</graphml>"
