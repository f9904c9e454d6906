"""Chain graphs, which are checked for semidirected cycles when they are built."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from cgstrong.graph.mixed import MixedGraph, numbered, wrapped
from cgstrong.names import Names


class ChainGraph(MixedGraph):
    """A mixed graph without a semidirected cycle: one that has an arrow, and none against it.

    Args:
        nodes, directed, undirected, roles: As for `MixedGraph`.

    Raises:
        CycleError: With a shortest such cycle through one arrow.

    >>> ChainGraph(directed=[("a", "b"), ("b", "c")], undirected=[("a", "c")])
    Traceback (most recent call last):
    cgstrong.errors.CycleError: not a chain graph: it has the semidirected cycle a -> b -> c -- a
    """

    def __init__(
        self,
        nodes: Iterable[str] | Any = (),
        directed: Iterable[tuple[str, str]] = (),
        undirected: Iterable[tuple[str, str]] = (),
        roles: Mapping[str, Names] | None = None,
    ) -> None:
        super().__init__(nodes, directed, undirected, roles)
        _ = numbered(self).layers

    @classmethod
    def from_mixed(cls, graph: MixedGraph) -> ChainGraph:
        """Return `graph` as a chain graph, or raise `CycleError`."""
        if isinstance(graph, ChainGraph):
            return graph
        if not isinstance(graph, MixedGraph):
            return cls(graph)
        _ = numbered(graph).layers
        return wrapped(cls, numbered(graph))

    @property
    def components(self) -> tuple[tuple[str, ...], ...]:
        """The chain components, in an order that every arrow follows."""
        graph = numbered(self)
        return tuple(graph.skeleton.named(sorted(nodes)) for nodes in graph.layers.components)
