"""Enumerate the members of a class, each once, with no set of visited graphs.

Each has one source. Choosing it orients some edges and leaves smaller, independent chordal graphs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from functools import lru_cache, partial
from typing import Generic, TypeVar

from cgstrong.equivalence.members.minimal import MinimalSearch
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.members.search import Search
from cgstrong.equivalence.states import MARK_IF_ALWAYS, Kind, Labels
from cgstrong.equivalence.strong.labelling import settled_edges
from cgstrong.graph import Edge
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks, NodeSet, Skeleton
from cgstrong.support.clock import Budget

_T = TypeVar("_T")
# A part's listing is stored if it fits in 64 KB, and is computed again otherwise. A rough choice:
# the small parts, which restart most often, fit, and memory does not grow with the members listed.
_REMEMBERED_BYTES = 1 << 16
# The pieces that are still to be oriented, as a linked list, so that branches share their tails.
_Pending = tuple[NodeSet, "_Pending"] | None
# The same piece and source come up again and again. A rough bound, which trades repeated work
# against memory that would grow with the members listed.
_CACHED_CHOICES = 4096


def list_members(labels: Labels, kind: Kind, budget: Budget) -> Iterator[NumberedGraph]:
    """Yield the members of one kind, in an order that is the same for equivalent graphs."""
    marks, parts = settled_marks(labels), split(labels)
    factors = [Restartable(partial(list_part, p, kind, budget), len(p.values)) for p in parts]
    choices = lazy_product(factors, lambda at, member: parts[at].paste(member, marks))
    skeleton = labels.essential.skeleton
    return (NumberedGraph(skeleton, marks) for _ in choices)


def shared_edges(labels: Labels, kind: Kind, budget: Budget) -> tuple[Edge, ...]:
    """Return the edges that all members of one kind have.

    By Theorem 1 the minimal members share just the strong arrows, but they can share more lines.
    """
    values = bytearray(labels.values)
    if kind == "minimal":
        for part in split(labels):
            search = MinimalSearch(part, budget)
            search.settle_shared_marks()
            part.paste(search.values, values)
    return settled_edges(Labels(labels.essential, values))


def nearest_member(labels: Labels, preferred: bytes) -> NumberedGraph:
    """Return the member that has the `preferred` mark on each half in turn, where it can."""
    marks = settled_marks(labels)
    for part in split(labels):
        found = Search(part).nearest(bytes(preferred[half] for half in part.halves))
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
        # Ten times as fast as the general search (measured on a chordal graph of 20 nodes), which
        # the benchmark against cliquepicking needs. It also fixes the order of released listings.
        return orientations(part.graph.skeleton)
    return search_for(part, kind, budget).members()


def lazy_product(
    factors: Sequence[Iterable[_T]], on_change: Callable[[int, _T], None]
) -> Iterator[None]:
    """Yield once for each choice of one item from every factor. The last factor changes fastest.

    Unlike `itertools.product` it stores no factor and builds no tuple. It calls
    ``on_change(position, item)`` for just the factors whose item has changed.
    """
    iterators: list[Iterator[_T]] = []
    while True:
        if len(iterators) < len(factors):
            iterators.append(iter(factors[len(iterators)]))
        else:
            yield
        while iterators and (choice := next(iterators[-1], None)) is None:
            iterators.pop()
        if not iterators:
            return
        assert choice is not None
        on_change(len(iterators) - 1, choice)


class Restartable(Generic[_T]):
    """The items that ``listing()`` yields, as an iterable that can be gone through many times.

    `size` is about the bytes of one item. A short listing is stored, and a long one computed again.
    """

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


def orientations(skeleton: Skeleton) -> Iterator[bytearray]:
    """Yield each way to direct a connected chordal graph without cycles or colliders.

    The same buffer is yielded each time, and only the edges that can differ are written again.
    """
    marks = bytearray(len(skeleton.head))

    @lru_cache(_CACHED_CHOICES)
    def choose(nodes: NodeSet, position: int) -> tuple[list[int], list[NodeSet]]:
        return _root_at(skeleton, nodes, sorted(nodes)[position])

    stack: list[tuple[NodeSet, int, _Pending]] = [(frozenset(range(len(skeleton.names))), 0, None)]
    while stack:
        nodes, position, pending = stack.pop()
        if position + 1 < len(nodes):
            stack.append((nodes, position + 1, pending))
        arrows, pieces = choose(nodes, position)
        for half in arrows:
            marks[half] = 1
            marks[half ^ 1] = 0
        for piece in pieces:
            pending = piece, pending
        if pending is None:
            yield marks
        else:
            stack.append((pending[0], 0, pending[1]))


def _root_at(skeleton: Skeleton, nodes: NodeSet, source: int) -> tuple[list[int], list[NodeSet]]:
    """Return the arrows that a source forces, and the pieces that stay undirected.

    This is maximum cardinality search by pieces: adjacent nodes that tie for the most parents
    have the same ones, so nothing orients the edges between them.
    """
    adjacent = skeleton.adjacent
    arrows: list[int] = []
    pieces: list[NodeSet] = []
    placed = {source}
    parents = dict.fromkeys(nodes, 0)
    by_parents: list[set[int]] = [set()]
    piece: list[int] = [source]
    while True:
        for a in piece:
            for b in adjacent[a]:
                if b in parents and b not in placed:
                    arrows.append(adjacent[a][b])
                    by_parents[parents[b]].discard(b)
                    parents[b] += 1
                    if parents[b] == len(by_parents):
                        by_parents.append(set())
                    by_parents[parents[b]].add(b)
        while len(by_parents) > 1 and not by_parents[-1]:
            by_parents.pop()
        if len(by_parents) == 1:
            return arrows, sorted(pieces, key=lambda piece: (len(piece), min(piece)))
        tied = by_parents[-1]
        piece = [tied.pop()]
        for a in piece:
            joined = [b for b in adjacent[a] if b in tied]
            tied.difference_update(joined)
            piece += joined
        placed.update(piece)
        if len(piece) > 1:
            pieces.append(frozenset(piece))
