"""The sentences for an effect that instruments or a mediator give."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cgstrong.causal.conclusion import Conclusion
from cgstrong.estimation.results import Alternative, Estimate, TwoStage
from cgstrong.report.effects.phrases import (
    AVERAGE,
    controls_used,
    effect_named,
    headed,
)
from cgstrong.report.figures import (
    contrast,
    estimated,
    spanned,
    with_shape,
)
from cgstrong.report.tables import Lead, room_for
from cgstrong.support.names import NodeNames
from cgstrong.support.suggestions import option
from cgstrong.support.wording import (
    figure,
    in_words,
    listed,
    p_value,
    show,
    show_set,
)

_MOST_ALTERNATIVES = 3
NEEDS = {
    "instrument": (
        "An instrument must affect the outcome only through the treatment, and share no hidden "
        "cause with the outcome."
    ),
    "mediator": (
        "A mediator must carry all of the effect, and share no hidden cause with the treatment or "
        "the outcome."
    ),
}
COMPLIERS = (
    "If the effect varies, this is an average among those whose treatment the instrument changes "
    "(the compliers)."
)


def by_other_ways(found: Conclusion, ways: Sequence[Alternative]) -> Iterator[str]:
    """Yield the answer that some instruments or mediators give."""
    if found.among == "treated":
        yield Lead(f"The {effect_named(found)} cannot be estimated by adjusting.")
        way = f"{ways[0].method} {show(ways[0].node)}"
        yield f"The {way} does not give it either, but may give one without {option('among')}."
        return
    for lacking in found.withheld_ways:
        if isinstance(lacking, TwoStage):
            yield from _without_a_number(found, lacking)
            return
        effect = _effect_by(found, lacking)
        yield Lead(f"The {effect} cannot be estimated by the {_way(lacking)}: {lacking.reason}.")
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
    needs = dict.fromkeys(NEEDS[method] for method in methods)
    yield " ".join(["This assumes that your graph is right.", *needs])
    if "instrument" in methods:
        yield COMPLIERS


def _without_a_number(found: Conclusion, lead: TwoStage) -> Iterator[str]:
    """The first line has no figure. To pick the strongest of weak instruments would bias it."""
    yield Lead(f"The {effect_named(found)} cannot be estimated from these data: {lead.reason}.")
    if tests := _tests(lead):
        yield tests.lstrip()
    if lead.withheld != "instruments_disagree":
        yield "Adjusting cannot give it either."
        return
    yield "One may not be valid, or the effect may differ between those whom each one moves."
    for one in found.alternatives or ():
        own = "On its own, the" if one.method == "instrument" else "The"
        if one.withheld:
            yield f"{own} {_way(one)} gives no estimate{_of_level(found, one)}: {one.reason}."
        else:
            yield f"{own} {_way(one)} gives {with_shape(one, found.level)}{_of_level(found, one)}."


def _alternative(found: Conclusion, levels: Sequence[Alternative], leads: bool) -> Iterator[str]:
    """Yield what one instrument or mediator gives, for each level of the treatment."""
    for one in levels:
        way, effect = _way(one), _effect_by(found, one)
        if one.effect is None and leads:
            yield Lead(f"The {effect} cannot be estimated by adjusting, but the {way} gives it.")
        elif one.effect is None:
            yield f"The {way} serves too."
        elif leads:
            yield headed(f"{effect}, by the {way}: {estimated(one, found.level)}.")
            if one.curved:
                yield AVERAGE
            yield from spanned(one)
        else:
            yield f"The {way} gives {with_shape(one, found.level)}{_of_level(found, one)}."
    one = levels[0]
    controls = (
        _controls_to_use(one.given) if one.effect is None else controls_used(found, one.given)
    )
    if one.then_given is not None:
        first = f"adjusts for {listed(one.given)}" if one.given else "needs no controls"
        second = f"adjusts for {listed(one.then_given)}" if one.then_given else "needs none"
        controls = f"The step to {show(one.node)} {first}, and the step from it {second}."
    yield controls + _strength(one) + _compared(one, [level.linear for level in levels])


def _way(one: Alternative) -> str:
    return f"{one.method} {show(one.node)}"


def _effect_by(found: Conclusion, way: Alternative) -> str:
    x = found.treatments[0]
    return effect_named(
        found, Estimate(treatment=x, level=way.level, reference=way.reference, effect=None)
    )


def _of_level(found: Conclusion, way: Alternative) -> str:
    return f" for {contrast(found.treatments[0], way.level, way.reference)}" if way.level else ""


def _compared(way: Alternative | TwoStage, linear: Sequence[float | None]) -> str:
    figures = [figure(value) for value in linear if value is not None]
    if figures and (way.allows or way.labels):
        return f" With straight lines, the estimate is {in_words(figures)}."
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
    yield headed(
        f"{effect_named(found)}, by {_instruments_of(one)}: {estimated(one, found.level)}."
    )
    yield from spanned(one)
    yield controls_used(found, one.adjust) + _tests(one)
    if one.model == "liml":
        yield "The estimate is by LIML, as so many instruments would bias two-stage least squares."
    if one.linear is not None:
        biased = f"Least squares gives {figure(one.linear)}, which a hidden confounder would bias."
        yield f"{_compared(one, [one.linear_2sls])} {biased}".lstrip()


def _tests(one: TwoStage) -> str:
    if one.p_agree is None:
        return _strength(one)
    return f"{_strength(one)} Test that the instruments agree: {p_value(one.p_agree)}."


def _strength(one: Alternative | TwoStage) -> str:
    if not one.first_stage_f:
        return ""
    is_said = one.weak and not one.withheld
    weak = " That is weak, so the interval is Anderson and Rubin's." if is_said else ""
    return f" The first-stage F is {figure(one.first_stage_f)}.{weak}"


def _controls_to_use(nodes: NodeNames) -> str:
    return f"Adjust for {listed(nodes)}." if nodes else "It needs no controls."
