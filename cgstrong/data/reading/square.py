"""Find an adjacency or covariance matrix, with its names, among the rows of a table."""

from __future__ import annotations

from typing import NamedTuple

from cgstrong.data.reading.rows import Row, is_counting, is_number, to_number
from cgstrong.support.errors import FormatError
from cgstrong.support.names import normalize
from cgstrong.support.wording import show_list

_TRUTH = {"true": 1.0, "false": 0.0}


class Square(NamedTuple):
    """A square of cells, with its rows in the order of `names`."""

    names: list[str]
    rows: list[Row]
    is_named: bool

    def looks_like_a_graph(self) -> bool:
        """Tell whether the cells are mostly numbers, with a zero on the diagonal."""
        # A corner of 20 by 20 cells is a rough choice: enough to judge by, and quick.
        cells = [cell for row in self.rows[:20] for cell in row.cells[:20] if cell]
        numeric = sum(is_number(cell) or cell.casefold() in _TRUTH for cell in cells)
        diagonal = [cell_value(row.cells[at]) for at, row in enumerate(self.rows)]
        # In a larger square a tenth of the cells, a rough choice, may be faulty, so that the error
        # can name one. Up to 3 by 3 it could be a list of edges, so the test is strict.
        if len(self.rows) > 3:
            return numeric > 0.9 * len(cells)
        return len(self.rows) > 1 and numeric == len(cells) and not any(diagonal)


def find_square(rows: list[Row]) -> Square | None:
    """Find a square with or without names above and to its left, under any title."""
    width = len(rows[-1].cells)
    start = next(at for at, row in enumerate(rows) if _is_wide(row, width) or row is rows[-1])
    top, body = rows[start], rows[start:]
    if any(len(row.cells) != width for row in body[1:]):
        return None
    firsts = [row.cells[0] for row in body]
    rest = [Row(row.line, row.cells[1:]) for row in body]
    if len(body) == width + 1 and len(top.cells) == width:
        return _named(top.cells, body[1:], None, top.line)
    if len(body) == width and len(top.cells) == width - 1:
        return _named(top.cells, rest[1:], firsts[1:], top.line)
    if len(top.cells) != width:
        return None
    if len(body) == width and cell_value(top.cells[0]) is None:
        return _named(top.cells[1:], rest[1:], firsts[1:], top.line)
    if len(body) == width:
        return Square(serial_names(width), body, False)
    if len(body) == width - 1 and all(cell_value(cell) is None for cell in firsts):
        return _named(firsts, rest, None, top.line)
    return None


def cell_value(cell: str) -> float | None:
    """Return the number or the truth value in a cell, if it has one."""
    return to_number(cell) if is_number(cell) else _TRUTH.get(cell.casefold())


def serial_names(count: int) -> list[str]:
    """Return the names of the nodes of a matrix that has none."""
    return [f"X{at}" for at in range(1, count + 1)]


def _is_wide(row: Row, width: int) -> bool:
    return (
        len(row.cells) in (width - 1, width)
        and row.filled() >= min(2, width - 1)
        and (row.filled() >= width - 1 or any(cell_value(cell) is not None for cell in row.cells))
    )


def _named(names: list[str], rows: list[Row], labels: list[str] | None, line: int) -> Square | None:
    names = list(map(normalize, names))
    if len(set(names)) < len(names) or not all(names) or not rows:
        return None
    if labels is not None:
        by_label = dict(zip(map(normalize, labels), rows))
        folded = {label.casefold(): label for label in by_label}
        if by_label.keys() != set(names) and sorted(folded) == sorted(map(str.casefold, names)):
            names = [folded[name.casefold()] for name in names]
        if by_label.keys() == set(names):
            rows = [by_label[name] for name in names]
        elif not is_counting(labels):
            if all(cell_value(cell) is not None for row in rows for cell in row.cells) and rows[1:]:
                odd = show_list(sorted(by_label.keys() ^ set(names)))
                raise FormatError(
                    f"the rows and the columns have different names: {odd}", line=line
                )
            return None
    return Square(names, rows, True)
