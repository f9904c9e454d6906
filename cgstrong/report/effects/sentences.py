"""A `Conclusion` in sentences, which text, CSV, JSON, pages and notebooks all take from here.

A text has the answer, then warnings, then what it is based on, then the next steps.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from cgstrong.causal.conclusion import Conclusion
from cgstrong.estimation.results import Alternative, Estimate, TwoStage, value_of
from cgstrong.graph import Edge
from cgstrong.report.figures import (
    between,
    contrast,
    counted,
    estimated,
    in_points,
    points,
    warnings_of,
    with_shape,
)
from cgstrong.report.tables import Lead, Options, Warned, room_for
from cgstrong.support.names import NodeNames
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option, spelled
from cgstrong.support.wording import (
    figure,
    in_words,
    is_or_are,
    listed,
    p_value,
    plural,
    show,
    show_list,
    show_set,
)

_MOST_VALUES = 3  # more are given as a range
_MOST_ALTERNATIVES = 3
_MOST_EDGES = 8
_AVERAGE = "That is the average slope. The effect is no straight line."
_ASSUMED = {
    "drawn": "your graph is right",
    "pattern": "your arrows are right and each -- is an arrow one way or the other",
    "maximal": "edges are causal wherever they can be",
    "minimal": "edges are correlated noise wherever they can be",
    "all": "the true graph is equivalent to this one",
    "loose": "the true graph is equivalent to this one",
}
_NEEDS = {
    "instrument": (
        "An instrument must affect the outcome only through the treatment, and share no hidden "
        "cause with the outcome. If the effect varies, this is a weighted average among compliers: "
        "those whose treatment the instrument changes."
    ),
    "mediator": (
        "A mediator must carry all of the effect, and share no hidden cause with the treatment or "
        "the outcome."
    ),
}


def answer(found: Conclusion) -> Iterator[str]:
    """Yield the answer, and all that it relies on."""
    yield from against(found)
    yield from _answer(found)
    yield from conditions(found)


def in_one_line(found: Conclusion) -> str:
    """Return the same for a cell of CSV, or a key of JSON."""
    return " ".join(answer(found))


def _answer(found: Conclusion) -> Iterator[str]:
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
            yield from _alternatives(found, found.alternatives or ())
        case "no_set":
            yield from _no_set(found)
        case _:
            yield from _several(found)
    yield reliance(found)


def _withheld(found: Conclusion) -> Iterator[str]:
    """The first line has no figure, as a reader would take that for the effect."""
    first = found.withheld[0]
    if found.answer != "adjust":
        yield from _without_bounds(found)
        return
    for one in found.withheld:
        yield Lead(f"The {_effect(found, one)} cannot be estimated from these data: {one.reason}.")
    yield from _withheld_subgroups(found)
    standing = [one for one in found.estimates if not one.withheld]
    yield from _estimates(replace(found, estimates=tuple(standing)))
    if first.instead and found.estimation:
        how = replace(found.estimation, among="treated")
        yield from _estimates(replace(found, estimates=(first.instead,), estimation=how))
    if standing or first.instead:
        yield _controls(found, found.adjust or ())
        yield reliance(found)


def _without_bounds(found: Conclusion) -> Iterator[str]:
    """Each treatment and level has its own bounds, which need the estimates with all the sets."""
    groups, standing = by_contrast(found.estimates), []
    for group in groups:
        if lacking := next((one for one in group if one.withheld), None):
            effect = _effect(found, lacking if groups[1:] else None)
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
        alike.setdefault((_effect(found, one), part.reason), []).append(show(part.level))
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
    elif found.answer == "several":
        yield f"The {_effect(found)} differs between the graphs that may be true."
    elif found.answer != "adjust":
        yield f"Adjusting alone cannot give the {_effect(found)}."
    elif not found.valid:
        step = f"adjust for {show_list(found.adjust)}" if found.adjust else "use no controls"
        yield f"For the {_effect(found)}, {step}."
    yield from conditions(found)


def against(found: Conclusion) -> Iterator[str]:
    """Say so if the drawing goes against what is known."""
    graphs = "the equivalent graphs that agree with what is known"
    if _is_drawn(found):
        graphs = "the drawing all the same"
    if found.against:
        yield Lead(f"The drawing goes against what is known: it {_faults(found)}.")
        yield f"This answer is for {graphs}."


def conditions(found: Conclusion) -> Iterator[str]:
    """Yield what the answer takes for granted, beyond the graph."""
    if found.supposed:
        yield f"This assumes that the experiment turns out as drawn, with {_edges(found.supposed)}."
        if not all(edge.directed for edge in found.supposed):
            yield "That takes each -- there as correlated noise. For open directions, use plan."
    if found.selected:
        yield f"This ignores the selection by {listed(found.selected)}, which may bias it."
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
    return ", and ".join(f"{verb} {_edges(edges)}" for verb, edges in both if edges)


def _edges(edges: Sequence[Edge]) -> str:
    shown = edges[: room_for(_MOST_EDGES)]
    rest = len(edges) - len(shown)
    return in_words([*shown, plural(rest, "more edge")] if rest else shown)


def _effect(found: Conclusion, one: Estimate | None = None) -> str:
    """Name the effect that was asked for, or that of one treatment and level."""
    causes = contrast(one.treatment, one.level, one.reference) if one else listed(found.treatments)
    whose = " among the treated" if found.among == "treated" else ""
    if whose and one and one.level is not None:
        whose += f" ({show(one.level)})"
    if found.outcome is None:
        return f"effects of {causes}{whose}"
    outcome = counted(found.outcome, found.outcome_level)
    fixed = [x for x in found.treatments if one and x != one.treatment]
    held = f" (with {listed(fixed)} held fixed)" if fixed else ""
    return f"{'direct effect' if found.direct else 'effect'} of {causes} on {outcome}{whose}{held}"


def _headed(text: str) -> Lead:
    """`capitalize` would put the names in lower case."""
    return Lead(text[0].upper() + text[1:])


def adjusting_for(found: Conclusion, nodes: NodeNames) -> str:
    """Name a set, and those of its nodes that have no data."""
    hidden = [node for node in nodes if node in found.latent]
    return listed(nodes) + (f" (latent: {listed(hidden)})" if hidden else "")


def _tested(found: Conclusion) -> Iterator[str]:
    way = f"Adjusting for {listed(found.given)}" if found.given else "A regression without controls"
    if found.valid:
        yield Lead(f"{way} gives the {_effect(found)}.")
        return
    everywhere = " in every equivalent graph" if found.answer == "several" else ""
    yield Lead(f"{way} does not give the {_effect(found)}{everywhere}.")
    yield found.why
    if found.adjust is not None:
        yield f"Adjust for {listed(found.adjust)} instead." if found.adjust else "Use no controls."
        yield from _estimates(found)


def zero(found: Conclusion) -> Iterator[str]:
    """Yield a 0, with any doubt about it."""
    if found.doubts:
        x, y = in_words(map(show, found.treatments), "or"), show(found.outcome or "")
        yield Lead(
            f"The learned graph makes the {_effect(found)} 0, but {x} is associated with {y}."
        )
        yield (
            f"The 0 holds if {_edges(found.doubts)} {is_or_are(len(found.doubts))} right. "
            "Learning often gets such edges wrong."
        )
        for group in by_contrast([one for one in found.estimates if not one.withheld]):
            values = in_words((with_shape(one, found.level) for one in group), "or")
            yield f"In other equivalent graphs, the {_effect(found, group[0])} is {values}."
    elif found.contradicted:
        yield Lead(f"The graph makes the {_effect(found)} 0, but the data contradict that.")
        for one in found.estimates:
            cause = contrast(one.treatment, one.level, one.reference)
            start = f"For {cause}, they" if found.estimates[1:] else "They"
            yield f"{start} give {with_shape(one, found.level)}. {_controls(found, one.adjust)}"
    else:
        why = [found.why] if found.why and found.valid is not False else []
        if _is_drawn(found):
            yield Lead(f"The {_effect(found)} is 0, if your graph is right.")
            yield from (*why, reliance(found))
        else:
            yield Lead(f"The {_effect(found)} is 0.")
            yield from (reliance(found), *why)


def _is_drawn(found: Conclusion) -> bool:
    return found.belief == "drawn"


def _adjusted(found: Conclusion) -> Iterator[str]:
    if found.estimates:
        yield from _estimates(found)
        yield _controls(found, found.adjust or ())
    elif found.given is None and found.adjust:
        nodes = adjusting_for(found, found.adjust)
        yield Lead(f"To estimate the {_effect(found)}, adjust for {nodes}.")
    elif found.given is None:
        yield Lead(f"The {_effect(found)} can be estimated with no adjustment.")


def _controls(found: Conclusion, nodes: NodeNames) -> str:
    return f"Adjusted for {adjusting_for(found, nodes)}." if nodes else "No controls were needed."


def _estimates(found: Conclusion) -> Iterator[str]:
    for one in found.estimates:
        value = estimated(one, found.level)
        if one.vanishes:
            value = f"0 in this graph; the data give {value}"
        chance = "" if found.outcome_level is None else f", or {in_points(one)}"
        yield _headed(f"{_effect(found, one)}: {value}{chance}.")
        if one.curved:
            yield _AVERAGE


def _alternatives(found: Conclusion, ways: Sequence[Alternative]) -> Iterator[str]:
    if found.among == "treated":
        yield Lead(f"The {_effect(found)} cannot be estimated by adjusting.")
        way = f"{ways[0].method} {show(ways[0].node)}"
        yield f"The {way} does not give it either, but may give one without {option('among')}."
        return
    for one in found.withheld_ways:
        effect = _effect_by(found, one)
        yield Lead(f"The {effect} cannot be estimated by the {_way(one)}: {one.reason}.")
    beside = beside_two_stage(found)
    by_node: dict[str, list[Alternative]] = {}
    for one in (one for one in beside if not one.withheld):
        by_node.setdefault(one.node, []).append(one)
    room = room_for(_MOST_ALTERNATIVES - 1 if found.two_stage else _MOST_ALTERNATIVES)
    shown = list(by_node.values())[:room]
    if found.two_stage:
        yield from _two_stage(found, found.two_stage)
    elif not shown:
        yield "Adjusting cannot give it either."
    for number, levels in enumerate(shown, bool(found.two_stage)):
        yield from _alternative(found, levels, leads=not number)
    for one in [e for e in beside if e.withheld and e not in found.withheld_ways][:room]:
        yield f"The {_way(one)} gives no estimate{_of_level(found, one)}: {one.reason}."
    methods = ["instrument"] if found.two_stage else []
    methods += [levels[0].method for levels in shown]
    yield from dict.fromkeys(_NEEDS[method] for method in methods)


def _alternative(found: Conclusion, levels: Sequence[Alternative], leads: bool) -> Iterator[str]:
    """Yield what one instrument or mediator gives, for each level of the treatment."""
    for one in levels:
        way, effect = _way(one), _effect_by(found, one)
        if one.effect is None and leads:
            yield Lead(f"The {effect} cannot be estimated by adjusting, but the {way} gives it.")
        elif one.effect is None:
            yield f"The {way} serves too."
        elif leads:
            yield _headed(f"{effect}, by the {way}: {estimated(one, found.level)}.")
            if one.curved:
                yield _AVERAGE
        else:
            yield f"The {way} gives {with_shape(one, found.level)}{_of_level(found, one)}."
    one = levels[0]
    controls = _controls_to_use(one.given) if one.effect is None else _controls(found, one.given)
    if one.then_given is not None:
        first = f"adjusts for {listed(one.given)}" if one.given else "needs no controls"
        second = f"adjusts for {listed(one.then_given)}" if one.then_given else "needs none"
        controls = f"The step to {show(one.node)} {first}, and the step from it {second}."
    yield controls + _strength(one) + _compared(one, [level.linear for level in levels])


def _way(one: Alternative) -> str:
    return f"{one.method} {show(one.node)}"


def _effect_by(found: Conclusion, way: Alternative) -> str:
    x = found.treatments[0]
    return _effect(
        found, Estimate(treatment=x, level=way.level, reference=way.reference, effect=None)
    )


def _of_level(found: Conclusion, way: Alternative) -> str:
    return f" for {contrast(found.treatments[0], way.level, way.reference)}" if way.level else ""


def _compared(way: Alternative | TwoStage, linear: Sequence[float | None]) -> str:
    figures = [figure(value) for value in linear if value is not None]
    if figures and (way.allows or way.labels):
        return f" For comparison, a linear model gives {in_words(figures)}."
    return ""


def beside_two_stage(found: Conclusion) -> list[Alternative]:
    """Return the mediators, and the instruments that the leading estimate does not use."""
    used = found.two_stage.instruments if found.two_stage else ()
    return [one for one in found.alternatives or () if one.node not in used]


def by_way_of(one: TwoStage | Alternative) -> str:
    """Name instruments or a mediator, with what is adjusted for."""
    if isinstance(one, TwoStage):
        text, given = _instruments_of(one), one.adjust
    elif one.then_given is None:
        text, given = f"the instrument {show(one.node)}", one.given
    else:
        sets = f"{show_set(one.given)} and then {show_set(one.then_given)}"
        return f"the mediator {show(one.node)}, adjusting for {sets}"
    return f"{text}, adjusting for {show_set(given)}" if given else text


def _instruments_of(one: TwoStage) -> str:
    return f"the {'instruments' if one.instruments[1:] else 'instrument'} {listed(one.instruments)}"


def _two_stage(found: Conclusion, one: TwoStage) -> Iterator[str]:
    yield _headed(f"{_effect(found)}, by {_instruments_of(one)}: {estimated(one, found.level)}.")
    text = _controls(found, one.adjust) + _strength(one)
    if one.p_agree is not None:
        text += f" Test that the instruments agree: {p_value(one.p_agree)}."
    yield text + _compared(one, [one.linear_2sls])


def _strength(one: Alternative | TwoStage) -> str:
    return f" The first-stage F is {figure(one.first_stage_f)}." if one.first_stage_f else ""


def _controls_to_use(nodes: NodeNames) -> str:
    return f"Adjust for {listed(nodes)}." if nodes else "It needs no controls."


def _no_set(found: Conclusion) -> Iterator[str]:
    if found.given is None:
        yield Lead(f"The {_effect(found)} cannot be estimated by adjusting.")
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
    graphs = "the graphs that your drawing allows" if _is_drawn(found) else "equivalent graphs"
    groups = by_contrast(found.estimates)
    if groups and found.complete:
        for group in groups:
            yield from _values(found, group)
    elif found.answer == "several":
        yield Lead(f"The {_effect(found)} is not identified: it differs between {graphs}.")
        if groups:
            yield "Some of them give values that are not shown here."
    elif found.complete:
        yield Lead(f"The {_effect(found)} may differ between {graphs}.")
    else:
        yield Lead(f"There are no bounds on the {_effect(found)}.")
        yield "The list of sets is cut short, and the others could give other effects."
    yield from _unsettled(found)
    if found.belief == "loose":
        yield "Some of the sets may belong to no equivalent graph."


def _unsettled(found: Conclusion) -> Iterator[str]:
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
    is_listed = found.answer == "several" and len(distinct) <= _MOST_VALUES
    shown, start = (distinct, "") if is_listed else ([values[0], values[-1]], "between ")
    text = start + in_words(map(figure, shown), "or" if is_listed else "and")
    if found.outcome_level is not None:
        chances = in_words(map(points, shown), "or" if is_listed else "and")
        text += f" ({start}{chances} percentage points)"
    yield Lead(f"The {_effect(found, group[0])} is {text}.")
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


def reliance(found: Conclusion, subject: str = "This") -> str:
    """Say which edges, or which belief, an answer relies on."""
    hidden = "no other hidden confounder" if found.latent else "no hidden confounder"
    edges = found.relies_on
    if edges == ():
        known = " that agrees with what is known" if found.narrowed else ""
        return f"{subject} holds in every equivalent graph{known}, if there is {hidden}."
    if edges is None:
        belief = "pattern" if found.pattern and _is_drawn(found) else found.belief
        return f"{subject} assumes that {_ASSUMED[belief]}, and that there is {hidden}."
    relied = f"edges being causal wherever they can be (here {_edges(edges)})"
    if _is_drawn(found):
        noise = "" if all(edge.directed for edge in edges) else " (a -- is correlated noise)"
        relied = f"{_edges(edges)}{noise}, which the data cannot confirm"
    return f"{subject} relies on {relied}, and on there being {hidden}."


def warnings(found: Conclusion) -> Iterator[str]:
    """Yield what the data have against the answer."""
    if found.contradicted and (found.answer != "zero" or found.doubts):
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
