"""The edges that an answer relies on, and the learned edges that an effect of 0 rests on.

If two variables are associated, a graph gives the effect 0 only through the direction of some edge,
or through an undirected one. In a learned graph those are the least reliable parts.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from cgstrong.causal.identification.amenability import rival_parents, unsettled_paths
from cgstrong.causal.identification.findings import Agreement
from cgstrong.causal.identification.question import Question
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.members.narrowing import narrowed
from cgstrong.equivalence.states import OPEN, Labels
from cgstrong.graph import Edge
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.separation import open_route
from cgstrong.graph.skeleton import both_halves
from cgstrong.graph.traversal import breadth_first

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


def doubtful_edges(question: Question, drawn: NumberedGraph | None = None) -> tuple[Edge, ...]:
    """Return an edge of each open route that knowledge would allow to be a causal path.

    The 0 is that of the class, unless it is that of one graph that is `drawn`.
    """
    members = question.members
    if not members.graph.learned:
        return ()
    graph, labels = (members.shown, members.labels) if drawn is None else (drawn, None)
    adjacent, y = graph.skeleton.adjacent, question.end
    closed = set(_ruled_out(members))
    closed.update(adjacent[node][x] for x in question.starts for node in adjacent[x])
    found = []
    for x in sorted(question.starts):
        if _is_known_to_follow(members, graph.nodes[x], question.outcome):
            continue
        if question.direct:
            half = adjacent[x].get(y)
            return () if half is None or half in closed else (graph.edge_of(half),)
        while route := open_route(graph, {x}, {y}, set(), closed):
            members.budget.tick()
            halves = [adjacent[a][b] for a, b in pairwise(route)]
            half = _first_in_the_way(halves, graph.marks, labels)
            found.append(graph.edge_of(half))
            closed.update(both_halves(half))
    return tuple(found)


def _first_in_the_way(halves: list[int], marks: bytes, labels: Labels | None) -> int:
    """Of the edges that are no arrow along a route, prefer one that no member has as that."""
    others = [half for half in halves if marks[half ^ 1]]
    return min(others, key=lambda half: bool(labels and labels.can_be_arrow(half)))


def _ruled_out(members: GraphClass) -> Iterator[int]:
    """Yield the halves along which the knowledge says that no arrow runs."""
    skeleton = members.drawn.skeleton
    for fact in members.stated.facts_about(members.graph) if members.stated else ():
        half = skeleton.adjacent[skeleton.node(fact.source)].get(skeleton.node(fact.target))
        if half is not None:
            if fact.kind != "directed":
                yield half
            if fact.kind != "forbidden":
                yield half ^ 1


def _is_known_to_follow(members: GraphClass, x: str, y: str) -> bool:
    """Tell whether tiers, or a path of required edges from y, make the effect 0 in any graph."""
    if members.stated is None:
        return False
    number = members.drawn.skeleton.node
    onward: list[list[int]] = [[] for _ in members.drawn.nodes]
    for edge in members.stated.required:
        onward[number(edge.source)].append(number(edge.target))
        if not edge.directed:
            onward[number(edge.target)].append(number(edge.source))
    later = breadth_first([number(y)], onward.__getitem__)
    return members.stated.comes_after(x, y) or number(x) in later
