"""Effects that combine the slopes of two regressions, with errors by the delta method.

Each slope is a sum over the rows, so to first order a function of slopes is one too. Its scores are
theirs, weighted by its derivatives. So it gets the errors, clusters and weights of any effect.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cgstrong.caveats import Caveat
from cgstrong.data.moments import columns_of
from cgstrong.data.variables import Matrix
from cgstrong.errors import DataError
from cgstrong.models.checks import Checks
from cgstrong.models.effect import Effect
from cgstrong.models.least_squares import Design
from cgstrong.models.regression import Estimator
from cgstrong.models.terms import Regression
from cgstrong.names import NodeNames, figure, show

_WEAK = 10  # the first-stage F below which an instrument is weak (Staiger and Stock, 1997)
Step = tuple[str, str, NodeNames]  # a cause, an outcome, and the set to adjust for


class _Slopes(NamedTuple):
    """One regression: for each level of a cause, a slope and a row of `influence` and `scores`."""

    values: Matrix
    influence: Matrix
    residuals: Matrix
    freedom: float | None
    scores: Matrix = np.zeros(0)
    design: Design | None = None


class Combined:
    """Two regressions on the rows that have all of their columns."""

    def __init__(self, estimator: Estimator, first: Step, second: Step) -> None:
        self._estimator, self._steps = estimator, (first, second)
        data = estimator.data
        if estimator.how.among == "treated":
            raise DataError("only adjustment gives an effect among the treated")
        names = list(dict.fromkeys(name for x, y, z in self._steps for name in (x, y, *z)))
        for _, y, _ in self._steps:
            estimator.check_outcome(y)
        small = [name for name in names if not data.variable(name).is_huge]
        self._moments = data.regressors(small)
        columns = columns_of(self._moments, small)
        self._moments.require(columns, len(columns) + 1)
        self._rows = data.table and data.table.complete(names, along=data.table.names)
        self._samples = self._rows.size if self._rows else self._moments.samples
        self._fits = list(map(self._from_rows if self._rows else self._from_moments, self._steps))

    def instrumented(self) -> tuple[Effect, float | None]:
        """Return two-stage least squares, and the first-stage F.

        The steps are from the instrument to the treatment, and to the outcome.
        """
        first, reduced = self._fits
        (instrument, x, _), _ = self._steps
        weights = np.linalg.solve(first.influence @ first.influence.T, first.values)
        explained = float(weights @ first.values)
        if explained <= 1e-20 * (first.residuals @ first.residuals):
            raise DataError(f"in these data, {show(instrument)} does not move {show(x)} at all")
        weights /= explained
        effect = float(weights @ reduced.values)
        strength = None
        if first.freedom:
            units = np.eye(len(weights))
            spread = np.array([[self._covariance([a], [b]) for a in units] for b in units])
            strength = float(first.values @ np.linalg.solve(spread, first.values)) / len(units)
            if strength < _WEAK:
                self._estimator.add_warning(_weak(instrument, x, strength))
        return self._effect(effect, [-effect * weights, weights]), strength

    def product(self) -> Effect:
        """Return the first slope times the second."""
        a, b = self._single_slopes()
        return self._effect(a * b, [np.array([b]), np.array([a])])

    def difference(self) -> Effect:
        """Return the first slope less the second."""
        a, b = self._single_slopes()
        return self._effect(a - b, [np.ones(1), -np.ones(1)])

    def _single_slopes(self) -> list[float]:
        for (x, _, _), fit in zip(self._steps, self._fits):
            if len(fit.values) > 1:
                raise DataError(f"{show(x)} has more than two levels, so it has no single effect")
        return [float(fit.values[0]) for fit in self._fits]

    def _effect(self, value: float, derivatives: Sequence[Matrix]) -> Effect:
        error = freedom = None
        if self._samples:
            error = math.sqrt(max(self._covariance(derivatives, derivatives), 0))
            freedom = min(fit.freedom or 1 for fit in self._fits)
        found = Effect((), value, error, samples=self._samples, df=freedom)
        return self._estimator.finished(found, (), self._steps[1][1])

    def _covariance(self, one: Sequence[Matrix], other: Sequence[Matrix]) -> float:
        """Return the covariance of two weighted sums of the slopes, of one step or of both."""
        design = self._fits[0].design
        if design and self._estimator.how.errors == "robust":
            a, b = (
                np.sum([w @ fit.scores for w, fit in zip(ws, self._fits)], 0) for ws in (one, other)
            )
            plus, minus = design.errors(np.array([a + b, a - b])) ** 2
            return float(plus - minus) / 4
        # For Gaussian noise, a score's variance follows from the products of its two factors.
        left, right = (
            [(w @ fit.influence, fit.residuals) for w, fit in zip(ws, self._fits)]
            for ws in (one, other)
        )
        total = sum((u @ v) * (e @ f) + (u @ f) * (v @ e) for u, e in left for v, f in right)
        return float(total) / min(fit.freedom or 1 for fit in self._fits)

    def _from_rows(self, step: Step) -> _Slopes:
        rows, (x, y, given) = self._rows, step
        assert rows
        variables = [rows.variable(x)], list(map(rows.variable, given))
        model = Regression(rows, *variables, "curves" if self._estimator.how.flexible else "linear")
        self._estimator.add_shape(model)
        design, fitted = model.design, model.fit(rows.column(y))
        for caveat in Checks(model, 2, self._estimator.options).dependent_rows(y, fitted):
            self._estimator.add_warning(caveat)
        freedom = float(design.freedom.min())
        return _Slopes(
            fitted.slopes, design.influence, fitted.residuals, freedom, fitted.scores, design
        )

    def _from_moments(self, step: Step) -> _Slopes:
        """The rows of a Cholesky factor have the same inner products as the columns of the data."""
        moments, (x, y, given) = self._moments, step
        factor = np.linalg.cholesky(moments.covariance)
        regressors, outcome = factor[columns_of(moments, [x, *given])], factor[moments.position(y)]
        scale = np.linalg.norm(regressors, axis=1)[:, None]
        influence = np.linalg.pinv(regressors / scale).T / scale
        slopes = influence @ outcome
        freedom = moments.samples and moments.samples - len(regressors) - 1
        return _Slopes(slopes[:1], influence[:1], outcome - slopes @ regressors, freedom)


def _weak(instrument: str, x: str, strength: float) -> Caveat:
    return Caveat(
        "weak_instrument",
        (instrument,),
        f"{show(instrument)} is a weak instrument for {show(x)}: its first-stage F is "
        f"{figure(strength)}, below {_WEAK}. Its estimate may be biased, and its interval too "
        "narrow.",
    )
