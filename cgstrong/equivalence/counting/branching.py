"""Count the members of any part as a #SAT solver would, from clauses over its OPEN halves.

Branch on one half, propagate, split the remaining clauses into independent pieces, and cache the
count of each piece. No polynomial method is known; this one is fast when the part is nearly a tree.

The variables are the OPEN halves. A clause is an integer: bit i asks for variable i to be marked,
and bit i + size for it to be unmarked, where size is the number of variables.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, permutations
from random import Random

from cgstrong.equivalence.counting.cliques import ordered_bell, random_ranking
from cgstrong.equivalence.counting.sumproduct import Option, SumProduct
from cgstrong.equivalence.members.parts import Part
from cgstrong.equivalence.states import ALWAYS, MARK_IF_ALWAYS, NEVER, OPEN
from cgstrong.graph.skeleton import Skeleton, both_halves, opposite
from cgstrong.graph.triplexes import covering_triplexes, is_triplex
from cgstrong.support.clock import Budget

# Two lists of halves. The clause holds if one of the first is marked, or one of the second is not.
Clause = tuple[Sequence[int], Sequence[int]]
# The variables of a piece, as bits, and those of its clauses that have lost a literal. Its other
# clauses need not be stored, as they follow from the variables.
Piece = tuple[int, tuple[int, ...]]
# Give up if the clauses need over about 256 MB. A rough choice, but it decides which method draws a
# sample, so changing it changes what a seed gives on the largest parts.
_CLAUSE_BYTES = 1 << 28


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


class TooManyClausesError(Exception):
    """The clauses of a part would not fit in memory."""


class Branching(SumProduct):
    """A problem is a `Piece`. A choice is the variables that it marks, or the nodes of a clique."""

    def __init__(self, part: Part, budget: Budget, *, maximal: bool) -> None:
        super().__init__(budget)
        self._part = part
        self._maximal = maximal
        skeleton = part.graph.skeleton
        place = _separators_first(skeleton)
        self._halves = [half for half, value in enumerate(part.values) if value == OPEN]
        self._halves.sort(key=lambda half: sorted(place[end] for end in skeleton.ends(half)))
        self._width = size = len(self._halves)
        self._everything = (1 << size) - 1
        bit = {half: position for position, half in enumerate(self._halves)}

        self._starting_at: list[set[int]] = [set() for _ in self._halves]
        found = clauses(part, budget, maximal=maximal)
        # A clause has 2 * size bits, so size / 4 bytes, and about 128 more as an entry of two sets.
        for marked, unmarked in islice(found, _CLAUSE_BYTES // (size // 4 + 128)):
            clause = sum(1 << bit[h] for h in marked) + sum(1 << size + bit[h] for h in unmarked)
            self._starting_at[min(bit[half] for half in (*marked, *unmarked))].add(clause)
        if next(found, None):
            raise TooManyClausesError
        self._whole = set().union(*self._starting_at)
        self.root = self._everything, ()

    def options(self, problem: Piece) -> Iterator[Option]:
        """Branch on the first variable. A clique with no settled edge is counted by formula."""
        variables, shortened = problem
        positions = list(_bits(variables))
        if not shortened and (clique := self._clique(positions)):
            yield Option(clique, ways=ordered_bell(len(clique)))
            return
        outside = ~(variables | variables << self._width)
        active = [c for at in positions for c in self._starting_at[at] if not c & outside]
        active += shortened
        first = variables & -variables
        for literal in (first, first << self._width):
            if outcome := self._propagate(active, literal):
                true, left = outcome
                rest = self._pieces(variables & ~(true | true >> self._width), left)
                yield Option(true & self._everything, rest)

    def cache_bytes(self, problem: Piece) -> int:
        """Estimate the memory of a piece, which is held twice: as a key, and in an option.

        Each of its integers has two bits a variable and about 40 bytes more. 600 is a rough
        allowance for the tuples, lists and dictionary entries around them.
        """
        return 600 + 2 * (1 + len(problem[1])) * (40 + self._width // 4)

    def marks(self, choices: Iterable[int | list[int]], rng: Random) -> bytes:
        """Add the halves that were chosen to those that are always marked."""
        marks = bytearray(self._part.values.translate(MARK_IF_ALWAYS))
        for choice in choices:
            if isinstance(choice, int):
                marked = [self._halves[position] for position in _bits(choice)]
            else:
                marked = random_ranking(self._part.graph.skeleton, choice, rng)
            for half in marked:
                marks[half] = 1
        return bytes(marks)

    def _clique(self, positions: list[int]) -> list[int] | None:
        skeleton = self._part.graph.skeleton
        nodes = {end for position in positions for end in skeleton.ends(self._halves[position])}
        complete = len(positions) == len(nodes) * (len(nodes) - 1)
        return sorted(nodes) if complete and not self._maximal else None

    def _propagate(self, active: list[int], true: int) -> tuple[int, list[int]] | None:
        """Do unit propagation. Return the true literals and the clauses left, or None."""
        while True:
            false = true >> self._width | (true & self._everything) << self._width
            if true & false:
                return None
            active = [c & ~false if c & false else c for c in active if not c & true]
            units = [c for c in active if not c & c - 1]
            if not units:
                return true, active
            if 0 in units:
                return None
            for unit in units:
                true |= unit

    def _pieces(self, variables: int, active: list[int]) -> list[Piece]:
        """Group the variables that clauses tie together."""
        groups: list[int] = []
        for tied in {(c | c >> self._width) & self._everything for c in active}:
            if groups and groups[-1] & tied == tied:
                continue
            for group in [group for group in groups if group & tied]:
                groups.remove(group)
                tied |= group
            groups.append(tied)
        groups += [1 << position for position in _bits(variables - sum(groups))]
        shortened = sorted(set(active) - self._whole)
        return [
            (group, tuple(c for c in shortened if (c | c >> self._width) & group))
            for group in sorted(groups)
        ]


def _bits(number: int) -> Iterator[int]:
    while number:
        lowest = number & -number
        yield lowest.bit_length() - 1
        number ^= lowest


def _separators_first(skeleton: Skeleton) -> dict[int, int]:
    """Number the nodes in reverse minimum degree order, so that branching soon splits the part.

    graph/chordal.py finds a similar order, but seeded samples depend on exactly this one.
    """
    near = [set(others) for others in skeleton.adjacent]
    heap = sorted((len(others), node) for node, others in enumerate(near))
    place: dict[int, int] = {}
    while heap:
        degree, node = heapq.heappop(heap)
        if node not in place and degree == len(near[node]):
            place[node] = len(near) - len(place)
            for other in near[node]:
                # Filling in takes time quadratic in the degree, and a separator this large is of no
                # use to branch on. 32 is a rough choice, on which seeded samples depend.
                if degree < 32:
                    near[other] |= near[node] - {other}
                near[other].discard(node)
                heapq.heappush(heap, (len(near[other]), other))
    return place
