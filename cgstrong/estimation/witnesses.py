"""Columns that an estimate does not use, but that tell which rows have gaps.

Patients who do badly at an early visit may stay away from the last one.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator

import numpy as np

from cgstrong.data.sampling import lots_of
from cgstrong.data.table import Label, Table, indicators, numbered_groups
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
    columns = dict(rows.witnesses)
    for name, levels in rows.variables:
        columns[name] = Label("words" if levels else "numbers", rows.column(name))
    names = sorted(columns.keys() - {*used})
    drawn = np.arange(rows.size)
    if names and rows.size > _MOST_ROWS:
        drawn = np.flatnonzero(lots_of(rows) < _MOST_ROWS / rows.size)
    chances = {}
    for name in names:
        column = Label(columns[name].kind, columns[name].values[drawn])
        if _is_comparable(column, is_there[drawn]):
            chances[name] = _chance_if_unrelated(*_filled(name, column), left[drawn])
    for name in sorted(chances, key=chances.__getitem__)[:_MOST_WITNESSES]:
        if chances[name] < _CHANCE / len(chances):
            yield _filled(name, columns[name])


def _is_comparable(column: Label, is_there: Arm) -> bool:
    """Tell whether most rows with a gap have a value that other rows have too.

    If not, the column only restates the gaps, as a flag of dropping out does. It would then hide
    what the others tell.
    """
    usual, others = column.values[is_there], column.values[~is_there]
    if not (len(usual := usual[np.isfinite(usual)]) and len(others)):
        return False
    if column.kind == "words":
        return len(np.unique(column.values)) <= _MOST_LEVELS and np.isin(others, usual).mean() > 0.5
    low, high = np.quantile(usual, [_RARE, 1 - _RARE])
    return bool(((low <= others) & (others <= high)).mean() > 0.5)


def _filled(name: str, column: Label) -> tuple[Variable, Matrix]:
    """A column's own gaps get a level of their own, or its median."""
    is_known = np.isfinite(column.values)
    if column.kind != "words":
        return Variable(name), np.where(is_known, column.values, np.median(column.values[is_known]))
    codes = numbered_groups(np.where(is_known, column.values, -1))
    return Variable(name, tuple(map(str, range(codes.max() + 1)))), codes.astype(float)


def _chance_if_unrelated(variable: Variable, values: Matrix, left: Matrix) -> float:
    """A rare value has few rows to show its variance, so that of all rows is its least."""
    columns = indicators(variable, values)
    scores = (columns - columns.mean(axis=1)[:, None]) * left
    errors = np.maximum(np.linalg.norm(scores, axis=1), columns.std(axis=1) * np.linalg.norm(left))
    most = (abs(scores.sum(axis=1)) / np.maximum(errors, 1e-12)).max()
    return t_tail(float(most), math.inf) * len(columns)
