"""Checks of an estimate. Each fits a richer model, and warns if the answer then clearly moves.

A move counts if it is beyond chance, and large beside the estimate's standard error. Past
`_ROWS_THAT_MATTER` that error is held where it was, so that a million rows do not make every
trifle a warning.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from cgstrong.data.sampling import sample_of
from cgstrong.data.table import Label, few_values, is_whole
from cgstrong.data.variables import Matrix
from cgstrong.estimation.bends import Bends
from cgstrong.estimation.dependence import Ties
from cgstrong.estimation.events import few_events
from cgstrong.estimation.instrumented import Instrumented
from cgstrong.estimation.least_squares import score_test, standard_errors
from cgstrong.estimation.outcome import Fitted
from cgstrong.estimation.results import MOST_SUBGROUPS, EstimateOptions, Overlap, Shape
from cgstrong.estimation.shapes import bias_causes, fixing, is_jagged, modifiers_in
from cgstrong.estimation.support import (
    ANY_AMOUNT,
    KEEP_ROWS,
    MANY_GROUPS,
    Support,
    robust_errors,
    suited,
)
from cgstrong.estimation.terms import ROWS_PER_TERM, Regression
from cgstrong.estimation.treated import AmongTreated, Model
from cgstrong.gaussian.distributions import critical_value
from cgstrong.support.caveats import Caveat, advised
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames, split_names
from cgstrong.support.notes import listening
from cgstrong.support.suggestions import Suggestion, suggestion
from cgstrong.support.wording import figure, listed, show, show_list

_CHANCE = 0.01  # of a false warning from one test; an estimate has about five
_LEAST_MOVE = 1.0  # standard errors; a bias of that size cuts a 95% interval's coverage to 83%
_ROWS_THAT_MATTER = 10_000
# A larger table is checked on a sample, which still shows such a move. A large set, whose flexible
# model has hundreds of columns, gets the smaller one.
_MOST_ROWS, _MOST_ROWS_IF_WIDE = 100_000, 25_000
_MOST_WIDER = 5  # times; an honest error is wider than a line's, which ignores the poor overlap
_LEAST_LEFT = 0.01  # of the variance of a treatment
_PLAINLY = 0.001  # the chance of naming a modifier that is none, over all members of the set
_LEAST_VARIATION = 0.25  # of an effect; one that varies by less tells the same story everywhere
_TOO_NOISY = "Curves in the whole set would add more error than they remove. Try a log or a square."


class Seen(NamedTuple):
    """What the checks found for one outcome, under the names that an `Estimate` has."""

    warnings: tuple[Caveat, ...]
    varies_with: NodeNames
    overlap: Overlap | None


class Checks:
    """The richer models for one regression. They are built once, and serve any outcome."""

    def __init__(
        self, regression: Model, among: int, passed: EstimateOptions, richest: Shape = "flexible"
    ) -> None:
        """`among` estimates are checked together. Advice must suit the options `passed`.

        The `richest` shape is the one that the option `flexible` would give this estimate.
        """
        self._robust, self._richest = robust_errors(passed), richest
        self._passed, self._whole = passed, regression
        self._shape = regression.shape if isinstance(regression, Regression) else "curves"
        self._is_flexible, self._among = self._shape != "linear", among
        self._chance = _CHANCE / among
        rows = regression.rows
        # The subjects of a panel are often in the set, and their rows may be dependent even so.
        fixed = [v.name for v in regression.given if len(v.levels) >= MANY_GROUPS]
        labels = {**rows.labels, **{name: Label("words", rows.column(name)) for name in fixed}}
        self._ties = Ties(labels if rows.clusters is None else {}, fixed)
        instruments = regression.instruments if isinstance(regression, Instrumented) else ()
        names = [v.name for v in (*regression.treatments, *regression.given, *instruments)]
        self._sample = sample_of(rows, _MOST_ROWS_IF_WIDE if names[6:] else _MOST_ROWS)
        self._rows = (
            rows if self._sample is None else rows.only(names).take(self._sample).with_used_levels()
        )
        self._treatments = [self._rows.variable(x.name) for x in regression.treatments]
        self._given = [self._rows.variable(variable.name) for variable in regression.given]
        self._models: dict[tuple[Shape, str | None], Regression | None] = {}
        if self._sample is None and isinstance(regression, Regression):
            self._models[self._shape, None] = regression
        self._x = show_list(x.name for x in self._treatments)

    def _dependent_rows(self, y: str, whole: Fitted) -> Iterator[Caveat]:
        """Warn if rows that share a subject, or follow a date, make the errors too small."""
        for scores in whole.scores:
            if found := self._ties.strongest(scores, self._among):
                effect = f"the effect of {self._x} on {show(y)}"
                size = f"the standard error of {effect} may be {found.factor:.1f} times that shown"
                finding, step = f"{found.seen()}, so {size}.", found.advice(**self._robust)
                yield advised("dependent_rows", (found.column,), finding, step)

    def run(self, y: str, outcome: Matrix, whole: Fitted, errors: Matrix) -> Seen:
        """Check the fit of one outcome, and the standard `errors` that are shown for it."""
        unsupported, overlap, are_apart = self._support
        found, modifiers = [*self._dependent_rows(y, whole)], NodeNames()
        found += (self._with_sure_advice(caveat, outcome, whole) for caveat in unsupported)
        rare = [one.caveat for one in few_events(self._whole, y)][:1]
        if not rare and not errors.all():  # y varies only in rows that say nothing of the treatment
            finding = f"The rows that the effect rests on give {show(y)} exactly"
            rare = [Caveat("few_units", (y,), f"{finding}, so its interval means nothing.")]
        found += rare
        if rare or any(map(self._spoils_all, unsupported)):
            found += self._jagged(y, self._sampled(outcome), self._whole_numbers)
        elif case := self._case(y, outcome, whole):
            # Each of these faults can look like the next, so only the first that is found is told.
            found += [*self._codes(case)] or [*self._curves(case)] or self._curved_treatments(case)
            if not (are_apart or any(caveat.kind == "codes" for caveat in found)):
                modifiers = self._plain_modifiers(case)
        return Seen(tuple(found), modifiers, overlap)

    def of_the_set(self, y: str, outcome: Matrix, whole: Fitted) -> Iterator[Caveat]:
        """Run just the checks that do not compare treated rows with others, as for a step."""
        yield from self._dependent_rows(y, whole)
        if case := self._case(y, outcome, whole):
            # An instrument's model has no column for the treatment itself.
            bends = () if isinstance(case.model, Instrumented) else self._curved_treatments(case)
            yield from [*self._codes(case)] or [*self._curves(case)] or bends

    def _sampled(self, outcome: Matrix) -> Matrix:
        return outcome if self._sample is None else outcome[self._sample]

    def _case(self, y: str, outcome: Matrix, whole: Fitted) -> _Case | None:
        model, outcome = self._model(self._shape), self._sampled(outcome)
        if not model or len(model.causes) != len(whole.slopes):  # a rare level may not be drawn
            return None
        is_own = model is self._whole and (whole.risk is None or not self._is_flexible)
        return _Case(y, outcome, model, whole if is_own else model.fit(outcome), whole)

    def _plain_modifiers(self, case: _Case) -> NodeNames:
        """Return the members of the set with which a single effect plainly varies."""
        if not (self._among == 1 and self._given and (curves := self._model("curves"))):
            return ()
        slopes = case.whole.slopes
        errors = [self._error(case, at) for at in range(len(slopes))]
        least = np.maximum(_LEAST_VARIATION * abs(slopes), errors)
        names = [v.name for v in self._given if len(v.levels) <= MOST_SUBGROUPS]
        varying = modifiers_in(curves, case.outcome, names, _PLAINLY / len(self._given))
        return tuple(name for name, spread in varying if (spread > least).any())

    def _spoils_all(self, caveat: Caveat) -> bool:
        """With poor overlap, or a few rows that have all the weight, any richer model is noise."""
        return caveat.kind == "overlap" or caveat.columns == (self._passed.weights,)

    def _with_sure_advice(self, caveat: Caveat, outcome: Matrix, whole: Fitted) -> Caveat:
        """Suggest the effect among the treated only if it can be estimated, and not wildly."""
        if not (caveat.suggestion and "among" in caveat.suggestion.options):
            return caveat
        rows, now = self._whole.rows, standard_errors(self._whole.rows, whole.scores)[0]
        if rows.size > _MOST_ROWS:  # with so many, the overlap alone tells
            return caveat
        with suppress(DataError), listening(None):
            model = AmongTreated(rows, self._whole.treatments, self._whole.given)
            fitted = model.fit(outcome, whole.risk is not None)
            if standard_errors(rows, fitted.scores)[0] < _MOST_WIDER * now:
                return caveat
        return advised(caveat.kind, caveat.columns, caveat.finding or "", suggestion(KEEP_ROWS))

    def _model(self, shape: Shape, as_category: str | None = None) -> Regression | None:
        """Return a model, or None if the rows do not allow it."""
        if (shape, as_category) not in self._models:
            rows, self._models[shape, as_category] = self._rows, None
            rows = rows.as_category(as_category) if as_category else rows
            with suppress(DataError):
                given = [rows.variable(variable.name) for variable in self._given]
                model: Regression
                if isinstance(self._whole, Instrumented):
                    model = self._whole.like(rows, given, shape)
                else:
                    model = Regression(rows, self._treatments, given, shape)
                model.fit(np.zeros(rows.size))  # its errors must be estimable too
                if as_category or rows.size >= ROWS_PER_TERM * len(model.design.basis):
                    self._models[shape, as_category] = model
        return self._models[shape, as_category]

    @cached_property
    def _support(self) -> tuple[list[Caveat], Overlap | None, bool]:
        """A treatment without a few levels has no chances to compare, but a variance to keep."""
        support = Support(self._whole, self._passed)
        found, model = support.warnings(), self._model("curves") or self._model("linear")
        is_told = self._passed.among == "treated" or any(map(self._spoils_all, found))
        if (
            model
            and self._given
            and not is_told
            and (left := model.design.unexplained.min()) < _LEAST_LEFT
        ):
            names = fixing(model, int(model.design.unexplained.argmin()))
            finding = (
                f"Only {left:.2%} of the variance of {self._x} is left, given {listed(names)}."
            )
            found.append(
                advised("overlap", names, f"{finding} {ANY_AMOUNT}", suggestion(KEEP_ROWS))
            )
        return found, support.overlap(), support.are_apart()

    def _codes(self, case: _Case) -> Iterator[Caveat]:
        for name in self._whole_numbers:
            if (as_labels := self._model(self._shape, name)) is None:
                yield from self._jagged(case.y, case.outcome, [name])
            if (moved := self._move(case, as_labels)) is None:
                continue
            # If a curve explains the move, and is not just a level for each value, it is a curve.
            curves = self._model("curves")
            if curves and not self._is_flexible and few_values(self._rows.column(name), 5) is None:
                by_curves = curves.fit(case.outcome).slopes[moved.at] - case.fitted.slopes[moved.at]
                if abs(moved.by - by_curves) < abs(moved.by) / 2:
                    continue
            yield self._as_codes(name, f"As labels of groups, {self._moves(case, moved)}.")

    def _jagged(self, y: str, outcome: Matrix, names: Iterable[str]) -> Iterator[Caveat]:
        """Codes show in the outcome too, where no richer model can tell how the estimate moves."""
        seen = f"The means of {show(y)} at those values follow no line or curve."
        for name in names:
            if (curves := self._model("curves")) and is_jagged(curves, outcome, name):
                yield self._as_codes(name, seen)

    def _as_codes(self, name: str, seen: str) -> Caveat:
        step = None
        if self._model(self._shape, name) is None:
            seen += " As labels of groups, they would leave nothing to estimate the effect from."
            step = suggestion(f"If they are labels, take {show(name)} out of the graph.")
            if self._rows.clusters is None:
                step = suggestion(f"{step.text[:-1]}, and pass", cluster=name, **self._robust)
        return as_codes(name, seen, self._passed, step)

    @cached_property
    def _whole_numbers(self) -> list[str]:
        columns = {v.name: self._rows.column(v.name) for v in self._given if not v.levels}
        counts = {name: len(np.unique(x)) for name, x in columns.items() if is_whole(x)}
        return [name for name, count in counts.items() if 2 < count <= self._rows.size / 2]

    def _curves(self, case: _Case) -> Iterator[Caveat]:
        if self._is_flexible or not self._given:
            return
        flexible, curves = self._model(self._richest), self._model("curves")
        # The first has the products too, which few treated rows can make very noisy.
        moves = ((one, self._move(case, one, test_terms=True)) for one in (flexible, curves))
        richer, moved = next((pair for pair in moves if pair[1]), (None, None))
        if not (richer and moved):
            return
        if codes := [*self._jagged(case.y, case.outcome, self._whole_numbers)]:
            yield from codes
            return
        bent, modifiers = bias_causes(case.model, richer, case.outcome, moved.at)
        sure = {}
        if curves and modifiers:
            sure = dict(modifiers_in(curves, case.outcome, modifiers, _CHANCE))
        if not bent and sure.keys().isdisjoint(modifiers):
            finding = (
                f"The terms in {listed(modifiers)} do not just add up: either these act on "
                f"{show(case.y)} together with other columns, or the effect varies with them. "
                f"In a richer model, {self._moves(case, moved)}."
            )
            step = suggestion(
                "If two columns act together, add their product to the data and the graph."
            )
            yield advised("curved", (case.y, *modifiers), finding, step)
            return
        modifiers = tuple(name for name in modifiers if name in sure)
        fault = f"{show(case.y)} is not a straight line in {listed(bent)}" if bent else ""
        if modifiers:
            fault += f"{', and the' if bent else 'The'} effect varies with {listed(modifiers)}"
        step = suggestion(_TOO_NOISY)
        if better := self._flexible_move(case, moved):
            step, moved = suited("Pass", self._passed, flexible=True), better
        finding = f"{fault}. If that is allowed for, {self._moves(case, moved)}."
        yield advised("curved", (case.y, *dict.fromkeys((*bent, *modifiers))), finding, step)

    def _flexible_move(self, case: _Case, moved: _Move) -> _Move | None:
        """Return the move to the flexible estimate, if its error is below the line's with bias."""
        with suppress(DataError), listening(None):
            if flexible := self._model(self._richest):
                other, at = flexible.fit(case.outcome, case.whole.risk is not None), moved.at
                own, now = (flexible.design.errors(fit.scores)[at] for fit in (other, case.fitted))
                if (own**2 - now**2) * self._rows.size / self._whole.rows.size < moved.by**2:
                    return _Move(at, float(other.slopes[at] - case.fitted.slopes[at]))
        return None

    def _curved_treatments(self, case: _Case) -> Iterator[Caveat]:
        error_of, richer = partial(self._error, case), partial(self._model, self._richest)
        yield from self._bends.warnings(case.y, case.outcome, case.fitted, error_of, richer)

    @cached_property
    def _bends(self) -> Bends:
        model = self._model(self._shape)
        assert model is not None
        return Bends(model, self._chance)

    def _move(
        self, case: _Case, richer: Regression | None, test_terms: bool = False
    ) -> _Move | None:
        """Return how a richer model moves a slope, if that is large and beyond chance."""
        if richer is None:
            return None
        design, other = case.model.design, richer.fit(case.outcome)
        errors = design.errors(other.scores - case.fitted.scores)
        if has_ties := few_values(case.outcome, 2) is not None:
            # Rows of which none has an event, by chance, would show too little error.
            shift = np.linalg.norm(richer.design.influence - design.influence, axis=1)
            errors = np.maximum(errors, shift * richer.design.spread(other.residuals))
        for at, by in enumerate(other.slopes - case.fitted.slopes):
            if abs(by) <= _LEAST_MOVE * self._error(case, at):
                continue
            freedom = min(design.freedom[at], richer.design.freedom[at])
            if abs(by) > critical_value(1 - self._chance, freedom) * errors[at]:
                return _Move(at, float(by))
            if test_terms:
                terms = richer.design.basis / np.sqrt(design.weights)
                if score_test(design, case.fitted.residuals, terms, has_ties)[0] < self._chance:
                    return _Move(at, float(by))
        return None

    def _error(self, case: _Case, at: int) -> float:
        error = float(case.model.design.errors(case.fitted.scores[at : at + 1])[0])
        return error * math.sqrt(max(1, self._rows.size / _ROWS_THAT_MATTER))

    def _moves(self, case: _Case, move: _Move) -> str:
        shown = case.whole.slopes[move.at]
        if self._passed.among == "treated":  # the model that moved is only a stand-in for that one
            return f"the effect of {self._x} on {show(case.y)} moves"
        return (
            f"the effect of {self._x} on {show(case.y)} moves from {figure(shown)} "
            f"to {'' if case.fitted is case.whole else 'about '}{figure(shown + move.by)}"
        )


def as_codes(
    name: str, seen: str, passed: EstimateOptions, step: Suggestion | None = None
) -> Caveat:
    """Warn that a column may hold labels. The usual `step` is to read it so."""
    usual = suggestion("If they are labels, pass", categorical=name)
    if name in split_names(passed.numeric, name.__eq__):
        usual = usual._replace(in_place_of="numeric")
    finding = f"{show(name)} holds whole numbers, which were read as amounts. {seen}"
    return advised("codes", (name,), finding, step or usual)


class _Case(NamedTuple):
    """An outcome in the rows that are checked, its fit there, and the fit that is shown."""

    y: str
    outcome: Matrix
    model: Regression
    fitted: Fitted
    whole: Fitted


class _Move(NamedTuple):
    at: int  # which slope
    by: float
