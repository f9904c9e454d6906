"""The score of a linear Gaussian model, where each variable is one column.

The cost of a node is about n log(residual variance), plus a cost for each parent. It needs only the
correlation matrix, so the time that it takes does not grow with the number of rows.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.variables import Matrix
from cgstrong.gaussian.likelihood import ComponentFit, Mask
from cgstrong.learning.scores.interface import Pair, ParentSets, Rating, Score

# A column counts as fully explained by others once less than this share of its variance is left.
# A rough choice: well above rounding error, and below the noise of real measurements.
SINGULAR = 1e-9
# Added to a diagonal to keep a matrix invertible. It is 3e-14: above rounding error, and small even
# beside a variance of SINGULAR.
RIDGE = SINGULAR**1.5


class GaussianScore(Score):
    """An extended BIC: an edge costs log n for each of its weights, plus 2 log p.

    `widths` has the number of columns of each variable. `scarcity[a, b]` is `samples` divided by
    the number of rows that have both a and b. With missing values the correlation of such a pair
    is noisier, so the cost of its edge is multiplied by this.
    """

    def __init__(
        self,
        correlation: Matrix,
        widths: Sequence[int],
        samples: int,
        penalty: float,
        scarcity: Matrix | float = 1.0,
    ) -> None:
        super().__init__(len(widths), samples, penalty)
        self._correlation = correlation
        # The n - 3 of Fisher's z takes the place of n. This matters only with few rows.
        self._freedom = samples - 3
        # A regression with nearly as many parents as rows fits perfectly by chance. Three rows for
        # each parent is a rough choice, which trades that risk against missing true parents.
        self._most_parents = max(1, self._freedom // 3)
        further_weights_cost = penalty * math.log(samples) * (np.outer(widths, widths) - 1)
        self._edge_costs = (self.edge_cost + further_weights_cost) * scarcity
        # An edge gains -n log(1 - r^2), for partial correlation r. At this r^2 that is its cost.
        self._break_even = -np.expm1(-self._edge_costs / self._freedom)
        self._terms: dict[tuple[int, tuple[int, ...]], list[tuple[int, float]]] = {}
        self._recent: tuple[ParentSets, tuple[Matrix, list[int]]] | None = None
        self._owner = np.repeat(np.arange(self.size), widths)
        self._columns = [np.flatnonzero(self._owner == node).tolist() for node in range(self.size)]

    def first_order(self) -> list[int]:
        """Order the nodes so that each is the one that those before it explain best.

        Adjacent nodes then come close together, which keeps the first graph sparse (Wienöbst et
        al., 2025). The order starts at the strongest correlation. A Cholesky factor, built one row
        at a time, gives the variance that is `left` of each column.
        """
        correlation, size = self._correlation, len(self._correlation)
        # Rounding to 9 decimals, here and below, keeps rounding error from breaking ties.
        column = int(abs(correlation - np.eye(size)).max(axis=1).round(9).argmax())
        factor, left, order = np.zeros((size, size)), np.ones(size), []
        for step in range(size):
            order.append(int(self._owner[column]))
            if left[column] > SINGULAR and step < self._most_parents:
                explained = factor[:step, column] @ factor[:step]
                factor[step] = (correlation[column] - explained) / math.sqrt(left[column])
                left -= factor[step] ** 2
            else:  # no regression on all columns so far is possible, so use this one alone
                left = np.minimum(
                    left, np.where(np.isinf(left), np.inf, 1 - correlation[column] ** 2)
                )
            left[column] = np.inf
            column = int(left.round(9).argmin())
        return list(dict.fromkeys(order))

    def rate(self, node: int, parents: tuple[int, ...]) -> Rating:
        """Rate a family. One regression gives the partial correlation with every other node."""
        chosen = list(parents)
        rows = self._correlation.take(chosen, axis=0)
        inverse = inverted(rows.take(chosen, axis=1))
        weights = inverse @ rows
        own = weights[:, node]
        covariances = self._correlation[node] - own @ rows
        variance = max(float(covariances[node]), SINGULAR)
        variances = 1 - np.einsum("ij,ij->j", weights, rows)
        variances[node] = 0
        # The squared partial correlation with each other node, or 0 if the parents determine it.
        squared = covariances**2 / np.where(variances > SINGULAR, variances * variance, np.inf)
        break_even = self._break_even[node]
        additions = best_first(squared / break_even - 1) if len(chosen) < self._most_parents else []
        # How much the residual variance would grow without each parent.
        lost = own**2 / inverse.diagonal()
        removals = best_first(1 - lost / (variance + lost) / break_even[chosen])
        cost = self._freedom * math.log(variance) + float(self._edge_costs[node, chosen].sum())
        return Rating(cost, additions, [parents[at] for at in removals])

    def propose_lines(self, families: ParentSets, surcharge: float) -> list[Pair]:
        """Propose a line where two nodes' residuals have a large enough partial correlation."""
        # With more columns than rows, the residuals could be collinear by chance.
        if sum(len(parents) + 1 for _, parents in families) > self._freedom:
            return []
        residual, owners = self._recent_residuals(families)
        # With only two nodes, inverting would not change the squared correlation.
        dependence = self._dependence(inverted(residual) if families[2:] else residual, owners)
        return [
            (a, b)
            for (i, (a, _)), (j, (b, _)) in combinations(enumerate(families), 2)
            if self._freedom * dependence[i][j] > self._edge_costs[a, b] + surcharge
        ]

    def line_cost(self, families: ParentSets, lines: Sequence[Pair], *, exact: bool) -> float:
        """Fit the covariance of the noise. The regression weights stay fixed, unless `exact`."""
        residual, owners = self._recent_residuals(families)
        edges = float(sum([self._edge_costs[line] for line in lines]))
        if not exact and len(lines) == len(families) - 1:  # in a tree, the lines' gains add up
            dependence = self._dependence(residual, owners)
            at = {node: place for place, (node, _) in enumerate(families)}
            return edges - self._freedom * sum([dependence[at[a]][at[b]] for a, b in lines])
        if not exact and (steps := _eliminated(lines)):
            return edges - self._freedom * _chordal_gain(residual, owners, steps)
        own = np.equal.outer(owners, owners)
        joined = {*lines, *((b, a) for a, b in lines)}
        free = own | [[(a, b) in joined for b in owners] for a in owners]
        covariance, arrows = self._with_parents(families) if exact else (residual, free[:, :0])
        try:
            fit = ComponentFit(covariance, arrows, free)
        except np.linalg.LinAlgError:
            return edges
        without_lines = len(owners) + float(np.linalg.slogdet(residual * own)[1])
        return edges + self._freedom * (fit.misfit - without_lines)

    def _recent_residuals(self, families: ParentSets) -> tuple[Matrix, list[int]]:
        """Keep the last answer of `_residuals`: lines are fitted just after they are proposed."""
        if self._recent is None or self._recent[0] != families:
            self._recent = families, self._residuals(families)
        return self._recent[1]

    def _residuals(self, families: ParentSets) -> tuple[Matrix, list[int]]:
        """Return the covariance of the nodes' residuals, and the node of each of its columns."""
        # Plain Python, as these sums are too short to repay the overhead of calling numpy.
        terms = [self._residual_terms(node, parents) for node, parents in families]
        residual = np.empty((len(terms), len(terms)))
        for i, first in enumerate(terms):
            rows = [(self._rows[a], x) for a, x in first]
            for j, second in enumerate(terms[: i + 1]):
                products = [x * y * row[b] for row, x in rows for b, y in second]
                residual[i, j] = residual[j, i] = sum(products)
            residual[i, i] = max(residual[i, i], 0) + RIDGE
        return residual, [node for node, _ in families]

    def _residual_terms(self, node: int, parents: tuple[int, ...]) -> list[tuple[int, float]]:
        """Return a residual as a weighted sum of columns."""
        if (node, parents) not in self._terms:
            rows = self._correlation.take(parents, axis=0) if parents else self._correlation[:0]
            weights = inverted(rows[:, list(parents)]) @ rows[:, node]
            self._terms[node, parents] = [(node, 1.0), *zip(parents, (-weights).tolist())]
        return self._terms[node, parents]

    @cached_property
    def _rows(self) -> list[list[float]]:
        rows: list[list[float]] = self._correlation.tolist()
        return rows

    def _with_parents(self, families: ParentSets) -> tuple[Matrix, Mask]:
        """Return the correlations of some nodes and then of their parents, and the arrows."""
        others = sorted({parent for _, parents in families for parent in parents})
        nodes = (*(node for node, _ in families), *others)
        columns = [column for node in nodes for column in self._columns[node]]
        tails = [parent for parent in others for _ in self._columns[parent]]
        heads = [parents for node, parents in families for _ in self._columns[node]]
        arrows = np.array([[tail in parents for tail in tails] for parents in heads], dtype=bool)
        ridge = RIDGE * np.eye(len(columns))
        return self._correlation.take(columns, 0).take(columns, 1) + ridge, arrows

    def _dependence(self, matrix: Matrix, owners: Sequence[int]) -> list[list[float]]:
        """Return -log(1 - r^2) for nodes i < j, from their covariance or their precision."""
        rows = matrix.tolist()
        return [
            [
                -math.log(max(1 - entry**2 / (row[i] * rows[j][j]), SINGULAR)) if i < j else 0
                for j, entry in enumerate(row)
            ]
            for i, row in enumerate(rows)
        ]


def _eliminated(lines: Sequence[Pair]) -> list[tuple[int, set[int]]] | None:
    """Remove one node after another whose neighbours are all adjacent, and list it with them.

    Return None if that gets stuck, as it does where the lines have a cycle without a chord.
    """
    near: dict[int, set[int]] = defaultdict(set)
    for a, b in lines:
        near[a].add(b)
        near[b].add(a)
    steps = []
    while len(near) > 1:
        for node, others in near.items():
            if all(b in near[a] for a, b in combinations(others, 2)):
                steps.append((node, near.pop(node)))
                break
        else:
            return None
        for other in others:
            near[other].remove(node)
    return steps


def _chordal_gain(
    residual: Matrix, owners: Sequence[int], steps: Sequence[tuple[int, set[int]]]
) -> float:
    """Return what chordal lines gain for each row, which needs no iteration.

    They are equivalent to the DAG in which each node of `steps` has its neighbours for parents.
    """

    def log_determinant(nodes: set[int]) -> float:
        columns = [at for at, owner in enumerate(owners) if owner in nodes]
        if len(columns) == 1:
            return math.log(residual[columns[0], columns[0]])
        return float(np.linalg.slogdet(residual.take(columns, 0).take(columns, 1))[1])

    gains = (
        log_determinant({node}) + log_determinant(others) - log_determinant({node, *others})
        for node, others in steps
    )
    return sum(min(gain, -math.log(SINGULAR)) for gain in gains)


def best_first(gains: Matrix) -> list[int]:
    """Return the indices of the positive gains, largest first.

    Gains that agree to 6 decimals count as equal, so that rounding error does not break ties.
    """
    places: NDArray[np.intp] = (gains > 0).nonzero()[0]
    if len(places) > 1:
        places = places[(-gains[places]).round(6).argsort(kind="stable")]
    found: list[int] = places.tolist()
    return found


def inverted(matrix: Matrix) -> Matrix:
    """Invert a correlation matrix, even if required parents or a resample have made it singular."""
    try:
        return np.asarray(np.linalg.inv(matrix), dtype=np.float64)
    except np.linalg.LinAlgError:
        return inverted(matrix + SINGULAR * np.eye(len(matrix)))
