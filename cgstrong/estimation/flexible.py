"""The flexible estimate of one treatment's effect, which is doubly robust.

The mean outcome under a treatment is the mean of its predictions, plus a weighted sum of what the
predictions miss in the rows that have it. The weights start as the inverse chances of that
treatment, and are then moved as little as it takes to balance every column of the outcome's model.
So the estimate is right if either the predictions or the chances are.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import (
    Design,
    NotEstimableError,
    cluster_sums,
    effective_freedom,
    weights_of,
)
from cgstrong.estimation.regression import Prediction
from cgstrong.estimation.terms import Lines, Term, columns_of, names_in, width_of
from cgstrong.estimation.trees import Trees

_EVENTS_PER_COLUMN = 5  # with fewer, a logistic model's slopes are too large
_LEAST_CHANCE = 0.04  # of the usual one; below it, one row's noise would outweigh all the others
_MUCH_FOR_TREES = 0.25  # of what a regression leaves; with less, it has the shape about right
_STEP = 1e-3  # of a treatment's spread, for its slope


class Mean(NamedTuple):
    """An estimated mean, or a difference of two.

    The `influence` is that of each row's residual, and `own` the part of its score that comes from
    the rows' being a sample.
    """

    value: float
    influence: Matrix
    own: Matrix

    def less(self, other: Mean, step: float = 1) -> Mean:
        """Return the difference, for a unit of a `step`."""
        return Mean(
            (self.value - other.value) / step,
            (self.influence - other.influence) / step,
            (self.own - other.own) / step,
        )


def has_events(outcome: Matrix, width: int) -> bool:
    """Tell whether an outcome is 0 or 1, with enough of each for a logistic model so wide."""
    events = min(outcome.sum(), len(outcome) - outcome.sum())
    return bool(events >= _EVENTS_PER_COLUMN * width and np.isin(outcome, (0, 1)).all())


class Flexible:
    """A model of one outcome. The rows must be shuffled, with the rows of a cluster together."""

    def __init__(
        self,
        rows: Table,
        x: Variable,
        given: Sequence[Variable],
        outcome: Matrix,
        terms: Sequence[Term],
        treatment_terms: Sequence[Term] | None,
        arms: Sequence[float] | None,
        *,
        has_trees: bool,
    ) -> None:
        """The `terms` are those of the outcome. With no `treatment_terms`, no chances are fitted.

        A treatment without `arms` is a number.
        """
        self._rows, self.x, self.arms, self._outcome = rows, x.name, arms, outcome
        self.terms = terms
        self._lines, self._doses = Lines(rows, given), rows.column(x.name)
        self._names = [variable.name for variable in given] if has_trees else []
        self._treatment_terms, self.has_trees = treatment_terms, False
        # The treatment goes first, so that two models' columns never fill the memory at once.
        self._chances, by_trees = None, None
        if treatment_terms is not None and arms:
            self._chances = self._fitted_chances(arms)
        elif treatment_terms is not None and (trees := self._treatment(self._doses, False)[1]):
            by_trees = trees.predicted()
        # The terms that change with the treatment come first.
        self._moving = [term for term in terms if x.name in names_in(term)]
        self._columns = columns_of(
            rows, [*self._moving, *(t for t in terms if t not in self._moving)]
        )
        if by_trees is not None:
            self._columns = np.vstack([self._columns, by_trees])
        is_logistic = self._lines.groups is None and has_events(outcome, len(self._columns))
        self.is_logistic = is_logistic
        self._model = model = Prediction(
            rows, self._columns, outcome, self._lines.groups, is_logistic
        )
        self._trees = self._trees_after(model)
        self.has_trees |= bool(self._trees)
        if self._trees and not is_logistic and (better := self._with_trees_first()):
            self._columns, model = better
            self._model, self._trees = model, self._trees_after(model)
        self.fitted = model.at(model.index + self._trees.predicted())
        if is_logistic:
            self.design = Design(rows, self._columns[:0], list(self._columns), self._lines.groups)
        else:
            self.design = model.design
        self.residuals = self.design.residuals(outcome - self.fitted)

    def _trees_after(self, model: Prediction) -> Trees:
        """Return trees for what a model of the outcome leaves."""
        names = [*self._names, self.x] if self.arms and self._names else self._names
        moving, pairs = width_of(self._moving), self._pairs_in(self.terms)
        of_set = model.index - model.slopes[:moving] @ self._columns[:moving]
        return Trees(self._rows, names, model.working, model.weights, pairs, of_set)

    def _with_trees_first(self) -> tuple[Matrix, Prediction] | None:
        """Return a model with the trees' own prediction as a column, if that predicts better.

        Curves that were fitted to a sharp edge leave ripples, which trees are slow to undo.
        """
        model, moving = self._model, width_of(self._moving)
        left = model.weights @ (model.working - self._trees.predicted()) ** 2
        if left > (1 - _MUCH_FOR_TREES) * model.weights @ model.working**2:
            return None
        target = self._outcome - model.slopes[:moving] @ self._columns[:moving]
        first = Trees(self._rows, self._names, target - target.mean(), model.weights)
        columns = np.vstack([self._columns, first.predicted()])
        other = Prediction(self._rows, columns, self._outcome, self._lines.groups, False)
        return (columns, other) if other.weights @ other.working**2 < left else None

    def _treatment(self, values: Matrix, is_logistic: bool) -> tuple[Prediction, Trees]:
        rows, terms = self._rows, self._treatment_terms or ()
        model = Prediction(rows, columns_of(rows, terms), values, self._lines.groups, is_logistic)
        pairs = self._pairs_in(terms)
        trees = Trees(rows, self._names, model.working, model.weights, pairs, model.index)
        self.has_trees |= bool(trees)
        return model, trees

    def _pairs_in(self, terms: Sequence[Term]) -> list[set[str]]:
        """Return the pairs of numbers in the set whose products are among some terms."""
        return [
            names_in(term)
            for term in terms
            if [factor.shape for factor in term] == ["line"] * 2 and self.x not in names_in(term)
        ]

    def _fitted_chances(self, arms: Sequence[float]) -> Matrix:
        """Return each row's chance of each arm."""
        usual = np.array(
            [np.average(self._doses == arm, weights=self._rows.weights) for arm in arms]
        )
        fits = (self._treatment(1.0 * (self._doses == arm), True) for arm in arms[len(arms) == 2 :])
        chances = np.array([model.at(model.index + trees.predicted()) for model, trees in fits])
        if len(arms) == 2:
            chances = np.vstack([1 - chances, chances])
        found: Matrix = np.maximum(chances / chances.sum(axis=0), _LEAST_CHANCE * usual[:, None])
        return found

    def of_arms(self, among_treated: bool) -> list[Mean]:
        """Return the mean outcome under each arm, in all rows or in those of the last arm."""
        assert self.arms
        weights = weights_of(self._rows)
        shares = weights * (self._doses == self.arms[-1]) if among_treated else weights
        starts = np.zeros((len(self.arms), self._rows.size))
        if (chances := self._chances) is not None:
            is_own = self._doses == np.array(self.arms)[:, None]
            starts = weights * is_own / chances * (chances[-1] if among_treated else 1)
            starts /= starts.sum(axis=1)[:, None]
        everywhere = (np.full(self._rows.size, arm) for arm in self.arms)
        means = [self._mean(at, shares / shares.sum(), one) for at, one in zip(everywhere, starts)]
        if not has_events(self._outcome, 0):
            return means
        # A risk lies between 0 and 1, and is 0 in an arm without events.
        seen = (self._outcome[self._doses == arm] for arm in self.arms)
        return [
            one._replace(value=float(np.clip(one.value, own.min(), own.max())))
            for one, own in zip(means, seen)
        ]

    def at(self, dose: float) -> Mean:
        """Return the mean outcome if all rows have one dose of a numeric treatment."""
        return self._mean(np.full(self._rows.size, dose), weights_of(self._rows) / self._rows.size)

    def slope(self) -> Mean:
        """Return the average slope of a numeric treatment."""
        step, shares = _STEP * float(self._doses.std()), weights_of(self._rows) / self._rows.size
        above, below = (self._mean(self._doses + sign * step, shares) for sign in (1, -1))
        return above.less(below, 2 * step)

    def outcomes_at(self, dose: float) -> Matrix:
        """Return each row's outcome under one dose, with the noise that it has."""
        doses = np.full(self._rows.size, dose)
        return self._outcome - self.fitted + self._predicted(doses, self._change(doses))

    def variation(self, name: str) -> float:
        """Return by how much one member of the set spreads the effect over the rows."""
        own = np.concatenate([[name in names_in(term)] * width_of([term]) for term in self._moving])
        slopes, index = self._model.slopes[: len(own)], self._model.index
        low, high = (self.arms[0], self.arms[1:]) if self.arms else (None, [])
        pairs = [(np.full(self._rows.size, low), np.full(self._rows.size, arm)) for arm in high]
        spreads = []
        for below, above in pairs or [(self._doses, self._doses + self._doses.std())]:
            change = (slopes * own) @ (self._change(above) - self._change(below))
            moved = self._model.at(index + change - change.mean()) - self._model.at(index)
            spreads.append(float(moved.std() / ((above - below)[0] if len(high) < 2 else 1)))
        return max(spreads)

    def _change(self, doses: Matrix) -> Matrix:
        """Return how the first columns change, if the rows get other doses."""
        columns = columns_of(self._rows, self._moving, {self.x: doses})
        columns -= self._columns[: len(columns)]
        return columns

    def _predicted(self, doses: Matrix, change: Matrix) -> Matrix:
        by_trees = self._trees.predicted({self.x: doses} if self.arms else None)
        model = self._model
        return model.at(model.index + model.slopes[: len(change)] @ change + by_trees)

    def _mean(self, doses: Matrix, shares: Matrix, start: Matrix | None = None) -> Mean:
        """Return the mean outcome under some `doses`, of rows with these `shares` in it."""
        design, columns, change = self.design, self._columns, self._change(doses)
        start = np.zeros(len(shares)) if start is None else start
        predicted, roots = self._predicted(doses, change), np.sqrt(design.weights)
        lacking = columns @ (shares - start)
        lacking[: len(change)] += change @ shares
        influence = design.influence_on(columns, lacking, shares - start)
        if (
            abs(columns @ (influence * roots) - lacking) > 1e-5 * (columns.std(axis=1) + 1e-3)
        ).any():
            raise NotEstimableError("these rows cannot tell the terms of the effect from the set")
        influence += start / roots
        mean = float(shares @ predicted)
        missed = float(influence * roots @ (self._outcome - self.fitted))
        return Mean(mean + missed, influence, shares * (predicted - mean))

    def scores(self, mean: Mean) -> tuple[Matrix, float]:
        """Return the scores of an estimate, and its degrees of freedom."""
        rows, influence = self._rows, mean.influence
        is_clustered = rows.clusters is not None
        (scores,), (freedom,) = self.design.scores(
            influence[None], self.residuals, is_a_part=is_clustered
        )
        if self.is_logistic and not is_clustered:
            # Rows with large weights may all lack an event by chance, which would hide their noise.
            expected = influence**2 * self.design.weights @ (self.fitted * (1 - self.fitted))
            scores *= np.sqrt(max(1.0, float(expected / (scores @ scores or 1))))
        # A few heavy rows leave few degrees of freedom.
        sizes = np.sqrt(cluster_sums(rows, influence[None] ** 2)[0])
        return scores + mean.own, float(min(freedom, max(effective_freedom(sizes), 1)))
