"""Tell an adjacency matrix from an arc table, when the user has not said which a table is."""

from __future__ import annotations

from itertools import islice

from cgstrong.data.reading.rows import find_delimiter, is_number, read_table, split_rows
from cgstrong.data.reading.square import find_square
from cgstrong.formats.builder import Builder
from cgstrong.formats.graphs.tabular import arcs, matrix
from cgstrong.formats.graphs.tabular.arc_columns import header_position
from cgstrong.support.errors import NotAGraphError
from cgstrong.support.lines import numbered_lines


def read(text: str, builder: Builder) -> None:
    """Read a table as whichever it is."""
    if _holds_measurements(text):
        raise NotAGraphError("this is a table of measurements, not a graph; `learn` reads those")
    rows = read_table(text)
    square = find_square(rows)
    has_header = header_position(rows) is not None
    # A header with up to three columns, such as from,to,kind, can make a square by chance.
    if square and square.looks_like_a_graph() and not (has_header and len(square.names) < 4):
        matrix.read_square(square, builder)
    elif builder.options.matrix and not has_header and _is_numeric(rows[-1].cells):
        matrix.read(text, builder)  # to say what is wrong with it
    else:
        arcs.read_rows(rows, builder)


def _holds_measurements(text: str) -> bool:
    """Tell whether a table holds data: far more rows than columns, and mostly decimal numbers.

    A list of edges has two columns of names, and a matrix is square. The counts are rough choices
    that lean towards reading a graph. They ask for 20 lines, a decimal point in the first 4,096
    characters, and 20 rows more than twice the columns. The first 5 lines may be a title or header.
    """
    lines = [f"{line}\n" for _, line in islice(numbered_lines(text), 20)]
    if len(lines) < 20 or "." not in text[:4096]:
        return False
    rows = list(split_rows(lines, find_delimiter(lines)))
    columns = list(zip(*(row.cells for row in rows[5:])))
    fractions = sum(
        all(is_number(cell) for cell in column) and any("." in cell for cell in column)
        for column in columns
    )
    is_tall = text.count("\n") > 2 * len(columns) + 20
    # One column may hold row names. Fewer than three could be the weights of a list of edges.
    if fractions < max(3, len(columns) - 1) or not is_tall:
        return False
    return header_position(rows) is None


def _is_numeric(cells: list[str]) -> bool:
    # Three numbers could be an edge: two numbered nodes and a weight. More suggest a matrix, as
    # does a row that has only numbers after its first cell.
    return sum(map(is_number, cells)) > 3 or (len(cells) > 2 and all(map(is_number, cells[1:])))
