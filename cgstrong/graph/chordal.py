"""Chordal graphs: find chordless cycles, tell what a cut separates, and make a graph chordal.

The first two build on maximum cardinality search, and the last on eliminating nodes.
"""

from __future__ import annotations

import heapq
from bisect import bisect
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import combinations

from cgstrong.graph.skeleton import Skeleton
from cgstrong.graph.traversal import shortest_path


def maximum_cardinality_search(neighbors: Mapping[int, Iterable[int]]) -> dict[int, list[int]]:
    """Map each node, in the order visited, to its neighbors visited earlier, in that order.

    The graph is chordal exactly when all these lists are cliques (Tarjan and Yannakakis, 1984).
    """
    earlier: dict[int, list[int]] = {node: [] for node in neighbors}
    visited: dict[int, list[int]] = {}
    by_count = [list(earlier)[::-1]]  # a node stays behind in lower buckets, and is skipped there
    while by_count:
        if not by_count[-1]:
            by_count.pop()
            continue
        node = by_count[-1].pop()
        if node in visited:
            continue
        visited[node] = earlier[node]
        for other in neighbors[node]:
            if other not in visited:
                seen = earlier[other]
                seen.append(node)
                if len(seen) == len(by_count):
                    by_count.append([])
                by_count[len(seen)].append(other)
    return visited


def chordless_cycles(
    skeleton: Skeleton, neighbors: Mapping[int, Iterable[int]], is_free: Callable[[int], bool]
) -> Iterator[list[int]]:
    """Yield some chordless cycles of four or more nodes: at least one, if there is any.

    `neighbors` gives an induced subgraph. The caller may take edges out of it between cycles,
    by making `is_free` false for their halves.
    """
    for node, earlier in maximum_cardinality_search(neighbors).items():
        if len(earlier) < 2 or skeleton.touches_all(earlier[-1], earlier):
            continue
        # The earlier neighbors are no clique. The first time this happens, the nodes visited before
        # are chordal, so a chordless cycle passes through this node.
        for start in reversed(earlier):
            if is_free(skeleton.adjacent[node][start]):
                path = _close_cycle(skeleton, node, start, is_free)
                if path:
                    yield [node, *path]
                    break


def _close_cycle(
    skeleton: Skeleton, node: int, start: int, is_free: Callable[[int], bool]
) -> list[int] | None:
    """Find a path from `start` that closes a chordless cycle through `node`.

    It ends at a neighbor of `node` that is not adjacent to `start`, and avoids all other neighbors.
    """
    adjacent = skeleton.adjacent
    near = adjacent[node]

    def is_goal(other: int) -> bool:
        return other in near and other not in adjacent[start] and is_free(near[other])

    def onward(here: int) -> Iterable[int]:
        if here in near and here != start:
            return ()
        return [other for other, half in adjacent[here].items() if other != node and is_free(half)]

    return shortest_path(start, is_goal, onward)


class Cuts:
    """Tells which connected piece of a chordal graph a node is in, once a few nodes are removed.

    Build a tree in which the parent of a node is its last earlier neighbor in a maximum cardinality
    search. The earlier neighbors of a node separate its subtree from the rest of the graph. So a
    new piece starts at each node whose earlier neighbors are all removed, and a node belongs to the
    piece of the nearest such ancestor.
    """

    def __init__(self, neighbors: Mapping[int, Iterable[int]]) -> None:
        self._earlier = maximum_cardinality_search(neighbors)
        self._below: dict[int, list[int]] = {node: [] for node in self._earlier}
        size = dict.fromkeys(self._earlier, 1)
        for node, earlier in reversed(self._earlier.items()):
            if earlier:
                self._below[earlier[-1]].append(node)
                size[earlier[-1]] += size[node]
        # Number the tree in preorder, so that each subtree is one range of numbers.
        self._places = {next(iter(self._earlier)): range(len(size))}
        for node in self._earlier:
            start = self._places[node].start + 1
            for child in self._below[node]:
                self._places[child] = range(start, start := start + size[child])

    def piece(self, node: int, cut: Collection[int]) -> int:
        """Return a number that two nodes outside `cut` share exactly if a path avoids it."""
        places, place = self._places, self._places[node].start
        lowest = 0
        for above in cut:
            if place in places[above]:
                children = self._below[above]
                child = children[bisect(children, place, key=lambda c: places[c].start) - 1]
                if child not in cut and all(other in cut for other in self._earlier[child]):
                    lowest = max(lowest, places[child].start)
        return lowest


def eliminate(skeleton: Skeleton, widest: int) -> dict[int, set[int]] | None:
    """Map each node, in order of elimination, to its separator: its neighbors at that time.

    Eliminating a node joins all its neighbors, so the node that adds the fewest edges goes first.
    Return None if some separator would have more than `widest` nodes.
    """
    near = [set(others) for others in skeleton.adjacent]

    def cost(node: int) -> tuple[int, int, int]:
        missing = sum(b not in near[a] for a, b in combinations(near[node], 2))
        return missing, len(near[node]), node

    heap = sorted(cost(node) for node in range(len(near)) if len(near[node]) <= widest)
    separators: dict[int, set[int]] = {}
    while heap:
        *_, node = entry = heapq.heappop(heap)
        if node in separators or len(near[node]) > widest:
            continue
        if (now := cost(node)) > entry:
            heapq.heappush(heap, now)
            continue
        separators[node] = near[node]
        for other in near[node]:
            near[other] |= near[node]
            near[other] -= {node, other}
        for other in near[node]:
            if len(near[other]) <= widest:
                heapq.heappush(heap, cost(other))
    return separators if len(separators) == len(near) else None
