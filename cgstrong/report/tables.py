"""Results for people to read, and their plain form, which does not depend on any terminal."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import NamedTuple

from cgstrong.support.suggestions import is_shell, option
from cgstrong.support.wording import show_list

Span = tuple[float, float, float, float]


class TextTable(NamedTuple):
    """Rows of text. A list of rows is aligned; any other iterable is streamed under its heading.

    `numeric` columns are aligned right. `spans` gives each row, for a terminal to draw, the ends
    of an interval and then the ends of the estimate within it.
    """

    columns: Sequence[str]
    rows: Iterable[Sequence[str]]
    numeric: Sequence[int] = ()
    spans: Sequence[Span] = ()

    def cut(self, most: int) -> TextTable:
        """Return the first rows, and a row of dots if there are more."""
        rows = list(islice(self.rows, most + 1))
        if len(rows) > most:
            rows[-1] = ["..."] * len(self.columns)
        return self._replace(rows=rows)


class Lead(str):
    """The sentence that answers the question. A terminal and a page set it in bold."""


class Warned(str):
    """A warning, which a terminal and a page set apart."""


class Options(str):
    """A line of options to copy, which a line break would spoil."""


Section = str | TextTable
# An option, as it is spelled for Python or for the shell.
_OPTION = re.compile(r"`(\w+(?:=[^`]*)?)`|(?<!\S)(--[a-z][a-z-]+)")
# A notebook has none of the page's styles, so a warning brings its own.
_PARAGRAPHS: dict[type, str] = {
    Lead: "<p><b>{}</b></p>",
    Warned: '<p class="warning" style="border-left: 4px solid #b45309; padding-left: .6em">{}</p>',
}
_IS_IN_FULL = ContextVar("is_in_full", default=False)


@contextmanager
def in_full(is_so: bool = True) -> Iterator[None]:
    """Have the texts written within this context leave nothing out."""
    token = _IS_IN_FULL.set(is_so)
    try:
        yield
    finally:
        _IS_IN_FULL.reset(token)


def room_for(on_a_screen: int) -> int | None:
    """Return how many items of a list a text shows: so many on a screen, or else None for all."""
    return None if _IS_IN_FULL.get() else on_a_screen


def some_of(names: Iterable[str], on_a_screen: int = 8) -> str:
    """List as many names as there is room for."""
    names = list(names)
    return show_list(names, room_for(on_a_screen) or len(names))


def first_rows(table: TextTable, on_a_screen: int) -> Iterator[Section]:
    """Yield as much of a table as there is room for, and say where the rest is."""
    if room_for(on_a_screen) is None:
        yield table
        return
    rows = list(islice(table.rows, on_a_screen + 1))
    yield table._replace(rows=rows[:on_a_screen], spans=table.spans[:on_a_screen])
    if rows[on_a_screen:]:
        yield f"{option('format', 'table') if is_shell() else 'to_frame()'} lists more."


def in_blocks(*blocks: Iterable[Section]) -> Iterator[Section]:
    """Put a blank line between the blocks that are not empty. A block may be a stream."""
    is_first = True
    for block in blocks:
        for number, section in enumerate(block):
            if not (number or is_first):
                yield ""
            is_first = False
            yield section


def plain_lines(sections: Iterable[Section]) -> Iterator[str]:
    """Yield text that is never wrapped or cut. The last column is not padded: diffs stay small."""
    for section in sections:
        if isinstance(section, str):
            yield section
            continue
        widths = [len(heading) for heading in section.columns]
        last = len(widths) - 1
        if isinstance(section.rows, list):
            for at in (*range(last), *section.numeric):
                widths[at] = max(widths[at], max((len(row[at]) for row in section.rows), default=0))
        cells = [
            f"{{:>{width}}}" if at in section.numeric else "{}" if at == last else f"{{:<{width}}}"
            for at, width in enumerate(widths)
        ]
        layout = "  ".join(cells).format
        yield layout(*section.columns)
        yield from (layout(*row).rstrip(" ") for row in section.rows)


def as_html(sections: Iterable[Section], most_rows: int) -> str:
    """Return the same as paragraphs and tables."""
    from html import escape

    def row(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    pieces = []
    for section in filter(None, sections):
        if isinstance(section, str):
            text = _OPTION.sub(r"<code>\1\2</code>", escape(section.strip()))
            pieces.append(_PARAGRAPHS.get(type(section), "<p>{}</p>").format(text))
            continue
        shown = section.cut(most_rows).rows
        lines = row("th", section.columns), *(row("td", cells) for cells in shown)
        pieces.append(f"<table>{''.join(lines)}</table>")
    return "".join(pieces)
