"""Covariance matrices: a square with names, or a lower triangle as Tetrad saves it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain
from typing import BinaryIO

import numpy as np

from cgstrong.data.frames import AS_ROWS, is_covariance
from cgstrong.data.moments import Moments
from cgstrong.data.numbers import NumberStyle, parse_number
from cgstrong.data.options import Reading
from cgstrong.data.reading.rows import Row, read_table
from cgstrong.data.reading.square import Square, find_square
from cgstrong.support.decoding import decode
from cgstrong.support.errors import DataError, FormatError, UsageError
from cgstrong.support.lines import excerpt, refuse_pointer, without_fence
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import is_shell, option

_MAX_BYTES = 2**27  # about 3,000 columns


def read_covariance_text(stream: BinaryIO, reading: Reading) -> Moments:
    """Read some columns of a matrix, or all."""
    content = stream.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES:
        raise DataError("too large for a covariance matrix; is it a table of measurements?")
    text = decode(content, reading.encoding)
    refuse_pointer(text)
    return _moments(_rows(text), reading)


def as_covariance(lines: Sequence[str], reading: Reading) -> Moments | None:
    """Read the lines of a file of data as a matrix, if they are one."""
    filled = [line for line in lines if line.strip()]
    if not 2 < len(filled) < 10 + len(re.findall(r"\s+|[,;|]", filled[-1])):
        return None
    try:
        return covariance_in(_rows("".join(lines)), reading)
    except FormatError:
        return None


def covariance_in(rows: list[Row], reading: Reading) -> Moments | None:
    """A matrix would pass for a few rows of data. It is read only if it gives its samples."""
    if reading.covariance and rows:
        return _moments(rows, reading)
    try:
        square, stated = _square(rows) if rows else (None, None)
    except FormatError:
        return None
    if square is None:
        return None
    if stated:
        warn(f"this is a covariance matrix of {stated:,} rows, and was read as one")
        return _moments(rows, reading)
    for mark in ".,":
        cells = [[parse_number(cell, mark) for cell in row.cells] for row in square.rows]
        if is_covariance(np.array(cells, dtype=float)):
            reader = option("covariance") if is_shell() else "`read_covariance`"
            raise DataError(f"{AS_ROWS}; read it with {reader}, and give its {option('samples')}")
    return None


def _rows(text: str) -> list[Row]:
    """LISREL and Tetrad may end a matrix with a semicolon."""
    return read_table(re.sub(r"\s+;\s*\Z", "\n", without_fence(text)))


def _moments(rows: list[Row], reading: Reading) -> Moments:
    square, stated = _square(rows)
    if square is None:
        cause = "not a square matrix with a distinct name for each column"
        raise DataError(cause, line=rows[0].line)
    for key in "where", "derive":
        if set(getattr(reading, key)).difference(reading.recorded):
            raise UsageError(f"{option(key)} needs the rows, and a covariance has none")
    if reading.where:
        warn("a covariance has no rows to choose from, so it is taken to be of just those")
    reading = reading._replace(where=(), derive={})
    if reading.categorical or reading.reference:
        raise DataError(f"a covariance has no categories; {option('categorical')} needs the rows")
    if reading.missing:
        raise DataError(f"a covariance has no gaps; {option('missing')} needs the rows")
    if not square.is_named:
        warn(f"there is no header, so the columns are named X1 to X{len(square.names)}")
    places, _ = reading._replace(sampling=None).select(square.names, rows[0].line)
    lines = {cell: row.line for row in square.rows for cell in row.cells}
    mark = NumberStyle(reading.mark).mark_for(lines, lines.get)
    cells = [[square.rows[a].cells[b] for b in places.values()] for a in places.values()]
    for cell in chain.from_iterable(cells):
        if parse_number(cell, mark) is None:
            raise DataError(
                f"the matrix holds {excerpt(cell)}, which is no number", line=lines[cell]
            )
    matrix = np.array([[parse_number(cell, mark) for cell in row] for row in cells], dtype=float)
    filled = np.where(np.isnan(matrix), matrix.T, matrix)
    return Moments.from_covariance(places, filled, reading.samples or stated)


def _square(rows: list[Row]) -> tuple[Square | None, int | None]:
    """A lower triangle is completed. Tetrad puts the number of samples above the names."""
    trimmed = [row.cells[: row.filled()] for row in rows]
    has_count = len(trimmed[0]) == 1 and trimmed[0][0].isdecimal() and len(trimmed[0][0]) < 20
    names, *body = trimmed[has_count:] or [[]]
    if len(names) < 2 or list(map(len, body)) != list(range(1, len(names) + 1)):
        return find_square(rows), None
    full = [cells + [below[at] for below in body[at + 1 :]] for at, cells in enumerate(body)]
    square = [Row(row.line, cells) for row, cells in zip(rows[has_count:], [names, *full])]
    return find_square(square), int(trimmed[0][0]) if has_count else None
