"""The interval and the p-value of a slope. They span each case that the rows cannot rule out."""

from __future__ import annotations

import math
from collections.abc import Iterable

from cgstrong.estimation.results import Assumption, Interval
from cgstrong.estimation.slopes import Slope
from cgstrong.gaussian.distributions import critical_value, t_tail


def around(value: float, error: float, freedom: float, level: float) -> Interval:
    """Return the usual confidence interval."""
    reach = critical_value(level, freedom) * error
    return value - reach, value + reach


def p_of_zero(value: float, error: float, freedom: float) -> float:
    """Return the usual two-sided p-value."""
    return t_tail(value / error if error else math.inf, freedom) if value else 1.0


def hull(intervals: Iterable[Interval]) -> Interval:
    """Return the least interval that holds some others."""
    lows, highs = zip(*intervals)
    return min(lows), max(highs)


def cases_of(slope: Slope) -> list[Slope]:
    """Return the slope under each assumption."""
    return [case.slope for case in slope.cases] or [slope]


def interval_of(slope: Slope, level: float) -> Interval:
    """Return the interval that holds under any of the assumptions."""
    return hull(_own_interval(one, level) for one in cases_of(slope))


def p_of(slope: Slope) -> float:
    """Return the p-value that goes with that interval."""
    return widest_p((one.effect, _own_p(one)) for one in cases_of(slope))


def _own_interval(slope: Slope, level: float) -> Interval:
    if slope.test:
        return slope.test.interval(slope.effect, level)
    return around(slope.effect, slope.error, slope.freedom, level)


def _own_p(slope: Slope) -> float:
    if slope.test:
        return slope.test.p(slope.effect)
    return p_of_zero(slope.effect, slope.error, slope.freedom)


def widest_p(cases: Iterable[tuple[float, float]]) -> float:
    """Return the p-value that goes with the hull of some cases, given each effect and p-value."""
    effects, chances = zip(*cases)
    return 1.0 if min(effects) < 0 < max(effects) else float(max(chances))


def assumptions_of(slope: Slope, level: float) -> tuple[Assumption, ...]:
    """Return the figures of each case."""
    return tuple(
        Assumption(doubt, supposing, one.effect, interval_of(one, level))
        for doubt, supposing, one, _ in slope.cases
    )
