"""One graph as an answer: plain, labelled, or summed up."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import MISSING, asdict, fields
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from cgstrong.formats.conversion import GraphLike, as_annotated
from cgstrong.formats.document import Annotated, Document, Styles
from cgstrong.graph import Edge
from cgstrong.graph.mixed import numbered
from cgstrong.graph.provenance import EdgeShares
from cgstrong.graph.skeleton import is_line
from cgstrong.report.answer import Answer
from cgstrong.report.tables import Lead, Section, TextTable
from cgstrong.support.clock import Budget
from cgstrong.support.notes import warn
from cgstrong.support.wording import all_digits, is_or_are, plural, show

if TYPE_CHECKING:
    from cgstrong.equivalence.summary import Summary


class Origin(NamedTuple):
    """What an input file adds to the graphs that are written for it."""

    title: str | None = None
    styles: Styles | None = None  # DOT's attributes, if they are to be kept
    supported: Document | None = None  # a learned graph's file, if its support is to be drawn
    budget: Budget | None = None

    def annotated(self, result: GraphLike) -> Annotated:
        """Return a graph, a `Labelling` or a `Learned`, ready to be written."""
        found = as_annotated(result, self.budget)._replace(title=self.title, styles=self.styles)
        if self.supported and not found.support:
            shares = _support_in(self.supported, found.graph.edges)
            found = found._replace(support=shares if any(shares) else None)
        return found


def _support_in(document: Document, edges: Sequence[Edge]) -> list[EdgeShares | None]:
    """The shares are those of an edge as the file has it, and say nothing of another direction."""
    if document.styles is None:
        return []
    given = {edge: document.styles.support(*edge[:2]) for edge in document.graph.edges}
    if changed := [edge for edge in given.keys() - edges if given[edge]]:
        warn(f"support is left out where the result differs from the file, as for {min(changed)}")
    return list(map(given.get, edges))


def graph_answer(annotated: Annotated) -> Answer:
    """Return the answer that is just a graph, with its labels if it has any."""
    annotated = annotated.with_bidirected()
    answer = Answer(
        partial(_edge_table, annotated),
        graphs=lambda: [annotated],
        uses="directions" if annotated.unconfirmed() else "edges",
    )
    if annotated.strong is None:
        return answer
    table = partial(_labelled_table, annotated)
    return answer._replace(text=partial(_labelled_text, annotated), table=table)


def _labelled_text(annotated: Annotated) -> Iterator[Section]:
    labels = annotated.strong or ()
    verb = is_or_are(sum(labels))
    share = f"{sum(labels):,} of {plural(len(labels), 'edge')}"
    known = " that agrees with what is known" if annotated.known else ""
    yield Lead(f"{share} {verb} strong: the same in every equivalent graph{known}.")
    yield from (*_unconfirmed_count(annotated), "")
    yield next(_labelled_table(annotated))
    yield from lone_nodes_table(annotated)


def _unconfirmed_count(annotated: Annotated) -> Iterator[str]:
    if count := len(annotated.unconfirmed()):
        yield f"Unconfirmed: {plural(count, 'edge')}, which may point either way."


def summary_answer(summary: Summary, *, with_counts: bool) -> Answer:
    """Return the size and the kind of a graph. A count can be too long for JSON's numbers."""
    from decimal import Decimal

    facts = asdict(summary)
    if not with_counts:
        facts = {one.name: facts[one.name] for one in fields(summary) if one.default is MISSING}
    rows = [
        (key.replace("_", " "), value if isinstance(value, str) else f"{Decimal(value):,}")
        for key, value in facts.items()
        if value is not None
    ]
    for key in facts.keys() & {"members", "maximal_members"}:
        facts[key] = facts[key] and all_digits(facts[key])
    return Answer(
        lambda: [TextTable(("property", "value"), rows)],
        lambda: [facts],
        lambda: [tuple(facts), tuple(facts.values())],
    )


def lone_nodes_table(annotated: Annotated) -> Iterator[Section]:
    """Yield the nodes without edges, if there are any."""
    if lone := annotated.lone_nodes():
        yield from ("", TextTable(("node without edges",), [(show(node),) for node in lone]))


def _edge_table(annotated: Annotated) -> Iterator[Section]:
    hidden = (f"{show(a)} <-> {show(b)}" for a, b in annotated.bidirected)
    edges = *numbered(annotated.graph).spelled_edges(), *hidden
    yield TextTable(("edge",), [(edge,) for edge in edges])
    yield from lone_nodes_table(annotated)


def _labelled_table(annotated: Annotated) -> Iterator[Section]:
    """Yield each edge with its label, and then the counts."""
    labels = annotated.strong or ()
    columns = {
        "label": annotated.labels(),
        "edge": list(numbered(annotated.graph).spelled_edges()),
    }
    if annotated.reasons is not None:
        columns["reason"] = list(annotated.reasons)
    yield TextTable(tuple(columns), list(zip(*columns.values())))
    yield from (*lone_nodes_table(annotated), "")
    graph = numbered(annotated.graph)
    lines = [strong for half, strong in zip(graph.halves, labels) if is_line(graph.marks, half)]
    arrows = f"{sum(labels) - sum(lines):,} of {plural(len(labels) - len(lines), 'arrow')}"
    yield f"Strong: {arrows}, {sum(lines):,} of {plural(len(lines), 'undirected edge')}."
    yield from _unconfirmed_count(annotated)
