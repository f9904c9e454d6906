"""Reading data."""

from __future__ import annotations

from cgstrong.budget import Budget, Progress
from cgstrong.data.moments import Moments, rows_behind, summed_up, with_notes
from cgstrong.data.options import Reading
from cgstrong.formats.measurements.files import DataFile
from cgstrong.formats.text.streams import name_of
from cgstrong.interop.measurements import DataLike, as_table
from cgstrong.names import Names
from cgstrong.notes import about_data
from cgstrong.options.groups import CovarianceReading, TableReading
from cgstrong.options.keywords import Unpack, record, takes


@takes(TableReading)
def read_data(
    source: DataLike,
    columns: Names | None = None,
    *,
    progress: Progress | None = None,
    **reading: Unpack[TableReading],
) -> Moments:
    """Read a table of measurements. The reader's notes become warnings.

    Every function that takes data takes what this does, and its options. With `covariance=True`
    and `samples`, it reads a file as `read_covariance` does.

    Args:
        source: A DataFrame, a path or an open file: delimited text, perhaps gzipped, a workbook,
            or a Parquet, Stata, SPSS or SAS file.
        columns: The columns to read. By default all but empty, constant, id and free-text ones.
        progress: Called now and then with a line of text.
        reading: How the table is written, and how to read its columns.

    Raises:
        DataError: With the file, the line and the cause.

    Cost: Linear in the rows. The columns are held in memory, at 8 bytes a value.

    Reference: docs/data.md.

    >>> import io
    >>> read_data(io.BytesIO(b"x;y\\n1;0,5\\n2;1,5\\n3;1")).means.tolist()
    [2.0, 1.0]
    """
    with Budget(None, progress).in_force():
        return _read(source, record(Reading, reading)._replace(columns=columns))


@takes(CovarianceReading)
def read_covariance(
    source: DataFile,
    columns: Names | None = None,
    **reading: Unpack[CovarianceReading],
) -> Moments:
    """Read a covariance matrix: a square with names, or a lower triangle as Tetrad saves it.

    Args:
        source, columns: As for `read_data`, but for a DataFrame.
        reading: How it is written. Without `samples`, it is exact, unless the file gives them.

    Raises:
        DataError: If it is not symmetric and positive definite.

    Cost: Cubic in the columns.

    Reference: docs/data.md.

    >>> import io
    >>> read_covariance(io.BytesIO(b"90\\na b\\n2\\n0.5 1")).samples
    90
    """
    return _read(source, record(Reading, reading)._replace(columns=columns, covariance=True))


def _read(source: DataLike, reading: Reading) -> Moments:
    with about_data(name_of(source)) as notes:
        data = as_table(source, reading)
        moments = data if isinstance(data, Moments) else summed_up(data)
    return with_notes(moments, notes, rows_behind(moments))
