"""Delimited text: its separator and header, and which columns are numbers.

A column is text, exactly as it was typed, unless reading it as numbers loses nothing. That way is
much quicker, so it is tried where the first rows hold numbers. If any later row shows otherwise,
the whole column is read again as text. So neither blocks nor the order of rows make a difference.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import BinaryIO

import pandas as pd

from cgstrong.data.cells import FEW_LEVELS, repeat_like_labels
from cgstrong.data.moments import Moments
from cgstrong.data.numbers import NumberStyle, mark_shown, other_mark
from cgstrong.data.options import Reading
from cgstrong.data.reading.covariance import as_covariance
from cgstrong.data.reading.outline import SAMPLE_ROWS, Outline, check_cells
from cgstrong.data.reading.parser import RULE, BlockParser
from cgstrong.data.reading.rows import (
    SPACES,
    find_delimiter,
    is_number,
    split_rows,
    starts_a_remark,
    without_quoted,
)
from cgstrong.data.source import spellings_in_text
from cgstrong.data.table import Table
from cgstrong.support.decoding import decode_pieces, tidy
from cgstrong.support.errors import DataError
from cgstrong.support.lines import ONLY_FENCED, refuse_pointer
from cgstrong.support.notes import listening, warn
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
    rows = split_rows(_uncommented(lines, delimiter), delimiter, 1, _is_remark)
    with listening(None):  # these rows are split again
        sample = list(islice(rows, SAMPLE_ROWS))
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
    taken = {row.line + more for row in sample for more in range(row.further_lines + 1)}
    taken.add(outline.header.line or 0)
    remarks = [line for line, text in enumerate(above, 1) if line not in taken and text.strip()]
    _account_for_lines(parser, remarks, len(frame))
    table = outline.table(frame, style, parser.last_row)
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
    texts, parser = set(places.values()) - plain, BlockParser(outline, delimiter, mark)
    frame = parser.read(blocks, texts, plain.intersection(places.values()))
    doubted = set(parser.doubted)
    numbers = asked - texts - doubted
    proven = {at for at in numbers if len(samples[at]) > FEW_LEVELS and mark_shown(samples[at])}
    # Where a column's own cells show no mark, 1.234 is a fraction only if no other column objects.
    is_settled = bool(proven or (mark == "." and delimiter != ";")) and asked.isdisjoint(doubted)
    if len(frame) and not reading.mark:
        cells = (cell for at in asked & texts for cell in frame[at].dropna().unique())
        if not is_settled or any(other_mark(mark) in cell for cell in cells):
            doubted |= {at for at in numbers - proven if frame[at].dtype.kind == "f"}
    if doubted:
        with listening(None):  # the notes were given the first time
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


def _is_remark(line: str, delimiter: str) -> bool:
    """A row may start with a label such as #1, so a remark needs a blank after its #."""
    if line.startswith("#") and line[1:2].strip(" #!\n") and delimiter in line:
        return False
    return starts_a_remark(line, delimiter) or bool(re.fullmatch(RULE, line.rstrip()))


def _uncommented(lines: list[str], delimiter: str) -> list[str]:
    """Find a header that starts with "# ": numpy.savetxt writes one, and "# of kids" is a name."""
    start = next((at for at, line in enumerate(lines) if not line.startswith(("# ", "\n"))), 0)
    if not (start and lines[start - 1].strip()):
        return lines
    is_name = lines[start - 1].startswith("# of ") and delimiter != SPACES
    heading = f" {lines[start - 1]}" if is_name else lines[start - 1][2:]
    rows = list(split_rows([heading, lines[start]], delimiter))
    if is_name or (rows[1:] and len(rows[0].cells) == sum(map(is_number, rows[1].cells))):
        return [*lines[: start - 1], heading, *lines[start:]]
    return lines


def _account_for_lines(parser: BlockParser, above: Sequence[int], rows: int) -> None:
    """Name the lines that are no rows, and the rows that may have been meant as none."""
    has_hashed_ids = len(parser.hashed) > _NEARLY_ALL * rows  # then # is no sign of a remark
    if has_hashed_ids and parser.misfit:
        raise parser.misfit
    if lines := [*above, *parser.passed_over]:
        count = plural(len(lines), "line")
        warn(f"passed over {count} with a remark or no values: {_some_lines(lines)}")
    if parser.hashed and not has_hashed_ids:
        warn(
            f"kept {plural(len(parser.hashed), 'line')} with # at the start and all the cells "
            f"of a row: {_some_lines(parser.hashed)}; to leave a row out, delete it"
        )


def _some_lines(lines: Sequence[int]) -> str:
    shown = ", ".join(map(str, lines[:_LINES_LISTED]))
    return f"{shown}, ..." if len(lines) > _LINES_LISTED else shown


def _blocks_of(stream: BinaryIO, encoding: str | None) -> Iterator[str]:
    """Yield the text. The lines above a fence stay as empty ones, so that each keeps its number."""
    blocks = _whole_rows(stream, encoding)
    first = next(blocks, "")
    opening = "```" in first and _OPENING.search(without_quoted(first))
    if not opening:
        yield from chain([first], blocks)
        return
    above = first.count("\n", 0, opening.start())
    has_more = bool(first[: opening.start()].strip())
    closing = re.compile(rf"(?m)^{opening[1]}+[ \t]*$")
    for block in chain(["\n" * above + first[opening.end() :]], blocks):
        end = opening[1] in block and closing.search(without_quoted(block))
        yield block[: end.start()] if end else block
        if end:
            has_more = has_more or any(map(str.strip, chain([block[end.end() :]], blocks)))
            break
    if has_more:
        warn(ONLY_FENCED, above + 1)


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
