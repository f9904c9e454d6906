"""Conversions from and to the graphs of other libraries."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cgstrong.formats.document import ReadOptions
from cgstrong.graph import ChainGraph
from cgstrong.interop.door import GraphLike, as_annotated, as_chain_graph, as_document
from cgstrong.options.groups import Converting
from cgstrong.options.keywords import Unpack, record, takes

if TYPE_CHECKING:
    import networkx
    import pydot


@takes(Converting)
def as_graph(graph: GraphLike, **options: Unpack[Converting]) -> ChainGraph:
    """Convert the graph that you hold. Every function that takes a graph does this for you.

    Each node is named by its text, so the node 1 is "1", and either can be passed for it. What had
    to be decided comes as a warning.

    Args:
        graph: A cgstrong graph, `Document`, `Labelling` or `Learned`; a graph of networkx, pydot,
            pygraphviz, pgmpy or causal-learn; or an adjacency matrix, which needs `matrix`.
        options: `matrix` is "row-to-column" if ``M[a, b]`` stands for ``a -> b``, "column-to-row",
            or "causal-learn". `bidirected_as_undirected`, `names` and `as_drawn` are as
            for `read`.

    Raises:
        GraphError: For a cycle, or an edge that no chain graph has, such as ``x <-> y``.
        UsageError: For any other type, or a matrix without `matrix`.

    Cost: Linear in the graph or matrix, but for sorting.

    Reference: docs/python.md.

    >>> as_graph([[0, 1], [0, 0]], matrix="row-to-column", nodes=["x", "y"]).directed
    (('x', 'y'),)
    """
    document = as_document(graph, record(ReadOptions, options), options.get("nodes"))
    return as_chain_graph(document, pdag=options.get("pdag", False))


@takes(Converting)
def from_networkx(graph: networkx.Graph[Any], **options: Unpack[Converting]) -> ChainGraph:
    """Return the chain graph of a networkx graph.

    An edge is undirected if the graph is, if its opposite is there too, or if its attributes say
    so, as ``kind="undirected"`` and ``dir="none"`` do.

    Args:
        graph: Any networkx graph.
        options: As for `as_graph`.

    Raises:
        GraphError: If it is no chain graph, or two nodes have the same text.

    Cost: Linear in the graph, but for sorting.

    Reference: docs/python.md.

    >>> import networkx
    >>> from_networkx(networkx.DiGraph([(1, 2)])).directed
    (('1', '2'),)
    """
    return as_graph(graph, **options)


@takes(Converting)
def from_pydot(graph: pydot.Graph, **options: Unpack[Converting]) -> ChainGraph:
    """Return the chain graph that Graphviz would draw.

    Args:
        graph: A pydot graph.
        options: As for `as_graph`.

    Raises:
        FormatError: For an edge that no chain graph has.
        CycleError: If `graph` is no chain graph.

    Cost: Linear in the graph, but for sorting.

    Reference: docs/formats.md.

    >>> from_pydot(to_pydot(ChainGraph(undirected=[("A", "B")]))).undirected
    (('A', 'B'),)
    """
    return as_graph(graph, **options)


def to_networkx(graph: GraphLike) -> networkx.DiGraph[str]:
    """Return a DiGraph whose edges have a ``kind``. An undirected edge is two opposite arcs.

    Args:
        graph: Any graph. The edges of a `Labelling` get ``strong`` too.

    Raises:
        UsageError: If `graph` is no graph.

    Cost: Linear in the graph.

    Reference: docs/python.md.

    >>> to_networkx(label_edges(loads("A -> C <- B; C -> D")))["C"]["D"]
    {'kind': 'directed', 'strong': True}
    """
    from cgstrong.interop.networkx import write

    return write(as_annotated(graph))


def to_pydot(graph: GraphLike) -> pydot.Dot:
    """Return a pydot digraph, with ``dir=none`` on the undirected edges.

    Args:
        graph: Any graph. The edges of a `Labelling` get ``strong`` and a style.

    Raises:
        FormatError: For a name that DOT cannot hold.

    Cost: Linear in the graph.

    Reference: docs/formats.md.

    >>> to_pydot(ChainGraph(undirected=[("A", "B")])).get_edges()[0].get("dir")
    'none'
    """
    from cgstrong.interop.pydot import write

    return write(as_annotated(graph))
