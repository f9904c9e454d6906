"""The conclusions of `adjust` and `plan`, which speak of a class and never of the drawing."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, islice
from typing import Any, Literal

from cgstrong.causal.adjustment import gives_zero
from cgstrong.causal.bounds import Bounds, by_level
from cgstrong.causal.candidates import Adjustment
from cgstrong.causal.concluding.doubts import doubtful_edges
from cgstrong.causal.concluding.identified import conclusion_of
from cgstrong.causal.concluding.steps import DATA, to_settle
from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Answer, Conclusion
from cgstrong.causal.identification.drawing import against_class
from cgstrong.causal.identification.levels import Question
from cgstrong.causal.paths import possible_descendants
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.graph import Edge
from cgstrong.models.effect import as_estimate
from cgstrong.support.names import NodeNames
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import Suggestion, suggestion

_RELEARN = suggestion("To add the doubt about the graph itself, pass", relearn=100)


def before_experiments(
    members: GraphClass, kind: Kind, effect: tuple[str, str] | None, latent: NodeNames
) -> Conclusion:
    """Return what is known of an effect, if `plan` was asked about one."""
    assert kind != "minimal"
    if effect is None:
        return _started(members, (), None, kind)
    question = Question(members, effect[:1], effect[1], set(latent).difference(effect))
    found = conclusion_of(question, kind, question.finding(kind), knows_class=False)
    steps = tuple(to_settle(found, members)) if found.doubts else ()
    return replace(found, latent=latent, next=steps)


def _started(
    members: GraphClass, x: NodeNames, y: str | None, kind: Kind | Literal["loose"]
) -> Conclusion:
    against = against_class(members)
    return Conclusion(x, y, kind, "unknown", against=against, supposed=members.supposed)


def _steps(found: Conclusion, members: GraphClass, sets: Iterable[NodeNames]) -> list[Suggestion]:
    steps = list(to_settle(found, members))
    needs_latent = found.answer != "zero" and any(set(found.latent).intersection(z) for z in sets)
    is_measured = found.outcome and set(found.latent).isdisjoint([*found.treatments, found.outcome])
    if is_measured and (found.selected or needs_latent):
        aim = "allow for the selection" if found.selected else "look for a set of observed nodes"
        steps.insert(0, suggestion(f"To {aim}, run identify.", "identify"))
    return steps


def with_conclusion(found: Adjustment, members: GraphClass) -> Adjustment:
    """Add the conclusion of some sets, which may be a stream, without data."""
    rest = iter(found.sets)
    first = tuple(islice(rest, MOST_SETS_SHOWN + 1))
    conclusion = replace(_of_graphs(found, members, found.outcome), sets=first)
    if conclusion.answer == "unknown" and len(first) <= MOST_SETS_SHOWN and found.complete:
        y = found.outcome
        if y and all(gives_zero(members.drawn, found.treatment, y, nodes) for nodes in first):
            conclusion = replace(conclusion, answer="zero", doubts=_doubts(found, members, y))
        elif len(first) == 1:
            conclusion = replace(conclusion, answer="adjust")
    observed = [nodes for nodes in first if set(found.latent).isdisjoint(nodes)]
    if conclusion.answer == "adjust":
        conclusion = replace(conclusion, adjust=next(iter(observed or first), None))
    is_observed = set(found.latent).isdisjoint([found.treatment, found.outcome]) and (
        not found.latent or len(observed) == len(first) <= MOST_SETS_SHOWN
    )
    steps = [DATA] * (conclusion.answer != "zero" and is_observed and bool(found.complete))
    conclusion = replace(conclusion, next=(*steps, *_steps(conclusion, members, first)))
    return replace(found, sets=chain(first, rest), conclusion=conclusion)


def _doubts(found: Adjustment, members: GraphClass, y: str) -> tuple[Edge, ...]:
    """Return the learned edges behind a 0. If only the minimal members give it, they are theirs."""
    x, is_minimal = found.treatment, found.learned and found.members == "minimal"
    is_theirs = is_minimal and possible_descendants(members, x, [y])
    drawn = members.some_member("minimal") if is_theirs else None
    return doubtful_edges(Question(members, [x], y), drawn)


def _of_graphs(found: Adjustment, members: GraphClass, y: str | None) -> Conclusion:
    x, kind = found.treatment, found.members
    shared: dict[str, Any] = {
        "latent": found.latent,
        "narrowed": found.narrowed,
        "selected": members.graph.roles.get("selected", ()),
    }
    plain = replace(_started(members, (x,), y, kind), **shared)
    if y is None:
        return plain
    question = Question(members, [x], y)
    belief = kind if kind == "maximal" else "all"
    whole = conclusion_of(question, belief, question.finding(belief))
    # What holds in all members holds in the minimal ones. Of the loose sets, some may be wrong.
    if kind == belief or whole.answer == "zero" or (whole.answer, kind) == ("adjust", "minimal"):
        return replace(whole, belief=kind, **shared)
    return plain


def with_conclusions(found: Adjustment, members: GraphClass) -> Adjustment:
    """Add a conclusion to the bounds of each outcome. That of a ranking is its first outcome's."""
    plain = _of_graphs(found, members, found.outcome)
    results = {}
    for y, result in (found.bounds or {}).items():
        start = replace(plain, outcome=y, level=found.level, complete=bool(found.complete))
        is_zero = result.is_zero and (start.complete or not result.directed_path)
        if is_zero and start.answer != "zero":
            start = replace(start, doubts=_doubts(found, members, y))
        results[y] = _concluded(result, start, found, members)
    first = next((result.conclusion for result in results.values()), plain)
    return replace(found, bounds=FrozenDict(results), conclusion=first)


def _concluded(result: Bounds, start: Conclusion, found: Adjustment, members: GraphClass) -> Bounds:
    answer: Answer = "zero" if result.is_zero else "adjust" if result.agreed else "several"
    is_cut = not start.complete and result.directed_path
    if is_cut or (answer == "several" and found.members == "loose"):
        answer = "unknown"
    estimates = [
        as_estimate(effect, found.treatment, level, result.reference)
        for level, one in by_level(result, found.levels)
        for effect in one.effects[: 1 if answer == "adjust" else None]
    ]
    conclusion = replace(
        start,
        answer=answer,
        why=start.why if answer == start.answer else "",
        adjust=result.effects[0].adjust if answer == "adjust" else None,
        estimates=() if answer == "zero" or not start.complete else tuple(estimates),
        contradicted=bool(result.contradictions),
        warnings=result.warnings,
        outcome_level=result.outcome_level,
        among=found.estimation.among if found.estimation else "all",
    )
    steps = _steps(conclusion, members, (one.adjust for one in result.effects))
    can_relearn = found.learned and found.samples and found.members != "loose"
    steps += [_RELEARN] * bool(can_relearn and start.complete and not found.relearn)
    rests_on = next(iter(conclusion.doubts), None)
    levels = {key: one._replace(rests_on=rests_on) for key, one in (result.levels or {}).items()}
    return result._replace(
        conclusion=replace(conclusion, next=tuple(steps)),
        rests_on=rests_on,
        levels=FrozenDict(levels) or None,
    )
