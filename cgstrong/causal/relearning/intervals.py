"""The results of `adjust` and `identify`, with the doubt about the graph in their intervals."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from cgstrong.causal.bounds.estimating import Inquiry
from cgstrong.causal.bounds.results import Bounds, by_level
from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.findings import Agreement
from cgstrong.causal.identification.learned import LearnedQuestion
from cgstrong.causal.identification.mediation import questions_through
from cgstrong.causal.identification.question import Belief, Question
from cgstrong.causal.identification.regressions import one_for_each_value
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.causal.orders import Orders, sets_of_class
from cgstrong.causal.relearning.resamples import (
    Relearning,
    span_of,
    stretched,
    widened,
    widened_range,
)
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.estimation.results import Estimate, Mediator, value_of
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.results import FrozenDict


def rests_on_the_graph(found: Conclusion) -> bool:
    """Tell whether a conclusion has numbers that another learned graph could change."""
    is_given = found.complete and not (found.withheld or found.by_knowledge)
    return is_given and (bool(found.estimates) or found.answer == "zero")


def _adjusting_sets(x: str, kind: Kind, members: GraphClass) -> Iterator[NodeNames]:
    earlier = Orders(members, [x], None, with_noise=False).earlier
    return (tuple(natural_order(nodes)) for nodes in sets_of_class(members, x, kind, earlier))


def bounds_with_doubt(
    results: Mapping[str, Bounds], inquiry: Inquiry, again: Relearning
) -> dict[str, Bounds]:
    """Widen the interval of each outcome."""
    sets = again.sets(partial(_adjusting_sets, inquiry.x, inquiry.kind))

    def of_level(result: Bounds, y: str) -> Bounds:
        found, effects = result.conclusion, result.effects
        rivals = again.rivals(sets, effects[0], (inquiry.x,), y)
        if found.answer == "adjust":
            effects = widened(effects[0], [*effects[1:], *rivals]), *effects[1:]
        else:
            effects = tuple(widened_range(effects, rivals))
        found = replace(found, estimates=effects[: len(found.estimates)], resamples=again.count)
        relearned = span_of([*effects, *rivals])
        return replace(result, conclusion=found, effects=effects, relearned=relearned)

    def of_outcome(result: Bounds, y: str) -> Bounds:
        if not result.levels:
            return of_level(result, y)
        parts = {level: of_level(one, y) for level, one in result.levels.items()}
        estimates = tuple(e for one in parts.values() for e in one.conclusion.estimates)
        lows, highs = zip(*(one.relearned or () for one in parts.values()))
        return replace(
            result,
            conclusion=replace(result.conclusion, estimates=estimates, resamples=again.count),
            effects=tuple(e for one in parts.values() for e in one.effects),
            levels=FrozenDict(parts),
            relearned=(min(lows), max(highs)),
        )

    return {
        y: of_outcome(result, y)
        if all(rests_on_the_graph(one.conclusion) for one in by_level(result))
        else result
        for y, result in results.items()
    }


def identification_with_doubt(
    found: Identification, question: Question, again: Relearning
) -> Identification:
    """Widen the intervals under each belief."""
    levels = {
        belief: _level_with_doubt(level, question, belief, found.varying, again)
        for belief, level in found.levels.items()
    }
    return replace(found, levels=FrozenDict(levels))


def _level_with_doubt(
    level: Level, question: Question, belief: Belief, varying: NodeNames, again: Relearning
) -> Level:
    found = level.conclusion
    if not (found.estimates and rests_on_the_graph(found)):
        return level

    def rivals_of(values: Sequence[Estimate], direct: bool) -> dict[object, list[Estimate]]:
        sets = again.sets(partial(_sets_in, question, belief, direct, varying))
        asked = question.treatments, question.outcome
        return {(e.treatment, e.level): again.rivals(sets, e, *asked) for e in values}

    # A 0 among several values may lack the level's other facts, so the others stand for it.
    rivals = rivals_of(sorted(found.estimates, key=lambda e: not e.vanishes), question.direct)

    def with_doubt(one: Estimate) -> Estimate:
        return widened(one, rivals.get((one.treatment, one.level), ()))

    estimates = list(found.estimates)
    for key, own in rivals.items():
        places = [at for at, one in enumerate(estimates) if (one.treatment, one.level) == key]
        values = [estimates[at] for at in places]
        wider = map(with_doubt, values) if found.is_identified else widened_range(values, own)
        for at, one in zip(places, wider):
            estimates[at] = one
    whole = replace(found, estimates=tuple(estimates), resamples=again.count)
    if found.total and not found.total.by_knowledge:
        (total,) = found.total.estimates
        (own,) = rivals_of([total], False).values()
        whole = replace(whole, total=replace(found.total, estimates=(widened(total, own),)))
    if found.indirect and found.total and whole.total:
        whole = _parts_with_doubt(found, whole)

    def step_with_doubt(one: Estimate, asked: Question) -> Estimate:
        sets = again.sets(partial(_sets_in, asked, belief, asked.direct, varying))
        return widened(one, again.rivals(sets, one, asked.treatments, asked.outcome))

    mediators = tuple(
        Mediator(node, *map(step_with_doubt, steps, questions_through(question, node)))
        for node, *steps in found.mediators
    )
    whole = replace(whole, mediators=mediators)
    return replace(level, conclusion=whole, by_set=tuple(map(with_doubt, level.by_set)))


def _parts_with_doubt(before: Conclusion, after: Conclusion) -> Conclusion:
    """The indirect part is the total less the direct effect, so it has the doubt about both."""
    assert before.total
    assert after.total
    assert before.indirect

    def growth(was: Conclusion, now: Conclusion) -> tuple[float, float]:
        (low, high), (lower, higher) = span_of(was.estimates), span_of(now.estimates)
        return low - lower, higher - high

    of_total, of_direct = growth(before.total, after.total), growth(before, after)
    below, above = of_total[0] + of_direct[1], of_total[1] + of_direct[0]
    if not (below or above):
        return after
    interval = stretched(before.indirect.interval, below, above)
    mediated, (total,) = before.mediated, after.total.estimates
    low, high = span_of([total])
    if mediated and mediated.interval and low * high > 0:
        # Each end of the share stands for a direct effect, which can move as the total can.
        shares = [
            1 - ((1 - end) * value_of(total) + of_part) / (value_of(total) + of_whole)
            for end in mediated.interval
            for of_part in (-of_direct[0], of_direct[1])
            for of_whole in (-of_total[0], of_total[1])
        ]
        mediated = mediated._replace(interval=(min(shares), max(shares)))
    else:
        mediated = None
    indirect = replace(before.indirect, interval=interval, p=None)
    return replace(after, indirect=indirect, mediated=mediated)


def _sets_in(
    asked: Question, belief: Belief, direct: bool, varying: NodeNames, members: GraphClass
) -> list[NodeNames]:
    """Return the sets that `identify` would estimate with, if it had another class."""
    belief = "all" if belief == "all" else "maximal"
    ends = members, asked.treatments, asked.outcome
    question = LearnedQuestion(*ends, (), asked.selected, direct=direct)
    found = Question.finding(question, belief)
    if isinstance(found, Agreement) and found.answer == "adjust":
        found = question.with_earlier(found, question.orders(belief).earlier)
        sets = [question.named(found.precise or ())]
    elif direct or asked.treatments[1:]:
        sets = [
            question.named(one.precise or ()) if one.backdoor.causes else (asked.outcome,)
            for one in one_for_each_value(question, belief)[0]
        ]
    else:
        sets = list(_adjusting_sets(asked.treatments[0], belief, members))
    return [tuple(natural_order({*nodes, *varying})) for nodes in sets]
