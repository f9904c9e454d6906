"""Data for several estimates, each of which uses the rows that have its columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from cgstrong.data.collinearity import dependencies, rounding_share
from cgstrong.data.moments import Moments, checked, complete_moments, only, owners_of, rows_behind
from cgstrong.data.options import Sampling, no_column
from cgstrong.data.sampling import resampled, unweighted
from cgstrong.data.table import Table, dropped_text, few_values
from cgstrong.data.variables import Variable
from cgstrong.support.wording import show_list

SPARE_ROWS = 10  # more rows than columns, before a near dependency means anything
_NEARLY_SINGULAR = 0.01  # an eigenvalue above this rules out a copy, even a rounded one
_RIDGE = 1e-9  # a trace of noise, which makes a matrix invertible and shows in no digit printed


class Measurements:
    """A table, or a covariance alone. It remembers how many rows the estimates used."""

    def __init__(self, data: Table | Moments, sampling: Sampling | None = None) -> None:
        self.sampling = sampling
        self._data = data = (isinstance(data, Moments) and rows_behind(data)) or data
        self.table = data if isinstance(data, Table) else None
        self.preparation = self.table.preparation if self.table else None
        self.has_means = isinstance(data, Table) or data.means is not None
        variables = data.variables or map(Variable, data.names)
        self._variables = {variable.name: variable for variable in variables}
        self.names = list(self._variables)
        # The fewest rows that an estimate used, or None for an exact covariance.
        self.samples = data.size if isinstance(data, Table) else data.samples
        self.dropped = 0 if isinstance(data, Table) else data.dropped  # the most that one lost
        self._most_used = 0
        self._summed: dict[tuple[str, ...], Moments] = {}
        self._copies: dict[frozenset[str], list[list[str]]] = {}

    def variable(self, name: str) -> Variable:
        """Return a variable, with its levels if it is a category."""
        if name not in self._variables:
            raise no_column(name, self.names)
        return self._variables[name]

    def varies(self, name: str) -> bool:
        """Tell whether a column is there and is not constant. A covariance holds no constant."""
        return name in self._variables and not (
            self.table and few_values(self.table.column(name), 1) is not None
        )

    def is_fixed(self, name: str) -> bool:
        """Tell whether the rows were chosen, and all have the same value in a column."""
        table, done = self.table, self.preparation
        if not (table and done and done.where and name in table):
            return False
        return not (self.varies(name) or table.gaps([name]))

    def only(self, names: Sequence[str]) -> Measurements:
        """Return the data of just some variables."""
        data, names = self._data, [self.variable(name).name for name in names]
        return Measurements(data.only(names) if isinstance(data, Table) else only(data, names))

    def moments(self, names: Sequence[str]) -> Moments:
        """Return moments that cover some variables."""
        table, names = self._data, list(dict.fromkeys(names))
        if isinstance(table, Moments):
            return table
        # One pass serves every choice of columns without gaps.
        gappy = table.gaps(table.names)
        shared = {v.name: v for v in table.variables if v.name not in gappy and not v.is_huge}
        summed = tuple(shared if all(self.variable(n).name in shared for n in names) else names)
        if summed not in self._summed:
            self._summed[summed] = complete_moments(table, summed)
        moments = checked(only(self._summed[summed], names))
        self.count_rows(moments.samples or 0)
        return moments

    def count_rows(self, used: int) -> None:
        """Remember that an estimate used so many rows of the table."""
        self._most_used, size = max(self._most_used, used), (self.samples or 0) + self.dropped
        self.samples = min(self.samples or 0, used)
        self.dropped = size - self.samples

    def regressors(self, names: Sequence[str]) -> Moments:
        """Like `moments`, and remember any columns that are nearly copies of others."""
        moments = self.moments(names)
        if self.table and frozenset(names) not in self._copies:
            self._copies[frozenset(names)] = self.collinear(moments)
        is_indicator = [
            variable.is_wide for variable in moments.variables for _ in variable.columns
        ]
        is_singular = any(is_indicator) and moments.dependent(range(len(is_indicator)))
        if is_singular and not self.collinear(moments):  # then two categories share a level
            noise = _RIDGE * np.diag(moments.covariance.diagonal() * is_indicator)
            return replace(moments, covariance=moments.covariance + noise)
        return moments

    def collinear(self, moments: Moments) -> list[list[str]]:
        """Return the separate dependencies among some moments, rounded ones included."""
        columns = range(len(moments.names))
        correlation, shares = moments.correlation(columns), np.zeros(len(columns))
        has_rows = (moments.samples or 0) > len(columns) + SPARE_ROWS
        if self.table and has_rows and np.linalg.eigvalsh(correlation)[0] <= _NEARLY_SINGULAR:
            for name in (variable.name for variable in moments.variables if not variable.levels):
                at = moments.position(name)
                shares[at] = rounding_share(self.table.column(name), moments.covariance[at, at])
        return dependencies(correlation, owners_of(moments), shares)

    def resampled(self, seed: Sequence[int]) -> Measurements:
        """Draw the rows again, or for a covariance a Wishart matrix (Bartlett, 1933)."""
        data = self._data
        if isinstance(data, Table):
            return Measurements(resampled(data, np.random.default_rng(seed)))
        assert data.samples is not None  # the learner has refused an exact covariance
        rng, size, freedom = np.random.default_rng(seed), len(data.names), data.samples - 1
        if freedom >= size:
            noise = np.tril(rng.normal(size=(size, size)), -1)
            noise += np.diag(np.sqrt(rng.chisquare(freedom - np.arange(size))))
        else:
            noise = rng.normal(size=(size, freedom))
        # By name and by correlation, so that neither order nor units matter.
        order = np.argsort(data.names)
        spread = np.sqrt(data.covariance.diagonal())[order, None]
        rows = (spread * np.linalg.cholesky(data.correlation(order.tolist())) @ noise)[
            order.argsort()
        ]
        return Measurements(replace(data, covariance=rows @ rows.T / freedom))

    def unweighted(self, seed: Sequence[int]) -> Measurements:
        """Return data that stand for the weighted rows, for a learner."""
        if self.table is None or self.table.weights is None:
            return self
        return Measurements(unweighted(self.table, np.random.default_rng(seed)))

    def notes(self) -> Iterator[str]:
        """Yield what a user should know of the estimates so far."""
        for names in dict.fromkeys(map(show_list, chain.from_iterable(self._copies.values()))):
            yield f"the columns {names} are collinear up to their rounding"
        if not (self.table and self.dropped):
            return
        fewest, most = self.samples or 0, self._most_used
        if fewest == most:
            yield dropped_text(self.dropped, fewest)
        else:
            yield (
                "each estimate dropped the rows that miss a value that it needs; "
                f"{fewest:,} to {most:,} of {self.table.size:,} remain"
            )
