"""Checks of an estimate. Each fits a richer model, and warns if the answer then clearly moves.

A move counts if it is beyond chance, and large beside the estimate's standard error. Past
`_ROWS_THAT_MATTER` that error is held where it was, so that a million rows do not make every
trifle a warning.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cgstrong.caveats import Caveat, advised
from cgstrong.data.table import Label, Table, few_values, is_whole
from cgstrong.data.variables import Matrix
from cgstrong.errors import DataError
from cgstrong.models.dependence import Ties
from cgstrong.models.effect import EstimateOptions
from cgstrong.models.least_squares import score_test
from cgstrong.models.student import critical_value
from cgstrong.models.terms import Fitted, Regression, Shape, spline
from cgstrong.names import figure, show, show_list, show_set, split_names
from cgstrong.suggestions import suggestion

_CHANCE = 0.01  # of a false warning from one test; an estimate has about five
_LEAST_MOVE = 1.0  # standard errors; a bias of that size cuts a 95% interval's coverage to 83%
_ROWS_THAT_MATTER = 10_000
# A larger table is checked on a sample, which still shows such a move. A large set, whose flexible
# model has hundreds of columns, gets the smaller one.
_MOST_ROWS, _MOST_ROWS_IF_WIDE = 100_000, 25_000
_ROWS_PER_TERM = 5  # with fewer, a richer model fits the noise
_MANY_GROUPS = 20  # a category with fewer levels is a trait, and hardly a sample of subjects
_LEAST_OVERLAP = 0.25  # of the rows; a threshold gives under 0.1, and strong confounding over 0.4
_LEAST_LEFT = 0.01  # of the variance of a treatment that is a number


class Checks:
    """The richer models for one regression. They are built once, and serve any outcome."""

    def __init__(self, regression: Regression, among: int, passed: EstimateOptions) -> None:
        """`among` estimates are checked together. Advice must suit the options `passed`."""
        self._robust = {"errors": "robust"} if passed.errors == "classical" else {}
        self._passed = passed
        self._is_flexible, self._among = regression.shape != "linear", among
        self._chance = _CHANCE / among
        rows = regression.design.rows
        # The subjects of a panel are often in the set, and their rows may be dependent even so.
        self._fixed = fixed = [v.name for v in regression.given if len(v.levels) >= _MANY_GROUPS]
        labels = {**rows.labels, **{name: Label("words", rows.column(name)) for name in fixed}}
        self._ties = Ties(labels if rows.clusters is None else {}, fixed)
        names = [variable.name for variable in (*regression.treatments, *regression.given)]
        self._sample = sample_of(rows, _MOST_ROWS_IF_WIDE if names[6:] else _MOST_ROWS)
        self._rows = (
            rows if self._sample is None else rows.only(names).take(self._sample).with_used_levels()
        )
        self._treatments = [self._rows.variable(x.name) for x in regression.treatments]
        self._given = [self._rows.variable(variable.name) for variable in regression.given]
        self._models: dict[tuple[Shape, str | None], Regression | None] = {}
        self._shape = regression.shape
        if self._sample is None:
            self._models[self._shape, None] = regression
        self._x = show_list(x.name for x in self._treatments)

    def dependent_rows(self, y: str, whole: Fitted) -> Iterator[Caveat]:
        """Warn if rows that share a subject, or follow a date, make the errors too small."""
        for scores in whole.scores:
            if found := self._ties.strongest(scores, self._among):
                effect = f"the effect of {self._x} on {show(y)}"
                size = f"the standard error of {effect} may be {found.factor:.1f} times that shown"
                finding, step = f"{found.seen()}, so {size}.", found.advice(**self._robust)
                yield advised("dependent_rows", (found.column,), finding, step)

    def run(self, y: str, outcome: Matrix, whole: Fitted) -> Iterator[Caveat]:
        """Yield the warnings for one outcome."""
        yield from self.dependent_rows(y, whole)
        model = self._model(self._shape)
        if model is None or len(model.causes) != len(whole.slopes):  # a rare level was not drawn
            return
        if self._overlap:
            yield self._overlap
            return
        outcome = outcome if self._sample is None else outcome[self._sample]
        case = _Case(
            y, outcome, model, whole if self._sample is None else model.fit(outcome), whole.slopes
        )
        # Each of these faults can look like the next, so only the first that is found is told.
        yield from [*self._codes(case)] or [*self._curves(case)] or self._curved_treatments(case)

    def _model(self, shape: Shape, as_category: str | None = None) -> Regression | None:
        """Return a model, or None if the rows do not allow it."""
        if (shape, as_category) not in self._models:
            rows, self._models[shape, as_category] = self._rows, None
            rows = rows.as_category(as_category) if as_category else rows
            with suppress(DataError):
                given = [rows.variable(variable.name) for variable in self._given]
                model = Regression(rows, self._treatments, given, shape)
                model.fit(np.zeros(rows.size))  # its errors must be estimable too
                if as_category or rows.size >= _ROWS_PER_TERM * len(model.design.basis):
                    self._models[shape, as_category] = model
        return self._models[shape, as_category]

    @cached_property
    def _overlap(self) -> Caveat | None:
        """Compare the treated and the others on the chance of treatment that the set predicts."""
        model = self._model("curves") or self._model("linear")
        if model is None or not self._given:
            return None
        names = tuple(variable.name for variable in self._given)
        for cause, left, influence in zip(
            model.causes, model.design.unexplained, model.design.influence
        ):
            # In a panel, the subjects that are never treated do not enter the estimate at all.
            if self._fixed or few_values(cause, 2) is None:
                is_poor, seen = left < _LEAST_LEFT, f"it leaves {left:.2%} of its variance"
            else:
                own = influence / (influence @ influence) / np.sqrt(model.design.weights)
                predicted = (cause - own).round(9)
                ends = np.array(
                    [np.quantile(predicted[cause == v], (0.025, 0.975)) for v in np.unique(cause)]
                )
                share = np.mean((predicted >= ends[:, 0].max()) & (predicted <= ends[:, 1].min()))
                is_poor = share < _LEAST_OVERLAP and left < 0.5
                seen = f"{1 - share:.0%} of the rows have nothing like them in the other group"
            if is_poor:
                return Caveat(
                    "overlap",
                    names,
                    f"The set {show_set(names)} almost determines {self._x}: {seen}. So the "
                    "estimate depends on the shape of the model, and could be off by any amount. "
                    "Keep only the rows where the treatment varies.",
                )
        return None

    def _codes(self, case: _Case) -> Iterator[Caveat]:
        for name in self._whole_numbers:
            moved = self._move(case, self._model(self._shape, name))
            if moved is None:
                continue
            # If a curve explains the move, and is not just a level for each value, it is a curve.
            curves = self._model("curves")
            if curves and not self._is_flexible and few_values(self._rows.column(name), 5) is None:
                by_curves = curves.fit(case.outcome).slopes[moved.at] - case.fitted.slopes[moved.at]
                if abs(moved.by - by_curves) < abs(moved.by) / 2:
                    continue
            step = suggestion("If they are labels, pass", categorical=name)
            if name in split_names(self._passed.numeric, name.__eq__):
                step = step._replace(in_place_of="numeric")
            yield advised(
                "codes",
                (name,),
                f"{show(name)} holds whole numbers, which were read as amounts. As labels of "
                f"groups, {self._moves(case, moved)}.",
                step,
            )

    @cached_property
    def _whole_numbers(self) -> list[str]:
        columns = {v.name: self._rows.column(v.name) for v in self._given if not v.levels}
        counts = {name: len(np.unique(x)) for name, x in columns.items() if is_whole(x)}
        return [name for name, count in counts.items() if 2 < count <= self._rows.size / 2]

    def _curves(self, case: _Case) -> Iterator[Caveat]:
        if self._is_flexible or not self._given:
            return
        # The first has the products too, which few treated rows can make very noisy.
        for richer in (self._model("flexible"), self._model("curves")):
            if moved := self._move(case, richer, test_terms=True):
                names = tuple(variable.name for variable in self._given)
                step = suggestion("Pass", flexible=True, **self._robust)
                if self._passed.at is not None:
                    step = step._replace(in_place_of="at")
                yield advised(
                    "curved",
                    (case.y, *names),
                    f"{show(case.y)} is not a straight line in {show_list(names)}, or the effect "
                    f"varies with {show_list(names)}. If that is allowed for, "
                    f"{self._moves(case, moved)}.",
                    step,
                )
                return

    def _curved_treatments(self, case: _Case) -> Iterator[Caveat]:
        design, (slopes, _, residuals, _) = case.model.design, case.fitted
        for at, (name, hinge, left) in self._hinges.items():
            change = left @ residuals / (left @ left)
            # Two slopes that differ by less than half their average tell the same story.
            least = max(abs(slopes[at]) / 2, 4 * self._error(case, at))
            if (
                abs(change) > least
                and score_test(design, residuals, spline(case.model.causes[at])[1:])[0]
                < self._chance
            ):
                below = slopes[at] - change * (design.influence[at] @ design.centred(hinge))
                yield advised(
                    "curved",
                    (name, case.y),
                    f"{show(case.y)} is not a straight line in {show(name)}: the slope is about "
                    f"{figure(below)} below its median, and {figure(below + change)} above. The "
                    "estimate is an average.",
                    suggestion(f"Transform {show(name)}, or cut it into groups."),
                )

    @cached_property
    def _hinges(self) -> dict[int, tuple[str, Matrix, Matrix]]:
        """For each numeric treatment: its excess over its median, and what is new in that."""
        model, hinges = self._model(self._shape), {}
        assert model is not None
        for at, x in enumerate(owner for owner in self._treatments for _ in owner.columns):
            hinge = np.maximum(model.causes[at] - np.median(model.causes[at]), 0)
            left = model.design.residuals(hinge)
            if not x.levels and left @ left > 1e-8 * (hinge @ hinge):
                hinges[at] = x.name, hinge, left
        return hinges

    def _move(
        self, case: _Case, richer: Regression | None, test_terms: bool = False
    ) -> _Move | None:
        """Return how a richer model moves a slope, if that is large and beyond chance."""
        if richer is None:
            return None
        design, other = case.model.design, richer.fit(case.outcome)
        errors = design.errors(other.scores - case.fitted.scores)
        for at, by in enumerate(other.slopes - case.fitted.slopes):
            if abs(by) <= _LEAST_MOVE * self._error(case, at):
                continue
            freedom = min(design.freedom[at], richer.design.freedom[at])
            if abs(by) > critical_value(1 - self._chance, freedom) * errors[at] or (
                test_terms
                and score_test(
                    design, case.fitted.residuals, richer.design.basis / np.sqrt(design.weights)
                )[0]
                < self._chance
            ):
                return _Move(at, float(by))
        return None

    def _error(self, case: _Case, at: int) -> float:
        error = float(case.model.design.errors(case.fitted.scores[at : at + 1])[0])
        return error * math.sqrt(max(1, self._rows.size / _ROWS_THAT_MATTER))

    def _moves(self, case: _Case, move: _Move) -> str:
        shown = case.shown[move.at]
        return (
            f"the effect of {self._x} on {show(case.y)} moves from {figure(shown)} "
            f"to {'' if self._sample is None else 'about '}{figure(shown + move.by)}"
        )


class _Case(NamedTuple):
    """An outcome in the rows that are checked, its fit there, and the slopes from all rows."""

    y: str
    outcome: Matrix
    model: Regression
    fitted: Fitted
    shown: Matrix


class _Move(NamedTuple):
    at: int  # which slope
    by: float


def sample_of(rows: Table, most: int) -> NDArray[np.intp] | None:
    """Choose some rows of a large table at random, and whole clusters if those are many."""
    if rows.size <= most:
        return None
    rng, share = np.random.default_rng(0), most / rows.size
    if rows.clusters is not None and rows.clusters.max() * share > 100:
        return np.flatnonzero((rng.random(rows.clusters.max() + 1) < share)[rows.clusters])
    return np.flatnonzero(rng.random(rows.size) < share)
