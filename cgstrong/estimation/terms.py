"""The regression of an outcome on some treatments and an adjustment set: linear, or flexible.

The flexible one gives each number in the set a natural cubic spline, centres all the set's columns,
and adds their products with the treatments. A treatment's slope is then its effect averaged over
the rows (Lin, 2013). For risks it is logistic, and the predicted risks are averaged.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

import numpy as np

from cgstrong.data.sampling import rows_by_group
from cgstrong.data.table import MOST_LEVELS, Table, few_values, indicators
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import (
    Design,
    Groups,
    NotEstimableError,
    mean_scores,
    weights_of,
)
from cgstrong.estimation.outcome import Fitted, Outcome, within_0_and_1
from cgstrong.estimation.results import Shape
from cgstrong.support.errors import DataError
from cgstrong.support.notes import warn
from cgstrong.support.wording import show

_KNOTS = (0.05, 0.275, 0.5, 0.725, 0.95)  # quantiles, as Harrell (2015) places five knots
_ROWS_AT_ONCE = 2**13
_MOST_POOLED = 0.1  # of the weight may be in levels whose effect is taken from the others
ROWS_PER_TERM = 5  # with fewer, a richer model fits the noise


class Terms:
    """The columns for a set, and the `places` among them that each variable has.

    The means of a huge category are taken out within its `groups`, so it has no columns.
    """

    def __init__(
        self,
        rows: Table,
        given: Sequence[Variable],
        curved: Container[Variable] = (),
        knots_in: Groups | slice = slice(None),
    ) -> None:
        """The knots of the curves can be placed by just some of the rows."""
        widest = max(given, key=lambda variable: len(variable.levels), default=None)
        absorbed = widest if widest and widest.is_huge else None
        self.groups = rows.column(absorbed.name).astype(np.intp) if absorbed else None
        self._rows, self._knots = rows, dict[Variable, Matrix]()
        self.places: dict[Variable, slice] = {}
        self.width = 0
        for variable in (variable for variable in given if variable is not absorbed):
            if len(variable.levels) > MOST_LEVELS:
                raise DataError(
                    f"{show(variable.name)} has {len(variable.levels):,} levels, but only one "
                    f"category in a set can have more than {MOST_LEVELS}"
                )
            count = len(variable.columns)
            if variable in curved and not variable.levels:
                self._knots[variable] = _knots(rows.column(variable.name)[knots_in])
                count = max(len(self._knots[variable]) - 1, 1)
            self.places[variable] = slice(self.width, self.width + count)
            self.width += count

    def of(self, variable: Variable, part: slice = slice(None)) -> Matrix:
        """Return the columns of one variable, in some rows or all."""
        values = self._rows.column(variable.name)[part]
        if variable in self._knots:
            return spline(values, self._knots[variable])
        return indicators(variable, values)

    def columns(self) -> Matrix:
        """Return all the columns. A few rows at a time stay in the processor's cache."""
        columns = np.empty((self.width, self._rows.size))
        for variable, own in self.places.items():
            for start in range(0, self._rows.size, _ROWS_AT_ONCE):
                part = slice(start, start + _ROWS_AT_ONCE)
                columns[own, part] = self.of(variable, part)
        return columns


class Regression:
    """The terms for some complete `rows`. It serves any outcome that they have."""

    def __init__(
        self,
        rows: Table,
        treatments: Sequence[Variable],
        given: Sequence[Variable],
        shape: Shape = "linear",
        causes: Matrix | None = None,
    ) -> None:
        """Other `causes` can stand in for the columns of the treatments."""
        self.rows, self.treatments, self.given, self.shape = rows, treatments, given, shape
        if causes is None:
            causes = np.vstack([indicators(x, rows.column(x.name)) for x in treatments])
        self.causes = causes
        self._shares = weights_of(rows) / rows.size
        self.terms = terms = Terms(rows, given, given if shape != "linear" else ())
        own = {variable: terms.of(variable) for variable in terms.places}
        centred = {v: self._as_modifier(v, own[v]) for v in own if shape == "flexible"}
        self._modifiers = np.vstack([self.causes[:0], *centred.values()])
        parts = np.split(self._modifiers, np.cumsum([len(one) for one in centred.values()]))
        self.modifying = {v: part for v, part in zip(centred, parts) if len(part)}
        del centred  # a table can fill the memory
        controls = [*chain(*own.values()), *self._products(self.causes)]
        self.design = Design(rows, self.causes, controls, terms.groups)

    def _as_modifier(self, variable: Variable, columns: Matrix) -> Matrix:
        """Return the centred columns with which the effect may vary, if there are any.

        A level can have its own effect only if the treatments vary within it, and over several
        clusters. A few levels of just one treatment can take the average effect of the others. Any
        other level would pull that average towards its own effect.
        """
        is_own, clusters = np.ones(self.rows.size, dtype=bool), self.rows.clusters
        if variable.levels:
            levels = self.rows.column(variable.name).astype(np.intp)
            for group in rows_by_group(levels):
                varies = np.ptp(self.causes[:, group], axis=1) > 0
                is_own[group] = varies.all() and (clusters is None or np.ptp(clusters[group]) > 0)
                if varies.any() and not is_own[group[0]]:
                    return columns[:0]
            if self._shares @ ~is_own > _MOST_POOLED:
                return columns[:0]
            columns = 1.0 * (levels == np.unique(levels[is_own])[1:, None])
        means = columns @ self._shares / (is_own @ self._shares)
        centred: Matrix = (columns - means[:, None]) * is_own
        return centred

    def _products(self, causes: Matrix) -> Matrix:
        return np.reshape(causes[:, None] * self._modifiers, (-1, self.rows.size))

    def row_weights(self) -> Matrix:
        """Return how much each row's outcome counts in each slope, either way."""
        found: Matrix = abs(self.design.influence) * np.sqrt(self.design.weights)
        return found

    def fit(self, outcome: Matrix, has_risks: bool = False) -> Fitted:
        """Regress an outcome. One that `has_risks` is 0 or 1, and has one treatment with levels."""
        if has_risks and self.shape != "linear":
            width = self.rows.size - self.design.residual_freedom
            return within_0_and_1(
                partial(self._standardised, outcome), self.rows, self.rows.size / width
            )
        design, shares = self.design, self._shares
        slopes, scores, residuals = design.solve(outcome)
        if len(self._modifiers):
            modifying = design.control_slopes(outcome, slopes)[
                -len(slopes) * len(self._modifiers) :
            ]
            # The rows that the effect is averaged over are a sample too.
            scores += modifying.reshape(len(slopes), -1) @ self._modifiers * shares
        fitted = Fitted(slopes, scores, design.freedom, residuals)
        if not has_risks:
            return fitted
        doses = self.causes - self.causes.min()  # the lower of two numbers is the reference
        risk, own = mean_scores(self.rows, outcome - slopes @ doses)
        return fitted._replace(risk=risk, risk_scores=own - doses @ shares @ scores)

    def _standardised(self, outcome: Matrix, is_logistic: bool) -> Fitted:
        """Average the risks that a model predicts if all rows have one level."""
        rows, doses = self.rows, self.causes - self.causes.min()
        columns = np.vstack([doses, self._products(doses), self.terms.columns()])
        model = Outcome(rows, columns, outcome, self.terms.groups, is_logistic)
        count = len(doses) * (1 + len(self._modifiers))  # the columns that change with the level
        found = []
        for level in np.eye(len(doses) + 1, len(doses), -1):
            all_set = np.broadcast_to(level[:, None], doses.shape)
            change = np.vstack([all_set, self._products(all_set)]) - columns[:count]
            risks, pulls = model.predicted(model.index + model.slopes[:count] @ change)
            pulls *= self._shares
            sums = columns @ pulls
            sums[:count] += change @ pulls
            influence = model.design.influence_on(columns, sums, pulls)
            found.append((*mean_scores(rows, risks), influence))
        means, own, influence = map(np.array, zip(*found))
        scores, freedom = model.design.scores(influence[1:] - influence[0], model.residuals)
        (base,), _ = model.design.scores(influence[:1], model.residuals, is_a_part=True)
        effects = means[1:] - means[0], scores + own[1:] - own[0]
        return Fitted(*effects, freedom, model.residuals, float(means[0]), base + own[0])


def richest(rows: Table, causes: Sequence[Variable], given: Sequence[Variable]) -> Regression:
    """Return the richest model that has two rows for each column, and say what it lacks."""
    for shape in ("flexible", "curves"):
        with suppress(NotEstimableError):
            model = Regression(rows, causes, given, shape)
            model.fit(np.zeros(rows.size))  # its errors must be estimable too
            is_as_named = shape == "curves" or model.modifying or not given
            if is_as_named and rows.size >= 2 * len(model.design.basis):
                break
    else:
        model = Regression(rows, causes, given)
    if model.shape == "curves":
        warn("these rows cannot tell how the effect varies, so only curves were allowed for")
    elif model.shape == "linear":
        warn("these rows cannot tell a curve from the effect, so only straight lines were fitted")
    return model


def _knots(values: Matrix) -> Matrix:
    few = few_values(values, len(_KNOTS))
    knots = np.unique(np.quantile(values, _KNOTS) if few is None else few)
    if len(knots) < 3:  # nearly all values are the same, so the knots go among the others
        knots = np.unique(np.quantile(np.unique(values), _KNOTS) if few is None else few)
    return knots


def spline(values: Matrix, knots: Matrix | None = None) -> Matrix:
    """Return a column, and the further ones that let it bend between its knots and not beyond."""
    knots = _knots(values) if knots is None else knots
    scaled, knots = ((at - knots[0]) / (np.ptp(knots) or 1) for at in (values, knots))
    steps = np.maximum(scaled - knots[:, None], 0)
    steps *= steps * steps
    steps[:-1] -= steps[-1]
    steps[:-1] /= knots[-1] - knots[:-1, None]
    return np.vstack([scaled, steps[:-2] - steps[-2:-1]])
