"""The extension test: find a member that agrees with some settled halves, or show there is none.

It goes past the paper; docs/theory.md gives the argument. It peels off one last chain component
at a time, as Dor and Tarsi (1992) peel off sinks to extend a pattern to a DAG.

Take the class of ``A -- B -- C``, and ask for B no later than A, and for A no later than B:

1. Try B as the last node. (A, B, C) is no triplex, so B drags A and C along.
2. C drags nothing, so {C} is a last chain component. Peel it off: ``B -> C``.
3. A and B drag each other, as was asked. Peel off {A, B}: ``A -- B``.
"""

from __future__ import annotations

from heapq import heappop, heappush

from cgstrong.equivalence.states import ALWAYS, NEVER
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks
from cgstrong.graph.traversal import strong_components
from cgstrong.graph.triplexes import triplex_within


def extend(essential: NumberedGraph, values: Marks, *, in_any_order: bool = False) -> bytes | None:
    """Return the marks of a member that agrees with `values`, which include the class's blocks.

    Of all such members it has the fewest lines. The time is polynomial, and usually linear.
    Which member that is shows in the order of listings. `in_any_order` is faster on large parts.
    """
    adjacent, stranger = essential.skeleton.adjacent, essential.skeleton.stranger
    reference = essential.marks
    peeled = bytearray(len(adjacent))
    marks = bytearray(len(values))
    todo = [node for component in essential.layers.components for node in component]

    def dragged(b: int) -> list[int]:
        """Return the nodes that must share a last chain component with `b`."""
        left = [(a, half) for a, half in adjacent[b].items() if not peeled[a]]
        not_parents = [a for a, half in left if reference[half]]
        children = [a for a, half in left if not reference[half ^ 1]]
        found = []
        for a, half in left:
            # The nodes c for which an unshielded (a, b, c) is no triplex, and must not become one.
            partners = not_parents if reference[half] else children
            if values[half] == ALWAYS or stranger(a, partners) is not None:
                found.append(a)
        todo.extend(found)  # taking these next keeps long paths and hubs linear
        return found

    def lone_sink() -> set[int] | None:
        """Only a node next to a peeled one can have become a sink. Hubs, which cost most, wait."""
        while by_degree:
            _, node = heappop(by_degree)
            waiting.remove(node)
            if not peeled[node] and not dragged(node):
                return {node}
        return None

    waiting = set(todo if in_any_order else ())
    by_degree = sorted((len(adjacent[node]), node) for node in waiting)
    while todo:
        start = todo[-1]
        if peeled[start]:
            todo.pop()
            continue
        last = lone_sink() if by_degree else None
        if last is None:  # the first strong component to be finished drags nothing outside itself
            last = set(next(strong_components([start], dragged))) if dragged(start) else {start}
        if len(last) > 1 and triplex_within(essential, last):
            return None  # all its edges would be lines, which loses the triplex
        # Marking every half into it gives lines within, and arrows from all that is left.
        for b in last:
            for a in adjacent[b]:
                if not peeled[a]:
                    inward = adjacent[a][b]
                    if values[inward] == NEVER:
                        return None
                    marks[inward] = 1
                    if in_any_order and a not in waiting:
                        waiting.add(a)
                        heappush(by_degree, (len(adjacent[a]), a))
        for b in last:
            peeled[b] = 1
    return bytes(marks)
