"""List the minimal separators of two sides, such as valid adjustment sets, in the augmented graph.

Augmenting does for an AMP chain graph what moralising does for a DAG. Z separates X from Y if it
cuts every path between them in the augmented graph of the ancestors of X, Y and Z (Andersson,
Madigan and Perlman, 2001).

Call a node with its parents a *family*, and that node its *head*. The family of a node that is not
among those ancestors is the node alone. Two nodes are *linked*, that is adjacent in the augmented
graph, if they are in one family, or in two families whose heads are joined by a line. The links are
never stored, because a node with k parents would give about k^2 / 2 of them.

On a DAG these sets are the minimal separators of a single augmented graph, and can be listed with
polynomial delay (van der Zander, Liśkiewicz and Textor, 2019). With lines (undirected edges) one
augmented graph is not enough. Take ``x -- v -- w -> y`` with ``x -> y`` and ``p -> v``. The set
{p, v} is minimal, though neither node is an ancestor of x or y: adjusting for v brings its parent p
into the augmented graph. So the graph is rebuilt as nodes are added to the set.

The search is by backtracking. Each step finds the separator nearest to the outcome, and branches on
which of its nodes to include.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from cgstrong.causal.identification.backdoor import Sides
from cgstrong.graph.skeleton import NodeSet
from cgstrong.graph.traversal import breadth_first
from cgstrong.support.clock import Budget


class Region(NamedTuple):
    """The nodes that a search has reached, and the barriers at which it stopped."""

    inside: set[int]
    border: set[int]


class Augmented:
    """The augmented graph of the ancestors of the treatments, the outcome and some `others`."""

    def __init__(self, sides: Sides, others: Iterable[int] = ()) -> None:
        self._sides = sides
        self.ancestors = breadth_first(
            [*sides.starts, sides.end, *sides.held, *others], sides.parents
        ).keys()
        self._children: dict[int, list[int]] = {}
        for node in self.ancestors:
            for parent in sides.parents(node):
                self._children.setdefault(parent, []).append(node)

    def reachable(self, starts: Iterable[int], barriers: Container[int]) -> Region:
        """Find the nodes that links lead to from `starts` without passing a barrier."""
        neighbors = self._sides.graph.links.neighbors
        queue = list(starts)
        region = Region({*queue, *self._sides.held}, set())  # what is held is never passed
        entered: set[int] = set()  # the heads of the families that have a node inside
        added: set[int] = set()  # the heads of the families added, each only once
        for node in queue:
            for head in (node, *self._children.get(node, ())):
                if head in entered:
                    continue
                entered.add(head)
                for linked in (head, *neighbors[head]):
                    if linked not in added:
                        added.add(linked)
                        queue += self._add_family(linked, region, barriers)
        return region

    def _add_family(self, head: int, region: Region, barriers: Container[int]) -> list[int]:
        """Put a family's nodes inside the region or on its border. Return those newly inside."""
        fresh = []
        for member in (head, *self._sides.parents(head)) if head in self.ancestors else (head,):
            if member in region.inside:
                continue
            if member in barriers:
                region.border.add(member)
            else:
                region.inside.add(member)
                fresh.append(member)
        return fresh


class _Branch(NamedTuple):
    """A part of the search: the sets with all the `included` nodes and none of the `excluded`."""

    included: NodeSet
    excluded: NodeSet


class AllBut:
    """All nodes but some. Unlike a set of them, it takes no time in a large graph."""

    def __init__(self, *barred: Container[int]) -> None:
        self._barred = barred

    def __contains__(self, node: object) -> bool:
        return not any(node in nodes for nodes in self._barred)


class Separators:
    """Finds valid sets within the `allowed` nodes, which must not include a forbidden one."""

    def __init__(self, sides: Sides, allowed: Container[int], budget: Budget) -> None:
        self._sides = sides
        self._budget = budget
        self._smallest_graph = Augmented(sides)
        self._largest_graph = self._graph_of_useful_nodes(allowed)
        useful = self._largest_graph.ancestors - {*sides.starts, sides.end, *sides.held}
        self._allowed = frozenset(node for node in useful if node in allowed)
        # If all allowed nodes are ancestors, every set has the same augmented graph, as on a DAG.
        self._has_one_graph = self._allowed.issubset(self._smallest_graph.ancestors)

    def allowed_ancestors(self) -> NodeSet:
        """Return the allowed ancestors of the treatments and the outcome."""
        return self._allowed.intersection(self._smallest_graph.ancestors)

    def nearest_to_outcome(self) -> NodeSet | None:
        """Return the allowed ancestors that are linked to the outcome, if they are valid."""
        sides = self._sides
        reached = self._smallest_graph.reachable([sides.end], self.allowed_ancestors())
        return frozenset(reached.border) if reached.inside.isdisjoint(sides.starts) else None

    def minimal(self) -> Iterator[NodeSet]:
        """Yield each valid set that has no valid proper subset."""
        for found in self._candidates():
            if self._has_one_graph or self._within(found).has_no_valid_subset(found):
                yield found

    def first(self) -> NodeSet | None:
        """Return one minimal set, near the end, or None if there is none."""
        return next(self.minimal(), None)

    def has_no_valid_subset(self, whole: NodeSet) -> bool:
        """Tell whether a valid set is minimal. The allowed nodes must be just those of `whole`."""
        if self._has_one_graph:
            return next(self._candidates()) == whole
        return all(found == whole for found in self._candidates())

    def _within(self, allowed: NodeSet) -> Separators:
        return Separators(self._sides, allowed, self._budget)

    def _candidates(self) -> Iterator[NodeSet]:
        """Yield valid sets, each once. All minimal sets are among them, and maybe some others."""
        pending = [iter([_Branch(frozenset(), frozenset())])]
        while pending:
            branch = next(pending[-1], None)
            if branch is None:
                pending.pop()
                continue
            self._budget.tick()
            cut = self._next_cut(branch)
            if cut is None:
                continue
            needed, optional = cut
            if needed or optional:
                pending.append(_subbranches(branch, needed, optional))
            else:
                yield branch.included

    def _next_cut(self, branch: _Branch) -> tuple[NodeSet, list[int]] | None:
        """Return the nodes to add to get the branch's separator nearest to the outcome.

        They come in two parts: those that every set of the branch needs, and the others. Return
        None if the branch has no minimal valid set.
        """
        sides, included = self._sides, branch.included
        available = self._allowed - branch.excluded
        graph = self._smallest_graph
        if not included.issubset(graph.ancestors):
            graph = Augmented(sides, included)
        outcome_side = graph.reachable([sides.end], available)
        if not outcome_side.inside.isdisjoint(sides.starts):
            return None
        barriers = outcome_side.border | included
        treatment_side = graph.reachable(sides.starts, barriers)
        # Each node of a minimal set is linked to the treatments' side. A link that is missing now
        # may still appear when more nodes are included, so the largest graph decides.
        if not included <= treatment_side.border:
            if self._has_one_graph:
                return None
            closed = barriers | outcome_side.inside
            if not included <= self._largest_graph.reachable(sides.starts, closed).border:
                return None
        cut = treatment_side.border - included
        # A node that both sides reach without passing another available node is in every set.
        needed = cut and cut & graph.reachable(sides.starts, available).border
        return frozenset(needed), sorted(cut - needed)

    def _graph_of_useful_nodes(self, allowed: Container[int]) -> Augmented:
        """Return the augmented graph of all the nodes that a minimal set could hold.

        A node that is not an ancestor can help only by blocking a path of lines between two nodes
        that are. So once a chain component has two ancestors, its allowed nodes are added, and
        they and their ancestors count as ancestors from then on.
        """
        components, rank = self._sides.graph.layers
        queue = list(self._smallest_graph.ancestors)
        found = set(queue)
        counts: Counter[int] = Counter()
        for node in queue:
            counts[rank[node]] += 1
            further = list(self._sides.parents(node))
            if counts[rank[node]] == 2:
                further += [other for other in components[rank[node]] if other in allowed]
            queue += [other for other in further if other not in found]
            found.update(further)
        is_larger = len(found) > len(self._smallest_graph.ancestors)
        return Augmented(self._sides, found) if is_larger else self._smallest_graph


def _subbranches(branch: _Branch, needed: NodeSet, optional: list[int]) -> Iterator[_Branch]:
    """Split a branch: include the whole cut, or exclude one node and include those before it."""
    included = branch.included | needed
    yield _Branch(included.union(optional), branch.excluded)
    for position in reversed(range(len(optional))):
        yield _Branch(included.union(optional[:position]), branch.excluded | {optional[position]})
