"""Arc tables: one edge to a row of a CSV, TSV or blank-separated file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from cgstrong.errors import FormatError
from cgstrong.formats.arrows import read_arrow
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.cells import Row, is_counting, is_number, read_table, to_number
from cgstrong.formats.document import Annotated
from cgstrong.formats.text import excerpt, refuse_names
from cgstrong.names import show_list

_TAILS = {"from", "source", "src", "cause", "parent", "tail", "start", "origin", "1", "a"}
_HEADS = {"to", "target", "dst", "dest", "destination", "effect", "child", "head", "end", "2", "b"}
_KINDS = {
    **dict.fromkeys(("directed", "arrow", "arc", "forward"), Mark.FORWARD),
    **dict.fromkeys(("back", "backward", "reverse", "reversed"), Mark.BACKWARD),
    **dict.fromkeys(("undirected", "line", "none"), Mark.LINE),
    **dict.fromkeys(("bidirected", "both"), Mark.BOTH),
}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_FORMULA = "'*[-=+@\t\r]"
_TITLE_ROWS = 10
_ADVICE = "name the columns in a header, as in from,to,kind"


class _Layout(NamedTuple):
    tail: int
    head: int
    kind: int | None = None
    truth_means: bool | None = None  # whether a true kind cell means directed, if it holds truths
    weight: int | None = None
    width: int = 0


def read(text: str, builder: Builder) -> None:
    """Read a table, with or without a header, a title, row numbers or a kind column."""
    read_rows(read_table(text), builder)


def read_rows(rows: list[Row], builder: Builder) -> None:
    """Read a table that is already cut into cells."""
    builder.is_typed = True
    position = None if builder.options.header is False else find_header(rows)
    if position is not None:
        if position:
            builder.note("the text above the header was skipped", rows[0].line)
        header, rows = rows[position], rows[position + 1 :]
        rows = [row for row in rows if row.cells != header.cells]  # as `cat` repeats it
        layout = _layout_from_header(header, rows, builder)
    else:
        rows = _without_title(rows, builder)
        rows = rows[1:] if builder.options.header else _without_unknown_header(rows, builder)
        layout = _layout_from_cells(rows)
    for row in rows:
        _read_row(row, layout, builder)


def _column_name(cell: str) -> str:
    name = re.sub(r"[\W_]+", "", cell.casefold())
    plain = re.sub("node|vertex|variable|var|name|id$|edge", "", name)
    # Bare 1, 2, A and B are far more often nodes than headings.
    return "" if len(plain) == 1 and plain == name else plain


def find_header(rows: Sequence[Row]) -> int | None:
    """Return the position of a row that names a tail and a head column, with only a title above."""
    for position, row in enumerate(rows[:_TITLE_ROWS]):
        names = set(map(_column_name, row.cells))
        if names & _TAILS and names & _HEADS:
            later = {cell for other in rows[position + 1 :] for cell in other.cells}
            earlier = {cell for other in rows[:position] for cell in other.cells}
            ends = [cell for cell in row.cells if _column_name(cell) in _TAILS | _HEADS]
            repeated = any(other.cells == row.cells for other in rows[position + 1 :])
            if earlier.isdisjoint(ends) and (
                repeated or later.isdisjoint(ends) or row.filled() > 2
            ):
                return position
            if {cell.casefold() for cell in ends} == {"from", "to"}:
                return position
        if row.filled() > 1 and position + 1 < len(rows):
            below = {cell for other in rows[position + 1 :] for cell in other.cells if cell}
            if not below.isdisjoint(row.cells) or (
                len(row.cells) == 2 and " " not in "".join(row.cells)
            ):
                return None  # this row is an edge, and no title
    return None


def _layout_from_header(header: Row, rows: list[Row], builder: Builder) -> _Layout:
    cells = header.cells
    if rows and all(len(row.cells) == len(cells) + 1 for row in rows):
        firsts = [row.cells[0] for row in rows]
        if all(map(str.isdigit, firsts)) and len(set(firsts)) == len(firsts):
            cells = ["", *cells]  # R's write.table gives the row names no heading
    names = list(map(_column_name, cells))
    tails, heads = ([at for at, name in enumerate(names) if name in s] for s in (_TAILS, _HEADS))
    if len(tails) > 1 or len(heads) > 1:
        rivals = show_list(cells[at] for at in (tails if tails[1:] else heads))
        raise FormatError(f"cannot tell which of {rivals} holds the nodes", line=header.line)
    layout = _Layout(tails[0], heads[0], width=len(cells))
    if {"strength", "direction"} <= set(names):
        raise FormatError(
            "this table scores candidate arcs and is not a graph; keep the arcs that you accept, "
            "as bnlearn's averaged.network does",
            line=header.line,
        )
    ignored = []
    for at, name in enumerate(names):
        column = [row.cells[at] for row in rows if at < len(row.cells) and row.cells[at]]
        if at in layout[:2] or not column or name in ("strong", "reason"):
            continue
        if name in ("directed", "isdirected", "undirected") and column[0].casefold() in _TRUTH:
            layout = layout._replace(kind=at, truth_means=name != "undirected")
        elif name in ("kind", "dir", "direction") or any(map(_is_kind, set(column))):
            if layout.kind is not None:
                raise FormatError("two columns give the kind of edge; keep one", line=header.line)
            layout = layout._replace(kind=at)
        elif re.match("endpoint|mark|arrow", name):
            raise FormatError(
                f"cannot read the column {excerpt(cells[at])}; give each edge one kind, -> or --",
                line=header.line,
            )
        elif name in ("weight", "value", "strength", "freq"):
            layout = layout._replace(weight=at)
        elif not is_counting(column) and (at or cells[at]):
            ignored.append(cells[at] or f"number {at + 1}")
    if ignored:
        builder.note(f"these columns were ignored: {show_list(ignored)}", header.line)
    return layout


def _without_title(rows: list[Row], builder: Builder) -> list[Row]:
    """Without a header, a title shows as one cell of several words, which no edge mentions."""
    first = next((at for at, row in enumerate(rows) if row.filled() > 1), 0)
    nodes = {cell for row in rows[first:] for cell in row.cells}
    lone = [max(row.cells) for row in rows[:first]]
    if lone and all(" " in text and text not in nodes for text in lone):
        builder.note("the text above the table was skipped", rows[0].line)
        return rows[first:]
    return rows


def _without_unknown_header(rows: list[Row], builder: Builder) -> list[Row]:
    """Deal with a first row that may be a header in words we do not know."""
    first, rest = rows[0], rows[1:]
    if builder.options.header is False or not rest:
        return rows
    if len(first.cells) == 3 and not first.cells[0] and first.filled() == 2:
        return rest  # R and pandas leave the heading of row numbers empty
    below = {cell for row in rest for cell in row.cells}
    if first.filled() > 1 and below.isdisjoint(first.cells):
        advice = "pass --header if it is a header, or --no-header if it is an edge"
        if all(map(is_number, below - {""})) and not any(map(is_number, first.cells)):
            if len(first.cells) > 2:
                advice = f"if this is an arc table, {_ADVICE}"
            raise FormatError(f"words stand above columns of numbers; {advice}", line=first.line)
        builder.note(
            f"no other row has these nodes, but this was read as an edge; {advice}", first.line
        )
    return rows


def _layout_from_cells(rows: list[Row]) -> _Layout:
    wide = [row for row in rows if row.filled() > 1]
    width = max((len(row.cells) for row in wide), default=2)
    columns = [
        [row.cells[at] if at < len(row.cells) else "" for row in wide] for at in range(width)
    ]
    kinds = [at for at, column in enumerate(columns) if width > 2 and _is_kind_column(column)]
    rest = [at for at in range(width) if at not in kinds[:1]]
    weight = None
    if len(rest) > 2:
        numbered = is_counting(columns[rest[0]])
        weighted = all(map(is_number, columns[rest[-1]]))
        if numbered and weighted and len(rest) == 3:
            raise FormatError(
                f"the first column could be row numbers, or the last weights; {_ADVICE}",
                line=wide[0].line,
            )
        rest = rest[numbered:]
        weight = rest.pop() if weighted and len(rest) > 2 else None
    if len(rest) != 2:
        line = next(row.line for row in wide if len(row.cells) == width)
        raise FormatError(
            f"expected an edge such as A -> B, or two columns, but found {width}; "
            f"quote names that have spaces, or {_ADVICE}",
            line=line,
        )
    return _Layout(rest[0], rest[1], kinds[0] if kinds else None, None, weight, width)


def _is_kind(cell: str) -> bool:
    return (
        cell.casefold() in ("directed", "undirected", "bidirected")
        or (len(cell) > 1 and read_arrow(cell.removeprefix("'")) is not None)
        or cell in ("→", "←", "—")
    )


def _is_kind_column(column: list[str]) -> bool:
    cells = set(column) - {""}
    return any(map(_is_kind, cells)) or cells <= {*_KINDS, "-", "–"}


def _read_row(row: Row, layout: _Layout, builder: Builder) -> None:
    if any(row.cells[layout.width :]):
        raise FormatError("this row has more cells than the header", line=row.line)
    cells = row.cells + [""] * layout.width
    a, b = _name(cells[layout.tail]), _name(cells[layout.head])
    kind = "" if layout.kind is None else cells[layout.kind].casefold().removeprefix("'")
    if kind == "node" and not b:
        builder.node(a, row.line)
    elif not (a and b):
        if kind or not a or (len(row.cells) == 1 and " " in a):
            raise FormatError("an edge needs a node at each end", line=row.line)
        builder.note("a row with one name was read as a node without edges", row.line)
        builder.node(a, row.line)
    elif (
        layout.weight is not None
        and is_number(cells[layout.weight])
        and not to_number(cells[layout.weight])
    ):
        raise FormatError(
            "a weight of 0 may mean no edge; drop such rows, or the weights", line=row.line
        )
    else:
        builder.edge(a, _mark(kind, layout, row.line), b, row.line)


def _mark(kind: str, layout: _Layout, line: int) -> Mark:
    if layout.kind is None:
        return Mark.FORWARD
    if layout.truth_means is not None and kind in _TRUTH:
        return Mark.FORWARD if _TRUTH[kind] == layout.truth_means else Mark.LINE
    mark = _KINDS.get(kind) or read_arrow(kind)
    if mark is None:
        raise FormatError(
            f"the kind of edge is {excerpt(kind)}; write directed or undirected", line=line
        )
    return mark


def _name(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and re.match(_FORMULA, cell) else cell


def csv_line(cells: Iterable[object]) -> str:
    """Write one row. An apostrophe keeps a spreadsheet from running text as a formula."""
    written = []
    for cell in cells:
        text = "" if cell is None else str(cell).lower() if isinstance(cell, bool) else str(cell)
        if isinstance(cell, str) and re.match(_FORMULA, text):
            text = f"'{text}"
        if re.search('[,"\n\r;\t|#{}]|^sep=', text):
            text = '"' + text.replace('"', '""') + '"'
        written.append(text)
    return ",".join(written)


def table(annotated: Annotated) -> Iterator[Sequence[object]]:
    """Yield the header and the rows of a graph. A lone node has the kind ``node``."""
    refuse_names(annotated.graph.nodes, r"^\s|\s\Z|[\0\r\n]", "csv")
    width = 3 + (annotated.strong is not None) + (annotated.reasons is not None)
    yield ("from", "to", "kind", "strong", "reason")[:width]
    for edge, strong, reason in annotated.rows():
        yield (*edge, strong, reason)[:width]
    for node in annotated.lone_nodes():
        yield (node, None, "node", None, None)[:width]


def write(annotated: Annotated) -> Iterator[str]:
    """Write CSV with the columns from, to and kind."""
    return map(csv_line, table(annotated))
