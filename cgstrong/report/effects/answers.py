"""The results of `identify` and `adjust` in all their forms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from cgstrong.causal.bounds.results import Adjustment, Bounds
from cgstrong.causal.by_outcome import ByOutcome
from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.results import Identification
from cgstrong.report.answer import Answer, with_column
from cgstrong.report.effects import adjust_text, documents, sentences
from cgstrong.report.effects.identify_text import identification_text, stated_selection
from cgstrong.report.effects.rows import COLUMNS, bounds_rows, identification_rows, unranked_rows
from cgstrong.report.tables import Section, TextTable
from cgstrong.support.names import NodeNames
from cgstrong.support.notes import warn
from cgstrong.support.wording import plural, show, show_set

if TYPE_CHECKING:
    from cgstrong.report.effects.drawing import Drawing
    from cgstrong.report.effects.paper import Paper


def identification_answer(found: Identification, title: str | None = None) -> Answer:
    """Return the answer of `identify`."""

    def drawing() -> Drawing:
        from cgstrong.report.effects.drawing import Drawing

        return Drawing(found, title)

    return Answer(
        partial(identification_text, found),
        lambda: [documents.identification_document(found)],
        partial(identification_rows, found),
        lambda: [drawing().picture()],
        page=lambda: drawing().page(),
        uses="knowledge",
        **_paper_forms([found]),
    )


def outcomes_answer(found: ByOutcome[Any], format_name: str) -> Answer:
    """Return one answer for several outcomes. JSON has a document for each."""
    from cgstrong.report.effects.outcomes_text import outcomes_text

    answers = [
        identification_answer(one)
        if isinstance(one, Identification)
        else adjustment_answer(one, format_name)
        for one in found.values()
    ]

    def rows() -> Iterator[Sequence[object]]:
        yield COLUMNS
        for one in answers:
            yield from islice(one.rows() if one.rows else (), 1, None)

    return Answer(
        partial(outcomes_text, [one.conclusion for one in found.values()]),
        lambda: chain.from_iterable(one.documents() for one in answers if one.documents),
        rows,
        uses="knowledge",
        **_paper_forms(list(found.values())),
    )


def _paper_forms(results: Sequence[Identification | Adjustment]) -> dict[str, Any]:
    """Return the `latex` and the `markdown` of an `Answer`."""

    def paper() -> Paper:
        from cgstrong.report.effects.paper import Paper

        conclusions: list[Conclusion] = []
        selected: tuple[NodeNames, NodeNames] = (), ()
        for one in results:
            if isinstance(one, Identification):
                selected = stated_selection(one)
            ranked = [b.conclusion for b in (getattr(one, "bounds", None) or {}).values()]
            conclusions += ranked or [one.conclusion]
        return Paper(conclusions, selected)

    return {
        "latex": lambda file: paper().as_latex(file),
        "markdown": lambda file: paper().as_markdown(file),
    }


def bounds_answer(result: Bounds) -> Answer:
    """Return the bounds on one outcome, as `adjust` shows them."""
    return Answer(
        partial(adjust_text.bounds_text, [result], result.warnings),
        rows=partial(bounds_rows, [result]),
        uses="knowledge",
    )


def adjustment_answer(found: Adjustment, format_name: str) -> Answer:
    """Return the answer of `adjust`. What a format has no sentences for is given as a note."""
    if found.bounds is None:
        if format_name != "text":
            sentences.note_against(found.conclusion)
        return _sets_answer(found)._replace(**_paper_forms([found]))
    results = list(found.bounds.values())
    if format_name not in ("text", "table"):
        for sentence in adjust_text.contradictions(results):
            warn(sentence)
    text = partial(
        adjust_text.bounds_text, results, found.warnings, is_ranking=found.outcome is None
    )
    return Answer(
        text if results else partial(adjust_text.sets_text, found),
        lambda: [documents.bounds_document(found)],
        partial(bounds_rows, results) if results else partial(unranked_rows, found),
        uses="knowledge",
        **_paper_forms([found]),
    )


def _sets_answer(found: Adjustment) -> Answer:
    """Return a list of sets. It says more only if a learned graph leaves the order open."""
    text, table = partial(adjust_text.sets_text, found), partial(_sets_table, found)
    lead, document, rows = found.conclusion, documents.sets_document(found), _sets_rows(found)
    if lead.doubts or lead.unordered:
        document = {"conclusion": documents.conclusion_entry(lead), **document}
        rows = with_column(rows, "conclusion", sentences.in_one_line(lead))
    return Answer(text, lambda: [document], lambda: rows, table=table, uses="knowledge")


def _sets_table(found: Adjustment) -> Iterator[Section]:
    x, y, latent, count = show(found.treatment), found.outcome, set(found.latent), 0

    def cells() -> Iterator[Sequence[str]]:
        nonlocal count
        for nodes in found.sets:
            count += 1
            text = show_set(nodes)
            if hidden := [show(node) for node in nodes if node in latent]:
                text += f" (latent: {', '.join(hidden)})"
            if y and y in nodes:
                text += f" (holds {show(y)}, so the effect is 0)"
            yield (text,)

    if (lead := found.conclusion).doubts or lead.unordered:
        yield from (*sentences.answer(lead), "", *sentences.next_steps(lead), "")
    yield from (TextTable(("adjust for",), cells()), "")
    if found.complete:
        yield f"{plural(count, 'adjusting set')} for {x}."
    else:
        yield f"{plural(count, 'adjusting set')} listed for {x}; the list is cut short."
    yield f"Assumes that {documents.assumption(found)}."


def _sets_rows(found: Adjustment) -> Iterator[Sequence[object]]:
    asked, latent = (found.treatment, found.outcome, found.members), set(found.latent)
    yield "treatment", "outcome", "members", "adjust", "latent"
    for nodes in found.sets:
        yield *asked, show_set(nodes), show_set(node for node in nodes if node in latent)
