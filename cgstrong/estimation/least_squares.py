"""Least squares on rows, with the errors that do not assume equal variances or independent rows.

The slope of a cause is a weighted sum of the outcomes. Call a row's weight its *influence*. Then
influence times residual is the row's *score*, and the variance of the slope is the sum of the
squared scores, summed first within clusters if there are any. Residuals run small where a row or
a cluster pulls the fit to itself, so the influence is scaled up there: by HC3 for rows (MacKinnon
and White, 1985), and by CR2 for clusters (Bell and McCaffrey, 2002). An estimate that rests on a
single cluster has 0 degrees of freedom.

Each matrix here has one row for a column of the data.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.sampling import rows_by_group
from cgstrong.data.table import Table, numbered_groups
from cgstrong.data.variables import Matrix
from cgstrong.gaussian.distributions import chi_square_tail
from cgstrong.support.errors import DataError

Groups = NDArray[np.intp]
_DEPENDENT = 1e-10  # a column of which others leave less than this share adds nothing
# A cluster with less leverage has its variance understated by under 1%, and is not corrected.
_SMALL_LEVERAGE = 0.01
# Parts have degrees of freedom that count their heavy rows. With those and poor overlap, HC2 (a
# power of 0.5) held 93% in simulations, and HC3 (1) over 97%.
_PART_POWER = 0.75
_ROWS_AT_ONCE = 2**13


class NotEstimableError(DataError):
    """The other columns leave nothing to estimate a slope or its error from."""


class FixedTreatmentError(NotEstimableError):
    """The set leaves nothing of a treatment."""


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
        self.weights = weights_of(rows)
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
        if (np.linalg.eigvalsh(gram) <= _DEPENDENT).any():
            raise FixedTreatmentError(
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

    def means(self, column: Matrix) -> Matrix:
        """Return the mean of a column in each group. Without groups, there is one."""
        if self._groups is None:
            return np.array([column @ self.weights / self.rows.size])
        return np.bincount(self._groups, column * self.weights) / self._totals

    def centred(self, column: Matrix) -> Matrix:
        """Take the means out of a column, and weight its rows."""
        centred = column - self.means(column)[0 if self._groups is None else self._groups]
        result: Matrix = centred if self.rows.weights is None else centred * self._roots
        return result

    def residuals(self, column: Matrix) -> Matrix:
        """Return what the regressors leave of a column."""
        left = self.centred(column)
        left -= np.dot(self.basis @ left, self.basis)
        return left

    def new_in(self, further: Matrix) -> Matrix:
        """Return orthonormal columns for what the regressors leave of some further ones."""
        ((centred, shared, turn),) = self._apart([further])
        basis: Matrix = turn @ centred - turn @ shared @ self.basis
        return basis

    def slopes_of_new(self, each: Sequence[Matrix], residuals: Matrix) -> list[Matrix]:
        """Return the residuals' slopes on several such sets, sooner than by building them."""
        return [turn @ (centred @ residuals) for centred, _, turn in self._apart(each)]

    def _apart(self, each: Sequence[Matrix]) -> Iterator[tuple[Matrix, Matrix, Matrix]]:
        """Yield for each set its centred columns, their part in the basis, and the rest's turn."""
        together = np.empty((sum(map(len, each)), self.rows.size))
        for target, column in zip(together, chain.from_iterable(each)):
            target[:] = self.centred(column)
        in_basis, end = together @ self.basis.T, 0  # one pass over the basis serves all
        for further in each:
            own = slice(end, end := end + len(further))
            centred, shared = together[own], in_basis[own]
            gram = centred @ centred.T
            values, vectors = np.linalg.eigh(gram - shared @ shared.T)
            size = gram.trace() + np.vdot(further, further) / (further.size or 1)
            is_new = values > _DEPENDENT * size
            yield centred, shared, (vectors[:, is_new] / np.sqrt(values[is_new])).T

    def solve(self, outcome: Matrix) -> Solution:
        """Regress an outcome."""
        residuals = self.centred(outcome)
        slopes = self.influence @ residuals
        residuals -= np.dot(self.basis @ residuals, self.basis)
        return Solution(slopes, self._scores(self.influence, self._corrected, residuals), residuals)

    def influence_on(
        self, controls: Matrix, sums: Matrix, shares: Matrix, groups: Groups | None = None
    ) -> Matrix:
        """Return the influence on a sum of predictions, in a design that has only `controls`.

        The predictions have these `shares`, and with those their columns have these `sums`. They
        are for rows in some `groups`, or by default in those of the design's own rows.
        """
        if self._groups is None:
            own = self.weights * shares.sum() / self.rows.size
        else:
            totals = np.bincount(
                self._groups if groups is None else groups, shares, len(self._totals)
            )
            own = self.weights * (totals / self._totals)[self._groups]
        influence: Matrix = self._to_controls @ (sums - controls @ own) @ self.basis
        influence += own / self._roots
        return influence

    def scores(
        self, influence: Matrix, residuals: Matrix, *, is_a_part: bool = False
    ) -> tuple[Matrix, Matrix]:
        """Return the scores of any estimates, and their degrees of freedom.

        What `is_a_part` of an estimate may rest on single clusters, as their own means do.
        """
        corrected, freedom = self._correction(influence, is_a_part)
        return self._scores(influence, corrected, residuals), freedom

    def _scores(self, influence: Matrix, corrected: Matrix, residuals: Matrix) -> Matrix:
        scores = corrected * residuals
        if self.rows.clusters is None and len(
            alone := np.flatnonzero(self.left_in_residuals < 1e-8)
        ):
            # Such a row is fitted exactly, so it borrows the spread of the others.
            scores[:, alone] = influence[:, alone] * self.spread(residuals)
        return scores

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

    def noise(self, residuals: Matrix) -> Matrix:
        """Return the residuals, scaled up for what the fit takes of them."""
        ones = np.ones(self.rows.size)
        # The correction for clusters mixes their rows, and it is applied to the first factor.
        first, second = (ones, residuals) if self.rows.clusters is None else (residuals, ones)
        scaled: Matrix = self.scores(first[None], second)[0][0]
        return scaled

    def fitted_squares(self, noise: Matrix) -> float:
        """Return the sum of squares that the regressors fit of such noise, on average."""
        if (clusters := self.rows.clusters) is None:
            return float((1 - self.left_in_residuals) @ noise**2)
        groups = np.zeros_like(clusters) if self._groups is None else self._groups
        cells = numbered_groups(clusters * len(self._totals) + groups)
        sums = np.bincount(cells, noise * self._roots / np.sqrt(self._totals[groups]))
        in_basis = sum(np.square(np.bincount(clusters, row * noise)).sum() for row in self.basis)
        return float(sums @ sums + in_basis)

    def errors(self, scores: Matrix) -> Matrix:
        """Return the standard error that each row of scores gives."""
        return standard_errors(self.rows, scores)

    @cached_property
    def _corrected(self) -> Matrix:
        corrected, self.freedom = self._correction(self.influence, False)
        return corrected

    @cached_property
    def left_in_residuals(self) -> Matrix:
        """The share of each row's noise that the fit leaves in its residual."""
        totals = self._totals[0 if self._groups is None else self._groups]
        left: Matrix = 1 - np.einsum("ij,ij->j", self.basis, self.basis) - self.weights / totals
        return left

    def _correction(self, influence: Matrix, is_a_part: bool) -> tuple[Matrix, Matrix]:
        """Return the influence for the scores, and degrees of freedom. Few clusters leave few."""
        if (clusters := self.rows.clusters) is None:
            power = _PART_POWER if is_a_part else 1
            freedom = np.full(len(influence), float(self.residual_freedom))
            return influence / np.maximum(self.left_in_residuals, 1e-8) ** power, freedom
        corrected, freedom = self._for_clusters(influence, clusters, is_a_part)
        if self.rows.crossed is not None:
            freedom = np.minimum(
                freedom, self._for_clusters(influence, self.rows.crossed, is_a_part)[1]
            )
        return corrected, freedom

    def _for_clusters(
        self, influence: Matrix, clusters: Groups, is_a_part: bool
    ) -> tuple[Matrix, Matrix]:
        """CR2 is for noise that is equal in all rows, whatever their sampling weights are.

        With the weights taken off, the fit is `out` transposed, times `into`, times the outcome.
        """
        basis, roots = self.basis, self._roots
        if self._groups is None:
            basis = np.vstack([basis, roots / math.sqrt(self.rows.size)])
        stretched, members = self._stretched(basis, clusters), rows_by_group(clusters)
        is_weighted = self.rows.weights is not None
        noise = basis * self.weights @ basis.T if is_weighted else np.eye(len(basis))
        raw, is_alone = influence * roots, np.zeros(len(influence), dtype=bool)
        negligible = 1e-8 * (influence**2).sum(axis=1)
        leverage = np.bincount(clusters, np.einsum("ij,ij->j", stretched, stretched))
        for cluster in np.flatnonzero(leverage > _SMALL_LEVERAGE):
            rows = members[cluster]
            out, into = stretched[:, rows] / roots[rows], stretched[:, rows] * roots[rows]
            # The fit changes the variance of the cluster's residuals along just these directions.
            span = np.linalg.qr((np.vstack([out, into]) if is_weighted else out).T)[0]
            out, into = out @ span, into @ span
            change, turn = np.linalg.eigh(out.T @ noise @ out - out.T @ into - into.T @ out)
            along, left = raw[:, rows] @ span @ turn, 1 + change
            if left.min() < 1e-8:  # the fit takes up all the noise along some directions
                _, shares, directions = np.linalg.svd(stretched[:, rows], full_matrices=False)
                unseen = influence[:, rows] @ directions[shares**2 > 1 - 1e-8].T
                is_alone |= (unseen**2).sum(axis=1) > negligible
            raw[:, rows] += along * _excess(left) @ turn.T @ span.T
        influence = self._stretched(raw / roots, clusters)
        freedom = np.zeros(len(influence))
        for at in range(len(influence)) if is_a_part else np.flatnonzero(~is_alone):
            freedom[at] = self._freedom(influence[at], basis, noise, clusters)
        return influence, freedom

    def _freedom(self, influence: Matrix, basis: Matrix, noise: Matrix, clusters: Groups) -> float:
        """Apply Satterthwaite's rule, for the variance's own variance under independent rows."""

        def sums(row: Matrix) -> Matrix:
            return np.reshape([np.bincount(clusters, row * c) for c in basis], (-1, len(own)))

        own = np.bincount(clusters, influence**2 * self.weights)
        out = sums(influence)
        into = out if self.rows.weights is None else sums(influence * self.weights)
        # The clusters' sums have the covariance diag(own) + out.T @ half + half.T @ out.
        half = noise @ out / 2 - into
        diagonal, mixed = 2 * (out * half).sum(axis=0), out @ half.T
        square = own @ (own + 2 * diagonal)
        square += 2 * (np.vdot(mixed, mixed.T) + np.vdot(out @ out.T, half @ half.T))
        return float(min(max((own + diagonal).sum() ** 2 / (square or 1), 1), len(own) - 1))

    def _stretched(self, columns: Matrix, clusters: Groups) -> Matrix:
        """Apply the part of CR2 that is for a group's mean, where it spans several clusters."""
        if self._groups is None or not len(columns):
            return columns
        cells = numbered_groups(clusters * len(self._totals) + self._groups)
        totals = np.bincount(cells, self.weights)[cells]
        excess = _excess(1 - totals / self._totals[self._groups])
        sums = np.array([np.bincount(cells, column * self._roots)[cells] for column in columns])
        stretched: Matrix = columns + sums * (excess * self._roots / totals)
        return stretched


def weights_of(rows: Table) -> Matrix:
    """Return the weight of each row, with a mean of 1."""
    return np.ones(rows.size) if rows.weights is None else rows.weights / rows.weights.mean()


def cluster_sums(rows: Table, scores: Matrix) -> Matrix:
    """Sum each row of scores within the clusters, if there are any."""
    if rows.clusters is None or not len(scores):
        return scores
    return np.array([np.bincount(rows.clusters, row) for row in scores])


def covariance_of(rows: Table, scores: Matrix) -> Matrix:
    """Return the covariance of the estimates that have these rows of scores.

    Each of two kinds of clusters adds what it has beyond the cells that both make (Cameron, Gelbach
    and Miller, 2011). Neither takes anything away, so no variance is negative.
    """

    def within(groups: Groups) -> Matrix:
        sums = np.array([np.bincount(groups, row) for row in scores])
        return sums @ sums.T

    if rows.clusters is None or not len(scores):
        return scores @ scores.T
    if rows.crossed is None:
        return within(rows.clusters)
    cells = within(numbered_groups(rows.crossed * (rows.clusters.max() + 1) + rows.clusters))
    total = cells.copy()
    for groups in rows.clusters, rows.crossed:
        values, vectors = np.linalg.eigh(within(groups) - cells)
        total += vectors * np.maximum(values, 0) @ vectors.T
    return total


def standard_errors(rows: Table, scores: Matrix) -> Matrix:
    """Return the standard error that each row of scores gives."""
    return np.sqrt([covariance_of(rows, row[None])[0, 0] for row in scores])


def mean_scores(rows: Table, values: Matrix) -> tuple[float, Matrix]:
    """Return the mean of a column, and its scores."""
    shares = weights_of(rows) / rows.size
    mean = float(shares @ values)
    pulls: Any = (
        shares if rows.clusters is None else np.bincount(rows.clusters, shares)[rows.clusters]
    )
    return mean, shares * (values - mean) * (1 + _excess(1 - pulls))


def _excess(left: Matrix) -> Matrix:
    """Return by how much to scale up a residual that keeps a share `left` of its variance."""
    return np.where(left > 1e-8, np.maximum(left, 1e-8) ** -0.5 - 1, 0)


def score_test(
    design: Design, residuals: Matrix, further: Matrix, has_ties: bool = False
) -> tuple[float, float]:
    """Would further columns help? Return the p-value, and the share of the residual they explain.

    The test holds whatever the variances of the rows are (Wooldridge, 1991). If the outcome
    `has_ties`, a few residuals can agree by chance, so the classical test must reject too.
    """
    statistic, count, share = score_statistic(design, residuals, further)
    if has_ties:
        statistic = min(statistic, share * len(residuals))
    return chi_square_tail(statistic, count), share


def score_statistic(design: Design, residuals: Matrix, further: Matrix) -> tuple[float, int, float]:
    """Return that test's chi-square, its degrees of freedom, and the share."""
    scores = design.new_in(further) * residuals
    sums = scores.sum(axis=1)
    statistic = sums @ np.linalg.pinv(covariance_of(design.rows, scores), hermitian=True) @ sums
    return float(statistic), len(sums), float(sums @ sums / (residuals @ residuals))


def effective_freedom(weights: Matrix) -> float:
    """Return the degrees of freedom of the variance of a weighted sum."""
    squares = weights**2 / (weights @ weights or 1)
    return 1 / (float(squares @ squares) or 1) - 1
