"""Estimates that a few rows or a few events carry. Their own residuals understate their noise."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cgstrong.data.sampling import effective_size
from cgstrong.data.table import Table, few_values
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import effective_freedom, weights_of
from cgstrong.estimation.results import Interval
from cgstrong.estimation.rules import Arm
from cgstrong.estimation.slopes import Refusal, Slope
from cgstrong.gaussian.distributions import critical_value, t_tail
from cgstrong.support.wording import in_words, show

FEW_CLUSTERS = 5  # with fewer, chance can make them all alike
_FEW_ROWS = 15  # with more, the usual interval holds about 94%
_BORROWED = 4  # degrees of freedom, for which the noise of all rows counts
_FEW_SHARE = 0.25  # of the rows; a treatment with a bell curve gives a third
_FEW_EVENTS = 15  # with more, the usual interval holds about 93% or more
_SKEWED = 0.3  # an estimate with less skew has an interval that holds about 94%
_SLIGHT = 0.01  # of an estimate's error; if no row has that much, over 10,000 carry it
_FARTHEST = 40.0  # standard errors, beyond which a p-value is 0 as a float


class _Side(NamedTuple):
    """A `scale` times the `risk` of an event in some rows, which count as so many."""

    scale: float
    risk: float
    rows: float


class _Events(NamedTuple):
    """Newcombe's (1998) interval for the sum of two sides, which joins Wilson's for each."""

    sides: list[_Side]
    freedom: float
    most: float  # no effect can be larger

    def interval(self, effect: float, level: float) -> Interval:
        """Return the interval around an estimate."""
        return self._within(effect, critical_value(level, self.freedom))

    def p(self, effect: float) -> float:
        """Find the critical value at which the interval just reaches 0."""
        near, far = 0.0, _FARTHEST
        for _ in range(60):
            low, high = self._within(effect, middle := (near + far) / 2)
            near, far = (near, middle) if low <= 0 <= high else (middle, far)
        return t_tail(far, self.freedom)

    def _within(self, effect: float, critical: float) -> Interval:
        below = above = 0.0
        for scale, risk, rows in self.sides:
            added = critical**2 / rows
            centre = (risk + added / 2) / (1 + added)
            reach = math.sqrt(added * risk * (1 - risk) + added**2 / 4) / (1 + added)
            down, up = sorted(scale * (end - risk) for end in (centre - reach, centre + reach))
            below, above = math.hypot(below, down), math.hypot(above, up)
        most = max(self.most, abs(effect))
        return max(effect - below, -most), min(effect + above, most)


class _Skewed(NamedTuple):
    """An interval with Johnson's (1978) correction, on the side of the estimate's long tail.

    A few rows mostly miss that tail, and then their mean and their spread are both too small.
    """

    error: float
    freedom: float
    skew: float  # of the estimate

    def interval(self, effect: float, level: float) -> Interval:
        """Return the interval around an estimate."""
        critical = critical_value(level, self.freedom)
        further = self.skew * (2 * critical**2 + 1) / 6
        below, above = critical - min(further, 0), critical + max(further, 0)
        return effect - below * self.error, effect + above * self.error

    def p(self, effect: float) -> float:
        """Find the critical value at which the interval just reaches 0."""
        critical, skew = abs(effect) / self.error, abs(self.skew)
        if effect * self.skew < 0:
            left = max(critical - skew / 6, 0)
            critical = 2 * left / (1 + math.sqrt(1 + 4 * skew / 3 * left))
        return t_tail(critical, self.freedom)


def arms_of(rows: Table, x: Variable) -> list[Arm]:
    """Return the rows at each level of a treatment. A number of over two values has no levels."""
    column = rows.column(x.name)
    return [column == value for value in few_values(column, len(x.levels) or 2) or ()]


def one_cluster(rows: Table) -> Refusal:
    """Return the refusal of an estimate that has no degrees of freedom."""
    names = in_words(map(show, rows.clustered_by), "or")
    unit = f"stretch of time in {show(rows.time_blocks)}" if rows.time_blocks else ""
    if rows.clustered_by != (rows.time_blocks,):
        unit = f"cluster of {names}"
    return Refusal("few_units", (), reason=f"it rests on a single {unit}, so its error is unknown")


def steadied(slope: Slope, rows: Table, outcome: Matrix, span: float, *, is_plain: bool) -> Slope:
    """Return a slope with an error that holds. It is at most `span` times the outcome's range.

    The slope `is_plain` if it is one of least squares.
    """
    if slope.cases:
        cases = tuple(
            case._replace(slope=steadied(case.slope, rows, outcome, span, is_plain=is_plain))
            for case in slope.cases
        )
        return cases[0].slope._replace(cases=cases)
    if events := _events_of(slope, rows, outcome, span, is_plain):
        low, high = events.interval(slope.effect, 0.95)
        least = (high - low) / 2 / critical_value(0.95, events.freedom)
        return _with_error(slope._replace(test=events, interval_by="Newcombe"), least)
    pulls = slope.influence
    if max(pulls.max(), -pulls.min()) < _SLIGHT * math.sqrt(pulls @ pulls):  # spares a large table
        return slope
    slope = for_few_rows(slope, rows)
    return slope if few_values(outcome, 2) else _for_skew(slope, rows)


def _for_skew(slope: Slope, rows: Table) -> Slope:
    """All rows show the shape of the noise, and a few of them can pass it on to the estimate."""
    if rows.clusters is not None or not slope.error:
        return slope
    roots = np.sqrt(weights_of(rows))
    noise, pulls = slope.residuals / roots, slope.influence * roots
    of_noise = _third_moment(noise - noise.mean()) * math.sqrt(rows.size)
    skew = of_noise * _third_moment(pulls)
    if abs(skew) < _SKEWED or abs(of_noise) < 3 * math.sqrt(6 / rows.size):
        return slope
    return slope._replace(test=_Skewed(slope.error, slope.freedom, skew), interval_by="Johnson")


def _third_moment(values: Matrix) -> float:
    """Return the sum of the cubes, once the squares add up to 1."""
    return float(np.square(values) @ values / (values @ values or 1) ** 1.5)


def for_few_rows(slope: Slope, rows: Table) -> Slope:
    """A few rows can agree by chance, so a low noise of theirs is pulled to that of all rows."""
    weights = weights_of(rows)
    freedom = effective_freedom(slope.influence * np.sqrt(weights))
    if rows.clusters is not None or freedom >= min(_FEW_ROWS, _FEW_SHARE * rows.size):
        return slope
    noise = math.sqrt(np.mean(slope.residuals**2 / weights))
    slope = slope._replace(freedom=min(slope.freedom, max(freedom, 1)))
    if not slope.error and noise < 1e-9 * abs(slope.effect):  # the fit is exact
        return slope
    usual = noise**2 * float(slope.influence**2 @ weights)
    variance = (freedom * slope.error**2 + _BORROWED * usual) / (freedom + _BORROWED)
    return _with_error(slope, math.sqrt(variance))


def _with_error(slope: Slope, least: float) -> Slope:
    """The scores grow with the error, as other estimates are built from them."""
    if least <= slope.error:
        return slope
    if slope.error:
        return slope._replace(error=least, scores=slope.scores * (least / slope.error))
    return slope._replace(
        error=least, scores=slope.influence * (least / np.linalg.norm(slope.influence))
    )


def _events_of(
    slope: Slope, rows: Table, outcome: Matrix, span: float, is_plain: bool
) -> _Events | None:
    """Return the two sides of a slope, if one has few rows off the outcome's usual value.

    A slope is the mean outcome of the rows that raise it, less that of the rows that lower it. An
    outcome that is mostly 0, such as a count, is taken as events of one typical size.
    """
    ends = [
        end for end in (outcome.min(), outcome.max()) if 2 * (outcome == end).sum() >= rows.size
    ]
    if not (ends and np.ptp(outcome)):
        return None
    apart = outcome - ends[0]
    size = float(apart @ apart / apart.sum())
    pulls, sides = slope.influence * np.sqrt(weights_of(rows)), []
    for sign in 1, -1:
        own = np.maximum(sign * pulls, 0)
        risk = min(float(own @ apart / own.sum() / size), 1)
        sides.append(_Side(sign * size * float(own.sum()), risk, effective_size(own)))
    if min(side.rows * min(side.risk, 1 - side.risk) for side in sides) >= _FEW_EVENTS:
        return None
    if not (is_plain and rows.clusters is None and few_values(outcome, 2)):
        # Such errors can be larger than those of coin tosses, and the rows then count as fewer.
        tosses = sum(side.scale**2 * side.risk * (1 - side.risk) / side.rows for side in sides)
        crowding = max(slope.error**2 / tosses, 1) if tosses > 1e-12 * size**2 else 1
        sides = [side._replace(rows=side.rows / crowding) for side in sides]
    freedom = math.inf if rows.clusters is None else slope.freedom
    return _Events(sides, freedom, span * float(np.ptp(outcome)))
