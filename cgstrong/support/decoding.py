"""Bytes to text: the one place that deals with encodings and line ends."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable

from cgstrong.support.errors import FormatError
from cgstrong.support.suggestions import option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# 30 characters, a rough bound, hold the name of any encoding in common use.
_DECLARED = rb"""(?i)(?:<\?xml[^>]*encoding|\bcharset)\s*=\s*["']?([\w-]{1,30})"""
_SIGN = rb"[\x82-\x89\x8b\xa1-\xa9\xac-\xaf\xb1\xb3\xb6\xb8\xb9\xbc-\xbf]"
# What text in Windows-1252 does not look like, but text in other encodings does.
_NOT_WESTERN = (
    rb"[\xa1-\xff]{4}",  # a word without any ASCII letter
    rb"[\x81\x8d\x8f\x90\x9d]",  # bytes that it leaves undefined
    rb"[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}",  # UTF-8, with a stray byte elsewhere
    rb"[A-Za-z]" + _SIGN + rb"[a-z]|" + _SIGN + rb"{2}",  # signs where letters belong
)
_BINARY = "this is a binary file, not text; export the sheet or graph as CSV or DOT"


def decode(data: bytes | bytearray, encoding: str | None, note: Callable[[str], None]) -> str:
    """Return the text of a whole file, with LF for every line end."""
    encoding = choose_encoding(data, encoding, note)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise FormatError(
            f"not valid {encoding}; name the right {option('encoding')}", line=line
        ) from None
    return tidy(text)


def tidy(text: str) -> str:
    """Unify line ends, and drop the marks that editors and `cat` leave behind."""
    if "\0" in text:
        raise FormatError(_BINARY)
    if "\r" in text:  # much quicker than the search for two characters
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")


def choose_encoding(
    data: bytes | bytearray,
    given: str | None,
    note: Callable[[str], None],
    in_doubt: str | None = None,
) -> str:
    """Go by a byte-order mark, the user, the shape of the bytes, then the file's own word.

    A code page that cannot be told is refused, unless `in_doubt` names an encoding to go on with.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked or given:
        return marked or _known(given or "")
    # The first 4,096 bytes, a rough choice, are enough to judge by.
    start = data[:4096]
    if b"\0" in start:
        # In UTF-16, one byte of each ASCII character is zero, always on the same side. The two 8s
        # are rough choices that allow for other characters: over a quarter must be ASCII, and the
        # other side may have an eighth as many zeros.
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > len(start) / 8 and min(even, odd) * 8 <= max(even, odd):
            return "utf-16-le" if odd > even else "utf-16-be"
        raise FormatError(_BINARY)
    if data.isascii():
        return "utf-8"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        if found := _code_page(data, note) or in_doubt:
            return found
        raise FormatError(
            "the text is not UTF-8, nor plainly Windows-1252; name its code page, "
            f"as in {option('encoding', 'cp1251')}, or save it as UTF-8",
            line=data.count(b"\n", 0, error.start) + 1,
        ) from None
    return "utf-8"


def _known(encoding: str) -> str:
    try:
        "".encode(encoding)
        b"    ".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise FormatError(f"unknown encoding {encoding!r}") from None
    return encoding


def _code_page(data: bytes | bytearray, note: Callable[[str], None]) -> str | None:
    if re.search(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]", data):
        raise FormatError(_BINARY)
    # A declaration stands near the top of a file. 4,096 bytes is a rough bound.
    declared = re.search(_DECLARED, data[:4096])
    if declared and not declared[1].lower().startswith(b"utf"):
        return _known(declared[1].decode())
    if re.search(b"|".join(_NOT_WESTERN), data):
        return None
    note(
        "the text is not UTF-8 and was read as Windows-1252; if names look wrong, pass "
        f"{option('encoding')}"
    )
    return "cp1252"
