"""The moves of the search: slide a node, or a whole layer, to another place in the order.

The nodes that slide are the *mover*. Only the layers that the mover has an edge with matter. At
each of them it can join the layer, or pass it, which reverses the arrows between the two. Only
these two layers then choose their parents and lines again. Each place where the mover could stop
gives one move. For example, sliding x to the right in ``a -> x -> y <- b``:

    stop            graph after choosing the edges again
    joining y       a -> x -- y <- b, and a -> y if the data need it
    past y          a -> x <- y <- b, with a -> y and b -> x

A slide is given up once the cost has risen too far, so it seldom crosses much of a large graph.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter

from cgstrong.learning.search.layers import Layer
from cgstrong.learning.search.order import Move, Order, Placed

# A slide is given up once it has raised the cost by that of this many edges. A rough choice: a
# larger value finds better places behind worse ones, and takes longer.
_GIVE_UP_EDGES = 4
# Two places must differ by more than this, so that rounding error cannot swap them.
_SMALLEST_GAP = 1e-9


def moves_of(order: Order, node: int, *, may_join: bool) -> list[Move]:
    """Return the moves of a node in both directions. Without `may_join` it joins no layer.

    The node takes along those that required lines tie it to. The moves of a whole layer are listed
    with its first node, so that they are tried only once.
    """
    tied, layer = order.cache.knowledge.required_component[node], order.layer[node]
    movers = [tied, layer.nodes] if node == layer.nodes[0] and tied != layer.nodes else [tied]
    moves: list[Move] = []
    for nodes in movers:
        moves += _Slide(order, nodes, may_join).later()
        moves += _Slide(order, nodes, may_join).earlier()
    return moves


def removals_of(order: Order, node: int) -> list[Move]:
    """Return the moves that take one parent from a node, and leave the order as it is."""
    cache, layer, family = order.cache, order.layer[node], order.family(node)
    moves = []
    for parent in sorted(set(family.parents) - cache.knowledge.required_parents[node]):
        smaller = cache.family(node, tuple(other for other in family.parents if other != parent))
        changed = cache.layer(tuple(smaller if f.node == node else f for f in layer.families))
        moves.append(Move(changed.cost - layer.cost, [(changed, order.place[node])]))
    return moves


class _Slide:
    """One slide in one direction, which lists moves and makes none.

    It changes the mover's place in the order as it goes, and puts it back at the end.
    """

    def __init__(self, order: Order, nodes: Sequence[int], may_join: bool) -> None:
        self._order = order
        self._nodes = nodes
        self._may_join = may_join
        self._home = self._mover = home = order.layer[nodes[0]]
        self._start = order.place[nodes[0]]
        self._rest: Layer | None = None  # the part of its layer that the mover leaves behind
        if len(nodes) < len(home.nodes):
            self._mover = order.cache.layer(tuple(f for f in home.families if f.node in nodes))
            self._rest = order.cache.layer(tuple(f for f in home.families if f.node not in nodes))
        self._passed: list[Placed] = []  # the layers passed so far, with their new edges
        self._change = -home.cost  # the change in cost so far, before adding the mover's cost
        self._largest_change = _GIVE_UP_EDGES * order.cache.score.edge_cost
        self._moves: list[Move] = []

    def later(self) -> list[Move]:
        """Slide to later places. Stop before each child's layer, in it, and after the last one."""
        order, here = self._order, self._start
        children = {child for node in self._nodes for child in order.children[node]}
        ahead = sorted({(order.place[child], order.layer[child].nodes[0]) for child in children})
        # A last entry beyond all children, with -1 for its node, gives the stop after the last one.
        ahead.append(((ahead[-1][0] if ahead else here) + len(order.place), -1))
        if self._rest:
            self._pass(self._rest, here)
        for place, first in ahead:
            if (stop := self._between(place, here)) is None:
                break
            self._set_place(stop)
            self._mover = order.refitted(self._mover)
            if self._passed or self._mover is not self._home:
                self._record_move(self._mover, stop)
            if (
                first < 0
                or self._costs_too_much()
                or self._must_precede(self._mover, order.layer[first])
            ):
                break
            self._set_place(place)
            self._change -= order.layer[first].cost
            child = order.refitted(order.layer[first])
            self._join(child, place)
            self._pass(child, place)
            here = place
        return self._finish()

    def earlier(self) -> list[Move]:
        """Slide to earlier places. Stop in each parent's layer, and just before it."""
        order = self._order
        parent, place = self._rest, self._start
        while parent or self._mover.parents:
            if parent is None:
                last = max(self._mover.parents, key=order.place.__getitem__)
                parent, place = order.layer[last], order.place[last]
                if self._must_precede(parent, self._mover):
                    break
                self._set_place(place)
                self._mover = order.refitted(self._mover)
                self._change -= parent.cost
                self._join(parent, place)
            # Stay after the remaining parents. If there are none, go back by at most one place.
            bound = max([order.place[node] for node in self._mover.parents], default=place - 2)
            if (stop := self._between(place, bound)) is None:
                break
            self._set_place(stop)
            self._pass(order.refitted(parent), place)
            self._record_move(self._mover, stop)
            if self._costs_too_much():
                break
            parent = None
        return self._finish()

    def _between(self, near: float, far: float) -> float | None:
        """Return a random place between two, or None if they are too close until the next shuffle.

        It is 1% to 50% of the way from `near` to `far`. These shares are a rough choice: the place
        must not be `near` itself, and should leave room for later moves.
        """
        place = near - (near - far) * (0.01 + 0.49 * self._order.rng.random())
        return place if far + _SMALLEST_GAP < place < near - _SMALLEST_GAP else None

    def _set_place(self, place: float) -> None:
        for node in self._nodes:
            self._order.place[node] = place

    def _pass(self, layer: Layer, place: float) -> None:
        self._passed.append((layer, place))
        self._change += layer.cost

    def _join(self, layer: Layer, place: float) -> None:
        if self._may_join:
            families = sorted(self._mover.families + layer.families, key=attrgetter("node"))
            self._record_move(self._order.cache.layer(tuple(families)), place)

    def _record_move(self, layer: Layer, place: float) -> None:
        self._moves.append(Move(self._change + layer.cost, [*self._passed, (layer, place)]))

    def _costs_too_much(self) -> bool:
        return self._change + self._mover.cost > self._largest_change

    def _must_precede(self, upper: Layer, lower: Layer) -> bool:
        """Tell whether a required arrow runs from `upper` to `lower`."""
        required = self._order.cache.knowledge.required_parents
        return any(
            required[node] and not required[node].isdisjoint(upper.nodes) for node in lower.nodes
        )

    def _finish(self) -> list[Move]:
        self._set_place(self._start)
        return self._moves
