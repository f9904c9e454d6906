"""Find the header of an arc table, and drop a title. No row is dropped that could be an edge.

Edges of the 2019 model     a title: one cell of several words, which no edge mentions
source,target,weight        a header: it names a tail and a head, and no edge mentions these
node1,node2                 a header with a note, if no name below starts with "node"
von,nach                    an edge with a note: the words are not known, and no edge has them
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder
from cgstrong.formats.graphs.arrows import read_arrow
from cgstrong.formats.text.cells import Row, is_number
from cgstrong.names import show_list
from cgstrong.suggestions import option

_TAILS = {"from", "source", "src", "cause", "parent", "tail", "start", "origin", "1", "a"}
_HEADS = {"to", "target", "dst", "dest", "destination", "effect", "child", "head", "end", "2", "b"}
_PAIRS = (("from", "to"), ("source", "target"), ("cause", "effect"), ("parent", "child"))
ADVICE = "name the columns in a header, as in from,to,kind"
# The header is sought in this many first rows. A rough choice: room for a title, with little risk
# of taking an edge further down for the header.
_TITLE_ROWS = 10


def split_header(rows: list[Row], builder: Builder) -> tuple[Row | None, list[Row]]:
    """Return the header, if there is one in words that we know, and the rows of edges."""
    stated = builder.use("header")
    position = None if stated is False else find_header(rows)
    if position is None:
        rows = _without_title(rows, builder)
        return None, rows[1:] if stated else _without_unknown_header(rows, builder)
    header = rows[position]
    if position:
        builder.note("the text above the header was skipped", rows[0].line)
    if _is_numbered(header) and not stated:
        builder.note(
            f"this row was read as a header; if it is an edge, pass {option('header', False)}",
            header.line,
        )
    return header, [row for row in rows[position:] if row.cells != header.cells]  # `cat` repeats it


def column_name(cell: str) -> str:
    """Reduce a heading to the word that matters.

    >>> [column_name(cell) for cell in ("Source node", "target_id", "Var1", "A")]
    ['source', 'target', '1', '']
    """
    name = re.sub(r"[\W_]+", "", cell.casefold())
    plain = re.sub("node|vertex|variable|var|name|id$|edge", "", name)
    # Bare 1, 2, A and B are far more often nodes than headings.
    return "" if len(plain) == 1 and plain == name else plain


def _is_numbered(row: Row) -> bool:
    """Headings such as node1 and node2 could just as well be nodes."""
    return any(len(column_name(cell)) == 1 for cell in row.cells if len(cell) > 1)


def find_header(rows: Sequence[Row]) -> int | None:
    """Return the position of a row that names a tail and a head column, with only a title above."""
    for position, row in enumerate(rows[:_TITLE_ROWS]):
        if row.filled() < 2:
            continue
        below = {
            cell
            for other in rows[position + 1 :]
            if other.cells != row.cells
            for cell in other.cells
            if cell
        }
        if _is_header(row, below):
            return position
        is_two_words = len(row.cells) == 2 and " " not in "".join(row.cells)
        if is_two_words or not below.isdisjoint(row.cells):
            return None  # this row is an edge, and no title
    return None


def _is_ggdag(headings: Sequence[str]) -> bool:
    """ggdag's tidy tables have the tail under ``name``."""
    return {"name", "direction", "to"} <= set(headings) and "from" not in headings


def end_columns(headings: list[str], line: int) -> tuple[int, int]:
    """Return the places of the tail and the head.

    Words that go together outrank others, as source and target do CausalNex's origin.
    """
    if _is_ggdag(headings):
        return headings.index("name"), headings.index("to")
    names = list(map(column_name, headings))
    pairs = [pair for pair in _PAIRS if all(names.count(word) == 1 for word in pair)]
    if len(pairs) == 1:
        return names.index(pairs[0][0]), names.index(pairs[0][1])
    return _only_column(headings, _TAILS, line), _only_column(headings, _HEADS, line)


def _only_column(headings: list[str], words: set[str], line: int) -> int:
    places = [at for at, heading in enumerate(headings) if column_name(heading) in words]
    if len(places) > 1:
        rivals = show_list(headings[at] for at in places)
        raise FormatError(f"cannot tell which of {rivals} holds the nodes", line=line)
    return places[0]


def _is_header(row: Row, below: set[str]) -> bool:
    if _is_ggdag(row.cells):
        return True
    ends = [cell for cell in row.cells if column_name(cell) in _TAILS | _HEADS]
    names = set(map(column_name, ends))
    names_both_ends = names & _TAILS and names & _HEADS
    holds_values = any(is_number(cell) or read_arrow(cell) for cell in row.cells)
    if holds_values or not names_both_ends:
        return False
    if _is_numbered(row):  # node1 and node2 are nodes if there is a node3
        stem = ends[0][:-1]
        return bool(below) and not any(cell.startswith(stem) for cell in below)
    return below.isdisjoint(ends) or names == {"from", "to"}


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
        advice = (
            f"pass {option('header', True)} if it is a header, or {option('header', False)} if it "
            "is an edge"
        )
        if all(map(is_number, below - {""})) and not any(map(is_number, first.cells)):
            if len(first.cells) > 2:
                advice = f"if this is an arc table, {ADVICE}"
            raise FormatError(f"words stand above columns of numbers; {advice}", line=first.line)
        builder.note(
            f"no other row has these nodes, but this was read as an edge; {advice}", first.line
        )
    return rows
