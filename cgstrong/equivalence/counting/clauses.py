"""The members of a part, written as the solutions of clauses over its OPEN halves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations

from cgstrong.budget import Budget
from cgstrong.equivalence.members.parts import Part
from cgstrong.equivalence.states import ALWAYS, NEVER, OPEN
from cgstrong.graph.skeleton import both_halves, opposite
from cgstrong.graph.triplexes import covering_triplexes, is_triplex

# Two lists of halves. The clause holds if one of the first is marked, or one of the second is not.
Clause = tuple[Sequence[int], Sequence[int]]


def clauses(part: Part, budget: Budget, *, maximal: bool) -> Iterator[Clause]:
    """Yield the clauses that the labels do not yet satisfy, with only their OPEN halves."""
    values = part.values
    for marked, unmarked in _all_clauses(part, budget, maximal):
        if all(values[h] != ALWAYS for h in marked) and all(values[h] != NEVER for h in unmarked):
            yield (
                [h for h in marked if values[h] == OPEN],
                [h for h in unmarked if values[h] == OPEN],
            )


def _all_clauses(part: Part, budget: Budget, maximal: bool) -> Iterator[Clause]:
    adjacent = part.graph.skeleton.adjacent
    for half in part.graph.skeleton.rising_halves():
        yield both_halves(half), ()  # an edge is an arrow or a line
        if maximal and part.values[half] == OPEN:
            yield (), both_halves(half)
    for b, near in enumerate(adjacent):
        for a, c in permutations(near, 2):
            budget.tick()
            a_b, b_c = adjacent[a][b], near[c]
            if c in adjacent[a]:
                yield (adjacent[a][c],), (a_b, b_c)  # R3
            elif is_triplex(part.graph, a, b, c):
                yield (), (near[a], b_c)  # a triplex keeps an arrow
            else:
                yield (b_c,), (a_b,)  # R2
    for cycle in _chordless_cycles(part, budget):
        # Unless all its edges are strong lines, the cycle has a triplex and so an arrow. Marking
        # every half along it would then make a semidirected cycle.
        if any(part.values[opposite(half)] != ALWAYS for half in cycle):
            yield (), cycle


def _chordless_cycles(part: Part, budget: Budget) -> Iterator[list[int]]:
    """Yield the halves of each chordless cycle of four or more that could all be marked."""
    adjacent = part.graph.skeleton.adjacent
    onward = [[b for b, half in near.items() if part.values[half] != NEVER] for near in adjacent]
    # Any such cycle that is not strong passes a triplex, so it can start at the first centre on it.
    centres = sorted({b for _, b, _ in covering_triplexes(part.graph)})
    used: set[int] = set()
    for start in centres:
        used.add(start)
        path, branches = [start], [iter(onward[start])]
        while path:
            budget.tick()
            node = next(branches[-1], None)
            if node is None:
                path.pop()
                branches.pop()
            elif node not in used and node not in path:
                if not adjacent[node].keys().isdisjoint(path[1:-1]):
                    continue
                if len(path) == 1 or start not in adjacent[node]:
                    path.append(node)
                    branches.append(iter(onward[node]))
                elif len(path) > 2 and start in onward[node]:
                    route = [*path, node, start]
                    yield [adjacent[a][b] for a, b in zip(route, route[1:])]
