"""The columns that expressions use. They are read by the same rules as any other column."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cgstrong.data.cells import Cells, label_text
from cgstrong.data.coding import Coded, coded_columns
from cgstrong.data.dates import as_days
from cgstrong.data.doubts import likely_codes, refuse_codes, with_na_settled
from cgstrong.data.gap_codes import GapCodes
from cgstrong.data.identifiers import as_floats
from cgstrong.data.numbers import EXACT_BELOW, NumberStyle, parse_number
from cgstrong.data.options import Reading
from cgstrong.data.preparing.values import Value
from cgstrong.data.value_labels import labelled, refuse_off_the_scale
from cgstrong.data.variables import Matrix
from cgstrong.support.errors import DataError
from cgstrong.support.wording import show

_PLAIN_NUMBER = r"-?\d+(?:\.(?!\d{3}$)\d+)?"  # 1.234 may group thousands
_IN_A_ZONE = r":\d\d(?:\.\d+)?[-+](?!00:?00)\d\d:?\d\d$"


class Operands:
    """The `values` of those columns in all rows, by their names in a frame."""

    def __init__(
        self, frame: pd.DataFrame, reading: Reading, style: NumberStyle, has_lines: bool
    ) -> None:
        names = list(dict.fromkeys(reading.operands.values()))
        self._frame, self._has_lines = frame[names], has_lines
        # A column of ids or of free text is no error here, and no level is the reference.
        self._reading = own = Reading(
            categorical={*reading.categorical, *reading.reference}.difference(reading.clusters),
            numeric=reading.numeric,
            missing=reading.missing,
            headings=reading.headings,
            sampling=reading.sampling,
            value_labels={n: reading.value_labels[n] for n in names if n in reading.value_labels},
        )
        self.codes = GapCodes(self._frame, own)
        # Each variable is read again, with the rows that are kept, and has its notes given then.
        again = set(names).difference(reading.only_operands, reading.beside, reading.witnesses)
        cleaned = labelled(self.codes.out_of_cells(style), own._replace(beside=again))
        for name in cleaned.select_dtypes(["object", "string"]).columns:
            cleaned[name] = with_na_settled(name, cleaned[name], own, has_lines, style.has_na)
        self._coded = self.codes.out_of_numbers(coded_columns(cleaned, own, style, has_lines))
        self.values = {name: self._value(name, cleaned[name], self._coded[name]) for name in names}

    def refuse_codes(self, is_kept: NDArray[np.bool_]) -> None:
        """Ask about a value such as 999, unless the rows that have it are left out anyway."""
        for name, column in self._coded.items():
            if column.kind == "numbers":
                is_gone = np.isin(column.values, likely_codes(column.values)) & ~is_kept
                lines = self._frame.index[~is_gone] if self._has_lines else None
                refuse_codes(name, column.values[~is_gone], self._reading, lines)

    def _value(self, name: str, column: pd.Series[Any], coded: Coded) -> Value:
        labels, stored = self._reading.value_labels.get(name), self._frame[name]
        if labels and stored.dtype.kind in "iuf":
            is_gap = np.isnan(coded.values)
            codes = np.where(is_gap, np.nan, _as_typed(as_floats(stored), stored.dtype))
            found = _with_value_labels(name, codes, labels)
            return found if coded.kind == "numbers" else found._replace(cells=column)
        if coded.kind == "numbers":
            return Value("number", _as_typed(coded.values, stored.dtype))
        if coded.kind == "levels":
            levels, places = list(coded.levels), coded.values
        else:
            cells = Cells(name, column)
            levels = list(dict.fromkeys(filter(None, cells.labels)))
            place = {level: at for at, level in enumerate(levels)}
            places = cells.by_row([place.get(label or "", np.nan) for label in cells.labels])
        is_ordered = bool(getattr(column.dtype, "ordered", False))
        return _of_levels(name, levels, places, is_ordered)._replace(cells=column)


def _as_typed(values: Matrix, dtype: Any) -> Matrix:
    """Stata keeps 0.1 in four bytes, as a number that is a little more than the 0.1 of a test."""
    if dtype.kind != "f" or getattr(dtype, "itemsize", 8) != 4:
        return values
    distinct, places = np.unique(values.astype(np.float32), return_inverse=True)
    return distinct.astype(str).astype(float)[places]


def _with_value_labels(name: str, codes: Matrix, labels: Mapping[Any, str]) -> Value:
    """A number stands for a code, as in Stata and SPSS, and a text for its label."""
    present = np.unique(codes[~np.isnan(codes)]).tolist()
    found = {code: labels[code].strip() for code in present if labels.get(code)}
    words = {label: code for code, label in found.items()}
    doubts = {}
    if len(words) < len(found):
        doubts["text"] = f"two values of {show(name)} share a label; compare it with their codes"
    try:
        if len(found) == len(present):
            refuse_off_the_scale(name, found)
    except DataError as error:
        doubts["ordered"] = error.cause
    for code, label in found.items():
        number = parse_number(label, ".")
        if number is not None and not np.isnan(number) and number != code:
            doubts["equal"] = doubts["ordered"] = (
                f"the code {label_text(code)} of {show(name)} has the label {label}, so a number "
                f'could mean either; name the labels in quotes, as in == "{label}"'
            )
    return Value("number", codes, words, doubts=doubts)


def _of_levels(name: str, levels: list[str], places: Matrix, is_ordered: bool) -> Value:
    """Levels that all spell dates, numbers, or true and false, can be used as those."""

    def by_row(values: Any) -> Matrix:
        found: Matrix = np.append(values, np.nan)[np.fmax(places, -1).astype(np.intp)]
        return found

    if levels and (dates := as_days(levels)):
        doubts = {}
        if dates.is_doubtful:
            cause = f"day and month in {show(name)} could be either way round"
            doubts = dict.fromkeys(("equal", "ordered"), f"{cause}; write dates as 2024-01-31")
        if any(re.search(_IN_A_ZONE, level) for level in levels):
            doubts["text"] = f"{show(name)} has a time zone, and a date in quotes has none"
        return Value("date", by_row(dates.days), doubts=doubts)
    numbers: list[float] = []
    if {level.casefold() for level in levels} <= {"true", "false"}:
        numbers = [float(level.casefold() == "true") for level in levels]
    elif all(re.fullmatch(_PLAIN_NUMBER, level) for level in levels):
        numbers = list(map(float, levels))
    if numbers and len(set(numbers)) == len(levels) and max(map(abs, numbers)) < EXACT_BELOW:
        return Value("number", by_row(numbers), dict(zip(levels, numbers)))
    return Value("text", places, {level: at for at, level in enumerate(levels)}, is_ordered)
