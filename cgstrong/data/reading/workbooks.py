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
from cgstrong.data.reading.covariance import covariance_in
from cgstrong.data.reading.isolation import isolated
from cgstrong.data.reading.outline import SAMPLE_ROWS, Outline
from cgstrong.data.reading.rows import Row
from cgstrong.data.reading.sheets import Sheet, read_sheet
from cgstrong.data.table import Table
from cgstrong.support.errors import DataError
from cgstrong.support.notes import warn

MAX_UNPACKED = 512 * 2**20  # a workbook is held whole


def read_workbook(content: bytes, reading: Reading) -> Table | Moments:
    """Read one sheet."""
    sheet = _sheet(content, reading.sheet)
    rows = {n: cells for n, cells in enumerate(sheet.rows, 1) if any(cell != "" for cell in cells)}
    is_square = len(rows) < 10 + max(map(len, rows.values()), default=0)
    shown = islice(rows.items(), None if is_square or reading.covariance else SAMPLE_ROWS)
    sample = [Row(line, list(map(_text, cells))) for line, cells in shown]
    if matrix := covariance_in(sample, reading):
        return matrix
    outline = Outline(sample, reading)
    top, start = outline.header.line or 0, outline.header.body_line
    below = max(
        (last + 1 for first, last in sheet.merged if first <= top < start <= last), default=start
    )
    if below > start:
        warn("headings are merged into this row, so it was passed over", start)
    body = {line: cells for line, cells in rows.items() if line >= below}
    columns = pd.DataFrame(body.values(), index=list(body), dtype=object)
    columns = columns.reindex(columns=list(outline.places.values()))
    last_row = " ".join(map(_text, rows[max(rows)]))
    # Only text cells can show a decimal mark, and the coding looks at all of those.
    style = NumberStyle(reading.mark)
    return outline.table(columns.mask(columns == "").infer_objects(), style, last_row)


def _text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else " ".join(str(cell).split())


def _sheet(content: bytes, name: str | None) -> Sheet:
    """Return a sheet, unless the workbook is plainly too large."""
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
    sheet = isolated(partial(read_sheet, content, name), "workbook")
    if sheet.note:
        warn(sheet.note)
    return sheet
