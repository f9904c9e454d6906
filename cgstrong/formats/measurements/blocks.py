"""Delimited text in blocks of whole rows, without any Markdown fence around it."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

from cgstrong.errors import DataError
from cgstrong.formats.text.cells import without_quoted
from cgstrong.formats.text.decoding import choose_encoding, tidy
from cgstrong.formats.text.lines import ONLY_FENCED
from cgstrong.formats.text.streams import peeked
from cgstrong.notes import warn

BLOCK_BYTES = 2**22  # large enough that each call of pandas pays, and small beside the table
LONGEST_LINE = 2**25  # characters: over a million columns
_LINES_IN_A_CELL = 10_000  # past these, a quote is taken to be a stray one, as in 5"
# A row may start with backticks too, but then it has a delimiter or a number after them.
_OPENING = re.compile(r"(?m)^(`{3,}|~{3,}) ?(?:[A-Za-z{][^,;|\t\n]*)?$")


def blocks_of(stream: BinaryIO, encoding: str | None) -> Iterator[str]:
    """Yield the text. The lines above a fence stay as empty ones, so that each keeps its number."""
    blocks = _decoded(stream, encoding)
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


def _decoded(stream: BinaryIO, encoding: str | None) -> Iterator[str]:
    """The first block shows the encoding."""
    start, stream = peeked(stream, BLOCK_BYTES)
    whole_lines = start if len(start) < BLOCK_BYTES else start[: max(map(start.rfind, b"\r\n"))]
    # What cannot be decoded becomes U+FFFD, which matters only in the header or a wanted column.
    text = io.TextIOWrapper(
        stream, choose_encoding(whole_lines, encoding, warn, "utf-8"), "replace"
    )
    try:
        while block := text.read(BLOCK_BYTES) + (rest := text.readline(LONGEST_LINE)):
            if len(rest) == LONGEST_LINE:
                raise DataError("this is no table: it has no line ends")
            # An odd number of quotes may mean that the block ends within a cell.
            for _ in range(_LINES_IN_A_CELL if '"' in block and block.count('"') % 2 else 0):
                block += (rest := text.readline(LONGEST_LINE))
                if rest.count('"') % 2:
                    break
            yield tidy(block)
    except UnicodeError as error:
        raise DataError(f"cannot decode the text: {error}") from None
