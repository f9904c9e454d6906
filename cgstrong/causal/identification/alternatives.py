"""Where no adjustment set is valid: instruments, and mediators that every causal path passes."""

from __future__ import annotations

from collections.abc import Iterator, Set
from itertools import islice

from cgstrong.budget import Budget
from cgstrong.causal.identification.backdoor import BackDoor, Sides
from cgstrong.causal.identification.separators import AllBut, Separators
from cgstrong.graph.separation import open_route
from cgstrong.graph.skeleton import NodeSet
from cgstrong.graph.traversal import breadth_first
from cgstrong.models.effect import Alternative  # old pickles look for it here

_MOST_LISTED = 20  # of each method
# Each node that is tried takes a search, so only so many of the nearest are. A node far from the
# treatment would be a weak instrument.
_MOST_TRIED = 200


def alternatives_to(backdoor: BackDoor, latent: Set[int], budget: Budget) -> list[Alternative]:
    """Return the instruments and then the mediators, those nearest to the one treatment first."""
    methods = _instruments(backdoor, latent, budget), _mediators(backdoor, latent, budget)
    return [found for method in methods for found in islice(method, _MOST_LISTED)]


def _instruments(backdoor: BackDoor, latent: Set[int], budget: Budget) -> Iterator[Alternative]:
    """Only the set nearest to the outcome is tried: it blocks the fewest routes to the treatment.

    See van der Zander, Textor and Liśkiewicz (2015).
    """
    graph, (x,), held = backdoor.graph, backdoor.treatments, backdoor.held
    if not held.isdisjoint(backdoor.forbidden):
        return
    allowed = AllBut(latent, backdoor.forbidden, held, backdoor.treatments)
    near = breadth_first([x], graph.skeleton.adjacent.__getitem__)
    for node in islice(filter(allowed.__contains__, near), _MOST_TRIED):
        sides = Sides(graph, [node], backdoor.outcome, held, backdoor.cut)
        given = Separators(sides, allowed, budget).first()
        if given is not None and open_route(graph, {node}, {x}, given | held):
            yield Alternative("instrument", graph.nodes[node], graph.skeleton.named(sorted(given)))


def _mediators(backdoor: BackDoor, latent: Set[int], budget: Budget) -> Iterator[Alternative]:
    """The effect is then that of the treatment on the mediator, times that on the outcome."""
    graph, (x,), y, held = backdoor.graph, backdoor.treatments, backdoor.outcome, backdoor.held

    def valid_set(step: BackDoor) -> NodeSet | None:
        if not held.isdisjoint(step.forbidden):
            return None
        return Separators(step, AllBut(latent, step.forbidden), budget).first()

    passed = (node for node in _on_every_path(backdoor) if node not in latent and node not in held)
    for node in islice(passed, _MOST_TRIED):
        one, two = BackDoor(graph, [x], node, held), BackDoor(graph, [node], y, held)
        if (first := valid_set(one)) is None or (second := valid_set(two)) is None:
            continue
        shared = (first | second) - {x}
        if one.is_valid(shared) and two.is_valid(shared | {x}):  # the usual front-door form
            first, second = shared, shared | {x}
        sets = (graph.skeleton.named(sorted(nodes)) for nodes in (first, second))
        yield Alternative("mediator", graph.nodes[node], next(sets), next(sets))


def _on_every_path(backdoor: BackDoor) -> Iterator[int]:
    """In a causal order of the causal nodes, yield those that no arrow among them jumps over."""
    graph = backdoor.graph
    order = sorted({*backdoor.treatments, *backdoor.causal}, key=graph.layers.rank.__getitem__)
    place, furthest = {node: at for at, node in enumerate(order)}, 0
    for at, node in enumerate(order[:-1]):
        if at and furthest == at:
            yield node
        furthest = max(furthest, *(place.get(child, 0) for child in graph.children(node)))
