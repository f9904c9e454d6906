"""Assume a mark on one half of a part, propagate it, and undo it again, as a SAT solver does.

Propagation uses R2, and R3 on triangles, and their contrapositives. On the path ``A -- B -- C``,
assuming "A no later than B" gives "B no later than C", or (A, B, C) would be a triplex. The
contrapositive is that ``B <- C`` gives ``A <- B``.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from cgstrong.equivalence.members.parts import Part
from cgstrong.equivalence.states import ALWAYS, NEVER, OPEN

_Settled = tuple[int, int]  # a half, and ALWAYS or NEVER
_HUB = 32  # with fewer nodes around a centre, a scan of them costs less than a record of it


class Assumptions:
    """The `values` of a part's halves, and a `trail` of those settled, oldest first."""

    def __init__(self, part: Part, *, maximal: bool = False) -> None:
        """With `maximal`, an edge is a line only if it has to be."""
        self.part = part
        self.values = bytearray(part.values)
        self.trail: list[int] = []
        self._maximal = maximal
        self._skeleton = part.graph.skeleton
        self._parents, self._lines = part.graph.links
        self._children = cache(part.graph.children)  # a few assumptions reach few nodes
        # For a hub, the marks of an edge into it and a value: the nodes that R2 has not reached.
        self._unreached: dict[tuple[int, int, int, int], list[int]] = {}

    def assume(self, half: int, marked: int) -> bool:
        """Settle a half, and all that follows by propagation. Return False on a conflict.

        True does not prove that a member is left: only the extension test does.
        """
        values, pending = self.values, [(half, ALWAYS if marked else NEVER)]
        for half, value in pending:
            if values[half] == OPEN:
                values[half] = value
                self.trail.append(half)
                pending += self._if_marked(half) if value == ALWAYS else self._if_unmarked(half)
            elif values[half] != value:
                self._unreached.clear()  # as what is pending is dropped
                return False
        return True

    def undo(self, length: int) -> None:
        """Go back to when the trail had this length."""
        for half in self.trail[length:]:
            self.values[half] = OPEN
        del self.trail[length:]
        self._unreached.clear()

    def _if_marked(self, a_b: int) -> list[_Settled]:
        """Return what follows if a is no later than b."""
        b_a = a_b ^ 1
        a, b = self._skeleton.head[b_a], self._skeleton.head[a_b]
        adjacent, values = self._skeleton.adjacent, self.values
        near_a, near_b = adjacent[a], adjacent[b]
        found = [(near_b[c], ALWAYS) for c in self._no_triplex(a, b, ALWAYS)]  # R2
        if self._maximal:
            found.append((b_a, NEVER))
        if not self.part.graph.marks[a_b]:
            # This undirects ``b -> a``, so each triplex (b, a, c) needs its other arrow.
            found += [(near_a[c], NEVER) for c in self._parents[a] if c != b and c not in near_b]
        for c in near_a.keys() & near_b.keys():
            # R3: b no later than c puts a no later than c, and the same the other way round.
            for premise, conclusion in ((near_b[c], near_a[c]), (adjacent[c][a], adjacent[c][b])):
                if values[premise] == ALWAYS:
                    found.append((conclusion, ALWAYS))
                elif values[conclusion] == NEVER:
                    found.append((premise, NEVER))
        return found

    def _if_unmarked(self, a_b: int) -> list[_Settled]:
        """Return what follows from ``b -> a``."""
        b_a = a_b ^ 1
        a, b = self._skeleton.head[b_a], self._skeleton.head[a_b]
        adjacent, values = self._skeleton.adjacent, self.values
        found = [(b_a, ALWAYS)]
        found += [(adjacent[c][a], NEVER) for c in self._no_triplex(b, a, NEVER)]  # R2
        for c in adjacent[a].keys() & adjacent[b].keys():  # R3: no way leads from a over c to b
            a_c, c_b = adjacent[a][c], adjacent[c][b]
            if values[a_c] == ALWAYS:
                found.append((c_b, NEVER))
            elif values[c_b] == ALWAYS:
                found.append((a_c, NEVER))
        return found

    def _no_triplex(self, a: int, b: int, value: int) -> list[int]:
        """Return each c for which (a, b, c) is unshielded and no triplex, so that R2 gives `value`.

        At a hub, a node that got the value before is left out, or the time would be quadratic.
        """
        adjacent, essential_marks = self._skeleton.adjacent, self.part.graph.marks
        near_a = adjacent[a]
        inward, outward = essential_marks[near_a[b]], essential_marks[adjacent[b][a]]
        is_hub = len(adjacent[b]) > _HUB
        others: Sequence[int]
        if is_hub and (b, inward, outward, value) in self._unreached:
            others = self._unreached[b, inward, outward, value]
        elif not outward:  # a -> b
            others = self._children(b)
        elif inward:  # a -- b
            others = (*self._children(b), *self._lines[b])
        else:  # a <- b
            others = (*self._children(b), *self._lines[b], *self._parents[b])
        if is_hub:
            self._unreached[b, inward, outward, value] = [
                c for c in others if c == a or c in near_a
            ]
        return [c for c in others if c != a and c not in near_a]
