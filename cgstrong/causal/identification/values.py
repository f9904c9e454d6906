"""The different effects that some equivalent graphs give, found without listing the graphs."""

from __future__ import annotations

from cgstrong.causal.identification.findings import Agreement
from cgstrong.causal.identification.levels import Belief, Question
from cgstrong.equivalence.members.listing import list_members
from cgstrong.equivalence.members.narrowing import narrowed

# Each step labels a part of the graph again, and each value costs a regression.
_MOST_STEPS, _MOST_VALUES = 200, 32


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
        if one.verdict == "open":
            are_estimable = False
        else:
            found.append(one)
    return found, are_estimable and not groups


def _gives_the_same(one: Agreement, other: Agreement) -> bool:
    """Equivalent graphs fit the same data, so a set that is valid in both gives one effect."""
    if one.backdoor.causes != other.backdoor.causes:
        return False
    return one.verdict == "zero" or one.backdoor.is_valid(other.precise or frozenset())
