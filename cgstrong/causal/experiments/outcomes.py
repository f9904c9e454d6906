"""Count the outcomes of an experiment, and the edges that they leave open, without listing them.

An experiment on X shows, for each observed adjacent A, the mark on the half from A to X. We settle
one such half both ways. Each time the part falls into smaller ones, whose figures add or multiply.
Small parts of one shape come up again and again, so a hub with 2^100 outcomes takes 200 steps.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from cgstrong.equivalence.members.narrowing import narrowed
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.states import OPEN, Kind, Labels
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Skeleton, both_halves, opposite
from cgstrong.support.clock import Budget

# The steps spent on a candidate with more outcomes than the limit: seconds. Most hubs need fewer.
_PATIENCE = 600
# A part of more nodes seldom splits or comes up again, so its last few halves are settled in one
# step. Both numbers are rough choices, which affect only speed.
_SMALL_PART, _FEW_HALVES = 30, 4
_ROUNDS = 3  # how far around itself a node looks, to tell its place in a shape


class Tally(NamedTuple):
    """The outcomes, and the open edges that the worst and the best of them settle."""

    outcomes: int
    least: int
    most: int


def watched(labels: Labels, node: int, latent: Container[str]) -> list[int]:
    """Return the OPEN halves that an experiment on a node settles: those from observed nodes."""
    skeleton = labels.essential.skeleton
    near = skeleton.adjacent[node].items()
    inward = (opposite(half) for other, half in near if skeleton.names[other] not in latent)
    return [half for half in inward if labels.values[half] == OPEN]


def most_telling(skeleton: Skeleton, halves: Iterable[int]) -> int:
    """Choose the half to settle next: from a leaf, or else from the busiest node.

    Either tends to split a part soon. It affects only speed.
    """
    degrees = {half: len(skeleton.adjacent[skeleton.ends(half)[0]]) for half in halves}
    return max(degrees, key=lambda half: (degrees[half] == 1, degrees[half]))


class _Case(NamedTuple):
    """A part without its names, in which node 0 is set. It is small, and can be a key."""

    ends: bytes
    marks: bytes
    values: bytes
    latent: frozenset[str]  # by their numbers, which are the names in `labels()`

    @classmethod
    def of(cls, part: Part, name: str, latent: Container[str]) -> _Case:
        skeleton = part.graph.skeleton
        number = _by_shape(part, skeleton.names.index(name))
        ends = enumerate(map(skeleton.ends, range(len(part.values))))
        edges = sorted((number[a], number[b], h) for h, (a, b) in ends if number[a] < number[b])
        halves = [half for edge in edges for half in both_halves(edge[2])]
        return cls(
            array("i", [node for edge in edges for node in edge[:2]]).tobytes(),
            bytes(map(part.graph.marks.__getitem__, halves)),
            bytes(map(part.values.__getitem__, halves)),
            frozenset(str(number[node]) for node in number if skeleton.names[node] in latent),
        )

    def labels(self) -> Labels:
        ends = array("i", self.ends)
        names = list(map(str, range(max(ends) + 1)))
        graph = NumberedGraph(Skeleton(names, zip(ends[::2], ends[1::2])), self.marks)
        return Labels(graph, bytearray(self.values))


def _by_shape(part: Part, first: int) -> dict[int, int]:
    """Number the nodes so that parts of one shape mostly come out alike. It affects only speed."""
    adjacent, values = part.graph.skeleton.adjacent, part.values
    colours = [int(node == first) for node in range(len(adjacent))]
    for _ in range(_ROUNDS):
        colours = [
            hash(
                (
                    colour,
                    *sorted(
                        [9 * colours[b] + 3 * values[h] + values[h ^ 1] for b, h in near.items()]
                    ),
                )
            )
            for colour, near in zip(colours, adjacent)
        ]
    number: dict[int, int] = {}
    stack = [first]
    while stack:
        if (node := stack.pop()) not in number:
            number[node] = len(number)
            stack += sorted(adjacent[node], key=colours.__getitem__)
    return number


_Branch = tuple[int, list[_Case]]  # the edges that are settled by now, and the parts that are left


class Tallies:
    """The figures for experiments among one kind of member. Solved parts are remembered."""

    def __init__(
        self, kind: Kind, latent: Container[str], limit: int | None, budget: Budget
    ) -> None:
        self._latent = latent
        self._kind = kind
        self._limit = limit
        self._budget = budget
        self._solved: dict[_Case, Tally] = {}

    def of(self, name: str, parts: Sequence[Part]) -> Tally | None:
        """Tally the experiment on a node, given the parts in which it settles something.

        Return None if it has more outcomes than the limit, and they are hard to count.
        """
        cases = [_Case.of(part, name, self._latent) for part in parts]
        # A stack in place of recursion, which a hub would take too deep.
        stack = list(cases)
        branches: dict[_Case, list[_Branch]] = {}
        steps, is_over_limit = 0, False
        while stack:
            if is_over_limit and steps > _PATIENCE:
                return None
            case = stack[-1]
            if case in self._solved:
                stack.pop()
            elif case in branches:
                outcomes, least, most = zip(*(self._together(*one) for one in branches.pop(case)))
                self._solved[case] = Tally(sum(outcomes), min(least), max(most))
                is_over_limit |= self._solved[case].outcomes > (self._limit or math.inf)
            else:
                steps += 1
                branches[case] = self._branches(case)
                stack += [smaller for _, left in branches[case] for smaller in left]
        return self._together(0, cases)

    def _branches(self, case: _Case) -> list[_Branch]:
        """Settle one half both ways, and in a large part the last few too."""
        before, found = case.labels(), []
        # Under a limit, the number of steps decides who is left out, so each half takes its own.
        few = 0 if self._limit or len(before.essential.nodes) <= _SMALL_PART else _FEW_HALVES
        stack = [before]
        while stack:
            labels = stack.pop()
            rest = watched(labels, 0, case.latent)
            if labels is before or 0 < len(rest) <= few:
                self._budget.tick()
                half = most_telling(labels.essential.skeleton, rest)
                stack += [narrowed(labels, [(half, marked)], self._kind) for marked in (1, 0)]
                continue
            left = [_Case.of(one, "0", case.latent) for one in split(labels, rest)] if rest else []
            found.append((before.open_edges() - labels.open_edges(), left))
        return found

    def _together(self, settled: int, cases: Sequence[_Case]) -> Tally:
        tallies = [self._solved[case] for case in cases]
        return Tally(
            math.prod(tally.outcomes for tally in tallies),
            settled + sum(tally.least for tally in tallies),
            settled + sum(tally.most for tally in tallies),
        )
