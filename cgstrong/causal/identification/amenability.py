"""Whether equivalent graphs agree on an effect. This depends on the graphs alone, not on data.

A *causal path* is a path of arrows from a treatment to the outcome that passes no other treatment.
The members of a class agree exactly when the first arrow of every member's causal paths is in all
members. The class is then called *amenable* (Perković, Textor, Kalisch and Maathuis, 2018).
"""

from __future__ import annotations

from collections.abc import Set

from cgstrong.causal.paths import arrow_steps, path_of_some_member
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.graph.traversal import breadth_first, trace


def unsettled_path(
    members: GraphClass, kind: Kind, treatments: Set[int], outcome: int
) -> list[int] | None:
    """Return a causal path of some member whose first arrow another member lacks, or None."""
    labels = members.labels_among(kind)
    adjacent = labels.essential.skeleton.adjacent
    _, possible_parents = arrow_steps(labels, labels.can_be_arrow)
    reaches_outcome = breadth_first(
        [outcome], lambda b: [a for a in possible_parents(b) if a not in treatments]
    )
    rank = {node: position for position, node in enumerate(reaches_outcome)}
    # The arrows out of a treatment that only some members have, nearest to the outcome first.
    unsettled = sorted(
        (rank[node], x, node)
        for x in treatments
        for node, half in adjacent[x].items()
        if node in reaches_outcome and labels.can_be_arrow(half) and not labels.must_be_arrow(half)
    )
    for _, x, node in unsettled:
        if members.known is None:  # then each shortest path is in some member
            return [x, *reversed(trace(reaches_outcome, node))]
        if path := path_of_some_member(labels, [x, node], rank, members.budget):
            return path
    return None
