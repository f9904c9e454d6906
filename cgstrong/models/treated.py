"""The effect among the treated: the mean of their outcomes, less what the untreated predict.

The outcome is regressed in the untreated rows, weighted by their odds of treatment. The estimate is
right if either the odds or the outcome are modelled rightly. Both models have the same columns, so
to first order the error of the odds adds nothing to the variance.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.table import Table, few_values, numbered_groups
from cgstrong.data.variables import Matrix, Variable
from cgstrong.errors import DataError
from cgstrong.models.least_squares import (
    ONE_CLUSTER,
    Design,
    NotEstimableError,
    standard_errors,
    weights_of,
)
from cgstrong.models.logistic import chance_of, logistic
from cgstrong.models.terms import Fitted, Regression, Risks, Shape, Terms
from cgstrong.names import show
from cgstrong.notes import warn

_ROWS_PER_CURVE_TERM = 3  # in the smaller group; with fewer, curves would tell any two groups apart
_LEAST_LOG_WEIGHT = -25.0  # against the largest; a weight of 0 would empty a level


class AmongTreated:
    """The weights for some complete `rows`. They serve any outcome that those have.

    A row is used if its level `is_shared` by both groups. The other treated rows are `unmatched`.
    """

    shape: Shape = "curves"

    def __init__(
        self, rows: Table, treatments: Sequence[Variable], given: Sequence[Variable]
    ) -> None:
        self.rows, self.treatments, self.given = rows, treatments, given
        self.causes = rows.column(treatments[0].name)[None]
        is_treated = self.causes[0] > self.causes.min()
        self.is_shared, self.unmatched = _shared_levels(rows, given, is_treated)
        self._treated, self._others = (
            np.flatnonzero(self.is_shared & (is_treated == arm)) for arm in (True, False)
        )
        _check_arms(rows, (self._treated, self._others), treatments[0].name)
        # With the treated rows first, each group is a slice, and needs no copy of the columns.
        order, count = np.concatenate([self._treated, self._others]), len(self._treated)
        used = rows.only([variable.name for variable in given], with_labels=False).take(order)
        used = used.with_used_levels()
        terms = Terms(used, used.variables, True, slice(count))
        if min(count, used.size - count) < _ROWS_PER_CURVE_TERM * terms.width:
            width, terms = terms.width, Terms(used, used.variables, False)
            if terms.width < width:
                warn("one group has too few rows for curves, so only straight lines were fitted")
        columns, groups = terms.columns(), terms.groups
        _, log_odds = logistic(columns, 1.0 * is_treated[order], weights_of(used), groups)
        odds = np.exp(np.maximum(log_odds[count:] - log_odds[count:].max(), _LEAST_LOG_WEIGHT))
        self._columns, self._targets = columns[:, count:], columns[:, :count]
        self._groups = None if groups is None else (groups[count:], groups[:count])
        bare = rows.only([], with_labels=False)
        self._mean = Design(bare.take(self._treated), self._targets[:0], [])
        self._weighted = bare.take(self._others).with_weights(weights_of(used)[count:] * odds)

    @cached_property
    def _design(self) -> Design:
        groups = self._groups and self._groups[0]
        return Design(self._weighted, self._columns[:0], list(self._columns), groups)

    def fit(self, outcome: Matrix, has_risks: bool = False) -> Fitted:
        """Estimate the effect on an outcome. One that `has_risks` is 0 or 1."""
        mean, own = self._mean, outcome[self._treated]
        shares = mean.weights / len(own)
        design, residuals, predicted, pulls = self._predicted(outcome[self._others], has_risks)
        pulls = pulls * shares
        groups = self._groups and self._groups[1]
        influence = design.influence_on(self._columns, self._targets @ pulls, pulls, groups)
        (borrowed,), (freedom,) = design.scores(influence[None], residuals, is_a_part=True)
        to_mean = (np.sqrt(mean.weights) / len(own))[None]
        (observed,), (own_freedom,) = mean.scores(to_mean, mean.centred(own), is_a_part=True)
        (expected,), _ = mean.scores(to_mean, mean.centred(predicted), is_a_part=True)
        parts = np.zeros((3, self.rows.size))
        parts[0, self._treated], parts[1, self._others] = observed - expected, -borrowed
        parts[2, self._treated] = expected
        # A few heavy rows leave few degrees of freedom. Welch's rule joins those of the two parts.
        freedoms = np.minimum(
            (own_freedom, freedom),
            (_effective(shares), _effective(influence * np.sqrt(design.weights))),
        )
        variances = standard_errors(self.rows, parts[:2]) ** 2 + 1e-150
        welch = variances.sum() ** 2 / (variances**2 / np.maximum(freedoms, 1)).sum()
        most = np.inf if self.rows.clusters is None else self.rows.clusters.max()
        step = np.ptp(self.causes)  # an effect is for one unit of the treatment
        return Fitted(
            np.array([shares @ (own - predicted) / step]),
            (parts[0] + parts[1])[None] / step,
            np.array([min(welch, most)]),
            residuals,
            float(shares @ predicted) if has_risks else None,
            parts[2] - parts[1],
        )

    def _predicted(self, outcome: Matrix, has_risks: bool) -> tuple[Design, Matrix, Matrix, Matrix]:
        """Fit the untreated. Return too each prediction for the treated, and its derivative."""
        if has_risks:
            model = Risks(self._weighted, self._columns, outcome, self._groups and self._groups[0])
            design, residuals = model.design, model.residuals
            slopes, fits = model.slopes, model.log_odds
        else:
            design, residuals = self._design, self._design.residuals(outcome)
            slopes, fits = design.control_slopes(outcome, np.zeros(0)), outcome
        intercepts = design.means(fits - slopes @ self._columns)
        predicted = slopes @ self._targets + intercepts[self._groups[1] if self._groups else 0]
        if not has_risks:
            return design, residuals, predicted, np.ones(len(predicted))
        risks = chance_of(predicted)
        return design, residuals, risks, risks * (1 - risks)


Model = Regression | AmongTreated


def _shared_levels(
    rows: Table, given: Sequence[Variable], is_treated: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], dict[str, int]]:
    """Return the rows whose levels both groups have, and by column how many treated rows do not."""
    columns = {v.name: rows.column(v.name) for v in given}
    codes = {
        v.name: numbered_groups(columns[v.name])
        for v in given
        if v.levels or few_values(columns[v.name], 2)
    }
    is_shared, lost, before = np.ones(rows.size, dtype=bool), dict[str, int](), rows.size + 1
    while is_shared.sum() < before:  # to drop a level of one column may empty one of another
        before = is_shared.sum()
        for name, levels in codes.items():
            treated, others = (
                np.bincount(levels, is_shared & (is_treated == arm)) for arm in (True, False)
            )
            if count := int(treated[others == 0].sum()):
                lost[name] = lost.get(name, 0) + count
            is_shared &= (treated * others > 0)[levels]
    return is_shared, lost


def _check_arms(rows: Table, arms: Sequence[NDArray[np.intp]], x: str) -> None:
    if min(map(len, arms)) < 2:
        raise DataError(
            f"too few treated and untreated rows share their levels of the adjustment set, so no "
            f"effect of {show(x)} can be estimated among the treated"
        )
    if rows.clusters is not None and not all(np.ptp(rows.clusters[arm]) for arm in arms):
        raise NotEstimableError(ONE_CLUSTER)


def _effective(weights: Matrix) -> float:
    """Return the degrees of freedom of the variance of a weighted sum."""
    squares = weights**2 / (weights @ weights or 1)
    return 1 / (float(squares @ squares) or 1) - 1
