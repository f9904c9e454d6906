"""Parse JSON, and Python's lists and dictionaries as they are typed or printed."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from typing import Any

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder
from cgstrong.formats.graphs.objects import shapes
from cgstrong.formats.text import limits
from cgstrong.formats.text.lines import QUOTED, LineCounter, without

_PYTHON_STRING = r"""(?:"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*')"""
_PYTHON_TOKEN = (
    rf"(?P<text>{_PYTHON_STRING})|\b(?:np|numpy)\.\w+\((?P<wrapped>{_PYTHON_STRING}|[\d.]+)\)"
    r"|(?P<key>\b\d+)(?=\s*:)|,(?=\s*[)\]}])|\)(?=[ \t]*\n\s*\()|[()]|\b(?:True|False|None)\b"
)
_AS_JSON = {"(": "[", ",": "", "True": "true", "False": "false", "None": "null"}


def read_json(text: str, builder: Builder) -> None:
    """Read the first document."""
    shapes.read(*_parse(text, builder), builder)


def read_python(text: str, builder: Builder) -> None:
    """Read a literal, which may be assigned to a name or stand in one of networkx's views."""
    limits.check_spellings(text, "(", "[")
    text = without(r"#[^\n]*", text, _PYTHON_STRING).rstrip()
    text = re.sub(r"\A(\s*)[\w.]+[ \t]*=", r"\1", text)
    view = re.match(r"(\s*)(Out)?(?:Multi)?Edge(?:Data)?View\((?=\[)", text)
    if view:
        text = view[1] + text[view.end() :].removesuffix(")")
    if re.match(r"\s*\{\s*\(", text):  # a set of pairs
        text = text.replace("{", "[", 1).removesuffix("}") + "]"
    elif re.match(r"\s*\((?!\s*\()", text):  # pairs with nothing around them
        text = f"[{text}]"
    document, lines = _parse(re.sub(_PYTHON_TOKEN, _as_json, text), builder)
    if view and not view[2]:
        document, lines = {"directed": False, "edges": document}, {"edges": lines[""]}
    shapes.read(document, lines, builder)


def _as_json(token: re.Match[str]) -> str:
    if token[0] == ")":
        ends_a_row = re.compile(r"[ \t]*\n\s*\(").match(token.string, token.end())
        return "]," if ends_a_row else "]"
    if not token.lastgroup:
        return _AS_JSON[token[0]]
    text = token[token.lastgroup]
    if text[0] not in "'\"":
        return f'"{text}"'
    quotes = {"\\'": "'", '"': '\\"'}
    return '"' + re.sub(r'\\.|"', lambda found: quotes.get(found[0], found[0]), text[1:-1]) + '"'


def _parse(text: str, builder: Builder) -> tuple[Any, shapes.Lines]:
    """Whole numbers stay text, since they are names far more often than numbers."""
    limits.check_spellings(text, "{", "[")
    lines = _item_lines(text)
    try:
        decoder = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_int=str)
        document, end = decoder.raw_decode(text, len(text) - len(text.lstrip()))
    except json.JSONDecodeError as error:
        raise FormatError(f"syntax error: {error.msg}", line=error.lineno) from None
    if rest := text[end:].lstrip():
        line = LineCounter(text).at(len(text) - len(rest))
        if not rest.startswith("{") or not isinstance(document, dict):
            raise FormatError("syntax error: text follows the document", line=line)
        builder.note("the file holds a further document, and only the first was read", line)
    return document, lines


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        keys = [key for key, _ in pairs]
        repeated = next(key for key, unique in zip(keys, [*found, None]) if key != unique)
        shown = json.dumps(repeated, ensure_ascii=False)
        raise FormatError(f"the key {shown} is given twice in one object")
    return found


def _item_lines(text: str) -> shapes.Lines:
    """Find the lines of lists and objects near the top, and enforce the limit on nesting."""
    counter, lines = LineCounter(text), defaultdict(list)
    depth, key = 0, ""
    for token in re.finditer(rf"{QUOTED}?|[\[\]{{}}]", text):
        if token[0] in "[{":
            depth += 1
            limits.check_depth(depth, line := counter.at(token.start()))
            if depth in (2, 3):
                lines["" if depth == 2 else key].append(line)
        elif token[0] in "]}":
            depth -= 1
        elif depth == 1:
            key = token[0][1:-1]
    return lines
