"""The effect by one instrument or by several together, or why they give none."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cgstrong.data.moments import columns_of
from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix
from cgstrong.estimation.classical import ROUNDING
from cgstrong.estimation.clusters import Clusters
from cgstrong.estimation.controls import beats_the_line, richer_controls
from cgstrong.estimation.dependence import Signs
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.few import for_few_rows, one_cluster, steadied
from cgstrong.estimation.gaps import may_move, reweighted, unlike_the_rest, with_weighted
from cgstrong.estimation.instrumented import NOTHING, Instrumented, not_moved
from cgstrong.estimation.intervals import assumptions_of, interval_of, p_of
from cgstrong.estimation.labels import Labels, as_labels
from cgstrong.estimation.least_squares import FixedTreatmentError, NotEstimableError
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.results import TwoStage, Withheld
from cgstrong.estimation.slopes import Slope
from cgstrong.estimation.weak import Ratio, are_many, is_weak, liml_influence
from cgstrong.gaussian.distributions import chi_square_tail
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames, split_names
from cgstrong.support.wording import listed, show

_DISAGREE = 0.01


class _Stages(NamedTuple):
    """All but the figures of an estimate, and its slope unless it is withheld."""

    found: TwoStage
    slope: Slope | None = None
    model: Instrumented | None = None


def by_instruments(
    estimator: Estimator, instruments: NodeNames, x: str, y: str, adjust: NodeNames
) -> TwoStage:
    """Estimate an effect: from rows if there are any, or from a covariance."""
    return _Instruments(estimator, instruments, x, y, adjust).estimate()


class _Instruments:
    def __init__(
        self, estimator: Estimator, instruments: NodeNames, x: str, y: str, adjust: NodeNames
    ) -> None:
        self._estimator, self._instruments, self._adjust = estimator, instruments, adjust
        self._x, self._y, self._names = x, y, [*instruments, x, y, *adjust]
        self._bare = TwoStage(instruments, adjust, None, None, None, None, None, None)
        self._is_robust = estimator.how.errors == "robust"
        # In rows, several instruments may be collinear, as the indicators of a category are.
        skipped = len(instruments[1:]) if estimator.table else 0
        estimator.check_steps(self._names[skipped:], [(x, y)])

    def estimate(self) -> TwoStage:
        """Return the estimate with its interval, if it has one with bounds."""
        level = self._estimator.level
        found, slope, _ = self._from_rows() if self._estimator.table else self._from_moments()
        if table := self._estimator.table:
            found = replace(
                found, dropped=table.dropped + table.size - (found.samples or table.size)
            )
        if slope is None:
            return found
        names, are_several = listed(self._instruments), bool(self._instruments[1:])
        if found.p_agree is not None and found.p_agree < _DISAGREE:
            return _withheld(found, "instruments_disagree", f"{names} give different effects")
        if math.isinf((interval := interval_of(slope, level))[0]):
            moves = f"{names} {'together move' if are_several else 'moves'} {show(self._x)}"
            reason = f"{moves} so little that the interval has no bounds"
            return _withheld(found, "weak_instrument", reason)
        return replace(
            found,
            effect=slope.effect,
            stderr=slope.error,
            interval=interval,
            p=p_of(slope),
            df=slope.freedom,
            assumptions=assumptions_of(slope, level),
            linear_2sls=found.linear_2sls if found.allows or found.labels else slope.effect,
        )

    def _from_rows(self) -> _Stages:
        estimator = self._estimator
        rows = estimator.complete(self._names)
        found, slope, model = self._fitted(rows)
        estimator.data.count_rows(rows.size)
        if slope and model and estimator.options.cluster is None:
            causes = [rows.column(name) for name in self._instruments]
            both = (slope.influence, slope.residuals), (slope.influence, model.unmoved)
            search = Clusters(model, Labels(model.rows, model.given, model.instruments).panel)
            clustering = search.shown_by([Signs(u * e, (u, e), causes) for u, e in both])
            if clustering.clustered_by and not self._is_robust:
                estimator.add_warning(clustering.warning())
            elif clustering.clustered_by:
                found, slope, model = self._fitted(rows := clustering.applied(rows))
        if not slope:
            return _Stages(found)
        if refusal := unlike_the_rest(slope, rows):
            return _Stages(_withheld(found, "gaps", refusal.reason))
        weighted = []
        for gaps in rows.uneven_gaps:
            if may_move(slope, rows, gaps, self._y):
                other = self._fitted(reweighted(rows, gaps))
                if other.slope is None:
                    reason = f"once the rows are weighted for gaps, {other.found.reason}"
                    return _Stages(_withheld(found, "gaps", reason))
                weighted.append((gaps, other.slope))
        return _Stages(found, with_weighted(slope, weighted, self._y))

    def _fitted(self, rows: Table) -> _Stages:
        outcome = rows.column(self._y)
        plain = Regression(rows, [rows.variable(self._x)], [*map(rows.variable, self._adjust)])
        model, labels, allows = self._model_in(rows)
        found = replace(
            self._bare,
            samples=rows.size,
            labels=labels,
            allows=allows,
            clustered_by=rows.clustered_by,
            time_blocks=rows.time_blocks,
            linear=float(plain.design.influence[0] @ plain.design.centred(outcome)),
        )
        if labels or allows:
            with suppress(NotEstimableError):
                found = replace(found, linear_2sls=float(self._stages(rows).fit(outcome).slopes[0]))
        slope = self._slope(model, model.design.influence[0], float(model.fit(outcome).slopes[0]))
        if model.has_few_clusters:
            reason = (
                f"there are too few clusters of {listed(rows.clustered_by)}, in all or to a level, "
                f"to tell {listed(self._instruments)} from noise"
            )
            return _Stages(_withheld(found, "few_units", reason))
        if not slope.freedom:
            return _Stages(_withheld(found, "few_units", one_cluster(rows).reason))
        found = replace(found, first_stage_f=model.strength(self._is_robust))
        return self._judged(found, slope, model) if slope.error else _Stages(found, slope, model)

    def _slope(self, model: Instrumented, influence: Matrix, effect: float) -> Slope:
        design, outcome = model.design, model.rows.column(self._y)
        residuals = model.left_by(outcome, effect)
        scores, (freedom,) = design.scores(influence[None], residuals)
        if not self._is_robust:
            scores = influence[None] * design.spread(residuals)
        error = float(design.errors(scores)[0])
        if error <= ROUNDING * outcome.std() / model.causes.std():
            error = 0.0
        return Slope(effect, error, scores[0], float(freedom), influence, residuals)

    def _judged(self, found: TwoStage, slope: Slope, model: Instrumented) -> _Stages:
        """Choose the estimator and the interval that suit the instruments' strength and number."""
        rows, count, is_robust = model.rows, model.count, self._is_robust
        outcome, start = rows.column(self._y), slope.effect
        moved, unmoved = model.parts(outcome, start)
        ratio = equal = _ratio(start, moved, unmoved, count, model.first_freedom)
        if is_robust:
            ratio = ratio._replace(noise=model.robust_noise(unmoved))
        strength = min(found.first_stage_f or 0, ratio.strength)
        is_clustered = rows.clusters is not None
        best = ratio if is_clustered else equal
        if is_liml := are_many(strength, count):
            left = math.inf if is_clustered else model.first_freedom / count
            slope = self._slope(model, liml_influence(best, moved, unmoved, left), best.liml)
        weak = is_weak(strength, count)
        if self._instruments[1:]:
            # A biased estimate would look like a disagreement.
            effect = best.liml if weak or is_liml else start
            with suppress(DataError):
                p = model.chance_if_agreed(outcome, effect, is_robust, is_liml)
                found = replace(found, p_agree=p)
        if weak:
            if is_robust:
                slope = for_few_rows(slope, rows)
                ratio = ratio._replace(columns=model.effective_count(slope.residuals))
            slope = slope._replace(test=ratio._replace(freedom=min(slope.freedom, ratio.freedom)))
        elif is_robust:
            slope = steadied(slope, rows, outcome, math.inf, is_plain=False)
        return _Stages(replace(found, weak=weak, model="liml" if is_liml else "2sls"), slope, model)

    def _stages(self, rows: Table, further: Sequence[Matrix] = ()) -> Instrumented:
        groups = self._instruments, [self._x], self._adjust
        instruments, treatments, given = ([*map(rows.variable, names)] for names in groups)
        return Instrumented(rows, instruments, treatments, given, further)

    def _model_in(self, rows: Table) -> tuple[Instrumented, NodeNames, tuple[str, ...]]:
        """Return the two stages, the columns that they take as labels, and what they allow for."""
        options, labels, outcome = self._estimator.options, list[str](), rows.column(self._y)
        if options.flexible is False:
            return self._stages(rows), (), ()
        instruments, given = ([*map(rows.variable, n)] for n in (self._instruments, self._adjust))
        numbers = split_names(options.numeric, rows.__contains__)
        # The numbers of some judges say next to nothing of what the judges do.
        labels += Labels(rows, instruments, given, numbers, of_clusters=False).for_outcome(
            rows.column(self._x), of_others=False
        )
        labels += Labels(rows, given, instruments, numbers).for_outcome(outcome)
        rows = as_labels(rows, labels)
        model = self._stages(rows)
        slopes, _, residuals = model.fit(outcome)
        left = outcome - slopes * rows.column(self._x)
        if not (options.flexible or beats_the_line(model, residuals, left)):
            return model, tuple(labels), ()
        further, allows = richer_controls(model, self._y, [left, model.causes[0]])
        with suppress(NotEstimableError):
            return self._stages(rows, further), tuple(labels), allows
        raise FixedTreatmentError(
            f"once the set may have curves, nothing is left of {listed(self._instruments)}"
        )

    def _from_moments(self) -> _Stages:
        """The rows of a Cholesky factor have the same inner products as the columns of the data."""
        moments = self._estimator.data.moments(self._names)
        given, instruments = (
            columns_of(moments, some) for some in (self._adjust, self._instruments)
        )
        columns = [*given, *instruments, *columns_of(moments, [self._x, self._y])]
        # With the set first, leaving out its coordinates adjusts for it.
        factor = np.linalg.cholesky(moments.covariance[np.ix_(columns, columns)])
        (x, y), count = factor[-2:, len(given) :], len(instruments)
        if (explained := x[:count] @ x[:count]) <= NOTHING**2 * (x @ x):
            raise not_moved(self._instruments, self._x)
        effect = float(x[:count] @ y[:count] / explained)
        found = replace(self._bare, linear=float(x @ y / (x @ x)), samples=moments.samples)
        if not moments.samples:
            return _Stages(replace(found, effect=effect, linear_2sls=effect))
        freedom, both = moments.samples - len(given) - 2, np.array([y - effect * x, x])
        moved = both * (np.arange(len(x)) < count)
        ratio = _ratio(effect, moved, both - moved, count, freedom + 1 - count)
        influence, weak = moved[1] / explained, is_weak(ratio.strength, count)
        if is_liml := are_many(ratio.strength, count):
            effect = ratio.liml
            influence = liml_influence(ratio, moved, both - moved, ratio.freedom / count)
        if self._instruments[1:]:
            left = y - (ratio.liml if weak else effect) * x
            share = float(left[:count] @ left[:count] / (left @ left))
            found = replace(found, p_agree=chi_square_tail(share * (freedom + 2), count - 1))
        left = y - effect * x
        error = math.sqrt(left @ left / freedom * (influence @ influence))
        slope = Slope(effect, error, left, freedom, influence, left, test=ratio if weak else None)
        found = replace(found, first_stage_f=ratio.strength, weak=weak)
        return _Stages(replace(found, model="liml" if is_liml else "2sls"), slope)


def _ratio(start: float, moved: Matrix, unmoved: Matrix, count: int, freedom: float) -> Ratio:
    """Return the ratio for noise that is equal in all rows."""
    return Ratio(start, moved @ moved.T, unmoved @ unmoved.T * count / freedom, count, freedom)


def _withheld(found: TwoStage, kind: Withheld, reason: str) -> TwoStage:
    return replace(found, withheld=kind, reason=reason, linear=None, linear_2sls=None)
