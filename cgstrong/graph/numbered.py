"""The numbered form of a graph, on which all the mathematics runs.

Users hold a `MixedGraph` or a `ChainGraph`, which speak of nodes by name. Each wraps a
`NumberedGraph`: `numbered` in mixed.py takes it out, and `wrapped` puts one in.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, compress
from operator import gt, or_

from cgstrong.graph.edge import Edge
from cgstrong.graph.layers import Layers, Links
from cgstrong.graph.skeleton import Marks, Skeleton, is_arrow, is_line, opposite, rising
from cgstrong.graph.traversal import shortest_path, strong_groups
from cgstrong.support.collector import resting_collector
from cgstrong.support.errors import CycleError, GraphError
from cgstrong.support.wording import show

_KINDS = ("directed", "undirected")
# Each edge is packed into one integer, as integers sort fast. From the high bits down it holds the
# lower node, the higher node, and two bits for the marks, which are these.
_FORWARD, _BACKWARD, _LINE = 1, 2, 3


class NumberedGraph:
    """A skeleton, and a mark for each half of its edges. Never changed once built."""

    def __init__(self, skeleton: Skeleton, marks: Marks) -> None:
        self.skeleton = skeleton
        self.marks = bytes(marks)

    def with_marks(self, marks: Marks) -> NumberedGraph:
        """Return another graph on the same skeleton."""
        return NumberedGraph(self.skeleton, marks)

    @property
    def nodes(self) -> tuple[str, ...]:
        """The name of each node."""
        return self.skeleton.names

    @cached_property
    def links(self) -> Links:
        """The parents and the neighbors of each node."""
        return Links.of(self.skeleton, self.marks)

    @cached_property
    def layers(self) -> Layers:
        """The chain components in order. A graph that has no such order raises `CycleError`."""
        with resting_collector():
            layers = Layers.of(self.links)
        if layers is None:
            cycle = self._semidirected_cycle()
            raise CycleError(
                f"not a chain graph: it has the semidirected cycle {self.spelled_route(cycle)}",
                self.skeleton.named(cycle[:-1]),
            )
        return layers

    def layers_from(self, member: NumberedGraph) -> Layers:
        """Return layers for an essential graph, given a member whose own are known.

        If the member has an arrow wherever this graph does, patching its links and layers is
        cheaper than starting anew. Some of the components may then be empty.
        """
        if "layers" in self.__dict__ or any(map(gt, member.marks, self.marks)):
            return self.layers
        ends = self.skeleton.ends_of(map(gt, self.marks, member.marks))
        changed = compress(range(len(self.nodes)), map(or_, *ends))
        self.links = member.links.after(self.skeleton, self.marks, changed)
        return member.layers.joined_by(self.links.neighbors)

    def children(self, node: int) -> list[int]:
        """Return the nodes that `node` has an arrow into."""
        near = self.skeleton.adjacent[node]
        return [other for other, half in near.items() if is_arrow(self.marks, half)]

    def onward(self, node: int) -> list[int]:
        """Return the children and the neighbors of `node`."""
        return [other for other, half in self.skeleton.adjacent[node].items() if self.marks[half]]

    @cached_property
    def halves(self) -> list[int]:
        """One marked half of each edge, in the order of `edges`."""
        chosen = bytearray(self.marks)
        chosen[1::2] = bytes(map(gt, chosen[1::2], chosen[::2]))  # a line counts only as it rises
        return [half for near in self.skeleton.adjacent for half in near.values() if chosen[half]]

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """The edges by name, sorted by source and then by target."""
        with resting_collector():
            return self.edges_of(self.halves)

    def edges_of(self, halves: Iterable[int]) -> tuple[Edge, ...]:
        """Return the edges of some of `halves`."""
        names, head, marks = self.nodes, self.skeleton.head, self.marks
        new = tuple.__new__  # at half the cost of Edge's own constructor
        return tuple(
            [new(Edge, (names[head[h ^ 1]], names[head[h]], _KINDS[marks[h ^ 1]])) for h in halves]
        )

    def edge_of(self, half: int) -> Edge:
        """Return the edge of either of its halves."""
        first = rising(half)
        return self.edges_of([first if self.marks[first] else opposite(first)])[0]

    def spelled_edges(self) -> Iterator[str]:
        """Yield ``str`` of each edge, without building the edges or quoting a name twice."""
        shown, head, marks = list(map(show, self.nodes)), self.skeleton.head, self.marks
        return (
            f"{shown[head[half ^ 1]]} {'--' if marks[half ^ 1] else '->'} {shown[head[half]]}"
            for half in self.halves
        )

    def spelled_route(self, route: Sequence[int]) -> str:
        """Write a route with its edges: ``A -> B -- C <- D``."""
        words = [show(self.nodes[route[0]])]
        for a, b in zip(route, route[1:]):
            half = self.skeleton.adjacent[a][b]
            symbol = "<-" if not self.marks[half] else "--" if is_line(self.marks, half) else "->"
            words.append(f"{symbol} {show(self.nodes[b])}")
        return " ".join(words)

    def _semidirected_cycle(self) -> list[int]:
        """Return a shortest semidirected cycle through the first arrow that lies on one."""
        group = strong_groups(range(len(self.nodes)), self.onward)
        arrows = (self.skeleton.ends(half) for half in self.halves if is_arrow(self.marks, half))
        tail, head = next((a, b) for a, b in arrows if group[a] == group[b])
        back = shortest_path(head, lambda node: node == tail, self.onward)
        assert back is not None
        return [tail, *back]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NumberedGraph):
            return NotImplemented
        mine, theirs = self.skeleton, other.skeleton
        return self.marks == other.marks and (
            mine is theirs or (mine.names == theirs.names and mine.head == theirs.head)
        )

    def __hash__(self) -> int:
        return hash((self.nodes, self.marks))


def pack(names: list[str], ends: Iterable[int], is_line: Marks) -> tuple[Skeleton, bytearray]:
    """Build a skeleton and its marks. An edge may be given more than once.

    `ends` has the tail and the head of each edge in turn, and `is_line` has a flag for each edge.
    """
    bits, each = len(names).bit_length(), iter(ends)
    packed = [
        (a << bits | b) << 2 | (_LINE if line else _FORWARD)
        if a < b
        else (b << bits | a) << 2 | (_LINE if line else _BACKWARD)
        for a, b, line in zip(each, each, is_line)
    ]
    packed.sort()
    # An array takes 8 bytes a number and a list 40, which matters while the skeleton is built.
    keys = array("q", packed)
    del packed
    # Looking nodes up in this list makes all edges share one integer object for each node.
    nodes, low = list(range(len(names))), (1 << bits) - 1

    def pairs() -> Iterator[tuple[int, int]]:
        return ((nodes[key >> 2 + bits], nodes[key >> 2 & low]) for key in keys)

    skeleton = Skeleton(names, pairs())
    # Fewer adjacencies than edges show a self-loop, or a pair that was given twice.
    if sum(map(len, skeleton.adjacent)) < 2 * len(keys):
        keys = array("q", sorted(set(keys)))
        for (a, b), before in zip(pairs(), chain([None], pairs())):
            if a == b:
                raise GraphError(f"self-loop at {show(names[a])}")
            if (a, b) == before:
                raise GraphError(
                    f"contradictory edges between {show(names[a])} and {show(names[b])}"
                )
        skeleton = Skeleton(names, pairs())
    marks = bytearray(2 * len(keys))
    marks[::2] = bytes([key & 1 for key in keys])
    marks[1::2] = bytes([key >> 1 & 1 for key in keys])
    return skeleton, marks
