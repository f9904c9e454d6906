"""The lines of a table of any size, decoded a chunk at a time."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator
from typing import BinaryIO

from cgstrong.errors import DataError
from cgstrong.formats.text.decoding import choose_encoding, tidy
from cgstrong.notes import warn

_CHUNK_BYTES = 2**21
_LONGEST_LINE = 2**25


def line_chunks(stream: BinaryIO, encoding: str | None) -> Iterator[list[str]]:
    """Yield lists of whole lines. The first chunk shows the encoding."""
    raw = stream.read(_CHUNK_BYTES)
    whole_lines = raw if len(raw) < _CHUNK_BYTES else raw[: max(map(raw.rfind, b"\r\n")) + 1]
    # What cannot be decoded becomes U+FFFD, which matters only in the header or a wanted column.
    decoder = codecs.getincrementaldecoder(choose_encoding(whole_lines, encoding, warn, "utf-8"))
    lines = io.IncrementalNewlineDecoder(decoder("replace"), translate=True)
    held = ""
    while raw:
        following = stream.read(_CHUNK_BYTES)
        try:
            text = held + lines.decode(raw, final=not following)
        except UnicodeError as error:
            raise DataError(f"cannot decode the text: {error}") from None
        end = text.rfind("\n") + 1 if following else len(text)
        if len(text) - end > _LONGEST_LINE:
            raise DataError("this is no table: it has no line ends")
        raw, held = following, text[end:]
        if end:
            yield io.StringIO(tidy(text[:end])).readlines()
