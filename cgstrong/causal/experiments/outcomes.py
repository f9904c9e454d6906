"""Count the outcomes of an experiment, and the edges that they leave open, without listing them.

An experiment on X shows, for each adjacent A, the mark on the half from A to X. We settle one such
half both ways. Each time the part falls into smaller ones, whose figures add or multiply. Small
parts of the same shape come up again and again, so a hub with 2^100 outcomes takes 200 steps.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from math import prod
from typing import NamedTuple

from cgstrong.budget import Budget
from cgstrong.equivalence.members.assumptions import Assumptions
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.members.tightening import tighten
from cgstrong.equivalence.states import OPEN, Kind, Labels
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Skeleton, opposite


class Tally(NamedTuple):
    """The outcomes, and the open edges that the worst and the best of them settle."""

    outcomes: int
    least: int
    most: int


def watched(labels: Labels, node: int) -> list[int]:
    """Return the OPEN halves that an experiment on a node settles."""
    inward = map(opposite, labels.essential.skeleton.adjacent[node].values())
    return [half for half in inward if labels.values[half] == OPEN]


def labels_of(part: Part) -> Labels:
    """Return the labels of a part, in its own numbering."""
    return Labels(part.graph, bytearray(part.values))


def after(part: Part, seen: Iterable[tuple[int, int]], kind: Kind) -> Labels:
    """Return a part's labels once some halves are seen to be marked or not, as in some member."""
    search = Assumptions(part)
    for half, marked in seen:
        search.assume(half, marked)
    return Labels(part.graph, tighten(search)).among(kind)


def most_telling(skeleton: Skeleton, halves: Iterable[int]) -> int:
    """Choose the half to settle next: that from the busiest node, which splits a part soonest."""
    return max(halves, key=lambda half: len(skeleton.adjacent[skeleton.ends(half)[0]]))


class _Case(NamedTuple):
    """A part without its names, and the node that is set. It is small, and can be a key."""

    heads: bytes
    marks: bytes
    values: bytes
    node: int

    @classmethod
    def of(cls, part: Part, name: str) -> _Case:
        skeleton = part.graph.skeleton
        heads = array("i", skeleton.head).tobytes()
        return cls(heads, bytes(part.graph.marks), part.values, skeleton.names.index(name))

    def part(self) -> Part:
        heads = array("i", self.heads)
        names = list(map(str, range(max(heads) + 1)))
        graph = NumberedGraph(Skeleton(names, zip(heads[1::2], heads[::2])), self.marks)
        return Part(graph, self.values, [])


_Branch = tuple[int, list[_Case]]  # the edges that are settled by now, and the parts that are left


class Tallies:
    """The figures for experiments among one kind of member. Solved parts are remembered."""

    def __init__(self, kind: Kind, budget: Budget) -> None:
        self._kind = kind
        self._budget = budget
        self._solved: dict[_Case, Tally] = {}

    def of(self, name: str, parts: Sequence[Part]) -> Tally:
        """Tally the experiment on a node, given the parts in which it settles something."""
        cases = [_Case.of(part, name) for part in parts]
        # A stack in place of recursion, which a hub would take too deep.
        stack = list(cases)
        branches: dict[_Case, list[_Branch]] = {}
        while stack:
            case = stack[-1]
            if case in self._solved:
                stack.pop()
            elif case in branches:
                one, other = (self._together(*branch) for branch in branches.pop(case))
                least, most = min(one.least, other.least), max(one.most, other.most)
                self._solved[case] = Tally(one.outcomes + other.outcomes, least, most)
            else:
                self._budget.tick()
                branches[case] = self._branches(case)
                stack += [smaller for _, left in branches[case] for smaller in left]
        return self._together(0, cases)

    def _branches(self, case: _Case) -> list[_Branch]:
        part, found = case.part(), []
        before = labels_of(part)
        half = most_telling(part.graph.skeleton, watched(before, case.node))
        for marked in (0, 1):
            labels = after(part, [(half, marked)], self._kind)
            rest = watched(labels, case.node)
            left = [_Case.of(one, str(case.node)) for one in split(labels, rest)] if rest else []
            found.append((before.open_edges() - labels.open_edges(), left))
        return found

    def _together(self, settled: int, cases: Sequence[_Case]) -> Tally:
        tallies = [self._solved[case] for case in cases]
        return Tally(
            prod(tally.outcomes for tally in tallies),
            settled + sum(tally.least for tally in tallies),
            settled + sum(tally.most for tally in tallies),
        )
