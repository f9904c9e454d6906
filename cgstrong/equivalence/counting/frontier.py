"""The states of decomposition.py: what the edges decided so far require of the other edges.

This can be said in terms of the few nodes of the current bag alone. Each of them has a small
number, its *slot*. A *state* is one integer with four bit fields:

    reach      for each pair (a, b): a path of marked halves leads from a to b
    forbidden  for each pair (a, b): no such path may ever arise
    has        for each node: the kinds of inward edge that it has from eliminated nodes
    bans       for each node: the kinds of inward edge that would make or lose a triplex with those

An inward edge is an arrow into the node, or a line. ``a -> b`` sets reach (a, b) and forbids
(b, a), so a semidirected cycle shows as a pair in both fields. Every bit is a constraint, so a
state whose bits are a subset of another's requires no more than that one.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

from cgstrong.equivalence.members.parts import Part
from cgstrong.equivalence.states import ALWAYS, NEVER
from cgstrong.graph.skeleton import opposite

# A kind of inward edge: what the essential graph has there, and whether the member has a line.
_PARENT, _NEIGHBOR, _CHILD = range(3)
_KINDS = list(product((_PARENT, _NEIGHBOR, _CHILD), (False, True)))


def _clash(first: tuple[int, bool], second: tuple[int, bool]) -> bool:
    """Tell whether two inward edges, from non-adjacent nodes, would add or lose a triplex.

    In the member they make a triplex unless both are lines. That must match the essential graph.
    """
    roles = {first[0], second[0]}
    is_triplex = _PARENT in roles and _CHILD not in roles
    return is_triplex == (first[1] and second[1])


_CLASHES = [sum(_clash(kind, other) << at for at, other in enumerate(_KINDS)) for kind in _KINDS]


class Frontier:
    """The operations on the states of one part. Each returns None for a contradiction."""

    def __init__(self, part: Part, separators: dict[int, set[int]]) -> None:
        self._adjacent = part.graph.skeleton.adjacent
        self._marks, self._values = part.graph.marks, part.values
        self.slot: dict[int, int] = {}
        for node in reversed(separators):
            taken = {self.slot[other] for other in separators[node]}
            self.slot[node] = min(set(range(len(taken) + 1)) - taken)
        self._width = width = max(self.slot.values()) + 1
        self._row = (1 << width) - 1
        self._column = sum(1 << width * slot for slot in range(width))
        self._forbidden, self._has = width * width, 2 * width * width
        self._bans = self._has + len(_KINDS) * width
        self._pairs = (1 << self._forbidden) - 1
        self._as_column = [
            sum((row >> slot & 1) << width * slot for slot in range(width))
            for row in range(1 << width)
        ]
        self._as_row = {column: row for row, column in enumerate(self._as_column)}
        self._possible = [self._possible_kinds(node) for node in range(len(self._adjacent))]

    def start(self, bag: Iterable[int]) -> int:
        """Return the state that the labels alone give to the nodes of a bag."""
        state = 0
        for a, b in product(bag, repeat=2):
            half = self._adjacent[a].get(b)
            if a == b or (half is not None and self._values[half] == ALWAYS):
                state |= self._pair(a, b)
            elif half is not None and self._values[half] == NEVER:
                state |= self._pair(a, b) << self._forbidden
        return state

    def edge(self, a: int, b: int, marks: tuple[int, int], bag: set[int]) -> int:
        """Return the state of one edge, given the marks from `a` to `b` and back."""
        state = 0
        for tail, head, marked in ((a, b, marks[0]), (b, a, marks[1])):
            state |= self._pair(tail, head) << (0 if marked else self._forbidden)
            if marked:
                kind = _KINDS.index((self._role(head, tail), all(marks)))
                bans = _CLASHES[kind] & self._possible[head]
                apart = bag.difference(self._adjacent[tail], (tail,))
                state |= self._required_by_bans(head, bans, apart)
                if bans and head == b:  # `a` is about to be eliminated
                    shift = len(_KINDS) * self.slot[b]
                    state |= (1 << kind + self._has | bans << self._bans) << shift
        return state

    def introduce(self, state: int, old: set[int], new: set[int]) -> int:
        """Add `new` nodes to the bag. No eliminated node is adjacent to them."""
        for node in old:
            bans = state >> self._bans + len(_KINDS) * self.slot[node] & (1 << len(_KINDS)) - 1
            if bans:
                state |= self._required_by_bans(node, bans, new)
        return state

    def add(self, first: int, second: int) -> int | None:
        """Return the state with the constraints of both."""
        state = first | second
        reach, forbidden = state & self._pairs, state >> self._forbidden & self._pairs
        if reach & forbidden:
            return None
        if reach != first & self._pairs:
            width, column, row = self._width, self._column, self._row
            for slot in range(width):  # Warshall's closure: a product spreads a row down a column
                reach |= (reach >> slot & column) * (reach >> width * slot & row)
        return None if reach & forbidden else state | reach

    def excluded(self, state: int) -> int:
        """Return the bits that a state must lack to be joined with this one."""
        reach, forbidden = state & self._pairs, state >> self._forbidden & self._pairs
        return forbidden | reach << self._forbidden | state >> self._bans << self._has

    def join(self, first: int, second: int) -> int | None:
        """Like `add`, for two states that have eliminated different nodes."""
        return None if first & self.excluded(second) else self.add(first, second)

    def forget(self, state: int, node: int) -> int:
        """Eliminate a node whose edges are all decided.

        First pass its constraints on: if no path may lead from a to b, then none may lead from a
        node that a reaches to a node that reaches b.
        """
        width, column, row, slot = self._width, self._column, self._row, self.slot[node]
        reach, forbidden = state & self._pairs, state >> self._forbidden & self._pairs
        for at in range(width):
            reached = self._as_column[reach >> width * at & row]
            forbidden |= reached * (forbidden >> width * at & row)
        for at in range(width):
            forbidden |= (forbidden >> at & column) * self._as_row[reach >> at & column]
        pairs = column << slot | row << width * slot
        kinds = (1 << len(_KINDS)) - 1 << len(_KINDS) * slot
        gone = pairs | pairs << self._forbidden | kinds << self._has | kinds << self._bans
        return (state | forbidden << self._forbidden) & ~gone

    def _pair(self, a: int, b: int) -> int:
        return 1 << self._width * self.slot[a] + self.slot[b]

    def _role(self, node: int, other: int) -> int:
        """Return what `other` is to `node` in the essential graph."""
        half = self._adjacent[node][other]
        if not self._marks[half]:
            return _PARENT
        return _NEIGHBOR if self._marks[opposite(half)] else _CHILD

    def _possible_kinds(self, node: int) -> int:
        kinds = 0
        for other, half in self._adjacent[node].items():
            if self._values[opposite(half)] != NEVER:
                for is_line, unless in ((False, ALWAYS), (True, NEVER)):
                    if self._values[half] != unless:
                        kinds |= 1 << _KINDS.index((self._role(node, other), is_line))
        return kinds

    def _required_by_bans(self, node: int, bans: int, others: Iterable[int]) -> int:
        """Return the constraints that the `bans` at a node put on its edges to `others`."""
        state = 0
        for other in self._adjacent[node].keys() & others:
            role = self._role(node, other)
            no_arrow, no_line = (bans >> _KINDS.index((role, line)) & 1 for line in (False, True))
            is_inward = self._values[self._adjacent[other][node]] == ALWAYS
            if no_arrow:
                state |= self._pair(node, other)
            if no_line and is_inward:
                state |= self._pair(node, other) << self._forbidden
            elif no_line:  # an inward arrow is then banned too, or impossible
                state |= self._pair(other, node) << self._forbidden
        return state
