"""Whether the members of a class agree on an effect, which is a fact about the graph alone.

They do exactly when no member has a causal path that starts with an arrow that another lacks. The
treatments and the outcome are then *amenable* (Perković, Textor, Kalisch and Maathuis, 2018).
"""

from __future__ import annotations

from collections.abc import Set

from cgstrong.causal.paths import arrows, path_of_some_member
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.graph.traversal import breadth_first, trace


def unsettled_path(
    members: GraphClass, kind: Kind, treatments: Set[int], outcome: int
) -> list[int] | None:
    """Return a causal path of some member whose first arrow another member lacks, or None."""
    labels = members.labels_among(kind)
    adjacent = labels.essential.skeleton.adjacent
    _, back = arrows(labels, labels.can_be_arrow)
    toward = breadth_first([outcome], lambda b: [a for a in back(b) if a not in treatments])
    distance = {node: order for order, node in enumerate(toward)}
    unsettled = sorted(
        (distance[node], x, node)
        for x in treatments
        for node, half in adjacent[x].items()
        if node in toward and labels.can_be_arrow(half) and not labels.must_be_arrow(half)
    )
    for _, x, node in unsettled:
        if members.known is None:  # then a member can be directed along any shortest path
            return [x, *reversed(trace(toward, node))]
        if path := path_of_some_member(labels, [x, node], distance, members.budget):
            return path
    return None
