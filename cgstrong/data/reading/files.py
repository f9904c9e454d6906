"""Tell the kind of a data file by its first bytes, and have it read."""

from __future__ import annotations

import io
import os
import re
from typing import IO, Any, BinaryIO

from cgstrong.data.frames import refuse_covariance
from cgstrong.data.moments import Moments
from cgstrong.data.options import Reading
from cgstrong.data.reading.covariance import read_covariance_text
from cgstrong.data.table import Table
from cgstrong.support.decoding import wrong_encoding
from cgstrong.support.errors import DataError, MissingColumnError, UsageError
from cgstrong.support.streams import GZIP, gunzipped, kept, open_input, peeked
from cgstrong.support.suggestions import option

DataFile = str | os.PathLike[str] | IO[Any]
_WORKBOOK = rb"PK\x03\x04|\xd0\xcf\x11\xe0"
# The files that declare their types: their first bytes, their name, and their reader in typed.py.
_TYPED = (
    (rb"PAR1.*[\0-\x08\x0e-\x1f]", "Parquet", "read_parquet"),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "Stata", "read_stata"),
    (rb"\$FL[23]@", "SPSS", "read_spss"),
    (rb"HEADER RECORD\*+LIBV8", "SAS", "read_sas_8"),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*", "SAS", "read_sas"),
)
# The files that are not read: their first bytes, their extensions, and how to get CSV.
_FOREIGN = (
    (rb".*ASCII SPSS PORT", (".por",), "a portable SPSS file", "File > Save As, with the type CSV"),
    (
        rb"RD[ABX][23]\n|[XB]\n\0\0\0[\x02\x03]",
        (".rds", ".rda", ".rdata"),
        "an R file",
        'write.csv(table, "data.csv", row.names = FALSE)',
    ),
    (
        rb"(?:ARROW1|FEA1)\0",
        (".feather",),
        "a Feather file",
        "pandas.read_feather(...).to_csv(...)",
    ),
)


def read_file(source: DataFile, reading: Reading) -> Table | Moments:
    """Read a path or an open file. pandas is imported only for rows."""
    if isinstance(source, str | os.PathLike):
        with open_input(source) as file:
            return _read(file, reading, os.fspath(source), os.fstat(file.fileno()).st_size)
    return _read(source, reading, "", 0)


def _read(file: IO[Any], reading: Reading, path: str, size: int) -> Table | Moments:
    """Only a file on disk has a `size`. Any other is kept, as it may have to be read twice."""
    if not (size or (isinstance(file, io.BytesIO) and not file.tell())):
        file = kept(file)
    is_packed = peeked(file, len(GZIP))[0] == GZIP

    def opened() -> BinaryIO:
        file.seek(0)
        return gunzipped(peeked(file, 0)[1]) if is_packed else peeked(file, 0)[1]

    start = opened().read(64)
    _refuse_foreign(start, path)
    if re.match(_WORKBOOK, start):
        from cgstrong.data.reading.workbooks import MAX_UNPACKED, read_workbook

        return read_workbook(opened().read(MAX_UNPACKED + 1), reading)
    if reading.sheet is not None:
        raise UsageError(f"{option('sheet')} needs a workbook: xlsx, xls or ods")
    for signature, kind, reader in _TYPED:
        if re.match(signature, start, re.DOTALL):
            return _read_typed(kept(opened()) if is_packed else file, kind, reader, reading)
    if reading.covariance:
        return read_covariance_text(opened(), reading)
    from cgstrong.data.reading.delimited import read_delimited

    return read_delimited(opened, reading, 0 if is_packed else size)


def _read_typed(file: IO[Any], kind: str, reader: str, reading: Reading) -> Table:
    from cgstrong.data.reading import typed
    from cgstrong.data.screening import table_of

    if reading.covariance:
        raise DataError(f"a covariance is read from text or a workbook, and this is a {kind} file")
    # The columns that are read only to look for groups must not stop the others from being read.
    for attempt in reading, reading._replace(looks_for_groups=False):
        file.seek(0)
        try:
            frame, selection = getattr(typed, reader)(file, attempt)
        except (MissingColumnError, UsageError, MemoryError):
            raise
        except UnicodeDecodeError:
            cause = wrong_encoding(reading.encoding)
        except Exception as error:  # a damaged file can fail anywhere in another library
            cause = getattr(error, "cause", f"cannot read this {kind} file: {error}")
        else:
            refuse_covariance(frame)
            return table_of(frame, selection)
    raise DataError(cause)


def _refuse_foreign(start: bytes, path: str) -> None:
    is_binary = re.search(rb"[\0-\x08\x0e-\x1f]", start)
    for signature, extensions, what, how in _FOREIGN:
        if re.match(signature, start) or (is_binary and path.lower().endswith(extensions)):
            raise DataError(f"this is {what}; export it as CSV, as with {how}")
    if is_binary and start.startswith((b"BZh", b"\xfd7zXZ")):
        raise DataError("this file is packed with bzip2 or xz; unpack it, or use gzip")
