"""The augmented back-door graph, which turns AMP separation into undirected separation.

Augmenting does for an AMP chain graph what moralising does for a DAG. Z separates X from Y if it
cuts every path between them in the augmented graph of the ancestors of X, Y and Z (Andersson,
Madigan and Perlman, 2001).

Call a node with its parents a *family*, and that node its *head*. The family of a node that is not
among those ancestors is the node alone. Two nodes are *linked*, that is adjacent in the augmented
graph, if they are in one family, or in two families whose heads are joined by a line. The links are
never stored, because a node with k parents would give about k^2 / 2 of them.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import NamedTuple

from cgstrong.causal.identification.backdoor import Sides
from cgstrong.graph.traversal import breadth_first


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
