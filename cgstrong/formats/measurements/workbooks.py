"""Workbooks: xlsx, xls and ods. A cell keeps its type, so only text is ever parsed."""

from __future__ import annotations

import io
import zipfile
from functools import partial
from itertools import islice

import pandas as pd

from cgstrong.data.moments import Moments
from cgstrong.data.numbers import NumberStyle
from cgstrong.data.options import Reading
from cgstrong.data.table import Table
from cgstrong.errors import DataError
from cgstrong.formats.measurements.covariance import covariance_in
from cgstrong.formats.measurements.isolation import isolated
from cgstrong.formats.measurements.outline import SAMPLE_ROWS, Outline
from cgstrong.formats.measurements.sheets import read_sheet
from cgstrong.formats.text.cells import Row
from cgstrong.notes import warn

MAX_UNPACKED = 512 * 2**20  # a workbook is held whole


def read_workbook(content: bytes, reading: Reading) -> Table | Moments:
    """Read one sheet."""
    numbered_rows = enumerate(_cells(content, reading.sheet), 1)
    rows = {line: cells for line, cells in numbered_rows if any(cell != "" for cell in cells)}
    is_square = len(rows) < 10 + max(map(len, rows.values()), default=0)
    shown = islice(rows.items(), None if is_square or reading.covariance else SAMPLE_ROWS)
    sample = [Row(line, list(map(_text, cells))) for line, cells in shown]
    if matrix := covariance_in(sample, reading):
        return matrix
    outline = Outline(sample, reading, ".")
    # Only text cells can show a decimal mark, and the coding will look at all of those.
    outline.style = NumberStyle(reading.mark)
    body = {line: cells for line, cells in rows.items() if line >= outline.header.body_line}
    columns = pd.DataFrame(body.values(), index=list(body), dtype=object)
    last_row = " ".join(map(_text, rows[max(rows)]))
    return outline.table(columns.mask(columns == "").infer_objects(), last_row)


def _text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else " ".join(str(cell).split())


def _cells(content: bytes, sheet: str | None) -> list[list[object]]:
    """Return the rows of a sheet, unless the workbook is plainly too large."""
    size = len(content)
    if content.startswith(b"PK"):
        try:
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
        except zipfile.BadZipFile as error:
            raise DataError(f"cannot read this workbook: {error}") from None
        if not any(member.filename.startswith(("xl/", "content.xml")) for member in members):
            raise DataError("this is a zip archive, and no workbook; unpack it")
        size = sum(member.file_size for member in members)
    if size > MAX_UNPACKED:
        limit = f"{MAX_UNPACKED // 2**20} MiB for a workbook, unpacked"
        raise DataError(f"too large: the limit is {limit}; save it as CSV")
    rows, note = isolated(partial(read_sheet, content, sheet), "workbook")
    if note:
        warn(note)
    return rows
