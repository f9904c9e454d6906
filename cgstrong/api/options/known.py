"""Turn the options `known`, `require`, `forbid` and `tier` into one `Knowledge`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from cgstrong.api.options.groups import Stated
from cgstrong.api.options.keywords import note_unused, record
from cgstrong.formats.conversion import as_mixed_graph, is_graph
from cgstrong.formats.document import ReadOptions
from cgstrong.formats.reading import content_and_name, knowledge_in
from cgstrong.graph import Edge
from cgstrong.graph.knowledge import Knowledge
from cgstrong.support.errors import ArgumentTypeError, CgstrongError, FormatError, UsageError
from cgstrong.support.suggestions import is_shell, option
from cgstrong.support.wording import kind_of

_EDGE = re.compile("->|<-|--")


def stated_knowledge(options: Stated) -> Knowledge | None:
    """Return all that the options say. Those among them for reading a graph apply to its files."""
    reading = record(ReadOptions, options)
    parts = [
        part
        for name in ("known", "require", "forbid")
        if name in options
        for part in _parts(options.get(name), name, reading)
    ]
    return joined([*parts, _tiers(options.get("tier"))])


def _tiers(value: Any) -> Knowledge | None:
    if isinstance(value, Mapping) or not isinstance(value, Iterable | None):
        raise ArgumentTypeError(f"{option('tier')} must be a list of tiers, not {kind_of(value)}")
    tiers = [value] if isinstance(value, str) else [] if value is None else list(value)
    if len(tiers) == 1:
        note_unused(["tier"], "with only one tier; give one for each step in time")
    return Knowledge(tiers=tiers) if tiers else None


def joined(parts: Iterable[Knowledge | None]) -> Knowledge | None:
    """Return the sum of those that are not None, if there are any."""
    given = [part for part in parts if part is not None]
    return sum(given[1:], given[0]) if given else None


def _parts(value: Any, name: str, reading: ReadOptions) -> list[Knowledge]:
    if isinstance(value, Knowledge):
        if name == "forbid":
            raise ArgumentTypeError("a Knowledge says itself what it forbids; pass it as `known`")
        return [value]
    if isinstance(value, str | os.PathLike) or hasattr(value, "read"):
        return [_read(value, name, reading)]
    if is_graph(value):
        value = as_mixed_graph(value).edges
    if isinstance(value, Mapping) or not isinstance(value, Iterable):
        raise ArgumentTypeError(
            f"{option(name)} must be edges, a graph, a file or a Knowledge, not {kind_of(value)}"
        )
    items: list[Any] = [value] if isinstance(value, Edge) else list(value)
    edges = [item for item in items if not _is_source(item)]
    parts = [_read(item, name, reading) for item in filter(_is_source, items)]
    if edges or not parts:
        parts.append(Knowledge(forbidden=edges) if name == "forbid" else Knowledge(edges))
    return parts


def _is_source(item: object) -> bool:
    """Tell text or a file from an edge."""
    return isinstance(item, str | os.PathLike) or hasattr(item, "read")


def _read(source: Any, name: str, reading: ReadOptions) -> Knowledge:
    forbidden = name == "forbid"
    if not isinstance(source, str) or os.path.exists(source):
        try:
            return knowledge_in(*content_and_name(source), reading, forbidden)
        except FormatError as error:
            error.cause += "" if is_shell() else " (`read_knowledge` takes options for reading)"
            raise
    if not _EDGE.search(source):
        raise UsageError(
            f"{option(name)} takes edges such as 'a -> b', or a file; {source!r} is neither"
        )
    try:
        return knowledge_in(source, None, ReadOptions(), forbidden)
    except CgstrongError as error:
        error.cause, error.line = f"{option(name, source)}: {error.cause}", None
        raise
