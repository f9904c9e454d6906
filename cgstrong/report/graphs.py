"""Graphs, labellings and members as people read them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from cgstrong.formats.document import Annotated
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.mixed import numbered
from cgstrong.graph.skeleton import is_line
from cgstrong.names import plural, show
from cgstrong.report.tables import Section, Table


def labelled_table(annotated: Annotated) -> Iterator[Section]:
    """Yield each edge with its label, and then the counts."""
    labels = annotated.strong or ()
    columns = {
        "label": ["strong" if strong else "not strong" for strong in labels],
        "edge": list(numbered(annotated.graph).spelled_edges()),
    }
    if annotated.reasons is not None:
        columns["reason"] = list(annotated.reasons)
    yield Table(tuple(columns), list(zip(*columns.values())))
    yield ""
    marks = numbered(annotated.graph).marks
    lines = [
        strong
        for half, strong in zip(numbered(annotated.graph).halves, labels)
        if is_line(marks, half)
    ]
    arrows = f"{sum(labels) - sum(lines):,} of {plural(len(labels) - len(lines), 'arrow')}"
    yield f"Strong: {arrows}, {sum(lines):,} of {plural(len(lines), 'undirected edge')}."


def varying_edges(
    graph: ChainGraph, common: Sequence[Edge], found: Iterable[ChainGraph]
) -> Iterator[tuple[str, str]]:
    """Keep each edge in one place and one direction of writing, so that rows can be compared."""
    skeleton, shared = numbered(graph).skeleton, {frozenset(edge[:2]) for edge in common}
    spellings = []
    for half in skeleton.rising_halves():
        a, b = skeleton.named(skeleton.ends(half))
        if frozenset((a, b)) not in shared:
            spellings.append((half, [f"{show(a)} {sign} {show(b)}" for sign in ("<-", "->", "--")]))
    for number, member in enumerate(found, 1):
        marks = numbered(member).marks
        states = [words[marks[half] and 1 + marks[half + 1]] for half, words in spellings]
        yield str(number), ", ".join(states) or "(none)"
