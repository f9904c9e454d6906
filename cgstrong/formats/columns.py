"""Find the header of a data table, and the columns that stand for some nodes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cgstrong.errors import DataError
from cgstrong.formats.cells import Row, is_counting, is_number
from cgstrong.names import natural_order, normalize, show, show_list, suggest

MISSING = frozenset(("", "na", "n/a", "nan", "null", "none", "#n/a", "<na>", ".", "?", "*", "-"))
_TITLE_ROWS = 20


class Header(NamedTuple):
    """A heading for each cell of a row, and the line on which the values begin."""

    names: list[str]
    line: int
    body_line: int


def find_header(rows: Sequence[Row], wanted: Sequence[str], note: Callable[[str], None]) -> Header:
    """Pass over a title. With no header at all, the columns are X1, X2 and so on."""
    if not rows:
        raise DataError("the file is empty")
    width = Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]
    folded = {name.casefold() for name in wanted}

    def fitness(row: Row) -> tuple[int, bool]:
        matches = len(folded.intersection(normalize(cell).casefold() for cell in row.cells))
        return matches, len(row.cells) >= width - 1 and row.filled() >= min(2, width)

    # The header is no later than the first row that is mostly numbers.
    numeric = (at for at, row in enumerate(rows) if 2 * sum(map(is_number, row.cells)) >= width)
    end = min(next(numeric, _TITLE_ROWS), _TITLE_ROWS)
    above = [row for row in rows[:end] if fitness(row)[1]]
    top = max(
        above or rows[end : end + 1] or rows[:1],
        key=lambda row: (fitness(row), row.filled(), len(row.cells) == width),
    )
    cells = [normalize(cell) for cell in top.cells]
    while len(cells) > width and not cells[-1]:
        cells.pop()
    if not above and all(is_number(cell) or cell.casefold() in MISSING for cell in cells):
        named = [cell for cell in cells if cell]
        if (
            not (folded and folded <= set(cells))
            and not (len(named) > 2 and is_counting(named))
            and not _heads_decimals(named, rows[end + 1 :])
        ):
            note(f"there is no header, so the columns are named X1 to X{width}")
            return Header([f"X{at}" for at in range(1, width + 1)], top.line, top.line)
    if top is not rows[0]:
        note("the text above the header was skipped")
    following = rows[rows.index(top) + 1 :]
    body_line = following[0].line if following else top.line + 1
    if len(cells) == width - 1 and following:
        firsts = [row.cells[0] for row in following]
        if not any(row.cells[-1] for row in following):
            cells.append("")  # each row ends with a delimiter
        elif len(set(firsts)) == len(firsts) and not any(
            is_number(c) and not c.isdigit() for c in firsts
        ):
            cells.insert(0, "")  # R's write.table gives the row names no heading
    return Header(cells, top.line, body_line)


def _heads_decimals(cells: list[str], below: Sequence[Row]) -> bool:
    """Tell whether these are pandas' default headings, above values that are not whole."""
    return is_counting(cells) and bool(below) and not any(map(str.isdigit, below[0].cells[1:]))


def match_columns(header: Header, wanted: Sequence[str]) -> dict[str, int]:
    """Map each wanted name to its column: spelled the same, or alone in differing only by case."""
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


def measured_columns(header: Header, body: Sequence[Row], note: Callable[[str], None]) -> list[str]:
    """Return the headings of all columns but those of row names, of text, or of nothing."""
    names, skipped = [], []
    for at, name in enumerate(header.names):
        cells = [row.cells[at] for row in body if at < len(row.cells)]
        values = [cell for cell in cells if cell.casefold() not in MISSING]
        unnamed = not name or re.fullmatch(r"Unnamed: \d+", name)
        if unnamed and (at == 0 or not values):
            continue
        if not name:
            raise DataError(f"column {at + 1} has no heading", line=header.line)
        is_text = values and not any(
            re.fullmatch(r"[-+−]?[.,]?\d[\d.,]*(?i:e[-+]?\d+)?", cell) for cell in values
        )
        if is_text or (at == 0 and len(cells) > 5 and is_counting(cells)):
            skipped.append(name)
        else:
            names.append(name)
    if skipped:
        note(f"these columns of text or row numbers were left out: {show_list(skipped)}")
    if not names:
        raise DataError("no column holds numbers", line=header.line)
    return names
