"""A `Conclusion` in sentences, which text, CSV, JSON, pages and notebooks all take from here.

A text has the answer, then warnings, then what it is based on, then the next steps.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from cgstrong.causal.conclusion import Conclusion
from cgstrong.estimation.results import Estimate, value_of
from cgstrong.graph import Edge
from cgstrong.graph.provenance import why_unconfirmed
from cgstrong.report.effects.phrases import (
    AVERAGE,
    adjusting_for,
    controls_used,
    effect_named,
    headed,
    some_edges,
)
from cgstrong.report.effects.reliance import reliance
from cgstrong.report.effects.ways import by_other_ways
from cgstrong.report.figures import (
    between,
    contrast,
    doubts_in,
    estimated,
    found_clusters,
    in_points,
    points,
    spanned,
    warnings_of,
    with_shape,
)
from cgstrong.report.tables import Lead, Options, Warned, some_of
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import spelled
from cgstrong.support.wording import (
    figure,
    in_words,
    is_or_are,
    listed,
    plural,
    show,
    show_list,
)

_MOST_VALUES = 3  # more are given as a range


def answer(found: Conclusion) -> Iterator[str]:
    """Yield the answer, and all that it relies on."""
    yield from against(found)
    yield from _answer(found)
    if found.estimation and not found.estimation.cluster and found.answer != "zero":
        made = (one.instead or one for one in found.estimates)
        yield from found_clusters([*made, *found.other_ways[:1]])
    if found.resamples:
        resamples = plural(found.resamples, "resample")
        yield f"The interval includes the doubt about the graph, as {resamples} show it."
    yield from conditions(found)


def in_one_line(found: Conclusion) -> str:
    """Return the same for a cell of CSV, or a key of JSON."""
    return " ".join(answer(found))


def _answer(found: Conclusion) -> Iterator[str]:
    if found.unordered or found.doubts:
        yield from () if found.given is None else islice(_tested(found), 1)
        yield from not_identified(found)
        yield from _left_open(found)
        return
    if found.withheld and found.answer != "zero":
        yield from _withheld(found)
        if found.given is not None and not found.valid:
            yield from islice(_tested(found), 2)
        return
    yield from _withheld_subgroups(found)
    if found.given is not None:
        yield from _tested(found)
        if not found.valid and found.answer in ("adjust", "several"):
            yield from _unsettled(found)
            if found.answer == "adjust":
                yield reliance(found)
            return
    match found.answer:
        case "zero":
            yield from zero(found)
            return
        case "adjust":
            yield from _adjusted(found)
        case "alternative":
            yield from by_other_ways(found, found.alternatives or ())
        case "no_set":
            yield from _no_set(found)
        case _:
            yield from _several(found)
    if found.pathless and found.answer == "adjust" and found.given is None:
        yield "The learned graph has no causal path, but a weak one may have been missed."
    if found.answer != "alternative":  # an instrument or a mediator names its own assumptions
        yield reliance(found)


def not_identified(found: Conclusion) -> Iterator[str]:
    """Say what a learned graph leaves open. There is no figure, as a reader would take it."""
    verb = "are" if found.outcome is None else "is"
    yield Lead(f"The {effect_named(found)} {verb} not identified.")
    x = in_words(map(show, found.treatments), "or")
    if found.doubts:
        yield (
            f"It is 0 if {some_edges(found.doubts)} {is_or_are(len(found.doubts))} right. "
            "But that was learned from data, and only knowledge can prove a 0."
        )
        return
    pivot = f"each of {listed(found.treatments)}" if found.treatments[1:] else x
    pivot = show(found.outcome or "") if found.direct else pivot
    if found.outcome in found.unordered:
        yield f"Nothing that is known says whether {x} or {show(found.outcome or '')} comes first."
    else:
        yield f"Nothing that is known puts {some_of(found.unordered)} before or after {pivot}."
    if found.learned and not found.learned.confirmed:
        yield f"The learned directions are unconfirmed, as {why_unconfirmed(found.learned)}."
    else:
        yield "The learned graph has no such effect, but it may have missed a weak one."


def _left_open(found: Conclusion) -> Iterator[str]:
    """Yield the range of the values that the open orders give."""
    if found.withheld:
        yield f"It has no bounds either: {found.withheld[0].reason}."
    elif found.estimation and found.treatments[1:]:
        yield "A range over the open orders is given only for one treatment at a time."
    elif found.estimation and not found.complete:
        yield "It has no bounds either, as not every order that is left open could be tried."
    for group in by_contrast(found.estimates) if found.complete and not found.withheld else ():
        first, *others = _values(found, group)
        yield from (f"Depending on the order, {first[0].lower()}{first[1:]}", *others)


def _withheld(found: Conclusion) -> Iterator[str]:
    """The first line has no figure, as a reader would take that for the effect."""
    first = found.withheld[0]
    if found.answer != "adjust":
        yield from _without_bounds(found)
        return
    for one in found.withheld:
        yield Lead(
            f"The {effect_named(found, one)} cannot be estimated from these data: {one.reason}."
        )
    yield from _withheld_subgroups(found)
    standing = [one for one in found.estimates if not one.withheld]
    yield from _estimates(replace(found, estimates=tuple(standing)))
    if first.instead and found.estimation:
        how = replace(found.estimation, among="treated")
        yield from _estimates(replace(found, estimates=(first.instead,), estimation=how))
    if standing or first.instead:
        yield controls_used(found, found.adjust or ())
        yield reliance(found)


def _without_bounds(found: Conclusion) -> Iterator[str]:
    """Each treatment and level has its own bounds, which need the estimates with all the sets."""
    groups, standing = by_contrast(found.estimates), []
    for group in groups:
        if lacking := next((one for one in group if one.withheld), None):
            effect = effect_named(found, lacking if groups[1:] else None)
            yield Lead(f"There are no bounds on the {effect}: {lacking.reason}.")
        elif found.complete:
            standing.append(group)
    for group in standing:
        yield from _values(found, group)
    yield from _unsettled(found)
    if standing:
        yield reliance(found)


def _withheld_subgroups(found: Conclusion) -> Iterator[str]:
    alike: dict[tuple[str, str | None], list[str]] = {}
    for one, part in found.withheld_subgroups:
        alike.setdefault((effect_named(found, one), part.reason), []).append(show(part.level))
    for (effect, reason), levels in alike.items():
        where = f"{show(found.by or '')} = {in_words(levels, 'or')}"
        yield Lead(f"The {effect} cannot be estimated where {where}: {reason}.")
    if alike:
        yield "In all rows together:"


def caption(found: Conclusion) -> Iterator[str]:
    """Yield what a picture cannot show by marks, such as that no set gives the effect."""
    yield from against(found)
    if found.given is not None:
        yield next(_tested(found))
    if found.answer == "zero":
        yield next(zero(found))
    elif found.unordered or found.doubts:
        yield from islice(not_identified(found), 2)
    elif found.answer == "several":
        yield f"The {effect_named(found)} differs between the graphs that may be true."
        yield from _unsettled(found)
    elif found.answer != "adjust":
        yield f"Adjusting alone cannot give the {effect_named(found)}."
    elif not found.valid:
        step = f"adjust for {show_list(found.adjust)}" if found.adjust else "use no controls"
        yield f"For the {effect_named(found)}, {step}."
    yield from conditions(found)


def against(found: Conclusion) -> Iterator[str]:
    """Say so if the drawing goes against what is known."""
    graphs = "the equivalent graphs that agree with what is known"
    if found.belief == "drawn":
        graphs = "the drawing all the same"
    if found.against:
        yield Lead(f"The drawing goes against what is known: it {_faults(found)}.")
        yield f"This answer is for {graphs}."


def conditions(found: Conclusion) -> Iterator[str]:
    """Yield what the answer takes for granted, beyond the graph."""
    if found.supposed:
        edges = some_edges(found.supposed)
        yield f"This assumes that the experiment turns out as in the drawing, which has {edges}."
        if not all(edge.directed for edge in found.supposed):
            yield "So it finds no effect along any -- there. For open directions, use plan."
    if found.estimation and (outside := found.estimation.where_outside):
        them = "them" if outside[1:] else "it"
        yield (
            f"The graph lacks {listed(outside)}, on which the choice of rows depends. This "
            f"assumes that neither the treatment nor the outcome affects {them}."
        )
    if unseen := [node for node in (*found.treatments, found.outcome) if node in found.latent]:
        names = listed(filter(None, unseen))
        yield f"No data can give this effect while {names} {is_or_are(len(unseen))} latent."


def note_against(found: Conclusion) -> None:
    """Give a note if the drawing goes against what is known, for a format without sentences."""
    if found.against:
        warn(f"the drawing goes against what is known: it {_faults(found)}")


def _faults(found: Conclusion) -> str:
    """Say which known edges the drawing lacks, and which forbidden ones it has."""
    lacks = [Edge._make(fact) for fact in found.against if fact.kind != "forbidden"]
    has = [Edge(*fact[:2]) for fact in found.against if fact.kind == "forbidden"]
    both = ("lacks", lacks), ("has", has)
    return ", and ".join(f"{verb} {some_edges(edges)}" for verb, edges in both if edges)


def _tested(found: Conclusion) -> Iterator[str]:
    way = f"Adjusting for {listed(found.given)}" if found.given else "A regression without controls"
    if found.valid:
        yield Lead(f"{way} gives the {effect_named(found)}.")
        return
    everywhere = " in every equivalent graph" if found.answer == "several" else ""
    if found.by_knowledge or found.pathless:
        yield Lead(f"{way} may not give the {effect_named(found)}.")
    else:
        yield Lead(f"{way} does not give the {effect_named(found)}{everywhere}.")
    yield found.why
    if found.adjust is not None:
        yield f"Adjust for {listed(found.adjust)} instead." if found.adjust else "Use no controls."
        yield from _estimates(found)


def zero(found: Conclusion) -> Iterator[str]:
    """Yield a 0, or that the data contradict it."""
    if found.by_knowledge:
        yield Lead(f"The {effect_named(found)} is 0.")
        yield "This follows from what is known, whatever the data."
    elif found.contradicted:
        whose = "Your graph" if found.belief == "drawn" else "The graph"
        causes, y = listed(found.treatments), show(found.outcome or "")
        verb = "do" if found.treatments[1:] else "does"
        how = " directly" if found.direct else ""
        yield Lead(f"{whose} says that {causes} {verb} not affect {y}{how}. The data disagree.")
        for one in found.estimates:
            cause = contrast(one.treatment, one.level, one.reference)
            start = f"For {cause}, they" if found.estimates[1:] else "They"
            yield f"{start} give {with_shape(one, found.level)}. {controls_used(found, one.adjust)}"
    else:
        why = [found.why] if found.why and found.valid is not False else []
        if found.belief == "drawn":
            yield Lead(f"The {effect_named(found)} is 0, if your graph is right.")
            yield from (*why, reliance(found))
        else:
            yield Lead(f"The {effect_named(found)} is 0.")
            yield from (reliance(found), *why)


def _adjusted(found: Conclusion) -> Iterator[str]:
    if found.estimates:
        yield from _estimates(found)
        yield controls_used(found, found.adjust or ())
    elif found.given is None and found.adjust:
        nodes = adjusting_for(found, found.adjust)
        yield Lead(f"To estimate the {effect_named(found)}, adjust for {nodes}.")
    elif found.given is None:
        yield Lead(f"The {effect_named(found)} can be estimated with no adjustment.")


def _estimates(found: Conclusion) -> Iterator[str]:
    for one in found.estimates:
        value = estimated(one, found.level)
        if one.vanishes:
            value = f"0 in this graph; the data give {value}"
        chance = "" if found.outcome_level is None else f", or {in_points(one)}"
        yield headed(f"{effect_named(found, one)}: {value}{chance}.")
        if one.curved:
            yield AVERAGE
        if not one.vanishes:
            yield from spanned(one)


def _no_set(found: Conclusion) -> Iterator[str]:
    if found.given is None:
        yield Lead(f"The {effect_named(found)} cannot be estimated by adjusting.")
        yield found.why
    else:
        yield "No other set does either."
    if found.alternatives is None:
        yield (
            "Only adjustment was ruled out. Instruments and mediators were not looked for: that is "
            "done only for the total effect of one treatment, in the graph as drawn."
        )
    else:
        yield "No single instrument or mediator was found either. Other methods were not tried."


def _several(found: Conclusion) -> Iterator[str]:
    graphs = (
        "the graphs that your drawing allows" if found.belief == "drawn" else "equivalent graphs"
    )
    groups = by_contrast(found.estimates)
    if groups and found.complete:
        for group in groups:
            yield from _values(found, group)
    elif found.answer == "several":
        yield Lead(f"The {effect_named(found)} is not identified: it differs between {graphs}.")
        if groups:
            yield "Some of them give values that are not shown here."
    elif found.complete:
        yield Lead(f"The {effect_named(found)} may differ between {graphs}.")
    else:
        yield Lead(f"There are no bounds on the {effect_named(found)}.")
        yield "The list of sets is cut short, and the others could give other effects."
    yield from _unsettled(found)
    if found.belief == "loose":
        yield "Some of the sets may belong to no equivalent graph."


def _unsettled(found: Conclusion) -> Iterator[str]:
    if found.by_knowledge and found.answer == "several" and found.given is None:
        yield found.why
    if arrow := found.unsettled:
        yield f"The data cannot tell whether {show(arrow.source)} causes {show(arrow.target)}."


def by_contrast(estimates: Sequence[Estimate]) -> list[list[Estimate]]:
    """Group estimates by their treatment and its level."""
    groups: dict[object, list[Estimate]] = {}
    for one in estimates:
        groups.setdefault((one.treatment, one.level), []).append(one)
    return list(groups.values())


def _values(found: Conclusion, group: Sequence[Estimate]) -> Iterator[str]:
    """Yield the values of one treatment and level, or their range."""
    values = sorted(map(value_of, group))
    distinct = list({figure(value): value for value in values}.values())
    # Of many orders, only those that give the ends of the range were estimated.
    is_listed = (
        found.answer == "several" and not found.by_knowledge and len(distinct) <= _MOST_VALUES
    )
    shown, start = (distinct, "") if is_listed else ([values[0], values[-1]], "between ")
    text = start + in_words(map(figure, shown), "or" if is_listed else "and")
    if found.outcome_level is not None:
        chances = in_words(map(points, shown), "or" if is_listed else "and")
        text += f" ({start}{chances} percentage points)"
    yield Lead(f"The {effect_named(found, group[0])} is {text}.")
    if curved := sorted(value_of(one) for one in group if one.curved and not one.vanishes):
        slopes = list(dict.fromkeys(map(figure, curved)))
        if is_listed:
            which = "are average slopes" if slopes[1:] else "is an average slope"
            yield f"{in_words(slopes)} {which}, of an effect that is no straight line."
        else:
            yield "That is for the average slope. With some sets, the effect is no straight line."
    if ends := [end for one in group if not one.vanishes for end in one.interval or ()]:
        ends += values
        yield f"With sampling error, it is from {between((min(ends), max(ends)))}."
    if doubts := doubts_in(one for one in group if not one.vanishes):
        yield f"{doubts} The intervals are wider for that."


def warnings(found: Conclusion) -> Iterator[str]:
    """Yield what the data have against the answer."""
    if found.contradicted and found.answer != "zero":
        yield Warned("The data reject an effect of 0 that the graph implies.")
    yield from warnings_of(found.warnings)
    made = [one for one in found.estimates if found.answer == "adjust" and not one.withheld]
    for x in found.treatments:
        own = [one for one in made if one.treatment == x and not one.vanishes]
        modifiers = dict.fromkeys(name for one in own for name in one.varies_with)
        if set(modifiers) - {found.by}:
            of, which = (f" of {show(x)}", "its") if found.treatments[1:] else ("", "this")
            so = f"{'each' if own[1:] else which} estimate is an average"
            yield f"The effect{of} varies with {listed(modifiers)}, so {so}."


def next_steps(found: Conclusion) -> Iterator[str]:
    """Yield each suggestion. Options get a line of their own, so that they can be copied."""
    for number, step in enumerate(found.next):
        is_pasted = any(value is not None for value in step.options.values())
        text = step.text if is_pasted else str(step)
        yield text if number else f"Next: {text[0].lower()}{text[1:]}"
        if is_pasted:
            yield Options(f"  {spelled(step.options)}")
