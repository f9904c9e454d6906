"""Columns that only tell rows apart or put them in order, such as clusters, ids and dates."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from cgstrong.data.cells import Cells
from cgstrong.data.dates import as_days, as_periods
from cgstrong.data.numbers import EXACT_BELOW, parse_number
from cgstrong.data.table import Label
from cgstrong.data.variables import Matrix
from cgstrong.support.suggestions import option

_IN_NO_GROUP = ("none", "control")  # as the untreated have no therapist
_ROUNDED = re.compile(r"-?\d(?:[.,]\d+)?[eE]\+(?:1[5-9]|[2-9]\d)")  # as a float prints a long id


def label_of(
    name: str,
    column: pd.Series[Any],
    has_lines: bool = False,
    is_cluster: bool = False,
    has_levels: bool = False,
    is_as_typed: bool = False,
) -> Label:
    """Give equal cells one value, and any others different ones."""
    if not has_levels and column.dtype.kind in "iuf" and not is_long(values := as_floats(column)):
        return Label("numbers", values)
    cells = Cells(name, column, has_lines)
    # In this order, whole numbers get the same places whether they are text or numbers.
    present = sorted(set(filter(None, cells.labels)), key=lambda label: (len(label), label))
    if not (is_cluster or has_levels):
        present = [label for label in present if label.casefold() not in _IN_NO_GROUP]
    if is_cluster:
        cells.refuse_garbled()
        if not (cells.is_category or is_as_typed):
            refuse_lookalikes(cells, present)
        for cell, label in zip(cells.distinct, cells.labels):
            if _ROUNDED.fullmatch(label or ""):
                advice = "so long an id loses its last digits as a number, so store the ids as text"
                raise cells.refusal(cell, advice)
    dates = as_days(present) or as_periods(present) if present else None
    if dates and (dates.is_doubtful or len(set(dates.days)) < len(present)):
        dates = None
    places: dict[str | None, float] = dict(
        zip(present, dates.days if dates else range(len(present)))
    )
    values = cells.by_row([places.get(label, math.nan) for label in cells.labels])
    return Label("dates" if dates else "words", values)


def as_floats(column: pd.Series[Any]) -> Matrix:
    """Return a column of numbers with NaN for each gap."""
    return column.to_numpy(float, na_value=np.nan)


def is_long(values: Matrix) -> bool:
    """Tell whether some value is so large that the ids next to it would be the same float."""
    return bool((abs(values) >= EXACT_BELOW).any())


def refuse_lookalikes(cells: Cells, labels: Iterable[str]) -> None:
    """Labels such as 01 and 1 may be two, or one that was typed in two ways."""
    seen: dict[float, str] = {}
    for label in labels:
        number = parse_number(label, ".")
        is_short = number is not None and abs(number) < EXACT_BELOW
        if is_short and (other := seen.setdefault(number or 0, label)) != label:
            kept = option("categorical", cells.name)
            advice = f"if they are one label, spell them alike, and if not, pass {kept}"
            raise cells.refusal(label, f"it holds {other!r} too; {advice}")
