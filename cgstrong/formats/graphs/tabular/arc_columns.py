"""Work out which columns of an arc table hold what, from its header or else from its cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.graphs.arrows import read_arrow
from cgstrong.formats.graphs.attributes import KINDS, PLAIN_KINDS, TRUTH, may_name_ends
from cgstrong.formats.graphs.tabular.arc_header import (
    ADVICE,
    column_name,
    end_columns,
    split_header,
)
from cgstrong.formats.text.cells import Row, is_counting, is_number
from cgstrong.formats.text.lines import excerpt
from cgstrong.names import show_list

_SUPPORT = ("supportadjacent", "supportshown", "supportstrong")
_OUR_LABELS = ("strong", "reason", *_SUPPORT)


class Layout(NamedTuple):
    """The positions of the columns, and how many there are."""

    tail: int
    head: int
    kind: int | None = None
    truth_means: bool | None = None  # whether a true kind cell means directed, if it holds truths
    weight: int | None = None
    width: int = 0
    support: Sequence[int] = ()

    def mark(self, kind: str, line: int) -> Mark:
        """Return what a row's kind cell says."""
        if self.kind is None:
            return Mark.FORWARD
        if self.truth_means is not None and kind in TRUTH:
            return Mark.FORWARD if TRUTH[kind] == self.truth_means else Mark.LINE
        mark = KINDS.get(kind) or read_arrow(kind)
        if mark is None:
            raise FormatError(
                f"the kind of edge is {excerpt(kind)}; write directed or undirected", line=line
            )
        return mark


def find_layout(rows: list[Row], builder: Builder) -> tuple[Layout, list[Row]]:
    """Return the layout, and the rows that are left below any title and header."""
    header, edges = split_header(rows, builder)
    layout = _layout_from_header(header, edges, builder) if header else _layout_from_cells(edges)
    return layout, edges


def _layout_from_header(header: Row, rows: list[Row], builder: Builder) -> Layout:
    headings = ["", *header.cells] if _has_unnamed_row_numbers(header, rows) else header.cells
    names = list(map(column_name, headings))
    tail, head = end_columns(headings, header.line)
    support = [names.index(name) for name in _SUPPORT if name in names]
    layout = Layout(tail, head, width=len(headings), support=support if support[2:] else ())
    if {"strength", "direction"} <= set(names):
        raise FormatError(
            "this table scores candidate arcs and is not a graph; keep the arcs that you accept, "
            "as bnlearn's averaged.network does",
            line=header.line,
        )
    ignored = []
    for at, (heading, name) in enumerate(zip(headings, names)):
        column = [cell for row in rows for cell in row.cells[at : at + 1] if cell not in ("", "NA")]
        if at in (tail, head) or not column or name in _OUR_LABELS:
            continue
        if name in ("directed", "isdirected", "undirected") and column[0].casefold() in TRUTH:
            layout = layout._replace(kind=at, truth_means=name != "undirected")
        elif name in ("kind", "dir", "direction") or any(map(_is_kind, set(column))):
            if layout.kind is not None:
                raise FormatError("two columns give the kind of edge; keep one", line=header.line)
            layout = layout._replace(kind=at)
            if name and not may_name_ends(name):
                builder.note(
                    f"the column {excerpt(heading)} was read as the kinds of edge", header.line
                )
        elif re.fullmatch(
            "(?:endpoint|mark|arrow)s?(?:[12]|head|tail|type|from|to|source|target)?", name
        ):
            raise FormatError(
                f"cannot read the column {excerpt(heading)}; give each edge one kind, -> or --",
                line=header.line,
            )
        elif name in ("weight", "value", "strength", "freq"):
            layout = layout._replace(weight=at)
        elif not is_counting(column) and (at or heading):
            ignored.append(heading or f"number {at + 1}")
    if ignored:
        builder.note(f"these columns were ignored: {show_list(ignored)}", header.line)
    return layout


def _has_unnamed_row_numbers(header: Row, rows: list[Row]) -> bool:
    """R's write.table gives the row names no heading."""
    if not rows or any(len(row.cells) != len(header.cells) + 1 for row in rows):
        return False
    firsts = [row.cells[0] for row in rows]
    return all(map(str.isdigit, firsts)) and len(set(firsts)) == len(firsts)


def _layout_from_cells(rows: list[Row]) -> Layout:
    """Set aside a column of kinds, row numbers and weights. Two columns must be left.

    In ``1, a, ->, b, 0.5`` those are the third, the first and the last.
    """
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
                f"the first column could be row numbers, or the last weights; {ADVICE}",
                line=wide[0].line,
            )
        rest = rest[numbered:]
        weight = rest.pop() if weighted and len(rest) > 2 else None
    if len(rest) != 2:
        line = next(row.line for row in wide if len(row.cells) == width)
        raise FormatError(
            f"expected an edge such as A -> B, or two columns, but found {width}; "
            f"quote names that have spaces, or {ADVICE}",
            line=line,
        )
    return Layout(rest[0], rest[1], kinds[0] if kinds else None, None, weight, width)


def _is_kind(cell: str) -> bool:
    return (
        cell.casefold() in PLAIN_KINDS
        or (len(cell) > 1 and read_arrow(cell.removeprefix("'")) is not None)
        or cell in ("→", "←", "—")
    )


def _is_kind_column(column: list[str]) -> bool:
    cells = set(column) - {""}
    return any(map(_is_kind, cells)) or cells <= {*KINDS, "-", "–"}
