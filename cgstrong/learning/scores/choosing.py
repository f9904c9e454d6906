"""The score that suits some data."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.collinearity import collinear_text
from cgstrong.data.measurements import SPARE_ROWS, Measurements
from cgstrong.data.missing import shared_rows
from cgstrong.data.moments import Moments, columns_of, estimated_moments, owners_of
from cgstrong.data.table import Table, dropped_text, few_values
from cgstrong.data.variables import Matrix
from cgstrong.learning.scores.gaussian import GaussianScore
from cgstrong.learning.scores.grouped import GroupedScore
from cgstrong.learning.scores.interface import Score
from cgstrong.learning.scores.multinomial import MultinomialScore
from cgstrong.support.clock import Budget
from cgstrong.support.errors import DataError
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show_list

_FEWEST_ROWS = 5  # with fewer, a regression on one parent has next to no residual left
_MOST_ROWS = 10**8  # past this, the rounding of the arithmetic would outweigh the cost of an edge
_MOST_CELLS = 2**21  # of distinct rows, which the multinomial score holds and goes through
_FEWEST_COMPLETE = 0.8  # the share of rows, for the multinomial score, which drops the others


def score_for(
    data: Measurements, names: Sequence[str], penalty: float, budget: Budget, *, is_resample: bool
) -> Score:
    """Number the variables as in `names`. A resample is not checked for collinear columns."""
    table = data.table and data.table.only(names)
    few = {name: few_values(table.column(name), 2) for name in names} if table else {}
    constant = [name for name, values in few.items() if values is not None and len(values) < 2]
    varying = [name for name in names if name not in constant]
    if constant:
        warn(f"these columns do not vary, so they get no edges: {show_list(constant)}")
    scarcity: Matrix | float = 1.0
    if table and varying and table.gaps(varying):
        moments = estimated_moments(table.only(varying), budget)
        scarcity = np.maximum(1, (moments.samples or 0) / np.maximum(shared_rows(table), 1e-3))
    else:
        moments = data.moments(varying)
    if moments.samples is None:
        raise DataError(
            f"learning needs the number of rows behind a covariance; pass {option('samples')}"
        )
    if moments.samples < _FEWEST_ROWS:
        raise DataError(
            f"too few rows: there are {moments.samples}, and learning needs {_FEWEST_ROWS}"
        )
    correlation, widths = _correlation(moments, names, constant)
    kind = GroupedScore if max(widths) > 1 else GaussianScore
    score = kind(correlation, widths, min(moments.samples, _MOST_ROWS), penalty, scarcity)
    if table and (counted := counted_rows(table)):
        rows, counts = counted
        dropped = _dropped(table, counts.sum())
        warn(f"all columns are categories, so only DAGs were searched{dropped}")
        return MultinomialScore(_numbered(rows), counts, penalty, score.first_order())
    if not is_resample:
        _refuse_collinear(data, moments, varying)
        if table and (gaps := table.gaps(varying)):
            warn(
                f"values are missing in {show_list(gaps)}; all rows were used, which assumes that "
                "no value is missing because of its own size; "
                f"a typical pair of columns shares {moments.samples:,} rows"
            )
    return score


def _correlation(
    moments: Moments, names: Sequence[str], constant: Sequence[str]
) -> tuple[Matrix, list[int]]:
    """Return the correlations and each variable's width. A constant is independent of all."""
    columns = [[-1] if name in constant else columns_of(moments, [name]) for name in names]
    flat = np.concatenate(columns)
    correlation = np.eye(len(flat))
    correlation[np.ix_(flat >= 0, flat >= 0)] = moments.correlation(flat[flat >= 0].tolist())
    return correlation, list(map(len, columns))


def counted_rows(table: Table) -> tuple[Matrix, NDArray[np.intp]] | None:
    """Count the distinct complete rows of a table of categories, for the multinomial score.

    Return None for any other table, or if they are too many to hold or too few to stand for all.
    """
    if any(not v.levels and few_values(table.column(v.name), 2) is None for v in table.variables):
        return None
    complete = table.complete(table.names)
    cells = np.column_stack(list(map(complete.column, table.names)))
    rows, counts = np.unique(cells, axis=0, return_counts=True)
    is_usable = rows.size <= _MOST_CELLS and complete.size >= _FEWEST_COMPLETE * table.size
    return (rows, counts) if is_usable else None


def _numbered(rows: Matrix) -> NDArray[np.intp]:
    return np.column_stack([np.unique(column, return_inverse=True)[1] for column in rows.T])


def _dropped(table: Table, used: int) -> str:
    return f"; {dropped_text(table.size - used, used)}" if used < table.size else ""


def _refuse_collinear(data: Measurements, moments: Moments, names: Sequence[str]) -> None:
    """An estimate from incomplete rows blurs a dependency, so complete ones are preferred.

    While those are too few, the columns with the most gaps are set aside.
    """
    gappy = list(data.table.gaps(names)) if data.table else []
    found = []
    for count in range(len(gappy) + 1 if gappy else 0):
        with suppress(DataError):
            kept = [name for name in names if name not in gappy[:count]]
            complete = data.only(kept).moments(kept)  # a copy, as no estimate loses these rows
            if kept and (complete.samples or 0) > len(complete.names) + SPARE_ROWS:
                found = data.collinear(complete)
                break
    if not found and (moments.samples or 0) > len(moments.names) + 1:
        found = data.collinear(moments)
    elif not found:  # all columns together are then collinear anyway
        owners = owners_of(moments)
        copies = np.argwhere(np.triu(abs(moments.correlation(range(len(owners)))), 1) > 1 - 1e-10)
        found = list({b: [owners[a], owners[b]] for a, b in copies[::-1].tolist()}.values())[::-1]
    if found:
        raise DataError(f"{collinear_text(found)} with {option('drop')}")
