"""The labels that are left once some OPEN halves are settled, as they are in some member."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from cgstrong.equivalence.members.assumptions import Assumptions
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.members.tightening import tighten
from cgstrong.equivalence.states import Kind, Labels


def after(part: Part, seen: Iterable[tuple[int, int]], kind: Kind) -> Labels:
    """Return a part's labels once some of its halves are seen to be marked or not."""
    search = Assumptions(part)
    for half, marked in seen:
        search.assume(half, marked)
    return Labels(part.graph, tighten(search)).among(kind)


def narrowed(labels: Labels, seen: Mapping[int, int], kind: Kind) -> Labels:
    """Return the same for a whole graph. Only the parts with those halves are labelled again."""
    values = bytearray(labels.values)
    for part in split(labels, seen):
        own = ((half, seen[part.halves[half]]) for half in part.local(seen))
        part.paste(after(part, own, kind).values, values)
    return Labels(labels.essential, values)
