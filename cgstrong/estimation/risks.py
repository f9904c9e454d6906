"""The risks of an outcome of two values, and their ratios."""

from __future__ import annotations

import math
from dataclasses import replace

from cgstrong.data.variables import Matrix
from cgstrong.estimation.intervals import cases_of, hull
from cgstrong.estimation.least_squares import standard_errors
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.results import Estimate, Interval
from cgstrong.estimation.slopes import Slope
from cgstrong.gaussian.distributions import critical_value

_DIGITS = 12
_LARGEST_LOG = 700.0  # beyond it, a ratio is no float


def with_risks(
    effect: Estimate, line: Regression, outcome: Matrix, slope: Slope, at: int, level: float
) -> Estimate:
    """Add the risks for one of the slopes. The intervals of their ratios span all its cases."""
    first, *others = (_with_own(effect, line, outcome, one, at, level) for one in cases_of(slope))

    def spanned(*intervals: Interval | None) -> Interval | None:
        return hull(filter(None, intervals)) if all(intervals) else None

    return replace(
        first,
        risk_ratio_interval=spanned(*(one.risk_ratio_interval for one in (first, *others))),
        odds_ratio_interval=spanned(*(one.odds_ratio_interval for one in (first, *others))),
    )


def _with_own(
    effect: Estimate, line: Regression, outcome: Matrix, slope: Slope, at: int, level: float
) -> Estimate:
    """The intervals of the ratios are on a log scale.

    A line that was forced can put a risk outside 0 to 1, and then gives no risks. If a group has no
    event, or only events, nothing tells how near 0 or 1 its risk is, so there is no interval.
    """
    assert slope.base is not None
    risk, risk_scores = slope.base
    low, high = (round(risk + part, _DIGITS) + 0.0 for part in (0, slope.effect))
    if not (0 <= low <= 1 and 0 <= high <= 1):
        return effect
    effect = replace(effect, risks=(low, high))
    doses = line.causes > line.causes.min()
    reference, treated = outcome[~doses.any(axis=0)], outcome[doses[at]]
    if not (low and reference.any()):
        return effect

    def interval(ratio: float, scale_low: float, scale_high: float) -> Interval:
        """A log changes by the change in a risk over such a scale."""
        of_low, of_high = risk_scores, risk_scores + slope.scores
        scores = of_high / scale_high - of_low / scale_low
        error = standard_errors(line.rows, scores[None])[0]
        reach = min(critical_value(level, slope.freedom) * error, _LARGEST_LOG)
        return ratio / math.exp(reach), ratio * math.exp(reach)

    effect = replace(effect, risk_ratio=high / low, e_value=_e_value(high / low))
    if high and treated.any():
        effect = replace(effect, risk_ratio_interval=interval(high / low, low, high))
    if max(low, high) < 1 and not (reference.all() or treated.all()):
        odds = high / (1 - high) * (1 - low) / low
        within = effect.risk_ratio_interval and interval(odds, low * (1 - low), high * (1 - high))
        effect = replace(effect, odds_ratio=odds, odds_ratio_interval=within)
    return effect


def _e_value(ratio: float) -> float | None:
    """Return the E-value of VanderWeele and Ding (2017). No confounder explains a ratio of 0."""
    if not ratio:
        return None
    larger = max(ratio, 1 / ratio)
    return larger + math.sqrt(larger * (larger - 1))
