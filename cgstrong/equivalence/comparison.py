"""Whether two chain graphs are Markov equivalent, and what tells them apart."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from cgstrong.equivalence.essential import essential_graph
from cgstrong.graph import MixedGraph
from cgstrong.graph.mixed import numbered
from cgstrong.graph.triplexes import Triplex, centred_at, is_triplex
from cgstrong.notes import warn


class Features(NamedTuple):
    """What one graph has and another lacks.

    Attributes:
        nodes: Names.
        adjacencies: Pairs of names.
        triplexes: Triples of names, with the centre in the middle.

    >>> differences(loads("A -> B <- C"), loads("A -> B -> C")).only_in_first
    Features(nodes=(), adjacencies=(), triplexes=(('A', 'B', 'C'),))
    """

    nodes: tuple[str, ...]
    adjacencies: tuple[tuple[str, str], ...]
    triplexes: tuple[Triplex, ...]


@dataclass(frozen=True)
class Differences:
    """What tells two graphs apart, as `differences` gives it.

    Attributes:
        equivalent: Whether nothing does.
        only_in_first, only_in_second: The `Features` that the other graph lacks.

    >>> differences(loads("A -> B"), loads("B -> A")).equivalent
    True
    """

    equivalent: bool
    only_in_first: Features
    only_in_second: Features


def differences(first: MixedGraph, second: MixedGraph, limit: int | None) -> Differences:
    """Compare two chain graphs, and list up to `limit` triplexes of each."""
    if equivalent(first, second):
        return Differences(True, Features((), (), ()), Features((), (), ()))
    sides = features_missing(first, second, limit), features_missing(second, first, limit)
    if any(len(side.triplexes) == limit for side in sides):
        warn(f"only the first {limit:,} triplexes of each graph are listed")
    return Differences(False, *sides)


def features_missing(graph: MixedGraph, other: MixedGraph, limit: int | None = None) -> Features:
    """Return the nodes, adjacencies and up to `limit` triplexes of `graph` that `other` lacks."""
    skeleton = numbered(graph).skeleton
    pairs = (skeleton.named(skeleton.ends(half)) for half in skeleton.rising_halves())
    return Features(
        tuple(node for node in graph.nodes if node not in other),
        tuple((a, b) for a, b in pairs if not _adjacent(other, a, b)),
        tuple(islice(_triplexes_missing(graph, other), limit)),
    )


def _adjacent(graph: MixedGraph, a: str, b: str) -> bool:
    return a in graph and b in graph and graph.edge(a, b) is not None


def _triplexes_missing(graph: MixedGraph, other: MixedGraph) -> Iterable[Triplex]:
    names, index = graph.nodes, numbered(other).skeleton.index
    for centre, b in enumerate(names):
        if b in other and _inward(graph, b) == _inward(other, b):
            continue
        for first, _, last in centred_at(numbered(graph), centre):
            a, c = names[first], names[last]
            unshielded = _adjacent(other, a, b) and _adjacent(other, c, b) and not other.edge(a, c)
            if not (unshielded and is_triplex(numbered(other), index[a], index[b], index[c])):
                yield a, b, c


def _inward(graph: MixedGraph, node: str) -> tuple[object, ...]:
    """Return all that decides the triplexes at `node`, so that equal hubs are not listed."""
    skeleton = numbered(graph).skeleton
    parents, neighbors = (kind[skeleton.index[node]] for kind in numbered(graph).links)
    inward = dict.fromkeys((*parents, *neighbors)).keys()
    shields = [skeleton.named(sorted(inward & skeleton.adjacent[a].keys())) for a in parents]
    return skeleton.named(parents), skeleton.named(neighbors), shields


def equivalent(first: MixedGraph, second: MixedGraph) -> bool:
    """Tell whether two graphs are in one class, and so state the same independences (Lemma 1)."""
    return essential_graph(numbered(first)) == essential_graph(numbered(second))
