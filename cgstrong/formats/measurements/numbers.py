"""Turn the lines of a data table into numbers: by numpy where it can, else cell by cell."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Literal, NamedTuple

import numpy as np

from cgstrong.data.categories import MISSING, Coder, number_text
from cgstrong.data.store import Matrix
from cgstrong.errors import DataError, UsageError
from cgstrong.formats.text.cells import SPACES, Row, split_rows
from cgstrong.formats.text.lines import excerpt
from cgstrong.names import show

_SWAP = str.maketrans(",.", ".,")
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[, '’\xa0\u202f][0-9]{3})+(?:\.[0-9]*)?")
_THOUSANDS = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"


class Spelling(NamedTuple):
    """How a file of data is written, where it does not show that itself."""

    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    covariance: bool = False
    samples: int | None = None

    def mark(self) -> str | None:
        """Return the decimal mark, if it is stated."""
        if self.decimal not in ("point", "comma", None):
            raise UsageError(f"decimal must be 'point' or 'comma', not {self.decimal!r}")
        return self.decimal and {"point": ".", "comma": ","}[self.decimal]


def parse_number(cell: str, mark: str) -> float | None:
    """Return a finite number, NaN for a missing value, or None for anything else."""
    if cell.casefold() in MISSING:
        return math.nan
    text = (cell.translate(_SWAP) if mark == "," else cell).replace("−", "-")
    if _GROUPED.fullmatch(text):
        text = re.sub(r"[^-+0-9.]", "", text)
    return value if _PLAIN.fullmatch(text) and math.isfinite(value := float(text)) else None


def find_decimal(rows: Sequence[Row], columns: Iterable[int], delimiter: str) -> str:
    """Return the decimal mark that the columns show, or else that the others do.

    ``1,234`` alone shows none, as the comma may group thousands.
    """
    wanted = list(columns)
    doubtful: tuple[str, int] | None = None
    everywhere = range(max((len(row.cells) for row in rows), default=0))
    for places in (wanted, everywhere):
        if places is everywhere and not doubtful:
            break
        for row in rows:
            for cell in (row.cells[at] for at in places if at < len(row.cells)):
                if not re.fullmatch(_THOUSANDS, cell):
                    if mark := _mark_shown(cell):
                        return mark
                elif places is wanted and ("," in cell or delimiter == ";"):
                    doubtful = doubtful or (cell, row.line)
    if doubtful:
        cell, line = doubtful
        raise DataError(
            f"{excerpt(cell)} could have a decimal mark or group thousands; "
            "pass `decimal='point'` or `decimal='comma'`",
            line=line,
        )
    return "," if delimiter == ";" else "."


def _mark_shown(cell: str) -> str | None:
    """Return the mark with which alone a cell is a number."""
    if "." not in cell and "," not in cell:
        return None
    readable = [mark for mark in ".," if parse_number(cell, mark) is not None]
    return readable[0] if len(readable) == 1 else None


class NumberReader:
    """Reads the wanted columns of a table, a chunk of lines at a time. Missing values are NaN."""

    def __init__(
        self,
        columns: Mapping[str, int],
        coders: Mapping[str, Coder],
        width: int,
        delimiter: str,
        decimal: str,
        excuses: Callable[[str, str], bool] = lambda name, cell: False,
    ) -> None:
        """`excuses` tells whether a cell of a column may be no number."""
        self._excuses = excuses
        self._columns = columns
        self._width = width
        self._delimiter = delimiter
        self._decimal = decimal
        self._coders = coders
        # numpy calls these for each cell, so they must come from a cache.
        self._converters: dict[int | str, Callable[[str], float]] = {
            columns[name]: lru_cache(4096)(partial(self._code_for_numpy, name)) for name in coders
        }
        # Naming every column makes numpy check the length of each row.
        wanted = set(columns.values())
        self._dtype = np.dtype([(f"c{at}", "f8" if at in wanted else "U1") for at in range(width)])

    def read(self, lines: Sequence[str], first_line: int) -> Matrix:
        """Return one row for each line that holds values."""
        if len(self._coders) == len(self._columns):  # words would not show a line that is no row
            blanks = f"{self._delimiter} \n"
            lines = [
                "\n" if line.startswith("# ") or not line.strip(blanks) else line for line in lines
            ]
        chunk = self._by_numpy(lines)
        if chunk is None:
            chunk = self._by_numpy(self._with_nan(lines))
        if chunk is None or np.isinf(chunk).any():
            rows = split_rows(lines, self._delimiter, first_line)
            chunk = np.array([self.numbers(row) for row in rows]).reshape(-1, len(self._columns))
        return chunk

    def _by_numpy(self, lines: Sequence[str]) -> Matrix | None:
        delimiter = self._delimiter
        if self._decimal == ",":
            lines = "".join(lines).translate(_SWAP).split("\n")
            delimiter = delimiter.translate(_SWAP)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about a chunk of blank lines
                table = np.loadtxt(
                    lines,
                    self._dtype,
                    comments=None,
                    converters=self._converters,
                    delimiter=None if delimiter == SPACES else delimiter,
                    quotechar='"',
                    ndmin=1,
                )
        except ValueError:
            return None
        if len(table) < len(lines) and len(table) < sum(1 for line in lines if line.strip()):
            return None  # a quote spans lines, and may have swallowed rows
        if len(self._columns) == self._width:  # then the records are rows of numbers already
            return (
                table.view(np.float64)
                .reshape(-1, self._width)
                .take(list(self._columns.values()), 1)
            )
        return np.column_stack([table[f"c{at}"] for at in self._columns.values()])

    def _with_nan(self, lines: Sequence[str]) -> list[str]:
        """Respell the usual missing values, R's NA and the empty cell, so that numpy takes them."""
        gap = self._delimiter
        text = "\n" + "".join(line for line in lines if line.strip(f"{gap} \n")) + "\n"
        for missing in ("NA",) if gap == SPACES else ("NA", ""):
            # The first pair is there twice because replacements do not overlap.
            for before, after in ((gap, gap), (gap, gap), ("\n", gap), (gap, "\n")):
                text = text.replace(f"{before}{missing}{after}", f"{before}nan{after}")
        return [f"{line}\n" for line in text.split("\n")]

    def numbers(self, row: Row) -> list[float]:
        """Read one row cell by cell, naming what is wrong with it."""
        if len(row.cells) < self._width or any(row.cells[self._width :]):
            cause = f"this row has {len(row.cells)} cells, but the header has {self._width}"
            raise DataError(cause, line=row.line)
        return [self._number(row.cells[at], name, row.line) for name, at in self._columns.items()]

    def _number(self, cell: str, name: str, line: int) -> float:
        if name in self._coders:
            return self._code(name, cell)
        if (value := parse_number(cell, self._decimal)) is not None:
            return value
        if self._excuses(name, cell):
            return math.nan
        if parse_number(cell.translate(_SWAP), self._decimal) is not None:
            advice = "is `decimal` right?"
        else:
            advice = (
                "write a finite number or NA, or if it is a category, name it with `categorical`"
            )
        raise DataError(f"the column {show(name)} holds {excerpt(cell)}; {advice}", line=line)

    def _code(self, name: str, cell: str) -> float:
        number = None if cell.casefold() in MISSING else parse_number(cell, self._decimal)
        return self._coders[name][cell if number is None else number_text(number)]

    def _code_for_numpy(self, name: str, cell: str) -> float:
        """Undo what `_by_numpy` did to the text, and what it failed to do."""
        cell = (cell.translate(_SWAP) if self._decimal == "," else cell).strip()
        if cell.startswith('"'):
            raise ValueError("a quote after a blank")
        return self._code(name, cell)
