"""Path queries, answered thousands at a time with big integers as bit sets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cgstrong.graph import ChainGraph

_FEW_PARENTS = 16


def components_below(graph: ChainGraph) -> list[Sequence[int]]:
    """For each chain component, by rank, return the ranks of those that it has arrows into."""
    components, rank = graph._layers
    below: list[list[int]] = [[] for _ in components]
    for node, parents in enumerate(graph._links.parents):
        for parent in parents:
            below[rank[parent]].append(rank[node])
    return list(map(tuple, below))


class Descent:
    """Which of some chain components, the *tops*, each node descends from or lies in."""

    def __init__(self, graph: ChainGraph, below: list[Sequence[int]], tops: Sequence[int]) -> None:
        self._parents = graph._links.parents
        self._rank = graph._layers.rank
        self._trees: dict[int, tuple[list[int], list[int]]] = {}
        self._position = {top: position for position, top in enumerate(tops)}
        self._masks = masks = [0] * len(below)
        for top, position in self._position.items():
            masks[top] = 1 << position
        for component in range(min(tops), len(below)):
            if mask := masks[component]:
                for child in below[component]:
                    other = masks[child]
                    masks[child] = other | mask if other else mask

    def bit(self, top: int) -> int:
        """Return the bit that stands for `top` in the other methods."""
        return 1 << self._position[top]

    def descends(self, node: int, bit: int) -> bool:
        """Tell whether `node` lies in or below the top."""
        return bool(self._masks[self._rank[node]] & bit)

    def parents_below(self, node: int, bit: int) -> Iterator[int]:
        """Yield the parents of `node` that lie in or below the top, without scanning a hub's."""
        parents, masks, rank = self._parents[node], self._masks, self._rank
        if len(parents) <= _FEW_PARENTS:
            yield from [parent for parent in parents if masks[rank[parent]] & bit]
            return
        if node not in self._trees:
            leaves = [parent for parent in parents if masks[rank[parent]]]
            self._trees[node] = leaves, _union_tree([masks[rank[leaf]] for leaf in leaves])
        leaves, tree = self._trees[node]
        branches = [1] if leaves else []
        while branches:
            branch = branches.pop()
            if tree[branch] & bit:
                if branch >= len(leaves):
                    yield leaves[branch - len(leaves)]
                else:
                    branches += 2 * branch, 2 * branch + 1


def _union_tree(leaves: list[int]) -> list[int]:
    """Return a binary heap whose entry i is the union of entries 2i and 2i + 1."""
    tree = [0] * len(leaves) + leaves
    for branch in range(len(leaves) - 1, 0, -1):
        tree[branch] = tree[2 * branch] | tree[2 * branch + 1]
    return tree
