"""Two-stage least squares on rows: a regression on the treatment that the instruments predict."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cgstrong.data.table import Table, numbered_groups
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.few import FEW_CLUSTERS
from cgstrong.estimation.least_squares import (
    Design,
    FixedTreatmentError,
    Groups,
    NotEstimableError,
    Solution,
    covariance_of,
    score_statistic,
)
from cgstrong.estimation.regression import Regression, plain_columns
from cgstrong.gaussian.distributions import chi_square_tail, f_tail
from cgstrong.support.wording import listed, show

_SURELY_WEAK = 10  # a first-stage F (Staiger and Stock, 1997)
NOTHING = 1e-10  # of the treatment's variance
# Wald's F inverts a covariance. With more columns than this, or fewer rows or clusters to a column,
# chance makes that nearly singular, and noise gets a large F.
_FEW_COLUMNS = _UNITS_FOR_WALD = 10
_MOST_CONFINED = 0.1  # of an instrument's levels may lie in one cluster, which hides their noise


class Instrumented(Regression):
    """Both stages get any `further` columns. An instrument of many levels is absorbed."""

    def __init__(
        self,
        rows: Table,
        instruments: Sequence[Variable],
        treatments: Sequence[Variable],
        given: Sequence[Variable],
        further: Sequence[Matrix] = (),
    ) -> None:
        self.instruments, self._treatment = instruments, rows.column(treatments[0].name)
        self._further = further
        self._first = _design_of(rows, [*given, *instruments], further)
        self.unmoved = self._first.residuals(self._treatment)
        moved = self._treatment - self.unmoved / np.sqrt(self._first.weights)
        names, x = [one.name for one in instruments], treatments[0].name
        if self.unmoved.std() ** 2 <= NOTHING * self._treatment.var():
            fixing = listed([*names, *(one.name for one in given)])
            raise FixedTreatmentError(f"in these data, {show(x)} follows exactly from {fixing}")
        try:
            super().__init__(rows, treatments, given, moved[None], further)
            self._explained = 1 / float(np.square(self.design.influence).sum())
        except NotEstimableError:
            self._explained = 0
        if self._explained <= NOTHING * (self.unmoved @ self.unmoved):
            raise not_moved(names, x)
        # The columns that the instruments add to the set.
        self.first_freedom = self._first.residual_freedom
        self.count = self.design.residual_freedom + 1 - self.first_freedom

    def fit(self, outcome: Matrix) -> Solution:
        """The residuals are what the treatment itself leaves, and not its prediction."""
        slopes = self.design.influence @ self.design.centred(outcome)
        _, scores, residuals = self.design.solve(outcome - slopes * self._treatment)
        return Solution(slopes, scores, residuals)

    def left_by(self, outcome: Matrix, effect: float) -> Matrix:
        """Return what an effect and the set leave of an outcome."""
        return self._without.residuals(outcome - effect * self._treatment)

    def parts(self, outcome: Matrix, effect: float) -> tuple[Matrix, Matrix]:
        """Return what the instruments fit of that and of the treatment, and what they leave."""
        both = outcome - effect * self._treatment, self._treatment
        unmoved = np.array([self._first.residuals(one) for one in both])
        return np.array([self._without.residuals(one) for one in both]) - unmoved, unmoved

    def robust_noise(self, unmoved: Matrix) -> Matrix:
        """Return the sums of squares and products that the instruments fit of two such noises."""
        a, b = map(self._first.noise, unmoved)
        scale = float(np.linalg.norm(a) / np.linalg.norm(b)) or 1
        first, second, both = map(self._fitted_squares, (a, b, a + scale * b))
        shared = (both - first - scale**2 * second) / 2 / scale
        return np.array([[first, shared], [shared, second]])

    def effective_count(self, residuals: Matrix) -> float:
        """Return how many columns with equal noise the instruments are worth (Satterthwaite)."""
        if self.count == 1 or any(one.is_huge for one in self.instruments):
            return self.count
        covariance = covariance_of(self.rows, self._without.new_in(self._columns()) * residuals)
        return float(covariance.trace() ** 2 / np.square(covariance).sum())

    @cached_property
    def has_few_clusters(self) -> bool:
        """Whether the clusters are too few to tell the instruments from noise."""
        return self.rows.clusters is not None and (
            self._units < max(self.count + 2, FEW_CLUSTERS)
            or any((spans == 1).mean() > _MOST_CONFINED for spans in self._spans)
        )

    @cached_property
    def _unit(self) -> Groups:
        """The cluster of each row, which without clusters is the row itself."""
        return np.arange(self.rows.size) if self.rows.clusters is None else self.rows.clusters

    @cached_property
    def _units(self) -> int:
        return int(self._unit.max()) + 1

    @cached_property
    def _spans(self) -> list[Groups]:
        """For each instrument with levels, the number of clusters or rows that have each level."""
        levels = [self._level_of(one) for one in self.instruments if one.levels]
        if self.rows.clusters is not None:  # keep one row of each cluster, for each level
            cells = (np.sort(level * self._units + self._unit) for level in levels)
            levels = [cell[np.diff(cell, prepend=-1) > 0] // self._units for cell in cells]
        return list(map(np.bincount, levels))

    def _level_of(self, instrument: Variable) -> Groups:
        return self.rows.column(instrument.name).astype(np.intp)

    @cached_property
    def _without(self) -> Design:
        """The first stage without the instruments."""
        return _design_of(self.rows, self.given, self._further)

    def strength(self, is_robust: bool) -> float:
        """Return the first-stage F.

        A few rows or clusters can have the same treatment by chance, and a robust F then takes them
        to be free of noise. So instruments are also weak if they are with equal variances.
        """
        noise = self.count * self._first.spread(self.unmoved) ** 2
        if self.rows.clusters is not None:
            means = np.bincount(self._unit, self.unmoved) / np.bincount(self._unit)
            shared = float(np.mean(means[self._unit] ** 2))
            noise = max(noise, shared * self._fitted_squares(np.ones(self.rows.size)))
        steady = self._explained / noise
        if not is_robust:
            return steady
        return (
            self._robust_strength()
            if steady >= _SURELY_WEAK
            else min(self._robust_strength(), steady)
        )

    def _fitted_squares(self, noise: Matrix) -> float:
        """Return the sum of squares that the instruments fit of such noise, on average."""
        return self._first.fitted_squares(noise) - self._without.fitted_squares(noise)

    def _robust_strength(self) -> float:
        """Return Wald's F, or that of Montiel Olea and Pflueger (2013); for one column, both."""
        least = min([self._units / self.count, *(spans.min() for spans in self._spans)])
        if self.count > _FEW_COLUMNS or least < _UNITS_FOR_WALD:
            return self._explained / self._fitted_squares(self._first.noise(self.unmoved))
        left = np.array([self._without.residuals(column) for column in self._columns()])
        basis = np.linalg.svd(left, full_matrices=False)[2][: self.count]
        slopes = basis @ self._without.centred(self._treatment)
        covariance = covariance_of(self.rows, self._first.scores(basis, self.unmoved)[0])
        return float(slopes @ np.linalg.pinv(covariance, hermitian=True) @ slopes) / self.count

    def chance_if_agreed(
        self, outcome: Matrix, effect: float, is_robust: bool, are_many: bool
    ) -> float | None:
        """Return the p-value of Hansen's J, or with classical errors of Sargan's statistic.

        If the columns `are_many`, an instrument of many levels is tested as one column: the mean
        treatment of its level's other units. So is one whose levels cannot have a column each.
        """
        many = (one for one in self.instruments if len(one.columns) > _FEW_COLUMNS)
        if wide := [one for one in many if are_many or one.is_huge]:
            rows = self.rows
            for one in wide:
                rows = rows.with_column(Variable(one.name), self._mean_of_others(one))
            instruments = [rows.variable(one.name) for one in self.instruments]
            narrow = Instrumented(rows, instruments, self.treatments, self.given, self._further)
            effect = float(narrow.fit(outcome).slopes[0])
            return narrow.chance_if_agreed(outcome, effect, is_robust, False)
        residuals = self.left_by(outcome, effect)
        statistic, count, share = score_statistic(self.design, residuals, self._columns())
        if not count:
            return None
        # Each level that is absorbed takes up a row, so twins count as half as many.
        kept = (self._without.residual_freedom + 1) / self.rows.size
        if not is_robust:
            return chi_square_tail(share * self.rows.size * kept, count)
        if self.rows.clusters is None:
            statistic *= kept
        # J cannot exceed the number of clusters. As an F, it keeps its level with few of them.
        left = self._units - count
        return f_tail(left / count * statistic / max(self._units - statistic, 1e-9), count, left)

    def _mean_of_others(self, instrument: Variable) -> Matrix:
        level, weights = self._level_of(instrument), self._without.weights
        cell = numbered_groups(level * self._units + self._unit)
        weighted = self._without.residuals(self._treatment) * np.sqrt(weights)
        sums, totals = (
            np.bincount(level, values)[level] - np.bincount(cell, values)[cell]
            for values in (weighted, weights)
        )
        means: Matrix = np.divide(sums, totals, out=np.zeros_like(sums), where=totals > 1e-9)
        return means

    def _columns(self) -> Matrix:
        columns = plain_columns(self.rows, self.instruments)
        centred = columns - columns.mean(axis=1)[:, None]
        standardized: Matrix = centred / np.maximum(centred.std(axis=1), 1e-300)[:, None]
        return standardized


def _design_of(rows: Table, given: Sequence[Variable], further: Sequence[Matrix]) -> Design:
    return Regression(rows, (), given, np.zeros((0, rows.size)), further).design


def not_moved(instruments: Sequence[str], x: str) -> FixedTreatmentError:
    """Return the error for instruments that have no slope at all."""
    verb = "do" if instruments[1:] else "does"
    return FixedTreatmentError(
        f"in these data, {listed(instruments)} {verb} not move {show(x)} at all"
    )
