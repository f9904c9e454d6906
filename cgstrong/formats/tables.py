"""Tell an adjacency matrix from an arc table, when the user has not said which a table is."""

from __future__ import annotations

from cgstrong.formats import arctable, matrix
from cgstrong.formats.builder import Builder
from cgstrong.formats.cells import is_number, read_table


def read(text: str, builder: Builder) -> None:
    """Read a table as whichever it is."""
    rows = read_table(text)
    square = matrix.find_square(rows)
    has_header = arctable.find_header(rows) is not None
    if square and square.looks_like_a_graph() and not (has_header and len(square.names) < 4):
        matrix.read_square(square, builder)
    elif builder.options.matrix and not has_header and _is_numeric(rows[-1].cells):
        matrix.read(text, builder)  # to say what is wrong with it
    else:
        arctable.read_rows(rows, builder)


def _is_numeric(cells: list[str]) -> bool:
    return sum(map(is_number, cells)) > 3 or (len(cells) > 2 and all(map(is_number, cells[1:])))
