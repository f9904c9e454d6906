"""Background knowledge in the form that the search needs: by node number, and quick to look up.

The search starts from a graph with the required edges, never removes one, and never adds a
forbidden one. So every graph that it visits agrees with the knowledge.
"""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from itertools import combinations, permutations

from cgstrong.equivalence.members.narrowing import required_graph
from cgstrong.graph import ChainGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.mixed import numbered
from cgstrong.learning.scores.interface import Pair


class EdgeKnowledge:
    """The edges that background knowledge requires or forbids.

    Attributes:
        required_parents: For each node, the parents that it must have.
        forbidden_parents: For each node, the parents that it must not have.
        required_lines: The pairs that must have a line.
        required_component: For each node, its chain component in the graph of the required edges.
            These nodes always share a layer, so they move together.
    """

    def __init__(self, names: Sequence[str], known: Constraints | None) -> None:
        number = {name: node for node, name in enumerate(names)}
        graph = required_graph(names, known) if known else ChainGraph(list(names))
        self.required_parents = [frozenset(parents) for parents in numbered(graph).links.parents]
        self.required_lines = {(number[a], number[b]) for a, b in graph.undirected}
        components, rank = numbered(graph).layers
        self.required_component = [tuple(sorted(components[place])) for place in rank]
        self.forbidden_parents: list[set[int]] = [set() for _ in names]
        if known:
            for tail, head in permutations(names, 2):
                if known.forbids(tail, head):
                    self.forbidden_parents[number[head]].add(number[tail])

    def allowed_lines(self, nodes: Sequence[int], proposed: Sequence[Pair]) -> tuple[Pair, ...]:
        """Return the lines of a layer: those required, and those proposed that are not forbidden.

        A line is forbidden if the arrows in both directions are.
        """
        forbidden = self.forbidden_parents
        lines = {(a, b) for a, b in proposed if a not in forbidden[b] or b not in forbidden[a]}
        if self.required_lines:
            lines.update(self.required_lines.intersection(combinations(nodes, 2)))
        return tuple(sorted(lines))

    def first_layers(self, order: Sequence[int]) -> list[tuple[int, ...]]:
        """Sort the required components into the order that the search starts from.

        Each comes after its required parents. Apart from that, nodes with more forbidden parents
        come first, which puts early tiers before late ones. Ties are broken by `order`.
        """
        priority = {
            node: (-len(self.forbidden_parents[node]), place) for place, node in enumerate(order)
        }
        component = self.required_component
        sorter: TopologicalSorter[tuple[int, ...]] = TopologicalSorter()
        for layer, parents in zip(component, self.required_parents):
            sorter.add(layer, *(component[parent] for parent in parents))
        sorter.prepare()
        ready: list[tuple[tuple[int, int], tuple[int, ...]]] = []
        found = []
        while sorter.is_active():
            for layer in sorter.get_ready():
                heappush(ready, (priority[layer[0]], layer))
            found.append(heappop(ready)[1])
            sorter.done(found[-1])
        return found
