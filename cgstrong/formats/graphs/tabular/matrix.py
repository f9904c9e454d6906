"""Adjacency matrices. A transposed DAG is still a DAG, so the user must name the layout."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.text.cells import Row, is_counting, is_number, read_table, to_number
from cgstrong.formats.text.lines import excerpt
from cgstrong.names import normalize, show, show_list
from cgstrong.suggestions import option

Entries = dict[tuple[int, int], float]  # by row and column
_TRUTH = {"true": 1.0, "false": 0.0}
_CAUSAL_LEARN: dict[tuple[float, float], Mark] = {
    (-1, 1): Mark.FORWARD,
    (1, -1): Mark.BACKWARD,
    (-1, -1): Mark.LINE,
    (1, 1): Mark.BOTH,
}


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
        diagonal = [_value(row.cells[at]) for at, row in enumerate(self.rows)]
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
    if len(body) == width and _value(top.cells[0]) is None:
        return _named(top.cells[1:], rest[1:], firsts[1:], top.line)
    if len(body) == width:
        return Square(serial_names(width), body, False)
    if len(body) == width - 1 and all(_value(cell) is None for cell in firsts):
        return _named(firsts, rest, None, top.line)
    return None


def serial_names(count: int) -> list[str]:
    """Return the names of the nodes of a matrix that has none."""
    return [f"X{at}" for at in range(1, count + 1)]


def _is_wide(row: Row, width: int) -> bool:
    return (
        len(row.cells) in (width - 1, width)
        and row.filled() >= min(2, width - 1)
        and (row.filled() >= width - 1 or any(_value(cell) is not None for cell in row.cells))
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
            if all(_value(cell) is not None for row in rows for cell in row.cells) and rows[1:]:
                odd = show_list(sorted(by_label.keys() ^ set(names)))
                raise FormatError(
                    f"the rows and the columns have different names: {odd}", line=line
                )
            return None
    return Square(names, rows, True)


def _value(cell: str) -> float | None:
    return to_number(cell) if is_number(cell) else _TRUTH.get(cell.casefold())


def read(text: str, builder: Builder) -> None:
    """Read a matrix in the layout that the options name."""
    rows = read_table(text)
    square = find_square(rows)
    if square is None:
        # The message names four of these at most, to stay short.
        widths = sorted({len(row.cells) for row in rows})
        odd = next((row for row in rows[1:] if len(row.cells) != len(rows[-1].cells)), rows[0])
        raise FormatError(
            f"not a square matrix with distinct names: it has {len(rows):,} rows "
            f"of {' or '.join(map(str, widths[:4]))} cells",
            line=odd.line,
        )
    read_square(square, builder)


def read_square(square: Square, builder: Builder) -> None:
    """Read a matrix that is already cut into cells."""
    if builder.options.matrix is None:
        raise FormatError(
            f"{_which_way()} (or {option('input_format', 'csv')} if its rows are edges)",
            line=square.rows[0].line,
        )
    read_entries(square.names, _entries(square), [row.line for row in square.rows], builder)


def read_entries(
    names: Sequence[str], entries: Entries, lines: Sequence[int | None], builder: Builder
) -> None:
    """Read the entries that are not 0. `lines` has the line of each row."""
    layout = builder.use("matrix")
    if layout is None:
        raise FormatError(_which_way())
    for name in names:
        builder.node(name)
    if layout == "causal-learn":
        builder.is_pattern = True
    else:
        _refuse_end_marks(entries, lines)
    for (row, column), value in entries.items():
        a, b, line = names[row], names[column], lines[row]
        mirror = entries.get((column, row), 0)
        if layout == "causal-learn":
            mark = Mark.CIRCLE if 2 in (value, mirror) else _CAUSAL_LEARN.get((value, mirror))
            if mark is None:
                raise FormatError(
                    f"causal-learn has no edge with the ends {value:g} and {mirror:g} "
                    f"(between {show(a)} and {show(b)}); is {option('matrix')} right?",
                    line=line,
                )
        else:
            mark = Mark.FORWARD if layout == "row-to-column" else Mark.BACKWARD
        builder.edge(a, mark, b, line)


def _entries(square: Square) -> Entries:
    entries = {}
    for at, row in enumerate(square.rows):
        for column, cell in enumerate(row.cells):
            if cell == "0" or (column == at and cell in ("", "-", "NA")):
                continue
            value = _value(cell)
            if value is None:
                raise FormatError(
                    f"the entry under {show(square.names[column])} is {excerpt(cell)}; "
                    "write a number, 0 for no edge",
                    line=row.line,
                )
            if value:
                entries[at, column] = value
    return entries


def _refuse_end_marks(entries: Entries, lines: Sequence[int | None]) -> None:
    """Codes for the ends of edges would pass for weights, and give a wrong graph."""
    values = set(entries.values())
    if values <= {1}:
        return
    line = next(lines[row] for (row, _), value in entries.items() if value != 1)
    if -1 in values and values <= {-1, 1, 2} and all((b, a) in entries for a, b in entries):
        raise FormatError(
            f"these are causal-learn's end marks; pass {option('matrix', 'causal-learn')}",
            line=line,
        )
    if values <= {1, 2, 3}:
        raise FormatError(
            "2 and 3 are codes for circles, arrowheads or undirected edges, depending on the tool; "
            "write 1 for an arrow, and 1 both ways for an undirected edge",
            line=line,
        )


def _which_way() -> str:
    return (
        "this looks like an adjacency matrix, which does not say which way it points; pass "
        f"{option('matrix', 'row-to-column')}, column-to-row or causal-learn"
    )
