"""Graphs, labellings and bounds as HTML, for a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice
from typing import TYPE_CHECKING, Any

from cgstrong.equivalence.strong.labelling import Labelling
from cgstrong.errors import FormatError
from cgstrong.formats.document import Annotated
from cgstrong.formats.writing import graph_bytes
from cgstrong.graph.mixed import MixedGraph, is_large, size_of
from cgstrong.names import figure, show_set
from cgstrong.report.estimates import warning_lines
from cgstrong.report.numbers import span

if TYPE_CHECKING:
    from cgstrong.causal.bounds import Bounds

_MOST_ROWS = 20  # about a screen of a notebook


def as_html(result: Any) -> str:
    """Show a graph, a `Labelling` or `Bounds`."""
    if isinstance(result, MixedGraph):
        return graph_html(result)
    if isinstance(result, Labelling):
        return graph_html(*result)
    return bounds_html(result)


def graph_html(graph: MixedGraph, strong: Sequence[bool] | None = None) -> str:
    """Draw a small graph. A large one, or any without Graphviz, gets a table of its first edges."""
    annotated = Annotated(graph, strong)
    caption = size_of(graph) + ("" if strong is None else f"; {sum(strong):,} strong")
    if not is_large(graph):
        try:
            picture = graph_bytes(annotated, "svg").decode()
            return f"<div>{picture[picture.index('<svg') :]}<p>{caption}</p></div>"
        except FormatError:
            pass
    labels = {None: (), True: ("strong",), False: ("not strong",)}
    rows = ((str(edge), *labels[label]) for edge, label, _ in annotated.rows())
    return _table(("edge",) if strong is None else ("edge", "label"), rows, [caption])


def bounds_html(result: Bounds) -> str:
    """List the effects, with the bounds and the verdict below."""
    from cgstrong.report.verdicts import GIVEN, verdict

    if result.levels:
        return "".join(
            f"<p>{escape(level)} against {escape(result.reference or '')}:</p>{bounds_html(one)}"
            for level, one in result.levels.items()
        )
    rows = (
        (
            show_set(e.adjust),
            figure(e.effect) + "*" * e.vanishes,
            span(e.interval) if e.interval else "",
        )
        for e in result.effects
    )
    below = ["The data contradict the graph."] if result.contradictions else []
    below += filter(None, warning_lines(result.warnings))
    if result.outcome_level is not None:
        below.append(
            f"Effects are changes in the chance that the outcome is {result.outcome_level}."
        )
    if any(entry.vanishes for entry in result.effects):
        below.append("* The graph makes this effect 0.")
    below += [f"Bounds: {span(result.bounds)}", f"Graph: {verdict(result)}.", f"The {GIVEN}."]
    if result.relearned:
        below.append(f"With that doubt: {span(result.relearned)}")
    return _table(("adjust for", "effect", "interval"), rows, below)


def _table(columns: Sequence[str], rows: Iterable[Sequence[str]], below: Sequence[str]) -> str:
    shown = list(islice(rows, _MOST_ROWS + 1))
    if len(shown) > _MOST_ROWS:
        shown[-1] = ["..."] * len(columns)
    lines = [_row("th", columns), *(_row("td", row) for row in shown)]
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in below)
    return f"<div><table>{''.join(lines)}</table>{paragraphs}</div>"


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
