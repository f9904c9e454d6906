"""Regressions on rows: by least squares, or for an outcome of 0 and 1 logistic."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cgstrong.data.table import Table, indicators
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import Design, Groups, weights_of
from cgstrong.estimation.logistic import chance_of, logistic
from cgstrong.estimation.terms import Lines

_RIDGE = 0.3  # on the variance of the log odds, which keeps a rare level's risk off 0 and 1


class Regression:
    """Some treatments and a set as straight lines, in complete `rows`. It serves any outcome."""

    def __init__(
        self,
        rows: Table,
        treatments: Sequence[Variable],
        given: Sequence[Variable],
        causes: Matrix | None = None,
        further: Sequence[Matrix] = (),
    ) -> None:
        """Other `causes` can stand in for the treatments, and `further` columns join the set."""
        self.rows, self.treatments, self.given = rows, treatments, given
        self.causes = plain_columns(rows, treatments) if causes is None else causes
        self.lines = Lines(rows, given)
        controls = (indicators(v, rows.column(v.name)) for v in self.lines.variables)
        self.controls = [*(column for own in controls for column in own), *further]
        self.design = Design(rows, self.causes, self.controls, self.lines.groups)


def plain_columns(rows: Table, variables: Sequence[Variable]) -> Matrix:
    """Return some variables as they are, with a category as its indicators."""
    return np.vstack([indicators(one, rows.column(one.name)) for one in variables])


class Prediction:
    """The `slopes` of some columns, and each row's `index`: its fitted value, or the log odds.

    The `design` and the `residuals` of a logistic model are those of its last step.
    """

    def __init__(
        self, rows: Table, columns: Matrix, values: Matrix, groups: Groups | None, is_logistic: bool
    ) -> None:
        self.is_logistic = is_logistic
        self.weights = weights_of(rows)
        if is_logistic:
            self.slopes, self.index = logistic(columns, values, self.weights, groups, _RIDGE)
            chances = chance_of(self.index)
            variances = np.maximum(chances * (1 - chances), 1e-9)
            self.weights = self.weights * variances
            self.working = (values - chances) / variances
            rows = rows.with_weights(self.weights)
        self._inputs = rows, columns[:0], list(columns), groups
        if not is_logistic:
            self.slopes = self.design.control_slopes(values, np.zeros(0))
            self.working = self.design.residuals(values) / np.sqrt(self.design.weights)
            self.index = values - self.working

    @cached_property
    def design(self) -> Design:
        """The least squares behind the fit."""
        return Design(*self._inputs)

    @cached_property
    def residuals(self) -> Matrix:
        """What the fit leaves, weighted as its design has it."""
        return self.design.residuals(self.working)

    def at(self, index: Matrix) -> Matrix:
        """Return the outcomes at some values of the index."""
        return chance_of(index) if self.is_logistic else index
