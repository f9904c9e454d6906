"""The values, such as -9, that a user names as missing.

A label matches only as it is typed, and a number however it is written. Which of the two a cell
is, and whether 99.000 is 99, shows only once its column is typed. So codes are taken out twice.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cgstrong.data.cells import Cells, label_text
from cgstrong.data.coding import Coded
from cgstrong.data.numbers import other_mark, parse_number
from cgstrong.data.options import Reading
from cgstrong.names import plural, printable, show
from cgstrong.notes import warn
from cgstrong.suggestions import option


class GapCodes:
    """Turns the codes into gaps in the columns of one table, and counts them."""

    def __init__(self, frame: pd.DataFrame, reading: Reading) -> None:
        self._frame = frame
        self._reading = reading
        self._used = [n for n in frame.columns if n not in reading.beside or n == reading.cluster]
        self._rows = {
            (column, code): Counter[str]()
            for column, codes in reading.missing.items()
            for code in codes
        }

    def out_of_cells(self) -> pd.DataFrame:
        """Return the table without the cells that spell a code, or whose value label does."""
        frame = self._frame.copy(deep=False)
        for name, code, rows in self._each():
            column, labels = frame[name], self._reading.value_labels.get(name, {})
            if column.dtype.kind in "iuf" and not (labels or self._reading.has_labels(name)):
                continue
            meant = [label_text(value) for value, label in labels.items() if label == code]
            if (is_code := _spells(column, [code, *meant])).any():
                is_whole = column.dtype.kind in "iu"  # as floats, long ids would merge
                frame[name] = (column.convert_dtypes() if is_whole else column).mask(is_code)
                rows[name] += int(is_code.sum())
        return frame

    def out_of_numbers(self, columns: Mapping[str, Coded]) -> dict[str, Coded]:
        """Return the typed columns without the numbers that equal a code."""
        found = dict(columns)
        for name, code, rows in self._each():
            if name not in found or (column := found[name]).kind != "numbers":
                continue
            # Unless the file spells it so, 9.999 is a fraction: Python has no other way to say it.
            mark = column.mark if rows[name] or "," in code else "."
            if (number := _number(code, mark)) is not None:
                is_code = column.values == _as_stored(number, self._frame[name].dtype)
                found[name] = column._replace(values=np.where(is_code, np.nan, column.values))
                rows[name] += int(is_code.sum())
        return found

    def note(self) -> None:
        """Say how many rows each code took from each column."""
        for (column, code), rows in self._rows.items():
            found = [f"{show(n)} ({plural(rows[n], 'row')})" for n in self._used if rows[n]]
            if found:
                warn(f"read {printable(code)} as missing in {', '.join(found)}")
                continue
            where = "no column in use holds"
            if column:
                where = f"{show(column)} is not used, or does not hold"
            warn(f"{option('missing')} changed nothing: {where} the value {printable(code)}")

    def _each(self) -> Iterator[tuple[str, str, Counter[str]]]:
        """Yield a column, one of its codes, and the rows that this code has taken so far."""
        for (column, code), rows in self._rows.items():
            yield from ((name, code, rows) for name in self._used if column in ("", name))


def _spells(column: pd.Series[Any], codes: Collection[str]) -> NDArray[np.bool_]:
    """A cell that was stored as a number has no spelling of its own, so its value counts."""
    cells, numbers = Cells("", column), {_number(code, ".") for code in codes}
    is_code = [
        cell in numbers or not {label, label_text(cell), str(cell)}.isdisjoint(codes)
        for cell, label in zip(cells.distinct, cells.labels)
    ]
    return np.equal(cells.by_row(is_code), 1)


def _number(code: str, mark: str) -> float | None:
    number = parse_number(code, mark)
    return parse_number(code, other_mark(mark)) if number is None else number


def _as_stored(number: float, dtype: Any) -> float:
    """A column of four-byte floats holds 99.9 as a number that is not quite it."""
    if dtype.kind != "f" or getattr(dtype, "itemsize", 8) != 4:
        return number
    with np.errstate(over="ignore"):
        return float(np.float32(number))
