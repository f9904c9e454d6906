"""Count the members of a part by dynamic programming over a tree decomposition.

Nodes are left behind one at a time, each after its edges are decided. A table counts the ways to
decide all edges so far, by their state on the nodes that separate them from the rest.

A member is minimal unless another has more marks. So for minimal members, each entry also carries
its *rivals*: the states of the ways that agree with it but for one merging. Entries that end with
no rival are counted.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import product

from cgstrong.budget import Budget
from cgstrong.equivalence.counting.frontier import Frontier
from cgstrong.equivalence.members.parts import Part
from cgstrong.equivalence.states import ALWAYS, NEVER, Kind
from cgstrong.graph.elimination import eliminate
from cgstrong.graph.skeleton import opposite

# A rival's state, and the slots of the nodes at which it has undirected an arrow.
_Rival = tuple[int, int]
_Entry = tuple[int, frozenset[_Rival]]
_Table = Counter[_Entry]
_NO_RIVALS: frozenset[_Rival] = frozenset()
_LINE = (1, 1)
_WIDEST, _WIDEST_FREE = 12, 7  # in a free part, each separator is a clique that can be in any order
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
            table = Counter({(start, _NO_RIVALS): 1})
            for below, counted in sorted(waiting.pop(node, ()), key=lambda child: len(child[1])):
                widen = partial(self._widen, start, below, bag - below)
                table = self._joined(table, self._mapped(counted, widen))
            for other in sorted(separator.intersection(self._part.graph.skeleton.adjacent[node])):
                table = self._decided(table, node, other, bag)
            leave = partial(frontier.leave, node=node)
            table = self._mapped(table, leave, left=1 << frontier.slot[node])
            if separator:
                waiting[min(separator, key=order.__getitem__)].append((separator, table))
        return table[0, _NO_RIVALS]

    def _widen(self, start: int, old: set[int], new: set[int], state: int) -> int | None:
        return self._frontier.add(start, self._frontier.widen(state, old, new))

    def _mapped(self, table: _Table, step: Callable[[int], int | None], left: int = 0) -> _Table:
        step = cache(step)
        return self._gathered(
            (step(state), [(step(rival), at & ~left) for rival, at in rivals], ways)
            for (state, rivals), ways in table.items()
        )

    def _joined(self, first: _Table, second: _Table) -> _Table:
        if len(first) * len(second) > _LARGEST_JOIN:
            raise TooWideError
        join, add = self._frontier.join, self._frontier.add
        rows = [(*entry, ways) for entry, ways in second.items()]

        def entries() -> Iterator[_Found]:
            for (state, rivals), ways in first.items():
                self._budget.tick()
                excluded = self._frontier.excluded(state)
                for other, others, more in [row for row in rows if not row[0] & excluded]:
                    if (both := add(state, other)) is None:
                        continue
                    found = [(join(rival, other), at) for rival, at in rivals]
                    for theirs, there in others:
                        found.append((join(state, theirs), there))
                        # One merging that shows on both sides has all its upper nodes here.
                        found += [(join(r, theirs), at | there) for r, at in rivals if at & there]
                    yield both, found, ways * more

        return self._gathered(entries())

    def _decided(self, table: _Table, a: int, b: int, bag: set[int]) -> _Table:
        frontier = self._frontier
        steps = {
            marks: cache(partial(frontier.add, second=frontier.edge(a, b, marks, bag)))
            for marks in self._options(self._part.graph.skeleton.adjacent[a][b])
        }
        merged = steps.get(_LINE) if self._kind == "minimal" else None
        ends = 1 << frontier.slot[a] | 1 << frontier.slot[b]

        def entries() -> Iterator[_Found]:
            for ((state, rivals), ways), (marks, step) in product(table.items(), steps.items()):
                if (after := step(state)) is None:
                    continue
                found = [(step(rival), at) for rival, at in rivals]
                if merged and marks != _LINE:
                    found.append((merged(state), ends))
                    found += [(merged(rival), at | ends) for rival, at in rivals if at & ends]
                yield after, found, ways

        return self._gathered(entries())

    def _options(self, half: int) -> Iterator[tuple[int, int]]:
        values = self._part.values[half], self._part.values[opposite(half)]
        for marks in ((1, 0), (0, 1), _LINE):
            fits = all(value != (NEVER if mark else ALWAYS) for mark, value in zip(marks, values))
            is_spare = self._kind == "maximal" and marks == _LINE and values != (ALWAYS, ALWAYS)
            if fits and not is_spare:
                yield marks

    def _gathered(self, entries: Iterable[_Found]) -> _Table:
        table: _Table = Counter()
        for number, (state, found, ways) in enumerate(entries):
            if not number % 1024:
                self._budget.tick()
                if len(table) > _LARGEST_TABLE:
                    raise TooWideError
            if state is None:
                continue
            rivals = _strongest(state, found) if found else _NO_RIVALS
            if rivals is not None:
                table[state, rivals] += ways
        return table


_Found = tuple[int | None, list[tuple[int | None, int]], int]


def _strongest(state: int, found: list[tuple[int | None, int]]) -> frozenset[_Rival] | None:
    """Drop the rivals that another outdoes. Return None if one is sure to survive."""
    kept: list[_Rival] = []
    alive = {(rival, at) for rival, at in found if rival is not None}
    for rival, at in sorted(alive, key=lambda entry: (entry[0], -entry[1])):
        if not rival & ~state:
            return None
        if all(other & ~rival or at & ~there for other, there in kept):
            kept.append((rival, at))
    return frozenset(kept)
