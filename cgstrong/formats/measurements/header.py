"""Find the header of a table, below any title."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from cgstrong.data.numbers import MISSING
from cgstrong.errors import DataError
from cgstrong.formats.text.cells import Row, is_counting, is_number, unescaped
from cgstrong.names import normalize
from cgstrong.notes import warn
from cgstrong.suggestions import option

_TITLE_ROWS = 20  # a title and its notes are seldom longer


class Header(NamedTuple):
    """A heading for each cell of a row, and the line from which there may be values."""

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
        if first is not rows[0]:
            warn("the text above the table was skipped", rows[0].line)
        warn(f"there is no header, so the columns are named X1 to X{width}")
        return Header([f"X{number}" for number in range(1, width + 1)], first.line, first.line)
    if at:
        warn("the text above the header was skipped", rows[0].line)
    top, body = rows[at], rows[at + 1 :]
    cells = [normalize(unescaped(cell)) for cell in top.cells]
    while len(cells) > width and not cells[-1]:
        cells.pop()
    if len(cells) == width - 1 and body:
        firsts = [row.cells[0] for row in body]
        has_decimals = any(is_number(cell) and not cell.isdigit() for cell in firsts)
        if not any(row.cells[-1] for row in body):
            cells.append("")  # each row ends with a delimiter
        elif len(set(firsts)) == len(firsts) and not has_decimals:
            cells.insert(0, "")  # R's write.table gives the row names no heading
    is_whole = bool(wanted) and set(wanted) <= set(cells)
    if not is_whole and any("\ufffd" in name for name in cells):
        cause = (
            f"cannot decode the header; name its code page, as in {option('encoding', 'cp1251')}"
        )
        raise DataError(cause, line=top.line)
    return Header(cells, top.line, top.line + top.further_lines + 1)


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
    """Tell whether whole numbers are headings, as pandas' default ones or years are."""
    are_whole = [cell.lstrip("-").isdigit() for row in below for cell in row.cells]
    if is_counting(cells) and (len(cells) > 2 or not all(are_whole[: len(cells)])):
        return True
    are_names = len(set(cells)) == len(cells) and all(map(str.isdigit, cells))
    if are_names and below and not any(are_whole):
        warn("the first row was read as the header, since no other holds a whole number")
        return True
    return False
