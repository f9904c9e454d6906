"""Delimited text: its separator and header, and which columns are numbers.

A column is text, exactly as it was typed, unless reading it as numbers loses nothing. That way is
much quicker, so it is tried where the first rows hold numbers. If any later row shows otherwise,
the whole column is read again as text. So neither blocks nor the order of rows make a difference.
"""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import BinaryIO

import pandas as pd

from cgstrong.data.cells import FEW_LEVELS, repeat_like_labels
from cgstrong.data.moments import Moments
from cgstrong.data.numbers import NumberStyle, looks_grouped, mark_shown, other_mark
from cgstrong.data.options import Reading
from cgstrong.data.reading.covariance import as_covariance
from cgstrong.data.reading.outline import SAMPLE_ROWS, Outline, check_cells
from cgstrong.data.reading.parser import BlockParser, wrong_length
from cgstrong.data.reading.rows import (
    SPACES,
    find_delimiter,
    is_number,
    split_rows,
    usual_width,
    without_quoted,
)
from cgstrong.data.source import spellings_in_text
from cgstrong.data.table import Table
from cgstrong.support.decoding import decode_pieces, tidy
from cgstrong.support.errors import DataError
from cgstrong.support.lines import refuse_pointer, without_fence
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import plural

BLOCK_BYTES = 2**22  # large enough that each call of pandas pays, and small beside the table
_PIECE_BYTES = 2**18  # decoded at once
LONGEST_LINE = 2**25  # characters: over a million columns
_LINES_IN_A_CELL = 10_000  # past these, a quote is taken to be a stray one, as in 5"
# A row may start with backticks too, but then it has a delimiter or a number after them.
_OPENING = re.compile(r"(?m)^(`{3,}|~{3,}) ?(?:[A-Za-z{][^,;|\t\n]*)?$")
_EDGE = r"^[^,;\t]*(?:->|<-|\w -- \w)"
_LINES_LISTED = 8
_NEARLY_ALL = 0.9


def read_delimited(opened: Callable[[], BinaryIO], reading: Reading, size: int) -> Table | Moments:
    """Read a table, or a covariance matrix that says how many rows are behind it.

    `size` is that of the file, if it is known, to refuse one that is too large at once.
    """
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))  # a cell may hold a whole essay
    blocks = _blocks_of(opened(), reading.encoding)
    first = next(blocks, "")
    refuse_pointer(first)
    lines = io.StringIO(first).readlines()
    if matrix := as_covariance(lines, reading):
        return matrix
    delimiter = _delimiter(lines)
    # Only the other lines can tell whether one that starts with # is as long as a row.
    bare = list(islice(split_rows(lines, delimiter), SAMPLE_ROWS))
    bare = bare or list(split_rows([line.lstrip("#") for line in lines[-1:]], delimiter))
    width = usual_width(bare) if bare and not reading.comments else None
    sample = list(islice(split_rows(lines, delimiter, 1, width), SAMPLE_ROWS))
    outline = Outline(sample, reading)
    check_cells(
        size // max(len(first.encode(errors="replace")), 1) * len(lines) * len(outline.places)
    )
    above = lines[: outline.header.body_line - 1]
    start = sum(map(len, above))

    def again() -> Iterator[str]:
        rest = _blocks_of(opened(), reading.encoding)
        return chain([next(rest)[start:]], rest)

    frame, style, parser = _columns(outline, delimiter, chain([first[start:]], blocks), again)
    if remarks := _remarks_among(parser, outline, delimiter, len(frame)):
        frame = frame.drop(index=remarks)
    taken = {row.line + more for row in sample for more in range(row.further_lines + 1)}
    remarks += [line for line, text in enumerate(above, 1) if line not in taken and text.strip()]
    if remarks := sorted([*remarks, *parser.passed_over]):
        listed = ", ".join([*map(str, remarks[:_LINES_LISTED]), "..."][: len(remarks)])
        warn(f"passed over {plural(len(remarks), 'line')} with a remark or no values: {listed}")
    table = outline.table(frame, style, parser.summaries)
    table.spellings = spellings_in_text(table, opened())
    return table


def _columns(
    outline: Outline, delimiter: str, blocks: Iterator[str], again: Callable[[], Iterator[str]]
) -> tuple[pd.DataFrame, NumberStyle, BlockParser]:
    """Return the columns by their places, and what those that are numbers show of their style."""
    reading, places, asked = outline.reading, outline.places, outline.measured
    labels = {at for name, at in places.items() if reading.has_labels(name)}
    samples = {at: outline.sample(at) for at in outline.numeric - labels}
    shown = mark_shown(cell for at in asked.intersection(samples) for cell in samples[at])
    mark = reading.mark or shown or "."
    plain = {at for at, cells in samples.items() if other_mark(mark) not in "".join(cells)}
    plain -= {at for at in plain & asked if looks_grouped(samples[at])}
    texts, parser = set(places.values()) - plain, BlockParser(outline, delimiter, mark)
    frame = parser.read(blocks, texts, plain.intersection(places.values()))
    doubted = set(parser.doubted)
    numbers = asked - texts - doubted
    proven = {at for at in numbers if len(samples[at]) > FEW_LEVELS and mark_shown(samples[at])}
    # Where a column's own cells show no mark, 1.234 is a fraction only if no other column objects.
    is_settled = bool(proven or (mark == "." and delimiter != ";")) and asked.isdisjoint(doubted)
    if len(frame) and not reading.mark:
        cells = (
            cell for at in asked & texts for cell in frame[at].unique() if isinstance(cell, str)
        )
        if not is_settled or any(other_mark(mark) in cell for cell in cells):
            doubted |= {at for at in numbers - proven if frame[at].dtype.kind == "f"}
    if doubted:
        for at, column in BlockParser(outline, delimiter, mark).read(again(), doubted).items():
            frame[at] = column
    others = (cells for at, cells in samples.items() if at not in asked)
    measured = (cells for cells in others if not repeat_like_labels(len(cells), outline.sampled))
    hints = set(filter(None, map(mark_shown, measured)))
    style = NumberStyle(reading.mark, delimiter, {mark} if proven else set(), hints=hints)
    return frame, style, parser


def _delimiter(lines: Sequence[str]) -> str:
    """Find the delimiter from the text outside quoted cells, and refuse a graph."""
    bare = without_quoted("".join(lines[: 20 * SAMPLE_ROWS])).split("\n")[:SAMPLE_ROWS]
    filled = [line for line in bare if line.strip()]
    if lines[:1] and lines[0].startswith('"sep='):
        return find_delimiter(lines[:1])
    if all(re.fullmatch(r"[-+.\deE]+\s*", line) for line in filled[1:]):
        return ","  # there is one column
    delimiter = find_delimiter(filled)
    # A column of labels may hold arrows too, but then it has a heading.
    headings = filled[0].strip(" ;").split(None if delimiter == SPACES else delimiter)
    has_header = len(headings) > 1 and not re.search(f"{_EDGE}|[{{#]", filled[0])
    if (
        not has_header
        and 2 * sum(bool(re.search(_EDGE, line)) for line in filled) > len(filled) + 1
    ):
        raise DataError("this looks like a graph, and not like a table of measurements")
    return delimiter


def _remarks_among(parser: BlockParser, outline: Outline, delimiter: str, rows: int) -> list[int]:
    """Return the lines of the rows that a # puts aside. In the others, it is part of a label."""
    uses = Counter(row.cells[0] for row in parser.hashed)
    plain = {cell for cell in outline.sample(0) if cell[0] != "#"}
    are_numbers = bool(plain) and all(map(is_number, plain))
    are_labels = outline.reading.comments is False or len(parser.hashed) > _NEARLY_ALL * rows
    remarks, shapes = [], set(map(_shape, plain))
    for line, (first, *others), *_ in () if are_labels else parser.hashed:
        bare = first.lstrip("# ")
        is_row = first[1:2] != " " or any(map(is_number, others))
        recurs = uses[first] > 1 and is_row and not are_numbers
        if first.startswith("##") or (recurs and _shape(bare) not in shapes):
            continue
        is_rare_number = are_numbers and len(parser.hashed) <= max(1, rows / 10)
        if not (first[1:2] in " " or is_rare_number):
            raise DataError(
                f"this line starts with #, but has all the cells of a row; pass "
                f"{option('comments', True)} to leave such lines out, or "
                f"{option('comments', False)} to read them",
                line=line,
            )
        remarks.append(line)
    # Where labels start with #, a line of the wrong length may be a row that is broken.
    for line, text in parser.passed_over.items() if len(remarks) < len(parser.hashed) else ():
        for row in split_rows([f"x{text}"], delimiter, line):
            if (are_labels or row.cells[0][1:] in uses) and any(map(is_number, row.cells[1:])):
                raise wrong_length(row, len(outline.header.names))
    return remarks


def _shape(cell: str) -> str:
    """Return what the cells of one column tend to share, as all dates do, or all words."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", cell))


def _blocks_of(stream: BinaryIO, encoding: str | None) -> Iterator[str]:
    """Return the text, or what its Markdown fence holds."""
    blocks = _whole_rows(stream, encoding)
    first = next(blocks, "")
    if "```" in first and _OPENING.search(without_quoted(first)):
        return iter([without_fence(first + "".join(blocks))])
    return chain([first], blocks)


def _whole_rows(stream: BinaryIO, encoding: str | None) -> Iterator[str]:
    """Yield the text in blocks, each of which ends where a row does."""
    text = ""
    for piece in decode_pieces(iter(partial(stream.read, _PIECE_BYTES), b""), encoding):
        text += piece
        if len(text) - text.rfind("\n") > LONGEST_LINE:
            raise DataError("this is no table: it has no line ends")
        while end := _end_of_block(text):
            block, text = tidy(text[:end]), text[end:]
            yield block
    if text:
        yield tidy(text)


def _end_of_block(text: str) -> int:
    """Return where the first block ends, or 0 if more text is needed."""
    end = text.find("\n", BLOCK_BYTES) + 1
    # An odd number of quotes may mean that this line ends within a cell.
    if end and '"' in text and text.count('"', 0, end) % 2:
        for _ in range(_LINES_IN_A_CELL):
            start, end = end, text.find("\n", end) + 1
            if not end or text.count('"', start, end) % 2:
                break
    return end
