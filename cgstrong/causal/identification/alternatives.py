"""Where no adjustment set is valid: instruments, and mediators that every causal path passes."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterator, Sequence, Set
from itertools import islice

from cgstrong.causal.identification.backdoor import BackDoor, Sides
from cgstrong.causal.identification.separators import AllBut, Separators
from cgstrong.estimation.results import Alternative
from cgstrong.graph.separation import open_route
from cgstrong.graph.skeleton import NodeSet
from cgstrong.graph.traversal import breadth_first
from cgstrong.support.clock import Budget

_MOST_LISTED = 20  # of each method
# Each node that is tried takes a search, so only so many of the nearest are. A node far from the
# treatment would be a weak instrument.
_MOST_TRIED = 200


def alternatives_to(
    backdoor: BackDoor, latent: Set[int], budget: Budget, chosen: Sequence[int] = ()
) -> list[Alternative]:
    """Return the instruments and then the mediators, those nearest to the one treatment first.

    If some instruments are `chosen`, only those are tried.
    """
    if chosen:
        return list(_instruments(backdoor, latent, budget, chosen))
    methods = _instruments(backdoor, latent, budget), _mediators(backdoor, latent, budget)
    return [found for method in methods for found in islice(method, _MOST_LISTED)]


def _instruments(
    backdoor: BackDoor, latent: Container[int], budget: Budget, chosen: Sequence[int] = ()
) -> Iterator[Alternative]:
    """Only the set nearest to the outcome is tried: it blocks the fewest routes to the treatment.

    See van der Zander, Textor and Liśkiewicz (2015).
    """
    graph, (x,), held = backdoor.graph, backdoor.treatments, backdoor.held
    if not held.isdisjoint(backdoor.forbidden):
        return
    allowed = AllBut(latent, backdoor.forbidden, held, backdoor.treatments)
    near = breadth_first([x], graph.skeleton.adjacent.__getitem__)
    tried = filter(allowed.__contains__, chosen or near)
    for node in islice(tried, len(chosen) or _MOST_TRIED):
        sides = Sides(graph, [node], backdoor.outcome, held, backdoor.cut)
        given = Separators(sides, allowed, budget).first()
        if given is not None and open_route(graph, {node}, {x}, given | held):
            yield Alternative("instrument", graph.nodes[node], graph.skeleton.named(sorted(given)))


def instruments_together(
    backdoor: BackDoor, unseen: Container[int], budget: Budget, only: Sequence[int] = ()
) -> tuple[list[int], NodeSet]:
    """Return instruments that are valid together, and their controls. Nearer ones go first.

    The controls separate all the instruments from the outcome, in the back-door graph. They take
    in the outcome's other causes where that still holds, which makes the estimate more precise.
    """
    graph, held = backdoor.graph, backdoor.held
    allowed = AllBut(unseen, backdoor.forbidden, held, backdoor.treatments)

    def sides(nodes: Collection[int]) -> Sides:
        return Sides(graph, nodes, backdoor.outcome, held, backdoor.cut)

    def are_valid(nodes: Collection[int], given: NodeSet) -> bool:
        routes = (open_route(graph, {node}, backdoor.treatments, given | held) for node in nodes)
        return sides(nodes).open_route(given) is None and all(routes)

    chosen, given = list[int](), NodeSet()
    for one in _instruments(backdoor, unseen, budget, only):
        node = graph.skeleton.node(one.node)
        if node not in given and are_valid([node], given):
            chosen.append(node)
            continue
        other = Separators(sides([*chosen, node]), allowed, budget).first()
        if other is not None and are_valid([*chosen, node], other):
            chosen, given = [*chosen, node], other
    if not chosen:
        return chosen, given
    nearest = Separators(sides(chosen), allowed, budget).nearest_to_outcome() or NodeSet()
    causes = (nearest | set(filter(allowed.__contains__, backdoor.optimal_set()))) - set(chosen)
    for further in (causes, *({node} for node in sorted(causes))):
        if not further <= given and are_valid(chosen, given | further):
            given |= further
    return chosen, given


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
