"""Nodes that an estimate does not use, but that tell which rows have gaps.

Patients who do badly at an early visit may stay away from the last one. Columns outside the graph
are not tried, as many were computed from the very column that has the gaps.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator

import numpy as np

from cgstrong.data.sampling import lots_of
from cgstrong.data.table import Table, indicators, numbered_groups
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.rules import Arm
from cgstrong.gaussian.distributions import t_tail

_CHANCE = 0.05  # that some column is taken to predict gaps, though none does
_MOST_WITNESSES, _MOST_LEVELS, _MOST_ROWS = 5, 20, 50_000
_RARE = 0.01  # of the rows with a value, at each end of a column


def witnesses_of(
    is_there: Arm, left: Matrix, rows: Table, used: Collection[str]
) -> Iterator[tuple[Variable, Matrix]]:
    """Yield the columns that predict what the `used` ones have `left` of having a value."""
    tables = filter(None, (rows.witnesses, rows))
    columns = {v.name: (v, table.column(v.name)) for table in tables for v in table.variables}
    names = sorted(columns.keys() - {*used})
    drawn = np.arange(rows.size)
    if names and rows.size > _MOST_ROWS:
        drawn = np.flatnonzero(lots_of(rows) < _MOST_ROWS / rows.size)
    chances = {}
    for name in names:
        variable, values = columns[name]
        if _is_comparable(variable, values[drawn], is_there[drawn]):
            chances[name] = _chance_if_unrelated(*_filled(variable, values[drawn]), left[drawn])
    for name in sorted(chances, key=chances.__getitem__)[:_MOST_WITNESSES]:
        if chances[name] < _CHANCE / len(chances):
            yield _filled(*columns[name])


def _is_comparable(variable: Variable, values: Matrix, is_there: Arm) -> bool:
    """Tell whether most rows with a gap have a value that other rows have too.

    If not, the column only restates the gaps, as a flag of dropping out does. It would then hide
    what the others tell.
    """
    usual, others = values[is_there & ~np.isnan(values)], values[~is_there]
    if not (len(usual) and len(others)) or len(variable.levels) > _MOST_LEVELS:
        return False
    if variable.levels:
        return bool(np.isin(others, usual).mean() > 0.5)
    low, high = np.quantile(usual, [_RARE, 1 - _RARE])
    return bool(((low <= others) & (others <= high)).mean() > 0.5)


def _filled(variable: Variable, values: Matrix) -> tuple[Variable, Matrix]:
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
