"""Tables 1 to 3 of the paper, line by line, to check graphs too large for brute force.

Like the oracle it takes a frozenset of pairs, and imports nothing from cgstrong.
"""

from collections import defaultdict
from itertools import combinations, permutations

from tests.oracle import triplexes


def _reach(successors, start, avoiding=()):
    seen, queue = {start}, [start]
    for node in queue:
        fresh = successors[node].difference(seen, avoiding)
        seen |= fresh
        queue += fresh
    return seen


class Paper:
    def __init__(self, graph):
        self.adjacent = defaultdict(set)
        for a, b in graph:
            self.adjacent[a].add(b)
            self.adjacent[b].add(a)
        self.halves = {(a, b) for a in self.adjacent for b in self.adjacent[a]}
        self.triplexes = {t for a, b, c in triplexes(graph) for t in ((a, b, c), (c, b, a))}

    def apart(self, a, c):
        return a != c and c not in self.adjacent[a]

    def r1(self, blocks):
        return {(a, b) for a, b, _ in self.triplexes}

    def r2(self, blocks):
        return {
            (b, c)
            for a, b in blocks
            for c in self.adjacent[b]
            if self.apart(a, c) and (a, b, c) not in self.triplexes
        }

    def r3(self, blocks):
        onward = defaultdict(set)
        for a, b in blocks:
            onward[a].add(b)
        reached = {a: _reach(onward, a) for a in {a for a, _ in self.halves - blocks}}
        return {(a, b) for a, b in self.halves - blocks if b in reached[a]}

    def r4(self, blocks):
        return {
            (a, b)
            for a, b in self.halves - blocks
            for c, d in combinations(self.adjacent[a] & self.adjacent[b], 2)
            if (c, b) in blocks and (d, b) in blocks
            if self.apart(c, d) and (c, a, d) not in self.triplexes
        }

    def lost_triplex(self, blocks):
        return any((b, a) in blocks and (b, c) in blocks for a, b, c in self.triplexes)

    def close(self, blocks, *rules):
        """Apply rules while possible, the cheaper ones first. A lost triplex stays lost."""
        blocks = set(blocks)
        while not self.lost_triplex(blocks):
            new = next(filter(None, (rule(blocks) - blocks for rule in rules)), None)
            if not new:
                break
            blocks |= new
        return blocks

    def line_5(self, blocks):
        """a - b - c lies on a chordless cycle if a path joins a and c past b's other adjacents."""
        free = defaultdict(set)
        for a, b in self.halves:
            if (a, b) not in blocks and (b, a) not in blocks:
                free[a].add(b)
        return {
            half
            for b in list(free)
            for a, c in permutations(free[b], 2)
            if self.apart(a, c) and c in _reach(free, a, (self.adjacent[b] | {b}) - {c})
            for half in ((a, b), (b, a))
        }

    def label(self):
        """Return the essential graph and the pairs of its strong edges."""
        blocks = self.close((), self.r1, self.r2, self.r3, self.r4)
        blocks = self.close(blocks | self.line_5(blocks), self.r2, self.r3, self.r4)
        strong = {
            (x, y)
            for x, y in blocks
            if (y, x) in blocks
            or self.lost_triplex(self.close(blocks | {(y, x)}, self.r2, self.r3))
        }
        essential = {(a, b) for a, b in self.halves if (a, b) in blocks or (b, a) not in blocks}
        return frozenset(essential), frozenset(strong)
