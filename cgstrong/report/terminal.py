"""Results as a terminal gets them: in colour, with rich tables and a small forest plot."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from cgstrong.report.tables import Lead, Options, Section, Span, TextTable, Warned, plain_lines
from cgstrong.support.lines import SHOWN_NAME
from cgstrong.support.wording import printable

_STYLES = {"strong": "bold green", "not strong": "dim", "unconfirmed": "yellow"}
_SENTENCES: dict[type, str] = {Lead: "bold", Warned: "yellow"}
_RICH_ROWS = 500  # rich lays out all rows before it prints any, so longer tables stay plain
_PLOT_WIDTH = 21  # odd, so that it has a middle; with four columns of numbers it fits 80
_BETWEEN_COLUMNS = 3  # what rich puts there
_EDGE = re.compile(rf"{SHOWN_NAME} (?:->|--|<->) {SHOWN_NAME}")
_NO_BREAK = "\ue000"  # rich breaks lines at every kind of blank, and no name is shown with this


def rich_lines(sections: Iterable[Section], file: str | None) -> Iterator[str]:
    """Yield the lines of a result. All text goes in as `Text`, so a name is never markup."""
    console = Console(highlight=False, emoji=False, markup=False)

    def lines(renderable: RenderableType) -> list[str]:
        with console.capture() as capture:
            console.print(renderable)
        return [line.rstrip(" ").replace(_NO_BREAK, " ") for line in capture.get().splitlines()]

    if file is not None:
        yield from lines(Text(printable(file), "bold magenta"))
    for section in sections:
        if isinstance(section, Options):
            yield printable(section)
            continue
        if isinstance(section, str):
            yield from lines(Text(_with_edges_whole(section), _SENTENCES.get(type(section), "")))
            continue
        rows = iter(section.rows)
        first = list(islice(rows, _RICH_ROWS + 1))
        if len(first) <= _RICH_ROWS:
            fitted = _fitted(section, first, console.width)
            yield from lines(fitted) if fitted else plain_lines([section._replace(rows=first)])
        elif isinstance(section.rows, list):
            yield from plain_lines([section])
        else:
            yield from plain_lines([section._replace(rows=chain(first, rows))])
    if file is not None:
        yield ""


def _with_edges_whole(text: str) -> str:
    return _EDGE.sub(lambda edge: edge[0].replace(" ", _NO_BREAK), text)


def _fitted(table: TextTable, rows: Sequence[Sequence[str]], width: int) -> RenderableType | None:
    """Never break a number or an edge: wrap the words, then drop the plot, then stack the cells.

    A table that is still too wide gives None.
    """
    rows = [list(map(_with_edges_whole, row)) for row in rows]
    least = []
    for at, heading in enumerate(table.columns):
        cells = [row[at] for row in rows]
        whole = cells if at in table.numeric else [w for cell in cells for w in cell.split()]
        least.append(max(map(cell_len, [*whole, *heading.split(), ""])))
    room = width - sum(least) - _BETWEEN_COLUMNS * (len(least) - 1)
    if room < 0 and not table.numeric:
        return None
    if room < 0:
        stacks = ("\n  ".join(f"{h}: {c}" for h, c in zip(table.columns, row) if c) for row in rows)
        return Text("\n".join(stacks)) if max(least) <= width else None
    result = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    plots = forest_plot(table.spans) if room >= _PLOT_WIDTH + _BETWEEN_COLUMNS else []
    room -= _PLOT_WIDTH + _BETWEEN_COLUMNS if plots else 0
    for at, heading in enumerate(table.columns):
        wanted = max(map(cell_len, [heading, *(row[at] for row in rows)]))
        extra = min(wanted - least[at], room)
        room -= extra
        result.add_column(
            Text(heading),
            justify="right" if at in table.numeric else "left",
            overflow="fold",
            width=least[at] + extra,
        )
    if plots:
        result.add_column(Text(plots.pop(0)), width=_PLOT_WIDTH, no_wrap=True)
    for number, row in enumerate(rows):
        texts = [*map(Text, row), *(Text(plot, "cyan") for plot in plots[number : number + 1])]
        result.add_row(*texts, style=_STYLES.get(row[0]) if table.columns[0] == "label" else None)
    return result


def forest_plot(spans: Sequence[Span]) -> list[str]:
    """Draw each interval and its estimate on one axis, under a scale that gives its ends."""
    if not spans:
        return []
    least, most = min(0, *(span[0] for span in spans)), max(0, *(span[1] for span in spans))

    def place(value: float) -> int:
        return round((value - least) / ((most - least) or 1) * (_PLOT_WIDTH - 1))

    left, right = f"{least:.2g}", f"{most:.2g}"
    scale = list(left + right.rjust(_PLOT_WIDTH - len(left)))
    if len(left) < place(0) < _PLOT_WIDTH - len(right) - 1:
        scale[place(0)] = "0"
    lines = ["".join(scale)]
    for low, high, first, last in (map(place, span) for span in spans):
        cells = [" "] * _PLOT_WIDTH
        cells[place(0)] = "│"
        cells[low : high + 1] = "─" * (high - low + 1)
        cells[first : last + 1] = "━" * (last - first + 1)
        cells[first] = cells[last] = "●"
        lines.append("".join(cells))
    return lines
