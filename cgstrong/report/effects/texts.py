"""The texts of `identify` and `adjust`.

Each has the answer, then warnings, then what it is based on, then the next steps.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from cgstrong.causal.bounds.results import Adjustment, Bounds, by_level
from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Conclusion
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.estimation.results import Estimate, Estimated, value_of
from cgstrong.graph import Edge
from cgstrong.report.effects import sentences
from cgstrong.report.effects.confounding import hidden_confounder
from cgstrong.report.effects.details import curve_sections, subgroup_sections
from cgstrong.report.figures import (
    between,
    contrast,
    counted,
    estimated,
    interval_name,
    method,
    models_used,
    span,
    warnings_of,
    with_shape,
)
from cgstrong.report.tables import Section, Span, TextTable, first_rows, in_blocks, room_for
from cgstrong.support.caveats import Caveat
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.suggestions import is_shell, option
from cgstrong.support.wording import figure, in_words, is_or_are, listed, plural, show, show_set

_MOST_ROWS = 16  # of a table of sets on a screen
_MOST_CURVES = 2  # on a screen
_IN_SHORT = {"identified": "effect", "sign": "sign only", "neither": "neither"}


def identification_text(found: Identification) -> Iterator[Section]:
    """Yield the text of `identify`."""
    lead, level = found.conclusion, found.levels[found.belief]
    return in_blocks(
        headline(lead, level),
        sentences.warnings(lead),
        subgroup_sections(lead, lead.estimates),
        values_table(lead),
        curves(lead),
        basis(lead, level, found),
        sentences.next_steps(lead),
    )


def curves(found: Conclusion) -> Iterator[Section]:
    """Yield the curves of the effect, or those of the values that it may have."""
    shown = [one for one in found.estimates if one.curve and not one.vanishes]
    if found.answer == "adjust":
        yield from curve_sections(found, shown)
    elif found.answer != "zero" and not found.withheld:
        yield from curve_sections(found, shown[: room_for(_MOST_CURVES)])


def headline(found: Conclusion, level: Level) -> Iterator[str]:
    """Yield the answer, how strong a hidden confounder must be, and the parts of the effect.

    On a page, `found` may be for another set than the conclusion of its `level`.
    """
    yield from sentences.answer(found)
    yield from hidden_confounder(found)
    if level.total:
        parts = _parts(found, level, level.indirect) if level.indirect else ""
        yield f"Total effect {with_shape(level.total, found.level)}{parts}."
    if found.total and found.total.relies_on != found.relies_on:
        yield sentences.reliance(found.total, "The total effect")


def _parts(found: Conclusion, level: Level, indirect: Estimate) -> str:
    """The figures that are shown add up only if they come from the same rows and the same set."""
    limits, part = [], with_shape(indirect, found.level)
    if any(one.samples != indirect.samples for one in (level.total, *level.effects) if one):
        limits.append(f"in the {_rows([indirect.samples])} that both estimates can use")
    if level.effects and found.adjust != level.effects[0].adjust:
        limits.append(f"if the direct effect is adjusted for {listed(level.effects[0].adjust)}")
    if limits:
        return f". The indirect part is {part}, {', '.join(limits)}"
    return (
        f": {figure(value_of(level.effects[0]) if level.effects else 0)} direct and {part} indirect"
    )


def basis(found: Conclusion, level: Level, asked: Identification) -> Iterator[Section]:
    """Yield the other sets, and the assumptions."""
    sets = (tuple(natural_order({*nodes, *asked.varying})) for nodes in level.minimal)
    yield from _other_sets(found, sets, f"`levels[{found.belief!r}].minimal`")
    if (
        found.answer == "adjust"
        and found.given is None
        and not level.complete
        and not _is_cut(found)
    ):
        yield "The list of sets is cut short."
    if found.given is None and not found.estimates and level.precise not in (None, found.adjust):
        yield f"Adjusting for {listed(level.precise or ())} tends to be more precise."
    further = filter(None, [level.total, found.two_stage])
    made = [
        one
        for one in (
            *_made(found.estimates),
            *sentences.beside_two_stage(found),
            *further,
        )
        if one.effect is not None and (one.samples or not getattr(one, "vanishes", False))
    ]
    if made or not asked.varying:
        yield from _selection(asked)
    if made and (how := found.estimation):
        models = _models(found, made)
        is_line = not any(one.allows or one.by_value for one in made)
        shape = " and assumes a linear model" if is_line else ""
        if rows := _rows(one.samples for one in made):
            yield f"The estimate uses {rows}{shape}. {method(how, made)}"
            if models:
                yield " ".join(models)
        else:
            yield f"The estimate takes the covariance as exact{shape}."
    elif found.estimation is None and _needs_lines(found, asked):
        yield "All this assumes a linear model."


def _needs_lines(found: Conclusion, asked: Identification) -> bool:
    """In a DAG, a valid set gives the total effect whatever its shape."""
    if found.answer != "adjust":
        return found.answer == "alternative"
    return found.direct or not all(edge.directed for edge in asked.graph.edges)


def _models(found: Conclusion, made: Sequence[Estimated]) -> list[str]:
    """Say how the estimates depart from a straight line."""
    uneven = [one.treatment for one in found.estimates if one.by_value]
    if any(one.by_value for one in found.alternatives or ()):
        uneven = [*found.treatments]
    y = show(found.outcome or "")
    said = [
        f"The effect of {show(x)} on {y} is no straight line, so each value has its own."
        for x in dict.fromkeys(uneven)
    ]
    return [*said, *models_used(made)]


def _other_sets(found: Conclusion, sets: Iterable[NodeNames], attribute: str) -> Iterator[Section]:
    """Name the further valid `sets`, of which a Python caller finds all in some `attribute`."""
    if found.answer != "adjust" or found.given is not None or found.withheld or found.sets_disagree:
        return
    if found.sets[MOST_SETS_SHOWN:] and not _is_cut(found):
        rows = ((sentences.adjusting_for(found, z),) for z in sets if z != found.adjust)
        yield TextTable(("It is also valid to adjust for any one of these sets:",), rows)
    elif others := [nodes for nodes in found.sets[:MOST_SETS_SHOWN] if nodes != found.adjust]:
        ways = [
            f"adjust for {sentences.adjusting_for(found, z)}" if z else "use no controls"
            for z in others
        ]
        whole = option("format", "table") if is_shell() else attribute
        more = f" {whole} lists more." if _is_cut(found) else ""
        yield f"It is also valid to {'; or to '.join(ways)}.{more}"


def _made(estimates: Iterable[Estimate]) -> list[Estimate]:
    """Return those that have a number. The line is no comparison where it is withheld."""
    shown = (replace(one.instead, linear=None) if one.instead else one for one in estimates)
    return [one for one in shown if not one.withheld]


def _is_cut(found: Conclusion) -> bool:
    """Tell whether there are more sets than there is room for."""
    return len(found.sets[: room_for(MOST_SETS_SHOWN)]) < len(found.sets)


def _rows(counts: Iterable[int | None]) -> str:
    """Each estimate uses the rows that have its columns. An exact covariance has none."""
    if not (known := sorted(set(filter(None, counts)))):
        return ""
    return f"{known[0]:,} to {known[-1]:,} rows" if known[1:] else plural(known[0], "row")


def _selection(found: Identification) -> Iterator[str]:
    if constant := [node for node in found.selected if node not in found.varying]:
        yield f"This assumes that the data hold only units with one value of {listed(constant)}."
    if varying := listed(found.varying, ""):
        yield f"Every estimate adjusts for the selected {varying}, as the data hold several values."


def values_table(found: Conclusion) -> list[TextTable]:
    """Return the values that the graphs give, with their sets, if they disagree."""
    if found.answer != "several" or not found.estimates:
        return []
    return [_table(found, found.estimates)]


def _table(found: Conclusion, effects: Sequence[Estimate]) -> TextTable:
    """Return each set with its estimate. The effects that the graph makes 0 share a row."""
    has_causes, at = len({(one.treatment, one.level) for one in effects}) > 1, found.at
    spans: dict[tuple[str, ...], Span] = {}
    for one in effects:
        effect, interval = (
            0.0 if one.withheld else value_of(one),
            None if one.vanishes else one.interval,
        )
        nodes = sentences.adjusting_for(found, one.adjust)
        if one.vanishes:
            has_own_mean = at is not None and found.outcome not in one.adjust
            nodes = f"{nodes} (no causal path)" if has_own_mean else "(no causal path)"
        elif one.curved and found.answer != "adjust":
            nodes += " (average slope)"
        row = [contrast(one.treatment, one.level, one.reference)] if has_causes else []
        row += [
            nodes,
            "withheld" if one.withheld else figure(effect),
            between(interval) if interval else "",
        ]
        if at is not None:
            row += ["", ""] if one.mean is None else [figure(one.mean), figure(one.sd or 0)]
        spans[tuple(row)] = *(interval or (effect, effect)), effect, effect
    words = ["of", "adjust for"] if has_causes else ["adjust for"]
    columns = [*words, "effect", interval_name(found.level)]
    if at is not None:
        columns += [f"mean at {at:g}", "sd"]
    drawn = [] if any(one.withheld for one in effects) else list(spans.values())
    return TextTable(columns, list(spans), range(len(words), len(columns)), drawn)


def sets_text(found: Adjustment) -> Iterator[Section]:
    """Yield the text of `adjust` without data."""
    conclusion = found.conclusion
    sets = _other_sets(conclusion, found.sets, "`sets`")
    if conclusion.answer in ("several", "unknown"):
        sets = _candidates(found)
    return in_blocks(sentences.answer(conclusion), sets, sentences.next_steps(conclusion))


def _candidates(found: Adjustment) -> Iterator[Section]:
    zero = f"(if {show(found.treatment)} is no cause, the effect is 0)"
    names = dict.fromkeys(
        zero if found.outcome in nodes else sentences.adjusting_for(found.conclusion, nodes)
        for nodes in found.sets
    )
    other = "" if found.complete else ", or one that is not listed,"
    yield f"One of these{other} is right:"
    yield from first_rows(TextTable(("adjust for",), [(name,) for name in names]), _MOST_ROWS)


def bounds_text(
    results: Sequence[Bounds], warnings: Sequence[Caveat] | None, *, is_ranking: bool = False
) -> Iterator[Section]:
    """Yield the text of `adjust` with data. A ranking starts with its first outcome."""
    found = results[0].conclusion
    assert found.estimation
    rows = _rows(count for result in results for count in result.samples)
    shown = results[0].effects if found.estimates[1:] or not found.estimates else found.estimates
    if is_ranking:
        shown = tuple(one for result in results for one in result.effects)
    made = _made(shown)
    tables = [_ranking(results)] if is_ranking else _tables(results[0])
    return in_blocks(
        chain(_withheld_outcomes(results), _bounds_lines(results[0])),
        [*contradictions(results), *warnings_of(warnings)],
        *tables,
        curves(found),
        [" ".join([f"From {rows}.", method(found.estimation, made), *_models(found, made)])]
        if rows and made
        else [],
        sentences.next_steps(found),
    )


def _withheld_outcomes(results: Sequence[Bounds]) -> Iterator[str]:
    """A ranking must start with what has no number, unless its first answer does that."""
    if results[0].conclusion.withheld:
        return
    alike: dict[tuple[str, str | None], list[str]] = {}
    for result in results:
        for part in by_level(result):
            for one in part.conclusion.withheld[:1]:
                of = f" of {_cause(one)}" if result.levels else ""
                alike.setdefault((of, one.reason), []).append(part.conclusion.outcome or "")
    for (of, reason), names in alike.items():
        yield f"There is no estimate{of} for {listed(names)}: {reason}."


def contradictions(results: Iterable[Bounds]) -> Iterator[str]:
    """Say where the data reject a 0 that the graph implies."""
    for result in (one for one in results if one.contradictions):
        worst = max(result.contradictions, key=lambda one: abs(one.effect or 0) / (one.stderr or 1))
        slope = estimated(worst, result.conclusion.level)
        of = "" if worst.level is None else f" of {_cause(worst)}"
        x, y = show(worst.treatment), show(result.conclusion.outcome or "")
        yield (
            f"The data contradict the graph. It makes {x} and {y} independent given "
            f"{show_set(worst.adjust)}, but the slope{of} is {slope}."
        )


def _bounds_lines(result: Bounds) -> Iterator[str]:
    """Yield the answer for one outcome, and the figures that only bounds have."""
    found = result.conclusion
    yield from sentences.answer(found)
    yield from hidden_confounder(found)
    is_sound = not (found.withheld or found.sets_disagree)
    if found.answer == "adjust" and is_sound and len(result.effects) > len(found.estimates):
        yield "Each set estimates that same effect. The estimates differ by sampling error."
    for one in by_level(result):
        of = f" of {_cause(one.effects[0])}" if result.levels else ""
        if one.if_arrow:
            arrow = Edge(found.treatments[0], found.outcome or "")
            value = with_shape(one.if_arrow, found.level)
            yield f"If the edge were {arrow}, the effect{of} would be {value}."
        if one.relearned:
            ends = between(one.relearned)
            yield f"With the doubt about the graph too, the effect{of} is from {ends}."


def _cause(one: Estimate) -> str:
    return contrast(one.treatment, one.level, one.reference)


def _tables(result: Bounds) -> Iterator[Iterable[Section]]:
    found = result.conclusion
    for one in by_level(result):
        if found.complete and (found.at is not None or (one.effects[1:] and not one.is_zero)):
            heading = [f"{_cause(one.effects[0])}:"] if result.levels else []
            yield *heading, *first_rows(_table(found, one.effects), _MOST_ROWS)


def _ranking(outcomes: Sequence[Bounds]) -> Iterator[Section]:
    results = [one for outcome in outcomes for one in by_level(outcome)]
    found = results[0].conclusion
    names = (counted(one.conclusion.outcome or "", one.outcome_level) for one in results)
    columns = {"outcome": [name.removeprefix("the ") for name in names]}
    if reference := next(filter(None, (one.reference for one in results)), None):
        heading = f"{show(found.treatments[0])}, against {show(reference)}"
        columns[heading] = [
            show(level) if (level := one.effects[0].level) else "" for one in results
        ]
    first_number = len(columns)
    columns["bounds"] = [
        "withheld" if one.conclusion.withheld else span(one.bounds) for one in results
    ]
    if any(any(one.samples) for one in results):
        intervals = [
            span(one.interval) if one.interval and not one.conclusion.withheld else ""
            for one in results
        ]
        columns[interval_name(found.level)] = intervals
    if any(one.relearned for one in results):
        columns["relearned"] = [span(one.relearned) if one.relearned else "" for one in results]
    if found.at is not None:
        for key, heading in (("mean", f"mean at {found.at:g}"), ("sd", "sd")):
            values = [
                [getattr(e, key) for e in one.effects if e.mean is not None] for one in results
            ]
            columns[heading] = [span((min(each), max(each))) if each else "" for each in values]
    numeric = range(first_number, len(columns))
    columns["identified"] = [
        _in_short(one) + ("; curved" if _is_curved(one) else "") for one in results
    ]
    spans = [(*(one.interval or one.bounds), *one.bounds) for one in results]
    if any(one.conclusion.withheld for one in results):
        spans = []
    yield "All outcomes, the surest effect first:"
    yield TextTable(tuple(columns), list(zip(*columns.values())), numeric, spans)
    if any(map(_is_curved, results)):
        yield (
            "A curved effect is ranked by its average slope, which can be near 0 for a strong "
            "effect. Ask for that outcome alone to see its curve."
        )


def _is_curved(result: Bounds) -> bool:
    return not result.conclusion.withheld and any(
        one.curved and not one.vanishes for one in result.conclusion.estimates
    )


def _in_short(result: Bounds) -> str:
    if withheld := result.conclusion.withheld:
        return "no overlap" if withheld[0].withheld == "overlap" else "collinear"
    if result.is_zero and result.contradictions:
        return "0, but the data disagree"
    if doubts := result.conclusion.doubts:
        return f"0 if {in_words(doubts)} {is_or_are(len(doubts))} right"
    if result.if_arrow:
        return f"0: correlated noise; {figure(result.if_arrow.effect or 0)} if an arrow"
    return _IN_SHORT[result.verdict] if result.directed_path else "0: no path"
