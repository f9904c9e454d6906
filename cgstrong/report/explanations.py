"""Why an edge is strong, or not."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from cgstrong.equivalence.explain.explanation import Explanation
from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.jsontext import edge_entry, graph_document
from cgstrong.report.answer import Answer
from cgstrong.report.tables import Section, TextTable
from cgstrong.report.text.explanation import explanation_text
from cgstrong.suggestions import option

_STEPS_AT_EACH_END = 10  # a longer argument would fill the screen, so its middle is left out


def explanation_answer(found: Explanation) -> Answer:
    """Return the verdict, the steps and the witnesses."""
    edge = edge_entry(found.edge)
    witnesses = [
        {**graph_document(Annotated(witness.graph)), "changes": list(map(str, witness.changes))}
        for witness in found.witnesses
    ]
    verdict = {"strong": found.strong, "reason": found.reason}
    return Answer(
        partial(_table, found),
        lambda: [{"edge": edge, **verdict, "steps": found.steps, "witnesses": witnesses}],
        lambda: [(*edge, *verdict), (*edge.values(), *verdict.values())],
        text=lambda: explanation_text(found, _steps(found)),
    )


def _steps(found: Explanation) -> list[str]:
    steps = [f"{number}. {step}." for number, step in enumerate(found.steps, 1)]
    if len(steps) > 3 * _STEPS_AT_EACH_END:
        between = slice(_STEPS_AT_EACH_END, -_STEPS_AT_EACH_END)
        steps[between] = [
            f"... {len(steps[between]):,} more steps, which {option('format', 'json')} lists ..."
        ]
    return steps


def _table(found: Explanation) -> Iterator[Section]:
    yield f"{found.edge} is {'strong: every member has it' if found.strong else 'not strong'}."
    yield ""
    yield from _steps(found)
    if found.witnesses:
        rows = [
            (str(witness.edge), ", ".join(map(str, witness.changes)) or "nothing else")
            for witness in found.witnesses
        ]
        yield from (
            "",
            TextTable(("a member has", "and differs from the essential graph in"), rows),
        )
