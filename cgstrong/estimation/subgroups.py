"""The effect within each level of a column, and whether those effects differ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.numbers import number_text
from cgstrong.data.table import Table, few_values
from cgstrong.estimation.choice import Choice, Fit
from cgstrong.estimation.clusters import Clustering
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.figures import (
    Contrast,
    WithheldError,
    kind_of_lack,
    reason_for,
)
from cgstrong.estimation.intervals import (
    assumptions_of,
    cases_of,
    hull,
    interval_of,
    p_of,
    p_of_zero,
    widest_p,
)
from cgstrong.estimation.labels import as_labels
from cgstrong.estimation.least_squares import Groups, covariance_of, effective_freedom
from cgstrong.estimation.results import MOST_SUBGROUPS, Difference, Estimate, Subgroup, Withheld
from cgstrong.estimation.slopes import Refusal, Slope
from cgstrong.gaussian.distributions import critical_value, f_tail
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames
from cgstrong.support.notes import about_rows, warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import plural, show

Subgroups = dict[Contrast, tuple[tuple[Subgroup, ...], float | None]]  # with a p-value


class _Part(NamedTuple):
    """One subgroup's effect. With clusters, `sums` has its scores summed in each of all of them."""

    freedom: float
    sums: NDArray[Any] | None
    level: str
    members: Groups
    slope: Slope


def subgroups(
    estimator: Estimator, overall: Sequence[Estimate], y: str, adjust: NodeNames, by: str
) -> Subgroups:
    """Estimate some `overall` effects within each level of a column, and test for a difference.

    One that is withheld has no subgroups.
    """
    assert estimator.table
    treatments = list(dict.fromkeys(one.treatment for one in overall))
    names = list(dict.fromkeys([*treatments, y, *adjust, by]))
    rows = (
        Clustering(overall[0].clustered_by, overall[0].time_blocks)
        .applied(estimator.complete(names))
        .only(names, with_labels=False)
    )
    # What all rows show holds in a level too, though its own rows may be too few to show it.
    by_level = {
        one.treatment for one in overall if one.level and not rows.variable(one.treatment).levels
    }
    rows = as_labels(rows, by_level.union(name for name in overall[0].labels if name in adjust))
    if any(one.assumptions for one in overall) and estimator.options.flexible is not False:
        given = [name for name in overall[0].adjust if name in rows]
        choice = Choice(rows, treatments, given, estimator.options, estimator.checked)
        rows.barred = choice.barred(estimator.outcome(rows, treatments, y)[0])
    is_forced = any(one.allows and one.varies_with != (by,) for one in overall)
    if gaps := estimator.table.gaps([by]):
        warn(f"the subgroups leave out {plural(gaps[by], 'row')} with no {show(by)}")
    shown = {(one.treatment, one.level): list[Subgroup]() for one in overall if not one.withheld}
    parts: dict[Contrast, list[_Part]] = {contrast: [] for contrast in shown}
    own_rows = dict(_rows_by_level(rows, by))
    for level, _ in _rows_by_level(estimator.table, by):
        if (members := own_rows.get(level)) is None:
            lost = Subgroup(
                level, None, None, None, 0, None, None, "gaps", "every row there has a gap"
            )
            for own in shown.values():
                own.append(lost)
            continue
        where, some = f"{show(by)} = {show(level)}", rows.take(members).with_used_levels()
        try:
            contrasts = estimator.contrasts(treatments, some.variable, "")
            with about_rows(where):
                fit = _fit_within(estimator, some, treatments, y, adjust, is_forced)
        except DataError as error:
            for own in shown.values():
                own.append(_withheld(level, some, kind_of_lack(error), error.cause))
            continue
        for contrast, own in shown.items():
            x, arm = contrast
            if contrast not in contrasts:
                reason = f"no row there has {show(x)} = {show(arm or '')}"
                own.append(_withheld(level, some, "overlap", reason))
                continue
            slope = fit.slopes[contrasts.index(contrast)]
            if isinstance(slope, Refusal):
                own.append(_withheld(level, some, slope.kind, reason_for(slope, some.variable(x))))
                continue
            effect, stderr, freedom = slope.effect, slope.error, slope.freedom
            sums, steady = None, freedom
            if rows.clusters is not None:
                sums = np.bincount(rows.clusters[members], slope.scores, rows.clusters.max() + 1)
            elif estimator.how.errors == "robust":
                # An error that rests on a few rows is unsteady, which counts in a test of many.
                steady = min(freedom, max(effective_freedom(slope.influence), 1))
            parts[contrast].append(_Part(steady, sums, level, members, slope))
            interval, p = interval_of(slope, estimator.level), p_of(slope)
            one = Subgroup(level, effect, stderr, interval, some.size, p, freedom)
            own.append(one._replace(assumptions=assumptions_of(slope, estimator.level)))
    return {
        key: (
            _with_differences(shown[key], own, rows, estimator.level),
            _chance_if_equal(own, rows),
        )
        for key, own in parts.items()
    }


def _with_differences(
    shown: Sequence[Subgroup], parts: Sequence[_Part], rows: Table, level: float
) -> tuple[Subgroup, ...]:
    if not shown or shown[0].withheld:
        return tuple(shown)
    found = {one.level: _difference(parts[0], one, rows, level) for one in parts[1:]}
    return tuple(one._replace(difference=found.get(one.level)) for one in shown)


def _difference(first: _Part, other: _Part, rows: Table, level: float) -> Difference:
    """Join the two intervals, so that a lopsided one stays so (Zou and Donner, 2008).

    For two usual intervals of independent rows, that gives Welch's. It spans any cases of both.
    """
    alike = _correlation(first, other, rows)
    critical = critical_value(level, _freedom_of_two(first, other))

    def reaches(case: Slope) -> list[float]:
        """Return how far an interval reaches down and up, with the joint degrees of freedom."""
        scale = critical / critical_value(level, case.freedom)
        return [scale * abs(end - case.effect) for end in interval_of(case, level)]

    intervals = []
    for a, b in product(cases_of(first.slope), cases_of(other.slope)):
        (a_down, a_up), (b_down, b_up), gap = reaches(a), reaches(b), b.effect - a.effect
        intervals.append((gap - _joined(b_down, a_up, alike), gap + _joined(b_up, a_down, alike)))
    return Difference(other.slope.effect - first.slope.effect, hull(intervals))


def _joined(a: float, b: float, correlation: float) -> float:
    """Return the error of a difference, given those of its two terms."""
    return math.sqrt(max(a * a + b * b - 2 * correlation * a * b, 0))


def _correlation(first: _Part, other: _Part, rows: Table) -> float:
    """Two subgroups share no row, so only clusters can tie their estimates."""
    if rows.clusters is None:
        return 0.0
    scores = np.zeros((2, rows.size))
    for own, part in zip(scores, (first, other)):
        own[part.members] = part.slope.scores
    covariance = covariance_of(rows, scores)
    return float(covariance[0, 1] / (math.sqrt(covariance.diagonal().prod()) or 1))


def _freedom_of_two(first: _Part, other: _Part) -> float:
    """Return Satterthwaite's degrees of freedom. Clusters that both share count only once."""
    variances = first.slope.error**2, other.slope.error**2
    freedom = sum(variances) ** 2 / (
        variances[0] ** 2 / first.freedom + variances[1] ** 2 / other.freedom
    )
    if first.sums is None or other.sums is None:
        return freedom
    return min(freedom, max(int(np.count_nonzero(abs(first.sums) + abs(other.sums))) - 1, 1))


def _withheld(level: str, rows: Table, kind: Withheld, reason: str) -> Subgroup:
    return Subgroup(level, None, None, None, rows.size, None, None, kind, reason)


def _fit_within(
    estimator: Estimator,
    rows: Table,
    treatments: Sequence[str],
    y: str,
    adjust: NodeNames,
    is_forced: bool,
) -> Fit:
    if still := [x for x in (*treatments, y) if not np.ptp(rows.column(x))]:
        kind: Withheld = "data" if still[0] == y else "overlap"
        raise WithheldError(f"{show(still[0])} has only one value there", kind)
    varying = [name for name in adjust if np.ptp(rows.column(name))]
    outcome, _ = estimator.outcome(rows, treatments, y)
    fit = estimator.fitting(rows, treatments, varying).fit(y, outcome, is_forced=is_forced)
    if not all(isinstance(slope, Refusal) or slope.error for slope in fit.slopes):
        raise DataError("its rows are fitted exactly, which leaves no error to go by")
    return fit


def _rows_by_level(rows: Table, name: str) -> Iterator[tuple[str, Groups]]:
    """Yield each value of a column with its rows."""
    column, levels = rows.column(name), rows.variable(name).levels
    if (values := few_values(column, MOST_SUBGROUPS)) is None:
        raise DataError(
            f"{option('by')} takes a column of at most {MOST_SUBGROUPS} values, and {show(name)} "
            "has more; cut it into groups, and name the column of those"
        )
    for value in values:
        yield levels[int(value)] if levels else number_text(value), np.flatnonzero(column == value)


def _chance_for_two(first: _Part, other: _Part, rows: Table) -> float | None:
    """Welch's test, in the cases that the interval of their difference spans."""
    alike, freedom = _correlation(first, other, rows), _freedom_of_two(first, other)
    cases = []
    for a, b in product(cases_of(first.slope), cases_of(other.slope)):
        if freedom < 1 or not (error := _joined(a.error, b.error, alike)):
            return None
        cases.append((gap := b.effect - a.effect, p_of_zero(gap, error, freedom)))
    return widest_p(cases)


def _chance_if_equal(parts: Sequence[_Part], rows: Table) -> float | None:
    """Test that all the effects are equal. It is None if there is nothing to test with.

    Wald's statistic is referred to Hotelling's distribution, as its covariance is estimated.
    """
    count = len(parts) - 1
    if count < 2:
        return _chance_for_two(parts[0], parts[1], rows) if count == 1 else None
    effects, errors, freedoms = np.array(
        [(p.slope.effect, p.slope.error, p.freedom) for p in parts]
    ).T
    # With several cases, there is variance that is hidden from an error.
    shifts = ([one.effect - part.slope.effect for one in cases_of(part.slope)] for part in parts)
    hidden = np.array([np.square(own).max() / 4 for own in shifts])
    covariance = np.diag(errors**2)
    freedom = len(parts) ** 2 / (1 / freedoms).sum() * (count + 1) / (2 * count)
    if parts[0].sums is not None:
        sums = np.array([part.sums for part in parts])
        covariance, freedom = sums @ sums.T, min(freedom, sums.shape[1] - 1)
        # A second kind of clusters can add to each error.
        hidden += np.maximum(errors**2 - covariance.diagonal(), 0)
    covariance += np.diag(hidden)
    contrasts = np.eye(count, count + 1, 1) - np.eye(count, count + 1)
    differences, covariance = contrasts @ effects, contrasts @ covariance @ contrasts.T
    left = freedom - count + 1
    if left < 1 or np.linalg.matrix_rank(covariance, hermitian=True) < count:
        return None
    wald = differences @ np.linalg.solve(covariance, differences)
    return f_tail(float(wald * left / (freedom * count)), count, float(left))
