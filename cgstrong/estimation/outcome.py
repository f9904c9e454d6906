"""A model of an outcome whose predictions are averaged: a line, or for risks a logistic one."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix
from cgstrong.estimation.least_squares import (
    Design,
    Groups,
    NotEstimableError,
    standard_errors,
    weights_of,
)
from cgstrong.estimation.logistic import chance_of, logistic
from cgstrong.support.notes import warn

_RIDGE = 1e-5  # so slight that risks agree with those of maximum likelihood to six digits
# With fewer rows to a column or a level, a logistic model's slopes are too large. At 5, that made
# 30% of intervals miss in simulations, and at 20 it did no harm.
_ROWS_PER_TERM = 15
_MOST_WIDER = 1.5  # times a line's error; a larger one comes from columns that part the outcomes
_ROWS_TO_TRUST = 100_000  # with more, a line is not fitted just to compare


class Fitted(NamedTuple):
    """One outcome's slopes, with their scores and degrees of freedom, and the residuals.

    For an outcome of 0 and 1, there may be its `risk` at the treatment's reference.
    """

    slopes: Matrix
    scores: Matrix
    freedom: Matrix
    residuals: Matrix
    risk: float | None = None
    risk_scores: Matrix = np.zeros(0)


class Outcome:
    """The `slopes`, and each row's `index`: its fitted value, or the log odds of that.

    The `design` of a logistic model is that of its last step, which gives its errors.
    """

    def __init__(
        self, rows: Table, columns: Matrix, values: Matrix, groups: Groups | None, is_logistic: bool
    ) -> None:
        self._is_logistic = is_logistic
        if is_logistic:
            self.slopes, self.index = logistic(columns, values, weights_of(rows), groups, _RIDGE)
            risks, variances = self.predicted(self.index)
            variances = np.maximum(variances, 1e-12)
            rows = rows.with_weights(weights_of(rows) * variances)
        self.design = design = Design(rows, columns[:0], list(columns), groups)
        if is_logistic:
            self.residuals = np.sqrt(design.weights) * (values - risks) / variances
        else:
            self.slopes = design.control_slopes(values, np.zeros(0))
            self.residuals = design.residuals(values)
            self.index = values - self.residuals / np.sqrt(design.weights)

    def predicted(self, index: Matrix) -> tuple[Matrix, Matrix]:
        """Return the outcomes at some values of the index, and their derivatives."""
        if not self._is_logistic:
            return index, np.ones(len(index))
        risks = chance_of(index)
        return risks, risks * (1 - risks)


def within_0_and_1(fit: Callable[[bool], Fitted], rows: Table, rows_per_term: float) -> Fitted:
    """`fit` a logistic model if the rows can bear it, and else a line whose risks are cut off."""
    tried = None
    with suppress(NotEstimableError):
        tried = fit(True) if rows_per_term >= _ROWS_PER_TERM else None
    if tried and rows.size > _ROWS_TO_TRUST:
        return tried
    line = fit(False)
    most = _MOST_WIDER * standard_errors(rows, line.scores)
    if tried and (standard_errors(rows, tried.scores) <= most).all():
        return tried
    return cut_off(line)


def cut_off(line: Fitted) -> Fitted:
    """Keep the risks of a line within 0 and 1, where a logistic model was wanted."""
    warn("the rows or events are too few for a logistic model, so a linear one gives the risks")
    risks = np.clip((line.risk or 0) + np.r_[0, line.slopes], 0, 1)
    return line._replace(slopes=risks[1:] - risks[0], risk=float(risks[0]))
