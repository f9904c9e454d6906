"""Tell the kind of a data file by its first bytes, and have it read."""

from __future__ import annotations

import io
import os
import re
from typing import IO, Any

from cgstrong.data.frames import selected
from cgstrong.data.moments import Moments
from cgstrong.data.options import Reading
from cgstrong.data.table import Table
from cgstrong.errors import CgstrongError, DataError, UsageError
from cgstrong.formats.measurements.covariance import read_covariance_text
from cgstrong.formats.reading import open_input
from cgstrong.formats.text.streams import GZIP, gunzipped, peeked
from cgstrong.suggestions import option

DataFile = str | os.PathLike[str] | IO[Any]
_WORKBOOK = rb"PK\x03\x04|\xd0\xcf\x11\xe0"
# The files that declare their types: their first bytes, their name, and their reader in typed.py.
_TYPED = (
    (rb"PAR1.*[\0-\x08\x0e-\x1f]", "Parquet", "read_parquet"),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "Stata", "read_stata"),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*", "SAS", "read_sas"),
)
# The files that are not read: their first bytes, their extensions, and how to get CSV.
_FOREIGN = (
    (rb"\$FL[23]", (".sav", ".zsav", ".por"), "an SPSS file", "File > Save As, with the type CSV"),
    (
        rb"RD[ABX][23]\n|[XB]\n\0\0\0[\x02\x03]",
        (".rds", ".rda", ".rdata"),
        "an R file",
        'write.csv(table, "data.csv", row.names = FALSE)',
    ),
    (rb"ARROW1|FEA1", (".feather",), "a Feather file", "pandas.read_feather(...).to_csv(...)"),
)


def read_file(source: DataFile, reading: Reading) -> Table | Moments:
    """Read a path or an open file. pandas is imported only for rows."""
    if isinstance(source, str | os.PathLike):
        with open_input(source) as file:
            return _read(file, reading, os.fspath(source), os.fstat(file.fileno()).st_size)
    return _read(source, reading, "", 0)


def _read(file: IO[Any], reading: Reading, path: str, size: int) -> Table | Moments:
    start, stream = peeked(file, 64)
    if start.startswith(GZIP):
        (start, stream), size = peeked(gunzipped(stream), 64), 0
    _refuse_foreign(start, path)
    if re.match(_WORKBOOK, start):
        from cgstrong.formats.measurements.workbooks import MAX_UNPACKED, read_workbook

        return read_workbook(stream.read(MAX_UNPACKED + 1), reading)
    if reading.sheet is not None:
        raise UsageError(f"{option('sheet')} needs a workbook: xlsx, xls or ods")
    for signature, kind, reader in _TYPED:
        if re.match(signature, start, re.DOTALL):
            if size:  # these readers jump about, which a file on disk allows
                file.seek(0)
            return _read_typed(file if size else io.BytesIO(stream.read()), kind, reader, reading)
    if reading.covariance:
        return read_covariance_text(stream, reading)
    from cgstrong.formats.measurements.delimited import read_delimited

    return read_delimited(stream, reading, size)


def _read_typed(file: IO[Any], kind: str, reader: str, reading: Reading) -> Table:
    from cgstrong.data.screening import table_of
    from cgstrong.formats.measurements import typed

    if reading.covariance:
        raise DataError(f"a covariance is read from text or a workbook, and this is a {kind} file")
    try:
        frame = getattr(typed, reader)(file, reading)
    except (CgstrongError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail anywhere in another library
        raise DataError(f"cannot read this {kind} file: {error}") from None
    return table_of(*selected(frame, reading))


def _refuse_foreign(start: bytes, path: str) -> None:
    is_binary = re.search(rb"[\0-\x08\x0e-\x1f]", start)
    for signature, extensions, what, how in _FOREIGN:
        if re.match(signature, start) or (is_binary and path.lower().endswith(extensions)):
            raise DataError(f"this is {what}; export it as CSV, as with {how}")
    if is_binary and start.startswith((b"BZh", b"\xfd7zXZ")):
        raise DataError("this file is packed with bzip2 or xz; unpack it, or use gzip")
