"""Find the labels of a class that background knowledge has narrowed.

A half stays OPEN only if one member that agrees with the knowledge marks it and another does not.
One extension test for each half would take quadratic time. Two things save most of the tests:

1. One member shows that many edge marks are possible, so those need no test. We ask for members
   with many untested marks at once.
2. The labelling of strong/halves.py can be run with the ALWAYS halves as its blocks. It is exact
   if they give a chain graph in which no chain component has both free and settled edges, and the
   ends of each free line have strong arrows from the same parents. If they do not, we assume some
   marks of a member until they do. That narrows the class further, so a half that is OPEN then is
   OPEN without those assumptions too.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import compress, product
from random import Random

from cgstrong.budget import checkpoint
from cgstrong.equivalence.essential import orient
from cgstrong.equivalence.members.assumptions import Assumptions
from cgstrong.equivalence.members.extension import extend
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.states import MARK_IF_ALWAYS, NEVER, OPEN, Kind, Labels
from cgstrong.equivalence.strong.halves import label_halves
from cgstrong.errors import CycleError
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import both_halves
from cgstrong.graph.traversal import strong_components

_Mark = tuple[int, int]  # a half, and whether it is marked
# With this few marks left, testing them is taken to be cheaper than a labelling (step 2).
_FEW_UNTESTED = 16
# The most marks asked of one member. A larger batch saves tests, but is likelier to hold a
# conflict. Both numbers are rough choices, which affect only speed.
_LARGEST_BATCH = 4096


def narrowed(
    labels: Labels, seen: Iterable[_Mark], kind: Kind, member: bytes | None = None
) -> Labels:
    """Return the labels once some halves are seen to be marked or not, as some member has them.

    The `labels` must be those `among` that kind of member.
    """
    assumed = Assumptions(
        Part(labels.essential, bytes(labels.values), []), maximal=kind == "maximal"
    )
    for half, marked in seen:
        assumed.assume(half, marked)
    return Labels(labels.essential, tighten(assumed, member)).among(kind)


def tighten(assumed: Assumptions, member: bytes | None = None) -> bytearray:
    """Return the labels across the members that agree with `assumed`. There must be one.

    Passing such a `member` only saves the search for a first. In a sparse graph none is needed, as
    one labelling is nearly always exact.
    """
    values, drawn = bytearray(assumed.values), _drawn(assumed)
    if not _halves_to_assume(drawn, values):
        return _labelled(drawn, values)
    for part in split(Labels(assumed.part.graph, values), assumed.trail):
        if not part.is_free():
            first = member and bytes(map(member.__getitem__, part.halves))
            part.paste(_Tightening(part).run(first), values)
    return values


def _drawn(assumed: Assumptions) -> NumberedGraph:
    """Return the graph that has the ALWAYS halves as its blocks."""
    return assumed.part.graph.with_marks(orient(assumed.values.translate(MARK_IF_ALWAYS)))


def _labelled(drawn: NumberedGraph, values: bytearray) -> bytearray:
    """Step 2: label that graph, with the known arrows as strong."""
    fixed = [half ^ 1 for half, value in enumerate(values) if value == NEVER]
    return label_halves(drawn, values.translate(MARK_IF_ALWAYS), fixed=fixed).values


def _halves_to_assume(drawn: NumberedGraph, values: bytearray) -> list[int]:
    """Return OPEN halves that keep the labelling from being exact, or none if it is exact."""
    adjacent = drawn.skeleton.adjacent
    groups: Iterable[Sequence[int]]
    try:
        groups = drawn.layers.components  # the labelling needs these anyway
    except CycleError:
        groups = strong_components(range(len(adjacent)), drawn.onward)
    lines: list[int] = []
    on_cycles: list[int] = []
    for group in (set(group) for group in groups if len(group) > 1):
        # The trials take one node of a free component for all, so its nodes must be alike.
        strong_parents = {
            node: [a for a in drawn.links.parents[node] if values[adjacent[node][a]] == NEVER]
            for node in group
        }
        for node in group:
            inner = {other: half for other, half in adjacent[node].items() if other in group}
            free = {b: h for b, h in inner.items() if values[h] == values[h ^ 1] == OPEN}
            if len(free) < len(inner):
                lines += free.values()
                on_cycles += [half for half in inner.values() if values[half] == OPEN]
            else:
                lines += [h for b, h in free.items() if strong_parents[b] != strong_parents[node]]
    # With no free line left in it, a cycle of blocks is undirected in the member.
    return [side for half in lines for side in both_halves(half)] or on_cycles


class _Tightening(Assumptions):
    """The work of `tighten` on one part."""

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        # ``_seen[marked][half]`` is set once some member is known to give the half that mark.
        self._seen = bytearray(len(part.values)), bytearray(len(part.values))

    def run(self, first: bytes | None) -> bytearray:
        if first and self.values.count(OPEN) > _FEW_UNTESTED:
            self._record_open_halves(first)
        untested_marks = list(filter(self._is_untested, product(range(len(self.values)), (0, 1))))
        # Marks that are far apart seldom conflict, so mix them. The result does not depend on it.
        Random(0).shuffle(untested_marks)
        batch = 1
        while untested_marks := list(filter(self._is_untested, untested_marks)):
            checkpoint(f"applying the knowledge: {len(untested_marks):,} cases left")
            member = self._member_with(untested_marks, batch)
            # Grow the batch after a success and shrink it after a failure. With a factor of 4, six
            # steps lead from 1 to the largest.
            batch = max(batch // 4, 1) if member is None else min(4 * batch, _LARGEST_BATCH)
            if member is None:
                continue
            for half, marked in enumerate(member):
                self._seen[marked][half] = 1
            if len(untested_marks) > _FEW_UNTESTED:
                self._record_open_halves(member)
        return self.values

    def _is_untested(self, mark: _Mark) -> bool:
        half, marked = mark
        return self.values[half] == OPEN and not self._seen[marked][half]

    def _member_with(self, untested_marks: list[_Mark], batch: int) -> bytes | None:
        """Return a member with up to `batch` of the marks, or None if those tried conflict.

        If a mark is impossible by itself, its half is settled the other way for good.
        """
        assumed: list[_Mark] = []
        start, tried = len(self.trail), 0
        for half, marked in filter(self._is_untested, untested_marks):
            length = len(self.trail)
            if self.assume(half, marked):
                assumed.append((half, marked))
            else:
                self.undo(length)
                if not assumed:
                    self.assume(half, not marked)
                    start = len(self.trail)
            tried += bool(assumed)
            if tried == batch:
                break
        member = extend(self.part.graph, self.values, in_any_order=True)
        self.undo(start)
        if member is None and len(assumed) == 1:
            self.assume(assumed[0][0], not assumed[0][1])
        return member

    def _record_open_halves(self, member: bytes) -> None:
        """Label, and record both marks as seen on each half that is left OPEN."""
        start = len(self.trail)
        while halves := _halves_to_assume(drawn := _drawn(self), self.values):
            for half in halves:
                self.assume(half, member[half])
        values = _labelled(drawn, self.values)
        is_exact = len(self.trail) == start
        self.undo(start)
        if is_exact:
            self.values[:] = values
        for half in compress(range(len(values)), map(OPEN.__eq__, values)):
            self._seen[0][half] = self._seen[1][half] = 1
