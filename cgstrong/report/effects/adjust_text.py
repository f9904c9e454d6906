"""The text of `adjust`: its sets, or with data its bounds and its ranking."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from cgstrong.causal.bounds.results import Adjustment, Bounds, by_level
from cgstrong.estimation.results import Estimate
from cgstrong.graph import Edge
from cgstrong.report.effects import sentences
from cgstrong.report.effects.confounding import hidden_confounder
from cgstrong.report.effects.passages import (
    curves,
    departures,
    other_sets,
    rows_kept,
    rows_used,
    table_of_sets,
    with_numbers,
)
from cgstrong.report.effects.phrases import adjusting_for
from cgstrong.report.figures import (
    between,
    contrast,
    counted,
    estimated,
    interval_name,
    method,
    span,
    warnings_of,
    with_shape,
)
from cgstrong.report.tables import Section, TextTable, first_rows, in_blocks
from cgstrong.support.caveats import Caveat
from cgstrong.support.wording import figure, in_words, is_or_are, listed, show, show_set

_MOST_ROWS = 16  # of a table of sets on a screen
_LACKING = {"overlap": "no overlap", "few_units": "too few units", "gaps": "gaps"}
_IN_SHORT = {"identified": "effect", "sign": "sign only", "neither": "neither"}


def sets_text(found: Adjustment) -> Iterator[Section]:
    """Yield the text of `adjust` without data."""
    conclusion = found.conclusion
    sets = other_sets(conclusion, found.sets, "`sets`")
    if conclusion.answer in ("several", "unknown"):
        sets = _candidates(found)
    return in_blocks(sentences.answer(conclusion), sets, sentences.next_steps(conclusion))


def _candidates(found: Adjustment) -> Iterator[Section]:
    zero = f"(if {show(found.treatment)} is no cause, the effect is 0)"
    names = dict.fromkeys(
        zero if found.outcome in nodes else adjusting_for(found.conclusion, nodes)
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
    rows = rows_used(count for result in results for count in result.samples)
    shown = results[0].effects if found.estimates[1:] or not found.estimates else found.estimates
    if is_ranking:
        shown = tuple(one for result in results for one in result.effects)
    made = with_numbers(shown)
    is_said = not (is_ranking or found.estimation.cluster or found.answer == "zero")
    errors = method(found.estimation, made, with_clusters=not is_said)
    tables = [_ranking(results)] if is_ranking else _tables(results[0])
    basis = list(rows_kept(found))
    if rows and made:
        basis.append(" ".join([f"From {rows}.", *errors, *departures(found, made)]))
    return in_blocks(
        chain(_withheld_outcomes(results), _bounds_lines(results[0])),
        [*contradictions(results), *warnings_of(warnings)],
        *tables,
        curves(found),
        basis,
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
        if one.relearned and one.is_zero:
            ends = between(one.relearned)
            yield f"With that doubt, the effect{of} is from {ends}."


def _cause(one: Estimate) -> str:
    return contrast(one.treatment, one.level, one.reference)


def _tables(result: Bounds) -> Iterator[Iterable[Section]]:
    found = result.conclusion
    for one in by_level(result):
        if found.complete and (found.at is not None or (one.effects[1:] and not one.is_zero)):
            heading = [f"{_cause(one.effects[0])}:"] if result.levels else []
            yield *heading, *first_rows(table_of_sets(found, one.effects), _MOST_ROWS)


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
        return _LACKING.get(withheld[0].withheld or "", "collinear")
    if result.is_zero and result.contradictions:
        return "0, but the data disagree"
    if doubts := result.conclusion.doubts:
        return f"no: 0 if {in_words(doubts)} {is_or_are(len(doubts))} right"
    if result.conclusion.outcome in result.conclusion.unordered:
        return "no: the order is not known"
    if result.is_zero and result.conclusion.by_knowledge:
        return "0: by what is known"
    if result.if_arrow:
        return f"0: correlated noise; {figure(result.if_arrow.effect or 0)} if an arrow"
    return _IN_SHORT[result.verdict] if result.directed_path or result.is_learned else "0: no path"
