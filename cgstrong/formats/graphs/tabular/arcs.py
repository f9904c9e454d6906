"""Arc tables: one edge to a row of a CSV, TSV or blank-separated file."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat

from cgstrong.data.reading.rows import FORMULA, Row, is_zero, read_table, unescaped
from cgstrong.formats.builder import Builder
from cgstrong.formats.document import SUPPORT, Annotated
from cgstrong.formats.graphs.naming import refuse_annotated
from cgstrong.formats.graphs.tabular.arc_columns import Layout, find_layout
from cgstrong.formats.record import ATTRIBUTE, entry_in, record_entry
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import refuse_names

_MISSING = {"NA", "<NA>"}


def read(text: str, builder: Builder) -> None:
    """Read a table, with or without a header, a title, row numbers or a kind column."""
    read_rows(read_table(text), builder)


def read_rows(rows: list[Row], builder: Builder) -> None:
    """Read a table that is already cut into cells."""
    layout, edges = find_layout(rows, builder)
    # A table that gives each edge its kind has no need to write -- as two arcs.
    builder.is_typed, builder.merges_opposites = True, layout.kind is None
    for row in edges:
        _read_row(row, layout, builder)
    if layout.kind is None and any(", " in name for name in builder.names()):
        ends = ((cell, row.line) for row in edges for cell in row.cells if ", " in cell)
        lists = {cell: line for cell, line in ends if cell in builder.names()}
        refuse_annotated(lists, builder, "add a column kind that holds directed")


def _read_row(row: Row, layout: Layout, builder: Builder) -> None:
    if any(row.cells[layout.width :]):
        raise FormatError("this row has more cells than the header", line=row.line)
    cells = row.cells + [""] * layout.width
    if layout.record is not None and cells[layout.record] not in ("", "NA"):
        builder.record = entry_in(cells[layout.record]), row.line
    a, b = unescaped(cells[layout.tail]), unescaped(cells[layout.head])
    kind = "" if layout.kind is None else cells[layout.kind].casefold().removeprefix("'")
    # Beside a kind, NA is a name: that is how we write one.
    if row.has_na and kind in ("", "na", "<na>") and not _MISSING.isdisjoint((a, b)):
        builder.note("NA was read as no node; quote it if it is a name", row.line)
        for name in {a, b} - _MISSING - {""}:
            builder.node(name, row.line)
    elif kind == "node" and not b:
        builder.node(a, row.line)
    elif not (a and b):
        if kind or not a or (len(row.cells) == 1 and " " in a):
            raise FormatError("an edge needs a node at each end", line=row.line)
        builder.note("a row with one name was read as a node without edges", row.line)
        builder.node(a, row.line)
    elif layout.weight is not None and is_zero(cells[layout.weight]):
        raise FormatError(
            "a weight of 0 may mean no edge; drop such rows, or the weights", line=row.line
        )
    else:
        if not kind and "NA" in (a, b):
            builder.note('"NA" was read as a node, as it is in quotes', row.line)
        builder.edge(a, layout.mark(kind, row.line), b, row.line)
        if layout.support:
            builder.support(a, b, [cells[at] for at in layout.support])


def csv_line(cells: Iterable[object]) -> str:
    """Write one row. An apostrophe keeps a spreadsheet from running text as a formula."""
    written = []
    for cell in cells:
        if isinstance(cell, float):
            written.append(str(cell))
            continue
        text = "" if cell is None else str(cell).lower() if isinstance(cell, bool) else str(cell)
        if isinstance(cell, str) and re.match(FORMULA, text):
            text = f"'{text}"
        if re.search('[,"\n\r;\t|#{}\ufeff]|^sep=|(?i:nodes\\s*:)', text):
            text = '"' + text.replace('"', '""') + '"'
        written.append(text)
    return ",".join(written)


def table(annotated: Annotated) -> Iterator[Sequence[object]]:
    """Yield the header and the rows of a graph. A lone node has the kind ``node``."""
    refuse_names(annotated.graph.nodes, r"^\s|\s\Z|[\0\r\n]", "csv")
    reason = [] if annotated.reasons is None else ["reason"]
    support = [f"support_{name}" for name in SUPPORT if annotated.support is not None]
    further = [*annotated.flag_names(), *reason, *support]
    yield "from", "to", "kind", *further
    for (edge, flags, why), shares in zip(annotated.rows(), annotated.shares()):
        yield *edge, *flags.values(), *(why for _ in reason), *shares.values()
    yield from ((a, b, "bidirected") for a, b in annotated.bidirected)
    for node in annotated.lone_nodes():
        yield node, None, "node", *(None for _ in further)


def table_with_record(annotated: Annotated) -> Iterator[Sequence[object]]:
    """Yield the same. A learned graph gets a last column, with its record in the first row."""
    if not (learned := annotated.graph.learned):
        return table(annotated)
    record = json.dumps(record_entry(learned, with_support=not annotated.support))
    cells = chain([ATTRIBUTE, record], repeat(None))
    return ((*row, cell) for row, cell in zip(table(annotated), cells))


def write(annotated: Annotated) -> Iterator[str]:
    """Write CSV with the columns from, to and kind."""
    return map(csv_line, table_with_record(annotated))
