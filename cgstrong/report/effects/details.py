"""What a referee asks of an estimate: its p-value, its rows, its ratios, subgroups and balance."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from cgstrong.causal.conclusion import Conclusion
from cgstrong.estimation.results import Estimate, Interval, Overlap, value_of
from cgstrong.report.effects.confounding import (
    sensitivity_lines,
)
from cgstrong.report.figures import (
    between,
    contrast,
    counted,
    degrees_of_freedom,
    doubts_in,
    interval_name,
)
from cgstrong.report.tables import Section, TextTable
from cgstrong.support.wording import figure, listed, p_value, plural, show


def detail_lines(one: Estimate, level: float) -> Iterator[str]:
    """Yield the figures that a text leaves out. An exact covariance has none."""
    if one.p is None or not one.df:
        return
    rows = plural(one.samples or 0, "row")
    rows += f" in {plural(one.clusters, 'cluster')}" if one.clusters else ""
    dropped = f"{one.dropped:,} more" if one.dropped else "none"
    freedom = degrees_of_freedom(one.df)
    yield f"{p_value(one.p)}, with {freedom}. It uses {rows}, and drops {dropped}."
    if one.crude is not None:
        yield f"Crude contrast, with no adjustment: {figure(one.crude)}."
    ratios = (
        ("Risk", one.risk_ratio, one.risk_ratio_interval),
        ("Odds", one.odds_ratio, one.odds_ratio_interval),
    )
    for name, ratio, ends in ratios:
        if ratio is not None and ends:
            yield f"{name} ratio {figure(ratio)} ({interval_name(level)} {between(ends)})."
    yield from sensitivity_lines(one.sensitivity, level)
    if one.formula:
        yield f"As a regression: {one.formula}"


def subgroup_figures(
    one: Estimate, named: Callable[[str], str] = show
) -> Iterator[tuple[str, float | None, Interval | None, int]]:
    """Yield the name, effect, interval and rows of each subgroup, and then of each difference."""
    for part in one.subgroups:
        yield named(part.level), part.effect, part.interval, part.samples
    for part in one.subgroups:
        if part.difference:
            first = one.subgroups[0]
            name = f"{named(part.level)} minus {named(first.level)}"
            yield name, *part.difference, part.samples + first.samples


def subgroup_sections(found: Conclusion, estimates: Sequence[Estimate]) -> Iterator[Section]:
    """Yield the effect within each level, and the test that they are equal."""
    split = [one for one in estimates if one.subgroups]
    for one in split:
        heading = (
            f"effect of {contrast(one.treatment, one.level, one.reference)}"
            if estimates[1:]
            else "effect"
        )
        rows, spans = [], []
        for name, effect, interval, samples in subgroup_figures(one):
            value = "withheld" if effect is None else figure(effect)
            rows.append((name, value, between(interval) if interval else "", f"{samples:,}"))
            if interval and effect is not None:
                spans.append((*interval, effect, effect))
        columns = show(found.by or ""), heading, interval_name(found.level), "rows"
        are_all = len(spans) == len(rows)
        yield TextTable(columns, rows, (1, 2, 3), spans if are_all else ())
        yield from _tested(one)
    yield from _within(found, split)


def subgroup_remarks(found: Conclusion, estimates: Sequence[Estimate]) -> Iterator[str]:
    """Yield just the sentences of those sections."""
    split = [one for one in estimates if one.subgroups]
    for one in split:
        of = f"For {contrast(one.treatment, one.level, one.reference)}: " if split[1:] else ""
        yield of + " ".join(_tested(one))
    yield from _within(found, split)


def _tested(one: Estimate) -> Iterator[str]:
    made = [part for part in one.subgroups if not part.withheld]
    if one.assumptions:
        yield "These intervals span the same cases, as far as those apply to their rows."
    elif doubts := doubts_in(made):
        yield f"{doubts} Some of these intervals are wider for that."
    if len(made) < min(2, len(one.subgroups)):
        yield "Fewer than two have an estimate, so there is no test of whether they differ."
    elif one.p_differ is None:
        yield "There are too few subgroups, rows or clusters to test whether they differ."
    else:
        yield f"Test that these effects are equal: {p_value(one.p_differ)}."


def _within(found: Conclusion, split: Sequence[Estimate]) -> Iterator[str]:
    if split and set(found.adjust_within) != set(split[0].adjust) - {found.by}:
        yield f"Each is adjusted for {listed(found.adjust_within)}, which is valid in the levels."
    if split and found.by_is_outside:
        yield (
            f"{show(found.by or '')} is not in the graph. This assumes that the treatment does not "
            "cause it, and that it opens no path between treatment and outcome."
        )


def steps_table(found: Conclusion) -> list[TextTable]:
    """Return both steps through each mediator, if there is any."""
    rows = []
    for node, *steps in found.mediators:
        for one, outcome in zip(steps, (node, found.outcome or "")):
            cause = contrast(one.treatment, one.level, one.reference)
            name = f"{cause} on {counted(outcome, one.outcome_level)}"
            name += " (average slope)" if one.curved else ""
            interval = between(one.interval) if one.interval else ""
            count = f"{one.samples or 0:,}"
            rows.append((name, listed(one.adjust), figure(value_of(one)), interval, count))
    columns = "step", "adjusted for", "effect", interval_name(found.level), "rows"
    end = None if steps_differ_in_rows(found) else -1
    return [TextTable(columns[:end], [row[:end] for row in rows], (2, 3, 4)[:end])] if rows else []


def steps_differ_in_rows(found: Conclusion) -> bool:
    """Tell whether gaps leave some step other rows than the indirect part, which it explains."""
    rows = found.indirect and found.indirect.samples
    return any(one.samples != rows for _, *steps in found.mediators for one in steps)


def curve_sections(found: Conclusion, estimates: Sequence[Estimate]) -> Iterator[Section]:
    """Yield the mean outcome at some values of each treatment whose effect is no straight line."""
    for one in (one for one in estimates if not one.vanishes):
        if points := one.curve:
            # Doses far from 0, such as years, need more digits to stay apart.
            apart = (
                n for n in range(4, 17) if len({f"{p.at:.{n}g}" for p in points}) == len(points)
            )
            digits = next(apart, 17)
            rows = [
                (f"{point.at:.{digits}g}", figure(point.mean), between(point.interval))
                for point in points
            ]
            columns = *curve_headings(found, one), interval_name(found.level)
            if found.answer != "adjust":  # each set has its own
                yield f"Adjusted for {listed(one.adjust)}:" if one.adjust else "With no controls:"
            yield TextTable(columns, rows, (0, 1, 2))


def curve_headings(found: Conclusion, one: Estimate) -> tuple[str, str]:
    """Name the doses of a curve, and its means."""
    outcome = counted(found.outcome or "", found.outcome_level)
    heading = outcome.removeprefix("the ") if found.outcome_level else f"mean of {outcome}"
    return f"{show(one.treatment)} set to", heading


def balance_sections(overlap: Overlap) -> Iterator[Section]:
    """Yield the effective size of each group, and how each confounder differs between them."""
    (untreated, treated), (kept, own) = overlap.rows, overlap.effective
    yield (
        f"Once weighted by their chance of treatment, the {treated:,} treated rows count as "
        f"{own:,.0f}, and the {untreated:,} untreated as {kept:,.0f}."
    )
    rows = [
        (
            show(one.column) + ("" if one.level is None else f" = {show(one.level)}"),
            *(figure(m) if abs(m) < 1000 else f"{m:,.0f}" for m in (one.treated, one.untreated)),
            *(f"{round(value, 2) + 0:+.2f}" for value in (one.before, one.after)),
        )
        for one in overlap.balance
    ]
    columns = "confounder", "mean, treated", "mean, untreated", "difference", "once weighted"
    yield TextTable(columns, rows, (1, 2, 3, 4))
    yield "The differences are in standard deviations. Within 0.1 is usually taken as balanced."
