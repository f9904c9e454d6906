"""Why an edge is strong, or members that show it is not."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from cgstrong.equivalence.explain.proofs import Proofs
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.members.listing import nearest_member
from cgstrong.equivalence.members.parts import split
from cgstrong.equivalence.members.search import Search
from cgstrong.equivalence.states import ALWAYS, Labels
from cgstrong.equivalence.strong.labelling import Labelling, labelling_of
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.mixed import numbered, wrapped
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.provenance import why_unconfirmed
from cgstrong.graph.skeleton import is_line, opposite
from cgstrong.support.errors import GraphError
from cgstrong.support.results import Shown
from cgstrong.support.wording import show

BY_KNOWLEDGE = "Every member with the known edges has it"


class Witness(NamedTuple):
    """A member that shows an edge not to be strong.

    Attributes:
        edge: The edge, as this member has it.
        graph: The member.
        changes: Its other edges that differ from the essential graph's.

    >>> (witness,) = explain(loads("A -> C <- B"), "A", "C").witnesses
    >>> str(witness.edge), witness.changes
    ('A -- C', ())
    """

    edge: Edge
    graph: ChainGraph
    changes: tuple[Edge, ...]


@dataclass(frozen=True, repr=False)
class Explanation(Shown):
    """Why an edge is strong or not, as `explain` gives it.

    Attributes:
        edge: The edge, as the essential graph has it.
        strong: Whether every member has it.
        steps: The argument, premises first.
        witnesses: A member for each other state that the edge can take.
        confirmed: False if the graph was learned, and neither data nor knowledge confirm the
            edge's direction. It is then not strong, and has no witnesses.

    >>> explain(loads("A -> B"), "A", "B").steps
    ('Some member has A -> B, and some B -> A',)
    """

    edge: Edge
    strong: bool
    steps: tuple[str, ...]
    witnesses: tuple[Witness, ...]
    confirmed: bool = True

    @property
    def reason(self) -> str:
        """The steps as one paragraph."""
        return " ".join(f"{step}." for step in self.steps)


def explain(members: GraphClass, a: str, b: str) -> Explanation:
    """Explain the edge between `a` and `b`. Equivalent graphs get the same explanation."""
    proofs, labels, labelling = _labelled(members)
    edge = labelling.graph.edge(a, b)
    if edge is None:
        raise GraphError(f"there is no edge between {show(a)} and {show(b)}, in any member")
    if not members.confirms(edge):
        return Explanation(edge, False, (_unconfirmed(members),), (), confirmed=False)
    skeleton = members.drawn.skeleton
    half = skeleton.adjacent[skeleton.node(edge.source)][skeleton.node(edge.target)]
    if proofs.labels.is_strong(half):
        return Explanation(edge, True, tuple(proofs.steps(half)), ())
    if labels.is_strong(half):
        return Explanation(edge, True, (BY_KNOWLEDGE,), ())
    steps = []
    if proofs.labels.values[half] == ALWAYS:
        steps = proofs.ruled_out(half)
    elif edge.directed:
        steps = [f"What is known rules out {Edge(edge.target, edge.source)}"]
    witnesses = _witnesses(labels, numbered(labelling.graph), half)
    return Explanation(edge, False, (*steps, _not_strong(edge)), tuple(witnesses))


def label_with_reasons(members: GraphClass) -> Labelling:
    """Return the labelling, with one line for each edge on why it is strong or not."""
    proofs, _, labelling = _labelled(members)
    graph = numbered(labelling.graph)
    reasons = []
    for edge, half, strong in zip(graph.edges, graph.halves, labelling.strong):
        if not members.confirms(edge):
            reasons.append(_unconfirmed(members))
        elif not strong:
            reasons.append(_not_strong(edge))
        elif not proofs.labels.is_strong(half):
            reasons.append(BY_KNOWLEDGE)
        else:
            reasons.append(proofs.one_line(half))
    return replace(labelling, reasons=tuple(reasons))


def _labelled(members: GraphClass) -> tuple[Proofs, Labels, Labelling]:
    """The proofs start from the essential graph, so that they are the same for every member."""
    proofs = Proofs(members.essential_and_blocks[0])
    labels = members.narrowed(proofs.labels)
    return proofs, labels, labelling_of(labels, members.known)


def _unconfirmed(members: GraphClass) -> str:
    assert members.graph.learned
    return f"No knowledge gives its direction, and {why_unconfirmed(members.graph.learned)}"


def _not_strong(edge: Edge) -> str:
    a, b = show(edge.source), show(edge.target)
    if edge.directed:
        return f"Some member has {a} -- {b}"
    return f"Some member has {a} -> {b}, and some {b} -> {a}"


def _witnesses(labels: Labels, shown: NumberedGraph, half: int) -> Iterator[Witness]:
    """Yield, for each other state of an edge, the member that is nearest to the graph `shown`."""
    (part,) = split(labels, [half])
    (own,) = part.local([half])
    if is_line(shown.marks, half):  # direct it each way
        changes = [(opposite(own), False), (own, False)]
    else:  # undirect it
        changes = [(opposite(own), True)]
    # Without knowledge the graph shown is a member, so the other parts can stay as they are.
    elsewhere = shown if shown == labels.essential else nearest_member(labels, shown.marks)
    for settled, marked in changes:
        search = Search(part)
        search.assume(settled, marked)
        found = search.nearest(bytes(shown.marks[half] for half in part.halves))
        assert found is not None
        marks = bytearray(elsewhere.marks)
        part.paste(found, marks)
        member = shown.with_marks(marks)
        edge = member.edge_of(half)
        unchanged = {edge, *shown.edges}
        changed = tuple(other for other in member.edges if other not in unchanged)
        yield Witness(edge, wrapped(ChainGraph, member), changed)
