"""Covariance matrices: a square with names, or a lower triangle as Tetrad saves it."""

from __future__ import annotations

import numpy as np

from cgstrong.data.moments import Moments
from cgstrong.data.screening import Choice
from cgstrong.data.sources import is_covariance
from cgstrong.errors import DataError, FormatError
from cgstrong.formats.graphs.tabular.matrix import Square, find_square
from cgstrong.formats.measurements.columns import Header, match_columns
from cgstrong.formats.measurements.containers import DataFile, opened_table
from cgstrong.formats.measurements.numbers import NumberReader, Spelling, find_decimal, parse_number
from cgstrong.formats.text.cells import Row, read_table
from cgstrong.formats.text.decoding import decode
from cgstrong.notes import warn

_MAX_BYTES = 2**27


def read_covariance(
    source: DataFile, choice: Choice, spelling: Spelling, samples: int | None
) -> Moments:
    """Read some columns of a matrix, or all."""
    with opened_table(source, spelling.sheet) as stream:
        content = stream.read(_MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise DataError("too large for a covariance matrix; is it a table of measurements?")
        rows = read_table(decode(content, spelling.encoding, warn))
        return from_rows(rows, choice, spelling, samples)


def from_rows(rows: list[Row], choice: Choice, spelling: Spelling, samples: int | None) -> Moments:
    """Read a matrix that is already cut into cells."""
    square, stated = _square(rows)
    if square is None:
        cause = "not a square matrix with a distinct name for each column"
        raise DataError(cause, line=rows[0].line)
    if choice.categorical:
        raise DataError("a covariance has no categories; `categorical` needs the rows")
    if not square.is_named:
        warn(f"there is no header, so the columns are named X1 to X{len(square.names)}")
    choice.check(square.names)
    places = match_columns(Header(square.names, rows[0].line, 0), choice.columns or square.names)
    places = {name: place for name, place in places.items() if name not in choice.drop}
    mark = spelling.mark() or find_decimal(square.rows, places.values(), "\t")
    reader = NumberReader(places, {}, len(square.names), "\t", mark)
    matrix = np.array([reader.numbers(square.rows[at]) for at in places.values()])
    return Moments.from_covariance(
        places, np.where(np.isnan(matrix), matrix.T, matrix), samples or stated
    )


def samples_if_covariance(rows: list[Row]) -> int | None:
    """Return the number of samples that a matrix states, or 0. Return None if this is no matrix."""
    try:
        square, stated = _square(rows)
    except FormatError:
        return None
    if square is None:
        return None
    for mark in ".,":
        cells = [[parse_number(cell, mark) for cell in row.cells] for row in square.rows]
        if is_covariance(np.array(cells, dtype=float)) or stated:
            return stated or 0
    return None


def _square(rows: list[Row]) -> tuple[Square | None, int | None]:
    rows, stated = _filled_in(rows)
    return find_square(rows), stated


def _filled_in(rows: list[Row]) -> tuple[list[Row], int | None]:
    """Complete a lower triangle. Tetrad puts the number of samples on a line above the names."""
    trimmed = [row.cells[: row.filled()] for row in rows]
    has_count = len(trimmed[0]) == 1 and trimmed[0][0].isdecimal() and len(trimmed[0][0]) < 20
    names, *body = trimmed[has_count:] or [[]]
    if len(names) < 2 or list(map(len, body)) != list(range(1, len(names) + 1)):
        return rows, None
    full = [cells + [below[at] for below in body[at + 1 :]] for at, cells in enumerate(body)]
    square = [Row(row.line, cells) for row, cells in zip(rows[has_count:], [names, *full])]
    return square, int(trimmed[0][0]) if has_count else None
