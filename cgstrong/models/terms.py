"""The regression of an outcome on some treatments and an adjustment set: linear, or flexible.

The flexible one gives each number in the set a natural cubic spline, centres all the set's columns,
and adds their products with the treatments. A treatment's slope is then its effect averaged over
the rows (Lin, 2013).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from cgstrong.data.sampling import rows_by_group
from cgstrong.data.table import MOST_LEVELS, Table, few_values, indicators
from cgstrong.data.variables import Matrix, Variable
from cgstrong.errors import DataError
from cgstrong.models.least_squares import Design
from cgstrong.names import show

Shape = Literal["linear", "curves", "flexible"]  # "curves" has the splines, but no products
_KNOTS = (0.05, 0.275, 0.5, 0.725, 0.95)  # quantiles, as Harrell (2015) places five knots


class Fitted(NamedTuple):
    """One outcome's slopes, their scores and the residuals, and its mean without any treatment."""

    slopes: Matrix
    scores: Matrix
    residuals: Matrix
    untreated: float


class Regression:
    """The terms for some complete `rows`. It serves any outcome that they have."""

    def __init__(
        self,
        rows: Table,
        treatments: Sequence[Variable],
        given: Sequence[Variable],
        shape: Shape = "linear",
    ) -> None:
        self.treatments, self.given, self.shape = treatments, given, shape
        self.causes = np.vstack([indicators(x, rows.column(x.name)) for x in treatments])
        widest = max(given, key=lambda variable: len(variable.levels), default=None)
        absorbed = widest if widest and widest.is_huge else None
        terms = [(v, _terms(v, rows.column(v.name), shape)) for v in given if v is not absorbed]
        controls = [column for _, columns in terms for column in columns]
        self._modifiers = self._products = np.zeros((0, rows.size))
        if shape == "flexible" and (
            varying := [c for v, c in terms if _can_modify(v, rows, self.causes)]
        ):
            self._modifiers = np.vstack(varying)
            self._modifiers -= np.average(self._modifiers, 1, rows.weights)[:, None]
            self._products = (self.causes[:, None] * self._modifiers).reshape(-1, rows.size)
        groups = rows.column(absorbed.name).astype(np.intp) if absorbed else None
        self.design = Design(rows, self.causes, [*controls, *self._products], groups)
        self._shares = self.design.weights / rows.size
        self._mean_causes = self.causes @ self._shares

    def fit(self, outcome: Matrix) -> Fitted:
        """Regress an outcome."""
        design, shares = self.design, self._shares
        slopes, scores, residuals = design.solve(outcome)
        untreated = outcome @ shares - slopes @ self._mean_causes
        if len(self._products):
            modifying = design.control_slopes(outcome, slopes)[-len(self._products) :]
            # The rows that the effect is averaged over are a sample too.
            scores += modifying.reshape(len(slopes), -1) @ self._modifiers * shares
            untreated -= modifying @ (self._products @ shares)
        return Fitted(slopes, scores, residuals, float(untreated))


def spline(values: Matrix) -> Matrix:
    """Return a column, and the further ones that let it bend between its knots and not beyond."""
    few = few_values(values, len(_KNOTS))
    knots = np.unique(np.quantile(values, _KNOTS) if few is None else few)
    if len(knots) < 3:  # nearly all values are the same, so the knots go among the others
        knots = np.unique(np.quantile(np.unique(values), _KNOTS) if few is None else few)
    scaled, knots = ((at - knots[0]) / (np.ptp(knots) or 1) for at in (values, knots))
    beyond = np.maximum(scaled - knots[:, None], 0)
    cubes = beyond * beyond * beyond
    steps = (cubes[:-1] - cubes[-1]) / (knots[-1] - knots[:-1, None])
    return np.vstack([scaled, steps[:-1] - steps[-1:]])


def _terms(variable: Variable, values: Matrix, shape: Shape) -> Matrix:
    if len(variable.levels) > MOST_LEVELS:
        raise DataError(
            f"{show(variable.name)} has {len(variable.levels):,} levels, but only one category in "
            f"a set can have more than {MOST_LEVELS}"
        )
    return indicators(variable, values) if variable.levels or shape == "linear" else spline(values)


def _can_modify(variable: Variable, rows: Table, causes: Matrix) -> bool:
    """A category can have an effect for each level only if the treatments vary within each."""
    if not variable.levels:
        return True
    members = rows_by_group(rows.column(variable.name).astype(np.intp))
    return all(np.ptp(causes[:, group], axis=1).all() for group in members)
