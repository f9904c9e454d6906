"""Bytes to text: UTF-8, unless a byte-order mark or the user names another encoding."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import webencodings

from cgstrong.support.errors import FormatError
from cgstrong.support.suggestions import option

_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


def decode(data: bytes | bytearray, encoding: str | None) -> str:
    """Return the text of a whole file, with LF for every line end."""
    return tidy("".join(decode_pieces([data], encoding)))


def decode_pieces(pieces: Iterable[bytes | bytearray], encoding: str | None) -> Iterator[str]:
    """Yield the text of a file as its pieces arrive, with LF for every line end."""
    decoder = io.IncrementalNewlineDecoder(_decoder(encoding), translate=True)
    start, line = b"", 1
    for piece in chain(filter(None, pieces), [b""]):
        start = start or bytes(piece[:256])
        try:
            text = decoder.decode(piece, final=not piece)
        except UnicodeError as error:
            raise _refusal(start, encoding, line + _lines_before(error)) from None
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise _refusal(start, encoding, line, has_nul=True)
        line += text.count("\n")
        yield text


def tidy(text: str) -> str:
    """Unify line ends, and drop the marks that editors and `cat` leave behind."""
    if "\0" in text:
        raise _binary(None)
    if "\r" in text:  # much quicker than the search for two characters
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")


def codec_of(encoding: str | None) -> codecs.CodecInfo:
    """Return the codec that a user names, or that of UTF-8."""
    name = encoding or "utf-8"
    try:
        "".encode(name)  # unlike the lookup, this refuses codecs that are not for text, such as hex
    except (LookupError, ValueError):
        raise FormatError(f"unknown encoding {encoding!r}") from None
    return codecs.lookup(name)


def wrong_encoding(encoding: str | None) -> str:
    """Say that a file is not in the encoding that it was read in, and what to do."""
    if encoding:
        return f"the text is not {encoding}; name the right code page with {option('encoding')}"
    return (
        "the text is not UTF-8; save it as UTF-8, or name its code page, as in "
        f"{option('encoding', 'cp1252')} for Western European Windows"
    )


def _decoder(encoding: str | None) -> Any:
    codec = codec_of(encoding)
    if codec.name.startswith("utf-32"):  # webencodings would take its mark for that of UTF-16
        return codec.incrementaldecoder()
    return webencodings.IncrementalDecoder(webencodings.Encoding(codec.name, codec), "strict")


def _lines_before(error: UnicodeError) -> int:
    """Count the line ends above the first bad byte of a piece."""
    if not isinstance(error, UnicodeDecodeError):
        return 0
    before = error.object[: error.start].decode(error.encoding, "replace")
    return before.replace("\r\n", "\n").replace("\r", "\n").count("\n")


def _refusal(start: bytes, encoding: str | None, line: int, has_nul: bool = False) -> FormatError:
    """Return the error for a file that is no text. Its first bytes decide only the advice."""
    wide = next((name for name in _WIDE_ENCODINGS if _is_text(start, name)), None)
    has_mark = start.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if has_mark and not start.startswith(codecs.BOM_UTF32_LE):
        cause = (
            "this line is not text in the encoding that the file's byte-order mark names, and "
            f"{option('encoding')} cannot overrule a mark; save the file again as UTF-8"
        )
    elif wide and wide != codec_of(encoding).name:
        cause = f"the text seems to be {wide.upper()}; pass {option('encoding', wide)}"
    elif has_nul or (b"\0" in start and not wide):
        return _binary(line if line > 1 else None)
    else:
        cause = wrong_encoding(encoding)
    return FormatError(cause, line=line)


def _is_text(start: bytes, encoding: str) -> bool:
    """Tell whether some bytes give printable characters, with a separator among them."""
    text = start.decode(encoding, "replace").lstrip("\ufeff")
    return any(sign in text for sign in " ,;\t\n>") and "".join(text.split()).isprintable()


def _binary(line: int | None) -> FormatError:
    return FormatError(
        "this is a binary file, not text: it has NUL bytes; export the sheet or graph as CSV or "
        f"DOT, or for text in UTF-16 or UTF-32 pass {option('encoding')}",
        line=line,
    )
