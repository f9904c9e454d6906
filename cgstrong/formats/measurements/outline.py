"""What text files and workbooks share: a header to find, and rows that are no measurements."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from cgstrong.data.numbers import MISSING, NumberStyle
from cgstrong.data.options import Reading
from cgstrong.data.screening import table_of
from cgstrong.data.table import Table
from cgstrong.errors import DataError
from cgstrong.formats.measurements.header import find_header
from cgstrong.formats.text.cells import Row, is_number, to_number
from cgstrong.names import as_names
from cgstrong.notes import warn

SAMPLE_ROWS = 500  # for the header and a first look at the numbers; types come from all rows
MOST_CELLS = 10**9  # 8 GB as numbers
_TOTAL = r"(?i)\W*(?:grand )?(?:totals?|sum)\W"
_MEAN = r"(?i)\W*(?:mean|average)\W"


def check_cells(count: int) -> None:
    """Refuse a table that is too large to hold."""
    if count > MOST_CELLS:
        raise DataError(
            f"too large: the limit is {MOST_CELLS:,} values in the columns that are needed; "
            "take a sample of the rows"
        )


class Outline:
    """What the first rows show: the `header`, and the `places` of the columns."""

    def __init__(self, rows: Sequence[Row], reading: Reading) -> None:
        wanted = () if reading.columns is None else as_names(reading.columns, lambda _: False)
        self.header = header = find_header(rows, wanted)
        self._body = [row.cells for row in rows if row.line >= header.body_line]
        self.sampled = len(self._body)
        self.places, self.reading = reading.select(header.names, header.line, self._may_label)
        # These must turn out to be empty. The first column may hold row names.
        is_unnamed = [at for at, name in enumerate(header.names) if at and not name]
        self._unnamed = {f"\0{at}": at for at in is_unnamed if reading.columns is None}
        self.places.update(self._unnamed)

    @cached_property
    def numeric(self) -> set[int]:
        """The places of all columns whose first rows hold only numbers and gaps."""
        places = range(len(self.header.names))
        return {at for at in places if all(map(is_number, self.sample(at)))}

    @cached_property
    def measured(self) -> set[int]:
        """The places of the columns that are asked for, and not as labels."""
        reading = self.reading
        names = (n for n in self.places if not (n in reading.beside or reading.has_labels(n)))
        return {self.places[name] for name in names}

    def sample(self, place: int) -> set[str]:
        """Return the cells of a column's first rows, but not its gaps."""
        cells = {cells[place] for cells in self._body if place < len(cells)}
        return {cell for cell in cells if cell.casefold() not in MISSING}

    def table(self, columns: pd.DataFrame, style: NumberStyle, last_row: str) -> Table:
        """Code the columns, which are labelled by their places."""
        if not len(columns):
            cause = "there are no rows; is this a table of measurements?"
            raise DataError(cause, line=self.header.line)
        frame = columns[list(self.places.values())].set_axis(list(self.places), axis=1)
        for name, at in self._unnamed.items():
            if not all(
                str(cell).strip().casefold() in MISSING for cell in frame.pop(name).dropna()
            ):
                raise DataError(f"column {at + 1} has no heading", line=self.header.line)
        if _counts_levels(frame.drop(columns=list(self.reading.beside))):
            warn("this row counts the levels of each column, and was passed over", frame.index[0])
            frame = frame.iloc[1:]
        table = table_of(frame, self.reading, style)
        if _sums_up(table, last_row):
            raise DataError("the last row sums up the others; delete it", line=int(frame.index[-1]))
        return table

    def _may_label(self, place: int) -> bool:
        return not any(is_number(cell) and to_number(cell) % 1 for cell in self.sample(place))


def _counts_levels(frame: pd.DataFrame) -> bool:
    """benchpress puts the number of levels above columns of codes, which start at 0."""
    if frame.shape[1] < 2 or any(kind.kind not in "iufO" for kind in frame.dtypes):
        return False
    first = pd.to_numeric(frame.iloc[0].map(str), errors="coerce")
    if not ((first >= 2) & (first % 1 == 0) & (4 * first < len(frame))).all():
        return False
    codes = frame.iloc[1:].apply(pd.to_numeric, errors="coerce")
    are_codes = ((codes % 1).max() == 0) & (codes.min() == 0) & (codes.max() < first)
    return bool(are_codes.all() and (codes.max() + 1 == first).any())


def _sums_up(table: Table, last_row: str) -> bool:
    """A spreadsheet's last row may hold totals or averages, which would pass for a measurement."""
    numbers = [table.column(name) for name, levels in table.variables if not levels]
    columns = [values for values in numbers if not np.isnan(values[-1])]
    if table.size < 3 or not columns:
        return False
    last = np.array([values[-1] for values in columns])
    sums = np.array([np.nansum(values[:-1]) for values in columns])
    if re.match(_TOTAL, last_row):  # with such a label, a rounded total counts
        return bool((np.isclose(last, sums, 1e-2, 0) & (last != 0)).any())
    if re.match(_MEAN, last_row):
        return all(abs(v[-1] - np.nanmean(v)) <= np.nanstd(v) / 20 for v in columns)
    # Of a column of 0 and 1, the last can equal the sum of the others by chance.
    is_sum = np.isclose(last, sums, 1e-4, 0) & (last != 0)
    return bool(table.size > 10 and is_sum.all() and (last != 1).any())
