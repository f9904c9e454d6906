"""What a figure must say to stand alone: what was assumed, and that its graph was learned."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cgstrong.formats.document import Annotated
from cgstrong.formats.pictures.layout import constraints_of, stated_tiers
from cgstrong.graph import Edge
from cgstrong.graph.knowledge import statements_of
from cgstrong.graph.mixed import numbered
from cgstrong.graph.provenance import Provenance
from cgstrong.support.errors import CycleError, KnowledgeError
from cgstrong.support.names import natural_order
from cgstrong.support.wording import plural, show_list

_MOST_NAMED = 8  # edges or tiers


def notes_of(annotated: Annotated) -> list[str]:
    """Return those sentences."""
    return [*_assumptions(annotated), *on_learning(annotated.graph.learned)]


def on_learning(learned: Provenance | None) -> list[str]:
    """Say that a graph was learned, if it was."""
    if learned is None:
        return []
    rows = "" if learned.rows is None else f" from {plural(learned.rows, 'row')}"
    return [f"The graph was learned{rows}, and may be wrong."]


def required_edges(annotated: Annotated) -> set[Edge]:
    """Return the edges that are drawn as the knowledge requires."""
    known = constraints_of(annotated)
    return set(known.required).intersection(annotated.graph.edges) if known else set()


def with_labels(annotated: Annotated) -> Annotated:
    """Label a learned graph, as an arrow that is not strong would otherwise read as a finding."""
    learned = annotated.graph.learned
    if annotated.strong is not None or not (learned and learned.complete and annotated.members):
        return annotated
    try:
        members = annotated.members()
        labels = map(members.labels.is_strong, numbered(annotated.graph).halves)
    except (CycleError, KnowledgeError):  # the file was edited, and has no class
        return annotated
    strong = [is_so and members.confirms(edge) for edge, is_so in zip(members.graph.edges, labels)]
    return annotated._replace(strong=strong)


def _assumptions(annotated: Annotated) -> Iterator[str]:
    if (known := constraints_of(annotated)) is None:
        return
    ((rules, *_),) = statements_of(known.spelled_out())
    forbidden = [
        f"{_side(rule.tails)} -> {_side(rule.heads)}" for rule in rules if rule.kind == "forbidden"
    ]
    groups = {
        "Assumed": list(map(str, known.required)),
        "Assumed absent": forbidden,
        "Assumed order": list(map(_side, stated_tiers(annotated))),
    }
    for heading, items in groups.items():
        if items:
            rest = f"; and {len(items) - _MOST_NAMED:,} more" if items[_MOST_NAMED:] else ""
            yield f"{heading}: {'; '.join(items[:_MOST_NAMED])}{rest}."


def _side(nodes: Sequence[str]) -> str:
    names = show_list(natural_order(nodes))
    return f"{{{names}}}" if nodes[1:] else names
