"""Settle every half on which the members that agree with some assumptions all agree.

To stay OPEN, a half needs a member that marks it and one that does not. A search for each would be
quadratic, so each member that is found vouches for as many halves as it can.

Draw the halves that are known to be marked as an essential graph draws its blocks. If that gives a
chain graph in which no component mixes free lines with settled ones, the labelling applies to it
unchanged, and each half that it leaves OPEN is so. Where it does not, a member's own marks are
assumed too. That narrows the class, so what stays OPEN is still open.
"""

from __future__ import annotations

from itertools import compress
from random import Random

from cgstrong.budget import checkpoint
from cgstrong.equivalence.essential import orient
from cgstrong.equivalence.members.assumptions import Assumptions
from cgstrong.equivalence.members.extension import extend
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.states import MARK_IF_ALWAYS, NEVER, OPEN, Labels
from cgstrong.equivalence.strong.halves import label_halves
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import opposite
from cgstrong.graph.traversal import strong_groups

_Wish = tuple[int, int]  # a half, and whether it is marked
_FEW_WISHES = 16  # for which a labelling costs more than it saves
_LARGEST_BATCH = 4096


def tighten(assumed: Assumptions) -> bytearray:
    """Return the labels across the members that agree, of which there must be one."""
    values, before = bytearray(assumed.values), assumed.part.values
    for part in split(Labels(assumed.part.graph, values)):
        is_touched = any(values[half] != before[half] for half in part.halves)
        if is_touched and not part.is_free():
            part.paste(_Tightening(part).run(), values)
    return values


class _Tightening(Assumptions):
    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self._seen = bytearray(len(part.values)), bytearray(len(part.values))  # unmarked, marked

    def run(self) -> bytearray:
        wishes = [(half, marked) for half in range(len(self.values)) for marked in (0, 1)]
        Random(0).shuffle(wishes)  # far-apart wishes go together, and the result is the same
        size = 1
        while wishes := [w for w in wishes if self._is_unmet(w)]:
            checkpoint(f"applying the knowledge: {len(wishes):,} cases left")
            member = self._member_with(wishes, size)
            size = max(size // 4, 1) if member is None else min(4 * size, _LARGEST_BATCH)
            if member is None:
                continue
            for half, marked in enumerate(member):
                self._seen[marked][half] = 1
            if len(wishes) > _FEW_WISHES:
                self._vouch(member)
        return self.values

    def _is_unmet(self, wish: _Wish) -> bool:
        half, marked = wish
        return self.values[half] == OPEN and not self._seen[marked][half]

    def _member_with(self, wishes: list[_Wish], size: int) -> bytes | None:
        """Grant up to `size` wishes. One that fails with no other granted settles its half."""
        granted: list[_Wish] = []
        start, tried = len(self.trail), 0
        for half, marked in filter(self._is_unmet, wishes):
            length = len(self.trail)
            if self.assume(half, marked):
                granted.append((half, marked))
            else:
                self.undo(length)
                if not granted:
                    self.assume(half, not marked)
                    start = len(self.trail)
            tried += bool(granted)
            if tried == size:
                break
        member = extend(self.part.graph, self.values, in_any_order=True)
        self.undo(start)
        if member is None and len(granted) == 1:
            self.assume(granted[0][0], not granted[0][1])
        return member

    def _vouch(self, member: bytes) -> None:
        start, skeleton = len(self.trail), self._skeleton
        while knots := self._knots():
            for half in knots:
                self.assume(half, member[half])
        blocked = self.values.translate(MARK_IF_ALWAYS)
        fixed = [opposite(half) for half, value in enumerate(self.values) if value == NEVER]
        labels = label_halves(NumberedGraph(skeleton, orient(blocked)), blocked, fixed=fixed)
        is_exact = len(self.trail) == start
        self.undo(start)
        if is_exact:
            self.values[:] = labels.values
        for half in compress(range(len(blocked)), map(OPEN.__eq__, labels.values)):
            self._seen[0][half] = self._seen[1][half] = 1

    def _knots(self) -> list[int]:
        """Return the OPEN halves next to settled ones that share a cycle or a component."""
        adjacent, values = self._skeleton.adjacent, self.values
        blocked = values.translate(MARK_IF_ALWAYS)
        drawn = NumberedGraph(self._skeleton, orient(blocked))
        group = strong_groups(range(len(adjacent)), drawn.onward)
        free, settled = {}, set()
        for node, near in enumerate(adjacent):
            inner = [half for other, half in near.items() if group[other] == group[node]]
            free[node] = [half for half in inner if not (blocked[half] or blocked[half ^ 1])]
            if len(free[node]) < len(inner):
                settled.add(node)
        knots = [side for node in settled for half in free[node] for side in (half, half ^ 1)]
        if knots:
            return knots
        # With no free line left in it, a cycle of blocks is undirected in the member.
        inside = (h for a in settled for b, h in adjacent[a].items() if group[a] == group[b])
        return [half for half in inside if values[half] == OPEN]
