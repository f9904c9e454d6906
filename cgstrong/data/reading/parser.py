"""Blocks of delimited text become columns. Each line is a row, or is listed as passed over.

pandas does the parsing. A row of the wrong length is refused first, as it would pad one in silence.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection, Iterable
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from cgstrong.data.identifiers import is_long
from cgstrong.data.numbers import MISSING
from cgstrong.data.reading.outline import Outline, check_cells
from cgstrong.data.reading.rows import SPACES, Row, is_footer, split_rows
from cgstrong.data.reading.summaries import END_ROWS, TOTAL
from cgstrong.data.table import is_whole
from cgstrong.support.clock import checkpoint
from cgstrong.support.errors import DataError

_UNIT, _RECORD = "\x1f", "\x1e"  # these end the cells and the rows that we had to split ourselves
# The spellings of a gap that pandas is told. With any other, the column is read again as text.
_GAPS = ["NaN", *(spell(w) for w in MISSING - {"none", "-"} for spell in (str.lower, str.upper))]
# Before version 3, pandas' quick parser counts leading zeros among the 17 digits that it keeps.
_TINY = re.compile(rb"0[.,]00000+[1-9]\d{7}")


class BlockParser:
    """Reads some columns as text, and tries others as numbers with a decimal `mark`.

    Where numbers would lose what was typed, in any block, the column is listed as `doubted`.
    """

    def __init__(self, outline: Outline, delimiter: str, mark: str) -> None:
        self.doubted: set[int] = set()
        self.passed_over: dict[int, str] = {}  # by line
        self.hashed: list[Row] = []  # the rows that start as a remark does
        self.summaries: dict[int, str] = {}  # the rows that may sum up others, by line
        self._outline = outline
        self._delimiter = delimiter
        self._mark = mark
        self._width = len(outline.header.names)

    def read(
        self, blocks: Iterable[str], texts: Collection[int], numbers: Collection[int] = ()
    ) -> pd.DataFrame:
        """Return the columns by their places, with the line of each row as the index."""
        parts, line, size = [], self._outline.header.body_line, 0
        for block in blocks:
            lines = block.removesuffix("\n").split("\n") if block else []
            delimiter, rows = self._delimiter, np.arange(line, line + len(lines))
            if not self._is_regular(block, lines):
                split = self._rows(lines, line)
                delimiter, rows = _UNIT, np.array([row.line for row in split], dtype=np.intp)
                block = "".join(_UNIT.join(map(_bare, row.cells)) + _RECORD for row in split)
            line += len(lines)
            if len(rows):
                last = block[:-1].rsplit(_RECORD, END_ROWS) if delimiter == _UNIT else lines
                self.summaries.update(
                    zip(rows[: -END_ROWS - 1 : -1].tolist(), last[: -END_ROWS - 1 : -1])
                )
                if "otal" in block or "OTAL" in block:  # a subtotal may stand anywhere
                    texts_of = block.split(_RECORD) if delimiter == _UNIT else lines
                    found = (
                        (at, one) for at, one in zip(rows.tolist(), texts_of) if TOTAL.search(one)
                    )
                    self.summaries.update(found)
                content = block.encode(errors="replace")
                frame = self._parsed(content, delimiter, texts, set(numbers) - self.doubted)
                self._doubt(frame.drop(columns=list(texts)), content, delimiter)
                parts.append(frame.set_axis(rows))
                check_cells(frame.shape[1] * (size := size + len(rows)))
            checkpoint(f"reading line {line:,}")
        return pd.concat(parts) if parts else pd.DataFrame()

    def _parsed(
        self, content: bytes, delimiter: str, texts: Collection[int], numbers: Collection[int]
    ) -> pd.DataFrame:
        is_old = pd.__version__.startswith("2.") and f"0{self._mark}00000".encode() in content
        exact: Any = {"float_precision": "round_trip"} if is_old and _TINY.search(content) else {}
        gaps: Any = {at: [""] if at in texts else _GAPS for at in (*texts, *numbers)}
        frame: pd.DataFrame = pd.read_csv(
            io.BytesIO(content),
            sep=r"\s+" if delimiter == SPACES else delimiter,
            lineterminator=_RECORD if delimiter == _UNIT else None,
            quoting=csv.QUOTE_NONE if delimiter == _UNIT else csv.QUOTE_MINIMAL,
            names=range(self._width),
            usecols=[*texts, *numbers] or [0],  # with none, pandas would give no rows
            dtype=dict.fromkeys(texts, object),
            decimal=self._mark,
            na_values=gaps,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            **exact,
        )
        return frame

    def _doubt(self, numbers: pd.DataFrame, content: bytes, delimiter: str) -> None:
        """Words, long ids and leading zeros are lost in numbers."""
        whole = []
        for at in map(int, numbers.columns):
            column = numbers[at]
            if column.dtype.kind not in "iuf" or is_long(column.to_numpy(float)):
                self.doubted.add(at)
            elif is_whole(column.to_numpy(float)):
                whole.append(at)
        if whole and _has_leading_zero(content, delimiter):
            texts = self._parsed(content, delimiter, whole, ())
            self.doubted.update(
                at for at in whole if re.search(r" 0\d", " " + " ".join(texts[at].dropna()))
            )

    def _is_regular(self, block: str, lines: list[str]) -> bool:
        """Tell whether every line is a row of the right length, so that pandas can take all."""
        if not lines or block.startswith("#") or ("#" in block and "\n#" in block):
            return False
        if is_footer(Row(0, lines[-1].split(self._delimiter))):
            return False
        if '"' in block:
            bare = re.sub(r'"[^"\n]*"', "x", block)
            if '"' in bare:
                return False
            lines = bare.removesuffix("\n").split("\n")
        if self._delimiter == SPACES:
            if re.search(r"[^\S \t\n]", block):  # a blank at which pandas does not split
                return False
            return all(len(line.split()) == self._width for line in lines)
        empty = self._delimiter * (self._width - 1)
        counts = set(map(str.count, lines, repeat(self._delimiter)))
        return counts == {self._width - 1} and empty not in lines and "--" not in lines[0]

    def _rows(self, lines: list[str], first: int) -> list[Row]:
        """Split the lines, and refuse a wrong length."""
        rows, left = [], {line: text for line, text in enumerate(lines, first) if text.strip()}
        ended, width = (f"{line}\n" for line in lines), self._width
        comments = self._outline.reading.comments
        found = list(split_rows(ended, self._delimiter, first, None if comments else width))
        while found[1:] and self._outline.is_footer(found[-1]):
            found.pop()
        for row in found:
            if len(row.cells) < width or any(row.cells[width:]):
                raise wrong_length(row, width)
            rows.append(Row(row.line, row.cells[:width]))
            if left[row.line][0] == "#" and row.cells[0].casefold() not in MISSING:
                self.hashed.append(row)
            for line in range(row.line, row.line + row.further_lines + 1):
                left.pop(line, None)
        self.passed_over.update(left)
        return rows


def wrong_length(row: Row, width: int) -> DataError:
    """Return the error for a row with too few cells, or too many."""
    cause = f"this row has {len(row.cells)} cells, but the header has {width}"
    return DataError(cause, line=row.line)


def _has_leading_zero(content: bytes, delimiter: str) -> bool:
    """Tell whether any cell may start as 007 does. This takes a tenth of the time of a pattern."""
    codes = np.frombuffer(b"\n" + content, np.uint8)
    is_padded = (codes[1:-1] == ord("0")) & (codes[2:] - np.uint8(ord("0")) < 10)
    # Line ends, blanks and quotes all have codes below that of the minus.
    return bool((is_padded & ((codes[:-2] < ord("-")) | (codes[:-2] == ord(delimiter)))).any())


def _bare(cell: str) -> str:
    return cell.replace(_UNIT, " ").replace(_RECORD, " ")
