"""Chain graphs drawn at random, for simulation studies."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from math import comb, isqrt
from random import Random

from cgstrong.graph.mixed import ChainGraph


def random_graph(size: int, edges: int, lines: int, rng: Random) -> ChainGraph:
    """Draw the undirected edges, order their components at random, and draw arrows along that.

    There are fewer `lines` than asked only if more would leave too few pairs for the arrows.
    """
    undirected, components = _lines(size, lines, edges - lines, rng)
    rng.shuffle(components)
    order = [node for nodes in components for node in nodes]
    starts = accumulate(map(len, components), initial=0)
    earlier = [start for start, nodes in zip(starts, components) for _ in nodes]
    # The arrows that could enter each node get consecutive numbers.
    firsts = list(accumulate(earlier, initial=0))
    directed = []
    for number in rng.sample(range(firsts[-1]), edges - len(undirected)):
        head = bisect_right(firsts, number) - 1
        directed.append((order[number - firsts[head]], order[head]))
    names = [f"X{node + 1}" for node in range(size)]
    arrows, others = ([(names[a], names[b]) for a, b in pairs] for pairs in (directed, undirected))
    return ChainGraph(names, arrows, others)


def _lines(
    size: int, wanted: int, arrows: int, rng: Random
) -> tuple[list[tuple[int, int]], list[list[int]]]:
    """Return some pairs, and the components that they make."""
    component = [[node] for node in range(size)]
    found: list[tuple[int, int]] = []
    apart = comb(size, 2)  # the pairs in different components, which alone can have an arrow
    for a, b in _shuffled_pairs(size, rng):
        if len(found) == wanted:
            break
        if component[a] is not component[b]:
            smaller, larger = sorted((component[a], component[b]), key=len)
            if apart - len(smaller) * len(larger) < arrows:
                continue
            apart -= len(smaller) * len(larger)
            larger += smaller
            for node in smaller:
                component[node] = larger
        found.append((a, b))
    return found, [nodes for node, nodes in enumerate(component) if nodes[0] == node]


def _shuffled_pairs(size: int, rng: Random) -> Iterator[tuple[int, int]]:
    """Fisher and Yates's shuffle, holding only the places that it has changed."""
    moved: dict[int, int] = {}
    for left in range(comb(size, 2), 0, -1):
        place = rng.randrange(left)
        number, moved[place] = moved.get(place, place), moved.get(left - 1, left - 1)
        higher = (1 + isqrt(1 + 8 * number)) // 2
        yield number - comb(higher, 2), higher
