"""The conclusions of `identify`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice

from cgstrong.causal.adjustment import smallest_first
from cgstrong.causal.concluding.doubts import doubtful_edges
from cgstrong.causal.concluding.reliance import relied_on
from cgstrong.causal.concluding.steps import after_identify
from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Answer, Conclusion
from cgstrong.causal.identification.drawing import facts_against
from cgstrong.causal.identification.findings import Agreement, Disagreement, Finding
from cgstrong.causal.identification.levels import Belief, Question
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.graph.skeleton import NodeSet
from cgstrong.support.listing import Completion, Listing
from cgstrong.support.names import NodeNames
from cgstrong.support.results import FrozenDict

_ANSWERS: dict[str, Answer] = {"zero": "zero", "adjust": "adjust", "open": "no_set"}


def conclusion_of(
    question: Question, belief: Belief, finding: Finding, *, knows_class: bool = True
) -> Conclusion:
    """Return what the graphs alone show. Unless it `knows_class`, no reliance is worked out."""
    found = Conclusion(
        question.treatments,
        question.outcome,
        belief,
        _ANSWERS[finding.verdict],
        question.direct,
        finding.why,
        facts_against(question, belief),
        supposed=question.members.supposed,
        pattern=question.pattern is not None,
        latent=question.latent,
        narrowed=question.members.known is not None,
    )
    if isinstance(finding, Disagreement):
        return replace(found, answer="several", unsettled=finding.arrow)
    if finding.verdict == "open":
        others = question.alternatives(finding)
        return replace(found, answer="alternative" if others else "no_set", alternatives=others)
    if finding.verdict == "zero":
        drawn = finding.backdoor.graph if belief == "drawn" else None
        found = replace(found, doubts=doubtful_edges(question, drawn))
    is_member = belief != "drawn" or not found.against
    if knows_class and is_member:
        found = replace(found, relies_on=relied_on(question, finding))
    return found


def levels_of(
    question: Question,
    findings: Mapping[Belief, Finding],
    given: NodeSet | None,
    limit: int | None,
    confidence: float,
) -> tuple[dict[Belief, Level], Completion]:
    """Name the nodes of each finding. The minimal sets come as a stream of at most `limit`."""
    levels, listings = {}, []
    for belief, finding in findings.items():
        found = conclusion_of(question, belief, finding, knows_class=_knows_class(findings))
        if given is not None:
            valid, why = finding.test(given)
            why_not = found.why if valid else why
            found = replace(found, given=question.named(given), valid=valid, why=why_not)
        level = Level(
            finding.verdict,
            (),
            None,
            finding.why if given is None else why,
            found.valid,
            rests_on=next(iter(found.doubts), None),
            alternatives=found.alternatives or (),
            unsettled=finding.unsettled if isinstance(finding, Disagreement) else None,
        )
        if isinstance(finding, Agreement) and finding.verdict == "adjust":
            noun = f"minimal sets in the {belief} row"
            listings.append(Listing(finding.minimal(), noun, limit, question.members.budget))
            rest = map(question.named, listings[-1])
            first = tuple(_sorted(question, islice(rest, MOST_SETS_SHOWN + 1)))
            precise = question.named(finding.precise or ())
            level = replace(level, minimal=_sorted(question, chain(first, rest)), precise=precise)
            adjust = found.given if found.valid else next(iter(first), precise)
            found = replace(found, sets=first, adjust=adjust)
        levels[belief] = replace(level, conclusion=replace(found, level=confidence))
    return levels, Completion(listings)


def _knows_class(beliefs: Iterable[Belief]) -> bool:
    """An answer for the drawing alone never works out the class, which may not exist."""
    return list(beliefs) != ["drawn"]


def _sorted(question: Question, sets: Iterable[NodeNames]) -> Iterator[NodeNames]:
    """Sorting lists the sets, so it waits until the first is asked for."""
    yield from smallest_first(question.members.drawn, sets)


def concluded(found: Identification, question: Question, lead: Belief) -> Identification:
    """Return an identification whose conclusion is that of one belief, with the next steps."""
    level = found.levels[lead]
    conclusion = level.conclusion
    assert conclusion
    if level.total:
        whole = question.but(direct=False)
        total = conclusion_of(
            whole, lead, whole.finding(lead), knows_class=_knows_class(found.levels)
        )
        conclusion = replace(conclusion, total=total)
    steps = after_identify(
        conclusion,
        question,
        rows=next((one.samples for one in conclusion.estimates), None),
        has_data=found.estimation is not None,
        is_chosen=len(found.levels) == 1,
    )
    conclusion = replace(conclusion, next=(*conclusion.next, *steps))
    levels = FrozenDict({**found.levels, lead: replace(level, conclusion=conclusion)})
    return replace(found, levels=levels, conclusion=conclusion)
