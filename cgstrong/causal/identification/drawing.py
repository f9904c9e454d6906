"""Whether a drawing can be taken at its word, and so which belief leads."""

from __future__ import annotations

from cgstrong.causal.identification.question import Belief, Question
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.graph import Edge, MixedGraph
from cgstrong.graph.hidden import hidden_causes
from cgstrong.graph.knowledge import Fact
from cgstrong.graph.mixed import as_given
from cgstrong.support.notes import is_heard, warn
from cgstrong.support.suggestions import option


def leading_belief(question: Question) -> Belief:
    """Return "drawn" if a user drew the graph and it agrees with what is known."""
    if not question.has_class:
        return "drawn"
    members = question.members
    is_open = members.graph.learned or looks_like_cpdag(members)
    return "maximal" if is_open or facts_against(question, "drawn") else "drawn"


def looks_like_cpdag(members: GraphClass) -> bool:
    """Tell whether the drawing is an essential graph with an open direction."""
    if not any(members.drawn.links.neighbors):
        return False
    essential, blocked = members.essential_and_blocks
    return essential == members.drawn and essential.marks != blocked


def facts_against(question: Question, belief: Belief) -> tuple[Fact, ...]:
    """Return what is known and the drawing goes against, as a belief reads the drawing."""
    members = question.members
    if members.known is None:
        return ()
    if question.pattern and (belief == "drawn" or not members.graph.learned):
        return _broken(members, question.pattern, lines_are_open=True) or question.pattern_class[1]
    if belief == "drawn":
        return _broken(members, members.graph, lines_are_open=False)
    return against_class(members)


def against_class(members: GraphClass) -> tuple[Fact, ...]:
    """Return the same for an answer about the class. A learned graph only stands for its class."""
    if members.known is None or members.graph.learned:
        return ()
    drawing = as_given(members.graph)
    is_pattern = drawing is not members.graph or looks_like_cpdag(members)
    return _broken(members, drawing, lines_are_open=is_pattern)


def _broken(members: GraphClass, drawing: MixedGraph, *, lines_are_open: bool) -> tuple[Fact, ...]:
    assert members.known is not None
    hidden = set(hidden_causes(drawing))

    def is_broken(fact: Fact) -> bool:
        edge = drawing.edge(fact.source, fact.target)
        if edge and not edge.directed:
            return fact.kind == "directed" and not lines_are_open
        has_arrow = edge == Edge(fact.source, fact.target)
        return has_arrow if fact.kind == "forbidden" else not has_arrow or fact.kind != "directed"

    facts = members.known.facts_about(drawing)
    return tuple(sorted(f for f in facts if hidden.isdisjoint(f[:2]) and is_broken(f)))


def give_notes(question: Question, only: Belief | None, lead: Belief) -> None:
    """Say what a user should know of how the drawing was read."""
    members = question.members
    if only not in (None, "drawn") or question.pattern:
        return
    if members.known is not None and lead == "drawn" and not members.graph.learned:
        warn("what is known changes only the answers for equivalent graphs, not the one drawn")
    if lead == "drawn" and is_heard() and looks_like_cpdag(members):
        warn(
            "as drawn, each -- is correlated noise, never a cause; if this graph was learned "
            f"or is a CPDAG, pass {option('pdag', True)}"
        )
