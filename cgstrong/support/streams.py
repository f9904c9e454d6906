"""Input as streams of bytes: open and name them, look ahead, unpack gzip, and read them twice."""

from __future__ import annotations

import io
import os
import sys
from typing import IO, Any, BinaryIO

from cgstrong.support.errors import FormatError

GZIP = b"\x1f\x8b"
STDIN = "<stdin>"


class Kept(io.BytesIO):
    """A stream in memory, to be read again under its name."""

    def __init__(self, content: bytes, name: str | None) -> None:
        super().__init__(content)
        self.label = name


class TypedGraph(str):
    """The name of a graph that was typed as an argument. It goes wherever a path does."""

    NAMES = r"<graph(?: \d+)?>"
    text: str

    @classmethod
    def of(cls, text: str, number: int | None) -> TypedGraph:
        """Name a text. One of several has a number."""
        name = cls(f"<graph {number}>" if number else "<graph>")
        name.text = text
        return name


def name_of(source: object) -> str | None:
    """Return what messages call a file. Of the open files, only standard input has a name."""
    if isinstance(source, str | bytes | os.PathLike):
        return os.fsdecode(source)
    if isinstance(source, Kept):
        return source.label
    return STDIN if source is getattr(sys.stdin, "buffer", sys.stdin) else None


def open_input(path: str | os.PathLike[str]) -> BinaryIO:
    """Open a file for reading, or say why that fails."""
    try:
        return open(path, "rb")
    except (OSError, ValueError) as error:
        raise unreadable(error, os.fspath(path)) from None


def unreadable(error: Exception, path: str | None) -> FormatError:
    """Return the error for a file or a folder that the system does not let us read."""
    cause = getattr(error, "strerror", None) or str(error)
    return FormatError(f"cannot read it: {cause.lower()}", path=path)


def peeked(stream: IO[Any], size: int) -> tuple[bytes, BinaryIO]:
    """Return the first bytes, and a stream that still has them."""
    start = (whole := io.BufferedReader(_Reader(b"", stream))).read(size)
    return start, io.BufferedReader(_Reader(start, whole))


def gunzipped(stream: BinaryIO) -> BinaryIO:
    """Unpack a stream as it is read."""
    import gzip
    import zlib

    return io.BufferedReader(_Reader(b"", gzip.GzipFile(fileobj=stream), (zlib.error,)))


def kept(stream: IO[Any]) -> io.BytesIO:
    """Return the rest of a stream in memory, where it can be read again."""
    copy, source = io.BytesIO(), _Reader(b"", stream)
    while chunk := source.read(2**20):
        copy.write(chunk)
    copy.seek(0)
    return copy


class _Reader(io.RawIOBase):
    """Some bytes, and then a stream, whose failures become our errors."""

    def __init__(
        self,
        start: bytes,
        stream: IO[Any] | io.BufferedIOBase,
        errors: tuple[type[Exception], ...] = (),
    ) -> None:
        self._start = start
        self._stream = stream
        self._errors: tuple[type[Exception], ...] = (OSError, EOFError, *errors)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._start or self._stream.read(len(buffer))
        except self._errors as error:
            raise unreadable(error, None) from None
        data = data.encode() if isinstance(data, str) else data
        size = min(len(buffer), len(data))
        buffer[:size], self._start = data[:size], data[size:]
        return size
