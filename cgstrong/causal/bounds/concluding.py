"""The conclusion of `adjust` before any data. It speaks of a class, and never of the drawing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, islice

from cgstrong.causal.adjustment import gives_zero, has_further_sets
from cgstrong.causal.bounds.results import Adjustment
from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Conclusion, Members
from cgstrong.causal.identification.concluding import conclusion_of, unknown_in
from cgstrong.causal.identification.learned import LearnedQuestion
from cgstrong.causal.identification.question import Belief, Question
from cgstrong.causal.identification.steps import DATA, to_settle
from cgstrong.causal.orders import Orders
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.support.listing import Completion
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.notes import is_heard, warn
from cgstrong.support.suggestions import Suggestion, option, suggestion
from cgstrong.support.wording import show_list


def adjustment_of(
    members: GraphClass,
    kind: Members,
    effect: tuple[str, str | None],
    latent: NodeNames,
    sets: Iterable[NodeNames],
    complete: Completion,
) -> Adjustment:
    """Conclude from the class and the first of its sets. The sets stay a stream."""
    (x, y), rest = effect, iter(sets)
    first = tuple(islice(rest, MOST_SETS_SHOWN + 1))
    are_all = len(first) <= MOST_SETS_SHOWN
    found = replace(
        of_learned(members, kind, x, y, first)
        if members.graph.learned
        else _of_class(members, kind, x, y),
        sets=first,
        latent=latent,
        narrowed=members.known is not None and kind != "loose",
    )
    if found.answer == "unknown" and are_all and complete:
        if (
            y
            and not found.learned
            and all(gives_zero(members.drawn, x, y, nodes) for nodes in first)
        ):
            found = replace(found, answer="zero")
        elif len(first) == 1:
            found = replace(found, answer="adjust")
    observed = [nodes for nodes in first if set(latent).isdisjoint(nodes)]
    if found.answer == "adjust":
        found = replace(found, adjust=next(iter(observed or first), None))
    steps = next_steps(found, members, first)
    is_observed = not latent or (are_all and len(observed) == len(first))
    if (
        found.answer != "zero"
        and not found.unordered
        and complete
        and is_observed
        and set(latent).isdisjoint(effect)
    ):
        steps.insert(0, DATA)
    found = replace(found, next=tuple(steps))
    return Adjustment(found, y, members.graph, chain(first, rest), complete)


def _of_class(members: GraphClass, kind: Members, x: str, y: str | None) -> Conclusion:
    if y is not None:
        question = Question(members, [x], y)
        belief: Belief = "maximal" if kind == "maximal" else "all"
        whole = conclusion_of(question, belief, question.finding(belief))
        # What holds in all members holds in the minimal ones. Some loose sets may be wrong.
        if (
            kind == belief
            or whole.answer == "zero"
            or (whole.answer, kind) == ("adjust", "minimal")
        ):
            return replace(whole, belief=kind)
    return unknown_in(members, kind, (x,), y)


def of_learned(
    members: GraphClass, kind: Members, x: str, y: str | None, sets: Sequence[NodeNames]
) -> Conclusion:
    """Conclude from a learned graph, given the first `sets` of its class."""
    if y is None:
        orders = Orders(members, [x], None, with_noise=kind != "maximal")
        found = replace(unknown_in(members, kind, (x,), y), narrowed=members.known is not None)
        if not orders.must_answer:
            return found
        return replace(
            found,
            answer="several" if orders.open else "adjust",
            by_knowledge=True,
            unordered=tuple(natural_order(orders.unordered)),
        )
    question = LearnedQuestion(members, [x], y)
    belief: Belief = "maximal" if kind == "maximal" else "all"
    found = replace(conclusion_of(question, belief, question.finding(belief)), belief=kind)
    if kind == belief or found.by_knowledge or (found.answer, kind) == ("adjust", "minimal"):
        return found
    unknown = replace(unknown_in(members, kind, (x,), y), narrowed=found.narrowed)
    return replace(unknown, answer="adjust") if len(sets) == 1 else unknown


def next_steps(
    found: Conclusion, members: GraphClass, sets: Iterable[NodeNames]
) -> list[Suggestion]:
    """Return what would settle the answer, or give one that needs no latent node."""
    steps = list(to_settle(found, members))
    needs_latent = found.answer != "zero" and any(set(found.latent).intersection(z) for z in sets)
    is_measured = found.outcome and set(found.latent).isdisjoint([*found.treatments, found.outcome])
    if is_measured and needs_latent:
        steps.insert(
            0, suggestion("To look for a set of observed nodes, run identify.", "identify")
        )
    return steps


def give_advice(found: Adjustment, members: GraphClass, count: int, *, is_dag: bool) -> None:
    """Note what a reader of the `count` sets listed so far may take them for, and they are not."""
    # With knowledge, the look for further sets lists the maximal ones again.
    is_affordable = is_heard() and (members.known is None or found.complete)
    is_affordable = is_affordable and not found.conclusion.by_knowledge
    if found.members == "maximal" and is_affordable and has_further_sets(members, found.treatment):
        warn(
            "if edges may be correlated noise, other sets are possible; see "
            f"{option('members', 'all')}"
        )
    is_open = found.conclusion.answer in ("several", "unknown")
    if found.outcome and count > 1 and is_open and is_dag and not members.graph.learned:
        warn(
            "one of these rows is right, and we cannot tell which, as equivalent graphs "
            "differ; if you trust the arrows as drawn, `identify` answers for the drawing"
        )
    if adjusted := members.graph.roles.get("adjusted"):
        warn(f"the mark adjusted, on {show_list(adjusted)}, is not used")
