"""A tree decomposition by the minimum fill-in heuristic."""

from __future__ import annotations

import heapq
from itertools import combinations

from cgstrong.graph.skeleton import Skeleton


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
