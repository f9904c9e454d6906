"""Find the header of a data table, and the columns that stand for some nodes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from cgstrong.data.categories import MISSING
from cgstrong.errors import DataError
from cgstrong.formats.text.cells import Row, is_counting, is_number
from cgstrong.names import as_names, natural_order, normalize, show, show_list, suggest
from cgstrong.notes import warn

_TITLE_ROWS = 20


class Header(NamedTuple):
    """A heading for each cell of a row, and the line on which the values begin."""

    names: list[str]
    line: int | None
    body_line: int


def find_header(rows: Sequence[Row], wanted: Sequence[str]) -> Header:
    """Pass over a title. With no header at all, the columns are X1, X2 and so on."""
    if not rows:
        raise DataError("the file is empty")
    width = Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]
    at = _header_position(rows[:_TITLE_ROWS], wanted, width)
    if at is None:
        first = next(row for row in rows if len(row.cells) == width)
        warn(f"there is no header, so the columns are named X1 to X{width}")
        return Header([f"X{number}" for number in range(1, width + 1)], first.line, first.line)
    if at:
        warn("the text above the header was skipped")
    top, body = rows[at], rows[at + 1 :]
    cells = list(map(normalize, top.cells))
    while len(cells) > width and not cells[-1]:
        cells.pop()
    if len(cells) == width - 1 and body:
        firsts = [row.cells[0] for row in body]
        has_decimals = any(is_number(cell) and not cell.isdigit() for cell in firsts)
        if not any(row.cells[-1] for row in body):
            cells.append("")  # each row ends with a delimiter
        elif len(set(firsts)) == len(firsts) and not has_decimals:
            cells.insert(0, "")  # R's write.table gives the row names no heading
    return Header(cells, top.line, body[0].line if body else top.line + 1)


def _header_position(rows: Sequence[Row], wanted: Sequence[str], width: int) -> int | None:
    """The header has the most wanted names, or else is the fullest row of words at the top."""
    numeric = [len(row.cells) >= width - 1 and any(map(is_number, row.cells)) for row in rows]
    if not any(numeric):
        return _header_above_words(rows, width)
    # The values start with two numeric rows together; one alone may be a title with a year.
    pairs = enumerate(zip(numeric, [*numeric[1:], True]))
    start = next((at for at, pair in pairs if all(pair)), len(rows) - 1)
    folded = {name.casefold() for name in wanted}

    def fitness(at: int) -> tuple[int, bool, int]:
        cells = [normalize(cell).casefold() for cell in rows[at].cells]
        return len(folded.intersection(cells)), not numeric[at], rows[at].filled()

    wide = [at for at in range(start) if len(rows[at].cells) >= width - 1]
    wide = [at for at in wide if rows[at].filled() >= min(2, width)]
    cells = [cell for cell in rows[start].cells if cell]
    words = [cell for cell in cells if not is_number(cell) and cell.casefold() not in MISSING]
    names_all = bool(folded) and fitness(start)[0] == len(folded)
    if names_all or (not wide and (words or _counts_columns(cells, rows[start + 1 :]))):
        wide.append(start)
    return max(wide, key=fitness, default=None)


def _header_above_words(rows: Sequence[Row], width: int) -> int | None:
    """The first row that is about full, unless its words come again in their own columns."""
    full = (at for at, row in enumerate(rows) if row.filled() >= max(width - 1, min(2, width)))
    at = next(full, 0)
    below = {
        pair
        for row in rows[at + 1 :]
        if row.cells != rows[at].cells
        for pair in enumerate(row.cells)
    }
    recurring = sum(pair in below for pair in enumerate(rows[at].cells))
    return None if 2 * recurring > width else at


def _counts_columns(cells: list[str], below: Sequence[Row]) -> bool:
    """Tell whether these are pandas' default headings, and no row of small whole numbers."""
    has_decimals = any(not cell.isdigit() for row in below[:1] for cell in row.cells)
    return is_counting(cells) and (len(cells) > 2 or has_decimals)


def match_columns(header: Header, wanted: Sequence[str]) -> dict[str, int]:
    """Map each wanted name to its column: spelled the same, or alone in differing only by case."""
    wanted = as_names(wanted, header.names.__contains__)
    found: dict[str, int] = {}
    for name in natural_order(set(map(normalize, wanted))):
        exact = [at for at, cell in enumerate(header.names) if cell == name]
        folded = name.casefold()
        places = exact or [
            at
            for at, cell in enumerate(header.names)
            if cell.casefold() == folded and cell not in wanted
        ]
        if len(places) > 1:
            spelled = " and ".join(f"{show(header.names[at])} (column {at + 1})" for at in places)
            raise DataError(f"duplicate column: {show(name)} could be {spelled}", line=header.line)
        if places and places[0] not in found.values():
            found[name] = places[0]
    if missing := [name for name in natural_order(wanted) if normalize(name) not in found]:
        hint = suggest(missing[0], filter(None, header.names))
        raise DataError(f"missing column: {show_list(missing)}{hint}", line=header.line)
    return found


def named_columns(header: Header, body: Sequence[Row]) -> list[str]:
    """Return the headings of all columns but those of row names, and those with nothing at all."""
    if not body:
        raise DataError("there are no rows; is this a table of measurements?", line=header.line)
    names = []
    for at, name in enumerate(header.names):
        is_filled = any(
            row.cells[at].casefold() not in MISSING for row in body if at < len(row.cells)
        )
        unnamed = not name or re.fullmatch(r"Unnamed: \d+", name)
        if unnamed and (at == 0 or not is_filled):
            continue
        if not name:
            raise DataError(f"column {at + 1} has no heading", line=header.line)
        names.append(name)
    return names
