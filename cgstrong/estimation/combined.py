"""Effects that combine the slopes of two regressions, with errors by the delta method.

Each slope is a sum over the rows, so to first order a function of slopes is one too. Its scores are
theirs, weighted by its derivatives. So it gets the errors, clusters and weights of any effect.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cgstrong.data.moments import columns_of
from cgstrong.data.table import few_values
from cgstrong.data.variables import Matrix
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.figures import slopes_of
from cgstrong.estimation.least_squares import standard_errors
from cgstrong.estimation.results import Estimate
from cgstrong.estimation.terms import names_in
from cgstrong.support.caveats import Caveat
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import show

Step = tuple[str, str, NodeNames]  # a cause, an outcome, and the set to adjust for


class _Slope(NamedTuple):
    """One regression."""

    value: float
    influence: Matrix
    residuals: Matrix
    freedom: float | None
    scores: Matrix = np.zeros(0)
    is_bent: bool = False
    varies: bool = False  # plainly, from row to row
    may_vary: bool = False


class Combined:
    """Two regressions on the rows that have all of their columns."""

    def __init__(self, estimator: Estimator, first: Step, second: Step) -> None:
        self._estimator, self._steps = estimator, (first, second)
        data = estimator.data
        names = list(dict.fromkeys(name for x, y, z in self._steps for name in (x, y, *z)))
        estimator.check_steps(names, [step[:2] for step in self._steps])
        self._rows = estimator.table and estimator.table.complete(
            names, along=estimator.table.names
        )
        self._samples = self._rows.size if self._rows else data.moments(names).samples
        self._warnings: list[Caveat] = []
        self._allows: dict[str, None] = {}
        self._labels: dict[str, None] = {}
        self._fits = list(map(self._from_rows if self._rows else self._from_moments, self._steps))

    def product(self) -> Estimate:
        """Return the first slope times the second, and check both."""
        self._check_that_they_multiply()
        for caveat in self._warnings:
            self._estimator.add_warning(caveat)
        a, b = (fit.value for fit in self._fits)
        return self._effect(a * b, (b, a))

    def _check_that_they_multiply(self) -> None:
        """A mean of products is the product of the means only if one factor is constant.

        Along a curve that holds for a small step too, but not for a leap between two values.
        """
        (first, second), (x, m, _), y = self._fits, self._steps[0], self._steps[1][1]
        if (first.varies and second.may_vary) or (second.varies and first.may_vary):
            why = f"the effects of {show(x)} on it and of it on {show(y)} both vary"
        elif second.is_bent and self._rows and few_values(self._rows.column(x), 2):
            why = f"{show(y)} is no straight line in {show(m)}"
        else:
            return
        raise DataError(f"{why}, so the two steps do not multiply")

    def difference(self) -> Estimate:
        """Return the first slope less the second. Each was checked as an estimate of its own."""
        a, b = (fit.value for fit in self._fits)
        return self._effect(a - b, (1, -1))

    def _effect(self, value: float, derivatives: Sequence[float]) -> Estimate:
        error = freedom = None
        if self._samples:
            freedom = min(fit.freedom or 1 for fit in self._fits)
            error = self._error(derivatives, freedom)
        found = Estimate(
            treatment=self._steps[0][0],
            effect=value,
            stderr=error,
            samples=self._samples,
            df=freedom,
        )
        if self._allows or self._labels:
            found = replace(
                found, model="flexible", allows=tuple(self._allows), labels=tuple(self._labels)
            )
        return self._estimator.finished(found, (), self._steps[1][1])

    def _error(self, weights: Sequence[float], freedom: float) -> float:
        """Return the standard error of a weighted sum of the two slopes."""
        if self._rows and self._estimator.how.errors == "robust":
            scores = np.dot(weights, [fit.scores for fit in self._fits])
            return float(standard_errors(self._rows, scores[None])[0])
        # For Gaussian noise, a score's variance follows from the products of its two factors.
        both = [(w * fit.influence, fit.residuals) for w, fit in zip(weights, self._fits)]
        total = sum((u @ v) * (e @ f) + (u @ f) * (v @ e) for u, e in both for v, f in both)
        return math.sqrt(max(total, 0) / freedom)

    def _from_rows(self, step: Step) -> _Slope:
        rows, (x, y, given) = self._rows, step
        assert rows
        fit = self._estimator.choice(rows, [x], given).fit(y, rows.column(y))
        (slope,) = slopes_of(fit, [x])
        self._warnings += (one for one in fit.warnings or () if one.kind == "dependent_rows")
        self._allows.update(dict.fromkeys(slope.allows))
        self._labels.update(dict.fromkeys(fit.labels))
        may_vary = any(x in names_in(term) for term in slope.terms)
        figures = slope.effect, slope.influence, slope.residuals, slope.freedom, slope.scores
        # A flexible model of a chance is a curve in every number, though it has no term for that.
        is_chance = bool(slope.allows and few_values(rows.column(y), 2))
        is_bent = bool(slope.curve) or (is_chance and not few_values(rows.column(x), 2))
        return _Slope(*figures, is_bent, is_bent or bool(slope.varies_with), may_vary)

    def _from_moments(self, step: Step) -> _Slope:
        """The rows of a Cholesky factor have the same inner products as the columns of the data."""
        x, y, given = step
        moments = self._estimator.data.moments([x, y, *given])
        factor = np.linalg.cholesky(moments.covariance)
        regressors, outcome = factor[columns_of(moments, [x, *given])], factor[moments.position(y)]
        scale = np.linalg.norm(regressors, axis=1)[:, None]
        influence = np.linalg.pinv(regressors / scale).T / scale
        slopes = influence @ outcome
        freedom = moments.samples and moments.samples - len(regressors) - 1
        return _Slope(float(slopes[0]), influence[0], outcome - slopes @ regressors, freedom)
