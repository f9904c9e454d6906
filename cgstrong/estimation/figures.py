"""From a fit to its estimates, with their intervals, risks, curves and sensitivity."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cgstrong.data.moments import Moments, columns_of, variable_of
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.choice import Fit
from cgstrong.estimation.formula import formula_of
from cgstrong.estimation.intervals import around, assumptions_of, interval_of, p_of, p_of_zero
from cgstrong.estimation.least_squares import FixedTreatmentError, standard_errors, weights_of
from cgstrong.estimation.options import EstimateOptions
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.results import CurvePoint, Estimate, Withheld
from cgstrong.estimation.risks import with_risks
from cgstrong.estimation.rules import level_text
from cgstrong.estimation.sensitivity import PartialShares
from cgstrong.estimation.slopes import Refusal, Slope
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import listed, show

Contrast = tuple[str, str | None]  # a treatment, and for a category one of its levels


class WithheldError(DataError):
    """The rows cannot give an estimate, for a reason of some `kind`."""

    def __init__(self, cause: str, kind: Withheld = "data") -> None:
        super().__init__(cause)
        self.kind = kind


def kind_of_lack(error: DataError) -> Withheld:
    """Return the kind of reason for which an error withholds an estimate."""
    if isinstance(error, WithheldError):
        return error.kind
    return "collinear" if isinstance(error, FixedTreatmentError) else "data"


class Asked(NamedTuple):
    """A question about one outcome `y`, and the number of rows that were `dropped` for it."""

    y: str
    outcome_level: str | None
    has_risks: bool
    adjust: NodeNames
    contrasts: Sequence[Contrast]
    dropped: int


def estimates_of(
    fit: Fit, asked: Asked, options: EstimateOptions, moments: Moments | None
) -> Iterator[Estimate]:
    """Yield an estimate for each contrast. The `moments` of the rows save a pass over them."""
    rows = fit.rows
    shares: dict[object, PartialShares] = {}
    for at, ((x, level), slope) in enumerate(zip(asked.contrasts, fit.slopes, strict=True)):
        found = Estimate(
            treatment=x,
            adjust=asked.adjust,
            effect=None,
            model="flexible" if options.flexible or fit.labels else "linear",
            labels=fit.labels,
            samples=rows.size,
            dropped=asked.dropped,
            clusters=None if rows.clusters is None else int(rows.clusters.max()) + 1,
            clustered_by=rows.clustered_by,
            time_blocks=rows.time_blocks,
            errors=options.errors or "robust",
            outcome_level=asked.outcome_level,
            overlap=fit.overlap,
            warnings=fit.warnings,
        )
        found = at_level(found, rows.variable(x), level)
        if isinstance(slope, Refusal):
            yield replace(found, withheld=slope.kind, reason=reason_for(slope, rows.variable(x)))
            continue
        assert fit.line
        found = _with_slope(replace(found, linear=fit.linear[at]), fit, slope, at, options.level)
        if asked.has_risks:
            found = with_risks(found, fit.line, fit.outcome, slope, at, options.level)
        if not (slope.allows or options.weights):
            terms = rows.variable(asked.y), fit.line.treatments, fit.line.given
            found = replace(found, formula=formula_of(*terms, rows.headings, rows.spellings))
        if (key := tuple(slope.terms)) not in shares:
            is_plain = not (slope.terms or fit.labels or options.weights)
            shares[key] = _shares(fit.line, asked.y, slope, moments if is_plain else None)
        unit = float(np.linalg.norm(slope.residuals) * np.linalg.norm(slope.influence))
        is_chance = asked.outcome_level and (level or asked.has_risks)
        yield shares[key].added_to(
            found, at, unit if slope.allows else None, 1 if is_chance else math.inf
        )


def _with_slope(found: Estimate, fit: Fit, slope: Slope, at: int, level: float) -> Estimate:
    assert fit.line
    curve = []
    for point in slope.curve:
        error = float(standard_errors(fit.rows, point.scores[None])[0])
        figures = [point.mean, *around(point.mean, error, point.freedom, level)]
        if found.outcome_level:  # the mean is a chance
            figures = np.clip(figures, 0, 1).tolist()
        curve.append(CurvePoint(point.at, figures[0], (figures[1], figures[2])))
    mean, sd = slope.outcomes_at or (None, None)
    return replace(
        found,
        effect=slope.effect,
        stderr=slope.error,
        interval=interval_of(slope, level),
        p=p_of(slope),
        assumptions=assumptions_of(slope, level),
        df=slope.freedom,
        model="flexible" if slope.allows or fit.labels else "linear",
        allows=slope.allows,
        doubly_robust=slope.doubly_robust,
        interval_by=slope.interval_by,
        curve=tuple(curve) or None,
        curved=bool(curve),
        mean=mean,
        sd=sd,
        crude=float(_crude(fit.line, fit.outcome)[at]),
        varies_with=slope.varies_with,
    )


def _shares(line: Regression, y: str, slope: Slope, moments: Moments | None) -> PartialShares:
    if moments is None:
        return PartialShares.of_rows(line, y, slope.terms)
    given = [variable_of(moments, one.name) for one in line.given]
    columns = columns_of(moments, [*(x.name for x in line.treatments), y, *(z.name for z in given)])
    covariance = moments.covariance[np.ix_(columns, columns)]
    return PartialShares.of_variables(covariance, len(line.causes), given)


def _crude(line: Regression, outcome: Matrix) -> Matrix:
    """Return the contrasts with no adjustment."""
    weights = weights_of(line.rows)
    centred = line.causes - np.average(line.causes, 1, weights)[:, None]
    weighted = centred * weights
    crude: Matrix = np.linalg.solve(weighted @ centred.T, weighted @ (outcome - outcome.mean()))
    return crude


def reason_for(refusal: Refusal, x: Variable) -> str:
    """Say why there is no estimate."""
    if refusal.reason:
        return refusal.reason
    causes = listed(refusal.causes, "")
    if refusal.level is None and refusal.kind == "overlap":
        return f"given {causes}, many rows always have the same {show(x.name)}"
    if refusal.level is None:
        return f"{show(x.name)} cannot be told apart from {causes}"
    level = level_text(x, refusal.level)
    whose = "treated rows" if refusal.among_treated else "rows"
    return f"given {causes}, many {whose} have almost no chance of {show(x.name)} = {show(level)}"


def at_level(effect: Estimate, x: Variable, level: str | None) -> Estimate:
    """Return an effect as that of one level of a treatment, against its first."""
    return effect if level is None else replace(effect, level=level, reference=x.levels[0])


def with_interval(found: Estimate, level: float) -> Estimate:
    """Add the interval and the p-value, if there is a standard error."""
    if found.effect is None or found.stderr is None or not found.df:
        return found
    figures = found.effect, found.stderr, found.df
    return replace(found, interval=around(*figures, level), p=p_of_zero(*figures))
