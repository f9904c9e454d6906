"""Reading data."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

from cgstrong.budget import Budget, Progress
from cgstrong.data.moments import Moments, rows_behind, summed_up, with_notes
from cgstrong.data.options import reading_of
from cgstrong.formats.measurements.files import DataFile
from cgstrong.formats.text.streams import name_of
from cgstrong.interop.measurements import DataLike, as_table
from cgstrong.names import Name, Names
from cgstrong.notes import about_data


def read_data(
    source: DataLike,
    columns: Names | None = None,
    *,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
    sheet: str | int | None = None,
    drop: Names = (),
    categorical: Names = (),
    numeric: Names = (),
    reference: Mapping[Name, Name] | None = None,
) -> Moments:
    """Read a table of measurements. The reader's notes become warnings.

    Every function that takes data takes what this does, and its options. With `covariance=True`
    and `samples`, it reads a file as `read_covariance` does.

    Args:
        source: A DataFrame, a path or an open file: delimited text, perhaps gzipped, a workbook,
            or a Parquet, Stata or SAS file.
        columns: The columns to read. By default all but empty, constant, id and free-text ones.
        decimal: "point" or "comma", if the numbers do not show it.
        encoding: The code page, if not Unicode.
        progress: Called now and then with a line of text.
        sheet: A workbook's sheet, by name or counted from 1. By default the first visible one.
        drop: Columns to leave out.
        categorical, numeric: Columns to read as categories, or as numbers, whatever they look like.
        reference: For some columns, the level that the others are compared with. It counts as 0.

    Raises:
        DataError: With the file, the line and the cause.

    Cost: Linear in the rows. The columns are held in memory, at 8 bytes a value.

    Reference: docs/data.md.

    >>> import io
    >>> read_data(io.BytesIO(b"x;y\\n1;0,5\\n2;1,5\\n3;1")).means.tolist()
    [2.0, 1.0]
    """
    chosen = {"columns": columns, "drop": drop, "categorical": categorical, "numeric": numeric}
    written = {"decimal": decimal, "encoding": encoding, "sheet": sheet}
    with Budget(None, progress).in_force():
        return _read(source, {**chosen, **written, "reference": reference})


def read_covariance(
    source: DataFile,
    columns: Names | None = None,
    *,
    samples: int | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Moments:
    """Read a covariance matrix: a square with names, or a lower triangle as Tetrad saves it.

    Args:
        source, columns, decimal, encoding, sheet: As for `read_data`, but for a DataFrame.
        samples: The number of rows behind it, unless the file says. Without it, it is exact.

    Raises:
        DataError: If it is not symmetric and positive definite.

    Cost: Cubic in the columns.

    Reference: docs/data.md.

    >>> import io
    >>> read_covariance(io.BytesIO(b"90\\na b\\n2\\n0.5 1")).samples
    90
    """
    given = {"columns": columns, "decimal": decimal, "encoding": encoding, "sheet": sheet}
    return _read(source, {**given, "covariance": True, "samples": samples})


def _read(source: DataLike, options: Mapping[str, Any]) -> Moments:
    with about_data(name_of(source)) as notes:
        data = as_table(source, reading_of(options))
        moments = data if isinstance(data, Moments) else summed_up(data)
    return with_notes(moments, notes, rows_behind(moments))
