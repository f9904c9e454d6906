"""Enumerate the members of a class, each once, with no set of visited graphs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from functools import partial
from typing import Generic, TypeVar

from cgstrong.budget import Budget
from cgstrong.equivalence.members.maximal import orientations
from cgstrong.equivalence.members.minimal import MinimalSearch
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.members.search import Search
from cgstrong.equivalence.states import MARK_IF_ALWAYS, Kind, Labels
from cgstrong.equivalence.strong.labelling import settled_edges
from cgstrong.graph import Edge
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks

_T = TypeVar("_T")
_REMEMBERED_BYTES = 1 << 16  # for each part, so that memory does not grow with the members listed


def list_members(labels: Labels, kind: Kind, budget: Budget) -> Iterator[NumberedGraph]:
    """Yield the members of one kind, in an order that is the same for equivalent graphs."""
    listing = partial(list_part, kind=kind, budget=budget)
    wrap = partial(NumberedGraph, labels.essential.skeleton)
    return map(wrap, combine(settled_marks(labels), split(labels), listing))


def shared_edges(labels: Labels, kind: Kind, budget: Budget) -> tuple[Edge, ...]:
    """Return the edges that all members of one kind have.

    By Theorem 1 the minimal members share just the strong arrows, but they can share more lines.
    """
    values = bytearray(labels.values)
    if kind == "minimal":
        for part in split(labels):
            search = MinimalSearch(part, budget)
            search.tighten()
            part.paste(search.values, values)
    return settled_edges(Labels(labels.essential, values))


def nearest_member(labels: Labels, wish: bytes) -> NumberedGraph:
    """Return the member that has the marks of `wish` on each half in turn, where it can."""
    marks = settled_marks(labels)
    for part in split(labels):
        found = Search(part).nearest(bytes(wish[half] for half in part.halves))
        assert found is not None
        part.paste(found, marks)
    return labels.essential.with_marks(marks)


def settled_marks(labels: Labels) -> bytearray:
    """Return the marks that all members have, for the parts to fill in."""
    return labels.values.translate(MARK_IF_ALWAYS)


def search_for(part: Part, kind: Kind, budget: Budget) -> Search:
    """Return the search for one kind of member."""
    if kind == "minimal":
        return MinimalSearch(part, budget)
    return Search(part, maximal=kind == "maximal")


def list_part(part: Part, kind: Kind, budget: Budget) -> Iterator[Marks]:
    """Yield the marks of each member of a part."""
    if kind == "maximal" and part.is_free():
        return orientations(part.graph.skeleton)
    return search_for(part, kind, budget).members()


def combine(
    marks: bytearray, parts: Sequence[Part], listing: Callable[[Part], Iterable[Marks]]
) -> Iterator[bytearray]:
    """Fill `marks` with each choice of one listed member for every part."""
    wheels = [Wheel(partial(listing, part), len(part.values)) for part in parts]
    return (marks for _ in odometer(wheels, lambda at, choice: parts[at].paste(choice, marks)))


def odometer(wheels: Sequence[Iterable[_T]], turn: Callable[[int, _T], None]) -> Iterator[None]:
    """Pause at each choice of one item from every wheel. `turn` hears of each wheel that moves."""
    turning: list[Iterator[_T]] = []
    while True:
        if len(turning) < len(wheels):
            turning.append(iter(wheels[len(turning)]))
        else:
            yield
        while turning and (choice := next(turning[-1], None)) is None:
            turning.pop()
        if not turning:
            return
        assert choice is not None
        turn(len(turning) - 1, choice)


class Wheel(Generic[_T]):
    """A listing of items of some size, which can start again, and is remembered if it is short."""

    def __init__(self, listing: Callable[[], Iterable[_T]], size: int) -> None:
        self._listing = listing
        self._room = _REMEMBERED_BYTES // size
        self._remembered: list[_T] = []

    def __iter__(self) -> Iterator[_T]:
        return iter(self._remembered) if self._remembered else self._list()

    def _list(self) -> Iterator[_T]:
        seen = []
        listing = iter(self._listing())
        for choice in listing:
            yield choice
            seen.append(copy(choice))
            if len(seen) > self._room:
                yield from listing
                return
        self._remembered = seen
