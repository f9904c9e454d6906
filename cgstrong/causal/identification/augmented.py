"""The augmented back-door graph, in which AMP separation is plain separation.

Z separates X from Y if it cuts every path between them in the augmented graph of the ancestors of
X, Y and Z (Andersson, Madigan and Perlman, 2001). Call a node with its parents a *family*; a node
that is no ancestor is a family alone. Two nodes are linked if they are in one family, or in two
families whose heads share a line. The links are never built, as a hub would have too many.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import NamedTuple

from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.graph.traversal import breadth_first


class Side(NamedTuple):
    """The nodes reached from some starts, and the barriers that are linked to those."""

    inside: set[int]
    border: set[int]


class Augmented:
    """The augmented graph of the ancestors of the treatments, the outcome and some `others`."""

    def __init__(self, door: BackDoor, others: Iterable[int] = ()) -> None:
        self._door = door
        self.ancestors = breadth_first(
            [*door.treatments, door.outcome, *others], door.parents
        ).keys()
        self._children: dict[int, list[int]] = {}
        for node in self.ancestors:
            for parent in door.parents(node):
                self._children.setdefault(parent, []).append(node)

    def side(self, starts: Iterable[int], barriers: Container[int]) -> Side:
        """Spread from `starts` up to the `barriers`, in linear time."""
        lines = self._door.graph.links.neighbors
        queue = list(starts)
        side = Side(set(queue), set())
        entered: set[int] = set()  # the families with a node inside, by their heads
        listed: set[int] = set()  # those, and the families next to them
        for node in queue:
            for head in (node, *self._children.get(node, ())):
                if head in entered:
                    continue
                entered.add(head)
                for linked in (head, *lines[head]):
                    if linked not in listed:
                        listed.add(linked)
                        queue += self._meet(linked, side, barriers)
        return side

    def _meet(self, head: int, side: Side, barriers: Container[int]) -> list[int]:
        """Sort a family into the side, and return those that are newly inside."""
        fresh = []
        for member in (head, *self._door.parents(head)) if head in self.ancestors else (head,):
            if member in side.inside:
                continue
            if member in barriers:
                side.border.add(member)
            else:
                side.inside.add(member)
                fresh.append(member)
        return fresh
