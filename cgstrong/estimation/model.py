"""The model for one treatment: a line, unless a richer one predicts held-out rows better."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from cgstrong.data.sampling import lots_of, reordered, shuffled
from cgstrong.data.table import Barred, Table, few_values
from cgstrong.data.variables import Matrix
from cgstrong.estimation.eligibility import Rule
from cgstrong.estimation.few import one_cluster, steadied
from cgstrong.estimation.flexible import Flexible, has_events
from cgstrong.estimation.least_squares import NotEstimableError
from cgstrong.estimation.options import EstimateOptions
from cgstrong.estimation.overlap import Chances, Doses
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.results import Overlap
from cgstrong.estimation.selection import (
    CHANCE,
    CHANCE_ONCE_FLEXIBLE,
    Candidates,
    chosen_terms,
    is_exact,
    p_if_better,
    winners,
)
from cgstrong.estimation.slopes import Refusal, Slope, flexible_slopes, linear_slopes
from cgstrong.estimation.terms import Lines, Term, is_modifier, line_of, names_in, width_of
from cgstrong.estimation.unseen import Unseen, arm_named, barred_by
from cgstrong.support.clock import checkpoint
from cgstrong.support.wording import show

_CHANCE_OF_A_BIAS = 0.015  # that linear data lose their line to each of the two columns of a bias
_MOST_BEYOND_LINES = 0.05  # with so little, a bias that the tests miss is under half an error
_FEW_FOR_A_MODIFIER = 100  # rows of an arm
_UNLIKE = 0.5  # standard deviations of the chance of an arm
_MOST_TESTED, _FEWEST_TESTED = 10**6, 20_000  # rows, over all the estimates and for each
_MOST_SEARCHED = 30_000  # rows in which terms are sought, and knots placed
_MOST_ARMS = 10  # levels of a treatment, each of which takes a model of its chance
_UNITS, _ROWS_TO_A_UNIT = 20, 15  # a category of so many levels, with fewer rows each, has units
_ROWS_TO_SPARE = 30  # to each column, for a model to have every curve and modifier unasked
_MOST_CELLS = 10**7  # rows times columns, for the same


class Model:
    """One treatment and all that is held fixed, in some complete rows. It serves any outcome."""

    def __init__(
        self,
        line: Regression,
        at: int,
        options: EstimateOptions,
        is_panel: bool,
        checked: int | None,
    ) -> None:
        """The treatment is `at` some place in the `line`. In a resample, None is `checked`."""
        self.rows, self.x = line.rows, line.treatments[at]
        self.given = [*(one for one in line.treatments if one is not self.x), *line.given]
        self._line, self._options, self._checked = line, options, checked
        start = sum(len(one.columns) for one in line.treatments[:at])
        self._own = range(start, start + len(self.x.columns))
        self._doses = self.rows.column(self.x.name)
        self.arms = few_values(self._doses, len(self.x.levels) or 2)
        self._among_treated = options.among == "treated"
        # The rows that a model can rely on: twice those of the rarest arm, or all.
        counts = [2 * int((self._doses == arm).sum()) for arm in self.arms or ()]
        self._count = min([*counts, self.rows.size])
        # Units are too small for chances or trees, so their effects are fixed ones.
        most_levels = max((len(one.levels) for one in self.given), default=0)
        self._has_units = is_panel or (
            most_levels >= _UNITS and self.rows.size < _ROWS_TO_A_UNIT * most_levels
        )
        self._has_chances = bool(
            self.given and self.arms and len(self.arms) <= _MOST_ARMS and not self._has_units
        )

    @cached_property
    def _chances(self) -> dict[float, Chances]:
        """For two arms, the chance of the second tells that of the first."""
        arms = self.arms if self.arms and self._has_chances else []
        return {
            arm: Chances(self.rows, self.given, self._doses == arm)
            for arm in arms[len(arms) == 2 :]
        }

    @cached_property
    def _rules(self) -> dict[float, list[Rule]]:
        """Of two arms, the first is all that is not the second."""
        rules = {arm: chances.rules[True] for arm, chances in self._chances.items()}
        if self.arms and len(rules) == 1:
            rules[self.arms[0]] = self._chances[self.arms[1]].rules[False]
        return rules

    @cached_property
    def barred(self) -> dict[str, Barred]:
        """The rows that rules keep from each arm. Those that a larger table has shown go first."""
        own = {
            arm_named(self.x, arm): barred_by(rules, self.rows, self.x, arm)
            for arm, rules in self._rules.items()
            if rules
        }
        arms = (arm_named(self.x, arm) for arm in self.arms or ())
        known = {arm: self.rows.barred[arm] for arm in arms if arm in self.rows.barred}
        return own | {arm: one for arm, one in known.items() if one.rows.any()}

    @cached_property
    def _expected(self) -> list[Chances | Doses]:
        if self.arms or not self.given:
            return list(self._chances.values())
        left = float(self._line.design.unexplained[self._own[0]])
        with suppress(NotEstimableError):
            return [Doses(self.rows, self.given, self.x.name, left)]
        return []

    @cached_property
    def overlap(self) -> Overlap | None:
        """The overlap of a treatment of two values."""
        if len(self._line.causes) > 1 or len(self._chances) != 1:
            return None
        return next(iter(self._chances.values())).overlap(self._among_treated)

    def refusals(self, among_treated: bool) -> list[Refusal | None]:
        """Tell for each contrast why it cannot be estimated, in all rows or among the treated."""
        if not self._checked:
            return [None] * len(self._own)
        for one in self._expected:
            if isinstance(one, Doses) and one.is_fixed:
                return [Refusal("collinear", one.causes)] * len(self._own)
            if isinstance(one, Doses) and one.fixed_in_part and not self._has_units:
                return [Refusal("overlap", one.fixed_in_part)] * len(self._own)
        if not (self.arms and self._chances):
            return [None] * len(self._own)
        reference, *others = self.arms
        needed = ([reference] if among_treated else [arm, reference] for arm in others)
        return [self._lacking(arms, among_treated) for arms in needed]

    def _lacking(self, arms: Sequence[float], among_treated: bool) -> Refusal | None:
        """Return the refusal for that of some arms which most rows lack, if its overlap is poor."""
        worst, most = None, 0.0
        for arm in arms:
            # Of two arms, the first is all that is not the second.
            chances = self._chances.get(arm) or next(iter(self._chances.values()))
            lack = chances.lack(arm in self._chances, among_treated)
            if lack.is_poor and lack.share > most:
                worst, most = Refusal("overlap", chances.causes, arm, among_treated), lack.share
        return worst

    def slopes(self, y: str, outcome: Matrix, is_forced: bool) -> Sequence[Slope | Refusal]:
        """Return a slope for each contrast, or why there is none."""
        linear, is_line = self.linear(outcome), self._options.flexible is False
        refusals = [None] * len(linear) if is_line else self.refusals(self._among_treated)
        if self._options.errors == "classical" or not (self._checked or is_forced):
            return linear
        refusals = [refusal or self._too_few(at, linear[at]) for at, refusal in enumerate(refusals)]
        found = linear if is_line or all(refusals) else self._chosen(y, outcome, linear, is_forced)
        span = math.inf
        if self.arms:
            span = 1 if self.x.levels else 1 / (self.arms[1] - self.arms[0])
        chosen = (refusal or one for refusal, one in zip(refusals, found))
        return [
            steadied(one, self.rows, outcome, span, is_plain=not one.allows)
            if isinstance(one, Slope)
            else one
            for one in chosen
        ]

    def _too_few(self, at: int, slope: Slope) -> Refusal | None:
        """One row or cluster has no spread to go by."""
        for arm in (self.arms[0], self.arms[at + 1]) if self.arms and self._checked else ():
            if (self._doses == arm).sum() < 2:
                return Refusal("few_units", (), reason=f"only one row has {arm_named(self.x, arm)}")
        return None if slope.freedom else one_cluster(self.rows)

    def _chosen(
        self, y: str, outcome: Matrix, linear: Sequence[Slope], is_forced: bool
    ) -> Sequence[Slope | Refusal]:
        """Return least squares, unless the flexible model `is_forced` or the rows ask for it."""
        if self.arms and not self.given:  # the mean of each arm needs no model
            return linear
        found = self._beating_the_line(outcome) if self._checked else []
        is_beaten = bool(found or (self._checked and self._needs_more(outcome, linear)))
        if is_beaten or is_forced:
            with suppress(NotEstimableError):
                return self._flexible(y, outcome, found)
        if is_beaten:
            reason = (
                "a straight line does not fit, and these rows cannot separate "
                f"{show(self.x.name)} from the terms that a richer model needs"
            )
            return [Refusal("collinear", (), reason=reason)] * len(linear)
        return linear

    def linear(self, outcome: Matrix) -> list[Slope]:
        """Return least squares."""
        return linear_slopes(self._line, self._own, outcome, self._options, bool(self.arms))

    def _needs_more(self, outcome: Matrix, linear: Sequence[Slope]) -> bool:
        """Tell whether a line fails in a way that no single term shows."""
        if linear[0].base and np.isin(outcome, (0, 1)).all():
            risks = linear[0].base[0] + np.array([0, *(one.effect for one in linear)])
            if risks.min() < -1e-12 or risks.max() > 1 + 1e-12:
                return True
        if self._among_treated and any(self.refusals(False)):  # rows unlike the treated would count
            return True
        if self.barred:
            return True
        kept, line, columns = self._tested
        residuals = line.design.residuals(outcome[kept])
        chance = _CHANCE_OF_A_BIAS / (self._checked or 1)
        return not is_exact(residuals, outcome) and (
            self._rests_on_the_line()
            or self._rests_on_a_few_unlike_rows()
            or any(p_if_better(line.design, residuals, one) < chance for one in columns)
        )

    def _rests_on_the_line(self) -> bool:
        """Tell whether the set's curves predict much of what its lines leave of the treatment.

        A curve in the outcome that is too slight for any test could then bias the line badly.
        """
        shares = (one.beyond_lines for one in self._expected)
        return max(shares, default=0) > _MOST_BEYOND_LINES

    def _rests_on_a_few_unlike_rows(self) -> bool:
        """Tell whether a line gives the effect in a small arm, whose rows are unlike the others.

        The effect in the others may then differ, by a modifier that so few rows cannot show.
        """
        if self._count > 2 * _FEW_FOR_A_MODIFIER:
            return False
        if not any(chances.is_real for chances in self._chances.values()):
            return False
        kept, line, (expected, _) = self._tested
        asked = (self._doses[kept] == self._doses.max()) | (not self._among_treated)
        apart = expected - expected[:, asked].mean(axis=1)[:, None]
        shares = line.design.influence[self._own] ** 2
        shifts = shares @ apart.T / shares.sum(axis=1)[:, None] / expected.std(axis=1)
        return bool(abs(shifts).max() > _UNLIKE)

    @cached_property
    def _tested(self) -> tuple[Any, Regression, list[Matrix]]:
        """The rows in which the line is tested, the line there, and the columns of a bias.

        A line is biased by what it misses along the expected treatment, or along that times the
        treatment. One test of each is much sharper than a test of each term.
        """
        line, most = self._line, max(_MOST_TESTED // (self._checked or 1), _FEWEST_TESTED)
        kept: Any = slice(None)
        if self.rows.size > most:
            with suppress(NotEstimableError):  # a rare level may not be drawn
                drawn = np.flatnonzero(lots_of(self.rows) < most / self.rows.size)
                rows = self.rows.only([v.name for v in (self.x, *self.given)], False).take(drawn)
                line, kept = Regression(rows, line.treatments, line.given), drawn
        if not self._expected:
            return kept, line, []
        expected = np.array([one.expected(line.rows) for one in self._expected])
        expected -= expected.mean(axis=1)[:, None]
        causes = line.causes[self._own]
        products = ((causes - causes.mean(axis=1)[:, None])[:, None] * expected).reshape(
            -1, line.rows.size
        )
        return kept, line, [expected, products]

    @cached_property
    def _candidates(self) -> Candidates:
        rows = self.rows.only([v.name for v in (self.x, *self.given)], with_labels=False)
        if rows.size > _MOST_SEARCHED:
            rows = rows.take(np.flatnonzero(lots_of(self.rows) < _MOST_SEARCHED / rows.size))
        return Candidates(rows, self.given, self.x)

    def _beating_the_line(self, outcome: Matrix) -> list[Term]:
        checkpoint("testing the straight line")
        kept, line, _ = self._tested
        design, residuals = line.design, line.design.residuals(outcome[kept])
        if is_exact(residuals, outcome):
            return []
        offered = self._candidates.offered(design, residuals, CHANCE / (self._checked or 1), False)
        return winners(design, residuals, offered)

    def _flexible(self, y: str, outcome: Matrix, found: Sequence[Term]) -> list[Slope]:
        """Fit the flexible model. Some terms were `found` to beat the line."""
        checkpoint("choosing a flexible model")
        x, names = self.x.name, [one.name for one in (self.x, *self.given)]
        order = shuffled(self.rows.only([y, *names]))
        rows, outcome = reordered(self.rows.only(names, False), order), outcome[order]
        limits = [rule.limits for own in self._rules.values() for rule in own if not rule.terms]
        lines = _once(Lines(rows, self.given).terms, limits)
        start = [(line_of(rows, self.x),), *lines]
        sample = rows.take(np.arange(_MOST_SEARCHED)) if rows.size > _MOST_SEARCHED else rows
        chosen = self._outcome_terms(sample, outcome[: sample.size], start)
        if sample is not rows and not chosen:  # all rows can show what a sample does not
            chosen = list(found[:1])
        of_treatment = self._treatment_terms(sample, lines)
        terms = self._with_spare_terms(rows, _once(start, chosen, of_treatment))
        for_chances = None
        if not self._has_units and (self._has_chances or not self.arms):
            for_chances = _once(lines, of_treatment, [t for t in chosen if x not in names_in(t)])

        def fitted(own: Sequence[Term]) -> list[Slope]:
            learns = bool(self._checked) and not self._has_units
            model = Flexible(
                rows, self.x, self.given, outcome, own, for_chances, self.arms, learns=learns
            )
            asked_for = [term for term in chosen if term in own]
            back = np.argsort(order)
            slopes = [
                one._replace(doubly_robust=bool(self.given) and for_chances is not None)
                for one in flexible_slopes(model, self.rows, back, asked_for, self._options)
            ]
            if not (self.arms and self.barred):
                return slopes
            asked = (self._doses == self.arms[-1]) | (not self._among_treated)
            unseen = Unseen(self.rows, self.x, self.barred, asked)
            known = self.rows.variable(y), outcome[back], lambda arm: model.outcomes_at(arm)[back]
            return [
                unseen.added_to(slope, (self.arms[0], arm), *known)
                for slope, arm in zip(slopes, self.arms[1:])
            ]

        try:
            return fitted(terms)
        except NotEstimableError:  # some modifier has levels that lack an arm
            return fitted([term for term in terms if not is_modifier(term, x)])

    def _outcome_terms(self, rows: Table, outcome: Matrix, start: Sequence[Term]) -> list[Term]:
        """Return the further terms that help to predict the outcome."""
        lines = Lines(rows, self.given)
        is_logistic = (
            lines.groups is None and not self._has_units and has_events(outcome, width_of(start))
        )
        how = self._candidates, CHANCE_ONCE_FLEXIBLE
        return chosen_terms(rows, outcome, start, lines, *how, is_logistic=is_logistic)

    def _treatment_terms(self, rows: Table, start: Sequence[Term]) -> list[Term]:
        """Return the further terms that help to predict the treatment, or each of its arms."""
        lines, doses, arms = Lines(rows, self.given), rows.column(self.x.name), self.arms or []
        targets = [1.0 * (doses == arm) for arm in arms[len(arms) == 2 :][:_MOST_ARMS]] or [doses]
        how = self._candidates.without_treatment(), CHANCE_ONCE_FLEXIBLE
        return _once(
            *(
                chosen_terms(rows, one, start, lines, *how, is_logistic=self._has_chances)
                for one in targets
            )
        )

    def _with_spare_terms(self, rows: Table, terms: list[Term]) -> list[Term]:
        """Add all curves, and then all modifiers, where they cost little precision and time."""
        curves = self._candidates.without_treatment().curves
        if any(names_in(term) == {self.x.name} for term in terms[1:]):
            # One shape that fits would hide how little is known of the slope at the ends.
            shapes = [*self._candidates.curves, *self._candidates.logarithms]
            curves = _once(curves, [term for term in shapes if term[0].name == self.x.name])
        if any(term[0][:2] in ((self.x.name, "curve"), (self.x.name, "square")) for term in terms):
            # Neither can follow a steep end, where many of the rows may be.
            hinges = [term for term in self._candidates.bends if term[0].name == self.x.name]
            terms = _once(terms, hinges)
        for further in () if self._has_units else (curves, self._candidates.modifiers):
            width = width_of(richer := _once(terms, further))
            if self._count >= _ROWS_TO_SPARE * width and rows.size * width <= _MOST_CELLS:
                terms = richer
        return terms


def _once(*lists: Sequence[Term]) -> list[Term]:
    return list(dict.fromkeys(term for terms in lists for term in terms))
