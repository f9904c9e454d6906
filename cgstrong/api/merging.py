"""The steps from one member of a class to another."""

from __future__ import annotations

from collections.abc import Iterator

from cgstrong.api.arguments import nodes_named
from cgstrong.equivalence import merging
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import numbered, wrapped
from cgstrong.interop.door import GraphLike, as_chain_graph
from cgstrong.names import Names, NodeNames


def feasible_merges(graph: GraphLike) -> Iterator[tuple[NodeNames, NodeNames]]:
    """Yield each pair of chain components, upper and lower, that `merge` accepts.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.

    Raises:
        CycleError: If `graph` is no chain graph.

    Cost: At most one search of the graph for each arrow.

    Reference: Peña (2018), section 3.1; docs/theory.md corrects its fourth condition.

    >>> list(feasible_merges(ChainGraph(directed=[("A", "B")])))
    [(('A',), ('B',))]
    """
    return merging.feasible_merges(numbered(as_chain_graph(graph)))


def merge(graph: GraphLike, upper: Names, lower: Names) -> ChainGraph:
    """Undirect the arrows from one chain component to another, which must keep the class.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        upper, lower: All the nodes of each chain component.

    Raises:
        GraphError: If the merging is not feasible.

    Cost: That of `feasible_merges`.

    Reference: Peña (2018), section 3.1.

    >>> merge(ChainGraph(directed=[("A", "B"), ("C", "B")]), "C", "B").undirected
    (('B', 'C'),)
    """
    chain = as_chain_graph(graph)
    sides = nodes_named(chain, upper), nodes_named(chain, lower)
    return wrapped(ChainGraph, merging.merge(numbered(chain), *sides))


def feasible_splits(graph: GraphLike) -> Iterator[tuple[NodeNames, NodeNames]]:
    """Yield each pair, upper and lower, that `split` accepts.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.

    Raises:
        CycleError: If `graph` is no chain graph.

    Cost: Polynomial for each clique of undirected edges, of which there can be exponentially many.

    Reference: Peña (2018), section 3.1.

    >>> list(feasible_splits(ChainGraph(undirected=[("A", "B")])))
    [(('A',), ('B',)), (('B',), ('A',))]
    """
    return merging.feasible_splits(numbered(as_chain_graph(graph)))


def split(graph: GraphLike, upper: Names, lower: Names) -> ChainGraph:
    """Cut a chain component in two, which must keep the class.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        upper, lower: The two pieces. The edges between them become arrows into `lower`.

    Raises:
        GraphError: If the split is not feasible.

    Cost: That of `feasible_merges`.

    Reference: Peña (2018), section 3.1.

    >>> split(ChainGraph(undirected=[("A", "B")]), "B", "A").directed
    (('B', 'A'),)
    """
    chain = as_chain_graph(graph)
    sides = nodes_named(chain, upper), nodes_named(chain, lower)
    return wrapped(ChainGraph, merging.split(numbered(chain), *sides))
