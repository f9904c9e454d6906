"""Tests of conditional independence that hold with curves, clusters and unequal variances.

Two columns are each predicted from the set, and what is left of them must be unrelated (Shah and
Peters, 2020). Where lines predict best, and the rows are alike and independent, that is the test
of a partial correlation, which is then kept. A second test looks for a curved relation.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cgstrong.data.measurements import Measurements
from cgstrong.data.options import GROUP_NAME
from cgstrong.data.sampling import lots_of
from cgstrong.data.table import Table, is_constant_within
from cgstrong.data.variables import Matrix
from cgstrong.estimation.clusters import Clustering, Clusters
from cgstrong.estimation.dependence import Bar, Signs, Ties, groups_of
from cgstrong.estimation.least_squares import (
    Design,
    NotEstimableError,
    cluster_sums,
    covariance_of,
    effective_freedom,
)
from cgstrong.estimation.predictions import Predictions
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.terms import curve_of
from cgstrong.gaussian.distributions import chi_square_tail, critical_value, t_tail
from cgstrong.gaussian.independence import Tested, of_residuals, partial_correlation
from cgstrong.support.caveats import Caveat
from cgstrong.support.clock import checkpoint
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import listed, plural

_CHANCE = 0.015  # that linear Gaussian data lose any partial correlation to one kind of departure
_WORTH_A_LOOK = 0.05  # a p-value above this rejects nothing, so no more work is spent on it
_SHARE_FOR_CURVES = 0.25  # of the level; they come on top of it, so that lines keep their p-value
_MOST_CELLS = 2 * 10**7  # rows times columns; a larger table is sampled, if its lines fail
_MOST_PRODUCTS = 500  # of two categories' levels, for a robust test
_MOST_MODIFIERS = 12  # columns of the set
_FURTHER_COLUMNS = 30  # that a flexible model may have
_MOST_SEARCHED = 20  # claims, for clusters
_ONE_TIE = Bar(0.0005, 0.0005, 1.25)
_FEW_CLUSTERS = 10

Near = np.ndarray | None  # for each row, the rows with the most similar values of the set


class Claim(NamedTuple):
    """That two columns are independent, given a set."""

    given: NodeNames
    x: str
    y: str


class RowTests:
    """Some claims, which are tested in the rows of some data. They may be a part of `count`."""

    def __init__(
        self, data: Measurements, claims: Iterable[Claim], count: int, level: float
    ) -> None:
        self._data, self._count, self._level = data, max(count, 1), level
        self._claims = sorted(claims)  # those with one set share their predictions
        self._plain = {
            claim: partial_correlation(data, claim.x, claim.y, claim.given, level)
            for claim in self._claims
        }
        self._predictions = lru_cache(2)(self._predicted_from)
        self.table = data.table
        if self.table and not (data.sampling and data.sampling.cluster is not None):
            self.table = self._shown_clusters(self.table).applied(self.table)
            self._predictions.cache_clear()

    @property
    def warnings(self) -> tuple[Caveat, ...] | None:
        """What the tests cannot allow for, or None if there are no rows."""
        if (table := self.table) is None:
            return None
        if table.clusters is None or (count := int(table.clusters.max()) + 1) >= _FEW_CLUSTERS:
            return ()
        message = (
            f"The rows fall into only {plural(count, 'cluster')} by {listed(table.clustered_by)}, "
            "so the tests can miss even a strong edge."
        )
        return (Caveat("few_units", table.clustered_by, message),)

    def results(self) -> dict[Claim, Tested]:
        """Test each claim."""
        found = dict(self._plain)
        for number, claim in enumerate(self._claims if self.table else ()):
            checkpoint(f"testing {number + 1:,} of {len(self._claims):,} independences")
            with suppress(NotEstimableError):  # rows so few could show no departure
                found[claim] = self._in_rows(*self._prepared(claim), found[claim])
        return found

    def _prepared(self, claim: Claim) -> tuple[Predictions, str, str]:
        """Return the predictions from a claim's set, and its columns with the wider one first."""
        table = self.table
        assert table
        x, y = sorted(claim[1:], key=lambda name: -len(table.variable(name).columns))
        width = sum(len(table.variable(name).columns) for name in (x, y))
        return self._predictions(claim.given, tuple(table.gaps([x, y])), width.bit_length()), x, y

    def _predicted_from(self, given: NodeNames, gappy: NodeNames, bits: int) -> Predictions:
        assert self.table
        rows = self.table.complete([*given, *gappy], along=self.table.names).with_used_levels()
        share = _MOST_CELLS / (2**bits + len(given) + _FURTHER_COLUMNS) / rows.size
        if share < 1:
            lots = lots_of(rows.only(name for name in rows.names if not rows.gaps([name])))
            rows = rows.take(np.flatnonzero(lots < share)).with_used_levels()
        return Predictions(rows, given, _CHANCE / self._count)

    def _shown_clusters(self, table: Table) -> Clustering:
        """Return the clusters that the most claims show. They hold for all, as the rows are one."""
        if table.clusters is not None or not table.labels:
            return Clustering()
        found: Counter[Clustering] = Counter()
        for claim in self._claims[:: math.ceil(len(self._claims) / _MOST_SEARCHED) or 1]:
            checkpoint("looking for clusters")
            with suppress(NotEstimableError):
                found[_clusters_of(*self._prepared(claim), claim.given)] += 1
        del found[Clustering()]
        return max(found, key=found.__getitem__, default=Clustering())

    def _in_rows(self, own: Predictions, x: str, y: str, plain: Tested) -> Tested:
        are_straight = own.is_straight(x), own.is_straight(y)
        if all(are_straight) and own.rows.clusters is None and self._are_even(own, x, y):
            return self._or_curved(plain, own.line, own, x, y)
        found = self._by_residuals(own.richer((x, y)), own, x, y)
        # What one prediction misses does harm only if the other misses it too. Near rows then
        # share it, and remote rows have most of it.
        if found.p < _WORTH_A_LOOK and (found.curved or not any(are_straight)):
            core = own.without_remote_rows((x, y))
            _, near = core.neighbors((x, y)) or (None, None)
            found = self._by_residuals(core.richer((x, y), is_generous=True), core, x, y, near)
        return found

    def _are_even(self, own: Predictions, x: str, y: str) -> bool:
        """Tell whether the residuals of the two are large in different rows, as if by chance."""
        a, b = (own.line.new_in(own.columns(name)) for name in (x, y))
        sizes = np.linalg.norm(b - b @ a.T @ a, axis=0)  # a straight relation would tie them too
        if own.rows.variable(x).is_wide:
            levels = own.rows.column(x).astype(np.intp)
            sums = np.bincount(levels, sizes - sizes.mean())
            explained = (sums**2 / np.bincount(levels)).sum() / (sizes.var() or 1)
            if chi_square_tail(explained, len(sums) - 1) < _CHANCE / self._count:
                return False
        others = np.linalg.norm(a, axis=0)
        if min(sizes.std(), others.std()) < 1e-12:
            return True
        together = np.corrcoef(sizes, others)[0, 1] * math.sqrt(len(sizes))
        return bool(math.erfc(together / math.sqrt(2)) / 2 > _CHANCE / self._count)

    def _by_residuals(
        self, design: Design, own: Predictions, x: str, y: str, near: Near = None
    ) -> Tested:
        """Test what a richer model leaves. Both the classical and the robust test must reject."""
        a, b = design.new_in(own.columns(x)), design.new_in(own.columns(y))
        rows = design.rows
        if not (len(a) and len(b)):  # the set fixes one of them
            return Tested(0.0, None, 1.0, rows.size, "flexible", False, rows.clustered_by)
        found = of_residuals(a @ b.T, rows.size, design.residual_freedom, self._level)
        if found.interval is None:
            found = found._replace(p=max(found.p, _robust_p(design, a, _less_near(b, near))))
        else:
            (own_part,) = _less_near(b, near)
            r = found.r if near is None else float(a[0] @ own_part)
            (scores,), (freedom,) = design.scores(a, own_part - r * a[0])
            error, freedom = float(design.errors(scores[None])[0]) or 1e-300, max(freedom, 1)
            # Heavy tails make the error itself unsure. Bell-shaped scores keep their number.
            freedom = min(freedom, 3 * (effective_freedom(cluster_sums(rows, scores[None])[0]) + 1))
            if abs(r) < abs(found.r):  # near rows show only a part of what was missed: about half
                r = math.copysign(max(2 * abs(r) - abs(found.r), 0), r)
            reach = critical_value(self._level, freedom) * error
            low, high = found.interval
            interval = max(min(low, r - reach), -1), min(max(high, r + reach), 1)
            found = found._replace(interval=interval, p=max(found.p, t_tail(r / error, freedom)))
        found = found._replace(model="flexible", clustered_by=rows.clustered_by)
        return self._or_curved(found, design, own, x, y, near)

    def _or_curved(
        self, found: Tested, design: Design, own: Predictions, x: str, y: str, near: Near = None
    ) -> Tested:
        """Give a test the p-value of a curved relation, if that is small, and smaller."""
        shapes = list(_shapes(design, own, x, y))
        factor = len(shapes) / _SHARE_FOR_CURVES
        for further, left in shapes:
            bar = min(found.p, _WORTH_A_LOOK / self._count) / factor
            a = design.new_in(further)
            if not (len(a) and len(left)):
                continue
            p = of_residuals(a @ left.T, design.rows.size, design.residual_freedom - 1, 0.5).p
            if p < bar and (p := max(p, _robust_p(design, a, _less_near(left, near)))) < bar:
                found = found._replace(p=p * factor, curved=True)
        return found


def _clusters_of(own: Predictions, x: str, y: str, given: NodeNames) -> Clustering:
    """Return the clusters that an estimate of y on x would get.

    If there are none, a column that is named like a group counts if it ties either of the two. One
    that fixes either does not, as years of school fix a level of education.
    """
    rows = own.rows
    if rows.variable(x).is_huge:
        return Clustering()
    line = Regression(rows, [rows.variable(x)], list(map(rows.variable, given)))
    factors = line.design.influence[0], line.design.residuals(own.columns(y)[0])
    found = Clusters(line, ()).shown_by([Signs(factors[0] * factors[1], factors)])
    if found.clustered_by:
        return found
    named = {}
    for name in filter(GROUP_NAME.fullmatch, rows.labels):
        groups = groups_of(rows.labels[name].values)
        if not any(is_constant_within(groups, rows.column(node)) for node in (x, y)):
            named[name] = rows.labels[name]
    ties = Ties(named)
    shown = filter(None, (ties.strongest(Signs(one), _ONE_TIE) for one in factors))
    return next((Clustering((one.column,)) for one in shown), found)


def _shapes(design: Design, own: Predictions, x: str, y: str) -> Iterator[tuple[Matrix, Matrix]]:
    """Yield curved functions of one column, each with what the set and its line leave of the other.

    Each is taken less its value at the prediction, so that it shares little with the set.
    """
    rows = own.rows
    for cause, effect in (x, y), (y, x):
        if rows.variable(cause).is_wide or rows.variable(effect).is_huge:
            continue
        values = rows.column(cause)
        left = design.residuals(values)
        if not (size := left.std()):
            continue
        unit = left / np.linalg.norm(left)
        other = design.new_in(own.columns(effect))
        other = _orthonormal(other - np.outer(other @ unit, unit))
        further = []
        if curve := curve_of(rows, rows.variable(cause)):
            further.append(
                np.vstack([(left / size) ** 2, curve.of(values) - curve.of(values - left)])
            )
        is_first = cause == y  # the product with the set is the same test either way round
        if is_first and 0 < len(own.line.basis) <= _MOST_MODIFIERS:
            further.append(own.line.basis * math.sqrt(rows.size) * left / size)
        yield from ((one - np.outer(one @ unit, unit), other) for one in further)


def _less_near(residuals: Matrix, near: Near) -> Matrix:
    """Take out what each row shares with those `near` it: any part of a curve that was missed."""
    return residuals if near is None else residuals - residuals[:, near].mean(axis=2)


def _orthonormal(columns: Matrix) -> Matrix:
    _, sizes, directions = np.linalg.svd(columns, full_matrices=False)
    kept: Matrix = directions[sizes > 1e-6]
    return kept


def _robust_p(design: Design, a: Matrix, b: Matrix) -> float:
    """Test the products of two sets of residuals. If they are too many for that, return 0."""
    count = len(a) * len(b)
    if count > _MOST_PRODUCTS or count * design.rows.size > 2 * _MOST_CELLS:
        return 0.0 if design.rows.clusters is None else 1.0
    scores = (a[:, None] * b).reshape(count, -1)
    sums = scores.sum(axis=1)
    covariance = covariance_of(design.rows, scores)
    return chi_square_tail(float(sums @ np.linalg.pinv(covariance, hermitian=True) @ sums), count)
