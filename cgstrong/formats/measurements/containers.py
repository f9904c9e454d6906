"""Get delimited text out of gzip, a workbook or Parquet, and name what cannot be read."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory
from typing import IO, Any, BinaryIO

from cgstrong.errors import DataError, UsageError
from cgstrong.formats.measurements import sheets
from cgstrong.formats.reading import open_input
from cgstrong.formats.text.streams import GZIP, gunzipped, peeked
from cgstrong.notes import warn

DataFile = str | os.PathLike[str] | IO[Any]
MAX_UNPACKED = 512 * 2**20  # for workbooks, which are held whole
_ZIP, _OLD_EXCEL, _PARQUET = b"PK\3\4", b"\xd0\xcf\x11\xe0", b"PAR1"
_FROM_R = "an R file", 'write.csv(table, "data.csv", row.names = FALSE)'
# By their first bytes, and by extension: what they are, and how to get CSV.
_FOREIGN = (
    (
        rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0",
        (".dta",),
        "a Stata file",
        "export delimited data.csv",
    ),
    (rb"\$FL[23]", (".sav", ".zsav", ".por"), "an SPSS file", "File > Save As, with the type CSV"),
    (rb"RD[ABX][23]\n|[XB]\n\0\0\0[\x02\x03]", (".rds", ".rda", ".rdata"), *_FROM_R),
    (
        rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*",
        (".sas7bdat", ".xpt"),
        "a SAS file",
        "PROC EXPORT",
    ),
    (rb"ARROW1|FEA1", (".feather",), "a Feather file", "pandas.read_feather(...).to_csv(...)"),
)


@contextmanager
def opened_table(source: DataFile, sheet: str | None) -> Iterator[BinaryIO]:
    """Give the table as text."""
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    with ExitStack() as stack:
        raw = (
            stack.enter_context(open_input(source))
            if isinstance(source, str | os.PathLike)
            else source
        )
        start, stream = peeked(raw, 64)
        if start.startswith(GZIP):
            start, stream = peeked(gunzipped(stream), 64)
        _refuse_foreign(start, path or "")
        is_workbook = start.startswith((_ZIP, _OLD_EXCEL))
        if sheet is not None and not is_workbook:
            raise UsageError("`sheet` needs a workbook: xlsx, xls or ods")
        if is_workbook or (start.startswith(_PARQUET) and not _is_text(start)):
            folder = stack.enter_context(TemporaryDirectory())
            packed, text = (os.path.join(folder, name) for name in ("packed", "text"))
            _copy(stream, packed, MAX_UNPACKED if is_workbook else None)
            if is_workbook:
                _from_workbook(packed, text, sheet)
            else:
                _from_parquet(packed, text)
            stream = stack.enter_context(open(text, "rb"))
        yield stream


def _is_text(start: bytes) -> bool:
    return not re.search(rb"[\0-\x08\x0e-\x1f]", start)


def _refuse_foreign(start: bytes, path: str) -> None:
    is_packed = start.startswith((b"BZh", b"\xfd7zXZ")) and not _is_text(start)
    for signature, extensions, what, how in _FOREIGN:
        if re.match(signature, start) or (
            path.lower().endswith(extensions) and (is_packed or not _is_text(start))
        ):
            raise DataError(f"this is {what}; export it as CSV, as with {how}")
    if is_packed:
        raise DataError("this file is packed with bzip2 or xz; unpack it, or use gzip")


def _copy(stream: BinaryIO, path: str, most: int | None) -> None:
    with open(path, "wb") as copy:
        while data := stream.read(2**20):
            copy.write(data)
            _check_size(copy.tell(), most)


def _check_size(size: int, most: int | None) -> None:
    if most and size > most:
        raise DataError(
            f"too large: the limit is {most // 2**20} MiB for a workbook, unpacked; save it as CSV"
        )


def _from_workbook(packed: str, text: str, sheet: str | None) -> None:
    import subprocess
    import zipfile

    if zipfile.is_zipfile(packed):
        try:
            with zipfile.ZipFile(packed) as archive:
                members = archive.infolist()
        except zipfile.BadZipFile as error:
            raise DataError(f"cannot read this workbook: {error}") from None
        _check_size(sum(member.file_size for member in members), MAX_UNPACKED)
        if not any(m.filename.startswith(("xl/", "content.xml")) for m in members):
            raise DataError("this is a zip archive, and no workbook; unpack it")
    command = [sys.executable, "-X", "utf8", "-m", sheets.__name__, packed]
    paths = os.pathsep.join(map(os.path.abspath, sys.path))
    with open(text, "wb") as output:
        done = subprocess.run(
            command if sheet is None else [*command, sheet],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            cwd=os.path.dirname(packed),
            env={**os.environ, "PYTHONPATH": paths, "PYTHONIOENCODING": "utf-8"},
            check=False,
        )
    said = done.stderr.decode(errors="replace").strip()
    if done.returncode == sheets.REFUSED:
        raise DataError(said)
    if done.returncode:
        raise DataError(
            "this workbook is damaged, or too large for the memory allowed; save it as CSV"
        )
    if said:
        warn(said)


def _from_parquet(packed: str, text: str) -> None:
    try:
        import pyarrow
        from pyarrow import csv, parquet
    except ImportError:
        raise DataError(
            "Parquet needs pyarrow: pip install pyarrow, or cgstrong's extra 'parquet'"
        ) from None
    try:
        with parquet.ParquetFile(packed) as file:
            # pandas keeps its index in a column of its own.
            fields = [f for f in file.schema_arrow if not f.name.startswith("__index_level_")]
            schema = pyarrow.schema((f.name, getattr(f.type, "value_type", f.type)) for f in fields)
            with csv.CSVWriter(text, schema) as writer:
                for batch in file.iter_batches(columns=schema.names):
                    writer.write(pyarrow.Table.from_batches([batch]).cast(schema))
    except (pyarrow.ArrowException, OSError) as error:
        raise DataError(f"cannot read this Parquet file: {error}") from None
