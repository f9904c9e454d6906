"""What a referee asks of an estimate: its p-value, its rows, its ratios, subgroups and balance."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any

from cgstrong.causal.conclusion import Conclusion
from cgstrong.models.effect import Effect, Estimate, Interval, Overlap, TwoStage
from cgstrong.report.effects.confounding import (
    SENSITIVITY_COLUMNS,
    sensitivity_cells,
    sensitivity_entry,
    sensitivity_lines,
    share,
)
from cgstrong.report.effects.figures import between, freedom
from cgstrong.report.numbers import contrast, interval_name, rounded, span
from cgstrong.report.tables import Section, TextTable
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import figure, listed, p_value, plural, show

_PLAIN = "p", "df", "clusters", "dropped", "crude"
DETAIL_COLUMNS = (
    *_PLAIN,
    *("risk_ratio_low", "risk_ratio_high", "odds_ratio", "odds_ratio_low", "odds_ratio_high"),
    "formula",
    *SENSITIVITY_COLUMNS,
)
RATIO_KEYS = "risks", "risk_ratio", "risk_ratio_interval", "odds_ratio", "odds_ratio_interval"


def detail_cells(one: Effect | Estimate | None) -> tuple[object, ...]:
    """Return the cells of `DETAIL_COLUMNS`."""
    if one is None:
        return (None,) * len(DETAIL_COLUMNS)
    risk, odds = (
        ends or (None, None) for ends in (one.risk_ratio_interval, one.odds_ratio_interval)
    )
    cells = *(getattr(one, key) for key in _PLAIN), *risk, one.odds_ratio, *odds, one.formula
    return *rounded(cells), *sensitivity_cells(one.sensitivity)


def detail_keys(one: Effect | Estimate) -> dict[str, Any]:
    """Return the same as JSON. Clusters, risks and modifiers have keys only if there are any."""
    keys = [key for key in _PLAIN if key != "clusters" or one.clusters]
    keys += [*RATIO_KEYS * bool(one.risks), "formula", *["varies_with"] * bool(one.varies_with)]
    figures = {key: rounded(getattr(one, key)) for key in keys}
    return {**figures, "sensitivity": sensitivity_entry(one.sensitivity)}


def details_table(effects: Sequence[Effect], spelled: Callable[[NodeNames], str]) -> TextTable:
    """Return those figures for several sets."""

    def ratio(value: float | None, ends: Interval | None) -> str:
        return f"{figure(value)} {span(ends)}" if value and ends else ""

    columns = {
        "adjust for": [spelled(one.adjust) for one in effects],
        "p": [p_value(one.p or 0).removeprefix("p ").removeprefix("= ") for one in effects],
        "df": [freedom(one.df or 0).partition(" ")[0] for one in effects],
        "clusters": [f"{one.clusters:,}" if one.clusters else "" for one in effects],
        "dropped": [f"{one.dropped or 0:,}" for one in effects],
        "crude": [figure(one.crude or 0) for one in effects],
        "risk ratio": [ratio(one.risk_ratio, one.risk_ratio_interval) for one in effects],
        "odds ratio": [ratio(one.odds_ratio, one.odds_ratio_interval) for one in effects],
        "confounding to reach 0": [
            share(one.sensitivity.to_zero) if one.sensitivity else "" for one in effects
        ],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    return TextTable(tuple(columns), list(zip(*columns.values())), range(1, len(columns)))


def detail_lines(one: Effect | Estimate, level: float) -> Iterator[str]:
    """Yield the figures that a text leaves out. An exact covariance has none."""
    if one.p is None or not one.df:
        return
    rows = plural(one.samples or 0, "row")
    rows += f" in {plural(one.clusters, 'cluster')}" if one.clusters else ""
    dropped = f"{one.dropped:,} more" if one.dropped else "none"
    yield f"{p_value(one.p)}, with {freedom(one.df)}. It uses {rows}, and drops {dropped}."
    yield f"Crude contrast, with no adjustment: {figure(one.crude or 0)}."
    ratios = (
        ("Risk", one.risk_ratio, one.risk_ratio_interval),
        ("Odds", one.odds_ratio, one.odds_ratio_interval),
    )
    for name, ratio, ends in ratios:
        if ratio is not None and ends:
            yield f"{name} ratio {figure(ratio)} ({interval_name(level)} {between(ends)})."
    yield from sensitivity_lines(one.sensitivity, level)
    if one.formula:
        yield f"As a linear regression: {one.formula}"


def subgroup_sections(found: Conclusion, estimates: Sequence[Estimate]) -> Iterator[Section]:
    """Yield the effect within each level, and the test that they are equal."""
    split = [one for one in estimates if one.subgroups]
    for one in split:
        heading = (
            f"effect of {contrast(one.treatment, one.level, one.reference)}"
            if split[1:]
            else "effect"
        )
        rows = [
            (show(part.level), figure(part.effect), between(part.interval), f"{part.samples:,}")
            for part in one.subgroups
        ]
        spans = [(*part.interval, part.effect, part.effect) for part in one.subgroups]
        columns = show(found.by or ""), heading, interval_name(found.level), "rows"
        yield TextTable(columns, rows, (1, 2, 3), spans)
        if one.p_differ is None:
            yield "There are too few subgroups, rows or clusters to test whether they differ."
        else:
            yield f"Test that these effects are equal: {p_value(one.p_differ)}."
    if split and set(found.adjust_within) != set(split[0].adjust) - {found.by}:
        yield f"Each is adjusted for {listed(found.adjust_within)}, which is valid in the levels."
    if split and found.by_is_outside:
        yield (
            f"{show(found.by or '')} is not in the graph. This assumes that the treatment does not "
            "cause it, and that it opens no path between treatment and outcome."
        )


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


def estimate_entry(one: Estimate) -> dict[str, Any]:
    """Return an estimate as JSON."""
    keys = ["treatment", "effect", "stderr", "interval", "adjust", "vanishes", "samples"]
    keys += ["level", "reference"] * (one.level is not None)
    entry = {key: rounded(getattr(one, key)) for key in keys} | detail_keys(one)
    if one.subgroups:
        entry["subgroups"] = [dict(zip(part._fields, rounded(part))) for part in one.subgroups]
        entry["p_differ"] = rounded(one.p_differ)
    return entry


def two_stage_entry(one: TwoStage) -> dict[str, Any]:
    """Return an estimate by instruments as JSON."""
    return {key: rounded(value) for key, value in asdict(one).items()}
