"""Workbooks: xlsx, xls and ods. A cell keeps its type, so only text is ever parsed."""

from __future__ import annotations

import io
import zipfile
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd

from cgstrong.data.moments import Moments
from cgstrong.data.numbers import NumberStyle
from cgstrong.data.options import Reading
from cgstrong.data.reading.covariance import covariance_in
from cgstrong.data.reading.isolation import isolated
from cgstrong.data.reading.outline import SAMPLE_ROWS, Outline
from cgstrong.data.reading.rows import Row
from cgstrong.data.reading.sheets import read_sheets
from cgstrong.data.reading.summaries import END_ROWS, TOTAL
from cgstrong.data.table import Table
from cgstrong.support.errors import DataError
from cgstrong.support.notes import listening
from cgstrong.support.suggestions import option
from cgstrong.support.wording import in_words

MAX_UNPACKED = 512 * 2**20  # a workbook is held whole


_Rows = dict[int, list[Any]]  # by line


def read_workbook(content: bytes, reading: Reading) -> Table | Moments:
    """Read the sheet that is named, or else the only one that can be meant."""
    sheets = {
        name: {n: cells for n, cells in enumerate(rows, 1) if any(cell != "" for cell in cells)}
        for name, rows in _sheets(content, reading.sheet).items()
    }
    ranks = {
        name: _fitness(rows, reading) if len(sheets) > 1 else 0 for name, rows in sheets.items()
    }
    best = [name for name in sheets if ranks[name] == max(ranks.values())]
    if best[1:] and ranks[best[0]] > 1:
        choices = in_words([option("sheet", name) for name in best], "or")
        raise DataError(f"{len(best)} sheets could hold the data; pass {choices}")
    sample = _sample(rows := sheets[best[0]], reading)
    if matrix := covariance_in(sample, reading):
        return matrix
    outline = Outline(sample, reading, is_text=False)
    body = {line: cells for line, cells in rows.items() if line >= outline.header.body_line}
    while len(body) > 1 and outline.is_footer(_row(body, max(body))):
        body.popitem()
    columns = pd.DataFrame(body.values(), index=list(body), dtype=object)
    columns = columns.reindex(columns=list(outline.places.values()))
    totals = (n for n, row in body.items() if any(type(c) is str and TOTAL.search(c) for c in row))
    summaries = {n: " ".join(_row(body, n).cells) for n in (*totals, *list(body)[-END_ROWS:])}
    # Only text cells can show a decimal mark, and the coding looks at all of those.
    style = NumberStyle(reading.mark)
    return outline.table(columns.mask(columns == "").infer_objects(), style, summaries)


def _sample(rows: _Rows, reading: Reading) -> list[Row]:
    is_square = len(rows) < 10 + max(map(len, rows.values()), default=0)
    shown = islice(rows, None if is_square or reading.covariance else SAMPLE_ROWS)
    return [_row(rows, line) for line in shown]


def _row(rows: _Rows, line: int) -> Row:
    return Row(line, list(map(_text, rows[line])))


def _fitness(rows: _Rows, reading: Reading) -> int:
    """Rank a sheet: it is empty, lacks the columns, has them, or has numbers in them too."""
    try:
        with listening(None):
            outline = Outline(_sample(rows, reading), reading, is_text=False)
    except DataError:
        return int(bool(rows))
    return 2 + any(map(outline.sample, outline.measured & outline.numeric))


def _text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else " ".join(str(cell).split())


def _sheets(content: bytes, name: str | None) -> dict[str, list[list[Any]]]:
    """Return the cells, unless the workbook is plainly too large."""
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
    return isolated(partial(read_sheets, content, name), "workbook")
