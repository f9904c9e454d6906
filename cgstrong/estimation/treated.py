"""The effect among the treated: the mean of their outcomes, less what the untreated predict.

The outcome is regressed in the untreated rows, weighted by their odds of treatment. The estimate is
right if either the odds or the outcome are modelled rightly. Both models have the same columns, so
to first order the error of the odds adds nothing to the variance.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.table import Table, few_values, numbered_groups
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import (
    ONE_CLUSTER,
    Design,
    NotEstimableError,
    effective_freedom,
    standard_errors,
    weights_of,
)
from cgstrong.estimation.logistic import logistic
from cgstrong.estimation.outcome import Fitted, Outcome, within_0_and_1
from cgstrong.estimation.results import Shape
from cgstrong.estimation.terms import Regression, Terms
from cgstrong.support.errors import DataError
from cgstrong.support.notes import warn
from cgstrong.support.wording import show

_ROWS_PER_CURVE_TERM = 3  # in the smaller group; with fewer, curves would tell any two groups apart
_LEAST_LOG_WEIGHT = -25.0  # against the largest; a weight of 0 would empty a level


class AmongTreated:
    """The weights for some complete `rows`. They serve any outcome that those have.

    A row is used if its level `is_shared` by both groups. The other treated rows are `unmatched`.
    """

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
        self.shape: Shape = "curves"
        terms = Terms(used, used.variables, used.variables, slice(count))
        if min(count, used.size - count) < _ROWS_PER_CURVE_TERM * terms.width:
            width, terms = terms.width, Terms(used, used.variables)
            if terms.width < width:
                self.shape = "linear"
                warn("one group has too few rows for curves, so only straight lines were fitted")
        columns, groups = terms.columns(), terms.groups
        _, log_odds = logistic(columns, 1.0 * is_treated[order], weights_of(used), groups)
        odds = np.exp(np.maximum(log_odds[count:] - log_odds[count:].max(), _LEAST_LOG_WEIGHT))
        self._columns, self._targets = columns[:, count:], columns[:, :count]
        self._groups = (None, None) if groups is None else (groups[count:], groups[:count])
        bare = rows.only([], with_labels=False)
        self._mean = Design(bare.take(self._treated), self._targets[:0], [])
        self._weighted = bare.take(self._others).with_weights(weights_of(used)[count:] * odds)
        self._width = terms.width + (1 if groups is None else int(groups.max()) + 1)
        if len(self._others) <= self._width:
            raise NotEstimableError(
                f"too few rows: the {len(self._others):,} untreated ones that can be compared "
                "with the treated leave no residual"
            )

    def row_weights(self) -> Matrix:
        """Return about how much each row's outcome counts in the effect."""
        found = np.zeros((1, self.rows.size))
        found[0, self._treated] = self._mean.weights / len(self._treated)
        found[0, self._others] = weights_of(self._weighted) / len(self._others)
        per_unit: Matrix = found / np.ptp(self.causes)
        return per_unit

    def fit(self, outcome: Matrix, has_risks: bool = False) -> Fitted:
        """Estimate the effect on an outcome. One that `has_risks` is 0 or 1."""
        if not has_risks:
            return self._fit(outcome, False)._replace(risk=None)
        return within_0_and_1(
            partial(self._fit, outcome), self.rows, len(self._others) / self._width
        )

    def _fit(self, outcome: Matrix, is_logistic: bool) -> Fitted:
        mean, own = self._mean, outcome[self._treated]
        shares, (others, groups) = mean.weights / len(own), self._groups
        model = Outcome(self._weighted, self._columns, outcome[self._others], others, is_logistic)
        design, residuals = model.design, model.residuals
        intercepts = design.means(model.index - model.slopes @ self._columns)
        index = model.slopes @ self._targets + intercepts[0 if groups is None else groups]
        predicted, pulls = model.predicted(index)
        pulls *= shares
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
            (effective_freedom(shares), effective_freedom(influence * np.sqrt(design.weights))),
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
            float(shares @ predicted),
            parts[2] - parts[1],
        )


Model = Regression | AmongTreated


def is_used(model: Model) -> NDArray[np.bool_]:
    """Mark the rows of a model, but for any treated ones that were left out."""
    if isinstance(model, Regression):
        return np.ones(model.rows.size, dtype=bool)
    used: NDArray[np.bool_] = model.is_shared | (model.causes[0] == model.causes.min())
    return used


def used_rows(model: Model) -> int:
    """Count those rows."""
    return int(is_used(model).sum())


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
