"""The conclusions of `identify`. docs/theory.md, "Conclusions", has the rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice

from cgstrong.causal.adjustment import smallest_first
from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Conclusion, Members
from cgstrong.causal.identification.assumed import Assumed, SeveralSets, Unordered
from cgstrong.causal.identification.drawing import against_class, facts_against
from cgstrong.causal.identification.findings import Agreement, Disagreement, Finding
from cgstrong.causal.identification.question import Belief, Question
from cgstrong.causal.identification.reliance import relied_on
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.causal.identification.steps import after_identify, to_products
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.graph.skeleton import NodeSet
from cgstrong.support.listing import Completion, Listing
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.results import FrozenDict


def conclusion_of(
    question: Question, belief: Belief, finding: Finding, *, knows_class: bool = True
) -> Conclusion:
    """Return what the graphs alone show. Unless it `knows_class`, no reliance is worked out."""
    found = Conclusion(
        question.treatments,
        question.outcome,
        belief,
        finding.answer,
        direct=question.direct,
        why=finding.why,
        against=facts_against(question, belief),
        supposed=question.members.supposed,
        pattern=question.pattern is not None,
        latent=question.latent,
        narrowed=question.members.known is not None,
        learned=question.members.graph.learned,
    )
    is_of_class = not isinstance(finding, Agreement) or finding.labels is not None
    if found.learned and is_of_class and not found.pattern:  # also where the drawing gave a 0
        found, knows_class = replace(found, against=()), True
    if isinstance(finding, Unordered):
        unordered = tuple(natural_order(finding.orders.unordered))
        return replace(found, against=(), by_knowledge=True, unordered=unordered)
    if isinstance(finding, Assumed):
        by_knowledge = finding.by_knowledge
        return replace(found, against=(), by_knowledge=by_knowledge, pathless=not by_knowledge)
    if isinstance(finding, SeveralSets) and finding.doubts:
        return replace(found, doubts=finding.doubts)
    if isinstance(finding, Disagreement):
        return replace(found, unsettled=finding.arrow)
    if finding.answer == "no_set":
        others = question.alternatives(finding)
        return replace(found, answer="alternative" if others else "no_set", alternatives=others)
    is_member = belief != "drawn" or not found.against
    if knows_class and is_member:
        found = replace(found, relies_on=relied_on(question, finding))
    return found


def unknown_in(
    members: GraphClass, belief: Members, treatments: NodeNames, outcome: str | None
) -> Conclusion:
    """Return the conclusion about a class that leaves the answer to be worked out."""
    return Conclusion(
        treatments,
        outcome,
        belief,
        "unknown",
        against=against_class(members),
        supposed=members.supposed,
        learned=members.graph.learned,
    )


def levels_of(
    question: Question,
    findings: Mapping[Belief, Finding],
    given: NodeSet | None,
    limit: int | None,
    confidence: float,
) -> dict[Belief, Level]:
    """Conclude under each belief. The minimal sets come as a stream of at most `limit`."""
    levels = {}
    for belief, finding in findings.items():
        found = conclusion_of(question, belief, finding, knows_class=has_class_in(findings))
        found = replace(found, level=confidence)
        if given is not None:
            valid, why = finding.test(given)
            if valid and found.answer == "zero":
                why = f"{why} {found.why}"
            found = replace(found, given=question.named(given), valid=valid, why=why)
        if isinstance(finding, Disagreement):
            levels[belief] = Level(found, unsettled=finding.edge)
        elif finding.answer == "adjust":
            levels[belief] = _with_sets(question, finding, found, limit)
        else:
            levels[belief] = Level(found)
    return levels


def _with_sets(
    question: Question, finding: Agreement, found: Conclusion, limit: int | None
) -> Level:
    noun = "minimal sets" if found.belief == "drawn" else f"minimal sets for {found.belief} members"
    listing = Listing(finding.minimal(), noun, limit, question.members.budget)
    rest = map(question.named, listing)
    first = tuple(_sorted(question, islice(rest, MOST_SETS_SHOWN + 1)))
    precise = question.named(finding.precise or ())
    # A minimal set would lean on each edge that a learned graph lacks.
    usual = precise if found.learned else next(iter(first), precise)
    adjust = found.given if found.valid else usual
    return Level(
        replace(found, sets=first, adjust=adjust),
        _sorted(question, chain(first, rest)),
        precise,
        Completion([listing]),
    )


def has_class_in(beliefs: Iterable[Belief]) -> bool:
    """Tell whether the class is asked about. If not, it is never worked out, and may not exist."""
    return list(beliefs) != ["drawn"]


def _sorted(question: Question, sets: Iterable[NodeNames]) -> Iterator[NodeNames]:
    """Sorting lists the sets, so it waits until the first is asked for."""
    yield from smallest_first(question.members.drawn, sets)


def with_next_steps(found: Identification, question: Question) -> Identification:
    """Add the next steps to the conclusion that leads."""
    conclusion = found.conclusion
    steps = after_identify(conclusion, question, is_chosen=len(found.levels) == 1)
    split = to_products(conclusion, found.products_with)
    return with_conclusion(found, replace(conclusion, next=(*conclusion.next, *steps, *split)))


def with_conclusion(found: Identification, conclusion: Conclusion) -> Identification:
    """Replace the conclusion that leads."""
    level = replace(found.levels[found.belief], conclusion=conclusion)
    return replace(found, levels=FrozenDict({**found.levels, found.belief: level}))
