"""The cells of one sheet. This runs in a process of its own, so it imports little."""

from __future__ import annotations

import io
from typing import Any

from cgstrong.errors import DataError
from cgstrong.suggestions import option


def read_sheet(content: bytes, name: str | None = None) -> tuple[list[list[Any]], str]:
    """Return the rows of a sheet, and a note or nothing."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = workbook.sheet_names
        visible = [
            s.name for s in workbook.sheets_metadata if s.visible == SheetVisibleEnum.Visible
        ]
        numbered = {str(number): sheet for number, sheet in enumerate(names, 1)}
        chosen = (
            (visible or names)[0] if name is None else name if name in names else numbered.get(name)
        )
        if chosen is None:
            raise DataError(
                f"no sheet is named {name!r}; the sheets are {', '.join(map(repr, names))}"
            )
        sheet = workbook.get_sheet_by_name(chosen)
    except CalamineError as error:
        raise DataError(f"cannot read this workbook: {error}") from None
    rows = sheet.to_python(skip_empty_area=False)
    # A label that is merged down a column stands in each of its rows.
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            row[column : column + 1] = rows[top][column : column + 1]
    left = sheet.start[1] if sheet.start else 0
    listed = ", ".join(map(repr, visible))
    note = f"the first of the sheets {listed} was read; {option('sheet')} picks another"
    return [row[left:] for row in rows], note if name is None and visible[1:] else ""
