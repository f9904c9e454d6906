"""What kind of graph this is, and how large."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from cgstrong.equivalence.essential import essential_and_blocks
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import is_line
from cgstrong.graph.traversal import connected_components
from cgstrong.graph.triplexes import count_triplexes
from cgstrong.support.errors import CycleError

GraphKind = Literal["DAG", "CPDAG", "essential graph", "chain graph", "none"]


@dataclass(frozen=True)
class Summary:
    """The size and the kind of a graph, as `summarize` gives them.

    Attributes:
        nodes, directed, undirected, connected_components, chain_components, triplexes: Counts.
        kind: The narrowest that fits: "DAG", "CPDAG", "essential graph", "chain graph" or "none".
        why: Why no narrower one does.
        essential_directed, essential_undirected: With `count`, the essential graph's edges.
        strong_directed, strong_undirected: With `count`, those of them that are strong.
        members, maximal_members: With `count`, the size of the class. All these six are None for
            a graph that is no chain graph.

    >>> summarize(loads("A -> B -- C")).why
    'it has B -- C where its essential graph has C -> B'
    """

    nodes: int
    directed: int
    undirected: int
    connected_components: int
    chain_components: int
    triplexes: int
    kind: GraphKind
    why: str
    essential_directed: int | None = None
    essential_undirected: int | None = None
    strong_directed: int | None = None
    strong_undirected: int | None = None
    members: int | None = None
    maximal_members: int | None = None


def summarize(graph: NumberedGraph) -> Summary:
    """Describe any mixed graph."""
    nodes = range(len(graph.nodes))
    parents, neighbors = graph.links
    return Summary(
        len(nodes),
        sum(map(len, parents)),
        sum(map(len, neighbors)) // 2,
        sum(1 for _ in connected_components(nodes, graph.skeleton.adjacent.__getitem__)),
        sum(1 for _ in connected_components(nodes, neighbors.__getitem__)),
        count_triplexes(graph),
        *classify(graph),
    )


def classify(graph: NumberedGraph) -> tuple[GraphKind, str]:
    """Return the kind of a graph and a sentence about it."""
    try:
        _ = graph.layers
    except CycleError as error:
        return "none", error.cause
    essential, blocked = essential_and_blocks(graph)
    if not any(graph.links.neighbors):
        return "DAG", "it is also its own CPDAG" if graph == essential else "every edge is directed"
    if graph != essential:
        pairs = ((graph.edge_of(half), essential.edge_of(half)) for half in graph.halves)
        mine, other = next((mine, other) for mine, other in pairs if mine != other)
        return "chain graph", f"it has {mine} where its essential graph has {other}"
    for half in graph.halves:
        if is_line(blocked, half):
            return (
                "essential graph",
                f"no DAG is equivalent to it, as {graph.edge_of(half)} is strong",
            )
    return "CPDAG", "it is the essential graph of a DAG"
