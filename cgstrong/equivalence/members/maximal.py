"""List the maximal members of a chordal part by choosing sources (He, Jia and Yu, 2015).

Each has one source. Choosing it orients some edges and leaves smaller, independent chordal graphs.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from cgstrong.graph.skeleton import NodeSet, Skeleton

# The pieces that are still to be oriented, as a linked list, so that branches share their tails.
_Pending = tuple[NodeSet, "_Pending"] | None
# The same piece and source come up again and again. A rough bound, which trades repeated work
# against memory that would grow with the members listed.
_CACHED_CHOICES = 4096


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
