"""The tokens of the DOT language."""

from __future__ import annotations

import re
from collections.abc import Iterator

from cgstrong.errors import FormatError
from cgstrong.formats.text.cursor import END, ID, Token
from cgstrong.formats.text.lines import QUOTED, LineCounter, excerpt

KEYWORDS = frozenset(("strict", "graph", "digraph", "subgraph", "node", "edge"))
RUN = "whole statements"  # a further kind of token

# To Graphviz a typed arrow or a no-break space is a letter, and `a → b` three nodes.
_LETTER = r"[^\x00-\x40\x5b-\x5e\x60\x7b-\x7f\s→⟶←⟵↔—–“”]"
_AFTER_WORD = " \n;=,]"
_PATTERN = (
    rf"\s*(?:(?P<name>{_LETTER}(?:\w+|{_LETTER})*)|(?P<arrow>--?>|[—–]>|[→⟶])"
    r"|(?P<sign>[;,=\[\]{}:+])|(?P<line>---?|[—–])"
    rf"|(?P<quoted>{QUOTED})|(?P<number>-?(?:[0-9]+\.?[0-9]*|\.[0-9]+))"
    r"|(?P<comment>//[^\n]*|#[^\n]*|/\*.*?\*/)|(?P<other>.)|\Z)"
)


# Programs write one edge to a line. A run of such lines is one token, which is read in bulk.
_PLAIN_ID = r'(?!(?i:node|edge|graph|digraph|subgraph|strict)\b)[A-Za-z_]\w*|\d+|"[\w.]+"'
_PLAIN_PAIR = r'[a-z]\w*=(?:[A-Za-z_]\w*|\d+|"[\w.]+")'
_PLAIN_LIST = rf" \[{_PLAIN_PAIR}(?:, {_PLAIN_PAIR})*\]"
# A run has 8 to 2,000 lines. Both are rough choices: a shorter run saves little, and the upper
# bound limits the memory of one match.
_RUN = rf"(?a)(?:\n[ \t]*(?:{_PLAIN_ID}) -> (?:{_PLAIN_ID})(?:{_PLAIN_LIST})?;){{8,2000}}"
# Runs are not sought in a text with fewer characters than this, a rough estimate of where compiling
# the pattern costs more than it saves.
_WORTH_RUNS = 2**12


class Html(str):
    """The text between the brackets of an HTML string."""

    __slots__ = ()


class Quoted(str):
    """The text of a quoted string, which alone may be joined with +."""

    __slots__ = ()


def tokens(text: str) -> Iterator[Token]:
    """Yield the tokens of `text`, and then END for ever."""
    match = re.compile(_PATTERN, re.DOTALL).match
    match_run = re.compile(_RUN).match if len(text) > _WORTH_RUNS else None
    position, in_list = 0, False
    while (found := match(text, position)) and (kind := found.lastgroup):
        word, position = found[kind], found.end()
        if kind == "name" or kind == "number":
            if text[position : position + 1] not in _AFTER_WORD:
                _check_whole(text, found.start(kind), position)
            keyword = word.lower()
            yield keyword if keyword in KEYWORDS else ID, word, position
        elif kind == "sign":
            yield word, word, position
            in_list = word == "[" or (in_list and word != "]")
            while match_run and word in ";{" and not in_list and (run := match_run(text, position)):
                yield RUN, run[0], position + 1
                position = run.end()
        elif kind == "arrow":
            yield "->", word, position
        elif kind == "quoted":
            yield ID, Quoted(_unescape(word[1:-1])), position
        elif kind == "line":
            yield "--", word, position
        elif kind == "other":
            start, position = position, _html_end(text, position - 1)
            yield ID, Html(text[start : position - 1]), position
    while True:
        yield END, "", len(text.rstrip())


def _check_whole(text: str, start: int, end: int) -> None:
    """Graphviz silently reads EDN1.3, IL-6 and 2x as two nodes each."""
    if re.compile(rf"{_LETTER}|\.|-[0-9.]").match(text, end):
        # The message quotes 40 characters at most, so there is no need to look further.
        whole = re.split(r"[^\w.-]|-[->]", text[start : end + 40])[0]
        cause = f"put {excerpt(whole)} in double quotes; Graphviz would cut it in two"
        raise _error(text, end, cause)


def _unescape(body: str) -> str:
    """DOT knows two escapes: of a quote and of a line end. Other backslashes stay."""
    if "\\" not in body:
        return body
    return re.sub(r"(?s)\\.", lambda pair: {'\\"': '"', "\\\n": ""}.get(pair[0], pair[0]), body)


def _html_end(text: str, start: int) -> int:
    """Return the end of the HTML string at `start`; anything else that is there is an error."""
    if text.startswith(("<-", "←", "⟵", "↔"), start):
        raise _error(text, start, "DOT has only -> and --; turn the edge round, or use dir=back")
    if text[start] != "<":
        unclosed = {'"': "this quote is never closed", "/": "this comment is never closed"}
        cause = unclosed.get(text[start]) if text.startswith(('"', "/*"), start) else None
        advice = "; put a name with such characters in double quotes"
        raise _error(text, start, cause or f"unexpected {excerpt(text[start])}{advice}")
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if not depth:
            return bracket.end()
    raise _error(text, start, "this < is never closed")


def _error(text: str, position: int, cause: str) -> FormatError:
    return FormatError(f"syntax error: {cause}", line=LineCounter(text).at(position))
