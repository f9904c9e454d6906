"""Find the curves, products and modifiers that predict held-out rows better than a model does."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from cgstrong.data.sampling import effective_size, lots_of
from cgstrong.data.table import Table, few_values
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import Design, Groups, NotEstimableError, covariance_of
from cgstrong.estimation.regression import Prediction
from cgstrong.estimation.rules import cost_of, rule_for
from cgstrong.estimation.terms import (
    Factor,
    Lines,
    Term,
    bends_of,
    columns_of,
    curve_of,
    cycles_of,
    line_of,
    logarithm_of,
    names_in,
    steps_of,
    width_of,
)
from cgstrong.gaussian.distributions import chi_square_tail

CHANCE = 0.03  # that linear data lose their line to some term
CHANCE_ONCE_FLEXIBLE = 0.2  # a needless term then costs little, and a missing one much
_CHANCE_TO_STAY = 0.02  # that a term which has become needless does
ROWS_PER_COLUMN = 5  # with fewer, a richer model fits the noise
_FAMILIES = 6  # squares, curves, bends, modifiers, products and surfaces share that chance
_MOST_PAIRED_LEVELS = 20
_OFF_ZERO = 0.1  # the effective share of the rows, if each is weighted by 1 over its dose
_FEW_FOR_BENDS = 100  # values of a treatment
_PAIRS_TRIED, _SURFACES_TRIED = 8, 3  # in one round, of those that a rough test likes best
_ROWS_FOR_SURFACES = 20_000  # in that rough test
_MOST_WORK_FOR_STEPS = 5e8  # rows times pairs, in that rough test
_ADDED_AT_ONCE = 4  # with more, stand-ins for a strong term would come in beside it
_FEW_CLUSTERS = 100
_WITHIN = 0.05  # of a column's variance; with less within clusters, it describes whole ones
_MOST_ROUNDS = 8
_ROWS_AT_ONCE, _CELLS_AT_ONCE = 2**14, 2**18


class Candidates:
    """The terms that a model of a set could gain. Any `treatment` may have modifiers too."""

    def __init__(
        self,
        rows: Table,
        given: Sequence[Variable],
        treatment: Variable | None = None,
        *,
        has_steps: bool = True,
    ) -> None:
        self._has_steps = has_steps
        self._rows, self._x = rows, treatment.name if treatment else None
        # What one cluster has of its own cannot be told from its noise.
        self._variables = [v for v in Lines(rows, given).variables if not _are_clusters(v, rows)]
        everything = [*self._variables, *([treatment] if treatment else [])]
        curves = {v: curve for v in everything if (curve := curve_of(rows, v))}
        self.curves: list[Term] = [(curve,) for curve in curves.values()]
        # The slope between two close bends would rest on a handful of doses.
        has_few = treatment and few_values(rows.column(treatment.name), _FEW_FOR_BENDS)
        bent = self._variables if has_few else everything
        self.bends: list[Term] = [(one,) for v in bent if (one := bends_of(rows, v))]
        self._cycles = [(one,) for v in self._variables for one in cycles_of(rows, v)]
        self._splines = [curves[v]._replace(shape="spline") for v in self._variables if v in curves]
        # The average slope of a logarithm would rest on the few doses that are nearest 0.
        logged = everything if treatment and _stays_off_zero(rows, treatment) else self._variables
        self.logarithms: list[Term] = [(one,) for v in logged if (one := logarithm_of(rows, v))]
        self.squares: list[Term] = [(line_of(rows, v)._replace(shape="square"),) for v in curves]
        self.modifiers: list[Term] = []
        self._curved_modifiers: list[Term] = []
        self._modifiers_of_a_curve: list[Term] = []
        self._dose = line_of(rows, treatment) if treatment and treatment in curves else None
        if treatment:
            x = line_of(rows, treatment)
            for variable in self._variables:
                if (line := self._as_modifier(variable, treatment)).width:
                    self.modifiers.append((x, line))
                if variable in curves:
                    self._curved_modifiers.append((x, curves[variable]))
                if treatment in curves and line.width:
                    self._modifiers_of_a_curve.append((curves[treatment], line))

    def without_treatment(self) -> Candidates:
        """Return the candidates for a model of the treatment itself."""
        other, x = copy(self), self._x
        other.curves = [term for term in self.curves if term[0].name != x]
        other.squares = [term for term in self.squares if term[0].name != x]
        other.bends = [term for term in self.bends if term[0].name != x]
        other.logarithms = [term for term in self.logarithms if term[0].name != x]
        other.modifiers, other._curved_modifiers, other._dose = [], [], None
        return other

    def can_stand_in(self, term: Term) -> bool:
        """Tell whether a term can win for a curve that is missing, and be needless beside it."""
        return term[0].shape == "spline" or self._x in names_in(term)

    def is_a_step_in_the_slope(self, term: Term) -> bool:
        """Tell whether a term gives the dose another slope within some limits."""
        shapes = {factor.shape for factor in term[1:]}
        return term[0] == self._dose and bool(shapes) and shapes <= {"below", "among"}

    def opened_by(self, chosen: Sequence[Term], chance: float) -> list[tuple[Term, float]]:
        """Once the treatment has a curve, offer that times each member."""
        if not any(names_in(term) == {self._x} for term in chosen):
            return []
        terms = self._modifiers_of_a_curve
        return [(term, chance / _FAMILIES / len(terms)) for term in terms]

    def _as_modifier(self, variable: Variable, treatment: Variable) -> Factor:
        """A level can have an effect of its own only if the treatment varies within it."""
        rows, line = self._rows, line_of(self._rows, variable)
        if not variable.levels:
            return line
        if len(variable.levels) > _MOST_PAIRED_LEVELS:
            return line._replace(shape="levels", points=())
        levels, doses = rows.column(variable.name).astype(np.intp), rows.column(treatment.name)
        arms = few_values(doses, len(treatment.levels) or 2)
        parts = (
            [doses == arm for arm in arms] if arms else [doses < doses.mean(), doses > doses.mean()]
        )
        fewest = np.min([np.bincount(levels, part, len(variable.levels)) for part in parts], axis=0)
        return line._replace(points=tuple(np.flatnonzero(fewest > 1)[1:].astype(float).tolist()))

    def offered(
        self, design: Design, residuals: Matrix, chance: float, is_thorough: bool = True
    ) -> Iterator[tuple[Term, float]]:
        """Yield each term that is worth a test, with the p-value that it must get below.

        A search that `is_thorough` has steps in its products, and the treatment times a product.
        """
        for family in (
            [*self.squares, *self.logarithms],
            self.curves,
            [*self.bends, *self._cycles],
            [*self.modifiers, *self._curved_modifiers],
        ):
            for term in family:
                # A needless curve of the treatment is never cheap, as it moves the slope itself.
                own = min(chance, CHANCE) if names_in(term) == {self._x} else chance
                yield term, own / _FAMILIES / len(family)
        steps = self._steps if is_thorough and self._has_steps else []
        yield from self.pairs(design, residuals, chance, steps)
        yield from self._surfaces(design, residuals, chance)
        if is_thorough and self._has_steps:
            yield from self._rules(design, residuals, chance)
        if is_thorough and self.modifiers and (x := self.modifiers[0][0]).width == 1:
            doses = x.of(design.rows.column(x.name))[0]
            pairs = self.pairs(design, residuals * (doses - doses.mean()), chance, steps)
            yield from (((x, *term), least) for term, least in pairs)

    def pairs(
        self, design: Design, residuals: Matrix, chance: float, steps: Sequence[Factor] = ()
    ) -> Iterator[tuple[Term, float]]:
        """Yield the products of two members, or of their `steps`, that fit the residuals best."""
        singles = [*self._singles, *steps]
        if len({one.name for one in singles}) < 2:
            return
        sums, squares = np.zeros((2, len(singles), len(singles)))
        scores = residuals * np.sqrt(design.weights)
        means = np.array(
            [one.of(design.rows.column(one.name))[0] @ design.weights for one in singles]
        )
        for start in range(0, design.rows.size, _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            columns = np.vstack([one.of(design.rows.column(one.name)[part]) for one in singles])
            columns -= means[:, None] / design.rows.size
            sums += (weighted := columns * scores[part]) @ columns.T
            squares += weighted**2 @ (columns**2).T
        names = np.array([one.name for one in singles])
        first, second = np.nonzero(np.triu(names[:, None] != names))
        rough = np.round(sums[first, second] ** 2 / (squares[first, second] + 1e-300), 6)
        for at in np.argsort(-rough, kind="stable")[:_PAIRS_TRIED]:
            if rough[at] > 2:
                yield (singles[first[at]], singles[second[at]]), chance / _FAMILIES / len(rough)

    def _rules(
        self, design: Design, residuals: Matrix, chance: float
    ) -> Iterator[tuple[Term, float]]:
        """Yield the limits that best fit the residuals, and their slope on a dose."""
        rows = design.rows.only((variable.name for variable in self._variables), with_labels=False)
        factors: dict[Term, Matrix] = {(): np.sqrt(design.weights)}
        if self._dose:
            doses = design.rows.column(self._dose.name)
            factors[self._dose,] = (doses - doses.mean()) * factors[()]
        for first, factor in factors.items():
            if rule := rule_for(rows, residuals, factor):
                tried = math.exp(cost_of(rule, rows)) * len(rows.names) ** len(rule)
                yield (*first, *rule), chance / _FAMILIES / tried

    def _surfaces(
        self, design: Design, residuals: Matrix, chance: float
    ) -> Iterator[tuple[Term, float]]:
        """Yield the products of two members' splines that go with the residuals most."""
        splines, rows = self._splines, design.rows
        if len(splines) < 2:
            return
        kept: Any = slice(None)
        if rows.size > _ROWS_FOR_SURFACES:
            kept = lots_of(rows) < _ROWS_FOR_SURFACES / rows.size
        own = (one.of(rows.column(one.name)[kept]) for one in splines)
        basis = np.hstack([np.linalg.qr((one - one.mean(axis=1)[:, None]).T)[0] for one in own])
        sums = basis.T * (residuals * np.sqrt(design.weights))[kept] @ basis
        widths = np.array([one.width for one in splines])
        starts = np.cumsum(widths) - widths
        squares = np.add.reduceat(np.add.reduceat(sums**2, starts), starts, axis=1)
        first, second = np.triu_indices(len(splines), 1)
        rough = (squares / np.outer(widths, widths) ** 0.75)[first, second]
        for at in np.argsort(-rough, kind="stable")[:_SURFACES_TRIED]:
            yield (splines[first[at]], splines[second[at]]), chance / _FAMILIES / len(rough)

    @cached_property
    def _steps(self) -> list[Factor]:
        steps = [one for variable in self._variables for one in steps_of(self._rows, variable)]
        return steps if self._rows.size * len(steps) ** 2 <= _MOST_WORK_FOR_STEPS else []

    @cached_property
    def _singles(self) -> list[Factor]:
        """One factor for each column of the members."""
        singles = []
        for variable in self._variables:
            line = line_of(self._rows, variable)
            if not variable.levels:
                singles.append(line)
            elif len(variable.levels) <= _MOST_PAIRED_LEVELS:
                singles += [line._replace(points=(code,)) for code in line.points]
        return singles


def _are_clusters(member: Variable, rows: Table) -> bool:
    return bool(member.levels) and member.name in rows.clustered_by


def _stays_off_zero(rows: Table, variable: Variable) -> bool:
    values = rows.column(variable.name)
    return values.min() > 0 and effective_size(values.min() / values) > _OFF_ZERO * rows.size


def p_if_better(design: Design, residuals: Matrix, further: Matrix) -> float:
    """Return the p-value of some further columns, or 1 unless held-out rows gain by them.

    Each row is held out in turn, which least squares gives with no further fit. The test must
    reject both with equal variances, as a few residuals can agree by chance, and without.
    """
    basis = design.new_in(further)
    slopes = basis @ residuals
    if not len(basis) or design.rows.size < ROWS_PER_COLUMN * len(basis) + len(design.basis):
        return 1
    was, left = design.left_in_residuals, residuals - slopes @ basis
    now = was - np.einsum("ij,ij->j", basis, basis)
    is_held_out = now > 1e-6  # nothing predicts a row that has a column to itself
    before = np.square(residuals[is_held_out] / was[is_held_out]).sum()
    after = np.square(left[is_held_out] / now[is_held_out]).sum()
    if after >= before:
        return 1
    # With few clusters, only the residuals of the smaller model keep the test at its level.
    noise = left / np.maximum(now, 1e-6) if design.rows.clusters is None else residuals
    covariance = covariance_of(design.rows, basis * noise)
    robust = float(slopes @ np.linalg.pinv(covariance, hermitian=True) @ slopes)
    if design.rows.clusters is not None and design.rows.clusters.max() < _FEW_CLUSTERS:
        robust = max(robust, _within_clusters(design.rows.clusters, basis, residuals))
    statistic = min(
        robust, float(slopes @ slopes / (residuals @ residuals)) * design.residual_freedom
    )
    return chi_square_tail(statistic, len(basis))


def _within_clusters(clusters: Groups, basis: Matrix, residuals: Matrix) -> float:
    """Return the test's chi-square within the clusters. Between a few, even a plain curve hides."""
    both = np.vstack([basis, residuals])
    both -= np.array([np.bincount(clusters, row) / np.bincount(clusters) for row in both])[
        :, clusters
    ]
    values, vectors = np.linalg.eigh(both[:-1] @ both[:-1].T)
    scores = vectors[:, values > _WITHIN].T @ both[:-1] * both[-1]
    sums = scores.sum(axis=1)
    return (
        float(sums @ np.linalg.pinv(scores @ scores.T, hermitian=True) @ sums) if len(sums) else 0
    )


def winners(design: Design, residuals: Matrix, offered: Iterable[tuple[Term, float]]) -> list[Term]:
    """Return the terms that improve a fit beyond chance, the surest first.

    Terms in the same variables stand in for each other, so only the first of them is returned.
    """
    found, waiting = [], iter(offered)
    while batch := list(islice(waiting, max(_CELLS_AT_ONCE // design.rows.size, 1))):
        each = [columns_of(design.rows, [term]) for term, _ in batch]
        for (term, chance), columns, slopes in zip(
            batch, each, design.slopes_of_new(each, residuals)
        ):
            # Most terms fail the classical test, which costs least.
            classical = float(slopes @ slopes / (residuals @ residuals)) * design.residual_freedom
            if not len(slopes) or chi_square_tail(classical, len(slopes)) >= chance:
                continue
            if (p := p_if_better(design, residuals, columns)) < chance:
                cost = len(slopes) * math.log(design.rows.size)
                found.append((p / chance, cost - classical, term))
    best: dict[frozenset[str], Term] = {}
    for *_, term in sorted(found, key=lambda one: one[:2]):
        best.setdefault(frozenset(names_in(term)), term)
    return list(best.values())


def chosen_terms(
    rows: Table,
    values: Matrix,
    start: Sequence[Term],
    lines: Lines,
    candidates: Candidates,
    chance: float,
    *,
    is_logistic: bool = False,
    only_pairs: bool = False,
) -> list[Term]:
    """Return the terms to add to some at the `start`, a few at a time, until no other helps."""
    chosen: list[Term] = []
    offer = candidates.pairs if only_pairs else candidates.offered

    def fitted(further: Iterable[Term]) -> Prediction:
        columns = columns_of(rows, [*start, *further])
        return Prediction(rows, columns, values, lines.groups, is_logistic)

    with suppress(NotEstimableError):
        for _ in range(_MOST_ROUNDS):
            fit = fitted(chosen)
            if is_exact(fit.residuals, values):
                break
            offered = [
                *offer(fit.design, fit.residuals, chance),
                *candidates.opened_by(chosen, chance),
            ]
            new = (one for one in offered if one[0] not in [*start, *chosen])
            best = winners(fit.design, fit.residuals, new)[:_ADDED_AT_ONCE]
            room = (rows.size - len(fit.design.basis)) / ROWS_PER_COLUMN
            while best and width_of([*chosen, *best]) > room:
                best.pop()
            if not best:
                break
            # A step that changes the slope needs a level of its own too.
            steps = (term[1:] for term in best if candidates.is_a_step_in_the_slope(term))
            chosen += [term for term in dict.fromkeys([*best, *steps]) if term not in chosen]
        for term in [one for one in reversed(chosen) if candidates.can_stand_in(one)]:
            fit = fitted(one for one in chosen if one != term)
            if is_exact(fit.residuals, values) or (
                p_if_better(fit.design, fit.residuals, columns_of(rows, [term])) > _CHANCE_TO_STAY
            ):
                chosen.remove(term)
    return chosen


def is_exact(residuals: Matrix, values: Matrix) -> bool:
    """Tell whether a fit leaves nothing but the rounding of arithmetic."""
    return bool(residuals @ residuals <= 1e-18 * len(values) * values.var())
