"""A `Conclusion` in the formats that programs read and users store.

Without data, those keep their released bytes. They gain the conclusion only where they would
mislead without it.
"""

from __future__ import annotations

from typing import Any

from cgstrong.causal.conclusion import Conclusion
from cgstrong.formats.graphs.jsontext import edge_entry
from cgstrong.graph import Edge
from cgstrong.report.answer import Answer, with_column
from cgstrong.report.effects import sentences
from cgstrong.report.effects.details import estimate_entry, two_stage_entry
from cgstrong.support.notes import warn


def in_one_cell(found: Conclusion) -> str:
    """Return the answer as one line."""
    return " ".join(sentences.answer(found))


def conclusion_entry(found: Conclusion) -> dict[str, Any]:
    """Return a conclusion as JSON."""
    edges = found.relies_on
    return {
        "belief": found.belief,
        "answer": found.answer,
        "text": in_one_cell(found),
        "against": [edge_entry(Edge._make(fact)) for fact in found.against],
        "supposed": list(map(edge_entry, found.supposed)),
        "adjust": found.adjust,
        "estimates": list(map(estimate_entry, found.estimates)),
        **({"two_stage": two_stage_entry(found.two_stage)} if found.two_stage else {}),
        "complete": found.complete,
        "unsettled": found.unsettled and edge_entry(found.unsettled),
        "doubts": list(map(edge_entry, found.doubts)),
        "relies_on": None if edges is None else list(map(edge_entry, edges)),
        "next": [step.entry() for step in found.next],
    }


def with_conclusion(answer: Answer, found: Conclusion, later: int = 0) -> Answer:
    """Add the key and the column "conclusion". So many columns came `later`, and stay after it."""
    documents, rows = answer.documents, answer.rows
    assert documents
    assert rows
    return answer._replace(
        documents=lambda: ({"conclusion": conclusion_entry(found), **one} for one in documents()),
        rows=lambda: with_column(rows(), "conclusion", in_one_cell(found), later),
    )


def note_against(found: Conclusion | None, format_name: str) -> None:
    """Say in a note what a format that keeps its bytes cannot say."""
    if found and found.against and format_name not in ("text", "html"):
        warn(f"the drawing goes against what is known: it {sentences.faults(found)}")
