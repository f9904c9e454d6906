"""The extension test: find a member that agrees with some settled halves, or show there is none.

It is not in the paper; docs/theory.md gives the argument. It peels off one last chain component at
a time, as Dor and Tarsi (1992) peel off sinks to extend a pattern to a DAG.

Take the class of ``A -- B -- C``, and ask for B no later than A, and for A no later than B:

1. Try B as the last node. (A, B, C) is no triplex, so A and C would have to join its component.
2. No node has to join C, so {C} is a last chain component. Peel it off: ``B -> C``.
3. A and B have to join each other, as was asked. Peel off {A, B}: ``A -- B``.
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

    `in_any_order` is faster on large parts, but may give another member. Listings do not use it, as
    their order depends on which member is found.
    """
    adjacent, non_adjacent = essential.skeleton.adjacent, essential.skeleton.non_adjacent
    essential_marks = essential.marks
    peeled = bytearray(len(adjacent))
    marks = bytearray(len(values))
    todo = [node for component in essential.layers.components for node in component]

    def must_join(b: int) -> list[int]:
        """Return the nodes that must share a last chain component with `b`."""
        remaining = [(a, half) for a, half in adjacent[b].items() if not peeled[a]]
        not_parents = [a for a, half in remaining if essential_marks[half]]
        children = [a for a, half in remaining if not essential_marks[half ^ 1]]
        found = []
        for a, half in remaining:
            # The nodes c for which an unshielded (a, b, c) is no triplex, and must not become one.
            partners = not_parents if essential_marks[half] else children
            if values[half] == ALWAYS or non_adjacent(a, partners) is not None:
                found.append(a)
        todo.extend(found)  # taking these next keeps long paths and hubs linear
        return found

    def cheapest_sink() -> set[int] | None:
        """Return a node that is a last chain component by itself, trying low degrees first.

        A node that fails is tried again only after a node adjacent to it has been peeled off.
        """
        while by_degree:
            _, node = heappop(by_degree)
            waiting.remove(node)
            if not peeled[node] and not must_join(node):
                return {node}
        return None

    waiting = set(todo if in_any_order else ())
    by_degree = sorted((len(adjacent[node]), node) for node in waiting)
    while todo:
        start = todo[-1]
        if peeled[start]:
            todo.pop()
            continue
        last = cheapest_sink() if by_degree else None
        # The first strongly connected component to be found is a smallest set that no other node
        # must join.
        if last is None:
            last = set(next(strong_components([start], must_join))) if must_join(start) else {start}
        if len(last) > 1 and triplex_within(essential, last):
            return None  # all its edges would be lines, which loses the triplex
        # Marking every half into it gives lines within, and arrows from all that is remaining.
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
