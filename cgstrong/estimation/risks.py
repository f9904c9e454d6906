"""The risks of an outcome of two values, and their ratios."""

from __future__ import annotations

import math
from dataclasses import replace

from cgstrong.data.variables import Matrix
from cgstrong.estimation.least_squares import standard_errors
from cgstrong.estimation.outcome import Fitted
from cgstrong.estimation.results import Estimate, Interval
from cgstrong.estimation.treated import Model
from cgstrong.gaussian.distributions import critical_value

_DIGITS = 12
_LARGEST_LOG = 700.0  # beyond it, a ratio is no float


def with_risks(
    effect: Estimate, model: Model, outcome: Matrix, fitted: Fitted, at: int, level: float
) -> Estimate:
    """Add the risks for one of the slopes. The intervals of their ratios are on a log scale.

    A straight line can put a risk below 0, and a ratio then means nothing. If a group has no event,
    or only events, nothing tells how near 0 or 1 its risk is, so there is no interval.
    """
    assert fitted.risk is not None
    low, high = (round(fitted.risk + part, _DIGITS) + 0.0 for part in (0, effect.effect))
    effect = replace(effect, risks=(low, high))
    doses = model.causes > model.causes.min()
    reference, treated = outcome[~doses.any(axis=0)], outcome[doses[at]]
    if not (0 < low <= 1 and 0 <= high <= 1 and reference.any()):
        return effect

    def interval(ratio: float, scale_low: float, scale_high: float) -> Interval:
        """A log changes by the change in a risk over such a scale."""
        of_low, of_high = fitted.risk_scores, fitted.risk_scores + fitted.scores[at]
        scores = of_high / scale_high - of_low / scale_low
        error = standard_errors(model.rows, scores[None])[0]
        reach = min(critical_value(level, effect.df or 1) * error, _LARGEST_LOG)
        return ratio / math.exp(reach), ratio * math.exp(reach)

    effect = replace(effect, risk_ratio=high / low)
    if high and treated.any():
        effect = replace(effect, risk_ratio_interval=interval(high / low, low, high))
    if max(low, high) < 1 and not (reference.all() or treated.all()):
        odds = high / (1 - high) * (1 - low) / low
        within = effect.risk_ratio_interval and interval(odds, low * (1 - low), high * (1 - high))
        effect = replace(effect, odds_ratio=odds, odds_ratio_interval=within)
    return effect
