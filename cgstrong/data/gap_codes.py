"""The values, such as -9, that a user names as missing.

A word among numbers must go before its column is typed. But whether 99.000 is 99 shows only after
that. So codes are taken out twice: of the cells, and then of the numbers.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cgstrong.data.cells import Cells, label_text
from cgstrong.data.coding import Coded
from cgstrong.data.identifiers import as_floats
from cgstrong.data.numbers import EXACT_BELOW, MISSING, NumberStyle, other_mark, parse_number
from cgstrong.data.options import Reading
from cgstrong.support.errors import DataError
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import plural, printable, show


class GapCodes:
    """Turns the codes into gaps in the columns of one table, and counts them."""

    def __init__(self, frame: pd.DataFrame, reading: Reading) -> None:
        self._frame = frame
        self._reading = reading
        own = [name for name in frame.columns if name not in reading.derived]  # -9 may be a change
        self._used = [n for n in own if n not in reading.beside or n in reading.clusters]
        self._spelled: set[str] = set()  # the codes that some cell spells
        self._rows = {
            (column, code): Counter[str]()
            for column, codes in reading.missing.items()
            for code in codes
        }

    def out_of_cells(self, style: NumberStyle) -> pd.DataFrame:
        """Return the table without the cells that spell a code, or whose value label does."""
        frame = self._frame.copy(deep=False)
        for name, code, rows in self._each():
            column, labels = frame[name], self._reading.value_labels.get(name, {})
            has_labels = bool(labels) or self._reading.has_labels(name)
            if column.dtype.kind in "iuf" and not has_labels:
                continue
            codes = _labelled_as(code, labels, name, self._frame[name]) or [code]
            is_code = np.any([_is_cell(column, one, style, has_labels) for one in codes], axis=0)
            if is_code.any():
                is_whole = column.dtype.kind in "iu"  # as floats, long ids would merge
                frame[name] = (column.convert_dtypes() if is_whole else column).mask(is_code)
                rows[name] += int(is_code.sum())
                self._spelled.add(code)
        return frame

    def out_of_numbers(self, columns: Mapping[str, Coded]) -> dict[str, Coded]:
        """Return the typed columns without the numbers that equal a code."""
        found = dict(columns)
        for name, code, rows in self._each():
            if name not in found or (column := found[name]).kind != "numbers":
                continue
            # Unless the file spells it so, 9.999 is a fraction: Python has no other way to say it.
            mark = column.mark if code in self._spelled or "," in code else "."
            if (is_code := column.values == _as_stored(code, mark, self._frame[name].dtype)).any():
                found[name] = column._replace(values=np.where(is_code, np.nan, column.values))
                rows[name] += int(is_code.sum())
        return found

    def counts(self, column: str, code: str) -> dict[str, int]:
        """Return how many rows a code took from each column in which it stands."""
        rows = self._rows[column, code]
        return {name: rows[name] for name in self._used if rows[name]}

    def note(self, earlier: GapCodes | None = None) -> None:
        """Say that, also of the columns that expressions have used `earlier`."""
        for column, code in self._rows:
            rows = self.counts(column, code) | (earlier.counts(column, code) if earlier else {})
            found = [f"{show(name)} ({plural(count, 'row')})" for name, count in rows.items()]
            if found:
                warn(f"read {printable(code)} as missing in {', '.join(found)}")
                continue
            where = "no column in use holds"
            if column:
                where = f"{show(column)} is not used, or does not hold"
            advice = "; repeat the option for each value" if "," in code else ""
            cause = f"{where} the value {printable(code)}{advice}"
            if code.casefold() in MISSING:
                cause = f"{printable(code)} is read as missing anyway"
            warn(f"{option('missing')} changed nothing: {cause}")

    def _each(self) -> Iterator[tuple[str, str, Counter[str]]]:
        """Yield a column, one of its codes, and the rows that this code has taken so far."""
        for (column, code), rows in self._rows.items():
            yield from ((name, code, rows) for name in self._used if column in ("", name))


def _labelled_as(
    code: str, labels: Mapping[Any, str], name: str, column: pd.Series[Any]
) -> list[str]:
    """Return the values that have a code as their label."""
    values = [label_text(value) for value, label in labels.items() if label == code]
    if values and code not in values and _is_cell(column, code, NumberStyle(), True).any():
        raise DataError(
            f"{option('missing')} could mean the value {code} of {show(name)}, or its value "
            f"{values[0]}, which has the label {code}; write {code}.00 or {values[0]}.00"
        )
    return values


def _is_cell(
    column: pd.Series[Any], code: str, style: NumberStyle, has_labels: bool
) -> NDArray[np.bool_]:
    """Find a code as it is typed. Among labels that lack it, -9.00 will do for -9."""
    if column.dtype.kind == "f":
        return np.isin(as_floats(column), _as_stored(code, ".", column.dtype))
    cells = Cells("", column)
    spellings = {code, f"{code}.0", f"{code},0"}  # pandas adds a 0 in any file that has a gap
    is_code = [not spellings.isdisjoint((label_text(cell), str(cell))) for cell in cells.distinct]
    if not any(is_code) and (has_labels or cells.is_category or cells.is_mostly_words):
        mark = style.stated or cells.mark or style.settled or "."
        number = _as_stored(code, mark if "," in code else ".", column.dtype)
        # A long id is the same float as its neighbours.
        is_code = [abs(number) < EXACT_BELOW and one == number for one in cells.numbers(mark)]
    return np.equal(cells.by_row(is_code), 1)


def _as_stored(code: str, mark: str, dtype: Any) -> float:
    """Return a code's number, or NaN. Four-byte floats hold 99.9 as one that is not quite it."""
    numbers = (parse_number(code, one) for one in (mark, other_mark(mark)))
    number = next((one for one in numbers if one is not None), np.nan)
    if dtype.kind != "f" or getattr(dtype, "itemsize", 8) != 4:
        return number
    with np.errstate(over="ignore"):
        return float(np.float32(number))
