"""Causal paths, and open routes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cgstrong.graph import MixedGraph
from cgstrong.graph.hidden import route_text
from cgstrong.report.answer import Answer
from cgstrong.report.tables import Section
from cgstrong.support.listing import Listing
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.wording import show, show_set


def paths_answer(paths: Listing[NodeNames], start: str | None, end: str | None) -> Answer:
    """Return the paths, as a stream."""

    def table() -> Iterator[Section]:
        yield from map(_spelled, paths)
        if not paths.count:
            origin = "" if start is None else f" from {show(start)}"
            goal = "" if end is None else f" to {show(end)}"
            if origin or goal:
                yield f"No path of strong arrows leads{origin}{goal}."
            else:
                yield "No arrow is strong, so no causal path is certain."

    def rows() -> Iterator[Sequence[object]]:
        yield "from", "to", "arrows", "path"
        yield from ((path[0], path[-1], len(path) - 1, _spelled(path)) for path in paths)

    listed = {"paths": iter(paths), "complete": lambda: paths.is_complete}
    return Answer(table, lambda: [{"from": start, "to": end, **listed}], rows)


def separator_answer(found: Sequence[str] | None, x: str, y: str) -> Answer:
    """Return a set that separates two nodes, or that there is none."""
    pair, spelled = f"{show(x)} and {show(y)}", None if found is None else show_set(found)
    line = f"Not separated: no set of observed nodes separates {pair}."
    if spelled:
        line = f"Separated: no route is open between {pair} given {spelled}."
    document = {"separated": bool(spelled), "x": x, "y": y, "given": found, "route": None}
    return _verdict([line], document, given=spelled)


def route_answer(
    graph: MixedGraph, route: NodeNames | None, x: str, y: str, given: Sequence[str]
) -> Answer:
    """Return whether two nodes are separated, with an open route if they are not."""
    given = natural_order(set(given))
    if not route:
        return separator_answer(given, x, y)
    question, spelled = f"{show(x)} and {show(y)} given {show_set(given)}", route_text(graph, route)
    lines = [f"Not separated: this route is open between {question}.", "", spelled]
    document = {"separated": False, "x": x, "y": y, "given": given, "route": route}
    return _verdict(lines, document, given=show_set(given), route=spelled)


def _verdict(lines: list[str], document: dict[str, object], **spelled: str | None) -> Answer:
    """The one row of CSV is the document, with some values `spelled` as text."""
    row = {**document, **spelled}
    return Answer(lambda: lines, lambda: [document], lambda: [tuple(row), tuple(row.values())])


def _spelled(path: NodeNames) -> str:
    return " -> ".join(map(show, path))
