"""Write JSON: graph documents, and the layout of every document."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from cgstrong.formats.document import Annotated
from cgstrong.formats.record import record_entry
from cgstrong.graph import Edge

SCHEMA = 1
_compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def edge_entry(edge: Edge) -> dict[str, Any]:
    """Return the keys that describe an edge."""
    return {"from": edge.source, "to": edge.target, "kind": edge.kind}


def graph_document(annotated: Annotated) -> dict[str, Any]:
    """Return the keys that describe a graph."""
    edges = []
    for (edge, flags, reason), shares in zip(annotated.rows(), annotated.shares()):
        entry = {**edge_entry(edge), **flags}
        if reason is not None:
            entry["reason"] = reason
        if shares:
            entry["support"] = shares
        edges.append(entry)
    edges += [{"from": a, "to": b, "kind": "bidirected"} for a, b in annotated.bidirected]
    document: dict[str, Any] = {"nodes": annotated.graph.nodes, "edges": edges}
    if marks := annotated.binding_marks():
        document = {"marks": marks, **document}
    if learned := annotated.graph.learned:
        return {"learned": record_entry(learned, with_support=not annotated.support), **document}
    return document


class Nested(dict[str, Any]):
    """An object that is written like a document: a key to a line, with streams as values."""


def one_line(document: Mapping[str, Any]) -> Iterator[str]:
    """Write a document on one line."""
    yield _compact(_whole({"schema": SCHEMA, **document}))


def _whole(document: Mapping[str, Any]) -> dict[str, Any]:
    found = {}
    for key, value in _entries(document):
        if isinstance(value, Nested):
            value = _whole(value)
        found[key] = list(value) if isinstance(value, Iterator) else value
    return found


def _entries(document: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """An iterator stands for a list, and a function for what is known only once that has ended."""
    return ((key, value() if callable(value) else value) for key, value in document.items())


def indented(document: Mapping[str, Any]) -> Iterator[str]:
    """Write one key to a line, and one edge, set or path to a line, so that diffs are small."""
    return _bracketed("{", _members({"schema": SCHEMA, **document}), "}")


def _members(document: Mapping[str, Any]) -> Iterator[Iterable[str]]:
    for key, value in _entries(document):
        start = f"{_compact(key)}: "
        has_rows = isinstance(value, list) and value and isinstance(value[0], dict | list | tuple)
        if isinstance(value, Nested):
            yield _bracketed(start + "{", _members(value), "}")
        elif has_rows or isinstance(value, Iterator):
            yield _bracketed(start + "[", ([_compact(item)] for item in value), "]")
        else:
            yield [start + _compact(value)]


def _bracketed(opening: str, items: Iterable[Iterable[str]], closing: str) -> Iterator[str]:
    """Indent the lines of some items. Each is held back until it is known to need a comma."""
    held, comma = opening, ""
    for lines in items:
        for line in lines:
            yield held + comma
            held, comma = f"  {line}", ""
        comma = ","
    yield from (held, closing)


def write(annotated: Annotated) -> Iterator[str]:
    """Write a graph as indented JSON."""
    return indented(graph_document(annotated))


def write_line(annotated: Annotated) -> Iterator[str]:
    """Write a graph as one line of JSON."""
    return one_line(graph_document(annotated))
