"""What knowledge alone says of the order of some nodes, and so which learned edges it confirms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache

from cgstrong.graph.constraints import Constraints
from cgstrong.graph.edge import Edge
from cgstrong.graph.knowledge import Knowledge
from cgstrong.graph.mixed import MixedGraph
from cgstrong.support.notes import listening


class Precedence:
    """Tiers count as an order in time, so no path of arrows leads into an earlier one."""

    def __init__(self, nodes: Sequence[str], known: Constraints | None) -> None:
        self.nodes, self._known = nodes, known
        self._parents: dict[str, set[str]] = defaultdict(set)
        self._children: dict[str, set[str]] = defaultdict(set)
        self._neighbors: dict[str, set[str]] = defaultdict(set)
        for a, b, kind in known.required if known else ():
            (self._children if kind == "directed" else self._neighbors)[a].add(b)
            (self._parents if kind == "directed" else self._neighbors)[b].add(a)
        self._not_after = cache(self._find_not_after)

    def allows(self, tail: str, head: str) -> bool:
        """Tell whether there may be an arrow."""
        if self._known is None:
            return True
        return not self._known.forbids(tail, head) and head not in self._not_after(tail)

    def gives(self, edge: Edge) -> bool:
        """Tell whether the knowledge rules out each arrow that differs from an edge."""
        a, b, _ = edge
        return not self.allows(b, a) and self.allows(a, b) == edge.directed

    def possible_effects(self, node: str) -> set[str]:
        """Return the nodes to which a path of arrows may lead from one."""
        among = set(self.nodes) - self._not_after(node)
        return _reached(node, among, self.allows)

    def possible_causes(self, node: str) -> set[str]:
        """Return the nodes from which a path of arrows may lead to one."""
        among = {other for other in self.nodes if node not in self._not_after(other)}
        return _reached(node, among, lambda head, tail: self.allows(tail, head))

    def sure_effects(self, node: str) -> set[str]:
        """Return the nodes to which a path of required arrows leads from one."""
        return _closure([node], self._children) - {node}

    def sure_parents(self, node: str) -> set[str]:
        """Return the nodes with a required arrow into one."""
        return set(self._parents[node])

    def earlier_than(self, node: str) -> set[str]:
        """Return the nodes that tiers and required arrows put before one.

        They include the node itself only if the knowledge contradicts itself.
        """
        found: set[str] = set()
        while self._known:
            more = self._known.earlier_than({node, *found}) | self._parents[node]
            if (more := _closure(more, self._parents)) == found:
                break
            found = more
        return found

    def _find_not_after(self, node: str) -> set[str]:
        """An arrow to any of these would go back in time, or close a semidirected cycle."""
        return self.earlier_than(node) | _closure([node], self._parents, self._neighbors)


def is_unconfirmed(graph: MixedGraph) -> bool:
    """Tell whether only knowledge can confirm a direction in some graph."""
    return graph.learned is not None and not graph.learned.confirmed


def unconfirmed_edges(graph: MixedGraph, known: Knowledge | None = None) -> list[Edge]:
    """Return the edges whose direction is not confirmed by what is `known`, or by the record."""
    if graph.learned is None or graph.learned.confirmed:
        return []
    known = known or graph.learned.knowledge
    with listening(None):  # the notes on this knowledge are given where it narrows the class
        order = Precedence(graph.nodes, Constraints(known, graph.nodes) if known else None)
    return [edge for edge in graph.edges if not order.gives(edge)]


def _closure(starts: Iterable[str], *relations: Mapping[str, set[str]]) -> set[str]:
    found = set(starts)
    waiting = list(found)
    while waiting:
        node = waiting.pop()
        new = {other for relation in relations for other in relation.get(node, ())} - found
        found |= new
        waiting += new
    return found


def _reached(start: str, among: set[str], is_step: Callable[[str, str], bool]) -> set[str]:
    unseen, waiting = set(among), [start]
    while waiting and unseen:
        node = waiting.pop()
        new = {other for other in unseen if is_step(node, other)}
        unseen -= new
        waiting += new
    return among - unseen
