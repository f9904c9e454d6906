"""The rows of `identify` and `adjust`, for CSV and DataFrames: one for each estimate.

All belong to the conclusion that leads, and the first is the one to go by. A row's `role` tells
what it estimates; docs/output.md lists the roles.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from cgstrong.causal.bounds.results import Adjustment, Bounds, by_level, extremes
from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.estimation.results import (
    Alternative,
    Estimate,
    Estimated,
    Interval,
    Subgroup,
    TwoStage,
)
from cgstrong.report.effects import sentences
from cgstrong.report.effects.confounding import unbounded_nodes
from cgstrong.report.figures import rounded, warning_cell
from cgstrong.support.wording import show_set

COLUMNS = (
    *("treatment", "outcome", "members", "answer", "role", "adjust", "level", "reference"),
    *("effect", "stderr", "low", "high", "p", "df", "samples", "dropped", "clusters", "crude"),
    *("clustered_by", "model", "linear", "curved", "withheld", "reason"),
    *("vanishes", "contradicted", "bound_low", "bound_high", "relearned_low", "relearned_high"),
    *("mean", "sd", "by", "subgroup", "p_differ"),
    *("difference", "difference_low", "difference_high"),
    *("through", "then_adjust", "first_stage_f", "p_agree"),
    *("outcome_level", "risk_reference", "risk_level"),
    *("risk_ratio", "risk_ratio_low", "risk_ratio_high", "e_value"),
    *("odds_ratio", "odds_ratio_low", "odds_ratio_high"),
    *("to_zero", "to_interval", "like", "like_effect", "unbounded"),
    *("direct", "given", "valid", "errors", "among", "formula", "warnings", "conclusion"),
)
_AS_THEY_ARE = (
    *("dropped", "clusters", "crude", "formula", "p_differ"),
    *("risk_ratio", "odds_ratio", "e_value", "model", "linear", "curved", "withheld", "reason"),
)
Cells = dict[str, object]  # by column; those that are left out stay empty
_ZERO: Cells = {"effect": 0.0, "vanishes": True}


def identification_rows(found: Identification) -> Iterator[Sequence[object]]:
    """Yield the header and the rows of `identify`."""
    yield COLUMNS
    yield from _rows(found.conclusion, _of_level(found.levels[found.belief]))


def bounds_rows(results: Sequence[Bounds]) -> Iterator[Sequence[object]]:
    """Yield the header and the rows of `adjust` with data, for each outcome."""
    yield COLUMNS
    for result in results:
        cells = (row for one in by_level(result) for row in _of_bounds(one))
        yield from _rows(result.conclusion, cells)


def unranked_rows(found: Adjustment) -> Iterator[Sequence[object]]:
    """Yield the same for a ranking that has no outcome to show, and so only sets."""
    yield COLUMNS
    sets = (_to_estimate(found.conclusion, "possible", show_set(nodes)) for nodes in found.sets)
    yield from _rows(found.conclusion, chain.from_iterable(sets))


def _rows(found: Conclusion, estimates: Iterable[Cells]) -> Iterator[Sequence[object]]:
    """Add the conclusion to each estimate. With no estimate, it gets a row of its own."""
    how = found.estimation
    shared = {
        "outcome": found.outcome,
        "members": found.belief,
        "answer": found.answer,
        "contradicted": found.contradicted if how else None,
        "outcome_level": found.outcome_level,
        "direct": found.direct,
        "given": None if found.given is None else show_set(found.given),
        "valid": found.valid,
        "errors": how and how.errors,
        "among": how and how.among,
        "warnings": warning_cell(found.warnings) or None,
        "conclusion": sentences.in_one_line(found),
    }

    def row(cells: Cells) -> Sequence[object]:
        return tuple(rounded(cells.get(column, shared.get(column))) for column in COLUMNS)

    is_empty = True
    for cells in estimates:
        is_empty = False
        yield row(cells)
    if is_empty:
        yield from (row({"treatment": x}) for x in found.treatments)


def _of_level(level: Level) -> Iterator[Cells]:
    found = level.conclusion
    if found.answer == "zero":
        for x in found.treatments:
            yield {"role": "estimate", "treatment": x, **_ZERO, **_ends("bound", (0.0, 0.0))}
        for one in found.estimates:
            yield _cells("against_zero", one)
    elif found.estimates:
        yield from _of_values(found, found.estimates)
        for one in found.estimates:
            yield from _of_subgroups(found, one)
            if one.vanishes and found.contradicted and one.stderr:
                yield _cells("against_zero", one)
        for one in level.by_set:
            if one.adjust != found.adjust:
                yield _as_concluded("other_set", one, found)
    elif level.precise is not None:
        for nodes in level.minimal:
            yield from _to_estimate(found, "minimal", show_set(nodes))
        yield from _to_estimate(found, "precise", show_set(level.precise))
    if level.total:
        yield {**_cells("total", level.total), "direct": False}
    if level.indirect:
        yield {**_cells("indirect", level.indirect), "adjust": None, "direct": False}
    yield from _of_mediation(found)
    if found.among == "all":  # no instrument or mediator gives the effect among the treated
        for way in found.other_ways:
            yield {"treatment": found.treatments[0], **_of_other_way(way)}


def _of_mediation(found: Conclusion) -> Iterator[Cells]:
    if found.mediated and found.indirect:
        low, high = found.mediated.interval or (None, None)
        share = {"effect": found.mediated.share, "low": low, "high": high, "direct": False}
        naming = {**_naming("mediated", found.indirect), "adjust": None}
        yield {**naming, **share, "samples": found.indirect.samples}
    for node, first, second in found.mediators:
        through = {"through": show_set([node])}
        own = {"outcome": node, "outcome_level": first.outcome_level, "direct": False}
        yield {**_cells("first_step", first), **through, **own}
        yield {**_cells("second_step", second), **through}


def _to_estimate(found: Conclusion, role: str, nodes: str) -> Iterator[Cells]:
    """Without data, a row stands for each estimate that could be made."""
    return ({"role": role, "treatment": x, "adjust": nodes} for x in found.treatments)


def _of_bounds(result: Bounds) -> Iterator[Cells]:
    found, relearned = result.conclusion, _ends("relearned", result.relearned)
    first, *others = result.effects
    if found.is_identified:
        rows = [*_of_values(found, [first])]
        rows += [_as_concluded("other_set", one, found) for one in others]
    else:
        rows = [*_of_values(found, result.effects)]
    yield from ({**cells, **relearned} for cells in rows)
    for one in result.contradictions:
        yield {**_cells("against_zero", one), "mean": None, "sd": None}
    if result.if_arrow:
        yield _cells("if_arrow", result.if_arrow)


def _of_values(found: Conclusion, estimates: Sequence[Estimate]) -> Iterator[Cells]:
    """Yield the effect, or each value that it may have, with the bounds that those give."""
    role = "estimate" if found.is_identified else "possible"
    for group in sentences.by_contrast(estimates):
        is_known = found.complete and not any(one.withheld for one in group)
        bounds = extremes(group) if is_known else None
        if found.answer == "zero":
            bounds = 0.0, 0.0
        for one in group:
            yield {**_as_concluded(role, one, found), **_ends("bound", bounds)}
            if one.instead and role == "estimate":
                yield {**_cells("instead", one.instead), "among": "treated"}


def _as_concluded(role: str, one: Estimate, found: Conclusion) -> Cells:
    """An effect that the graph makes 0 is given as 0, since its estimate is only noise."""
    if one.vanishes or found.answer == "zero":
        return {**_naming(role, one), **_ZERO}
    return _cells(role, one)


def _naming(role: str, one: Estimate) -> Cells:
    return {
        "role": role,
        "treatment": one.treatment,
        "level": one.level,
        "reference": one.reference,
        "adjust": show_set(one.adjust),
        "mean": one.mean,
        "sd": one.sd,
    }


def _cells(role: str, one: Estimate) -> Cells:
    cells = {**_naming(role, one), **_figures(one), "vanishes": False}
    cells.update({column: getattr(one, column) for column in _AS_THEY_ARE})
    cells["risk_reference"], cells["risk_level"] = one.risks or (None, None)
    cells.update(_ends("risk_ratio", one.risk_ratio_interval))
    cells.update(_ends("odds_ratio", one.odds_ratio_interval))
    if figures := one.sensitivity:
        cells["to_zero"], cells["to_interval"] = rounded((figures.to_zero, figures.to_interval), 6)
        if figures.like:
            cells["like"], cells["like_effect"] = rounded(figures.like[0][:2], 6)
        if unbounded := unbounded_nodes(figures):
            cells["unbounded"] = show_set(unbounded)
    return cells


def _of_subgroups(found: Conclusion, one: Estimate) -> Iterator[Cells]:
    for part in () if one.vanishes else one.subgroups:
        yield {
            **_naming("subgroup", one),
            **_figures(part),
            "adjust": show_set(found.adjust_within),
            "clustered_by": _figures(one)["clustered_by"],
            "withheld": part.withheld,
            "reason": part.reason,
            "vanishes": False,
            "by": found.by,
            "subgroup": part.level,
            "p_differ": one.p_differ,
            "difference": part.difference and part.difference.effect,
            **_ends("difference", part.difference and part.difference.interval),
        }


def _of_other_way(way: TwoStage | Alternative) -> Cells:
    cells = {**_figures(way), "first_stage_f": way.first_stage_f, "model": way.model}
    cells.update(withheld=way.withheld, reason=way.reason)
    if isinstance(way, TwoStage):
        cells.update(role="two_stage", through=show_set(way.instruments))
        cells.update(adjust=show_set(way.adjust), p_agree=way.p_agree, linear=way.linear)
    else:
        cells.update(role=way.method, through=show_set([way.node]), adjust=show_set(way.given))
        cells.update(level=way.level, reference=way.reference)
        if way.then_given is not None:
            cells["then_adjust"] = show_set(way.then_given)
        if way.then_given is not None and way.effect is not None:
            model = "flexible" if way.allows or way.labels else "linear"
            cells.update(model=model, linear=way.linear, curved=way.curved)
    return cells


def _figures(one: Estimated | Subgroup) -> Cells:
    low, high = one.interval or (None, None)
    return {
        "effect": one.effect,
        "stderr": one.stderr,
        "low": low,
        "high": high,
        "samples": one.samples,
        "p": one.p,
        "df": one.df,
        "clustered_by": show_set(names) if (names := getattr(one, "clustered_by", ())) else None,
    }


def _ends(name: str, interval: Interval | None) -> Cells:
    return dict(zip((f"{name}_low", f"{name}_high"), interval or ()))
