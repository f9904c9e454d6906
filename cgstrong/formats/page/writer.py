"""Gather what the page shows, and put it in one file with its styles and scripts."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Iterator, Mapping
from importlib.resources import files
from typing import Any

from cgstrong.equivalence.explain.proofs import Proofs
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import settled_directions
from cgstrong.equivalence.strong.labelling import labelling_of
from cgstrong.formats.document import Annotated
from cgstrong.formats.page.basis import basis_of
from cgstrong.formats.page.witnesses import BACKWARD, FORWARD, Changes, Witnesses, state_of
from cgstrong.formats.pictures.layout import places_of, rows_of
from cgstrong.graph.hidden import hidden_causes
from cgstrong.graph.mixed import numbered
from cgstrong.graph.precedence import is_unconfirmed
from cgstrong.graph.provenance import said_of
from cgstrong.graph.skeleton import opposite
from cgstrong.support.errors import FormatError
from cgstrong.support.wording import printable

_SHARED = (
    "model",
    "names",
    "boxes",
    "layout",
    "fan",
    "canvas",
    "views",
    "elements",
    "saving",
    "tools",
)
_SCRIPTS = {
    "page": (*_SHARED, "basis", "panel", "table", "page"),
    "question": (*_SHARED, "basis", "contours", "plots", "question"),
}
_WHOLE_ARGUMENTS = 3000  # up to this many edges; in a larger graph, each has its last step only
_MOST_STEPS = 12  # as many as the panel shows without scrolling


def write(annotated: Annotated) -> Iterator[str]:
    """Write the page for the class of a graph."""
    title = html.escape(printable(annotated.title or "the graph"))
    return filled("page", _content(annotated), title=title)


def filled(name: str, content: Mapping[str, Any], **markup: str) -> Iterator[str]:
    """Put a page's data, styles, scripts and further `markup` into its slots."""
    pieces = {
        **markup,
        "style": _asset("page.css"),
        "tools": _asset("tools.html"),
        # Without <, no name can end the script element that holds it.
        "data": json.dumps(content, separators=(",", ":")).replace("<", "\\u003c"),
        "script": "\n".join(_asset(f"{script}.js") for script in _SCRIPTS[name]),
    }
    page = re.sub(r"\{\{(\w+)\}\}", lambda slot: pieces[slot[1]], _asset(f"{name}.html"))
    return iter(page.rstrip("\n").split("\n"))


def nodes_of(annotated: Annotated) -> dict[str, Any]:
    """Return what a page needs to draw the nodes: their names, roles, and rows or places."""
    graph = annotated.graph
    number, hidden = numbered(graph).skeleton.node, set(hidden_causes(graph))
    return {
        "nodes": ["hidden cause" if node in hidden else printable(node) for node in graph.nodes],
        **rows_of(annotated)._asdict(),
        "places": places_of(graph),
        "roles": {role: list(map(number, nodes)) for role, nodes in graph.roles.items()},
    }


def _asset(name: str) -> str:
    return (files("cgstrong.formats.page") / "assets" / name).read_text("utf-8")


def _content(annotated: Annotated) -> dict[str, Any]:
    assert annotated.members is not None
    members = annotated.members()
    labels = members.labels
    labelling = labelling_of(labels, members.known)
    graph, strong = labelling.graph, labelling.strong
    if annotated.strong is not None and (graph, strong) != (annotated.graph, annotated.strong):
        raise FormatError("these labels are not those of this graph; `label_edges` gives them")
    skeleton, halves = numbered(graph).skeleton, numbered(graph).skeleton.rising_halves()
    shares = {
        frozenset(edge[:2]): list(found.values())
        for edge, found in zip(annotated.graph.edges, annotated.shares())
        if found
    }
    unconfirmed = {
        frozenset(edge[:2]) for edge in labelling.graph.edges if not members.confirms(edge)
    }
    doubted = [h for h in halves if frozenset(skeleton.named(skeleton.ends(h))) in unconfirmed]
    sentences: dict[str, int] = {}
    with members.budget.in_force():
        witnesses = Witnesses(labels, numbered(graph).marks)
        arguments = [
            [sentences.setdefault(step, len(sentences)) for step in steps]
            for steps in _arguments(members)
        ]
    # An edge: its ends, its state, the ways it can be an arrow, and its steps or its members.
    edges = [
        [
            *skeleton.ends(half),
            state_of(numbered(graph).marks, half),
            state_of(bytes(map(labels.can_be_arrow, (half, opposite(half)))), 0),
            int(labels.is_strong(half)),
            steps or witnesses.of.get(half, []),
            shares.get(frozenset(skeleton.named(skeleton.ends(half))), []),
        ]
        for half, steps in zip(halves, arguments)
    ]
    for half in doubted:
        edges[half // 2][2:6] = FORWARD + BACKWARD, FORWARD + BACKWARD, 0, []
    record = graph.learned and said_of(graph.learned, "directions" if doubted else "edges")
    return {
        **nodes_of(annotated._replace(graph=graph)),
        **basis_of(annotated._replace(graph=graph)),
        **({"unconfirmed": [half // 2 for half in doubted]} if doubted else {}),
        "edges": edges,
        "free": witnesses.free,
        "sentences": list(sentences),
        "base": _flat(witnesses.base),
        "members": list(map(_flat, witnesses.members)),
        "remarks": list(map(printable, annotated.remarks)),
        "known": members.known is not None,
        "learned": bool(shares or graph.learned),
        "record": list(map(printable, record or ())),
    }


def _flat(changes: Changes) -> list[int]:
    """List each edge's position and then its state."""
    return [number for half, state in changes.items() for number in (half // 2, state)]


def _arguments(members: GraphClass) -> Iterator[list[str]]:
    """Yield for each edge why it is strong, or nothing if it is not."""
    essential = members.labels.essential
    proofs, shown = (
        Proofs(essential),
        essential.with_marks(settled_directions(members.labels.values)),
    )
    halves = essential.skeleton.rising_halves()
    for edge in halves:
        half = edge if essential.marks[edge] else opposite(edge)
        if not (members.labels.is_strong(half) and members.confirms(shown.edge_of(half))):
            yield []
        elif is_unconfirmed(members.graph) or not proofs.labels.is_strong(half):
            yield ["Every member that agrees with your knowledge has it"]
        elif len(halves) > _WHOLE_ARGUMENTS:
            yield [proofs.one_line(half)]
        elif len(steps := proofs.steps(half)) > _MOST_STEPS:
            earlier = len(steps) - _MOST_STEPS + 1
            yield [f"{earlier:,} earlier steps, which cgstrong explain gives", *steps[earlier:]]
        else:
            yield steps
