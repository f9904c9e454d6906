"""Effects that combine the slopes of two regressions, with errors by the delta method.

Each slope is a sum over the rows, so to first order a function of slopes is one too. Its scores are
theirs, weighted by its derivatives. So it gets the errors, clusters and weights of any effect.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cgstrong.data.moments import columns_of
from cgstrong.data.variables import Matrix
from cgstrong.estimation.checks import Checks
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.least_squares import standard_errors
from cgstrong.estimation.outcome import Fitted
from cgstrong.estimation.results import Estimate
from cgstrong.estimation.terms import Regression
from cgstrong.support.names import NodeNames

Step = tuple[str, str, NodeNames]  # a cause, an outcome, and the set to adjust for


class _Slope(NamedTuple):
    """One regression."""

    value: float
    influence: Matrix
    residuals: Matrix
    freedom: float | None
    scores: Matrix = np.zeros(0)


class Combined:
    """Two regressions on the rows that have all of their columns."""

    def __init__(self, estimator: Estimator, first: Step, second: Step) -> None:
        self._estimator, self._steps = estimator, (first, second)
        data = estimator.data
        names = list(dict.fromkeys(name for x, y, z in self._steps for name in (x, y, *z)))
        estimator.check_steps(names, [step[:2] for step in self._steps])
        self._rows = data.table and data.table.complete(names, along=data.table.names)
        self._samples = self._rows.size if self._rows else data.moments(names).samples
        self._checked: list[tuple[Checks, str, Fitted]] = []
        self._fits = list(map(self._from_rows if self._rows else self._from_moments, self._steps))

    def product(self) -> Estimate:
        """Return the first slope times the second, and check both."""
        for checks, y, fitted in self._checked:
            assert self._rows
            for caveat in checks.of_the_set(y, self._rows.column(y), fitted):
                self._estimator.add_warning(caveat)
        a, b = (fit.value for fit in self._fits)
        return self._effect(a * b, (b, a))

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
        variables = [rows.variable(x)], list(map(rows.variable, given))
        model = Regression(rows, *variables, "curves" if self._estimator.how.flexible else "linear")
        self._estimator.add_shape(model)
        fitted = model.fit(rows.column(y))
        self._checked.append((Checks(model, 2, self._estimator.options, "curves"), y, fitted))
        (slope,), (influence,), (freedom,) = fitted.slopes, model.design.influence, fitted.freedom
        return _Slope(float(slope), influence, fitted.residuals, float(freedom), fitted.scores[0])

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
