"""Count the members of a part by dynamic programming over a tree decomposition.

This can be said in terms of the few nodes of the current bag alone. Each of them has a small
number, its *slot*. A *state* is one integer with four bit fields:

    reach      for each pair (a, b): a path of marked halves leads from a to b
    forbidden  for each pair (a, b): no such path may ever arise
    has        for each node: the kinds of inward edge that it has from eliminated nodes
    bans       for each node: the kinds of inward edge that would make or lose a triplex with those

An inward edge is an arrow into the node, or a line. ``a -> b`` sets reach (a, b) and forbids
(b, a), so a semidirected cycle shows as a pair in both fields. Every bit is a constraint, so a
state whose bits are a subset of another's requires no more than that one.

Nodes are eliminated one at a time, each after its edges are decided. A table counts the ways to
decide the edges so far. Its keys are their *states*: what they require of the
separator, which is the set of nodes between the eliminated ones and the rest.

A member is minimal if it has no feasible merging. So when minimal members are counted, a key also
holds the mergings that still look feasible, each as the state that the edges would have after it.
Only the entries that end with no merging are counted.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import product

from cgstrong.equivalence.members.parts import Part
from cgstrong.equivalence.states import ALWAYS, NEVER, Kind
from cgstrong.graph.chordal import eliminate
from cgstrong.graph.skeleton import opposite
from cgstrong.support.clock import Budget

# A kind of inward edge: what the essential graph has there, and whether the member has a line.
_PARENT, _NEIGHBOR, _CHILD = range(3)
_KINDS = list(product((_PARENT, _NEIGHBOR, _CHILD), (False, True)))
# The state after a merging, and a bit for the slot of each node at which it undirects an arrow.
_Merging = tuple[int, int]
_Entry = tuple[int, frozenset[_Merging]]
_Table = Counter[_Entry]
_NO_MERGINGS: frozenset[_Merging] = frozenset()
_LINE = (1, 1)
# The largest separators to try; beyond them, branching takes over. Tables grow exponentially with
# the separator, and fastest in a free part, where it is a clique that can be ranked in any way: 7
# nodes have 47,293 rankings, and 8 have 545,835, more than a table may hold. 12 is a rough choice.
_WIDEST, _WIDEST_FREE = 12, 7
# Give up at this many entries in a table, or pairs of entries in a join. Rough choices: the first
# bounds memory, and the second the time spent before branching gets its turn.
_LARGEST_TABLE, _LARGEST_JOIN = 300_000, 200_000_000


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


class TooWideError(Exception):
    """The tables of a part would grow too large."""


def count_by_decomposition(part: Part, kind: Kind, budget: Budget) -> int:
    """Count the members, in linear time for a part of small treewidth."""
    separators = eliminate(part.graph.skeleton, _WIDEST_FREE if part.is_free() else _WIDEST)
    if separators is None:
        raise TooWideError
    return _Counter(part, kind, separators, budget).count()


class _Counter:
    def __init__(
        self, part: Part, kind: Kind, separators: dict[int, set[int]], budget: Budget
    ) -> None:
        self._part = part
        self._kind = kind
        self._separators = separators
        self._budget = budget
        self._frontier = Frontier(part, separators)

    def count(self) -> int:
        frontier, separators = self._frontier, self._separators
        order = {node: position for position, node in enumerate(separators)}
        waiting: dict[int, list[tuple[set[int], _Table]]] = defaultdict(list)
        table: _Table = Counter()
        for node, separator in separators.items():
            bag = {node, *separator}
            start = frontier.add(0, frontier.start(bag))
            assert start is not None
            table = Counter({(start, _NO_MERGINGS): 1})
            for below, counted in sorted(waiting.pop(node, ()), key=lambda child: len(child[1])):
                introduce = partial(self._introduce, start, below, bag - below)
                table = self._joined(table, self._mapped(counted, introduce))
            for other in sorted(separator.intersection(self._part.graph.skeleton.adjacent[node])):
                table = self._decided(table, node, other, bag)
            forget = partial(frontier.forget, node=node)
            table = self._mapped(table, forget, left=1 << frontier.slot[node])
            if separator:
                waiting[min(separator, key=order.__getitem__)].append((separator, table))
        return table[0, _NO_MERGINGS]

    def _introduce(self, start: int, old: set[int], new: set[int], state: int) -> int | None:
        return self._frontier.add(start, self._frontier.introduce(state, old, new))

    def _mapped(self, table: _Table, step: Callable[[int], int | None], left: int = 0) -> _Table:
        """Apply `step` to every state. `left` has the bit of a slot that the step frees."""
        step = cache(step)
        return self._table_of(
            (step(state), [(step(merging), at & ~left) for merging, at in mergings], ways)
            for (state, mergings), ways in table.items()
        )

    def _joined(self, first: _Table, second: _Table) -> _Table:
        """Combine the tables of two subtrees of the decomposition."""
        if len(first) * len(second) > _LARGEST_JOIN:
            raise TooWideError
        join, add = self._frontier.join, self._frontier.add
        rows = [(*entry, ways) for entry, ways in second.items()]

        def entries() -> Iterator[_Found]:
            for (state, mergings), ways in first.items():
                self._budget.tick()
                excluded = self._frontier.excluded(state)
                for other, others, more in [row for row in rows if not row[0] & excluded]:
                    if (both := add(state, other)) is None:
                        continue
                    found = [(join(merging, other), at) for merging, at in mergings]
                    for theirs, there in others:
                        found.append((join(state, theirs), there))
                        # A merging that undirects arrows in both subtrees has all its upper nodes
                        # in the separator, so its two sides share a slot.
                        found += [(join(r, theirs), at | there) for r, at in mergings if at & there]
                    yield both, found, ways * more

        return self._table_of(entries())

    def _decided(self, table: _Table, a: int, b: int, bag: set[int]) -> _Table:
        """Extend each entry by each way to draw the edge between `a` and `b`."""
        frontier, half = self._frontier, self._part.graph.skeleton.adjacent[a][b]
        steps = {
            marks: cache(partial(frontier.add, second=frontier.edge(a, b, marks, bag)))
            for marks in ((1, 0), (0, 1), _LINE)
            if self._part.allows(half, *marks, self._kind)
        }
        merged = steps.get(_LINE) if self._kind == "minimal" else None
        ends = 1 << frontier.slot[a] | 1 << frontier.slot[b]

        def entries() -> Iterator[_Found]:
            for ((state, mergings), ways), (marks, step) in product(table.items(), steps.items()):
                if (after := step(state)) is None:
                    continue
                found = [(step(merging), at) for merging, at in mergings]
                if merged and marks != _LINE:
                    found.append((merged(state), ends))
                    found += [(merged(merging), at | ends) for merging, at in mergings if at & ends]
                yield after, found, ways

        return self._table_of(entries())

    def _table_of(self, entries: Iterable[_Found]) -> _Table:
        """Add up entries with equal keys, and drop those that are contradictory or not minimal."""
        table: _Table = Counter()
        for number, (state, found, ways) in enumerate(entries):
            # Look at the clock and the size only now and then, so that it costs next to nothing.
            if not number % 1024:
                self._budget.tick()
                if len(table) > _LARGEST_TABLE:
                    raise TooWideError
            if state is None:
                continue
            mergings = _undominated(state, found) if found else _NO_MERGINGS
            if mergings is not None:
                table[state, mergings] += ways
        return table


# An entry before it is checked: a state, its mergings and a count. None is a contradiction.
_Found = tuple[int | None, list[tuple[int | None, int]], int]


def _undominated(state: int, found: list[tuple[int | None, int]]) -> frozenset[_Merging] | None:
    """Drop each merging that can be feasible only if another one is.

    Return None if a merging requires no more than `state` does. It is then feasible however the
    other edges are decided, so the entry leads to no minimal member.
    """
    kept: list[_Merging] = []
    alive = {(merging, at) for merging, at in found if merging is not None}
    for merging, at in sorted(alive, key=lambda entry: (entry[0], -entry[1])):
        if not merging & ~state:
            return None
        if all(other & ~merging or at & ~there for other, there in kept):
            kept.append((merging, at))
    return frozenset(kept)
