"""The conclusion of `adjust` before any data. It speaks of a class, and never of the drawing."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, islice

from cgstrong.causal.adjustment import gives_zero, has_further_sets
from cgstrong.causal.bounds.results import Adjustment
from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Conclusion, Members
from cgstrong.causal.identification.concluding import conclusion_of, unknown_in
from cgstrong.causal.identification.question import Belief, Question
from cgstrong.causal.identification.reliance import doubtful_edges
from cgstrong.causal.identification.steps import DATA, to_settle
from cgstrong.causal.paths import possible_descendants
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.graph import Edge
from cgstrong.support.listing import Completion
from cgstrong.support.names import NodeNames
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
        _of_class(members, kind, x, y),
        sets=first,
        latent=latent,
        narrowed=members.known is not None and kind != "loose",
    )
    if found.answer == "unknown" and are_all and complete:
        if y and all(gives_zero(members.drawn, x, y, nodes) for nodes in first):
            found = replace(found, answer="zero", doubts=doubts_about_zero(found, members, y))
        elif len(first) == 1:
            found = replace(found, answer="adjust")
    observed = [nodes for nodes in first if set(latent).isdisjoint(nodes)]
    if found.answer == "adjust":
        found = replace(found, adjust=next(iter(observed or first), None))
    steps = next_steps(found, members, first)
    is_observed = not latent or (are_all and len(observed) == len(first))
    if found.answer != "zero" and complete and is_observed and set(latent).isdisjoint(effect):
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


def doubts_about_zero(found: Conclusion, members: GraphClass, y: str) -> tuple[Edge, ...]:
    """Return the learned edges behind a 0. If only the minimal members give it, they are theirs."""
    (x,), is_minimal = found.treatments, found.learned and found.belief == "minimal"
    is_theirs = is_minimal and possible_descendants(members, x, [y])
    drawn = members.some_member("minimal") if is_theirs else None
    return doubtful_edges(Question(members, [x], y), drawn)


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
