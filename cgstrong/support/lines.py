"""What the readers of text share: line numbers, errors that quote the input, and stripping.

The functions that strip comments or a Markdown fence keep every line at its number.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from cgstrong.support.errors import FormatError
from cgstrong.support.wording import printable, show

# Text in double quotes, in which a backslash escapes the next character.
QUOTED = r'"[^"\\]*(?:\\.[^"\\]*)*"'
SHOWN_NAME = rf"(?:{QUOTED}|\w[\w.]*)"  # as `show` writes one
# Fences of MyST directives other than code and diagrams, and of a shell's commands.
_PROSE = r"\s*(?:\{(?!mermaid|graphviz|dot|code|sourcecode)[\w:-]+\}|(?:ba|z)?sh\b|shell|console)"
_POINTERS = (
    ("Git LFS", "git lfs pull", r"\s*version https?://\S*git-lfs"),
    ("git-annex", "git annex get", r"\s*/annex/objects/"),
)


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line that is not blank, with its number, without holding them all."""
    number = start = 0
    while start < len(text):
        # Split about 64 KiB at a time. A rough choice between memory and the number of calls.
        end = text.find("\n", start + 2**16)
        end = len(text) if end < 0 else end
        for line in text[start:end].split("\n"):
            number += 1
            if line and not line.isspace():
                yield number, line
        start = end + 1


class LineCounter:
    """Turns positions in a text, asked for in increasing order, into line numbers."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._position = 0
        self._line = 1

    def at(self, position: int) -> int:
        """Return the line that holds `position`."""
        if position > self._position:
            self._line += self._text.count("\n", self._position, position)
            self._position = position
        return self._line


def excerpt(text: str) -> str:
    """Quote a piece of the input for a message."""
    text = text.strip()
    # 40 characters, half a terminal line, leave room for the rest of the message.
    return f"'{printable(text[:40])}{'...' if len(text) > 40 else ''}'"


def unexpected(found: str | None, wanted: str, line: int) -> FormatError:
    """Return the error for text that does not belong where it stands. None is the file's end."""
    shown = "the end of the file" if found is None else excerpt(found)
    return FormatError(f"syntax error: found {shown}, expected {wanted}", line=line)


def refuse_pointer(text: str) -> None:
    """Refuse a file that only points to another."""
    for tool, command, pattern in _POINTERS:
        if re.match(pattern, text, re.IGNORECASE):
            cause = f"this is a {tool} pointer, not the file itself; fetch that with {command}"
            raise FormatError(cause, line=1)


def refuse_names(names: Iterable[str], unfit: str, format_name: str) -> None:
    """Raise an error for the first name that matches the pattern `unfit`."""
    search = re.compile(unfit).search
    for name in names:
        if search(name):
            raise FormatError(
                f"the {format_name} format cannot hold the name {show(name)}; json and edges can"
            )


def without(pattern: str, text: str, quoted: str) -> str:
    """Take out comments, but not from quoted text, and keep the line numbers."""
    either = f"{pattern}|(?P<kept>{quoted})"
    return re.sub(either, lambda found: found["kept"] or "\n" * found[0].count("\n"), text)


def fenced(text: str) -> list[tuple[int, str]]:
    """Return what each Markdown fence holds, after the number of lines above it.

    Those with prose count only if there is no other. One that is left open runs to the end.
    """
    found = re.finditer(r"(?ms)^ {0,8}(`{3,}|~{3,})([^\n]*)(\n.*?)(^ {0,8}\1[`~]*[ \t]*$|\Z)", text)
    # A name may start with backticks too, so a fence that is left open must name its language.
    blocks = [one for one in found if one[4] or re.fullmatch(r" ?\{?[a-z]+\}? *", one[2])]
    blocks = [one for one in blocks if not re.match(_PROSE, one[2])] or blocks[:1]
    lines = LineCounter(text)
    return [(lines.at(block.start()) - 1, block[3]) for block in blocks]


def without_fence(text: str) -> str:
    """Take a table out of its Markdown fence, keeping the line numbers."""
    (above, table), *others = fenced(text) or [(0, text)]
    if others:
        cause = "here is a second fenced block; keep only the one that holds the data"
        raise FormatError(cause, line=others[0][0] + 1)
    return "\n" * above + table


def without_tags(label: str) -> str:
    """Return the text of an HTML label. Only breaks, cells and rows separate words."""
    label = re.sub(r"(?i)</?(?:br|td|tr|table|hr|vr|p|div)\b[^<>]*>", " ", label)
    return re.sub(r"</?[A-Za-z!][^<>]*>", "", label)


def unescape(text: str) -> str:
    """Replace HTML entities. Unlike `html.unescape`, leave alone those without a semicolon."""
    if "&" not in text:
        return text
    import html

    # 10 characters cover every numeric entity and the common named ones. Longer names stay as text.
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), text)
