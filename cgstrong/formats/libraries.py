"""The graphs of other libraries: networkx, pgmpy, pydot, causal-learn and adjacency matrices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import Annotated, Document, ReadOptions
from cgstrong.formats.graphs.attributes import edge_mark, mark_of_ends, node_role
from cgstrong.formats.graphs.dot.writer import kind_attributes, quote
from cgstrong.formats.reading import read_content
from cgstrong.formats.record import ATTRIBUTE, entry_in, record_text
from cgstrong.formats.unsupported import no_causes
from cgstrong.formats.writing import graph_lines
from cgstrong.support.errors import ArgumentTypeError, FormatError, GraphError, UsageError
from cgstrong.support.names import as_name, natural_order
from cgstrong.support.wording import kind_of, show, show_list

if TYPE_CHECKING:
    import networkx
    import pydot

_USUAL_MARKS = Mark.FORWARD, Mark.LINE
_PGMPY_ROLES = {"latents": "latent", "exposures": "exposure", "outcomes": "outcome"}


def read_networkx(graph: Any, builder: Builder) -> None:
    """Read nodes with their roles, and edges by their attributes. pgmpy builds on networkx."""
    names = _distinct_names(graph)
    kinds = {kind.__name__ for kind in type(graph).__mro__}
    builder.is_pattern, builder.merges_opposites = "PDAG" in kinds, True
    if "AncestralBase" in kinds:
        raise FormatError(no_causes("MAG"))
    for node, attributes in graph.nodes(data=True):
        builder.node(names[node], role=node_role(attributes))
    for attribute, role in _PGMPY_ROLES.items():
        for node in getattr(graph, attribute, ()):
            builder.node(str(node), role=role)

    if ATTRIBUTE in graph.graph:
        builder.record = entry_in(graph.graph[ATTRIBUTE]), None
    defaults = graph.graph.get("edge")  # networkx keeps DOT's `edge [...]` here
    for a, b, attributes in graph.edges(data=True):
        if isinstance(defaults, Mapping):
            attributes = {**defaults, **attributes}
        mark = _networkx_mark(graph, a, b, attributes, builder)
        if "PDAG" in kinds and graph.has_edge(b, a):
            mark = Mark.LINE
        builder.edge(names[a], mark, names[b])


def _networkx_mark(
    graph: Any, a: Any, b: Any, attributes: Mapping[Any, Any], builder: Builder
) -> Mark:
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


def to_networkx(annotated: Annotated) -> networkx.DiGraph[str]:
    """Return a DiGraph, in which an undirected edge is two opposite arcs."""
    import networkx

    result: networkx.DiGraph[str] = networkx.DiGraph()
    result.add_nodes_from(annotated.graph.nodes)
    result.add_nodes_from(_mark_attributes(annotated).items())
    rows = sorted(annotated.rows(), key=lambda row: not row[0].directed)
    arcs = [(a, b, {"kind": kind, **flags}) for (a, b, kind), flags, _ in rows]
    result.graph.update(_record_attribute(annotated))
    result.add_edges_from(arcs)
    result.add_edges_from((b, a, data) for a, b, data in arcs if data["kind"] == "undirected")
    return result


def to_networkx_like(annotated: Annotated, like: Any) -> networkx.DiGraph[Any]:
    """Return the same with the nodes of a user's graph, and with all its attributes."""
    import networkx

    if not isinstance(like, networkx.Graph):
        raise ArgumentTypeError(f"`like` must be a networkx graph, not {kind_of(like)}")
    ours, own = to_networkx(annotated), {name: node for node, name in _distinct_names(like).items()}
    if odd := natural_order(own.keys() ^ set(ours)):
        raise UsageError(f"`like` must have the graph's nodes, but differs in {show_list(odd)}")
    result: networkx.DiGraph[Any] = networkx.DiGraph()
    result.graph.update({**like.graph, **ours.graph})
    result.add_nodes_from((node, {**like.nodes[node], **ours.nodes[n]}) for n, node in own.items())
    theirs = {(a, b): attributes for a, b, attributes in like.edges(data=True)}
    for tail, head, labels in ours.edges(data=True):
        a, b = own[tail], own[head]
        attributes = theirs.get((a, b), theirs.get((b, a), {}))
        kept = {key: value for key, value in attributes.items() if not _is_of_ends(key, value)}
        result.add_edges_from([(a, b, {**kept, **labels})])
    return result


def _is_of_ends(key: Any, value: Any) -> bool:
    """Tell whether an attribute states an edge's direction or label, which may have changed."""
    if key in ("strong", "confirmed", "marks"):
        return True
    builder = Builder(ReadOptions())
    try:
        return any(edge_mark({key: value}, usual, None, builder) != usual for usual in _USUAL_MARKS)
    except FormatError:
        return True


def _record_attribute(annotated: Annotated) -> dict[str, str]:
    learned = annotated.graph.learned
    return {ATTRIBUTE: record_text(learned)} if learned else {}


def _mark_attributes(annotated: Annotated) -> dict[str, dict[str, Any]]:
    spelled = {"latent": {"observed": "no"}, "selected": {"selection": "yes"}}
    marks = annotated.binding_marks()
    return {node: dict(spelled[role]) for role in marks for node in marks[role]}


def read_pydot(graph: Any, options: ReadOptions) -> Document:
    """Read the DOT text that a graph of pydot, pygraphviz or graphviz stands for."""
    text = graph.to_string() if hasattr(graph, "to_string") else graph.source
    return read_content(text, None, options._replace(input_format="dot"))


def to_pydot(annotated: Annotated) -> pydot.Dot:
    """Return a digraph, with ``dir=none`` on the undirected edges."""
    import pydot

    next(graph_lines(annotated, "dot"))  # refuses the names that DOT cannot hold
    result, marks = pydot.Dot(graph_type="digraph"), _mark_attributes(annotated)
    for name, text in _record_attribute(annotated).items():
        result.set(name, f'"{text}"')
    for node in annotated.graph.nodes:
        result.add_node(pydot.Node(quote(node), **marks.get(node, {})))
    for edge, flags, _ in annotated.rows():
        attributes: dict[str, Any] = kind_attributes(edge, flags)
        result.add_edge(pydot.Edge(quote(edge.source), quote(edge.target), **attributes))
    return result


def read_causallearn(thing: Any, builder: Builder) -> None:
    """Read the matrix of end marks. PC keeps its graph as ``.G``, and GES under the key "G"."""
    graph = thing["G"] if isinstance(thing, Mapping) else getattr(thing, "G", thing)
    nodes = graph.get_nodes()
    builder.options = builder.options._replace(matrix="causal-learn")
    read_matrix(graph.graph, [node.get_name() for node in nodes], builder)
    for node in nodes:
        if node.get_node_type().name == "LATENT":
            builder.node(str(node.get_name()), role="latent")


def read_matrix(thing: Any, nodes: Iterable[Any] | None, builder: Builder) -> None:
    """Read nested lists, an array or a DataFrame. Unnamed nodes are 0, 1 and so on."""
    import numpy as np

    from cgstrong.formats.graphs.tabular.npy import read_array

    if builder.options.matrix is None:
        raise UsageError(
            "an adjacency matrix does not say which way it points; convert it with "
            "as_graph(array, matrix='row-to-column'), 'column-to-row' or 'causal-learn'"
        )
    if hasattr(thing, "columns") and hasattr(thing, "loc"):
        thing = _rows_as_columns(thing)
        nodes = thing.columns if nodes is None else nodes
    try:
        array = np.array(thing.toarray() if hasattr(thing, "toarray") else thing, dtype=float)
    except (TypeError, ValueError) as error:
        raise GraphError(f"an adjacency matrix must hold numbers: {error}") from None
    names = list(_distinct_names(range(len(array)) if nodes is None else nodes).values())
    if array.shape != (len(names), len(names)):
        raise GraphError(f"expected a square with {len(names):,} rows, not the shape {array.shape}")
    read_array(array, names, builder)


def _rows_as_columns(frame: Any) -> Any:
    """Put labelled rows in the order of the columns."""
    if set(frame.index) == set(frame.columns):
        return frame.loc[frame.columns]
    if list(frame.index) != list(range(len(frame))):
        raise GraphError("the rows and the columns of the matrix have different names")
    return frame


def _distinct_names(nodes: Iterable[Any]) -> dict[Any, str]:
    """Map the nodes of another library, which can be any objects, to their text."""
    listed = list(nodes)
    names = {node: as_name(str(node)) for node in listed}
    if len(set(names.values())) < len(listed):
        raise GraphError("two nodes have the same name as text; relabel one")
    return names
