"""Two chain graphs: whether they are Markov equivalent, what tells them apart, and how far."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from itertools import compress, islice, repeat
from typing import NamedTuple

from cgstrong.equivalence.essential import essential_graph
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.strong.labelling import Labelling, labelling_of
from cgstrong.graph import ChainGraph, Edge, MixedGraph
from cgstrong.graph.mixed import numbered
from cgstrong.graph.triplexes import Triplex, centred_at, is_triplex
from cgstrong.support.errors import GraphError
from cgstrong.support.names import natural_order
from cgstrong.support.notes import warn
from cgstrong.support.results import Shown
from cgstrong.support.wording import show_list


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


@dataclass(frozen=True)
class Change:
    """A pair of nodes whose edge, or its label, differs between two essential graphs.

    Attributes:
        found, truth: The edge in each, or None.
        found_strong, truth_strong: Whether it is strong there, or None.
        found_confirmed, truth_confirmed: False if its direction there is unconfirmed.

    >>> compare(loads("A -> B"), ChainGraph(["A", "B"])).changes[0].found
    Edge(source='A', target='B', kind='undirected')
    """

    found: Edge | None
    truth: Edge | None
    found_strong: bool | None
    truth_strong: bool | None
    found_confirmed: bool = True
    truth_confirmed: bool = True


@dataclass(frozen=True)
class Accuracy:
    """How well one set of features matches the true one.

    Attributes:
        precision: The share of those found that are true, or None if none was found.
        recall: The share of the true ones that were found, or None if there is none.

    >>> compare(loads("A -> B; C"), loads("A -> B -> C")).adjacencies
    Accuracy(precision=1.0, recall=0.5)
    """

    precision: float | None
    recall: float | None


@dataclass(frozen=True, repr=False)
class Comparison(Shown):
    """Two classes side by side, as `compare` gives them.

    Attributes:
        distance: The pairs of nodes whose edge differs between the essential graphs.
        changes: A `Change` for each of those, and for each pair that differs only in its label.
        adjacencies, arrows, strong: The `Accuracy` of those features of the essential graphs.

    >>> compare(loads("A -> B <- C"), loads("A -> B -> C")).distance
    2
    """

    distance: int
    changes: tuple[Change, ...]
    adjacencies: Accuracy
    arrows: Accuracy
    strong: Accuracy


def compare(found: ChainGraph, truth: ChainGraph) -> Comparison:
    """Compare two classes. A node that one graph lacks has no edges there."""
    if odd := natural_order(set(found.nodes).symmetric_difference(truth.nodes)):
        if set(found.nodes).isdisjoint(truth.nodes):
            raise GraphError(f"the graphs share no node: they have {show_list(odd)}")
        warn(f"in one graph only, and so taken as lone nodes in the other: {show_list(odd)}")
    first, second = (labelling_of(GraphClass(graph).labels) for graph in (found, truth))
    changes = tuple(
        one
        for one in changes_between(first, second, {})
        if (one.found, one.found_strong) != (one.truth, one.truth_strong)
    )
    sides = first, second
    return Comparison(
        sum(change.found != change.truth for change in changes),
        changes,
        _accuracy(*({frozenset(edge[:2]) for edge in side.graph.edges} for side in sides)),
        _accuracy(*(set(side.graph.directed) for side in sides)),
        _accuracy(*(set(compress(side.graph.edges, side.strong)) for side in sides)),
    )


def changes_between(
    first: Labelling, second: Labelling, renamed: Mapping[str, str]
) -> list[Change]:
    """Return the pairs whose edge or label differs, once the first's nodes have been `renamed`."""
    edges = _renamed(first.graph.edges, renamed, second.graph) if renamed else first.graph.edges
    before, after = _states(edges, first), _states(second.graph.edges, second)
    was = {frozenset(state[0][:2]): state for state in before - after}
    now = {frozenset(state[0][:2]): state for state in after - before}
    pairs = was.keys() | now.keys()
    place = {node: at for at, node in enumerate(natural_order(set().union(*pairs)))}
    changes = []
    for pair in sorted(pairs, key=lambda pair: sorted(map(place.__getitem__, pair))):
        old, new = (side.get(pair, (None, None, True)) for side in (was, now))
        changes.append(Change(old[0], new[0], old[1], new[1], old[2], new[2]))
    return changes


def _states(edges: Iterable[Edge], labels: Labelling) -> set[tuple[Edge, bool, bool]]:
    """Return each edge, with whether it is strong and confirmed."""
    return set(zip(edges, labels.strong or repeat(False), labels.confirmed or repeat(True)))


def _renamed(edges: Iterable[Edge], renamed: Mapping[str, str], like: MixedGraph) -> Iterator[Edge]:
    """A line has its ends in natural order. That is quicker to look up in a graph `like` it."""
    place = numbered(like).skeleton.index
    for edge in edges:
        a, b, kind = edge
        if a not in renamed and b not in renamed:
            yield edge
            continue
        a, b = renamed.get(a, a), renamed.get(b, b)
        if kind == "undirected" and not (a in place and b in place):
            a, b = natural_order((a, b))
        elif kind == "undirected" and place[a] > place[b]:
            a, b = b, a
        yield Edge(a, b, kind)


def _accuracy(found: Set[Hashable], true: Set[Hashable]) -> Accuracy:
    shared = len(found & true)
    return Accuracy(shared / len(found) if found else None, shared / len(true) if true else None)
