"""The effects of one treatment, read off a straight line or a flexible model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from cgstrong.data.table import Table, few_values
from cgstrong.data.variables import Matrix
from cgstrong.estimation.classical import ROUNDING
from cgstrong.estimation.flexible import Flexible, Mean
from cgstrong.estimation.least_squares import Groups, mean_scores, standard_errors, weights_of
from cgstrong.estimation.options import EstimateOptions
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.results import Interval, Withheld
from cgstrong.estimation.terms import Term, allowed_by, is_modifier, names_in, quantiles_of
from cgstrong.gaussian.distributions import critical_value
from cgstrong.support.names import NodeNames

FEW_DOSES = 10  # a treatment of so few values has a point of its curve at each
_CURVE_POINTS = np.linspace(0.05, 0.95, 10)  # quantiles, for any other
_CHANCE_OF_A_CURVE = 0.004  # that a straight effect is given as one
_STILL_DUE, _MOST_DUE = 0.5, 1.5  # of what learners move an estimate, and of its standard error
_LEAST_VARIATION = 0.25  # of an effect; one that varies by less tells the same story everywhere


class Point(NamedTuple):
    """The mean outcome at one dose, with its scores and degrees of freedom."""

    at: float
    mean: float
    scores: Matrix
    freedom: float


class Test(Protocol):
    """A test of an effect, for an estimate whose error alone would mislead."""

    def interval(self, effect: float, level: float, /) -> Interval:
        """Return the values that the test keeps."""

    def p(self, effect: float, /) -> float:
        """Return the p-value of 0."""


class Slope(NamedTuple):
    """The effect of a treatment or of one of its levels, as one model gives it.

    The `influence` and the `residuals` are weighted as a `Design` has them.
    """

    effect: float
    error: float
    scores: Matrix
    freedom: float
    influence: Matrix
    residuals: Matrix
    base: tuple[float, Matrix] | None = None  # the mean outcome at the reference, and its scores
    terms: Sequence[Term] = ()  # those beyond straight lines that the rows asked for
    allows: tuple[str, ...] = ()
    varies_with: NodeNames = ()
    curve: tuple[Point, ...] = ()
    outcomes_at: tuple[float, float] | None = None  # the mean and the spread under `at`
    test: Test | None = None
    doubly_robust: bool = False
    interval_by: str | None = None  # the author of a `test` for few rows or events
    cases: tuple[Case, ...] = ()  # if the rows leave a doubt; the first is this slope itself


class Case(NamedTuple):
    """The slope if one is `supposing` something, which a `doubt` leaves open."""

    doubt: str
    supposing: str
    slope: Slope
    is_weighted: bool | None = None  # for gaps, if those are in doubt


class Refusal(NamedTuple):
    """Why an effect has no number: some `causes` leave rows no chance of a `level`, or fix it.

    Any other `reason` is given in words.
    """

    kind: Withheld
    causes: NodeNames
    level: float | None = None
    among_treated: bool = False
    reason: str = ""


def linear_slopes(
    line: Regression, own: range, outcome: Matrix, options: EstimateOptions, has_arms: bool
) -> list[Slope]:
    """Return least squares, for the columns of the treatments that are one's `own`."""
    design, causes = line.design, line.causes
    slopes, scores, residuals = design.solve(outcome)
    errors = design.errors(scores)
    if options.errors == "classical":
        errors = design.errors(design.influence) * design.spread(residuals)
    least = ROUNDING * outcome.std() / causes.std(axis=1)
    slopes, errors = (np.where(abs(one) > least, one, 0.0) for one in (slopes, errors))
    base = None
    if has_arms and len(own) == len(causes):
        doses = causes - causes.min()  # the lower of two numbers is the reference
        rows, of_mean = line.rows, np.zeros(line.rows.size)
        kept = np.flatnonzero(doses[0] > 0) if options.among == "treated" else slice(None)
        if not isinstance(kept, slice):
            rows = rows.only([], with_labels=False).take(kept)
        mean, of_mean[kept] = mean_scores(rows, (outcome - slopes @ doses)[kept])
        base = mean, of_mean - doses[:, kept] @ weights_of(rows) / rows.size @ scores
    return [
        Slope(
            float(slopes[at]),
            float(errors[at]),
            scores[at],
            float(design.freedom[at]),
            design.influence[at],
            residuals,
            base,
        )
        for at in own
    ]


def flexible_slopes(
    model: Flexible, rows: Table, back: Groups, chosen: Sequence[Term], options: EstimateOptions
) -> list[Slope]:
    """Return the effects, with each of the model's rows `back` at its place in `rows`.

    Only the `chosen` terms, which the rows asked for, can make a curve or name a modifier.
    """
    x, arms, at = model.x, model.arms, options.at
    reference, effects = _effects(model, rows, options)
    before = [effect.value for effect in effects]
    if model.learn():
        reference, effects = _effects(model, rows, options)
    base = reference and (reference.value, _scores(model, reference, back)[0])
    may_bend = model.is_logistic or any(names_in(term) == {x} for term in chosen)
    curve = _curve(model, rows, back) if may_bend and not arms else ()
    outcomes_at = None
    if at is not None:
        if reference and arms:
            mean = reference.value + (at - arms[0]) * effects[0].value
        else:
            mean = model.at(at).value
        outcomes_at = (
            mean,
            float(np.sqrt(np.cov(model.outcomes_at(at)[back], aweights=rows.weights))),
        )
    modifiers = (factor.name for term in chosen if is_modifier(term, x) for factor in term[1:])
    variation = {name: model.variation(name) for name in dict.fromkeys(modifiers)}
    slopes = []
    for effect, unlearned in zip(effects, before):
        scores, freedom = _scores(model, effect, back)
        error = float(standard_errors(rows, scores[None])[0])
        # Learners find only a part of a sharp pattern, so some of their correction is still due.
        due = min(_STILL_DUE * abs(effect.value - unlearned) / (error or 1), _MOST_DUE)
        scores, error = scores * math.hypot(1, due), error * math.hypot(1, due)
        least = max(_LEAST_VARIATION * abs(effect.value), error)
        slopes.append(
            Slope(
                effect.value,
                error,
                scores,
                freedom,
                effect.influence[back],
                model.residuals[back],
                base,
                chosen,
                allowed_by(model.terms, x, model.learners) or ("weights",),
                tuple(name for name in variation if variation[name] > least),
                curve,
                outcomes_at,
            )
        )
    return slopes


def _effects(
    model: Flexible, rows: Table, options: EstimateOptions
) -> tuple[Mean | None, list[Mean]]:
    """Return the mean outcome at any reference, and the effects."""
    if not (arms := model.arms):
        return None, [model.slope()]
    reference, *others = model.of_arms(options.among == "treated")
    step = 1 if rows.variable(model.x).levels else arms[1] - arms[0]
    return reference, [one.less(reference, step) for one in others]


def _curve(model: Flexible, rows: Table, back: Groups) -> tuple[Point, ...]:
    """Return the mean outcome at some doses, unless those points lie on a line."""
    values = rows.column(model.x)
    doses = few_values(values, FEW_DOSES)
    if doses is None:
        doses = quantiles_of(values, _CURVE_POINTS).tolist()
    means = ((dose, model.at(dose)) for dose in doses)
    curve = tuple(Point(dose, one.value, *_scores(model, one, back)) for dose, one in means)
    return curve if _is_bent(rows, curve) else ()


def _is_bent(rows: Table, curve: Sequence[Point]) -> bool:
    """Tell whether some point lies off the line through all the points, beyond chance."""
    doses = np.array([[1, point.at] for point in curve])
    off_the_line = np.eye(len(curve)) - doses @ np.linalg.pinv(doses)
    distances = off_the_line @ [point.mean for point in curve]
    errors = standard_errors(rows, off_the_line @ [point.scores for point in curve])
    limit = critical_value(1 - _CHANCE_OF_A_CURVE / max(len(curve) - 2, 1), curve[0].freedom)
    return bool((abs(distances) > limit * errors).any())


def _scores(model: Flexible, mean: Mean, back: Groups) -> tuple[Matrix, float]:
    scores, freedom = model.scores(mean)
    return scores[back], freedom
