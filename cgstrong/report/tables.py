"""Results for people to read, and their plain form, which does not depend on any terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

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


class Hint(str):
    """A line that only a terminal shows, so that stored results keep their bytes."""


Section = str | TextTable


def plain_lines(sections: Iterable[Section]) -> Iterator[str]:
    """Yield text that is never wrapped or cut. The last column is not padded: diffs stay small."""
    for section in sections:
        if isinstance(section, str):
            yield from () if isinstance(section, Hint) else [section]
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
