"""Step through the tokens of a text, for the parsers of DOT and dagitty."""

from __future__ import annotations

from collections.abc import Iterator

from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import LineCounter, unexpected

ID, END = "a name", "the end of the file"
# The kind (ID, END, a keyword or a sign), the text, and the position that gives its line.
Token = tuple[str, str, int]


class Cursor:
    """A parser's place: the next token. After the last one, `tokens` must yield END for ever."""

    def __init__(self, text: str, tokens: Iterator[Token]) -> None:
        self._lines = LineCounter(text)
        self._tokens = tokens
        self._kind, self._text, self._position = next(tokens)
        self._edge_count = 0

    def _take(self) -> str:
        text = self._text
        self._kind, self._text, self._position = next(self._tokens)
        return text

    def _accept(self, kind: str) -> bool:
        if self._kind != kind:
            return False
        self._kind, self._text, self._position = next(self._tokens)
        return True

    def _expect(self, kind: str) -> None:
        if not self._accept(kind):
            raise self._unexpected(kind)

    def _line(self) -> int:
        return self._lines.at(self._position)

    def _unexpected(self, wanted: str) -> FormatError:
        return unexpected(None if self._kind == END else self._text, wanted, self._line())

    def _count_edges(self, more: int, line: int) -> None:
        """A short statement between two groups can stand for very many edges."""
        self._edge_count += more
        limits.check_count(self._edge_count, line=line)
