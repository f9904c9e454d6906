"""Which columns stand in the user's own DataFrame as they are used, so that a formula can work."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Collection, Mapping
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from cgstrong.data.table import Spellings, Table
from cgstrong.data.variables import Matrix, Variable

_MOST_BYTES = 2**24  # of a file that is read a second time, which takes a fifth of a second


def spellings_in(table: Table, columns: Mapping[str, Any] | pd.DataFrame) -> Spellings:
    """Compare a table with the `columns` of its source, which go by the table's names."""
    found = {
        one.name: _spelling(one, table.column(one.name), columns[one.name])
        for one in table.variables
        if one.name in columns
    }
    return {name: cells for name, cells in found.items() if cells is not None}


def spellings_in_text(table: Table, stream: BinaryIO) -> Spellings:
    """Compare a table with what ``pandas.read_csv`` makes of its file, given no options."""
    content = stream.read(_MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        return {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame = pd.read_csv(io.BytesIO(content))
    except (ValueError, OverflowError):
        return {}
    named = {name: table.headings.get(name) for name in table.names}
    return spellings_in(table, {n: frame[head] for n, head in named.items() if head in frame})


def _spelling(variable: Variable, values: Matrix, column: Any) -> dict[str, str] | None:
    """Return the cell of each level as Python spells it, or None if the column was changed."""
    kind = column.dtype
    if len(column) != len(values) or getattr(kind, "na_value", None) is pd.NA:
        return None  # statsmodels does not take the nullable types
    if not variable.levels:
        if kind.kind not in "iuf":
            return None
        cells = column.to_numpy(float)
        is_same = np.array_equal(cells, values) or np.allclose(cells, values, 1e-7, 0, True)
        return {} if is_same else None
    try:
        codes, found = column.factorize()
    except (TypeError, NotImplementedError):  # lists, say, which cannot be hashed
        return None
    is_there, level_of = codes >= 0, np.zeros(len(found), np.intp)
    if len(found) != len(variable.levels) or (is_there == np.isnan(values)).any():
        return None
    level_of[codes[is_there]] = values[is_there]
    distinct = [cell.item() if isinstance(cell, np.generic) else cell for cell in found.tolist()]
    if not _have_literals(distinct) or any(gap is pd.NA for gap in column[~is_there]):
        return None
    return {variable.levels[at]: repr(cell) for at, cell in zip(level_of.tolist(), distinct)}


def _have_literals(cells: Collection[Any]) -> bool:
    """Tell whether cells can be written in a formula, and sorted as statsmodels does."""
    kinds = set(map(type, cells))
    return kinds in ({str}, {bool}) or (kinds <= {int, float} and math.inf not in map(abs, cells))
