"""The analyses of one question, as the rows of a table. The one to go by comes first."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from cgstrong.causal.conclusion import Conclusion
from cgstrong.estimation.results import Alternative, Estimate, Interval, TwoStage, value_of
from cgstrong.report.effects.details import subgroup_figures
from cgstrong.report.effects.sentences import by_contrast
from cgstrong.support.wording import in_words

Naming = Callable[[str], str]  # what to call a column
Contrast = tuple[str, str | None, str | None]  # a treatment, and any level with its reference
NOT_IDENTIFIED = "not identified"
_COMPARED = {
    "treated": "Among the treated",
    "linear_2sls": "Two-stage least squares, with straight lines",
    "least_squares": "Least squares",
    "unadjusted": "Unadjusted",
}


class Analysis(NamedTuple):
    """One row. Its `value` is a number, a range, or the word for why there is neither.

    Rows of one `scale` can be compared: "effect", "share", or a name of its own.
    """

    name: str
    value: float | Interval | str
    interval: Interval | None = None
    samples: int | None = None
    scale: str = "effect"


def analyses_of(found: Conclusion, name: Naming) -> dict[Contrast, list[Analysis]]:
    """Return the rows for each treatment, or for each of its levels."""
    panels: dict[Contrast, list[Analysis]] = {}
    for contrast, row in (*_of_answer(found, name), *_beside(found, name)):
        panels.setdefault(contrast, []).append(row)
    return panels


def _of_answer(found: Conclusion, name: Naming) -> Iterator[tuple[Contrast, Analysis]]:
    groups = by_contrast(found.estimates)
    if found.answer == "alternative" and found.among == "all":
        yield from _of_other_ways(found, name)
    elif found.answer == "zero":
        for contrast in map(_contrast, found.estimates) if groups else _bare(found):
            yield contrast, Analysis("By the graph", 0.0)
        for one in found.estimates if found.contradicted else ():
            yield _contrast(one), _row("In the data, against the graph", one)
    elif not groups:
        yield from ((one, Analysis("Effect", NOT_IDENTIFIED)) for one in _bare(found))
    else:
        for group in groups:
            is_one = found.answer == "adjust"
            rows = _adjusted(found, group[0], name) if is_one else _possible(found, group, name)
            yield from ((_contrast(group[0]), row) for row in (*rows, *_mean(found, group)))


def _adjusted(found: Conclusion, one: Estimate, name: Naming) -> Iterator[Analysis]:
    if one.vanishes:
        yield Analysis("By the graph", 0.0)
        if found.contradicted and one.stderr:
            yield _row("In the data", one)
        return
    what = "Direct effect" if found.direct else "Effect"
    what += " among the treated" if found.among == "treated" else ""
    yield _row(what if one.withheld else f"{what}, {model_of(one)}", one)
    if one.instead:
        yield _row(_COMPARED["treated"], one.instead)
    yield from _cases(one.instead or one)
    if one.risk_ratio is not None:
        ends = one.risk_ratio_interval
        yield Analysis("Risk ratio", one.risk_ratio, ends, one.samples, "ratio")
    for level, effect, interval, samples in subgroup_figures(one, str):
        value = "withheld" if effect is None else effect
        yield Analysis(f"{name(found.by or '')}: {level}", value, interval, samples)


def model_of(one: Estimate) -> str:
    """Name the method of an estimate by adjusting."""
    if one.doubly_robust:
        return "doubly robust"
    method = "flexible regression" if one.allows else "least squares"
    return f"{method} with fixed effects" if one.labels else method


def _cases(one: Estimate | TwoStage | Alternative) -> Iterator[Analysis]:
    for case in one.assumptions:
        yield Analysis(f"If {case.supposing}", case.effect, case.interval, one.samples)


def _possible(found: Conclusion, group: Sequence[Estimate], name: Naming) -> Iterator[Analysis]:
    """Yield the range of an effect that is not identified, and the value with each set."""
    if not found.complete or any(one.withheld for one in group):
        yield Analysis("Effect", NOT_IDENTIFIED)
        return
    values, made = list(map(value_of, group)), [one for one in group if not one.vanishes]
    ends = [end for one in made for end in one.interval or ()]
    yield Analysis(
        "Range of the possible effects",
        (min(values), max(values)),
        (min(*ends, *values), max(*ends, *values)) if ends else None,
        min(filter(None, (one.samples for one in made)), default=None),
    )
    if found.by_knowledge:  # of many orders, only those at the ends were estimated
        return
    for one in made:
        nodes = in_words(map(name, one.adjust))
        yield _row(f"Adjusted for {nodes}" if nodes else "With no adjustment", one)
    if len(made) < len(group):
        yield Analysis("If there is no causal path", 0.0)


def _mean(found: Conclusion, group: Sequence[Estimate]) -> Iterator[Analysis]:
    means = [one.mean for one in group if one.mean is not None]
    if found.at is not None and found.complete and len(means) == len(group):
        value = (min(means), max(means)) if means[1:] else means[0]
        yield Analysis(f"Mean outcome if the treatment is {found.at:g}", value, scale="mean")


def _of_other_ways(found: Conclusion, name: Naming) -> Iterator[tuple[Contrast, Analysis]]:
    x, lead, ways = found.treatments[0], found.two_stage, found.other_ways
    if lead and lead.withheld and lead.withheld != "instruments_disagree":
        ways = ways[:1]  # to pick the strongest of weak instruments would bias it
    for number, way in enumerate(ways):
        contrast: Contrast = x, None, None
        if isinstance(way, TwoStage):
            noun = "instruments" if way.instruments[1:] else "instrument"
            title = f"Effect, by the {noun} {in_words(map(name, way.instruments))}"
        else:
            contrast = x, way.level, way.reference
            title = f"{'By' if number else 'Effect, by'} the {way.method} {name(way.node)}"
            if lead and way.method == "instrument":
                nodes = in_words(map(name, way.given))
                title += f" alone, adjusted for {nodes}" if nodes else " alone, with no controls"
        yield contrast, _row(title, way)
        yield from ((contrast, row) for row in (() if number else _cases(way)))


def _beside(found: Conclusion, name: Naming) -> Iterator[tuple[Contrast, Analysis]]:
    """Yield the parts of an effect, and then what other methods give."""
    if found.total:
        (total,) = found.total.estimates
        contrast = _contrast(total) if found.estimates else _bare(found)[0]
        yield from ((contrast, row) for row in _parts(found, total, name))
    for kind, made in (found.comparisons or {}).items():
        for one in made:
            title = _COMPARED[kind]
            if kind == "least_squares" and found.two_stage:
                title += ", with the same controls"
            elif kind == "unadjusted" and found.treatments[1:]:
                title = "Adjusted only for the other treatments"
            if isinstance(one, Estimate) and not found.two_stage:
                yield _contrast(one), _row(title, one)
            else:
                yield _bare(found)[0], _row(title, one)


def parts_of(found: Conclusion) -> list[Estimate]:
    """Return the estimates beside a direct effect: the total, the indirect part, and the steps."""
    total = found.total.estimates if found.total else ()
    steps = (step for _, *both in found.mediators for step in both)
    return [*total, *filter(None, [found.indirect]), *steps]


def _parts(found: Conclusion, total: Estimate, name: Naming) -> Iterator[Analysis]:
    yield _row("Total effect", total)
    if found.indirect:
        yield _row("Indirect part", found.indirect)
    if found.indirect and found.mediated:
        yield Analysis("Share mediated", *found.mediated, found.indirect.samples, "share")
    for node, first, second in found.mediators:
        for title, step in (
            (f"Step from the treatment to {name(node)}", first),
            (f"Step from {name(node)} to the outcome", second),
        ):
            yield _row(title, step)._replace(scale=title)


def _row(name: str, one: Estimate | TwoStage | Alternative) -> Analysis:
    if one.effect is None:
        return Analysis(name, "withheld")
    name += " (average slope)" if one.curved else ""
    return Analysis(name, one.effect, one.interval, one.samples)


def _contrast(one: Estimate) -> Contrast:
    return one.treatment, one.level, one.reference


def _bare(found: Conclusion) -> list[Contrast]:
    return [(x, None, None) for x in found.treatments]
