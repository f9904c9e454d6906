"""The CSV of several inputs, as one table."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import IO

_CELL = re.compile(rb'("[^"]*(?:""[^"]*)*"|[^,\n]*)([,\n])')
_CHUNK = 2**16


class OneTable:
    """Keeps the rows in a `spool` until all headers are known, as those may differ."""

    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._starts: list[tuple[bytes, int]] = []  # each header, and where its rows start

    def writer(self) -> Callable[[bytes], None]:
        """Return a function that takes the CSV of the next input."""
        count = len(self._starts)

        def write(chunk: bytes) -> None:
            if len(self._starts) == count:
                header, _, chunk = chunk.partition(b"\n")
                self._starts.append((header + b"\n", self._spool.tell()))
            self._spool.write(chunk)

        return write

    def chunks(self) -> Iterator[bytes]:
        """Yield the table. A column that an input lacks is empty in its rows."""
        ends = [*(start for _, start in self._starts[1:]), self._spool.tell()]
        headers = {header: next(_rows(header)) for header, _ in self._starts}
        self._spool.seek(0)
        if len(headers) <= 1:
            yield from headers
            yield from iter(lambda: self._spool.read(_CHUNK), b"")
            return
        widest_first = sorted(headers.values(), key=len, reverse=True)
        columns = list(dict.fromkeys(name for names in widest_first for name in names))
        yield b",".join(columns) + b"\n"
        for (header, start), end in zip(self._starts, ends):
            rows = (dict(zip(headers[header], row)) for row in _rows(self._spool.read(end - start)))
            yield b"".join(
                b",".join(row.get(name, b"") for name in columns) + b"\n" for row in rows
            )


def _rows(content: bytes) -> Iterator[list[bytes]]:
    """Yield each row's cells just as they are written, quotes included."""
    row = []
    for cell in _CELL.finditer(content):
        row.append(cell[1])
        if cell[2] == b"\n":
            yield row
            row = []
