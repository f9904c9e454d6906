"""Tables from arrays and DataFrames, and the `Moments` that stand for a table in public."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cgstrong.budget import Budget
from cgstrong.data.categories import MISSING, Coder, number_text
from cgstrong.data.frames import labels_of, values_of
from cgstrong.data.missing import estimated_moments, shared_rows
from cgstrong.data.moments import Moments
from cgstrong.data.screening import Cell, Choice, Screening
from cgstrong.data.store import Matrix, RowStore
from cgstrong.data.table import Column, Table
from cgstrong.data.variables import Variable
from cgstrong.errors import DataError
from cgstrong.names import plural, show
from cgstrong.notes import warn

_SAMPLE_ROWS = 500
_ROWS_AT_ONCE = 2**15
AS_ROWS = "this is a correlation or covariance matrix, not rows of measurements"


def from_array(names: Sequence[str], rows: Matrix) -> Table:
    """Return a table of numbers."""
    store = RowStore(len(names))
    store.append(rows)
    return Table(store, (Column(Variable(name), place) for place, name in enumerate(names)))


def from_frame(frame: Any, places: Mapping[str, int], choice: Choice) -> Table:
    """Return a table of the columns at some places, under the names given."""
    if frame.shape[0] == frame.shape[1] and is_covariance(_numbers_or_nan(frame)):
        raise DataError(f"{AS_ROWS}; pass it through Moments.from_covariance, with its `samples`")
    columns = {name: frame.iloc[:, place] for name, place in places.items()}
    orders = {
        name: list(map(_text, column.cat.categories))
        for name, column in columns.items()
        if column.dtype.name == "category" and name not in choice.numeric
    }
    if choice.columns is None:  # one with too many levels is still left out
        stated = [name for name, order in orders.items() if len(order) <= len(frame) / 2]
    else:
        stated = list(orders)
    screening = Screening(choice._replace(categorical={*choice.categorical, *stated}))
    planned = screening.plan(
        {
            name: [*map(_cell, column.dropna().iloc[:_SAMPLE_ROWS])]
            for name, column in columns.items()
        }
    )
    store = RowStore(len(planned))
    for start in range(0, len(frame) if planned else 0, _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        chunk = [
            _stored(name, columns[name].iloc[rows], coder, screening)
            for name, coder in planned.items()
        ]
        store.append(np.column_stack(chunk))
    return screening.finish(store, planned, orders)


def is_covariance(square: Matrix) -> bool:
    """Tell whether numbers are symmetric, or a triangle, with a diagonal that can be variances."""
    if len(square) < 3 or not (square.diagonal() > 0).all():
        return False
    filled = np.where(np.isnan(square), square.T, square)
    scale = np.sqrt(np.outer(square.diagonal(), square.diagonal()))
    return bool(
        (abs(filled - filled.T) <= 1e-3 * scale).all() and (abs(filled) <= 1.001 * scale).all()
    )


def summed_up(table: Table) -> Moments:
    """Return the moments of the complete rows, or if those will not do, an estimate from all."""
    names = [variable.name for variable in table.variables]
    try:
        moments = table.moments(names)
        last = dropped_text(moments.dropped, moments.samples or 0)
    except DataError as error:
        try:
            moments = estimated_moments(table, shared_rows(table, names), Budget())
        except DataError:
            raise error from None
        last = "the complete rows will not do, so the moments were estimated from all rows"
    if table.gaps(names):
        warn(last)
    return with_notes(moments, [last] if table.gaps(names) else [], table)


def with_notes(moments: Moments, notes: Sequence[str], table: Table | None = None) -> Moments:
    """Return the moments with some notes, and with the rows behind them."""
    table = table or vars(moments).get("_table")
    moments = replace(moments, notes=tuple(notes))
    if table:
        vars(moments)["_table"] = table
    return moments


def dropped_text(dropped: int, left: int) -> str:
    """Count the rows that were dropped."""
    return f"dropped {plural(dropped, 'row')} with a missing value; {left:,} remain"


def _numbers_or_nan(frame: Any) -> Matrix:
    try:
        return values_of(frame, range(len(labels_of(frame))))
    except DataError:
        return np.full(frame.shape, np.nan)


def _text(value: object) -> str:
    is_number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
    return number_text(float(str(value))) if is_number else str(value)


def _cell(value: object) -> Cell:
    text = str(value).strip()
    if text.casefold() in MISSING:
        return math.nan
    try:
        return float(text)
    except ValueError:
        return text


def _stored(name: str, column: Any, coder: Coder | None, screening: Screening) -> Matrix:
    """Return a column as numbers or codes, with NaN for each gap."""
    if coder is None and column.dtype.kind in "biuf":
        numbers: Matrix = column.to_numpy(dtype=float, na_value=np.nan)
        return numbers
    # Each distinct value is looked at once. A gap has the code -1, and so gets the last entry.
    try:
        codes, values = column.factorize()
    except TypeError:  # lists, say
        codes, values = column.astype(str).factorize()
    cells = [_cell(value) if coder is None else coder[_text(value)] for value in values]
    for cell in cells:
        if isinstance(cell, str) and not screening.shows_ids(name, cell):
            raise DataError(
                f"the column {show(name)} holds {cell[:40]!r} among its numbers; "
                "if it is a category, name it with `categorical`"
            )
    stored: Matrix = np.array([np.nan if isinstance(c, str) else c for c in (*cells, "")])[codes]
    return stored
