"""A graph or a result in Python: as text, as HTML for a notebook, and as a DataFrame."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from cgstrong.causal.bounds.results import Adjustment, Bounds, Ranking
from cgstrong.causal.by_outcome import ByOutcome
from cgstrong.causal.changes.diff import Diff
from cgstrong.causal.experiments.plan import Plan
from cgstrong.causal.identification.results import Identification
from cgstrong.causal.independences import Independences
from cgstrong.equivalence.comparison import Comparison
from cgstrong.equivalence.explain.explanation import Explanation
from cgstrong.equivalence.strong.labelling import Labelling
from cgstrong.formats.conversion import as_annotated
from cgstrong.formats.graphs.tabular import arcs
from cgstrong.formats.writing import graph_bytes
from cgstrong.gaussian.goodness import Fit
from cgstrong.graph.mixed import MixedGraph, is_large, size_of
from cgstrong.learning.learned import Learned
from cgstrong.report.answer import Answer, marked_as_learned, render, with_record
from cgstrong.report.classes.changes import diff_answer
from cgstrong.report.classes.comparisons import comparison_answer
from cgstrong.report.classes.explanations import explanation_answer
from cgstrong.report.data.checks import fit_answer
from cgstrong.report.data.independences import independences_answer
from cgstrong.report.effects.answers import (
    adjustment_answer,
    bounds_answer,
    identification_answer,
    outcomes_answer,
)
from cgstrong.report.effects.plans import plan_answer
from cgstrong.report.tables import Section, TextTable, as_html, plain_lines
from cgstrong.support.errors import FormatError
from cgstrong.support.listing import Completion

_MOST_ROWS = 20  # about a screen of a notebook
_USUAL_ALPHA = 0.01  # a `Fit` has no level of its own
Graphs = MixedGraph | Labelling | Learned


def text_of(result: Any) -> str:
    """Return the text of a result, with its tables cut to a screen."""
    cut = (one if isinstance(one, str) else one.cut(_MOST_ROWS) for one in _sections(result))
    return "\n".join(plain_lines(cut))


def html_of(result: Any) -> str:
    """Return the same as HTML. A small graph is drawn, if Graphviz is there."""
    if not isinstance(result, Graphs):
        return f"<div>{as_html(_sections(result), _MOST_ROWS)}</div>"
    annotated = as_annotated(result)
    graph, strong = annotated.graph, annotated.strong
    caption = size_of(graph) + ("" if strong is None else f"; {sum(strong):,} strong")
    said = with_record(
        [caption], graph.learned, "directions" if annotated.unconfirmed() else "edges"
    )
    below = as_html(said, _MOST_ROWS)
    if not is_large(graph):
        try:
            picture = graph_bytes(annotated, "svg").decode()
            return f"<div>{picture[picture.index('<svg') :]}{below}</div>"
        except FormatError:
            pass
    table = TextTable(("edge",), ((str(edge),) for edge in graph.edges))
    if strong is not None:
        table = TextTable(("edge", "label"), zip(map(str, graph.edges), annotated.labels()))
    return f"<div>{as_html([table], _MOST_ROWS)}{below}</div>"


def frame_of(result: Any, compact: bool) -> Any:
    """Return the rows that the command line gives as CSV."""
    import pandas as pd

    rows = arcs.table(as_annotated(result)) if isinstance(result, Graphs) else None
    header, *body = rows or (_answer(result).rows or tuple)()
    frame = pd.DataFrame(body, columns=list(header))
    if not compact:
        return frame
    is_filled = (frame.notna() & frame.ne("")).any()
    return frame.loc[:, is_filled].drop(columns="conclusion", errors="ignore")


def paper_of(result: Any, name: str) -> str:
    """Return what the command line gives in the format `name`, "latex" or "markdown"."""
    return b"".join(render(_answer(result), name, None, terminal=False)).decode()


def _sections(result: Any) -> Iterable[Section]:
    parts = result.levels.values() if isinstance(result, Identification) else [result]
    if any(isinstance(getattr(one, "complete", None), Completion) for one in parts):
        return [f"<{type(result).__name__}, with streams>"]  # to look would use them up
    return _answer(result).text()


def _answer(result: Any) -> Answer:
    if isinstance(result, Ranking):
        result = result.adjustment
    answer = _plain_answer(result)
    learned = getattr(result, "learned", None)
    return marked_as_learned(answer, learned) if learned else answer


def _plain_answer(result: Any) -> Answer:
    match result:
        case Identification():
            return identification_answer(result)
        case Adjustment():
            return adjustment_answer(result, "text")
        case ByOutcome():
            return outcomes_answer(result, "text")
        case Bounds():
            return bounds_answer(result)
        case Explanation():
            return explanation_answer(result)
        case Fit():
            return fit_answer(result, _USUAL_ALPHA)
        case Plan():
            return plan_answer(result, "text")
        case Diff():
            return diff_answer(result)
        case Independences():
            return independences_answer(result)
    assert isinstance(result, Comparison)
    return comparison_answer(result)
