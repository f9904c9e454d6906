"""How far apart two classes are: the pairs of nodes on which their essential graphs differ."""

from __future__ import annotations

from collections.abc import Hashable, Set
from dataclasses import dataclass

from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.strong.labelling import labelling_of
from cgstrong.errors import GraphError
from cgstrong.graph import ChainGraph, Edge
from cgstrong.names import natural_order, show_list
from cgstrong.notes import warn
from cgstrong.shown import Shown


@dataclass(frozen=True)
class Change:
    """A pair of nodes whose edge, or its label, differs between two essential graphs.

    Attributes:
        found, truth: The edge in each, or None.
        found_strong, truth_strong: Whether it is strong there, or None.

    >>> compare(loads("A -> B"), ChainGraph(["A", "B"])).changes[0].found
    Edge(source='A', target='B', kind='undirected')
    """

    found: Edge | None
    truth: Edge | None
    found_strong: bool | None
    truth_strong: bool | None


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
    first, second = _labelled(found), _labelled(truth)
    place = {node: at for at, node in enumerate(natural_order({*found.nodes, *truth.nodes}))}
    changes = []
    for pair in sorted(
        first.keys() | second.keys(), key=lambda pair: sorted(map(place.__getitem__, pair))
    ):
        (mine, my_label), (true, true_label) = (
            side.get(pair, (None, None)) for side in (first, second)
        )
        if (mine, my_label) != (true, true_label):
            changes.append(Change(mine, true, my_label, true_label))
    sides = first.values(), second.values()
    return Comparison(
        sum(change.found != change.truth for change in changes),
        tuple(changes),
        _accuracy(first.keys(), second.keys()),
        _accuracy(*({edge for edge, _ in side if edge.directed} for side in sides)),
        _accuracy(*({edge for edge, strong in side if strong} for side in sides)),
    )


def _labelled(graph: ChainGraph) -> dict[frozenset[str], tuple[Edge, bool]]:
    essential, labels = labelling_of(GraphClass(graph).labels)
    return {frozenset(edge[:2]): (edge, strong) for edge, strong in zip(essential.edges, labels)}


def _accuracy(found: Set[Hashable], true: Set[Hashable]) -> Accuracy:
    shared = len(found & true)
    return Accuracy(shared / len(found) if found else None, shared / len(true) if true else None)
