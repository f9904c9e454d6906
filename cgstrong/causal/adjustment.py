"""The adjusting sets of a node across the members of a class, without enumerating them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import chain, combinations, islice

from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.members.markings import markings
from cgstrong.equivalence.states import ALWAYS, NEVER, OPEN, Kind, Labels
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.separation import open_route
from cgstrong.graph.skeleton import opposite
from cgstrong.graph.triplexes import is_triplex
from cgstrong.support.clock import Budget

_MOST_SORTED = 10_001  # more than the default limit, so that only a longer list streams unsorted


def adjusting_set(graph: NumberedGraph, x: int) -> set[int]:
    """Return Ne(X) and Pa(X and Ne(X)), which identify every effect of X in this one graph."""
    parents, neighbors = graph.links
    return {*neighbors[x], *(parent for node in (x, *neighbors[x]) for parent in parents[node])}


def gives_zero(graph: NumberedGraph, x: str, y: str, nodes: Collection[str]) -> bool:
    """Tell whether adjusting for a set makes the effect 0, whatever the data."""
    number = graph.skeleton.node
    return (
        y in nodes or open_route(graph, {number(x)}, {number(y)}, set(map(number, nodes))) is None
    )


def sets_among(members: GraphClass, x: str, kind: Kind) -> Iterator[frozenset[str]]:
    """Yield each set that is the adjusting set of `x` in some member of one kind, once."""
    skeleton = members.drawn.skeleton
    if kind == "maximal" and members.known is None:
        sets = _locally_valid(members, skeleton.node(x))
    else:
        sets = _by_search(members.labels.among(kind), skeleton.node(x), kind, members.budget)
    return (frozenset(skeleton.named(nodes)) for nodes in sets)


def has_further_sets(members: GraphClass, x: str) -> bool:
    """Tell whether some member has an adjusting set of `x` that no maximal member has."""
    if members.known is not None:
        maximal = set(sets_among(members, x, "maximal"))
        return any(nodes not in maximal for nodes in sets_among(members, x, "all"))
    essential, values = members.labels
    near = essential.skeleton.adjacent[essential.skeleton.node(x)]
    undecided = [other for other, half in near.items() if values[opposite(half)] == OPEN]
    # In a maximal member these are never children in the essential graph, and always a clique.
    has_child = any(values[near[other]] != OPEN for other in undecided)
    return has_child or not essential.skeleton.is_clique(undecided)


def loose_sets(graph: NumberedGraph, x: str) -> Iterator[frozenset[str]]:
    """Yield every subset of Ad(X) and Ad(Ad(X)) without X, smallest first: the paper's bound."""
    skeleton = graph.skeleton
    node = skeleton.node(x)
    near = {far for mid in skeleton.adjacent[node] for far in (mid, *skeleton.adjacent[mid])}
    names = skeleton.named(sorted(near - {node}))
    return (frozenset(s) for size in range(len(names) + 1) for s in combinations(names, size))


def _locally_valid(members: GraphClass, x: int) -> Iterator[Iterable[int]]:
    """The paper's Theorem 3: any clique of the lines at X that are not strong can point at X."""
    skeleton = members.drawn.skeleton
    essential, blocked = members.essential_and_blocks
    parents, lines = (kind[x] for kind in essential.links)
    if lines and blocked[skeleton.adjacent[x][lines[0]]]:  # then all are strong (Corollary 2)
        yield adjusting_set(essential, x)
        return
    yield parents
    stack: list[tuple[tuple[int, ...], list[int]]] = [((), list(reversed(lines)))]
    while stack:
        clique, candidates = stack[-1]
        if not candidates:
            stack.pop()
            continue
        node = candidates.pop()
        yield (*parents, *clique, node)
        if clique:
            later = [other for other in candidates if other in skeleton.adjacent[node]]
        else:  # not by scanning the candidates, which would be quadratic at a hub
            shared = skeleton.adjacent[node].keys() & skeleton.adjacent[x].keys()
            rank = essential.layers.rank
            later = sorted((v for v in shared if v > node and rank[v] == rank[x]), reverse=True)
        stack.append(((*clique, node), later))


def _by_search(labels: Labels, x: int, kind: Kind, budget: Budget) -> Iterator[Iterable[int]]:
    """Decide only which adjacent nodes come no later than X. That fixes the set, one to one.

    Those nodes are in it, and so is the far end of each triplex from X centred on one of them.
    """
    essential = labels.essential
    adjacent = essential.skeleton.adjacent
    inward = {opposite(half): node for node, half in adjacent[x].items()}
    brings = {
        half: [node]
        + [
            far
            for far in essential.links.parents[node]
            if far != x and far not in adjacent[x] and is_triplex(essential, x, node, far)
        ]
        for half, node in inward.items()
        if labels.values[half] != NEVER
    }
    always = [n for half, nodes in brings.items() if labels.values[half] == ALWAYS for n in nodes]
    undecided = [half for half in inward if labels.values[half] == OPEN]
    for marked in markings(labels, undecided, kind, budget):
        yield chain(always, *(brings[half] for half in marked))


def smallest_first(
    graph: NumberedGraph, sets: Iterable[Iterable[str]]
) -> Iterator[tuple[str, ...]]:
    """Sort a list of usual length by size and by name. What is longer follows as it is found."""
    place = graph.skeleton.index.__getitem__
    rest = (tuple(sorted(nodes, key=place)) for nodes in sets)
    first = sorted(islice(rest, _MOST_SORTED), key=lambda nodes: (len(nodes), [*map(place, nodes)]))
    return chain(first, rest)
