"""A learned graph with the support of its edges."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from cgstrong.formats.document import SUPPORT, Annotated
from cgstrong.formats.graphs.jsontext import edge_entry, graph_document
from cgstrong.formats.writing import PICTURES
from cgstrong.graph import Edge
from cgstrong.graph.precedence import is_unconfirmed, unconfirmed_edges
from cgstrong.graph.provenance import Provenance, how_to_confirm, why_unconfirmed
from cgstrong.learning.learned import Learned, Support
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import Origin, graph_answer, lone_nodes_table
from cgstrong.report.tables import Lead, Section, TextTable, Warned, in_blocks
from cgstrong.support.names import natural_order
from cgstrong.support.notes import warn
from cgstrong.support.wording import is_or_are, listed, plural, show

_WITH_LIKELY_EDGES = ("text", "table", "json", "jsonl", "html")
_MOST_NOTED = 8  # edges
_INCOMPLETE = "Incomplete: the time ran out, and this is only the best so far."


def learned_answer(learned: Learned, origin: Origin, format_name: str) -> Answer:
    """Return the graph. Every format that has room says if it is incomplete, and what it lacks."""
    record = learned.graph.learned
    assert record
    if not record.confirmed and format_name not in ("text", "table"):
        warn(_related_in_short(learned))
        warn(" ".join(_on_directions(learned, record)))
    _give_notes(learned, format_name)
    done = list(record.preparation.sentences()) if record.preparation else []
    if done and format_name not in ("text", "table"):
        warn(" ".join(done))
    support, missing = learned.support, learned.missing or {}
    remarks = [] if learned.complete else [_INCOMPLETE]
    if format_name not in (*PICTURES, "tikz"):  # whose legend has no room for them
        remarks += [f"Likely, but not in the graph: {edge}" for edge in _likely_edges(learned)]
    elif support is not None:
        remarks.append(f"Support is from {plural(learned.resamples, 'resample')}.")
    annotated = origin.annotated(learned)._replace(remarks=remarks)
    plain = graph_answer(annotated)

    def text() -> Iterator[Section]:
        if not learned.complete:
            yield from (_INCOMPLETE, "")
        if support is None:
            yield from plain.text()
            return
        yield _support_table("edge", support)
        yield from lone_nodes_table(annotated)
        if missing:
            yield from ("", _support_table("likely, but not in the graph", missing))
        yield ""
        resamples = plural(learned.resamples, "resample")
        yield f"Shares of {resamples}: with any edge there, with this one, and with it strong."

    document = {**graph_document(annotated), "conflicts": list(learned.conflicts)}
    document["complete"] = learned.complete
    if learned.method == "score":
        document["ties"] = list(map(edge_entry, learned.ties))
    if support is not None:
        document["resamples"] = learned.resamples
        document["missing"] = [_with_support(*item) for item in missing.items()]
    answer = plain._replace(text=text, documents=lambda: [document])
    if not record.confirmed:
        answer = answer._replace(
            text=lambda: _related(learned, record, annotated), tells_of_learning=True
        )
    own = answer.text
    return answer._replace(text=lambda: chain(own(), ["", *done])) if done else answer


def _pair(edge: Edge) -> str:
    return listed(natural_order(edge[:2]))


def _by_stability(learned: Learned) -> list[tuple[Edge, float | None]]:
    """Return each edge with the share of resamples that join its ends, the highest first."""
    if learned.support is None:
        return [(edge, None) for edge in learned.graph.edges]
    shares = [(edge, support.adjacent) for edge, support in learned.support.items()]
    return [*sorted(shares, key=lambda pair: -pair[1])]


def _found(learned: Learned) -> str:
    count = len(learned.graph.edges)
    if not count:
        return "No two columns were found to be directly related"
    return f"{plural(count, 'pair')} of columns {is_or_are(count)} directly related"


def _related_in_short(learned: Learned) -> str:
    pairs = [
        _pair(edge) + ("" if share is None else f" ({share:.0%})")
        for edge, share in _by_stability(learned)
    ]
    if not pairs:
        return _found(learned)
    shares = f", in these shares of {plural(learned.resamples, 'resample')}"
    return f"{_found(learned)}{shares if learned.resamples else ''}: {_first_of(pairs, '; ')}"


def _first_of(items: Sequence[object], joint: str = ", ") -> str:
    rest = f"{joint}and {len(items) - _MOST_NOTED:,} more" if items[_MOST_NOTED:] else ""
    return joint.join(map(str, items[:_MOST_NOTED])) + rest


def _related(learned: Learned, record: Provenance, annotated: Annotated) -> Iterator[Section]:
    """Yield the text for a graph whose directions the data do not confirm."""
    unconfirmed, edges = annotated.unconfirmed(), _by_stability(learned)
    columns = {"columns": [_pair(edge) for edge, _ in edges]}
    likely: list[Section] = []
    if learned.support is not None:
        columns["resamples"] = [f"{share:.0%}" for _, share in edges]
        rows = [(_pair(e), f"{s.adjacent:.0%}") for e, s in (learned.missing or {}).items()]
        if rows:
            likely = [TextTable(("likely, but not in the graph", "resamples"), rows, (1,)), ""]
        likely.append(
            f"Each share is that of {plural(learned.resamples, 'resample')} with an edge between "
            "the two. Be wary of any that is far below 100%."
        )
    numeric = range(1, len(columns))
    columns["direction"] = ["unconfirmed" if e in unconfirmed else str(e) for e, _ in edges]
    return in_blocks(
        [] if learned.complete else [_INCOMPLETE],
        [Lead(f"{_found(learned)}.")],
        [TextTable(tuple(columns), list(zip(*columns.values())), numeric)] if edges else [],
        islice(lone_nodes_table(annotated), 1, None),
        likely,
        _on_directions(learned, record),
    )


def _on_directions(learned: Learned, record: Provenance) -> Iterator[str]:
    """Say which edges the knowledge settles, and warn only of the others."""
    unconfirmed = set(unconfirmed_edges(learned.graph))
    if settled := [edge for edge in learned.graph.edges if edge not in unconfirmed]:
        count = plural(len(settled), "edge") if unconfirmed else "every edge"
        yield f"What is known settles the direction of {count}: {_first_of(settled)}."
    doubt = "An edge may be missing or false"
    if unconfirmed:
        doubt = f"The {'other ' if settled else ''}directions are unconfirmed"
    yield Warned(f"{doubt}, as {why_unconfirmed(record)}.")
    yield from (Warned(str(caveat)) for caveat in record.warnings or ())
    if unconfirmed or not record.complete:
        yield how_to_confirm(record)


def _give_notes(learned: Learned, format_name: str) -> None:
    """Say what the graph does not show in this format."""
    if learned.conflicts:
        shown = [f"({', '.join(map(show, triplex))})" for triplex in learned.conflicts]
        rest = f" and {len(shown) - 5:,} more, which -f json lists" if shown[5:] else ""
        warn(
            "the tests conflict: no chain graph has just the triplexes that they found, so "
            f"they were overruled on {', '.join(shown[:5])}{rest}"
        )
    if learned.ties and not is_unconfirmed(learned.graph):  # else most differ only in direction
        tied = ", ".join(map(str, learned.ties[:8])) + (", ..." if learned.ties[8:] else "")
        warn(f"another graph fits about as well, and differs in these edges: {tied}")
    if learned.support is None and not learned.complete:  # perhaps resamples were asked for
        return
    if learned.support is None:
        warn("--bootstrap N shows how stable each edge is")
    if format_name not in _WITH_LIKELY_EDGES and learned.missing:
        warn(f"likely, but not in the graph: {', '.join(_likely_edges(learned))}")


def _likely_edges(learned: Learned) -> list[str]:
    """Spell the edges that many resamples have, and the graph lacks."""
    spelled = _pair if is_unconfirmed(learned.graph) else str
    return [f"{spelled(edge)} ({s.adjacent:.0%})" for edge, s in (learned.missing or {}).items()]


def _support_table(heading: str, support: Mapping[Edge, Support]) -> TextTable:
    rows: list[Sequence[str]] = [
        (str(edge), *(f"{share:.0%}" for share in shares)) for edge, shares in support.items()
    ]
    return TextTable((heading, *SUPPORT), rows, (1, 2, 3))


def _with_support(edge: Edge, support: Support) -> dict[str, Any]:
    return {**edge_entry(edge), "support": {k: round(v, 3) for k, v in zip(SUPPORT, support)}}
