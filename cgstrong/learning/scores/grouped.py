"""The Gaussian score where a category is a group of indicator columns (Andrews et al., 2019).

A group is one node: an edge joins all of its columns or none. Where the score of single columns
has a variance, this one has the determinant of the group's covariance.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.variables import Matrix
from cgstrong.gaussian.likelihood import ComponentFit
from cgstrong.learning.scores.gaussian import RIDGE, SINGULAR, GaussianScore, best_first, inverted
from cgstrong.learning.scores.interface import ParentSets, Rating


class GroupedScore(GaussianScore):
    """The Gaussian score for nodes that may have several columns."""

    def rate(self, node: int, parents: tuple[int, ...]) -> Rating:
        """Rate a family.

        The gain of a further parent is symmetric in the two nodes. So it is measured by how much
        this node explains of each other node, given the parents, which takes one pass for all.
        """
        own = self._columns[node]
        given = [column for parent in parents for column in self._columns[parent]]
        before = _conditional(self._correlation, given)
        after = _conditional(before, own)
        gains = np.zeros(self.size)
        for nodes, columns in self._by_width if len(given) < self._most_parents else ():
            blocks = columns[:, :, None], columns[:, None, :]
            left = _log_determinant(before[blocks])
            gains[nodes] = self._freedom * (left - _log_determinant(after[blocks]))
        gains[[node, *parents]] = 0

        family = [*own, *given]
        precision = inverted(self._correlation[np.ix_(family, family)])
        losses = self._dependence(precision, self._owner[family].tolist(), 1)[0][1:]
        costs = self._edge_costs[node]
        removals = best_first(costs[list(parents)] - self._freedom * np.array(losses))
        cost = (
            self._freedom * _log_determinant(before[np.ix_(own, own)]) + costs[list(parents)].sum()
        )
        return Rating(float(cost), best_first(gains - costs), [parents[at] for at in removals])

    def _residuals(self, families: ParentSets) -> tuple[Matrix, list[int]]:
        owners = [node for node, _ in families for _ in self._columns[node]]
        no_lines = np.zeros((len(owners), len(owners)), dtype=bool)
        return ComponentFit(*self._with_parents(families), no_lines).residual, owners

    @cached_property
    def _by_width(self) -> list[tuple[list[int], NDArray[np.intp]]]:
        """The nodes of each width, and their columns, so that determinants come in batches."""
        nodes: dict[int, list[int]] = {}
        for node, columns in enumerate(self._columns):
            nodes.setdefault(len(columns), []).append(node)
        return [
            (group, np.array([self._columns[node] for node in group])) for group in nodes.values()
        ]

    def _dependence(
        self, matrix: Matrix, owners: Sequence[int], rows: int | None = None
    ) -> list[list[float]]:
        """Return twice the mutual information of nodes i < j, for the first `rows` values of i."""
        groups = [
            [at for at, owner in enumerate(owners) if owner == node]
            for node in dict.fromkeys(owners)
        ]

        def log_determinant(columns: list[int]) -> float:
            return float(np.linalg.slogdet(matrix.take(columns, 0).take(columns, 1))[1])

        alone = list(map(log_determinant, groups))
        return [
            [
                alone[i] + alone[j] - log_determinant(first + second) if i < j else 0
                for j, second in enumerate(groups)
            ]
            for i, first in enumerate(groups[:rows])
        ]


def _conditional(covariance: Matrix, columns: list[int]) -> Matrix:
    """Return the covariance that is left after regressing on some columns."""
    rows = covariance[columns]
    inverse = inverted(rows[:, columns] + RIDGE * np.eye(len(columns)))
    left: Matrix = covariance - rows.T @ inverse @ rows
    return left


def _log_determinant(matrices: Matrix) -> Matrix:
    found: Matrix = np.linalg.slogdet(matrices + SINGULAR * np.eye(matrices.shape[-1]))[1]
    return found
