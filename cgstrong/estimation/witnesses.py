"""Columns that an estimate does not use, but that tell which rows have gaps.

Patients who do badly at an early visit may stay away from the last one. But many columns were
computed from the very one that has the gaps, and only restate them.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator

import numpy as np

from cgstrong.data.sampling import lots_of
from cgstrong.data.table import Table, few_values, indicators, is_constant_within, numbered_groups
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.slopes import Slope
from cgstrong.gaussian.distributions import t_tail

Column = tuple[Variable, Matrix]

_CHANCE = 0.05  # that some column is taken to predict gaps, though none does
_CHANCE_OF_WITHHOLDING = 0.01  # an effect that is the same in all rows
_MOST_WITNESSES, _FEW_VALUES, _MOST_ROWS = 5, 20, 50_000
_RARE = 0.01  # of the rows with a value, at each end of a column
_NEARLY_ALL = 0.9
_SOME, _FEWEST_APART = 0.05, 25  # a share of all rows, and a count; fewer are apart by chance


class Witnesses:
    """The columns of some `rows`, other than those `used`, as they bear on a column with gaps.

    Those that are `comparable` can give weights. One that is `parting` has values in the rows with
    gaps that no other row has. A `doubtful` one is the same in nearly all rows with gaps, so it may
    have been filled in there.
    """

    def __init__(self, gappy: Matrix, rows: Table, used: Collection[str]) -> None:
        tables = filter(None, (rows.witnesses, rows))
        self._columns = {
            one.name: (one, table.column(one.name))
            for table in tables
            for one in table.variables
            if one.name not in used and not one.is_huge
        }
        self._drawn = np.arange(rows.size)
        if self._columns and rows.size > _MOST_ROWS:
            self._drawn = np.flatnonzero(lots_of(rows) < _MOST_ROWS / rows.size)
        self.comparable: list[str] = []
        self.parting: list[str] = []
        self.doubtful: set[str] = set()
        for name in sorted(self._columns):
            variable, values = self._columns[name]
            self._sort(variable, values[self._drawn], gappy[self._drawn])

    def _sort(self, variable: Variable, values: Matrix, gappy: Matrix) -> None:
        is_both = ~np.isnan(gappy + values)
        usual, others = values[is_both], values[np.isnan(gappy)]
        if few_values(usual, 1) is not None or 2 * np.isnan(others).sum() >= len(others):
            return
        if _is_computed(variable, usual, gappy[is_both]):
            return
        has_few = bool(variable.levels or few_values(usual, _FEW_VALUES))
        if np.unique(others, return_counts=True)[1].max() > _NEARLY_ALL * len(others):
            if not has_few:
                return  # a filler, as the wage of those who do not work is 0
            self.doubtful.add(variable.name)
        if has_few:
            is_shared = np.isin(others, usual)
            is_apart = ~is_shared & ~np.isnan(others)
        else:
            low, high = np.quantile(usual, [_RARE, 1 - _RARE])
            is_shared = (low <= others) & (others <= high)
            is_apart = (others < usual.min()) | (others > usual.max())
        if is_shared.mean() > 0.5:
            self.comparable.append(variable.name)
        if is_apart.sum() > max(_SOME * len(values), _FEWEST_APART):
            self.parting.append(variable.name)

    def predicting(self, left: Matrix, without: Collection[str] = ()) -> Iterator[Column]:
        """Yield the columns that predict what the used ones have `left` of having a value."""
        chances = {}
        for name in self.comparable:
            if name not in without:
                variable, values = self._columns[name]
                drawn = _filled(variable, values[self._drawn])
                chances[name] = _chance_if_unrelated(*drawn, left[self._drawn])
        for name in sorted(chances, key=chances.__getitem__)[:_MOST_WITNESSES]:
            if chances[name] < _CHANCE / len(chances):
                yield _filled(*self._columns[name])


def varying_with(slope: Slope, columns: Table) -> Iterator[str]:
    """Yield the columns that modify an effect, or go with both its treatment and its outcome."""
    for name in columns.names:
        variable, values = _filled(columns.variable(name), columns.column(name))
        if not variable.levels and few_values(values, _FEW_VALUES):  # these may be codes
            variable, values = _filled(Variable(name, ("",)), values)
        scores, *both = (
            _chance_if_unrelated(variable, values, part - part.mean())
            for part in (slope.scores, slope.influence, slope.residuals)
        )
        if min(scores, max(both)) < _CHANCE_OF_WITHHOLDING / len(columns.names):
            yield name


def _is_computed(variable: Variable, values: Matrix, source: Matrix) -> bool:
    """Tell whether a column is a function of another, such as its logarithm or its grade."""
    groups = numbered_groups(source)
    steps = np.diff(values[groups.argsort()])
    turns = int(np.count_nonzero(np.diff(np.sign(steps[steps != 0]))))
    return turns <= max(1, len(variable.levels) - 2) and is_constant_within(groups, values)


def _filled(variable: Variable, values: Matrix) -> Column:
    """A column's own gaps get a level of their own, or its median. Wild numbers are pulled in."""
    if variable.levels:
        codes = numbered_groups(np.nan_to_num(values, nan=-1))
        return Variable(variable.name, tuple(map(str, range(codes.max() + 1)))), codes.astype(float)
    low, middle, high = np.nanquantile(values, [_RARE / 2, 0.5, 1 - _RARE / 2])
    return variable, np.clip(np.nan_to_num(values, nan=middle), low, high)


def _chance_if_unrelated(variable: Variable, values: Matrix, left: Matrix) -> float:
    """A rare value has few rows to show its variance, so that of all rows is its least."""
    columns = indicators(variable, values)
    scores = (columns - columns.mean(axis=1)[:, None]) * left
    errors = np.maximum(np.linalg.norm(scores, axis=1), columns.std(axis=1) * np.linalg.norm(left))
    most = (abs(scores.sum(axis=1)) / np.maximum(errors, 1e-12)).max()
    return t_tail(float(most), math.inf) * len(columns)
