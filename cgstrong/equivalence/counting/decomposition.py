"""Count the members of a part by dynamic programming over a tree decomposition.

Nodes are eliminated one at a time, each after its edges are decided. A table counts the ways to
decide the edges so far. Its keys are their *states* (see frontier.py): what they require of the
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

from cgstrong.budget import Budget
from cgstrong.equivalence.counting.frontier import Frontier
from cgstrong.equivalence.members.parts import Part
from cgstrong.equivalence.states import Kind
from cgstrong.graph.elimination import eliminate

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
