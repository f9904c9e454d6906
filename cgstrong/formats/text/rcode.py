"""Just enough of R's syntax to find a call and its arguments. Nothing is ever run."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from cgstrong.errors import FormatError

_CHUNK = r"(?ms)^[ \t]*(`{3,})[^\n]*(.*?)^[ \t]*\1"
# A quote within a word, as in the prose around a pasted call, starts no string.
_STRING = r"""(?<!\w)(?:[rR](["'])(-*)\((.*?)\)\2\1|(["'])((?:\\.|(?!\4)[^\\])*)\4)"""
_ASSIGNED = r"(?<![\w.$])([\w.]+)[ \t]*(?:<<?-|=)\s*"
_CALL = rf"(?:{_ASSIGNED})?(?<![\w.])(?:\w+:::?)?(?:as\.)?(dagitty|dagify)\s*\("
_ESCAPES = {"n": "\n", "t": "\t", "\n": "\n"}


class Piece(NamedTuple):
    """An expression, by where it starts and ends in the script."""

    start: int
    end: int


class Script:
    """The `text` of a script, and its `code`: the same, with comments and strings blanked out."""

    def __init__(self, text: str) -> None:
        self.text = code = text
        if chunks := list(re.finditer(_CHUNK, text)):  # R Markdown or Quarto: drop the prose
            ends = [0, *(chunk.end(2) for chunk in chunks)]
            code = "".join(" " * (one.start(2) - end) + one[2] for end, one in zip(ends, chunks))

        def blanked(found: re.Match[str]) -> str:
            return (
                found[0]
                if found[0][0] == "`"
                else (" " if found[0][0] == "#" else '"') * len(found[0])
            )

        self.code = re.sub(rf"(?s){_STRING}|#[^\n]*|`[^`\n]*`", blanked, code)

    def line(self, position: int) -> int:
        """Return the line of a position."""
        return self.text.count("\n", 0, position) + 1

    def graph_calls(self) -> list[re.Match[str]]:
        """Return each call that makes a graph, with the name that it gets and the function."""
        return list(re.finditer(_CALL, self.code))

    def arguments(self, opening: int) -> Iterator[tuple[str | None, Piece]]:
        """Yield each argument after a bracket, with its name if it has one."""
        depth, start = 0, opening + 1
        for sign in re.compile(r"`[^`\n]*`|[][(){},]").finditer(self.code, start):
            if not depth and sign[0] in ",)":
                named = re.compile(r'\s*(?:([\w.]+|"+|`[^`]*`)\s*=(?!=)\s*)?').match(
                    self.code, start, sign.start()
                )
                assert named
                if body := self.code[named.end() : sign.start()].rstrip():
                    name = named[1] and self.text[named.start(1) : named.end(1)].strip("\"'`")
                    yield name, Piece(named.end(), named.end() + len(body))
                if sign[0] == ")":
                    return
                start = sign.end()
            else:
                depth += (sign[0] in "([{") - (sign[0] in ")]}")
        raise FormatError("syntax error: this ( is never closed", line=self.line(opening))

    def value(self, piece: Piece) -> Piece:
        """Follow a variable to its value, if that was assigned just once before."""
        name = self.code[piece.start : piece.end]
        if not re.fullmatch(r"[\w.]+", name):
            return piece
        pattern = rf"(?m)(?:^|;)[ \t]*{re.escape(name)}(\[[^\n]*\])?[ \t]*(?:<<?-|=)\s*"
        given = list(re.compile(pattern).finditer(self.code, 0, piece.start))
        return self.expression_at(given[0].end()) if len(given) == 1 and not given[0][1] else piece

    def expression_at(self, start: int) -> Piece:
        """Return the expression that runs from a position to the end of its statement."""
        depth = 0
        for sign in re.compile(r"[][(){};\n]").finditer(self.code, start):
            depth += (sign[0] in "([{") - (sign[0] in ")]}")
            if depth < 0 or (not depth and sign[0] in ";\n"):
                return Piece(start, start + len(self.code[start : sign.start()].rstrip()))
        return Piece(start, len(self.code.rstrip()))

    def string(self, piece: Piece) -> str | None:
        """Return the text of an expression that is one string."""
        found = re.compile(_STRING, re.DOTALL).fullmatch(self.text, *piece)
        if not found or found[1]:
            return found and found[3]
        return re.sub(r"(?s)\\(.)", lambda sign: _ESCAPES.get(sign[1], sign[1]), found[5])

    def items(self, piece: Piece) -> list[tuple[str | None, Piece]]:
        """Return the items of c(...) or list(...). Any other expression is its own one item."""
        piece = self.value(piece)
        call = re.compile(r"(?s)(?:c|list)\s*(\().*\)").fullmatch(self.code, *piece)
        return list(self.arguments(call.start(1))) if call else [(None, piece)]
