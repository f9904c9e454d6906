"""`--check`: whether a stored result is up to date, and if not, what its change means."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import cgstrong
from cgstrong import Labelling, MixedGraph, Provenance
from cgstrong.cli.options import Settings
from cgstrong.formats.document import BINDING, Annotated
from cgstrong.formats.results import Result, json_documents, results_in
from cgstrong.formats.writing import PICTURES
from cgstrong.report.classes.changes import sentences_of
from cgstrong.support.errors import GraphError
from cgstrong.support.notes import listening, warn
from cgstrong.support.wording import printable

_Results = dict[str, list[Result]]


def changes(
    stored: bytes, fresh: bytes, settings: Settings, *, names_files: bool, is_unlisted: bool
) -> list[str] | None:
    """Return the lines that tell how two results differ, or None if they mean the same.

    A result that `is_unlisted` in a folder may be from a release that wrote less.
    """
    name = settings.format
    if name in PICTURES and name != "svg":
        return None if stored == fresh else []
    before, after = (text.decode("utf-8-sig", errors="replace") for text in (stored, fresh))
    before = before.replace("\r\n", "\n")  # as Git checks text out on Windows
    if before == after:
        return None
    if name in ("json", "jsonl"):
        with suppress(ValueError):
            if json_documents(before) == json_documents(after):
                return None
    if settings.gives_graphs:
        with listening(None):
            old, new = (results_in(one, name, names_files=names_files) for one in (before, after))
        if old and new:
            if _is_same(old, new, settings, is_unlisted):
                return None
            with listening(None):
                if said := list(_explained(old, new)):
                    return said
    return _line_by_line(before, after)


def _is_same(old: _Results, new: _Results, settings: Settings, is_unlisted: bool) -> bool:
    def agree(*, in_full: bool) -> bool:
        def meanings(results: _Results) -> dict[str, Counter[Hashable]]:
            return {
                file: Counter(_meaning(one, settings, in_full) for one in own)
                for file, own in results.items()
            }

        return meanings(old) == meanings(new)

    if agree(in_full=True):
        return True
    stored = [one for own in old.values() for one in own]
    is_older = is_unlisted and all(_extras(one, settings) == ((), (), None) for one in stored)
    if is_older and agree(in_full=False):
        warn(
            "the stored result has no lone nodes, marks or record of learning, as in earlier "
            "releases, so those are not checked; store it again with --force"
        )
        return True
    return False


def _extras(result: Result, settings: Settings) -> tuple[Sequence[str], Sequence[object], object]:
    """Return what earlier releases left out of some formats."""
    graph = result.document.graph
    lone = Annotated(graph).lone_nodes() if settings.format == "table" else ()
    marks = tuple((role, graph.roles[role]) for role in BINDING if graph.roles.get(role))
    learned = _record(graph) if settings.format in ("csv", "tetrad", "dagitty") else None
    return tuple(lone), () if settings.format == "dagitty" else marks, learned


def _record(graph: MixedGraph) -> Provenance | None:
    """Return a learned graph's record, without the parts that only its page shows."""
    return graph.learned and replace(graph.learned, resamples=0, ties=())


def _meaning(result: Result, settings: Settings, in_full: bool) -> Hashable:
    graph, styles = result.document.graph, result.document.styles
    lone, marks, learned = extras = _extras(result, settings)
    kept = None
    if settings.keep_attributes and styles:
        edges = ((frozenset(ends), own) for ends, own in styles.edges.items())
        owners = [*styles.nodes.items(), *edges, (None, styles.graph)]
        kept = frozenset((owner, frozenset(own.items())) for owner, own in owners)
    return (
        frozenset(graph.nodes).difference(lone),
        graph.edges,
        result.labels,
        result.rest,
        frozenset(graph.roles.items()).difference(marks),
        None if learned else _record(graph),
        kept,
        extras if in_full else None,
    )


def _explained(old: _Results, new: _Results) -> Iterator[str]:
    for file in dict.fromkeys([*old, *new]):
        start = f"{file}: " if file else ""
        if file not in old or file not in new:
            yield f"{start}This graph is {'gone' if file in old else 'new'}."
            continue
        with suppress(GraphError):
            are_members = bool(old[file][1:] or new[file][1:])
            found = cgstrong.diff(*(_version(side[file], are_members) for side in (old, new)))
            # Nobody turned the edges of a result: they follow its class.
            followed = set(found.redirected)
            found = replace(found, turned=tuple(e for e in found.turned if e not in followed))
            yield from (start + sentence for sentence in sentences_of(found))


def _version(results: Sequence[Result], are_members: bool) -> MixedGraph | Labelling:
    """A result is no drawing, so no effect is asked of it. A member stands for its class."""
    (document, labels, _), *_ = results
    marks = {role: nodes for role, nodes in document.roles.items() if role in BINDING}
    graph = document.graph
    if marks != document.roles:
        graph = MixedGraph(graph.nodes, graph.directed, graph.undirected, marks)
    if labels is None:
        return cgstrong.essential_graph(graph) if are_members else graph
    confirmed = tuple(label != "unconfirmed" for label in labels)
    strong = tuple(label == "strong" for label in labels)
    return Labelling(graph, strong, confirmed=None if all(confirmed) else confirmed)


def _line_by_line(before: str, after: str) -> list[str]:
    from difflib import unified_diff

    old, new = (
        lines[:-1] if not lines[-1] else [*lines, "(no line end)"]
        for lines in (before.split("\n"), after.split("\n"))
    )
    return list(map(printable, unified_diff(old, new, "stored", "now", lineterm="")))
