"""A graph or a result in Python: as text, as HTML for a notebook, and as a DataFrame."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from cgstrong.causal.bounds import Bounds
from cgstrong.causal.candidates import Adjustment, Ranking
from cgstrong.causal.experiments.plan import Plan
from cgstrong.causal.identification.results import Identification
from cgstrong.causal.independences import Independences
from cgstrong.equivalence.comparison import Comparison
from cgstrong.equivalence.explain.explanation import Explanation
from cgstrong.equivalence.strong.labelling import Labelling
from cgstrong.formats.conversion import as_annotated
from cgstrong.formats.graphs.tabular import arcs
from cgstrong.formats.writing import graph_bytes
from cgstrong.graph.mixed import MixedGraph, is_large, size_of
from cgstrong.learning.learned import Learned
from cgstrong.models.goodness import Fit
from cgstrong.report.answer import Answer, with_record
from cgstrong.report.classes.comparisons import comparison_answer
from cgstrong.report.classes.explanations import explanation_answer
from cgstrong.report.data.checks import fit_answer
from cgstrong.report.data.independences import independences_answer
from cgstrong.report.effects.bounds import EffectsReport
from cgstrong.report.effects.details import DETAIL_COLUMNS, detail_cells
from cgstrong.report.effects.identification import IdentificationReport
from cgstrong.report.effects.plans import plan_answer
from cgstrong.report.effects.sets import ShownSets
from cgstrong.report.effects.stored import in_one_cell
from cgstrong.report.effects.texts import bounds_text
from cgstrong.report.tables import Section, TextTable, as_html, plain_lines
from cgstrong.support.errors import FormatError
from cgstrong.support.listing import Completion
from cgstrong.support.wording import show_set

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
    below = as_html(with_record([caption], graph.learned), _MOST_ROWS)
    if not is_large(graph):
        try:
            picture = graph_bytes(annotated, "svg").decode()
            return f"<div>{picture[picture.index('<svg') :]}{below}</div>"
        except FormatError:
            pass
    labels = {None: (), True: ("strong",), False: ("not strong",)}
    rows = ((str(edge), *labels[label]) for edge, label, _ in annotated.rows())
    table = TextTable(("edge",) if strong is None else ("edge", "label"), rows)
    return f"<div>{as_html([table], _MOST_ROWS)}{below}</div>"


def frame_of(result: Any, compact: bool) -> Any:
    """Return the rows that the command line gives as CSV."""
    import pandas as pd

    rows = arcs.table(as_annotated(result)) if isinstance(result, Graphs) else None
    header, *body = rows or (_answer(result).rows or tuple)()
    frame = pd.DataFrame(body, columns=list(header))
    if not compact:
        return frame
    if "effect" in frame and frame.effect.notna().any():
        frame = frame[frame.effect.notna()].reset_index(drop=True)
    is_filled = (frame.notna() & frame.ne("")).any()
    return frame.loc[:, is_filled].drop(columns="conclusion", errors="ignore")


def _sections(result: Any) -> Iterable[Section]:
    if isinstance(getattr(result, "complete", None), Completion):  # to look would use it up
        return [f"<{type(result).__name__}, with streams>"]
    answer = _answer(result)
    learned = getattr(getattr(result, "adjustment", result), "learned", None)
    return with_record((answer.text or answer.table)(), learned)


def _answer(result: Any) -> Answer:
    match result:
        case Identification():
            return IdentificationReport(result).answer("text")
        case Ranking():
            return _answer(result.adjustment)
        case Adjustment(bounds=None):
            return ShownSets(result).answer("text")
        case Adjustment():
            return EffectsReport(result).answer("text")
        case Bounds():
            return Answer(lambda: bounds_text(result), rows=lambda: _effect_rows(result))
        case Explanation():
            return explanation_answer(result)
        case Fit():
            return fit_answer(result, _USUAL_ALPHA)
        case Plan():
            return plan_answer(result, "text")
        case Independences():
            return independences_answer(result)
    assert isinstance(result, Comparison)
    return comparison_answer(result)


def _effect_rows(result: Bounds) -> Iterable[tuple[object, ...]]:
    further = ("level",) if result.levels else ()
    said = in_one_cell(result.conclusion) if result.conclusion else None
    columns = "adjust", "effect", "stderr", "low", "high", "vanishes"
    yield *columns, *further, "conclusion", *DETAIL_COLUMNS
    for level, one in (result.levels or {"": result}).items():
        for e in one.effects:
            cells = show_set(e.adjust), e.effect, e.stderr, *(e.interval or (None, None))
            yield *cells, e.vanishes, *[level] * bool(further), said, *detail_cells(e)
