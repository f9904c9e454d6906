"""The edges that an answer relies on, though the data cannot confirm them."""

from __future__ import annotations

from cgstrong.causal.identification.amenability import rival_parents, unsettled_paths
from cgstrong.causal.identification.findings import Agreement
from cgstrong.causal.identification.question import Question
from cgstrong.equivalence.members.narrowing import narrowed
from cgstrong.equivalence.states import OPEN
from cgstrong.graph import Edge

# With knowledge, it takes a search to tell whether an edge starts a causal path in any member.
# Past so many edges at the treatments, all that may do so are named.
_MOST_SEARCHED = 100


def relied_on(question: Question, finding: Agreement) -> tuple[Edge, ...] | None:
    """Return those edges as the graphs of a finding have them, or None if these differ on one."""
    halves = _of_direct(question, finding) if question.direct else _of_total(question)
    if finding.labels and not all(map(finding.labels.is_strong, halves)):
        return None
    return tuple(sorted(set(map(finding.backdoor.graph.edge_of, halves))))


def _of_total(question: Question) -> list[int]:
    """Members agree once each arrow that can start a causal path is in all of them or in none."""
    members, adjacent = question.members, question.members.drawn.skeleton.adjacent
    is_few = sum(len(adjacent[x]) for x in question.starts) <= _MOST_SEARCHED
    asked = members.labels, question.starts, question.end, members.budget
    paths = unsettled_paths(*asked, is_narrowed=is_few and members.known is not None)
    return [adjacent[path[0]][path[1]] for path in paths]


def _of_direct(question: Question, finding: Agreement) -> list[int]:
    """The weight of an arrow is settled by the arrow, and by the other parents of its head."""
    members, (x,) = question.members, question.starts
    labels, near = members.labels, members.drawn.skeleton.adjacent[question.end]
    if x not in near:
        return []
    own = [near[x]] if labels.values[near[x]] == OPEN else []
    if finding.answer == "zero":
        return own
    labels = narrowed(labels, [(half, 0) for half in own], "all")
    one = question.but(selected=()).agreement(finding.backdoor.graph).backdoor
    if rival_parents(labels, "all", one, members.budget) is None:
        return own
    return own + [half for half in near.values() if labels.values[half] == OPEN]
