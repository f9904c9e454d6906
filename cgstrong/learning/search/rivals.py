"""The *rivals* of the best graph: others that the search met, and that score about as well."""

from __future__ import annotations

from cgstrong.budget import Budget
from cgstrong.learning.search.layers import Layer
from cgstrong.learning.search.order import Order

# A cost is twice a negative log likelihood, so a smaller lead than this would not pass a test of
# one weight at the 5% level. As odds, it is about 7 to 1.
MARGIN = 3.84
# Rough choices, which bound time and memory. Graphs of one cost are nearly always equivalent, but
# a few are kept, since symmetric data can give different classes the very same cost.
_MOST_COSTS = 100
_MOST_OF_ONE_COST = 8

_State = tuple[Layer, ...]  # the layer of each node


class Rivals:
    """Remembers the cheapest states of an order."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._by_cost: dict[float, list[_State]] = {}

    def add_current(self) -> None:
        """Remember the state that the order is in."""
        self._add(tuple(self._order.layer), self._order.cost)

    def rescore(self, budget: Budget) -> None:
        """Score the states again, after the cost of a line has changed."""
        states = [state for group in self._by_cost.values() for state in group]
        self._by_cost = {}
        for state in budget.over(states):
            self._add(state, sum(map(self._order.cache.cost_now, dict.fromkeys(state))))

    def within_margin(self) -> list[list[Layer]]:
        """Return the layers of each state that costs less than the current one plus the margin."""
        limit = self._order.cost + MARGIN
        groups = (group for cost, group in self._by_cost.items() if cost < limit)
        return [list(dict.fromkeys(state)) for group in groups for state in group]

    def _add(self, state: _State, cost: float) -> None:
        group = self._by_cost.setdefault(round(cost, 3), [])
        if len(group) < _MOST_OF_ONE_COST and state not in group:
            group.append(state)
        if len(self._by_cost) > _MOST_COSTS:
            del self._by_cost[max(self._by_cost)]
