"""Find the header of an arc table, and work out which of its columns hold what.

A first row is read in one of these ways:

Edges of the 2019 model     a title: one cell of several words, which no edge mentions
source,target,weight        a header: it names a tail and a head, and no edge mentions these
node1,node2                 a header, if no name below starts with "node"
von,nach                    a question: the words are not known, and no edge has them
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from cgstrong.data.reading.rows import Row, is_counting, is_number
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.graphs.arrows import read_arrow
from cgstrong.formats.graphs.attributes import KINDS, PLAIN_KINDS, TRUTH, may_name_ends
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import excerpt
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show_list

_TAILS = {
    *("from", "source", "src", "cause", "parent", "tail", "start", "origin", "1", "a"),
    *("exposure", "predictor", "regressor", "independent", "upstream", "regulator", "iv"),
}
_HEADS = {
    *("to", "target", "dst", "dest", "destination", "effect", "child", "head", "end", "2", "b"),
    *("outcome", "response", "dependent", "downstream", "dv"),
}
_PAIRS = (
    *(("from", "to"), ("source", "target"), ("cause", "effect"), ("parent", "child")),
    ("exposure", "outcome"),
)
_ADVICE = "name the columns in a header, as in from,to,kind"
# The header is sought in this many first rows. A rough choice: room for a title, with little risk
# of taking an edge further down for the header.
_TITLE_ROWS = 10
_OF_ROWS = (
    "graph|dag|model|member|file|(?:is)?(?:present|included?|excluded?|exists?|keep|kept|removed"
    "|significant|reversed|bidirectional)"
)
_OF_PARENTS = "(?i)(?:node|variable),(?:parents?|causes?|depends.on)"
_SUPPORT = ("supportadjacent", "supportshown", "supportstrong")
_RECORD = "cgstronglearned"
_OUR_LABELS = (_RECORD, "strong", "confirmed", "reason", *_SUPPORT)


class Layout(NamedTuple):
    """The positions of the columns, and how many there are."""

    tail: int
    head: int
    kind: int | None = None
    truth_means: bool | None = None  # whether a true kind cell means directed, if it holds truths
    weight: int | None = None
    width: int = 0
    support: Sequence[int] = ()
    record: int | None = None  # of a learned graph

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
    header, edges = _split_header(rows, builder)
    layout = _layout_from_header(header, edges, builder) if header else _layout_from_cells(edges)
    return layout, edges


def _split_header(rows: list[Row], builder: Builder) -> tuple[Row | None, list[Row]]:
    """Return the header, if there is one in words that we know, and the rows of edges."""
    stated = builder.use("header")
    if stated is not False and re.fullmatch(_OF_PARENTS, ",".join(rows[0].cells)):
        rows = [rows[0]._replace(cells=["child", "parent"]), *rows[1:]]
    position = None if stated is False else header_position(rows)
    if position is None:
        rows = _without_title(rows, builder)
        return None, rows[1:] if stated else _without_unknown_header(rows, builder)
    header = rows[position]
    if position:
        builder.note("the text above the header was skipped", rows[0].line)
    return header, [row for row in rows[position:] if row.cells != header.cells]  # `cat` repeats it


def header_position(rows: Sequence[Row]) -> int | None:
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


def _is_header(row: Row, below: set[str]) -> bool:
    if _is_ggdag(row.cells):
        return True
    ends = [cell for cell in row.cells if _column_name(cell) in _TAILS | _HEADS]
    names = set(map(_column_name, ends))
    names_both_ends = names & _TAILS and names & _HEADS
    holds_values = any(is_number(cell) or read_arrow(cell) for cell in row.cells)
    if holds_values or not names_both_ends:
        return False
    if _is_numbered(row):  # node1 and node2 are nodes if there is a node3
        stem = ends[0][:-1]
        return bool(below) and not any(cell.startswith(stem) for cell in below)
    return below.isdisjoint(ends) or names == {"from", "to"}


def _is_ggdag(headings: Sequence[str]) -> bool:
    """ggdag's tidy tables have the tail under ``name``."""
    return {"name", "direction", "to"} <= set(headings) and "from" not in headings


def _is_numbered(row: Row) -> bool:
    """Headings such as node1 and node2 could just as well be nodes."""
    return any(len(_column_name(cell)) == 1 for cell in row.cells if len(cell) > 1)


def _column_name(cell: str) -> str:
    """Reduce a heading to the word that matters.

    >>> [_column_name(cell) for cell in ("Source node", "target_id", "Var1", "A")]
    ['source', 'target', '1', '']
    """
    name = re.sub(r"[\W_]+", "", cell.casefold())
    plain = re.sub("node|vertex|variable|var|name|id$|edge", "", name)
    # Bare 1, 2, A and B are far more often nodes than headings.
    return "" if len(plain) == 1 and plain == name else plain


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
                advice = f"if this is an arc table, {_ADVICE}"
            raise FormatError(f"words stand above columns of numbers; {advice}", line=first.line)
        if not {*map(_stem, below)}.issuperset(map(_stem, first.cells[:2])):
            _layout_from_cells(rest)  # which may show that this is no arc table at all
            raise FormatError(
                f"no other row has these nodes; {advice}; without known headings, arrows run from "
                "the first column",
                line=first.line,
            )
    return rows


def _stem(name: str) -> str:
    """Return what the names of one series share, such as X1 and X2, or a and b."""
    return "" if len(name) == 1 else re.sub(r"\d+", "", name)


def _layout_from_header(header: Row, rows: list[Row], builder: Builder) -> Layout:
    headings = ["", *header.cells] if _has_unnamed_row_numbers(header, rows) else header.cells
    names = list(map(_column_name, headings))
    tail, head = _end_columns(headings, header.line)
    _check_ends(headings, rows, tail, head, header.line)
    support = [names.index(name) for name in _SUPPORT if name in names]
    layout = Layout(tail, head, width=len(headings), support=support if support[2:] else ())
    if _RECORD in names:
        layout = layout._replace(record=names.index(_RECORD))
    if {"strength", "direction"} <= set(names):
        raise FormatError(
            "this table scores candidate arcs and is not a graph; keep the arcs that you accept, "
            "as bnlearn's averaged.network does",
            line=header.line,
        )
    ignored = []
    for at, (heading, name) in enumerate(zip(headings, names)):
        column = [cell for row in rows for cell in row.cells[at : at + 1] if cell not in ("", "NA")]
        if (
            at in (tail, head)
            or not column
            or name in _OUR_LABELS
            or (at < tail and name in ("file", "member") and len(set(column)) == 1)
        ):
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
        elif re.fullmatch(_OF_ROWS, name) and len(set(column)) > 1:
            raise FormatError(
                f"the column {excerpt(heading)} may tell which rows are arrows of the graph; keep "
                "just those, and delete it",
                line=header.line,
            )
        elif name in ("weight", "value", "strength", "freq"):
            layout = layout._replace(weight=at)
        elif not is_counting(column) and (at or heading):
            ignored.append(heading or f"number {at + 1}")
    if ignored:
        builder.note(f"these columns were ignored: {show_list(ignored)}", header.line)
    return layout


def _check_ends(headings: list[str], rows: list[Row], tail: int, head: int, line: int) -> None:
    """A heading such as ``source`` may mean something else. Nodes recur at the other end."""
    cells = [
        {cell for row in rows for cell in row.cells[at : at + 1]} for at in range(len(headings))
    ]
    names = [{cell for cell in own if re.search(r"[^\W\d]", cell)} - {"NA"} for own in cells]
    others = (a & b for at, a in enumerate(names) for b in names[:at])
    is_triple = head < tail and _column_name(headings[head]) == "head"  # there it is the subject
    if is_triple or (cells[tail].isdisjoint(cells[head] - {""}) and head < tail and any(others)):
        raise FormatError(
            f"cannot tell whether the arrows run from {excerpt(headings[tail])} to "
            f"{excerpt(headings[head])}; {_ADVICE}",
            line=line,
        )


def _end_columns(headings: list[str], line: int) -> tuple[int, int]:
    """Return the places of the tail and the head.

    Words that go together outrank others, as source and target do CausalNex's origin.
    """
    if _is_ggdag(headings):
        return headings.index("name"), headings.index("to")
    names = list(map(_column_name, headings))
    pairs = [pair for pair in _PAIRS if all(names.count(word) == 1 for word in pair)]
    if len(pairs) == 1:
        return names.index(pairs[0][0]), names.index(pairs[0][1])
    return _only_column(headings, _TAILS, line), _only_column(headings, _HEADS, line)


def _only_column(headings: list[str], words: set[str], line: int) -> int:
    places = [at for at, heading in enumerate(headings) if _column_name(heading) in words]
    if len(places) > 1:
        rivals = show_list(headings[at] for at in places)
        raise FormatError(f"cannot tell which of {rivals} holds the nodes", line=line)
    return places[0]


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
