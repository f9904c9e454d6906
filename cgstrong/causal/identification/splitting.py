"""Whether an effect can be estimated within each level of a column, and with which set."""

from __future__ import annotations

from cgstrong.causal.identification.findings import Agreement
from cgstrong.causal.identification.levels import Belief, Question
from cgstrong.causal.paths import possible_descendants
from cgstrong.graph.traversal import breadth_first, trace
from cgstrong.support.errors import GraphError
from cgstrong.support.names import NodeNames
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show


def set_within(question: Question, belief: Belief, column: str, nodes: NodeNames) -> NodeNames:
    """Return the set to adjust for within the levels: `nodes`, if they are still valid there.

    Of a column that is no node, the graph says nothing, so it is taken to be harmless.
    """
    others = tuple(node for node in nodes if node != column)
    if column not in question.members.graph:
        return others
    refusal = f"{option('by')} cannot take {show(column)}"
    if column in (*question.treatments, question.outcome, *question.latent):
        raise GraphError(f"{refusal}, which is a treatment, the outcome or latent")
    for x in question.treatments:
        if how := _causing(question, belief, x, column):
            raise GraphError(
                f"{refusal}, as {how}. Within its levels, treated and untreated rows would no "
                "longer be comparable"
            )
    held = question.but(selected=(*question.selected, column)).finding(belief)
    if not isinstance(held, Agreement) or held.precise is None:
        raise GraphError(f"{refusal}, as no set is valid within its levels. {held.why[:-1]}")
    is_valid, _ = held.test(frozenset(map(question.members.drawn.skeleton.node, others)))
    return others if is_valid else tuple(n for n in question.named(held.precise) if n != column)


def _causing(question: Question, belief: Belief, x: str, column: str) -> str | None:
    """Say that a treatment causes a node, or may, if it does."""
    if belief != "drawn" or question.pattern:
        may = possible_descendants(question.graphs(belief)[0], x, [column])
        return f"{show(x)} causes it in some of the equivalent graphs" if may else None
    graph = question.members.drawn
    before = breadth_first([graph.skeleton.node(x)], graph.children)
    if (end := graph.skeleton.node(column)) not in before:
        return None
    path = graph.skeleton.named(trace(before, end))
    return f"{show(x)} causes it ({' -> '.join(map(show, path))})"
