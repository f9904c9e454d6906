"""Delimited text. We find its encoding, separator, header and decimal mark, and pandas parses it.

It is read in blocks of whole lines, so that every row keeps its line number, and a row of the
wrong length is refused where pandas would pad it in silence.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, repeat
from typing import BinaryIO

import numpy as np
import pandas as pd

from cgstrong.budget import checkpoint
from cgstrong.data.moments import Moments
from cgstrong.data.numbers import MISSING
from cgstrong.data.options import Reading
from cgstrong.data.table import Table
from cgstrong.errors import DataError
from cgstrong.formats.measurements.covariance import as_covariance
from cgstrong.formats.measurements.outline import SAMPLE_ROWS, Outline, check_cells
from cgstrong.formats.signatures import refuse_pointer
from cgstrong.formats.text.cells import (
    SPACES,
    Row,
    find_delimiter,
    is_number,
    split_rows,
    starts_a_remark,
)
from cgstrong.formats.text.decoding import choose_encoding, tidy
from cgstrong.formats.text.lines import without_fence
from cgstrong.formats.text.streams import peeked
from cgstrong.notes import warn

_BLOCK_BYTES = 2**22  # large enough that each call of pandas pays, and small beside the table
_LONGEST_LINE = 2**25  # characters: over a million columns
_LINES_IN_A_CELL = 200  # past these, a quote is taken to be a stray one, as in 5"
_EDGE = r"^[^,;\t]*(?:->|<-|\w -- \w)"
_RULE = r"[-|: ]*\|[-|: ]*--[-|: ]*"  # under the header of a Markdown table
_UNIT = "\x1f"  # separates the cells of the rows that we had to split ourselves
# The spellings of a gap that pandas is told. Any other is found when the column is coded.
_GAPS = [spell(word) for word in MISSING - {"none", "-"} for spell in (str.lower, str.upper)]


def read_delimited(stream: BinaryIO, reading: Reading, size: int) -> Table | Moments:
    """Read a table, or a covariance matrix that says how many rows are behind it.

    `size` is that of the file, if it is known, to refuse one that is too large at once.
    """
    blocks = _blocks(stream, reading.encoding)
    first = next(blocks, "")
    refuse_pointer(first)
    if "```" in first:
        first = without_fence(first, warn)
    lines = io.StringIO(first).readlines()
    if matrix := as_covariance(lines, reading):
        return matrix
    sample = lines[:SAMPLE_ROWS]
    if 2 * sum(bool(re.search(_EDGE, line)) for line in sample) > len(sample) + 1:
        raise DataError("this looks like a graph, and not like a table of measurements")
    filled = [line for line in sample if line.strip()]
    is_one_column = all(re.fullmatch(r"[-+.\deE]+\s*", line) for line in filled[1:])
    delimiter = "," if is_one_column else find_delimiter(filled)
    rows = list(split_rows(_uncommented(sample, delimiter), delimiter, 1, _is_remark))
    outline = Outline(rows, reading, "," if delimiter == ";" else ".")
    start = outline.header.body_line
    check_cells(
        size // max(len(first.encode(errors="replace")), 1) * len(lines) * len(outline.places)
    )
    parser = _Parser(outline, delimiter, start)
    for block in chain(["".join(lines[start - 1 :])], blocks):
        parser.add(block)
        checkpoint(f"reading line {parser.line:,}")
    return outline.table(parser.frame(), parser.last_row)


def _blocks(stream: BinaryIO, encoding: str | None) -> Iterator[str]:
    """Yield text that ends with a whole row. The first block shows the encoding."""
    start, stream = peeked(stream, _BLOCK_BYTES)
    whole_lines = start if len(start) < _BLOCK_BYTES else start[: max(map(start.rfind, b"\r\n"))]
    # What cannot be decoded becomes U+FFFD, which matters only in the header or a wanted column.
    text = io.TextIOWrapper(
        stream, choose_encoding(whole_lines, encoding, warn, "utf-8"), "replace"
    )
    try:
        while block := text.read(_BLOCK_BYTES) + (rest := text.readline(_LONGEST_LINE)):
            if len(rest) == _LONGEST_LINE:
                raise DataError("this is no table: it has no line ends")
            # An odd number of quotes may mean that the block ends within a cell.
            for _ in range(_LINES_IN_A_CELL if '"' in block and block.count('"') % 2 else 0):
                block += (rest := text.readline(_LONGEST_LINE))
                if rest.count('"') % 2:
                    break
            yield tidy(block)
    except UnicodeError as error:
        raise DataError(f"cannot decode the text: {error}") from None


def _is_remark(line: str, delimiter: str) -> bool:
    """A row may start with a label such as #1, so a remark needs a blank after its #."""
    if line.startswith("#") and line[1:2].strip(" #!\n") and delimiter in line:
        return False
    return starts_a_remark(line, delimiter) or bool(re.fullmatch(_RULE, line.rstrip()))


def _uncommented(lines: list[str], delimiter: str) -> list[str]:
    """Find a header that starts with "# ": numpy.savetxt writes one, and "# of kids" is a name."""
    start = next((at for at, line in enumerate(lines) if not line.startswith(("# ", "\n"))), 0)
    if not (start and lines[start - 1].strip()):
        return lines
    is_name = lines[start - 1].startswith("# of ") and delimiter != SPACES
    heading = f" {lines[start - 1]}" if is_name else lines[start - 1][2:]
    rows = list(split_rows([heading, lines[start]], delimiter))
    if is_name or (rows[1:] and len(rows[0].cells) == sum(map(is_number, rows[1].cells))):
        return [*lines[: start - 1], heading, *lines[start:]]
    return lines


class _Parser:
    """Gathers the wanted columns of the blocks."""

    def __init__(self, outline: Outline, delimiter: str, line: int) -> None:
        self.line = line
        self.last_row = ""
        self._outline = outline
        self._delimiter = delimiter
        self._width = len(outline.header.names)
        self._parts: list[pd.DataFrame] = []
        # Words keep their spelling if pandas is told not to look for numbers or truths in them.
        self._as_text = {
            at: object for at in outline.places.values() if not outline.has_numbers(at)
        }

    def add(self, block: str) -> None:
        """Parse the next lines."""
        lines = block.removesuffix("\n").split("\n")
        delimiter, numbers = self._delimiter, np.arange(self.line, self.line + len(lines))
        if not self._is_regular(block, lines):
            rows = list(self._rows(lines))
            delimiter, numbers = _UNIT, np.array([row.line for row in rows], dtype=np.intp)
            block = "".join(_UNIT.join(map(_on_one_line, row.cells)) + "\n" for row in rows)
        self.line += len(lines)
        if not len(numbers):
            return
        self.last_row = block[block.rfind("\n", 0, -1) + 1 :]
        frame = pd.read_csv(
            io.BytesIO(block.encode(errors="replace")),
            sep=r"\s+" if delimiter == SPACES else delimiter,
            quoting=csv.QUOTE_NONE if delimiter == _UNIT else csv.QUOTE_MINIMAL,
            names=range(self._width),
            usecols=list(self._outline.places.values()),
            dtype=self._as_text,
            # Until a mark is sure, a cell that has one stays text, to be judged with the others.
            decimal=self._outline.style.sure or "\1",
            na_values=_GAPS,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
        self._parts.append(frame.set_axis(numbers))
        check_cells(frame.shape[1] * sum(map(len, self._parts)))

    def frame(self) -> pd.DataFrame:
        """Return the columns, with the line of each row as the index."""
        parts, self._parts = self._parts, []
        return pd.concat(parts) if parts else pd.DataFrame()

    def _is_regular(self, block: str, lines: list[str]) -> bool:
        """Tell whether every line is a row of the right length, so that pandas can take all."""
        if block.startswith("#") or ("#" in block and "\n#" in block):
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

    def _rows(self, lines: list[str]) -> Iterator[Row]:
        """Split the lines, pass over empty rows and remarks, and refuse a wrong length."""
        ended = (f"{line}\n" for line in lines)
        for row in split_rows(ended, self._delimiter, self.line, _is_remark):
            if len(row.cells) < self._width or any(row.cells[self._width :]):
                cause = f"this row has {len(row.cells)} cells, but the header has {self._width}"
                raise DataError(cause, line=row.line)
            yield Row(row.line, row.cells[: self._width])
        for line, text in enumerate(lines, self.line):
            if text.startswith("# ") and text.count(self._delimiter) == self._width - 1:
                warn("this line starts with '# ', so it and any like it were passed over", line)
                break


def _on_one_line(cell: str) -> str:
    return cell.replace("\n", " ").replace(_UNIT, " ")
