"""Many confounders that a picture could not tell apart, drawn as one box with all their names."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from cgstrong.formats.document import NO_ATTRIBUTES, Annotated, Styles
from cgstrong.formats.graphs.dot.writer import literal, quote
from cgstrong.formats.pictures.basis import required_edges
from cgstrong.formats.pictures.layout import places_of, stated_tiers
from cgstrong.graph import MixedGraph
from cgstrong.graph.hidden import hidden_cause
from cgstrong.graph.knowledge import Knowledge
from cgstrong.graph.mixed import with_record
from cgstrong.graph.precedence import is_unconfirmed
from cgstrong.support.wording import printable

_FEWEST = 4  # nodes in a box; fewer are easy to read one by one
Boxes = Mapping[str, Sequence[str]]  # the nodes in each box, by the first of them
EXPLAINED = "Each variable in a shared box has all the edges of that box."
_T = TypeVar("_T")


def boxes_of(*drawings: Annotated) -> Boxes:
    """Find the common causes that look alike in each of some graphs on the same nodes."""
    graph = drawings[0].graph
    causes = [node for node in graph.nodes if graph.children(node)[1:]]
    if len(causes) < _FEWEST or places_of(graph):
        return {}
    groups = [causes]
    for looks in map(_looks, drawings):
        alike = defaultdict[Hashable, list[str]](list)
        for number, nodes in enumerate(groups):
            for node in nodes:
                alike[number, frozenset(looks[node])].append(node)
        groups = [nodes for nodes in alike.values() if len(nodes) >= _FEWEST]
        if not groups:
            break
    return {nodes[0]: nodes for nodes in groups}


def _looks(annotated: Annotated) -> Mapping[str, set[Hashable]]:
    """Return for each node all that a picture shows of it and of its edges, but its name."""
    graph, styles = annotated.graph, annotated.styles or Styles(NO_ATTRIBUTES, {}, {})
    looks = defaultdict[str, set[Hashable]](set)
    unconfirmed, paths = annotated.unconfirmed(), annotated.paths or {}
    required = required_edges(annotated)
    for edge, flags, shares in zip(graph.edges, annotated.flags(), annotated.shares()):
        a, b, kind = edge
        own = styles.edges.get((a, b)) or styles.edges.get((b, a), NO_ATTRIBUTES)
        look = kind, edge in unconfirmed, edge in required, paths.get(frozenset((a, b)))
        details = *map(_frozen, (flags, shares, own)), look
        looks[a].add((b, edge.directed, details))
        looks[b].add((a, False, details))
    for a, b in annotated.bidirected:
        looks[a].add(("<->", b, path_through(annotated, a, b)))
        looks[b].add(("<->", a, path_through(annotated, a, b)))
    tiers = enumerate(stated_tiers(annotated))
    for mark, nodes in [*graph.roles.items(), *annotated.marks.items(), *tiers]:
        for node in nodes:
            looks[node].add(mark)
    for node, own in styles.nodes.items():
        if own:  # a label or a place is one node's alone, even if it is a default
            looks[node].add(node if own.keys() & {"label", "pos"} else _frozen(own))
    return looks


def path_through(annotated: Annotated, a: str, b: str) -> str | None:
    """Return what to colour ``a <-> b`` as. Paths know it as the two arrows of a hidden cause."""
    return (annotated.paths or {}).get(frozenset((hidden_cause(a, b), a)))


def _frozen(attributes: Mapping[str, object]) -> Hashable:
    return frozenset(attributes.items())


def with_boxes(annotated: Annotated, boxes: Boxes) -> Annotated:
    """Return a drawing in which the first node of each box stands for all of them."""
    if not boxes:
        return annotated
    graph, gone = annotated.graph, {node for nodes in boxes.values() for node in nodes[1:]}
    is_kept = [gone.isdisjoint(edge[:2]) for edge in graph.edges]

    def left(nodes: Iterable[str]) -> list[str]:
        return [node for node in nodes if node not in gone]

    def of_edges(values: Iterable[_T] | None) -> list[_T] | None:
        return None if values is None else [one for one, kept in zip(values, is_kept) if kept]

    arrows, lines = (
        [ends for ends in pairs if gone.isdisjoint(ends)]
        for pairs in (graph.directed, graph.undirected)
    )
    roles = {role: left(nodes) for role, nodes in graph.roles.items()}
    confirmed = annotated.confirmed
    if confirmed is None and is_unconfirmed(graph):  # the knowledge below could no longer tell
        unconfirmed = annotated.unconfirmed()
        confirmed = [edge not in unconfirmed for edge in graph.edges]
    return annotated._replace(
        graph=with_record(MixedGraph(left(graph.nodes), arrows, lines, roles), graph.learned),
        strong=of_edges(annotated.strong),
        reasons=of_edges(annotated.reasons),
        confirmed=of_edges(confirmed),
        support=of_edges(annotated.support),
        bidirected=[pair for pair in annotated.bidirected if gone.isdisjoint(pair)],
        known=Knowledge(tiers=list(map(left, stated_tiers(annotated)))),
        marks={mark: left(nodes) for mark, nodes in annotated.marks.items()},
    )


def label_lines(node: str, boxes: Boxes) -> list[str]:
    """Return the lines of a node's label. A large box has several names in each."""
    names = boxes.get(node, [node])
    across = math.ceil(math.sqrt(len(names) / 6))
    lines = [", ".join(names[at : at + across]) for at in range(0, len(names), across)]
    return [*(f"{line}," for line in lines[:-1]), lines[-1]] if across > 1 else lines


def label_of(node: str, boxes: Boxes) -> str:
    """Return the same as a label in DOT."""
    return quote(r"\n".join(literal(printable(line)) for line in label_lines(node, boxes)))
