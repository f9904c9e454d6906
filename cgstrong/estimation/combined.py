"""Effects that combine the slopes of two regressions, with errors by the delta method.

Each slope is a sum over the rows, so to first order a function of slopes is one too. Its scores are
theirs, weighted by its derivatives. So it gets the errors, clusters and weights of any effect.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from cgstrong.data.moments import columns_of
from cgstrong.data.table import Table, few_values
from cgstrong.data.variables import Matrix
from cgstrong.estimation.choice import Fit
from cgstrong.estimation.classical import ROUNDING
from cgstrong.estimation.clusters import Clustering
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.figures import WithheldError, at_level, reason_for
from cgstrong.estimation.intervals import hull, widest_p
from cgstrong.estimation.labels import as_labels
from cgstrong.estimation.least_squares import standard_errors
from cgstrong.estimation.results import Assumption, Estimate, Interval, Mediated, value_of
from cgstrong.estimation.slopes import FEW_DOSES, Case, Refusal
from cgstrong.estimation.terms import names_in
from cgstrong.gaussian.distributions import critical_value
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import show

Step = tuple[str, str, NodeNames]  # a cause, an outcome, and the set to adjust for
Formula = Callable[[float, float], tuple[float, Sequence[float]]]  # a value, and its derivatives


class _Slope(NamedTuple):
    """One slope of a regression."""

    value: float
    influence: Matrix
    residuals: Matrix
    freedom: float | None
    scores: Matrix = np.zeros(0)
    has_curve: bool = False
    is_bent: bool = False  # it has a curve, or is that of a chance
    varies: bool = False  # plainly, from row to row
    may_vary: bool = False
    linear: float | None = None
    allows: tuple[str, ...] = ()
    labels: NodeNames = ()
    cases: Sequence[Case] = ()

    def under(self, case: Case) -> _Slope:
        """Return the slope of one of its cases."""
        own = case.slope
        return self._replace(value=own.effect, scores=own.scores, freedom=own.freedom, cases=())


class Combined:
    """Two regressions on the rows that have all of their columns."""

    def __init__(self, estimator: Estimator, first: Step, second: Step) -> None:
        self._estimator, self._steps = estimator, (first, second)
        data = estimator.data
        names = list(dict.fromkeys(name for x, y, z in self._steps for name in (x, y, *z)))
        # With rows, the first cause may have several levels.
        single = [second] if estimator.table else [first, second]
        estimator.check_steps(names, [step[:2] for step in single])
        self._rows = estimator.table and estimator.complete(names)
        self._fits: dict[tuple[Step, bool], Fit] = {}
        for step in self._steps if self._rows else ():
            # Both steps need the same clusters, as their scores are added.
            if self._rows and self._rows.clusters is None:
                own = self._fit(step, self._rows).rows
                if own.clusters is not None:
                    self._rows = Clustering(own.clustered_by, own.time_blocks).applied(self._rows)
                    self._fits.clear()
        self._samples = self._rows.size if self._rows else data.moments(names).samples

    def products(self) -> list[Estimate]:
        """Return the first slope times the second: for each level, if the treatment has several.

        A treatment's few values count as levels, if they make no straight line.
        """
        estimator, rows, (start, end) = self._estimator, self._rows, self._steps
        x, firsts = start[0], self._slopes(start, rows)
        by_value = bool(estimator.doses(x) and _made(firsts[0]).has_curve)
        if rows and by_value:
            firsts = self._slopes(start, rows := as_labels(rows, [x]))
        second = _made(self._slopes(end, rows)[0])
        if not (rows and (by_value or estimator.data.variable(x).is_wide)):
            return [self._product(_made(firsts[0]), second, has_levels=False)]
        found = []
        for (_, level), first in zip(estimator.contrasts([x], rows.variable, ""), firsts):
            if isinstance(first, WithheldError):
                one = Estimate(treatment=x, effect=None, withheld=first.kind, reason=first.cause)
            else:
                one = self._product(first, second, has_levels=True)
            found.append(at_level(replace(one, by_value=by_value), rows.variable(x), level))
        return found

    def _product(self, first: _Slope, second: _Slope, has_levels: bool) -> Estimate:
        self._check_that_they_multiply(first, second, has_levels)
        a, b = first.value, second.value
        linear = a * b if first.linear is None else first.linear * (second.linear or 0)
        found = self._spanned(lambda a, b: (a * b, (b, a)), first, second)
        return replace(found, linear=linear, curved=first.has_curve or second.has_curve)

    def _check_that_they_multiply(self, first: _Slope, second: _Slope, has_levels: bool) -> None:
        """A mean of products is the product of the means only if one factor is constant.

        Along a curve that holds for a small step too, but not for a leap between two values.
        """
        rows, (x, m, _), y = self._rows, self._steps[0], self._steps[1][1]
        leaps = rows and (
            has_levels
            or few_values(rows.column(x), 2)
            or (second.has_curve and few_values(rows.column(m), FEW_DOSES))
        )
        x, m, y = map(show, (x, m, y))
        if first.is_bent and second.is_bent:
            why = f"{m} is no straight line in {x}, nor {y} in {m}"
        elif (first.varies and second.may_vary) or (second.varies and first.may_vary):
            why = f"the effects of {x} on {m} and of {m} on {y} both vary"
        elif second.is_bent and leaps:
            why = f"{y} is no straight line in {m}"
        else:
            return
        raise WithheldError(f"{why}, so the two steps do not multiply", "nonlinear")

    def difference(self) -> Estimate:
        """Return the first slope less the second. Each was checked as an estimate of its own."""
        a, b = (_made(self._slopes(step, self._rows)[0]) for step in self._steps)
        found = self._spanned(lambda a, b: (a - b, (1, -1)), a, b)
        return replace(found, curved=a.has_curve or b.has_curve)

    def share(self) -> Mediated | None:
        """Return that difference over the first slope, unless that slope may well be 0."""
        total, direct = (_made(self._slopes(step, self._rows)[0]) for step in self._steps)
        if abs(total.value) <= ROUNDING * abs(direct.value):
            return None
        share = 1 - direct.value / total.value
        if not self._samples:
            return Mediated(share)
        pairs = [(total, direct), *(fits for _, fits in _cases(total, direct))]
        intervals = [self._fieller(*pair) for pair in pairs]
        if None in intervals or len({pair[0].value > 0 for pair in pairs}) > 1:
            return None
        return Mediated(share, hull(filter(None, intervals)))

    def _fieller(self, *fits: _Slope) -> Interval | None:
        """Return each share s for which (1 - s) * total - direct may be 0, if those have bounds."""
        (a, b), freedom = (fit.value for fit in fits), min(fit.freedom or 1 for fit in fits)
        critical = critical_value(self._estimator.level, freedom)
        of_a, of_b, of_gap = (
            (critical * self._error(fits, weights, freedom)) ** 2
            for weights in ((1, 0), (0, 1), (1, -1))
        )
        if (square := a * a - of_a) <= 0:
            return None
        cross = a * b - (of_a + of_b - of_gap) / 2
        reach = math.sqrt(max(cross * cross - square * (b * b - of_b), 0))
        return 1 - (cross + reach) / square, 1 - (cross - reach) / square

    def _spanned(self, formula: Formula, first: _Slope, second: _Slope) -> Estimate:
        """Return the effect, with an interval that spans the cases of both slopes together."""
        found, cases = self._effect(formula, first, second), dict[str, Assumption]()
        estimates = [found]
        for own, fits in _cases(first, second):
            estimates.append(one := self._effect(formula, *fits))
            doubt = " ".join(dict.fromkeys(case.doubt for case in own))
            supposing = ", and ".join(dict.fromkeys(case.supposing for case in own))
            assert one.interval
            cases[supposing] = Assumption(doubt, supposing, value_of(one), one.interval)
        if not cases:
            return found
        return replace(
            found,
            interval=hull(one.interval for one in cases.values()),
            p=widest_p((value_of(one), one.p or 0) for one in estimates),
            assumptions=tuple(cases.values()),
        )

    def _effect(self, formula: Formula, *fits: _Slope) -> Estimate:
        value, derivatives = formula(*(fit.value for fit in fits))
        error = freedom = None
        if self._samples:
            freedom = min(fit.freedom or 1 for fit in fits)
            error = self._error(fits, derivatives, freedom)
        found = Estimate(
            treatment=self._steps[0][0],
            effect=value,
            stderr=error,
            samples=self._samples,
            df=freedom,
            clustered_by=self._rows.clustered_by if self._rows else (),
            time_blocks=self._rows.time_blocks if self._rows else None,
        )
        allows = tuple(dict.fromkeys(kind for fit in fits for kind in fit.allows))
        labels = tuple(dict.fromkeys(name for fit in fits for name in fit.labels))
        if allows or labels:
            found = replace(found, model="flexible", allows=allows, labels=labels)
        return self._estimator.finished(found, (), self._steps[1][1])

    def _error(self, fits: Sequence[_Slope], weights: Sequence[float], freedom: float) -> float:
        """Return the standard error of a weighted sum of the two slopes."""
        if self._rows and self._estimator.how.errors == "robust":
            scores = np.dot(weights, [fit.scores for fit in fits])
            return float(standard_errors(self._rows, scores[None])[0])
        # For Gaussian noise, a score's variance follows from the products of its two factors.
        both = [(w * fit.influence, fit.residuals) for w, fit in zip(weights, fits)]
        total = sum((u @ v) * (e @ f) + (u @ f) * (v @ e) for u, e in both for v, f in both)
        return math.sqrt(max(total, 0) / freedom)

    def _slopes(self, step: Step, rows: Table | None) -> list[_Slope | WithheldError]:
        """Return a slope for each column of the cause, or why there is none."""
        return list(self._from_rows(step, rows)) if rows else [self._from_moments(step)]

    def _fit(self, step: Step, rows: Table) -> Fit:
        x, y, given = step
        if (key := (step, bool(rows.variable(x).levels))) not in self._fits:
            self._fits[key] = self._estimator.fitting(rows, [x], given).fit(y, rows.column(y))
            for caveat in self._fits[key].warnings or ():
                if caveat.kind == "dependent_rows":
                    self._estimator.add_warning(caveat)
        return self._fits[key]

    def _from_rows(self, step: Step, rows: Table) -> Iterator[_Slope | WithheldError]:
        x, y, _ = step
        fit = self._fit(step, rows)
        is_number = not (rows.variable(x).levels or few_values(rows.column(x), 2))
        for at, slope in enumerate(fit.slopes):
            if isinstance(slope, Refusal):
                yield WithheldError(reason_for(slope, rows.variable(x)), slope.kind)
                continue
            # A flexible model of a chance is a curve in every number, though it has no such term.
            is_chance = bool(slope.allows and few_values(rows.column(y), 2))
            is_bent = bool(slope.curve) or (is_chance and is_number)
            yield _Slope(
                *(slope.effect, slope.influence, slope.residuals, slope.freedom, slope.scores),
                has_curve=bool(slope.curve),
                is_bent=is_bent,
                varies=is_bent or bool(slope.varies_with),
                may_vary=any(x in names_in(term) for term in slope.terms),
                linear=fit.linear[at],
                allows=slope.allows,
                labels=fit.labels,
                cases=slope.cases,
            )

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


def _cases(first: _Slope, second: _Slope) -> Iterator[tuple[list[Case], tuple[_Slope, _Slope]]]:
    """Yield the cases that can hold together, with the two slopes under them."""
    alone = list[Case | None]([None])
    for a, b in product([*first.cases] or alone, [*second.cases] or alone):
        own = [case for case in (a, b) if case]
        # Both steps have the same gaps, so they share an assumption about them.
        if own and {case.is_weighted for case in own} != {False, True}:
            yield own, (first.under(a) if a else first, second.under(b) if b else second)


def _made(slope: _Slope | WithheldError) -> _Slope:
    if isinstance(slope, WithheldError):
        raise slope
    return slope
