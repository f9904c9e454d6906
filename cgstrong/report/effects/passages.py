"""The passages and tables that the texts of `identify` and `adjust` share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Conclusion
from cgstrong.estimation.results import Estimate, Estimated, value_of
from cgstrong.report.effects.details import curve_sections
from cgstrong.report.effects.phrases import adjusting_for
from cgstrong.report.figures import (
    between,
    contrast,
    interval_name,
    models_used,
)
from cgstrong.report.tables import Section, Span, TextTable, room_for
from cgstrong.support.names import NodeNames
from cgstrong.support.suggestions import is_shell, option
from cgstrong.support.wording import figure, plural, show

_MOST_CURVES = 2  # on a screen


def curves(found: Conclusion) -> Iterator[Section]:
    """Yield the curves of the effect, or those of the values that it may have."""
    shown = [one for one in found.estimates if one.curve and not one.vanishes]
    if found.answer == "adjust":
        yield from curve_sections(found, shown)
    elif found.answer != "zero" and not (found.withheld or found.unordered):
        yield from curve_sections(found, shown[: room_for(_MOST_CURVES)])


def departures(found: Conclusion, made: Sequence[Estimated]) -> list[str]:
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


def other_sets(found: Conclusion, sets: Iterable[NodeNames], attribute: str) -> Iterator[Section]:
    """Name the further valid `sets`, of which a Python caller finds all in some `attribute`."""
    if found.answer != "adjust" or found.given is not None or found.withheld or found.sets_disagree:
        return
    if found.sets[MOST_SETS_SHOWN:] and not is_cut(found):
        rows = ((adjusting_for(found, z),) for z in sets if z != found.adjust)
        yield TextTable(("It is also valid to adjust for any one of these sets:",), rows)
    elif others := [nodes for nodes in found.sets[:MOST_SETS_SHOWN] if nodes != found.adjust]:
        ways = [f"adjust for {adjusting_for(found, z)}" if z else "use no controls" for z in others]
        whole = option("format", "table") if is_shell() else attribute
        more = f" {whole} lists more." if is_cut(found) else ""
        yield f"It is also valid to {'; or to '.join(ways)}.{more}"


def with_numbers(estimates: Iterable[Estimate]) -> list[Estimate]:
    """Return those that have a number. The line is no comparison where it is withheld."""
    shown = (replace(one.instead, linear=None) if one.instead else one for one in estimates)
    return [one for one in shown if not one.withheld]


def is_cut(found: Conclusion) -> bool:
    """Tell whether there are more sets than there is room for."""
    return len(found.sets[: room_for(MOST_SETS_SHOWN)]) < len(found.sets)


def rows_used(counts: Iterable[int | None]) -> str:
    """Each estimate uses the rows that have its columns. An exact covariance has none."""
    if not (known := sorted(set(filter(None, counts)))):
        return ""
    return f"{known[0]:,} to {known[-1]:,} rows" if known[1:] else plural(known[0], "row")


def table_of_sets(found: Conclusion, effects: Sequence[Estimate]) -> TextTable:
    """Return each set with its estimate. The effects that the graph makes 0 share a row."""
    has_causes, at = len({(one.treatment, one.level) for one in effects}) > 1, found.at
    spans: dict[tuple[str, ...], Span] = {}
    for one in effects:
        effect, interval = (
            0.0 if one.withheld else value_of(one),
            None if one.vanishes else one.interval,
        )
        nodes = adjusting_for(found, one.adjust)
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


def rows_kept(found: Conclusion) -> Iterator[str]:
    """Say how many rows `where` kept, and which columns were derived."""
    if found.estimation and found.estimation.preparation:
        yield " ".join(found.estimation.preparation.sentences())
