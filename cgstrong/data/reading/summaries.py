"""Rows that sum up the others, such as totals and means, and would pass for measurements."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cgstrong.data.table import Table
from cgstrong.support.errors import DataError

END_ROWS = 8  # that may sum up the others
TOTAL = re.compile(r"(?i)\b(?:sub)?totals?\b")
_SUMMARIES: dict[str, Callable[..., Any]] = {
    "(?:grand )?totals?|sum": np.sum,
    "mean|average|overall": np.mean,
    "median": np.median,
    "min(?:imum)?": np.min,
    "max(?:imum)?": np.max,
    r"sd|std\.?(?: ?dev)?|standard deviation": partial(np.std, ddof=1),
    "n|count": len,
}


def refuse_summaries(table: Table, lines: pd.Index[int], texts: Mapping[int, str]) -> None:
    """Refuse such a row. The `texts` are those of the end rows and of any total, by line."""
    ends = {at: texts.get(lines[at], "") for at in range(-min(END_ROWS, table.size), 1)}
    totals = lines.isin([line for line, text in texts.items() if TOTAL.search(text)])
    row = int(totals.argmax()) if _are_far_above(table, totals) else _summary_among(table, ends)
    if row is not None:
        raise DataError("this row sums up the others; delete it", line=int(lines[row]))


def _are_far_above(table: Table, rows: NDArray[np.bool_]) -> bool:
    """Tell whether some rows all have twice the size of any other, in a column of numbers."""
    columns = (abs(table.column(name)) for name, levels in table.variables if not levels)
    return 0 < rows.sum() < table.size / 3 and any(
        np.fmin.reduce(sizes[rows]) > 2 * np.fmax.reduce(sizes[~rows]) > 0 for sizes in columns
    )


def _summary_among(table: Table, ends: Mapping[int, str]) -> int | None:
    """Find a row of totals or the like, which would pass for a measurement, by place and text."""
    named = {}
    for label, statistic in _SUMMARIES.items():
        places = [at for at, text in ends.items() if re.match(rf"(?i)\W*(?:{label})\b(?!/)", text)]
        if len({at % table.size for at in places}) == 1:  # or else it is a label, as "total knee"
            named[places[0]] = statistic
    columns = [table.column(name) for name, levels in table.variables if not levels]
    for at, statistic in ({-1: np.sum} | named if table.size > 10 else named).items():
        fits = []
        # Of a column of 0 and 1, a row can equal the sum of the others by chance.
        for values in (own for own in columns if own[at] not in (0, 1) and not np.isnan(own[at])):
            others = np.delete(values, [*named, at])
            others = others[~np.isnan(others)]
            slack = abs(values[at]) * (1e-2 if at in named else 1e-4)  # a named one may be rounded
            if statistic is np.mean and len(others):
                slack = others.std() / 20
            fits.append(len(others) > 2 and abs(values[at] - statistic(others)) <= slack)
            if not (fits[-1] or at in named):
                break
        if any(fits) if named.get(at) is np.sum else fits and all(fits):
            return at
    # A row of means may have no label, and one of standard deviations below it.
    for at in (-1, -2) if table.size > 10 and columns[1:] else ():
        pairs = ((own[at], own[:at][~np.isnan(own[:at])]) for own in columns)
        if all(len(rest) and abs(one - rest.mean()) < rest.std() / 200 for one, rest in pairs):
            return at if any(own[at] % 1 for own in columns) else None
    return None
