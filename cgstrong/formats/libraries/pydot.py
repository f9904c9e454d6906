"""Graphs of pydot, pygraphviz and graphviz, which all stand for a DOT text."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cgstrong.formats.document import Annotated, Document, ReadOptions
from cgstrong.formats.graphs.dot.writer import kind_attributes, quote
from cgstrong.formats.reading import read_content
from cgstrong.formats.writing import graph_lines

if TYPE_CHECKING:
    import pydot


def read(graph: Any, options: ReadOptions) -> Document:
    """Read the graph that Graphviz would draw."""
    text = graph.to_string() if hasattr(graph, "to_string") else graph.source
    return read_content(text, None, options._replace(input_format="dot"))


def write(annotated: Annotated) -> pydot.Dot:
    """Return a digraph, with ``dir=none`` on the undirected edges."""
    import pydot

    next(graph_lines(annotated, "dot"))  # refuses the names that DOT cannot hold
    result = pydot.Dot(graph_type="digraph")
    for node in annotated.graph.nodes:
        result.add_node(pydot.Node(quote(node)))
    for edge, strong, _ in annotated.rows():
        attributes: dict[str, Any] = kind_attributes(edge, strong)
        result.add_edge(pydot.Edge(quote(edge.source), quote(edge.target), **attributes))
    return result
