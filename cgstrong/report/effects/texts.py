"""The texts of `identify` and `adjust`: a conclusion's sentences, and what it is based on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from cgstrong.causal.bounds import Bounds, by_level
from cgstrong.causal.candidates import Adjustment
from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.levels import Belief
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.graph import Edge
from cgstrong.models.effect import Effect, Estimate
from cgstrong.report.effects import sentences
from cgstrong.report.effects.confounding import in_one_sentence
from cgstrong.report.effects.details import subgroup_sections
from cgstrong.report.effects.figures import between, estimated, method, warnings_of
from cgstrong.report.numbers import contrast, interval_name
from cgstrong.report.tables import Lead, Section, TextTable, in_blocks
from cgstrong.support.wording import figure, listed, plural, show

_MOST_ROWS = 16  # of a table of sets


def identification_text(found: Identification) -> Iterator[Section]:
    """Yield the text of `identify`."""
    lead = found.conclusion
    assert lead
    level = found.levels[cast(Belief, lead.belief)]
    return in_blocks(
        headline(lead, level),
        sentences.warnings(lead),
        subgroup_sections(lead, lead.estimates),
        values_table(lead),
        basis(found, level),
        sentences.next_steps(lead),
    )


def headline(found: Conclusion, level: Level) -> Iterator[str]:
    """Yield the answer, how strong a hidden confounder must be, and the parts of the effect."""
    yield from sentences.answer(found)
    yield from in_one_sentence(found)
    if level.total:
        parts = _parts(found, level, level.indirect) if level.indirect else ""
        yield f"Total effect {estimated(level.total, found.level)}{parts}."
    if found.total and found.total.relies_on != found.relies_on:
        yield sentences.reliance(found.total, "The total effect")


def _parts(found: Conclusion, level: Level, indirect: Estimate) -> str:
    """The figures that are shown add up only if they come from the same rows and the same set."""
    limits, part = [], estimated(indirect, found.level)
    if any(one.samples != indirect.samples for one in (level.total, *level.effects) if one):
        limits.append(f"in the {_rows([indirect.samples])} that both estimates can use")
    if level.effects and found.adjust != level.effects[0].adjust:  # a page offers other sets
        limits.append(f"if the direct effect is adjusted for {listed(level.effects[0].adjust)}")
    if limits:
        return f". The indirect part is {part}, {', '.join(limits)}"
    return f": {figure(level.effects[0].effect if level.effects else 0)} direct and {part} indirect"


def basis(found: Identification, level: Level) -> Iterator[str]:
    """Yield the other sets, and the assumptions."""
    conclusion = level.conclusion
    assert conclusion
    yield from sentences.other_sets(conclusion)
    if found.given is None and not level.effects and level.precise not in (None, conclusion.adjust):
        yield f"Adjusting for {listed(level.precise or ())} tends to be more precise."
    others = sentences.beside_two_stage(conclusion)
    made = [
        one
        for one in (
            *conclusion.estimates,
            *others,
            *filter(None, [level.total, conclusion.two_stage]),
        )
        if one.effect is not None and (one.samples or not getattr(one, "vanishes", False))
    ]
    yield from selection(found) if made or not found.varying else ()
    if made and found.estimation:
        rows = _rows(one.samples for one in made)
        shape = " and assumes a linear model" * found.estimation.is_linear
        uses = f"uses {rows}" if rows else "takes the covariance as exact"
        yield f"The estimate {uses}{shape}." + f" {method(found.estimation, made)}" * bool(rows)
    elif conclusion.answer in ("adjust", "alternative"):
        yield "All this assumes a linear model."


def _rows(counts: Iterable[int | None]) -> str:
    """Each estimate uses the rows that have its columns."""
    fewest, *others = sorted(set(filter(None, counts))) or [0]
    return (f"{fewest:,} to {others[-1]:,} rows" if others else plural(fewest, "row")) * bool(
        fewest
    )


def selection(found: Identification) -> Iterator[str]:
    """Say how the selected nodes were treated."""
    if constant := [node for node in found.selected if node not in found.varying]:
        yield f"This assumes that the data hold only units with one value of {listed(constant)}."
    if varying := listed(found.varying, ""):
        yield f"Every estimate adjusts for the selected {varying}, as the data hold several values."


def values_table(found: Conclusion) -> list[TextTable]:
    """Return the values that the graphs give, with their sets, if they disagree."""
    if found.answer != "several" or not found.estimates:
        return []
    table = _table(found, found.estimates, None)
    causes = [contrast(one.treatment, one.level, one.reference) for one in found.estimates]
    if len(set(causes)) > 1:
        rows = [(cause, *row) for cause, row in zip(causes, table.rows)]
        numeric = [at + 1 for at in table.numeric]
        table = TextTable(("of", *table.columns), rows, numeric, table.spans)
    return [table]


def _table(found: Conclusion, effects: Sequence[Effect | Estimate], at: float | None) -> TextTable:
    """Return each set with its estimate. The effects that the graph makes 0 share a row."""
    rows, spans = [], []
    for one in effects:
        effect, interval = (0.0, None) if one.vanishes else (one.effect, one.interval)
        nodes = sentences.adjusting_for(found, one.adjust)
        if one.vanishes:
            has_own_mean = at is not None and found.outcome not in one.adjust
            nodes = f"{nodes} " * has_own_mean + "(no causal path)"
        row = [nodes, figure(effect), between(interval) if interval else ""]
        if at is not None and isinstance(one, Effect):
            row += [figure(one.mean or 0), figure(one.sd or 0)]
        if isinstance(one, Estimate) or row not in rows:
            rows.append(row)
            spans.append((*(interval or (effect, effect)), effect, effect))
    columns = ["adjust for", "effect", interval_name(found.level)]
    columns += [] if at is None else [f"mean at {at:g}", "sd"]
    return TextTable(columns, rows, range(1, len(columns)), spans)


def sets_text(found: Adjustment) -> Iterator[Section]:
    """Yield the text of `adjust` without data."""
    conclusion = found.conclusion
    assert conclusion
    sets: list[Section] = list(sentences.other_sets(conclusion))
    if conclusion.answer in ("several", "unknown"):
        zero = f"(if {show(found.treatment)} is no cause, the effect is 0)"
        names = [
            zero if found.outcome in nodes else sentences.adjusting_for(conclusion, nodes)
            for nodes in found.sets
        ]
        rows = [(name,) for name in dict.fromkeys(names)]
        other = "" if found.complete else ", or one that is not listed,"
        sets = [f"One of these{other} is right:", TextTable(("adjust for",), rows)]
        sets = _cut(sets)
    return in_blocks(sentences.answer(conclusion), sets, sentences.next_steps(conclusion))


def effects_text(
    found: Adjustment, ranking: TextTable | None, contradictions: Sequence[str]
) -> Iterator[Section]:
    """Yield the text of `adjust` with data. A ranking starts with its first outcome."""
    assert found.estimation
    assert found.conclusion
    results = list((found.bounds or {}).values())[:1]
    answer = [line for result in results for line in bounds_lines(result)]
    rows = _rows(n for result in (found.bounds or {}).values() for n in result.samples)
    return in_blocks(
        answer,
        [*contradictions, *warnings_of(found.warnings)],
        *(
            [["All outcomes, the surest effect first:", ranking]]
            if ranking
            else _tables(results[0], found.at)
        ),
        [f"From {rows}. {method(found.estimation, found.conclusion.estimates)}"] if rows else [],
        sentences.next_steps(found.conclusion),
    )


def bounds_text(result: Bounds) -> Iterator[Section]:
    """Yield the text for the bounds on one outcome."""
    if result.conclusion is None:  # they were built by hand
        return iter([Lead(f"The effect is from {between(result.bounds)}.")])
    warnings = sentences.warnings(result.conclusion)
    return in_blocks(bounds_lines(result), warnings, *_tables(result, None))


def bounds_lines(result: Bounds) -> Iterator[str]:
    """Yield the answer for one outcome, and the figures that only bounds have."""
    found = result.conclusion
    assert found
    yield from sentences.answer(found)
    yield from in_one_sentence(found)
    x, y = found.treatments[0], found.outcome or ""
    if found.answer == "adjust" and len(result.effects) > len(found.estimates):
        yield "Each set estimates that same effect. The estimates differ by sampling error."
    for level, one in by_level(result):
        of = f" of {contrast(x, level, result.reference)}" * (level is not None)
        if one.if_arrow:
            value = estimated(one.if_arrow, found.level)
            yield f"If the edge were {Edge(x, y)}, the effect{of} would be {value}."
        if one.relearned:
            span = between(one.relearned)
            yield f"With the doubt about the graph too, the effect{of} is from {span}."


def _tables(result: Bounds, at: float | None) -> Iterator[list[Section]]:
    found = result.conclusion
    assert found
    for level, one in by_level(result):
        if found.complete and (at is not None or (one.effects[1:] and found.answer != "zero")):
            heading = [f"{contrast(found.treatments[0], level, result.reference)}:"]
            yield _cut([*heading * (level is not None), _table(found, one.effects, at)])


def _cut(sections: list[Section]) -> list[Section]:
    """Keep the first rows of the table that ends some sections."""
    *start, table = sections
    assert isinstance(table, TextTable)
    rows = list(table.rows)
    more = [f"{sentences.the_table()} lists more."] * (len(rows) > _MOST_ROWS)
    return [*start, table._replace(rows=rows[:_MOST_ROWS], spans=table.spans[:_MOST_ROWS]), *more]
