"""A tree decomposition, from eliminating the node that needs the fewest new edges."""

from __future__ import annotations

import heapq
from itertools import combinations

from cgstrong.graph.skeleton import Skeleton


def eliminate(skeleton: Skeleton, widest: int) -> dict[int, set[int]] | None:
    """Map each node, in order, to the later ones that separate it and its past from the rest.

    Return None if that takes more than `widest` nodes somewhere.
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
