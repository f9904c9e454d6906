"""The cells of sheets. This runs in a process of its own, so it imports little."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from cgstrong.support.errors import DataError

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def read_sheets(content: bytes, name: str | None = None) -> dict[str, list[list[Any]]]:
    """Return the rows of a sheet by its name or number, or else of all that are visible."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = workbook.sheet_names
        visible = [
            one.name
            for one in workbook.sheets_metadata
            if one.visible == SheetVisibleEnum.Visible and one.typ == SheetTypeEnum.WorkSheet
        ]
        numbered = {str(number): sheet for number, sheet in enumerate(names, 1)}
        if name is not None and name not in names and name not in numbered:
            raise DataError(
                f"no sheet is named {name!r}; the sheets are {', '.join(map(repr, names))}"
            )
        chosen = visible or names if name is None else [name if name in names else numbered[name]]
        sheets = list(map(workbook.get_sheet_by_name, chosen))
    except CalamineError as error:
        raise DataError(f"cannot read this workbook: {error}") from None
    return {sheet.name: _rows_of(sheet, _text_of_ods(content)) for sheet in sheets}


def _rows_of(sheet: Any, ods: bytes | None) -> list[list[Any]]:
    """A label that is merged down a column stands in each of its rows."""
    rows = sheet.to_python(skip_empty_area=False)
    spans = list(_spans_in_ods(ods, sheet.name)) if ods else []
    spans += [] if ods else [(*first, last[0]) for first, last in sheet.merged_cell_ranges or ()]
    for top, column, bottom in spans:
        for row in rows[top + 1 : bottom + 1]:
            if row[column : column + 1] != [""]:
                break  # pandas writes spans in ods that run on past the next label
            row[column : column + 1] = rows[top][column : column + 1]
    return [row[sheet.start[1] if sheet.start else 0 :] for row in rows]


def _text_of_ods(content: bytes) -> bytes | None:
    """Return the XML of an ods workbook, or None for any other kind."""
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
    return archive.read("content.xml") if archive and "content.xml" in archive.namelist() else None


def _spans_in_ods(text: bytes, name: str) -> Iterator[tuple[int, int, int]]:
    """Yield the top row, the column and the bottom row of merged cells, which calamine does not."""
    if b"number-rows-spanned" not in text:
        return
    from xml.etree.ElementTree import iterparse

    sheet, top, column = None, 0, 0
    for event, element in iterparse(io.BytesIO(text), ("start", "end")):
        tag = element.tag.removeprefix(_TABLE)
        if (event, tag) == ("start", "table"):
            sheet, top = element.get(f"{_TABLE}name"), 0
        elif (event, tag) == ("end", "table-row"):
            top, column = top + int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0
            element.clear()
        elif event == "end" and tag in ("table-cell", "covered-table-cell"):
            if (
                sheet == name
                and (height := int(element.get(f"{_TABLE}number-rows-spanned", 1))) > 1
            ):
                yield top, column, top + height - 1
            column += int(element.get(f"{_TABLE}number-columns-repeated", 1))
