"""Adjacency matrices. A transposed DAG is still a DAG, so the user must name the layout."""

from __future__ import annotations

from collections.abc import Sequence

from cgstrong.data.reading.rows import read_table
from cgstrong.data.reading.square import (
    Square,
    cell_value,
    find_square,
)
from cgstrong.formats.builder import Builder, Mark
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import excerpt
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show

_Entries = dict[tuple[int, int], float]  # by row and column
_CAUSAL_LEARN: dict[tuple[float, float], Mark] = {
    (-1, 1): Mark.FORWARD,
    (1, -1): Mark.BACKWARD,
    (-1, -1): Mark.LINE,
    (1, 1): Mark.BOTH,
}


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
    names: Sequence[str], entries: _Entries, lines: Sequence[int | None], builder: Builder
) -> None:
    """Read the entries that are not 0. `lines` has the line of each row."""
    layout = builder.use("matrix")
    if layout is None:
        raise FormatError(_which_way())
    builder.merges_opposites = True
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


def _entries(square: Square) -> _Entries:
    entries = {}
    for at, row in enumerate(square.rows):
        for column, cell in enumerate(row.cells):
            if cell == "0" or (column == at and cell in ("", "-", "NA")):
                continue
            value = cell_value(cell)
            if value is None:
                raise FormatError(
                    f"the entry under {show(square.names[column])} is {excerpt(cell)}; "
                    "write a number, 0 for no edge",
                    line=row.line,
                )
            if value:
                entries[at, column] = value
    return entries


def _refuse_end_marks(entries: _Entries, lines: Sequence[int | None]) -> None:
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
