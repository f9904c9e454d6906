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
from cgstrong.estimation.learners import learned_after
from cgstrong.estimation.least_squares import (
    Design,
    NotEstimableError,
    cluster_sums,
    effective_freedom,
    weights_of,
)
from cgstrong.estimation.logistic import chance_of
from cgstrong.estimation.regression import Prediction
from cgstrong.estimation.terms import HEAP, Lines, Term, columns_of, names_in, width_of
from cgstrong.estimation.trees import Trees

_EVENTS_PER_COLUMN = 5  # with fewer, a logistic model's slopes are too large
_LEAST_CHANCE = 0.04  # of the usual one; below it, one row's noise would outweigh all the others
_UNBALANCED = 1e-3  # of a column's spread; columns that are nearly the same leave less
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
        learns: bool,
    ) -> None:
        """The `terms` are those of the outcome. With no `treatment_terms`, no chances are fitted.

        A treatment without `arms` is a number. If the model `learns`, `learn` can add to it.
        """
        self._rows, self.x, self.arms, self._outcome = rows, x.name, arms, outcome
        self.terms, self._given = terms, given if learns else ()
        self._groups, self._doses = Lines(rows, given).groups, rows.column(x.name)
        self.learners: set[str] = set()  # the kinds that found something
        self._trees: Trees | None = None
        # The treatment goes first, so that two models' columns never fill the memory at once.
        self._chances: Matrix | None = None
        self._learned_chances: Matrix | None = None
        self._of_doses: list[Matrix] = []
        if treatment_terms is not None and arms:
            self._chances, self._learned_chances = self._fitted_chances(arms, treatment_terms)
        elif treatment_terms is not None and learns:
            self._of_doses = self._treatment(self._doses, treatment_terms, False)[1]
        # The terms that change with the treatment come first.
        self._moving = [term for term in terms if x.name in names_in(term)]
        still = [term for term in terms if term not in self._moving]
        self.is_logistic = self._groups is None and has_events(outcome, width_of(terms))
        self._fit(columns_of(rows, [*self._moving, *still]))

    def _fit(self, columns: Matrix) -> None:
        rows, self._columns = self._rows, columns
        self._model = Prediction(rows, columns, self._outcome, self._groups, self.is_logistic)
        self.fitted = self._model.at(self._model.index)
        if self.is_logistic:
            self.design = Design(rows, columns[:0], list(columns), self._groups)
        else:
            self.design = self._model.design
        self.residuals = self.design.residuals(self._outcome - self.fitted)

    def learn(self) -> bool:
        """Add what learners find of the outcome and the treatment. Tell whether they found any."""
        moving = width_of(self._moving)
        of_set = self._model.index - self._model.slopes[:moving] @ self._columns[:moving]
        x = self.x if self.arms else None
        learned = learned_after(self._rows, self._given, self._model, self.terms, of_set, x)
        self.learners |= learned.kinds
        self._chances, self._trees = self._learned_chances, learned.trees or None
        if further := [*learned.columns, *self._of_doses]:
            del self._model, self.design  # frees their memory first
            self._columns = np.vstack([self._columns[:moving], *further, self._columns[moving:]])
            self._fit(self._columns)
        return bool(self.learners)

    def _treatment(
        self, values: Matrix, terms: Sequence[Term], is_logistic: bool
    ) -> tuple[Matrix, list[Matrix]]:
        """Return the index of a regression for the treatment, and the columns that learners add."""
        columns = columns_of(self._rows, terms)
        model = Prediction(self._rows, columns, values, self._groups, is_logistic)
        learned = learned_after(self._rows, self._given, model, terms)
        self.learners |= learned.kinds
        return model.index, learned.columns

    def _fitted_chances(
        self, arms: Sequence[float], terms: Sequence[Term]
    ) -> tuple[Matrix, Matrix]:
        """Return each row's chance of each arm, by regressions alone and with the learners."""
        plain, richer = [], []
        for arm in arms[len(arms) == 2 :]:
            is_in = 1.0 * (self._doses == arm)
            index, further = self._treatment(is_in, terms, True)
            plain.append(index)
            if further:
                columns = np.vstack([columns_of(self._rows, terms), *further])
                index = Prediction(self._rows, columns, is_in, self._groups, True).index
            richer.append(index)
        return self._as_chances(arms, plain), self._as_chances(arms, richer)

    def _as_chances(self, arms: Sequence[float], log_odds: Sequence[Matrix]) -> Matrix:
        usual = np.array(
            [np.average(self._doses == arm, weights=self._rows.weights) for arm in arms]
        )
        chances = chance_of(np.array(log_odds))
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
        below, above = _ends_of_slopes(self._doses)
        shares, spread = weights_of(self._rows) / self._rows.size, float(self._doses.std())
        slopes, lacking = np.zeros(self._rows.size), np.zeros(len(self._columns))
        for doses, sign in (above, 1), (below, -1):
            change, factors = self._change(doses), sign / (above - below)
            slopes += factors * self._predicted(change)
            lacking[: len(change)] += change @ (shares * factors)
        influence = self._balancing(lacking * spread, np.zeros(self._rows.size)) / spread
        return self._corrected(slopes, shares, influence)

    def outcomes_at(self, dose: float) -> Matrix:
        """Return each row's outcome under one dose, with the noise that it has."""
        doses = np.full(self._rows.size, dose)
        return self._outcome - self.fitted + self._predicted(self._change(doses))

    def variation(self, name: str) -> float:
        """Return by how much one member of the set spreads the effect over the rows."""
        own = np.concatenate([[name in names_in(term)] * width_of([term]) for term in self._moving])
        slopes, index = self._model.slopes[: len(own)], self._model.index
        low, high = (self.arms[0], self.arms[1:]) if self.arms else (None, [])
        pairs = [(np.full(self._rows.size, low), np.full(self._rows.size, arm)) for arm in high]
        spreads = []
        for below, above in pairs or [(self._doses, self._doses + self._doses.std())]:
            change = (slopes * own) @ (self._change(above) - self._change(below))[: len(own)]
            moved = self._model.at(index + change - change.mean()) - self._model.at(index)
            spreads.append(float(moved.std() / ((above - below)[0] if len(high) < 2 else 1)))
        return max(spreads)

    def _change(self, doses: Matrix) -> Matrix:
        """Return how the first columns change, if the rows get other doses."""
        columns = columns_of(self._rows, self._moving, {self.x: doses})
        if self._trees and self.arms:
            columns = np.vstack([columns, self._trees.predicted({self.x: doses})])
        columns -= self._columns[: len(columns)]
        return columns

    def _predicted(self, change: Matrix) -> Matrix:
        model = self._model
        return model.at(model.index + model.slopes[: len(change)] @ change)

    def _mean(self, doses: Matrix, shares: Matrix, start: Matrix | None = None) -> Mean:
        """Return the mean outcome under some `doses`, of rows with these `shares` in it."""
        change, start = self._change(doses), np.zeros(len(shares)) if start is None else start
        lacking = self._columns @ (shares - start)
        lacking[: len(change)] += change @ shares
        influence = self._balancing(lacking, shares - start) + start / np.sqrt(self.design.weights)
        return self._corrected(self._predicted(change), shares, influence)

    def _balancing(self, lacking: Matrix, shares: Matrix) -> Matrix:
        """Return the least influence that gives each column the sum that it is `lacking`."""
        columns = self._columns
        influence = self.design.influence_on(columns, lacking, shares)
        missed = columns @ (influence * np.sqrt(self.design.weights)) - lacking
        if (abs(missed) > _UNBALANCED * (columns.std(axis=1) + 1e-3)).any():
            raise NotEstimableError("these rows cannot tell the terms of the effect from the set")
        return influence

    def _corrected(self, predicted: Matrix, shares: Matrix, influence: Matrix) -> Mean:
        """Return the mean of some predictions, plus the weighted sum of what the model misses."""
        mean = float(shares @ predicted)
        missed = influence * np.sqrt(self.design.weights) @ (self._outcome - self.fitted)
        return Mean(mean + float(missed), influence, shares * (predicted - mean))

    def scores(self, mean: Mean) -> tuple[Matrix, float]:
        """Return the scores of an estimate, and its degrees of freedom."""
        rows, influence = self._rows, mean.influence
        is_clustered = rows.clusters is not None
        (scores,), (freedom,) = self.design.scores(
            influence[None], self.residuals, is_a_part=is_clustered
        )
        if self.is_logistic and not is_clustered:
            # Rows with large weights may all lack an event by chance, which would hide their noise.
            squares, variances = influence**2 * self.design.weights, self.fitted * (1 - self.fitted)
            scores *= np.sqrt(max(1.0, float(squares @ variances / (scores @ scores or 1))))
            # The error itself is unsure if it rests on few events, as in Satterthwaite's rule.
            unsure = squares**2 @ (variances * (1 - 2 * self.fitted) ** 2)
            freedom = min(freedom, max(2 * (squares @ variances) ** 2 / (unsure or 1), 1))
        # A few heavy rows leave few degrees of freedom.
        sizes = np.sqrt(cluster_sums(rows, influence[None] ** 2 * self.design.weights)[0])
        return scores + mean.own, float(min(freedom, max(effective_freedom(sizes), 1)))


def _ends_of_slopes(doses: Matrix) -> tuple[Matrix, Matrix]:
    """Return the two doses between which each row's slope is taken.

    No rows show the slope at a heap on one end, such as many zeros. Its rows get the slope from
    there to the usual dose of the others.
    """
    # A positive dose must stay so, for its logarithm.
    step = _STEP * (np.minimum(doses, doses.std()) if doses.min() > 0 else doses.std())
    below, above = doses - step, doses + step
    for end in doses.min(), doses.max():
        if (is_there := doses == end).mean() > HEAP:
            below[is_there], above[is_there] = sorted([end, np.median(doses[~is_there])])
    return below, above
