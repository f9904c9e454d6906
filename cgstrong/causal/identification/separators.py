"""The minimal valid sets of one graph.

On a DAG they are the minimal separators of one augmented graph, and are listed with polynomial
delay (van der Zander, Liśkiewicz and Textor, 2019). Lines break that. In ``x -- v -- w -> y``,
``x -> y`` with ``p -> v``, the set {p, v} is minimal, though neither node is an ancestor of x or y:
taking v brings its parents into the graph. So the search rebuilds the graph as it takes nodes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Set
from typing import NamedTuple

from cgstrong.budget import Budget
from cgstrong.causal.identification.augmented import Augmented
from cgstrong.causal.identification.backdoor import BackDoor

Nodes = frozenset[int]


class _Branch(NamedTuple):
    """The sets that hold all that is `taken`, and nothing that is `refused`."""

    taken: Nodes
    refused: Nodes


class Separators:
    """The valid sets among some `allowed` nodes, none of which is forbidden."""

    def __init__(self, door: BackDoor, allowed: Set[int], budget: Budget) -> None:
        self._door = door
        self._budget = budget
        self._least = Augmented(door)
        self._most = self._with_all_that_can_matter(allowed)
        self._allowed = frozenset(node for node in self._most.ancestors if node in allowed)
        # Then every set has the same augmented graph, as on a DAG.
        self._is_fixed = self._allowed.issubset(self._least.ancestors)

    def allowed_ancestors(self) -> Nodes:
        """Return the allowed ancestors of the treatments and the outcome."""
        return self._allowed.intersection(self._least.ancestors)

    def nearest_to_outcome(self) -> Nodes | None:
        """Return the allowed ancestors that are linked to the outcome, if they are valid."""
        near = self._least.side([self._door.outcome], self.allowed_ancestors())
        return frozenset(near.border) if near.inside.isdisjoint(self._door.treatments) else None

    def minimal(self) -> Iterator[Nodes]:
        """Yield each valid set that has no valid proper subset."""
        for found in self._candidates():
            if self._is_fixed or Separators(self._door, found, self._budget)._has_no_smaller(found):
                yield found

    def _has_no_smaller(self, whole: Nodes) -> bool:
        if self._is_fixed:
            return next(self._candidates()) == whole
        return all(found == whole for found in self._candidates())

    def _candidates(self) -> Iterator[Nodes]:
        """Yield valid sets, each once, with all the minimal ones among them."""
        pending = [iter([_Branch(frozenset(), frozenset())])]
        while pending:
            branch = next(pending[-1], None)
            if branch is None:
                pending.pop()
                continue
            self._budget.tick()
            cut = self._cut(branch)
            if cut is None:
                continue
            needed, optional = cut
            if needed or optional:
                pending.append(_ways_on(branch, needed, optional))
            else:
                yield branch.taken

    def _cut(self, branch: _Branch) -> tuple[Nodes, list[int]] | None:
        """Return the cut nearest the outcome that is still to make, or None at a dead end.

        It comes in two parts: the nodes that every set of the branch has, and the others.
        """
        door, taken = self._door, branch.taken
        takeable = self._allowed - branch.refused
        graph = self._least if taken.issubset(self._least.ancestors) else Augmented(door, taken)
        near = graph.side([door.outcome], takeable)
        if not near.inside.isdisjoint(door.treatments):
            return None
        barriers = near.border | taken
        far = graph.side(door.treatments, barriers)
        # Each node of a minimal set is linked to the treatments' side, at least in the end.
        if not taken <= far.border:
            if self._is_fixed:
                return None
            if not taken <= self._most.side(door.treatments, barriers | near.inside).border:
                return None
        cut = far.border - taken
        needed = cut and cut & graph.side(door.treatments, takeable).border
        return frozenset(needed), sorted(cut - needed)

    def _with_all_that_can_matter(self, allowed: Set[int]) -> Augmented:
        """A node that is no ancestor is of use only on lines between two that are."""
        components, rank = self._door.graph.layers
        queue = list(self._least.ancestors)
        found = set(queue)
        counts: Counter[int] = Counter()
        for node in queue:
            counts[rank[node]] += 1
            further = list(self._door.parents(node))
            if counts[rank[node]] == 2:
                further += [other for other in components[rank[node]] if other in allowed]
            queue += [other for other in further if other not in found]
            found.update(further)
        is_larger = len(found) > len(self._least.ancestors)
        return Augmented(self._door, found) if is_larger else self._least


def _ways_on(branch: _Branch, needed: Nodes, optional: list[int]) -> Iterator[_Branch]:
    """Take the whole cut, or else refuse one node and take those before it."""
    taken = branch.taken | needed
    yield _Branch(taken.union(optional), branch.refused)
    for position in reversed(range(len(optional))):
        yield _Branch(taken.union(optional[:position]), branch.refused | {optional[position]})
