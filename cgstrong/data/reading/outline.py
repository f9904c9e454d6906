"""The outline of a table in a text file or a workbook: its header, and the columns to read.

Rows that hold no measurements are found here too: titles, units, and counts of levels.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

import pandas as pd

from cgstrong.data.coding import coded_columns
from cgstrong.data.numbers import MISSING, NumberStyle
from cgstrong.data.options import Reading
from cgstrong.data.reading.rows import (
    Row,
    is_counting,
    is_footer,
    is_number,
    to_number,
    unescaped,
    usual_width,
)
from cgstrong.data.reading.summaries import refuse_summaries
from cgstrong.data.screening import table_of
from cgstrong.data.table import Table
from cgstrong.data.variables import Variable
from cgstrong.support.errors import DataError
from cgstrong.support.names import as_names, normalize
from cgstrong.support.notes import warn

_TITLE_ROWS = 20  # a title and its notes are seldom longer
_MOST_NOTES = 3  # rows under the header; Qualtrics writes two
SAMPLE_ROWS = 500  # for the header and a first look at the numbers; types come from all rows
MOST_CELLS = 10**9  # 8 GB as numbers


class Outline:
    """What the first rows show: the `header`, and the `places` of the columns."""

    def __init__(self, rows: Sequence[Row], reading: Reading, is_text: bool = True) -> None:
        wanted = () if reading.columns is None else as_names(reading.columns, lambda _: False)
        self.header = header = _find_header(rows, wanted, is_text)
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
        others = {*reading.beside, *reading.witnesses}.difference(reading.operands.values())
        names = (name for name in self.places if not (name in others or reading.has_labels(name)))
        return {self.places[name] for name in names}

    def sample(self, place: int) -> set[str]:
        """Return the cells of a column's first rows, but not its gaps."""
        return _column(self._body, place)

    def is_footer(self, row: Row) -> bool:
        """Tell whether a last row is a footer. Refuse one that may as well hold values."""
        if len(self.header.names) == 1 or not is_footer(row):
            return False
        is_full = len(row.cells) >= len(self.header.names) and row.filled() > 1
        fits = is_full and not any(row.cells[len(self.header.names) :])
        if fits and not any(map(is_number, self.sample(0))):
            raise DataError(
                "this row starts as a note does, but has cells as the other rows do; "
                "delete it if it is a note, or else take the colon out of its first cell",
                line=row.line,
            )
        return True

    def table(
        self, columns: pd.DataFrame, style: NumberStyle, summaries: Mapping[int, str]
    ) -> Table:
        """Code the columns, which are labelled by their places."""
        if not len(columns):
            cause = "there are no rows; is this a table of measurements?"
            raise DataError(cause, line=self.header.line)
        frame = columns[list(self.places.values())].set_axis(list(self.places), axis=1)
        for name, at in self._unnamed.items():
            if {str(cell).strip().casefold() for cell in frame.pop(name).dropna()} - MISSING:
                raise DataError(f"column {at + 1} has no heading", line=self.header.line)
        if _counts_levels(frame.drop(columns=list(self.reading.beside))):
            warn("this row counts the levels of each column, and was passed over", frame.index[0])
            frame = frame.iloc[1:]
        # NA among numbers shows how this file writes a gap.
        with_na = [cells for cells in self._body if "NA" in cells]
        has_na = any("NA" in cells[at : at + 1] for cells in with_na for at in self.numeric)
        table = table_of(frame, self.reading, style._replace(has_na=has_na))
        texts = {frame.index[0]: " ".join(self._body[0] if self._body else ()), **summaries}
        refuse_summaries(
            self._whole(frame, style) if table.preparation else table, frame.index, texts
        )
        return table

    def _whole(self, frame: pd.DataFrame, style: NumberStyle) -> Table:
        """Return the numbers of all rows. Only beside them does a row of totals show."""
        reading = self.reading
        unused = set(reading.beside).difference(reading.operands.values())
        names = [name for name in frame.columns if name not in unused]
        coded = coded_columns(frame[names], reading._replace(witnesses=names), style, True)
        return Table({Variable(n, one.levels): one.values for n, one in coded.items()}, len(frame))

    def _may_label(self, place: int) -> bool:
        return not any(is_number(cell) and to_number(cell) % 1 for cell in self.sample(place))


def check_cells(count: int) -> None:
    """Refuse a table that is too large to hold."""
    if count > MOST_CELLS:
        raise DataError(
            f"too large: the limit is {MOST_CELLS:,} values in the columns that are needed; "
            "take a sample of the rows"
        )


class _Header(NamedTuple):
    """A heading for each cell of a row, and the line from which there may be values."""

    names: list[str]
    line: int | None
    body_line: int


def _find_header(rows: Sequence[Row], wanted: Sequence[str], is_text: bool) -> _Header:
    """Pass over a title. With no header at all, the columns are X1, X2 and so on."""
    if not rows:
        raise DataError("the file is empty")
    width = usual_width(rows)
    at = _header_position(rows[:_TITLE_ROWS], wanted, width)
    first = next(row for row in rows if len(row.cells) == width) if at is None else rows[at]
    if first is not rows[0]:
        warn("the text above the table was skipped", rows[0].line)
    if at is None:
        warn(f"there is no header, so the columns are named X1 to X{width}")
        return _Header([f"X{number}" for number in range(1, width + 1)], first.line, first.line)
    top, body = rows[at], rows[at + 1 :]
    cells = [normalize(unescaped(cell)) for cell in top.cells]
    is_hashed = _is_aside(top) or (cells[0].startswith("#") and cells[0][1:] in wanted)
    if is_text and is_hashed and cells[0] not in wanted:  # as numpy.savetxt writes it
        cells[0] = cells[0][1:].lstrip()
    while len(cells) > width and not cells[-1]:
        cells.pop()
    if len(cells) == width - 1 and body:
        firsts = [row.cells[0] for row in body]
        has_decimals = any(is_number(cell) and not cell.isdigit() for cell in firsts)
        if not any(row.cells[-1] for row in body):
            cells.append("")  # each row ends with a delimiter
        elif len(set(firsts)) == len(firsts) and not has_decimals:
            cells.insert(0, "")  # R's write.table gives the row names no heading
    last = top
    for last in takewhile(lambda row: _describes(row, body[_MOST_NOTES:]), body[:_MOST_NOTES]):
        warn("this row describes the columns, and was passed over", last.line)
    return _Header(cells, top.line, last.line + last.further_lines + 1)


def _is_aside(row: Row) -> bool:
    return row.cells[0].startswith("# ") and not row.cells[0].startswith("# of ")


def _describes(row: Row, below: Sequence[Row]) -> bool:
    """Questions or units have no number, stand above some, and do not come again as labels do."""
    if _is_aside(row) or any(is_number(cell.lstrip("<>=≤≥ ")) for cell in row.cells):
        return False
    words = {at: cell for at, cell in enumerate(row.cells) if cell.casefold() not in MISSING}
    columns = {at: _column((one.cells for one in below), at) for at in words}
    is_label = any(cell in columns[at] for at, cell in words.items())
    return not is_label and any(own and all(map(is_number, own)) for own in columns.values())


def _column(rows: Iterable[list[str]], place: int) -> set[str]:
    cells = {cells[place] for cells in rows if place < len(cells)}
    return {cell for cell in cells if cell.casefold() not in MISSING}


def _header_position(rows: Sequence[Row], wanted: Sequence[str], width: int) -> int | None:
    """The header has the most wanted names, or else is the fullest row of words at the top."""
    numeric = [len(row.cells) >= width - 1 and any(map(is_number, row.cells)) for row in rows]
    if not any(numeric):
        return _header_above_words(rows, width)
    # The values start with two numeric rows together; one alone may be a title with a year.
    pairs = enumerate(zip(numeric, [*numeric[1:], True]))
    start = next((at for at, pair in pairs if all(pair)), len(rows) - 1)
    folded = {name.casefold().removeprefix("# ") for name in wanted}

    def fitness(at: int) -> tuple[int, bool, int, int]:
        cells = {normalize(cell).casefold().removeprefix("# ") for cell in rows[at].cells}
        nearness = at - len(rows) if _is_aside(rows[at]) else 0  # of remarks, the last is likeliest
        return len(folded & cells), not numeric[at], nearness, rows[at].filled()

    wide = [at for at in range(start) if len(rows[at].cells) >= width - 1]
    wide = [at for at in wide if rows[at].filled() >= min(2, width)]
    cells = [cell for cell in rows[start].cells if cell]
    words = [cell for cell in cells if not is_number(cell) and cell.casefold() not in MISSING]
    names_all = bool(folded) and fitness(start)[0] == len(folded)
    if names_all or (not wide and (words or _counts_columns(cells, rows[start + 1 :]))):
        wide.append(start)
    return max(wide, key=fitness, default=None)


def _header_above_words(rows: Sequence[Row], width: int) -> int | None:
    """The first row that is about full, unless its words come again in their own columns."""
    full = (at for at, row in enumerate(rows) if row.filled() >= max(width - 1, min(2, width)))
    at = next((at for at in full if not _is_aside(rows[at])), 0)
    below = {
        pair
        for row in rows[at + 1 :]
        if row.cells != rows[at].cells
        for pair in enumerate(row.cells)
    }
    recurring = sum(pair in below for pair in enumerate(rows[at].cells))
    return None if 2 * recurring > width else at


def _counts_columns(cells: list[str], below: Sequence[Row]) -> bool:
    """Tell whether whole numbers are headings, as pandas' default ones or years are."""
    are_whole = [cell.lstrip("-").isdigit() for row in below for cell in row.cells]
    if is_counting(cells) and (len(cells) > 2 or not all(are_whole[: len(cells)])):
        return True
    are_names = len(set(cells)) == len(cells) and all(map(str.isdigit, cells))
    return are_names and bool(below) and not any(are_whole)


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
