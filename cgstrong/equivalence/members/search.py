"""Backtracking search among the members of a part, one half at a time.

`assume` finds most conflicts cheaply, and the extension test finds the rest. So the search never
enters a branch without members, and the delay between two members is polynomial. For ``A -- B``,
with the halves A to B and B to A:

    member found     choices made                 then flip
    A -> B           marked, unmarked             the second
    A -- B           marked, (marked: forced)     the first
    A <- B           (both forced)                nothing is left
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence
from functools import cached_property

from cgstrong.equivalence.members.assumptions import Assumptions
from cgstrong.equivalence.members.extension import extend
from cgstrong.equivalence.states import MARK_IF_ALWAYS, OPEN
from cgstrong.graph.chordal import maximum_cardinality_search
from cgstrong.graph.layers import Layers, Links

# A half that could have gone the other way: its place in the order, the length of the trail before
# it, and its mark. A plain tuple, as millions are made.
_Choice = tuple[int, int, int]


class Search(Assumptions):
    """The members of a part that agree with what has been assumed so far."""

    in_any_order = False  # passed to `extend`: faster, but it may find another member

    def witness(self) -> bytes | None:
        """Return the marks of one member, or None if the assumptions leave none."""
        return extend(self.part.graph, self.values, in_any_order=self.in_any_order)

    def members(self, halves: Sequence[int] | None = None) -> Iterator[bytes]:
        """Yield a member for each way to mark `halves` (all by default), with polynomial delay.

        Halves are settled as the last member has them, then flipped from the last to the first.
        """
        order = range(len(self.values)) if halves is None else halves
        choices: list[_Choice] = []
        start = 0
        member = self.witness()
        while member is not None:
            yield member
            self._follow(order, start, member, choices)
            last, member = member, None
            while choices and member is None:
                start, length, marked = choices.pop()
                self.undo(length)
                if self.assume(order[start], not marked):
                    if halves is None:
                        member = self._try_small_change(order, start, last, choices)
                    member = member or self.witness()

    def _follow(
        self, order: Sequence[int], start: int, guide: bytes, choices: list[_Choice]
    ) -> bool:
        """Settle the halves from `start` on, as in `guide` where possible. Return False if stuck.

        Each half that might also have gone the other way is added to `choices`.
        """
        values = self.values
        for position in range(start, len(order) if OPEN in values else 0):
            if values[half := order[position]] == OPEN:
                length = len(self.trail)
                if self.assume(half, guide[half]):
                    choices.append((position, length, guide[half]))
                    continue
                self.undo(length)
                if not self.assume(half, not guide[half]):
                    return False
        return True

    def _try_small_change(
        self, order: Sequence[int], start: int, last: bytes, choices: list[_Choice]
    ) -> bytes | None:
        """Return the `last` member with only the changes now forced, if that is a member.

        It usually is, which saves an extension test.
        """
        depth, length = len(choices), len(self.trail)
        if self._follow(order, start, last, choices) and (marks := self._settled_member()):
            return marks
        del choices[depth:]
        self.undo(length)
        return None

    def _settled_member(self) -> bytes | None:
        """Once all halves are settled, return their marks if they are a member's."""
        marks = bytes(self.values.translate(MARK_IF_ALWAYS))
        # `assume` has checked everything but semidirected cycles longer than triangles. In a
        # chordal graph, any such cycle implies one on a triangle.
        return marks if self._is_chordal or Layers.of(Links.of(self._skeleton, marks)) else None

    @cached_property
    def _is_chordal(self) -> bool:
        search = maximum_cardinality_search(dict(enumerate(self._skeleton.adjacent)))
        return all(self._skeleton.touches_all(near[-1], near) for near in search.values() if near)

    def nearest(self, preferred: bytes) -> bytes | None:
        """Return the member that has the `preferred` mark on each half in turn, where it can.

        All halves are settled first, with one test for cycles at the end. If that fails, bisection
        finds the first choice that left no member. It is flipped, and the search goes on from
        there.
        """
        halves = range(len(self.values))
        before, start = len(self.trail), 0
        while True:
            choices: list[_Choice] = []
            settled = self._follow(halves, start, preferred, choices)
            member = self._settled_member() if settled else None
            if member or not choices or self._was_dead_end(choices[0]):
                self.undo(before)
                return member
            first_dead_end = bisect(choices, False, lo=1, key=self._was_dead_end)
            start, length, marked = choices[first_dead_end - 1]
            self.undo(length)
            self.assume(start, not marked)

    def _was_dead_end(self, choice: _Choice) -> bool:
        """Tell whether no member was left already when `choice` was to be made."""
        _, length, _ = choice
        earlier = bytearray(self.values)
        for half in self.trail[length:]:
            earlier[half] = OPEN
        return extend(self.part.graph, earlier, in_any_order=True) is None
