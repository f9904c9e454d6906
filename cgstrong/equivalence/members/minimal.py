"""Search among the minimally oriented members: those that admit no feasible merging.

By the paper's Lemma 2 they are the members whose arrows are no proper superset of another's.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cgstrong.equivalence.members.parts import Part
from cgstrong.equivalence.members.search import Search
from cgstrong.equivalence.merging import mergeable
from cgstrong.equivalence.states import ALWAYS, NEVER, OPEN
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import both_halves
from cgstrong.graph.traversal import shortest_path
from cgstrong.graph.triplexes import covering_triplexes
from cgstrong.support.clock import Budget


def can_be_all_lines(part: Part) -> bool:
    """Tell whether every edge can be a line at once, which is then the only minimal member."""
    return NEVER not in part.values and not any(covering_triplexes(part.graph))


class MinimalSearch(Search):
    """A search that finds only minimal members. Finding one can take exponential time."""

    def __init__(self, part: Part, budget: Budget) -> None:
        super().__init__(part)
        self._budget = budget
        self._all_lines = b"\1" * len(part.values)
        if can_be_all_lines(part):
            self.values[:] = bytes([ALWAYS]) * len(part.values)

    def members(self, halves: Sequence[int] | None = None) -> Iterator[bytes]:
        """Yield a minimal member for each way to mark `halves` (all by default).

        By default the edges of triplexes come last, where they are flipped first: they vary the
        most.
        """
        if halves is None:
            adjacent = self.part.graph.skeleton.adjacent
            last = {adjacent[b][a] for a, b, _ in covering_triplexes(self.part.graph)}
            halves = sorted(range(len(self.values)), key=last.__contains__)
        return super().members(halves)

    def witness(self) -> bytes | None:
        """Return a minimal member that agrees with the assumptions, or None.

        Undirect all that the assumptions allow. If the result still has a feasible merging, branch
        on a half that could make the merging infeasible.
        """
        start = len(self.trail)
        choices: list[tuple[int, int, int]] = []
        member = self.nearest(self._all_lines)
        while member is not None or choices:
            self._budget.tick()
            if member is None:
                length, half, marked = choices.pop()
                self.undo(length)
            else:
                halves = min(self._ways_to_prevent_merging(member), key=len, default=None)
                if halves is None:
                    break
                if not halves:
                    member = None
                    continue
                half = halves[0]
                choices.append((len(self.trail), half, member[half]))
                marked = not member[half]
            member = self.nearest(self._all_lines) if self.assume(half, marked) else None
        self.undo(start)
        return member

    def settle_shared_marks(self) -> None:
        """Settle every half on which all minimal members agree.

        `tighten` does the same for all members, but cannot serve here: its extension tests and
        its labelling count members that are not minimal too.
        """
        first = self.witness()
        assert first is not None
        # A half on which some member differs from the first needs no search of its own. With the
        # marks read as one integer, a byte for each half, one XOR finds all such halves.
        as_number = int.from_bytes(first, "little")
        differences = 0
        for half, marked in enumerate(first):
            if self.values[half] != OPEN or (differences >> 8 * half) & 1:
                continue
            length = len(self.trail)
            other = self.witness() if self.assume(half, not marked) else None
            self.undo(length)
            if other is None:
                self.assume(half, marked)
            else:
                differences |= as_number ^ int.from_bytes(other, "little")

    def _ways_to_prevent_merging(self, member: bytes) -> Iterator[list[int]]:
        """For each feasible merging, yield the OPEN halves that might prevent it."""
        graph = self.part.graph.with_marks(member)
        for tails, lower in mergeable(graph):
            nodes = graph.layers.components[lower]
            back = (graph.skeleton.adjacent[node][tail] for node in nodes for tail in tails)
            if all(self.part.values[half] != NEVER for half in back):
                halves = self._conditions(graph, tails, nodes)
                yield [half for half in halves if self.values[half] == OPEN]

    def _conditions(
        self, graph: NumberedGraph, tails: list[int], lower: Sequence[int]
    ) -> Iterator[int]:
        """Yield the halves on which the four conditions for a merging depend."""
        skeleton, adjacent = graph.skeleton, graph.skeleton.adjacent
        below, above = set(lower), set(tails)
        for node in lower:
            for half in adjacent[node].values():
                yield from both_halves(half)
        for tail in tails:
            for other, half in adjacent[tail].items():
                could_be_parent = self.values[half] != ALWAYS
                if other in above or (could_be_parent and not skeleton.touches_all(other, lower)):
                    yield from both_halves(half)

        others = {parent for node in lower for parent in graph.links.parents[node]} - above

        def onward(node: int) -> list[int]:
            near = adjacent[node].items()
            return [b for b, half in near if self.values[half] != NEVER and b not in below]

        path = shortest_path(tails[0], others.__contains__, onward) or []
        steps = (adjacent[a][b] for a, b in zip(path, path[1:]))
        yield from (half for half in steps if not graph.marks[half])
