"""The test of an adjustment set in one graph: a back-door criterion for AMP chain graphs.

A set is *valid* if regressing the outcome on it and the treatments gives the causal effect in every
linear model of the graph.

A *causal* node lies after the treatment on a path of arrows from a treatment to the outcome that
passes no other treatment. The causal nodes and their descendants are *forbidden*. The *back-door
graph* is the graph without the arrows from treatments to causal nodes. A set is valid exactly when
it holds no forbidden node, and separates the treatments from the outcome in the back-door graph.

For a *direct* effect, the only causal path is the arrow itself.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence, Set
from functools import cached_property

from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.separation import open_route
from cgstrong.graph.skeleton import both_halves
from cgstrong.graph.traversal import breadth_first, trace
from cgstrong.support.results import FrozenDict


class Sides:
    """Some `starts` to separate from an `end`, in a graph that lacks the arrows that are `cut`.

    `cut` has their tails, by head. The nodes that are `held` are always conditioned on.
    """

    def __init__(
        self,
        graph: NumberedGraph,
        starts: Collection[int],
        end: int,
        held: Set[int] = frozenset(),
        cut: Mapping[int, Set[int]] = FrozenDict(),
    ) -> None:
        self.graph, self.starts, self.end = graph, frozenset(starts), end
        self.held, self.cut = held, cut
        self._parents = graph.links.parents

    def parents(self, node: int) -> Sequence[int]:
        """Return the parents that a node has left."""
        if node in self.cut:
            return [parent for parent in self._parents[node] if parent not in self.cut[node]]
        return self._parents[node]

    def open_route(self, given: Set[int]) -> list[int] | None:
        """Return a route between the sides that `given` leaves open."""
        return open_route(self.graph, self.starts, {self.end}, given | self.held, self._cut_halves)

    @cached_property
    def _cut_halves(self) -> set[int]:
        adjacent = self.graph.skeleton.adjacent
        arrows = (adjacent[tail][head] for head, tails in self.cut.items() for tail in tails)
        return {half for arrow in arrows for half in both_halves(arrow)}


class BackDoor(Sides):
    """The back-door graph for some treatments and an outcome, with its causal nodes."""

    def __init__(
        self,
        graph: NumberedGraph,
        treatments: Collection[int],
        outcome: int,
        held: Set[int] = frozenset(),
        *,
        direct: bool = False,
    ) -> None:
        self.treatments, self.outcome, self.direct = frozenset(treatments), outcome, direct
        parents = graph.links.parents
        upstream: Collection[int] = (
            {outcome, *self.treatments.intersection(parents[outcome])}
            if direct
            else breadth_first([outcome], lambda v: () if v in self.treatments else parents[v])
        )
        # The treatments that have a path of arrows to the outcome, through no other treatment.
        self.causes = self.treatments.intersection(upstream)

        def onward(node: int) -> list[int]:
            return [child for child in graph.children(node) if child in upstream]

        self._downstream = breadth_first(sorted(self.causes), onward)
        self.causal = self._downstream.keys() - self.treatments
        heads = (head for x in self.causes for head in onward(x) if head in self.causal)
        cut = {head: self.treatments.intersection(parents[head]) for head in heads}
        super().__init__(graph, treatments, outcome, held, cut)

    @cached_property
    def forbidden(self) -> dict[int, int]:
        """Map each forbidden node to the one before it on the way from a causal node."""
        return breadth_first(sorted(self.causal), self.graph.children)

    def optimal_set(self) -> set[int]:
        """Return the parents of the causal nodes that may be adjusted for.

        On a DAG no valid set gives a smaller variance (Henckel, Perković and Maathuis, 2022).
        """
        parents = {parent for node in self.causal for parent in self.parents(node)}
        return parents - self.forbidden.keys() - self.held

    def path_to(self, forbidden: int) -> list[int]:
        """Return a path of arrows from a treatment, through a causal node, to a forbidden one."""
        below = trace(self.forbidden, forbidden)
        return trace(self._downstream, below[0]) + below[1:]

    def is_valid(self, given: Set[int]) -> bool:
        """Tell whether a set, which holds no treatment and not the outcome, is valid."""
        is_allowed = self.forbidden.keys().isdisjoint(given | self.held)
        return is_allowed and self.open_route(given) is None
