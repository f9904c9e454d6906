"""A learned graph with the support of its edges."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cgstrong.formats.document import SUPPORT
from cgstrong.formats.graphs.jsontext import edge_entry, graph_document
from cgstrong.formats.writing import PICTURES
from cgstrong.graph import Edge
from cgstrong.learning.learned import Learned, Support
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import Origin, graph_answer, lone_nodes_table
from cgstrong.report.tables import Section, TextTable
from cgstrong.support.notes import warn
from cgstrong.support.wording import plural, show

_WITHOUT_SUPPORT = ("tetrad", "dagitty", "graphml")
_WITH_LIKELY_EDGES = ("table", "json", "jsonl", "html")
_INCOMPLETE = "Incomplete: the time ran out, and this is only the best so far."


def learned_answer(learned: Learned, origin: Origin, format_name: str) -> Answer:
    """Return the graph. Every format that has room says if it is incomplete, and what it lacks."""
    _give_notes(learned, format_name)
    support, missing = learned.support, learned.missing or {}
    remarks = [] if learned.complete else [_INCOMPLETE]
    if format_name not in PICTURES:  # whose legend has no room for them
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
    if not (learned.method == "tests" and learned.complete):
        document["complete"] = learned.complete
    if learned.method == "score":
        document["ties"] = list(map(edge_entry, learned.ties))
    if support is not None:
        document["resamples"] = learned.resamples
        document["missing"] = [_with_support(*item) for item in missing.items()]
    return plain._replace(text=text, documents=lambda: [document])


def _give_notes(learned: Learned, format_name: str) -> None:
    """Say what the graph does not show in this format."""
    if learned.conflicts:
        shown = [f"({', '.join(map(show, triplex))})" for triplex in learned.conflicts]
        rest = f" and {len(shown) - 5:,} more, which -f json lists" if shown[5:] else ""
        warn(
            "the tests conflict: no chain graph has just the triplexes that they found, so "
            f"they were overruled on {', '.join(shown[:5])}{rest}"
        )
    if learned.ties:
        listed = ", ".join(map(str, learned.ties[:8])) + (", ..." if learned.ties[8:] else "")
        warn(f"another graph fits about as well, and differs in these edges: {listed}")
    if learned.support is None and not learned.complete:  # perhaps resamples were asked for
        return
    if learned.support is None and learned.method == "score":
        warn("--bootstrap N shows how stable each edge is")
    elif learned.support is None:
        warn(
            'this graph is an estimate, and "strong" means strong in it; '
            "--bootstrap N shows how stable each edge is"
        )
    elif format_name in _WITHOUT_SUPPORT and not learned.graph.learned:
        warn(f"{format_name} has no room for the support; use -f json or table")
    if format_name not in _WITH_LIKELY_EDGES and learned.missing:
        warn(f"likely, but not in the graph: {', '.join(_likely_edges(learned))}")


def _likely_edges(learned: Learned) -> list[str]:
    """Spell the edges that many resamples have, and the graph lacks."""
    return [f"{edge} ({s.adjacent:.0%})" for edge, s in (learned.missing or {}).items()]


def _support_table(heading: str, support: Mapping[Edge, Support]) -> TextTable:
    rows: list[Sequence[str]] = [
        (str(edge), *(f"{share:.0%}" for share in shares)) for edge, shares in support.items()
    ]
    return TextTable((heading, *SUPPORT), rows, (1, 2, 3))


def _with_support(edge: Edge, support: Support) -> dict[str, Any]:
    return {**edge_entry(edge), "support": {k: round(v, 3) for k, v in zip(SUPPORT, support)}}
