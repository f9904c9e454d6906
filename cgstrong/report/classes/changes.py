"""What a change to a graph means: as text, for a pull request, as data, and as a picture."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import Any, Literal

from cgstrong.causal.changes.diff import Diff
from cgstrong.causal.changes.effects import EffectChange
from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.jsontext import edge_entry
from cgstrong.formats.markdown import as_code
from cgstrong.formats.pictures.basis import on_learning
from cgstrong.graph import Edge, MixedGraph
from cgstrong.graph.mixed import is_large
from cgstrong.graph.provenance import in_one_sentence
from cgstrong.report.answer import Answer
from cgstrong.report.tables import Lead, room_for
from cgstrong.support.names import NodeNames
from cgstrong.support.results import FrozenDict
from cgstrong.support.wording import (
    all_digits,
    in_words,
    is_or_are,
    plural,
    printable,
    roughly,
    show,
)

OnlyIn = Literal["old", "new"] | None  # for a file that one side lacks
_EDGES = (
    "added",
    "removed",
    "turned",
    "no_longer_strong",
    "newly_strong",
    "redirected",
    "no_longer_confirmed",
    "newly_confirmed",
)
_ON_A_SCREEN, _IN_A_COMMENT = 12, 50  # items of one list; GitHub refuses a very long comment
_WHERE = {
    "drawn": "",
    "maximal": "In the equivalent graphs with the most arrows, ",
    "all": "Across all equivalent graphs, ",
}
_STATES = {
    "zero": "0, as no causal path is there",
    "adjust": "identified by adjusting",
    "alternative": "identified only by an instrument or a mediator",
    "no_set": "not identified, as no observed set is valid",
    "several": "not identified, as the graphs give different effects",
}
_ROLES = {"exposure": "the exposure", "outcome": "the outcome"}
_SAME = "No conclusion changed."


def diff_answer(
    found: Diff, only_in: OnlyIn = None, *, is_one_of_many: bool = False, title: str | None = None
) -> Answer:
    """Return every form. Among many files, the text passes over one that was not edited."""
    is_quiet = is_one_of_many and not only_in and found.same and not found.turned

    def text() -> Iterator[str]:
        said = _Wording(found, only_in, str, room_for(_ON_A_SCREEN)).sentences()
        if found.same and not is_quiet:
            yield Lead(_SAME)
        yield from () if is_quiet else said

    def markdown(file: str | None) -> Iterator[str]:
        if is_quiet:
            return
        verdict = _SAME if found.same else "Some conclusions changed."
        yield from (f"**{verdict}**" if file is None else f"### {as_code(printable(file))}", "")
        said = _Wording(found, only_in, as_code, _IN_A_COMMENT).sentences()
        points = [*([_SAME] if file and found.same else []), *said]
        if learned := found.new.graph.learned:
            points.append(f"{in_one_sentence(learned)}.")
        yield from (*(f"- {sentence}" for sentence in points), *([""] if points else []))

    return Answer(
        text,
        lambda: [_document(found, only_in)],
        lambda: [("same", "change", "what"), *_rows(found)],
        lambda: [_drawing(found)._replace(title=title)],
        markdown=markdown,
    )


def sentences_of(found: Diff) -> list[str]:
    """Return all that the text says below its verdict."""
    return list(_Wording(found, None, str, None).sentences())


class _Wording:
    """The sentences, with each name or edge passed through `code`, and at `most` so many listed."""

    def __init__(
        self, found: Diff, only_in: OnlyIn, code: Callable[[str], str], most: int | None
    ) -> None:
        self._found, self._only_in, self._code, self._most = found, only_in, code, most

    def sentences(self) -> Iterator[str]:
        found = self._found
        if self._only_in == "old":
            yield "This graph is gone."
        elif self._only_in == "new":
            nodes, edges = plural(len(found.added_nodes), "node"), plural(len(found.added), "edge")
            yield f"This graph is new. It has {nodes} and {edges}."
        else:
            yield from self._edits()
            yield from self._of_class()
            yield from self.of_effects()

    def _list(self, items: Sequence[Edge] | Sequence[str]) -> str:
        shown = [self._code(show(one) if isinstance(one, str) else str(one)) for one in items]
        return self._cut(shown)

    def _cut(self, shown: Sequence[str]) -> str:
        if self._most is None or len(shown) <= self._most:
            return in_words(shown)
        return in_words([*shown[: self._most], f"{len(shown) - self._most:,} more"])

    def _are(self, items: Sequence[Edge] | Sequence[str], what: str) -> Iterator[str]:
        if items:
            yield f"{self._list(items)} {is_or_are(len(items))} {what}."

    def _now(self, edges: Sequence[Edge], noun: str, verb: str) -> str:
        they = "It is" if len(edges) == 1 else "They are"
        return f"{plural(len(edges), noun)} {verb}. {they} now {self._list(edges)}."

    def _edits(self) -> Iterator[str]:
        found, code = self._found, self._code
        if renames := [f"{code(show(a))} to {code(show(b))}" for a, b in found.renamed.items()]:
            yield f"Renamed: {self._cut(renames)}."
        for nodes, what in (found.removed_nodes, "gone"), (found.added_nodes, "new"):
            yield from (f"The node{'s' if nodes[1:] else ''} {s}" for s in self._are(nodes, what))
        yield from self._are(found.removed, "gone")
        yield from self._are(found.added, "new")
        for pairs, what in (found.unconfounded, "gone"), (found.confounded, "new"):
            if spelled := [code(f"{show(a)} <-> {show(b)}") for a, b in pairs]:
                yield f"{self._cut(spelled)} {is_or_are(len(spelled))} {what}."
        if found.turned:
            yield self._now(found.turned, "edge", "turned")
        for roles, when in (found.unmarked, "no longer"), (found.marked, "now"):
            for role, nodes in roles.items():
                yield from self._are(nodes, f"{when} marked as {_ROLES.get(role, role)}")

    def _of_class(self) -> Iterator[str]:
        found = self._found
        if not found.has_class:
            if found.turned and not found.same:
                yield f"With {self._code('<->')}, it is not known which graphs are equivalent."
            return
        yield from self._are(found.no_longer_strong, "no longer strong")
        yield from self._are(found.newly_strong, "now strong")
        yield from self._are(found.no_longer_confirmed, "no longer confirmed")
        yield from self._are(found.newly_confirmed, "now confirmed")
        told = {*found.turned, *found.newly_strong}
        if others := [edge for edge in found.redirected if edge not in told]:
            noun = "edge" if len(others) == len(found.redirected) else "other edge"
            yield f"In the essential graph, {self._now(others, noun, 'changed')}"
        edits = found.added, found.removed, found.added_nodes, found.removed_nodes
        labels = found.redirected, found.no_longer_strong, found.newly_strong
        before, after = found.members or (None, None)
        noun = "member" if before == 1 else "members"
        if not any([*edits, *labels]) and before == after:
            if found.turned or found.renamed:
                yield f"The class is the same{', but for the names' if found.renamed else ''}."
        elif before and after and before != after:
            verb = "grew" if after > before else "shrank"
            yield f"The class {verb} from {roughly(before)} {noun} to {roughly(after)}."
        elif before:
            yield f"The class changed, but still has {roughly(before)} {noun}."

    def of_effects(self) -> Iterator[str]:
        """The belief that leads is always told. Another is only if it has news of its own."""
        told: dict[str, EffectChange] = {}
        for one in self._found.effects:
            last = told.get(one.outcome)
            if last is None or not (one.same or None in one.answers or one.answers == last.answers):
                told[one.outcome] = one
                yield self._verdict(one)
                yield from self._of_sets(one) if last is None or last.same else ()

    def _verdict(self, one: EffectChange) -> str:
        effect = f"effect of {self._list(one.treatments)} on {self._list([one.outcome])}"
        start = f"{_WHERE[one.belief]}the {effect}" if _WHERE[one.belief] else f"The {effect}"
        before, after = one.answers
        if after is None:
            return f"{start} has no answer now, as one of these nodes is gone or hidden."
        if before == after:
            return f"{start} is still {_STATES[after]}."
        if one.identified == (True, False):
            return f"{start} is no longer {_STATES[after].removeprefix('not ')}."
        if before and one.identified == (False, False):
            return f"{start} is still {_STATES[after].replace(', as', ', now as')}."
        was = "" if before is None else f" It was {_STATES[before].partition(',')[0]}."
        return f"{start} is now {_STATES[after]}.{was}"

    def _of_sets(self, one: EffectChange) -> Iterator[str]:
        def spelled(nodes: NodeNames) -> str:
            return self._code("{" + ", ".join(map(show, nodes)) + "}") if nodes else "the empty set"

        if one.adjust is not None and one.answers[1] is not None:
            state = "still" if one.valid else "no longer"
            if one.adjust:
                yield f"The old adjustment set, {spelled(one.adjust)}, is {state} valid."
            else:
                yield f"The old adjustment set was empty, and that is {state} valid."
        if one.answers[1] == "adjust":
            if one.why:
                yield self._code(one.why)
            if one.invalid:
                sets, verb = in_words(map(spelled, one.invalid)), is_or_are(len(one.invalid))
                yield f"Of the other old sets, {sets} {verb} no longer valid."
        if one.instead:
            yield f"Now adjust for {self._list(one.instead)}."
        elif one.instead is not None:
            yield "Now nothing has to be adjusted for."
        if one.lost:
            nodes = self._list(one.lost)
            yield f"The old use of {nodes} as an instrument or a mediator is no longer valid."


def _document(found: Diff, only_in: OnlyIn) -> dict[str, Any]:
    names = "added_nodes", "removed_nodes", "confounded", "unconfounded", "marked", "unmarked"
    return {
        "same": found.same,
        **({"only_in": only_in} if only_in else {}),
        "renamed": found.renamed,
        **{key: list(map(edge_entry, getattr(found, key))) for key in _EDGES},
        **{key: getattr(found, key) for key in names},
        "members": None if only_in or not found.members else list(map(all_digits, found.members)),
        "effects": [
            {"same": one.same, "identified": one.identified, **asdict(one)} for one in found.effects
        ],
    }


def _rows(found: Diff) -> list[tuple[object, ...]]:
    rows = [("renamed", f"{show(a)} to {show(b)}") for a, b in found.renamed.items()]
    for key in "added_nodes", "removed_nodes":
        rows += [(key, node) for node in getattr(found, key)]
    rows += [(key, str(edge)) for key in _EDGES for edge in getattr(found, key)]
    for key in "confounded", "unconfounded":
        rows += [(key, f"{show(a)} <-> {show(b)}") for a, b in getattr(found, key)]
    for key in "marked", "unmarked":
        roles = getattr(found, key)
        rows += [(key, f"{show(node)} as {role}") for role in roles for node in roles[role]]
    if found.members and found.members[0] != found.members[1]:
        rows.append(("members", " to ".join(map(all_digits, found.members))))
    if not all(one.same for one in found.effects):
        rows.append(("effects", " ".join(_Wording(found, None, str, None).of_effects())))
    return [(found.same, *row) for row in rows or [("", "")]]


def _drawing(found: Diff) -> Annotated:
    """Draw the essential graph with what is gone. Of a large one, only what is near a change."""
    new = Annotated(found.new.graph).with_bidirected()
    kinds: dict[frozenset[str], str] = {}
    for kind in "turned", "redirected", "no_longer_strong", "newly_strong", "added", "removed":
        kinds |= dict.fromkeys((frozenset(edge[:2]) for edge in getattr(found, kind)), kind)
    marks = {
        "new node": found.added_nodes,
        "removed node": found.removed_nodes,
        "renamed node": tuple(found.renamed.values()),
    }
    edges, nodes = [*new.graph.edges, *found.removed], {*new.graph.nodes, *found.removed_nodes}
    remarks = [
        f"{show(a)} <-> {show(b)} is {what}."
        for pairs, what in ((found.confounded, "new"), (found.unconfounded, "gone"))
        for a, b in pairs
    ]
    changed = set().union(*kinds, *marks.values(), *found.confounded, *found.unconfounded)
    if is_large(new.graph) and changed:
        nodes = changed.union(*(edge[:2] for edge in edges if not changed.isdisjoint(edge[:2])))
        edges = [edge for edge in edges if nodes.issuperset(edge[:2])]
        remarks.append("Only the nodes at or next to a change are drawn.")
    roles = {role: nodes.intersection(named) for role, named in new.graph.roles.items()}
    graph = MixedGraph(nodes, _ends(edges, "directed"), _ends(edges, "undirected"), roles)
    labelled = found.new.graph.edges
    strong = dict(zip(labelled, found.new.strong))
    confirmed = dict(zip(labelled, found.new.confirmed or ()))
    return Annotated(
        graph,
        [strong.get(edge, False) for edge in graph.edges] if found.has_class else None,
        confirmed=[confirmed.get(edge, False) for edge in graph.edges] if confirmed else None,
        remarks=[
            *(remarks or ([_SAME] if found.same else [])),
            *on_learning(found.new.graph.learned),
        ],
        bidirected=[pair for pair in new.bidirected if nodes.issuperset(pair)],
        paths=kinds,
        marks=FrozenDict(marks),
    )


def _ends(edges: Iterable[Edge], kind: str) -> list[tuple[str, str]]:
    return [edge[:2] for edge in edges if edge.kind == kind]
