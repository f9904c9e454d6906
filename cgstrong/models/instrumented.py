"""Two-stage least squares on rows: a regression on the treatment that the instruments predict."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix, Variable
from cgstrong.models.chisquare import chi_square_tail
from cgstrong.models.effect import Shape
from cgstrong.models.least_squares import Design, NotEstimableError, score_statistic
from cgstrong.models.outcome import Fitted
from cgstrong.models.student import f_tail
from cgstrong.models.support import FEW_UNITS
from cgstrong.models.terms import Regression, Terms
from cgstrong.names import listed, show

NOTHING = 1e-10  # of the treatment's variance
# Wald's F inverts a covariance. With more columns than this, or fewer rows or clusters to a column,
# chance makes that nearly singular, and noise gets a large F.
_MOST_FOR_WALD = _UNITS_FOR_WALD = 10
_MOST_CONFINED = 0.1  # of an instrument's levels may lie in one cluster, which hides their noise


class Instrumented(Regression):
    """Only the set can have curves. An instrument of many levels is absorbed, as in any set."""

    def __init__(
        self,
        rows: Table,
        instruments: Sequence[Variable],
        treatments: Sequence[Variable],
        given: Sequence[Variable],
        shape: Shape = "linear",
    ) -> None:
        self.instruments, self._treatment = instruments, rows.column(treatments[0].name)
        self._first_terms = Terms(rows, [*given, *instruments], given if shape != "linear" else ())
        self._first = _design_of(rows, self._first_terms)
        self.unmoved = self._first.residuals(self._treatment)
        moved = self._treatment - self.unmoved / np.sqrt(self._first.weights)
        names, x = [one.name for one in instruments], treatments[0].name
        if self.unmoved.std() ** 2 <= NOTHING * self._treatment.var():
            fixing = listed([*names, *(one.name for one in given)])
            raise NotEstimableError(f"in these data, {show(x)} follows exactly from {fixing}")
        try:
            super().__init__(rows, treatments, given, shape, moved[None])
            self._explained = 1 / float(np.square(self.design.influence).sum())
        except NotEstimableError:
            self._explained = 0
        if self._explained <= NOTHING * (self.unmoved @ self.unmoved):
            raise not_moved(names, x)
        # The columns that the instruments add to the set.
        self.count = self.design.residual_freedom + 1 - self._first.residual_freedom

    def like(self, rows: Table, given: Sequence[Variable], shape: Shape) -> Regression:
        """Return the same estimate in other rows, or with other terms for the set."""
        own = (
            [rows.variable(v.name) for v in some] for some in (self.instruments, self.treatments)
        )
        return Instrumented(rows, next(own), next(own), given, shape)

    def fit(self, outcome: Matrix, has_risks: bool = False) -> Fitted:
        """The residuals are what the treatment itself leaves, and not its prediction."""
        slopes = self.design.influence @ self.design.centred(outcome)
        _, scores, residuals = self.design.solve(outcome - slopes * self._treatment)
        return Fitted(slopes, scores, self.design.freedom, residuals)

    @cached_property
    def has_few_clusters(self) -> bool:
        """Whether the clusters are too few to tell the instruments from noise."""
        return self.rows.clusters is not None and (
            self._units < max(self.count + 2, FEW_UNITS)
            or any((spans == 1).mean() > _MOST_CONFINED for spans in self._spans)
        )

    @cached_property
    def _units(self) -> int:
        return self.rows.size if self.rows.clusters is None else int(self.rows.clusters.max()) + 1

    @cached_property
    def _spans(self) -> list[Matrix]:
        """For each instrument with levels, the number of clusters or rows that have each level."""
        rows, found = self.rows, []
        units = np.arange(rows.size) if rows.clusters is None else rows.clusters
        for one in (one for one in self.instruments if one.levels):
            cells = np.unique(rows.column(one.name).astype(np.intp) * self._units + units)
            found.append(np.bincount(cells // self._units).astype(float))
        return found

    def strength(self, is_robust: bool) -> float:
        """Return the first-stage F: Wald's, or that of Montiel Olea and Pflueger (2013).

        For one column, and for classical errors, the two are the same.
        """
        first, noise = self._first, self.unmoved
        if not is_robust:
            return self._explained / self.count / first.spread(noise) ** 2
        without = _design_of(self.rows, self.terms)
        least = min([self._units / self.count, *(spans.min() for spans in self._spans)])
        if self.count > _MOST_FOR_WALD or least < _UNITS_FOR_WALD:
            noise = first.noise(noise)
            return self._explained / (first.fitted_squares(noise) - without.fitted_squares(noise))
        left = np.array([without.residuals(column) for column in self._columns()])
        basis = np.linalg.svd(left, full_matrices=False)[2][: self.count]
        scores, slopes = first.scores(basis, noise)[0], basis @ without.centred(self._treatment)
        if self.rows.clusters is not None:
            scores = np.array([np.bincount(self.rows.clusters, row) for row in scores])
        inverse = np.linalg.pinv(scores @ scores.T, hermitian=True)
        return float(slopes @ inverse @ slopes) / self.count

    def chance_if_agreed(self, fitted: Fitted, is_robust: bool) -> float | None:
        """Return the p-value of Hansen's J, or with classical errors of Sargan's statistic.

        The levels of an absorbed instrument are compared with the others as a whole.
        """
        statistic, count, share = score_statistic(self.design, fitted.residuals, self._columns())
        if not count:
            return None
        if not is_robust:
            return chi_square_tail(share * self.rows.size, count)
        # J cannot exceed the number of clusters. As an F, it keeps its level with few of them.
        left = self._units - count
        return f_tail(left / count * statistic / max(self._units - statistic, 1e-9), count, left)

    def _columns(self) -> Matrix:
        terms = self._first_terms
        own = [terms.of(one) for one in self.instruments if one in terms.places]
        columns = np.vstack([self.causes[:0], *own])
        centred = columns - columns.mean(axis=1)[:, None]
        standardized: Matrix = centred / np.maximum(centred.std(axis=1), 1e-300)[:, None]
        return standardized


def _design_of(rows: Table, terms: Terms) -> Design:
    return Design(rows, np.zeros((0, rows.size)), list(terms.columns()), terms.groups)


def not_moved(instruments: Sequence[str], x: str) -> NotEstimableError:
    """Return the error for instruments that have no slope at all."""
    verb = "do" if instruments[1:] else "does"
    return NotEstimableError(
        f"in these data, {listed(instruments)} {verb} not move {show(x)} at all"
    )
