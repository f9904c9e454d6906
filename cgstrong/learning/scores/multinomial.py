"""The score of a DAG on categories: each node has its own table of probabilities.

Unlike a linear model of indicators, it sees interactions, such as a cause that matters only at one
level of another. The cost of a family is that of the contingency table of all its nodes, minus that
of the table of its parents. Many families share a table, so the costs of tables are cached.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.variables import Matrix
from cgstrong.graph.skeleton import NodeSet
from cgstrong.learning.scores.gaussian import best_first
from cgstrong.learning.scores.interface import Rating, Score

_Codes = NDArray[np.intp]
# BDeu's equivalent sample size: the prior counts as this many rows, spread evenly over a table. 1
# is the customary value. A larger one tends to give more edges.
_PRIOR_ROWS = 1.0


class MultinomialScore(Score):
    """The BDeu score (Heckerman, Geiger and Chickering, 1995), plus a cost for each edge.

    `rows` has the distinct rows, with the levels numbered from 0. `counts` says how often each
    occurs.
    """

    def __init__(self, rows: _Codes, counts: _Codes, penalty: float, order: list[int]) -> None:
        samples = int(counts.sum())
        super().__init__(rows.shape[1], samples, penalty)
        # BDeu already penalises parameters, as BIC's log n does, so only the rest is added.
        self._further_cost = self.edge_cost - math.log(samples)
        self._order = order
        self._codes = np.ascontiguousarray(rows.T)
        self._counts = counts.astype(np.float64)
        self._levels = (rows.max(axis=0) + 1).tolist()
        self._table_costs: dict[NodeSet, float] = {}

    def first_order(self) -> list[int]:
        """Return the order that was given."""
        return self._order

    def rate(self, node: int, parents: tuple[int, ...]) -> Rating:
        """Rate a family, by trying to add each other node and to remove each parent."""
        family = frozenset((node, *parents))
        joint = self._costs_with_each_node(family)
        parents_only = self._costs_with_each_node(family - {node})
        own = self._cost(family) - self._cost(family - {node})
        gains = own - (joint - parents_only) - self._further_cost
        gains[list(family)] = 0
        without = [self._cost(family - {p}) - self._cost(family - {p, node}) for p in parents]
        removals = best_first(own + self._further_cost - np.array(without))
        cost = own + self._further_cost * len(parents)
        return Rating(cost, best_first(gains), [parents[at] for at in removals])

    def _costs_with_each_node(self, nodes: NodeSet) -> Matrix:
        """For each node, return the cost of the table of `nodes` and that node together."""
        cells = None
        costs = np.zeros(self.size)
        for other in range(self.size):
            if (key := nodes | {other}) not in self._table_costs:
                cells = self._cells(nodes) if cells is None else cells
                finer = (
                    cells if other in nodes else cells * self._levels[other] + self._codes[other]
                )
                self._table_costs[key] = self._table_cost(finer, key)
            costs[other] = self._table_costs[key]
        return costs

    def _cost(self, nodes: NodeSet) -> float:
        if nodes not in self._table_costs:
            self._table_costs[nodes] = self._table_cost(self._cells(nodes), nodes)
        return self._table_costs[nodes]

    def _cells(self, nodes: NodeSet) -> _Codes:
        """For each row, return the number of its cell in the contingency table of `nodes`."""
        cells = np.zeros(len(self._counts), dtype=np.intp)
        for node in sorted(nodes):
            cells = cells * self._levels[node] + self._codes[node]
            # Renumber the occupied cells, so that the numbers stay small however large the table.
            if cells.max() > len(cells):
                cells = np.unique(cells, return_inverse=True)[1]
        return cells

    def _table_cost(self, cells: _Codes, nodes: NodeSet) -> float:
        """Return -2 log marginal likelihood of a table, up to a term that all tables share."""
        counts = np.bincount(cells, self._counts)
        prior = _PRIOR_ROWS / math.prod(self._levels[node] for node in nodes)
        seen = counts[counts > 0].tolist()
        return 2 * (len(seen) * math.lgamma(prior) - sum([math.lgamma(prior + n) for n in seen]))
