"""Least squares on rows, with the errors that do not assume equal variances or independent rows.

The slope of a cause is a weighted sum of the outcomes. Call a row's weight its *influence*. Then
influence times residual is the row's *score*, and the variance of the slope is the sum of the
squared scores, summed first within clusters if there are any. Residuals run small where a row or
a cluster pulls the fit to itself, so the influence is scaled up there: by HC3 for rows (MacKinnon
and White, 1985), and by CR2 for clusters (Bell and McCaffrey, 2002).

Each matrix here has one row for a column of the data.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.sampling import rows_by_group
from cgstrong.data.table import Table, numbered_groups
from cgstrong.data.variables import Matrix
from cgstrong.errors import DataError
from cgstrong.models.chisquare import chi_square_tail

Groups = NDArray[np.intp]
_DEPENDENT = 1e-10  # a column of which others leave less than this share adds nothing
# A cluster with less leverage has its variance understated by under 1%, and is not corrected.
_SMALL_LEVERAGE = 0.01
_ROWS_AT_ONCE = 2**13


class NotEstimableError(DataError):
    """The other columns, or the clusters, leave nothing to estimate a slope or its error from."""


class Solution(NamedTuple):
    """The slopes of the causes, a score for each of them in each row, and the residuals."""

    slopes: Matrix
    scores: Matrix
    residuals: Matrix


class Design:
    """The causes and the controls of a regression, ready for any outcome.

    Means are taken out within `groups`, which is the same as a column for each, but costs no more
    for thousands of them than for one. Controls that add nothing to the others are passed over.
    """

    def __init__(
        self, rows: Table, causes: Matrix, controls: Sequence[Matrix], groups: Groups | None = None
    ) -> None:
        self.rows = rows
        self.weights = (
            np.ones(rows.size) if rows.weights is None else rows.weights / rows.weights.mean()
        )
        self._roots = np.sqrt(self.weights)
        self._groups = groups
        self._totals = (
            np.array([rows.size]) if groups is None else np.bincount(groups, self.weights)
        )
        # One array holds the columns, and then their basis, as a table can fill the memory.
        columns = np.empty((len(controls) + len(causes), rows.size))
        scale = np.array(
            [column.std() * math.sqrt(rows.size) or 1 for column in (*controls, *causes)]
        )
        for target, column, size in zip(columns, (*controls, *causes), scale):
            np.divide(self.centred(column), size, out=target)
        inner, own = columns[: len(controls)], columns[len(controls) :]
        values, vectors = np.linalg.eigh(inner @ inner.T)
        turn = (vectors[:, values > _DEPENDENT] / np.sqrt(values[values > _DEPENDENT])).T
        # Orthonormal columns that span all the regressors, once the means are out.
        self.basis = columns[len(inner) - len(turn) :]
        self._control_basis = self.basis[: len(turn)]
        for start in range(0, rows.size, _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            self._control_basis[:, part] = turn @ inner[:, part]
        self._to_controls, scale = turn / scale[: len(controls)], scale[len(controls) :]
        self._causes = own * scale[:, None]
        own -= own @ self._control_basis.T @ self._control_basis
        gram = own @ own.T
        if np.linalg.eigvalsh(gram)[0] <= _DEPENDENT:
            raise NotEstimableError(
                "the adjustment set fixes the treatment, so no effect can be estimated"
            )
        # The share of each cause's variance that the other columns leave.
        self.unexplained = 1 / np.linalg.inv(gram).diagonal()
        self.influence: Matrix = np.linalg.inv(gram) / scale[:, None] @ own
        own[:] = np.linalg.inv(np.linalg.cholesky(gram)) @ own
        self.residual_freedom = rows.size - len(self.basis) - len(self._totals)
        if self.residual_freedom < 1:
            raise NotEstimableError(
                f"too few rows: {rows.size:,} leave no residual in this regression"
            )
        self.freedom = np.full(len(causes), float(self.residual_freedom))

    def centred(self, column: Matrix) -> Matrix:
        """Take the means out of a column, and weight its rows."""
        if self._groups is None:
            centred = column - column @ self.weights / self.rows.size
        else:
            means = np.bincount(self._groups, column * self.weights) / self._totals
            centred = column - means[self._groups]
        result: Matrix = centred if self.rows.weights is None else centred * self._roots
        return result

    def residuals(self, column: Matrix) -> Matrix:
        """Return what the regressors leave of a column."""
        left = self.centred(column)
        left -= np.dot(self.basis @ left, self.basis)
        return left

    def solve(self, outcome: Matrix) -> Solution:
        """Regress an outcome."""
        residuals = self.centred(outcome)
        slopes = self.influence @ residuals
        residuals -= np.dot(self.basis @ residuals, self.basis)
        influence, alone = self._corrected
        scores = influence * residuals
        if len(alone):  # such a row is fitted exactly, so it borrows the spread of the others
            scores[:, alone] = self.influence[:, alone] * self.spread(residuals)
        return Solution(slopes, scores, residuals)

    def control_slopes(self, outcome: Matrix, slopes: Matrix) -> Matrix:
        """Return the slopes of the controls, given those of the causes."""
        found: Matrix = (
            self._control_basis
            @ (self.centred(outcome) - slopes @ self._causes)
            @ self._to_controls
        )
        return found

    def spread(self, residuals: Matrix) -> float:
        """Return the standard deviation of the noise, if it is the same in all rows."""
        return math.sqrt(residuals @ residuals / self.residual_freedom)

    def errors(self, scores: Matrix) -> Matrix:
        """Return the standard error that each row of scores gives."""
        if (clusters := self.rows.clusters) is not None:
            scores = np.array([np.bincount(clusters, row) for row in scores])
        errors: Matrix = np.sqrt(np.einsum("ij,ij->i", scores, scores))
        return errors

    @cached_property
    def _corrected(self) -> tuple[Matrix, Groups]:
        """The influence for the scores, and the rows that decide their own fit."""
        if self.rows.clusters is not None:
            return self._by_clusters(self.rows.clusters), np.zeros(0, dtype=np.intp)
        totals = self._totals[0 if self._groups is None else self._groups]
        left = 1 - np.einsum("ij,ij->j", self.basis, self.basis) - self.weights / totals
        return self.influence / np.maximum(left, 1e-8), np.flatnonzero(left < 1e-8)

    def _by_clusters(self, clusters: Groups) -> Matrix:
        """Apply CR2, and set the degrees of freedom, which are few if few clusters matter."""
        basis, influence = self.basis, self.influence.copy()
        if self._groups is None:
            basis = np.vstack([basis, self._roots / math.sqrt(self.rows.size)])
        stretched, members = self._stretched(basis, clusters), rows_by_group(clusters)
        leverage = np.bincount(clusters, np.einsum("ij,ij->j", stretched, stretched))
        negligible = 1e-8 * (influence**2).sum()
        for cluster in np.flatnonzero(leverage > _SMALL_LEVERAGE):
            rows = members[cluster]
            # The fit takes up a share of the cluster's noise along each of some directions.
            _, roots, directions = np.linalg.svd(stretched[:, rows], full_matrices=False)
            along, left = influence[:, rows] @ directions.T, 1 - roots**2
            if (along[:, left < 1e-8] ** 2).sum() > negligible:
                raise NotEstimableError(
                    "the effect rests on a single cluster, so its error cannot be estimated; "
                    "treated and untreated rows must each be in several clusters"
                )
            influence[:, rows] += along * _excess(left) @ directions
        influence = self._stretched(influence, clusters)
        for at, row in enumerate(influence):
            # Satterthwaite's rule, for the variance's own variance under independent rows.
            own = np.bincount(clusters, row**2)
            shared = np.array([np.bincount(clusters, row * column) for column in basis])
            fitted = (shared**2).sum(axis=0)
            square = own @ (own - 2 * fitted) + ((shared @ shared.T) ** 2).sum()
            self.freedom[at] = min(max((own - fitted).sum() ** 2 / square, 1), len(own) - 1)
        return influence

    def _stretched(self, columns: Matrix, clusters: Groups) -> Matrix:
        """Apply the part of CR2 that is for a group's mean, where it spans several clusters."""
        if self._groups is None:
            return columns
        cells = numbered_groups(clusters * len(self._totals) + self._groups)
        totals = np.bincount(cells, self.weights)[cells]
        excess = _excess(1 - totals / self._totals[self._groups])
        sums = np.array([np.bincount(cells, column * self._roots)[cells] for column in columns])
        stretched: Matrix = columns + sums * (excess * self._roots / totals)
        return stretched


def _excess(left: Matrix) -> Matrix:
    """Return by how much to scale up a residual that keeps a share `left` of its variance."""
    return np.where(left > 1e-8, np.maximum(left, 1e-8) ** -0.5 - 1, 0)


def score_test(design: Design, residuals: Matrix, further: Matrix) -> tuple[float, float]:
    """Would further columns help? Return the p-value, and the share of the residual they explain.

    The test holds whatever the variances of the rows are (Wooldridge, 1991).
    """
    left = np.array([design.residuals(column) for column in further]).reshape(further.shape)
    values, vectors = np.linalg.eigh(left @ left.T)
    is_new = values > _DEPENDENT * np.square(further).sum()
    scores = (vectors[:, is_new] / np.sqrt(values[is_new])).T @ left * residuals
    if design.rows.clusters is not None and len(scores):
        scores = np.array([np.bincount(design.rows.clusters, row) for row in scores])
    sums = scores.sum(axis=1)
    statistic = sums @ np.linalg.pinv(scores @ scores.T, hermitian=True) @ sums
    return chi_square_tail(statistic, len(sums)), float(sums @ sums / (residuals @ residuals))
