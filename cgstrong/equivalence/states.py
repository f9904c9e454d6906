"""What is known of each half across a class.

graph/skeleton.py defines halves and marks. The labels of the halves from A to B and back are:

    ALWAYS, NEVER    a strong arrow A -> B
    ALWAYS, OPEN     an arrow A -> B that is A -- B in some members
    ALWAYS, ALWAYS   a strong line
    OPEN, OPEN       a *free* edge, which has no block and can point either way

A half that is not OPEN is *settled*.
"""

from __future__ import annotations

from operator import mul
from typing import Literal, NamedTuple

from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks, opposite

Kind = Literal["all", "maximal", "minimal"]  # of member
# What is known of a half across the class: every member marks it, none does, or they differ.
OPEN, ALWAYS, NEVER = 0, 1, 2
MARK_IF_ALWAYS = bytes(value == ALWAYS for value in range(256))  # a table for `translate`


class Labels(NamedTuple):
    """An essential graph, and OPEN, ALWAYS or NEVER for each half. A strong edge has no OPEN."""

    essential: NumberedGraph
    values: bytearray

    def is_strong(self, half: int) -> bool:
        """Tell whether all members agree on the edge of `half`."""
        return self.values[half] != OPEN and self.values[opposite(half)] != OPEN

    def can_be_arrow(self, half: int) -> bool:
        """Tell whether some member has an arrow that runs the way of `half`."""
        return self.values[opposite(half)] != ALWAYS

    def open_edges(self) -> int:
        """Count the edges on which the members differ."""
        return bytes(map(mul, self.values[::2], self.values[1::2])).count(OPEN)  # which is 0

    def among(self, kind: Kind) -> Labels:
        """Return labels to list one kind of member by.

        In maximal members, an edge that can be directed just one way is.
        """
        values = bytearray(self.values)
        if kind == "maximal":
            for half, value in enumerate(values):
                if value == OPEN and values[opposite(half)] == ALWAYS:
                    values[half] = NEVER
        return Labels(self.essential, values)

    def must_be_arrow(self, half: int) -> bool:
        """Tell whether every member has an arrow that runs the way of `half`."""
        return self.values[opposite(half)] == NEVER


def settled_directions(values: Marks) -> bytes:
    """Return marks with an arrow where some member has it and none its reverse, else a line."""
    return bytes(v == ALWAYS or values[opposite(half)] != ALWAYS for half, v in enumerate(values))
