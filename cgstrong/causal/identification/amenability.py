"""Whether equivalent graphs agree on an effect. This depends on the graphs alone, not on data.

A *causal path* is a path of arrows from a treatment to the outcome that passes no other treatment.
The members of a class agree exactly when the first arrow of every member's causal paths is in all
members. The class is then called *amenable* (Perković, Textor, Kalisch and Maathuis, 2018).
"""

from __future__ import annotations

from collections.abc import Iterator, Set

from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.paths import arrow_steps, path_of_some_member
from cgstrong.equivalence.members.markings import markings
from cgstrong.equivalence.states import ALWAYS, OPEN, Kind, Labels
from cgstrong.graph.traversal import breadth_first, trace
from cgstrong.support.clock import Budget


def unsettled_path(
    labels: Labels, treatments: Set[int], outcome: int, budget: Budget, *, is_narrowed: bool
) -> list[int] | None:
    """Return a causal path of some member whose first arrow another member lacks, or None."""
    return next(unsettled_paths(labels, treatments, outcome, budget, is_narrowed=is_narrowed), None)


def unsettled_paths(
    labels: Labels, treatments: Set[int], outcome: int, budget: Budget, *, is_narrowed: bool
) -> Iterator[list[int]]:
    """Yield one such path for each first arrow."""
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
        if not is_narrowed:  # then each shortest path is in some member
            yield [x, *reversed(trace(reaches_outcome, node))]
        elif path := path_of_some_member(labels, [x, node], rank, budget):
            yield path


def rival_parents(labels: Labels, kind: Kind, member: BackDoor, budget: Budget) -> set[int] | None:
    """Return the outcome's parents in some member that has another direct effect, or None.

    All members must have the arrow. Each gets its weight from a regression on those parents.
    """
    near = labels.essential.skeleton.adjacent[member.outcome]
    undecided = [half for half in near.values() if labels.values[half] == OPEN]
    possible = {half: node for node, half in near.items() if labels.values[half] != ALWAYS}
    for marked in budget.over(markings(labels, undecided, kind, budget)):
        parents = {possible[half] for half in possible.keys() - marked} - member.treatments
        if not member.is_valid(parents):
            return parents
    return None
