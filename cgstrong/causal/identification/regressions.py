"""The regressions that `identify` is to run, which are chosen before any data are read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Conclusion
from cgstrong.causal.identification.assumed import SeveralSets, Unordered
from cgstrong.causal.identification.concluding import conclusion_of, has_class_in
from cgstrong.causal.identification.findings import Agreement, Finding
from cgstrong.causal.identification.learned import LearnedQuestion
from cgstrong.causal.identification.mediation import Steps, steps_of
from cgstrong.causal.identification.question import Belief, Question
from cgstrong.causal.identification.results import Identification
from cgstrong.causal.orders import Orders
from cgstrong.causal.paths import possible_descendants
from cgstrong.equivalence.members.listing import list_members
from cgstrong.equivalence.members.narrowing import narrowed
from cgstrong.graph.traversal import breadth_first, trace
from cgstrong.support.errors import GraphError
from cgstrong.support.names import NodeNames
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show

# Each step labels a part of the graph again, and each value costs a regression.
_MOST_STEPS, _MOST_VALUES = 200, 32


class Regressions:
    """The sets to estimate with, chosen before any data are read.

    The `needed` columns give the main estimates. The `wanted` ones give further estimates, which
    must never keep those from being made.
    """

    def __init__(
        self,
        question: Question,
        findings: Mapping[Belief, Finding],
        found: Identification,
        *,
        each_set: bool,
        by: str | None,
    ) -> None:
        self.main: dict[Belief, tuple[NodeNames, NodeNames]] = {}  # the causes, and the set
        self.total: dict[Belief, Conclusion] = {}  # on the total effect, beside a direct one
        self.steps: dict[Belief, list[Steps]] = {}  # through each mediator, beside that
        self.each: dict[Belief, tuple[NodeNames, ...]] = {}
        self.values: dict[Belief, tuple[list[Agreement], bool]] = {}
        self.orders: dict[Belief, Orders] = {}  # whose values take the data to choose
        self.wanted = set(question.selected)
        self.findings: dict[
            tuple[Belief, bool], Agreement
        ] = {}  # of a main set, and of a total one
        for belief, finding in findings.items():
            level = found.levels[belief]
            if isinstance(finding, Agreement) and (level.valid or finding.precise is not None):
                nodes = found.given if level.valid else question.named(finding.precise or ())
                self.main[belief] = question.named(finding.backdoor.causes), nodes or ()
                if not level.valid:
                    self.findings[belief, False] = finding
            if question.direct and level.conclusion.is_identified:
                whole = question.but(direct=False)
                total = whole.finding(belief)
                if isinstance(total, Agreement) and total.answer == "adjust":
                    start = conclusion_of(whole, belief, total, knows_class=has_class_in(findings))
                    self.total[belief] = replace(start, adjust=question.named(total.precise or ()))
                    self.findings[belief, True] = total
                    if each_set or belief == found.belief:
                        self.steps[belief] = steps_of(question, belief)
            if each_set:
                self.each[belief] = level.conclusion.sets[:MOST_SETS_SHOWN]
            if belief == found.belief and found.given is None:  # to check that they agree
                self.wanted.update(*level.conclusion.sets[:MOST_SETS_SHOWN])
            is_shown = each_set or belief == found.belief
            if is_shown and isinstance(finding, Unordered):
                self.orders[belief] = finding.orders
                self.wanted.update(
                    (finding.orders.earlier | finding.orders.open) - {*question.latent}
                )
            elif is_shown and isinstance(finding, SeveralSets):
                self.values[belief] = values_with(question, finding.sets, finding.complete)
            elif is_shown and level.conclusion.answer == "several":
                self.values[belief] = one_for_each_value(question, belief)
            for one in level.alternatives:
                self.wanted.update((one.node, *one.given, *(one.then_given or ())))
            if level.alternatives:
                self.wanted.update(*question.instruments())
        graphs = chain.from_iterable(graphs for graphs, _ in self.values.values())
        self.wanted.update(*(question.named(one.precise or ()) for one in graphs))
        self.wanted.update(*(total.adjust or () for total in self.total.values()))
        for node, first, second in chain.from_iterable(self.steps.values()):
            self.wanted.update([node], first or (), second or ())
        self.wanted.update(*chain.from_iterable(self.each.values()))
        self.within = {} if by is None else self._sets_within(question, found, by)
        sets = [nodes for _, nodes in self.main.values()]
        sets += [(by, *nodes) for nodes in self.within.values() if by is not None]
        self.needed = sorted(
            {*question.treatments, question.outcome, *question.chosen}.union(*sets)
        )

    def _sets_within(
        self, question: Question, found: Identification, by: str
    ) -> dict[Belief, NodeNames]:
        """Only the belief that leads can refuse the column. Any other just has no subgroups."""
        sets, lead = {}, found.belief
        for belief, (causes, nodes) in self.main.items():
            try:
                if causes:
                    sets[belief] = set_within(question, belief, by, nodes)
            except GraphError:
                if belief == lead:
                    raise
        if lead not in sets:
            warn(f"{option('by')} has no effect, as the answer is no single estimate by adjusting")
        return sets if lead in sets else {}


def one_for_each_value(question: Question, belief: Belief) -> tuple[list[Agreement], bool]:
    """Return a graph for each effect that can be estimated, and whether no effect is missing.

    The graphs are split by an arrow on which they disagree, until each group agrees.
    """
    members, kind = question.graphs(belief)
    skeleton, budget = members.drawn.skeleton, members.budget
    groups = [members.labels.among(kind)]
    found: list[Agreement] = []
    are_estimable = True
    for _ in budget.over(range(_MOST_STEPS)):
        if not groups or len(found) == _MOST_VALUES:
            break
        labels = groups.pop()
        if dispute := question.disagreement(labels, kind, is_narrowed=True):
            tail, head = map(skeleton.node, dispute.arrow[:2])
            back = skeleton.adjacent[head][tail]
            groups += [narrowed(labels, [(back, marked)], kind) for marked in (0, 1)]
            continue
        one = question.agreement(next(list_members(labels, kind, budget)), labels)
        if any(_gives_the_same(one, other) for other in found):
            continue
        if one.answer == "no_set":
            are_estimable = False
        else:
            found.append(one)
    return found, are_estimable and not groups


def values_with(
    question: Question, sets: Sequence[NodeNames], complete: bool
) -> tuple[list[Agreement], bool]:
    """Return the same for the sets that a learned graph leaves possible."""
    assert isinstance(question, LearnedQuestion)
    found: list[Agreement] = [one for one in map(question.assuming, sets) if one.answer != "no_set"]
    return found, complete and len(found) == len(sets)


def _gives_the_same(one: Agreement, other: Agreement) -> bool:
    """Equivalent graphs fit the same data, so a set that is valid in both gives one effect."""
    if one.backdoor.causes != other.backdoor.causes:
        return False
    return one.answer == "zero" or one.backdoor.is_valid(other.precise or frozenset())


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
    if isinstance(question, LearnedQuestion) and question.orders(belief).must_answer:
        is_earlier = column not in question.members.precedence.possible_effects(x)
        return None if is_earlier else f"{show(x)} may cause it, for all that is known"
    if belief != "drawn" or question.pattern:
        may = possible_descendants(question.graphs(belief)[0], x, [column])
        return f"{show(x)} causes it in some of the equivalent graphs" if may else None
    graph = question.members.drawn
    before = breadth_first([graph.skeleton.node(x)], graph.children)
    if (end := graph.skeleton.node(column)) not in before:
        return None
    path = graph.skeleton.named(trace(before, end))
    return f"{show(x)} causes it ({' -> '.join(map(show, path))})"
