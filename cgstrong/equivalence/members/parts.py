"""A class splits into *parts*: sets of edges that vary independently of all other edges.

A member of the class is one choice of a member for each part, so counts multiply.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cgstrong.equivalence.states import ALWAYS, NEVER, OPEN, Kind, Labels
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks, Skeleton, both_halves, rising
from cgstrong.graph.traversal import biconnected_components, connected_components, strong_groups


class Part(NamedTuple):
    """An induced subgraph of the essential graph, with its own numbering, and its labels.

    The labels express every constraint from the rest of the graph. ``halves[h]`` is the number that
    the part's half h has in the whole graph.
    """

    graph: NumberedGraph
    values: bytes
    halves: list[int]

    @property
    def labels(self) -> Labels:
        """Its labels, in its own numbering."""
        return Labels(self.graph, bytearray(self.values))

    def paste(self, marks: Marks, whole: bytearray) -> None:
        """Copy marks on the part into marks on the whole graph."""
        for half, mark in zip(self.halves, marks):
            whole[half] = mark

    def local(self, wanted: Iterable[int]) -> list[int]:
        """Return the part's own numbers for those of the `wanted` halves that it holds."""
        own = {half: number for number, half in enumerate(self.halves)}
        return [own[half] for half in wanted if half in own]

    def is_free(self) -> bool:
        """Tell whether nothing is settled. The part is then chordal and has no triplex."""
        return self.values.count(OPEN) == len(self.values)

    def allows(self, half: int, forward: int, backward: int, kind: Kind) -> bool:
        """Tell whether the labels allow these marks on `half` and on its opposite.

        In a maximal member, an edge is a line only if it is one in every member.
        """
        there, back = self.values[half], self.values[half ^ 1]
        if there == (NEVER if forward else ALWAYS) or back == (NEVER if backward else ALWAYS):
            return False
        return not (forward and backward) or kind != "maximal" or there == back == ALWAYS

    def is_tree(self) -> bool:
        """Tell whether the part, which is connected, has no cycle."""
        return len(self.values) // 2 == len(self.graph.nodes) - 1


def split(labels: Labels, holding: Iterable[int] | None = None) -> list[Part]:
    """Return the parts with an OPEN half, largest first: all, or those `holding` some halves."""
    wanted = None if holding is None else set(map(rising, holding))
    groups = [
        sorted(halves)
        for halves in _independent_edges(labels)
        if not all(map(labels.is_strong, halves))
        if wanted is None or not wanted.isdisjoint(halves)
    ]
    groups.sort(key=lambda halves: (-len(halves), halves[0]))
    return [_part(labels, halves) for halves in groups]


def _independent_edges(labels: Labels) -> Iterator[list[int]]:
    """Group the edges so that no cycle or unshielded triple makes two groups depend on each other.

    A semidirected cycle uses only halves that can be marked. So it lies in one strongly connected
    component of those halves, and in one biconnected component of that. An unshielded triple links
    two biconnected components only if an OPEN half starts at the node that they share.
    """
    adjacent, values = labels.essential.skeleton.adjacent, labels.values
    nodes = range(len(adjacent))

    def onward(node: int) -> list[int]:
        return [other for other, half in adjacent[node].items() if values[half] != NEVER]

    group = strong_groups(nodes, onward)
    inner = [[other for other in adjacent[node] if group[other] == group[node]] for node in nodes]
    bicomponents = [
        [rising(adjacent[a][b]) for a, b in pairs]
        for pairs in biconnected_components(nodes, inner.__getitem__)
    ]
    bicomponent_of = {half: number for number, halves in enumerate(bicomponents) for half in halves}

    tied: dict[int, list[int]] = defaultdict(list)
    for node in nodes:
        out = [adjacent[node][other] for other in inner[node]]
        if any(values[half] == OPEN for half in out):
            first, *others = (
                bicomponent_of[rising(half)] for half in out if not labels.is_strong(half)
            )
            tied[first] += others
            for other in others:
                tied[other].append(first)
    for numbers in connected_components(range(len(bicomponents)), tied.__getitem__):
        yield [half for number in numbers for half in bicomponents[number]]


def _part(labels: Labels, edges: list[int]) -> Part:
    whole = labels.essential.skeleton
    halves = [half for edge in edges for half in both_halves(edge)]
    nodes = sorted({whole.head[half] for half in halves})
    number = {node: position for position, node in enumerate(nodes)}
    pairs = ((number[a], number[b]) for a, b in map(whole.ends, edges))
    marks = bytes(map(labels.essential.marks.__getitem__, halves))
    graph = NumberedGraph(Skeleton(whole.named(nodes), pairs), marks)
    return Part(graph, bytes(map(labels.values.__getitem__, halves)), halves)
