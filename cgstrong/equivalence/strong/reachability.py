"""Path queries, answered thousands at a time with big integers as bit sets.

The queries start from some chain components, the *tops* of trials.py.
Each top gets one bit. One pass in topological order, a *sweep*, gives each chain component the bits
of its parents. A bit that arrives twice shows that two paths lead there from its top.
With the tops A (bit 01) and B (bit 10):

    A -> C <- B       component  reached  twice
         |    |       C          11       00
         D <--+       D          11       10     B reaches D directly, and through C
"""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, compress, count, repeat

from cgstrong.graph.layers import Layers
from cgstrong.support.clock import checkpoint

# Tops that share one sweep. More mean fewer sweeps, but each costs two bits for every chain
# component: at most 1 KB a component here, or about 100 MB for 100,000 of them.
_TOPS_AT_ONCE = 4096
# Up to this many parents are simply scanned. More get a search tree, which takes time to build but
# spares a scan for each top. A rough choice, which affects only speed.
_FEW_PARENTS = 16


class ComponentGraph:
    """The DAG of the chain components, which are numbered in topological order.

    The arrows out of component i lead to the components ``heads[starts[i] : starts[i + 1]]``.
    """

    def __init__(self, parents: list[Sequence[int]], layers: Layers) -> None:
        components, rank = layers
        self.parents, self.rank = parents, rank
        tails = array("i", map(rank.__getitem__, chain.from_iterable(parents)))
        counts = [0] * (len(components) + 1)
        for tail in tails:
            counts[tail] += 1
        self.starts = starts = array("i", accumulate(counts))
        self.heads = heads = array("i", tails)
        places = chain.from_iterable(map(repeat, rank, map(len, parents)))
        for tail, place in zip(tails, places):
            starts[tail] = at = starts[tail] - 1
            heads[at] = place

    def arrows_out(self, component: int) -> int:
        """Count the arrows that leave a chain component."""
        return self.starts[component + 1] - self.starts[component]

    def sweeps(self, tops: Sequence[int]) -> Iterator[Descendants]:
        """Sweep the graph from some chain components, in order, a batch at a time."""
        for first in range(0, len(tops), _TOPS_AT_ONCE):
            checkpoint("labelling edges")
            yield Descendants(self, tops[first : first + _TOPS_AT_ONCE])


class Descendants:
    """The result of one sweep: for each node, the tops that it lies in or descends from."""

    def __init__(self, graph: ComponentGraph, tops: Sequence[int]) -> None:
        self.bits = {top: 1 << position for position, top in enumerate(tops)}
        self._parents = graph.parents
        self._rank = graph.rank
        self._trees: dict[int, tuple[list[int], list[int]]] = {}
        starts, heads = graph.starts, graph.heads
        self._reached = reached = [0] * len(starts)
        self._twice = twice = [0] * len(starts)
        for top, bit in self.bits.items():
            reached[top] = bit
        for component in compress(count(), reached):  # lazy, so it sees the bits set below
            arriving, arriving_twice = reached[component], twice[component]
            for child in heads[starts[component] : starts[component + 1]]:
                if already := reached[child]:
                    reached[child] = already | arriving
                    twice[child] |= (already & arriving) | arriving_twice
                else:  # sharing the integers spares a copy of each
                    reached[child], twice[child] = arriving, arriving_twice

    def has_two_ways(self, node: int, bit: int) -> bool:
        """Tell whether two different sequences of arrows lead from the top to `node`."""
        return bool(self._twice[self._rank[node]] & bit)

    def descends(self, node: int, bit: int) -> bool:
        """Tell whether `node` lies in or below the top."""
        return bool(self._reached[self._rank[node]] & bit)

    def parents_below(self, node: int, bit: int) -> Iterator[int]:
        """Yield the parents of `node` that lie in or below the top, without scanning a hub's."""
        parents, reached, rank = self._parents[node], self._reached, self._rank
        if len(parents) <= _FEW_PARENTS:
            yield from [parent for parent in parents if reached[rank[parent]] & bit]
        else:
            yield from self._search_tree(node, bit)

    def _search_tree(self, node: int, bit: int) -> Iterator[int]:
        """Find the parents with `bit` in a binary tree, whose entries are unions of their bits."""
        parents, reached, rank = self._parents[node], self._reached, self._rank
        if node not in self._trees:
            leaves = [parent for parent in parents if reached[rank[parent]]]
            self._trees[node] = leaves, _union_tree([reached[rank[leaf]] for leaf in leaves])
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
