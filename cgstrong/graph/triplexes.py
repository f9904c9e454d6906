"""Triplexes, which with the adjacencies decide Markov equivalence (Andersson et al., 2001)."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import chain, islice

from cgstrong.graph.numbered import NumberedGraph

Triple = tuple[int, int, int]
Triplex = tuple[str, str, str]


def is_triplex(graph: NumberedGraph, a: int, b: int, c: int) -> bool:
    """Tell whether (a, b, c) is a triplex, given that a and c are adjacent to b alone."""
    near, marks = graph.skeleton.adjacent[b], graph.marks
    to_a, to_c = near[a], near[c]
    return bool(marks[to_a ^ 1] and marks[to_c ^ 1] and not (marks[to_a] and marks[to_c]))


def covering_triplexes(graph: NumberedGraph) -> Iterator[Triple]:
    """Yield one triplex (a, b, c) for each edge from a to b that lies in any with centre b.

    A hub can be the centre of quadratically many triplexes; this takes about linear time.
    """
    non_adjacent = graph.skeleton.non_adjacent
    for b, (parents, neighbors) in enumerate(zip(*graph.links)):
        if not parents:
            continue
        # Lines come first, so that R2 blocks them early and later blocks need not scan them.
        for a in neighbors:
            if (c := non_adjacent(a, parents)) is not None:
                yield a, b, c
        inward = (*parents, *neighbors)
        for a in parents:
            if (c := non_adjacent(a, inward)) is not None:
                yield a, b, c


def halves_in_triplexes(graph: NumberedGraph) -> list[int]:
    """Return just the half from a to b for each of `covering_triplexes`.

    This second loop exists for speed. On a sparse DAG of 100,000 nodes, `essential_graph` takes 50%
    longer with `covering_triplexes` in its place, and still 20% longer if that gets the same
    shortcut.
    """
    adjacent, non_adjacent = graph.skeleton.adjacent, graph.skeleton.non_adjacent
    halves = []
    for near, parents, neighbors in zip(adjacent, *graph.links):
        if neighbors and parents:
            halves += [near[a] ^ 1 for a in neighbors if non_adjacent(a, parents) is not None]
        inward = (*parents, *neighbors) if neighbors else parents
        if len(inward) < 2:
            continue
        # Usually the first node is adjacent to none of the others. Then every parent is in a
        # triplex.
        apart = adjacent[inward[0]].keys().isdisjoint(inward)
        for a in parents:
            if apart or non_adjacent(a, inward) is not None:
                halves.append(near[a] ^ 1)
    return halves


def triplex_within(graph: NumberedGraph, nodes: Collection[int]) -> Triple | None:
    """Return a triplex whose three nodes are all in `nodes`, if there is one."""
    parents, neighbors = graph.links
    for b in nodes:
        tails = [a for a in parents[b] if a in nodes]
        inward = tails and tails + [c for c in neighbors[b] if c in nodes]
        for a in tails:
            if (c := graph.skeleton.non_adjacent(a, inward)) is not None:
                return a, b, c
    return None


def centred_at(graph: NumberedGraph, b: int) -> Iterator[Triple]:
    """Yield the triplexes with centre `b`."""
    parents, neighbors = (kind[b] for kind in graph.links)
    for position, a in enumerate(parents, 1):
        near = graph.skeleton.adjacent[a]
        for c in chain(islice(parents, position, None), neighbors):
            if c not in near:
                yield min(a, c), b, max(a, c)


def triplexes(graph: NumberedGraph) -> Iterator[Triplex]:
    """Yield the triplexes by name, in an order that is the same for equivalent graphs."""
    names = graph.nodes
    for centre in range(len(names)):
        for a, b, c in sorted(centred_at(graph, centre)):
            yield names[a], names[b], names[c]


def count_triplexes(graph: NumberedGraph) -> int:
    """Count the triplexes without listing them: all pairs into a node, less the adjacent ones."""
    adjacent = graph.skeleton.adjacent
    total = 0
    for parents, neighbors in zip(*graph.links):
        total += len(parents) * (len(parents) - 1) // 2 + len(parents) * len(neighbors)
        earlier = dict.fromkeys(neighbors if parents else ())
        for a in parents:
            total -= len(earlier.keys() & adjacent[a].keys())
            earlier[a] = None
    return total
