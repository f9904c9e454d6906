"""The test of an adjustment set in one graph: a back-door criterion for AMP chain graphs.

A set is *valid* if regressing the outcome on it and the treatments gives the causal effect in every
linear model of the graph.

A *causal* node lies after the treatment on a path of arrows from a treatment to the outcome that
passes no other treatment. The causal nodes and their descendants are *forbidden*. The *back-door
graph* is the graph without the arrows from treatments to causal nodes. A set is valid exactly when
it holds no forbidden node, and separates the treatments from the outcome in the back-door graph.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence, Set
from functools import cached_property

from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.separation import open_route
from cgstrong.graph.skeleton import both_halves
from cgstrong.graph.traversal import breadth_first, trace


class BackDoor:
    """The back-door graph for some treatments and an outcome, with its causal nodes."""

    def __init__(self, graph: NumberedGraph, treatments: Collection[int], outcome: int) -> None:
        self.graph = graph
        self.treatments = frozenset(treatments)
        self.outcome = outcome
        parents = graph.links.parents
        upstream = breadth_first([outcome], lambda v: () if v in self.treatments else parents[v])
        # The treatments that have a path of arrows to the outcome, through no other treatment.
        self.causes = self.treatments.intersection(upstream)

        def onward(node: int) -> list[int]:
            return [child for child in self.graph.children(node) if child in upstream]

        self._downstream = breadth_first(sorted(self.causes), onward)
        self.causal = self._downstream.keys() - self.treatments

    @cached_property
    def forbidden(self) -> dict[int, int]:
        """Map each forbidden node to the one before it on the way from a causal node."""
        return breadth_first(sorted(self.causal), self.graph.children)

    def parents(self, node: int) -> Sequence[int]:
        """Return the parents of a node in the back-door graph."""
        parents = self.graph.links.parents[node]
        if node in self.causal:
            return [parent for parent in parents if parent not in self.treatments]
        return parents

    def optimal_set(self) -> set[int]:
        """Return the parents of the causal nodes that may be adjusted for.

        On a DAG no valid set gives a smaller variance (Henckel, Perković and Maathuis, 2022).
        """
        parents = {parent for node in self.causal for parent in self.parents(node)}
        return parents - self.forbidden.keys()

    def path_to(self, forbidden: int) -> list[int]:
        """Return a path of arrows from a treatment, through a causal node, to a forbidden one."""
        below = trace(self.forbidden, forbidden)
        return trace(self._downstream, below[0]) + below[1:]

    def open_route(self, given: Set[int]) -> list[int] | None:
        """Return a route of the back-door graph that `given` leaves open."""
        return open_route(self.graph, self.treatments, {self.outcome}, given, self._removed_halves)

    def is_valid(self, given: Set[int]) -> bool:
        """Tell whether a set, which holds no treatment and not the outcome, is valid."""
        return self.forbidden.keys().isdisjoint(given) and self.open_route(given) is None

    @cached_property
    def _removed_halves(self) -> set[int]:
        """Both halves of each arrow that the back-door graph lacks."""
        adjacent = self.graph.skeleton.adjacent
        arrows = ((x, child) for x in self.causes for child in self.graph.children(x))
        return {half for x, v in arrows if v in self.causal for half in both_halves(adjacent[x][v])}
