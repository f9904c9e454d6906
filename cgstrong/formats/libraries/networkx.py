"""Graphs of networkx, and those of pgmpy, which build on them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.attributes import edge_mark, mark_of_ends, node_role
from cgstrong.formats.libraries.naming import distinct_names
from cgstrong.support.errors import FormatError
from cgstrong.support.wording import show

if TYPE_CHECKING:
    import networkx

_PGMPY_ROLES = {"latents": "latent", "exposures": "exposure", "outcomes": "outcome"}


def read(graph: Any, builder: Builder) -> None:
    """Read the nodes with their roles, and each edge as its attributes describe it."""
    names = distinct_names(graph)
    kinds = {kind.__name__ for kind in type(graph).__mro__}
    builder.is_pattern = "PDAG" in kinds
    if "AncestralBase" in kinds:
        builder.note("the arrows of a MAG show ancestry, but were read as causes")
    for node, attributes in graph.nodes(data=True):
        builder.node(names[node], role=node_role(attributes))
    for attribute, role in _PGMPY_ROLES.items():
        for node in getattr(graph, attribute, ()):
            builder.node(str(node), role=role)

    defaults = graph.graph.get("edge")  # networkx keeps DOT's `edge [...]` here
    for a, b, attributes in graph.edges(data=True):
        if isinstance(defaults, Mapping):
            attributes = {**defaults, **attributes}
        mark = _mark(graph, a, b, attributes, builder)
        if "PDAG" in kinds and graph.has_edge(b, a):
            mark = Mark.LINE
        builder.edge(names[a], mark, names[b])


def _mark(graph: Any, a: Any, b: Any, attributes: Mapping[Any, Any], builder: Builder) -> Mark:
    ends = attributes.get("marks", attributes)  # pgmpy keys the marks by the ends of the edge
    if isinstance(ends, Mapping) and all(ends.get(end) in ("-", ">", "o") for end in (a, b)):
        return mark_of_ends(ends[a], ends[b], None)
    if graph.is_directed():
        return edge_mark(attributes, Mark.FORWARD, None, builder)
    mark = edge_mark(attributes, Mark.LINE, None, builder)
    if mark in (Mark.FORWARD, Mark.BACKWARD):
        raise FormatError(
            f"the edge between {show(str(a))} and {show(str(b))} is marked as an arrow, but an "
            "undirected networkx graph does not keep which end is which; use a DiGraph"
        )
    return mark


def write(annotated: Annotated) -> networkx.DiGraph[str]:
    """Return a DiGraph, in which an undirected edge is two opposite arcs."""
    import networkx

    result: networkx.DiGraph[str] = networkx.DiGraph()
    result.add_nodes_from(annotated.graph.nodes)
    result.add_nodes_from(annotated.graph.roles.get("latent", ()), observed="no")
    rows = sorted(annotated.rows(), key=lambda row: not row[0].directed)
    arcs = [
        (a, b, {"kind": kind} if strong is None else {"kind": kind, "strong": strong})
        for (a, b, kind), strong, _ in rows
    ]
    result.add_edges_from(arcs)
    result.add_edges_from((b, a, data) for a, b, data in arcs if data["kind"] == "undirected")
    return result
