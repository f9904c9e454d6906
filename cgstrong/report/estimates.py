"""What every report of estimates says: how they were made, what they count, and their warnings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from cgstrong.caveats import Caveat, warning_entries
from cgstrong.graph import Edge
from cgstrong.models.effect import Alternative, Effect, Estimate, Estimation
from cgstrong.names import show, show_set
from cgstrong.report.numbers import rounded


def warning_lines(warnings: Sequence[Caveat] | None) -> Iterator[str]:
    """Yield each warning, and a blank line after them."""
    yield from (f"Warning: {caveat}" for caveat in warnings or ())
    yield from [""] * bool(warnings)


def warning_cell(warnings: Sequence[Caveat] | None) -> str:
    """Return warnings as one cell of CSV."""
    return " ".join(f"{caveat.kind}: {caveat}" for caveat in warnings or ())


def estimation_keys(
    how: Estimation, outcome_level: str | None, warnings: Sequence[Caveat] | None
) -> dict[str, Any]:
    """Return the keys that stand at the top of a JSON document with estimates."""
    chosen = {key: value for key, value in asdict(how).items() if value}
    return {**chosen, "outcome_level": outcome_level, "warnings": warning_entries(warnings)}


ESTIMATION_COLUMNS = (
    "errors",
    "outcome_level",
    "risk_reference",
    "risk_level",
    "risk_ratio",
    "warnings",
)


def estimation_cells(
    how: Estimation,
    outcome_level: str | None,
    effect: Effect | Estimate | None,
    warnings: Sequence[Caveat] | None,
) -> tuple[object, ...]:
    """Return the last cells of a row of CSV."""
    risks = (*effect.risks, effect.risk_ratio) if effect and effect.risks else (None,) * 3
    return how.errors, outcome_level, *rounded(risks), warning_cell(warnings)


def method(how: Estimation) -> str:
    """Say how the effects and their errors were estimated."""
    errors = (
        "are robust to unequal variances" if how.errors == "robust" else "assume equal variances"
    )
    if how.cluster:
        errors = f"are clustered by {show(how.cluster)}"
    weighted = f" Rows are weighted by {show(how.weights)}." if how.weights else ""
    averaged = " Curves and effect modifiers are allowed for, and each effect is an average."
    return f"Standard errors {errors}.{weighted}{averaged * how.flexible}"


def counted(y: str, outcome_level: str | None) -> str:
    """Name an outcome, with the level that it counts if it has two."""
    return show(y) if outcome_level is None else f"the chance of {show(y)} = {show(outcome_level)}"


def points(value: float) -> str:
    """Write a change in a chance in percentage points, without the unit."""
    return f"{100 * value:+.1f}" if abs(value) >= 0.001 else f"{100 * value:+.2g}" if value else "0"


def in_points(effect: Effect | Estimate) -> str:
    """Write an effect on a chance in percentage points, with the adjusted risks if it has any."""
    text = f"{points(effect.effect)} percentage points"
    if effect.risks:
        text += ", from {:.1%} to {:.1%}".format(*effect.risks)
        text += "" if effect.risk_ratio is None else f" (risk ratio {effect.risk_ratio:.2f})"
    return text


def resting_on(edge: Edge) -> str:
    """Say what a 0 in a learned graph rests on."""
    if edge.directed:
        return f"an effect of 0 rests on the learned direction of {edge}"
    return f"an effect of 0 rests on the learned {edge} being correlated noise, and no arrow"


ASSUMES = {
    "instrument": (
        "An instrument must affect the outcome only through the treatment, and share no hidden "
        "cause with the outcome. If the effect varies, it gives that in the units which it moves."
    ),
    "mediator": (
        "A mediator must carry all of the effect, and share no hidden cause with the treatment or "
        "the outcome."
    ),
}


def by_way_of(one: Alternative) -> str:
    """Name an instrument or a mediator, with what is adjusted for."""
    text = f"the {one.method} {show(one.node)}"
    if one.then_given is not None:
        return f"{text}, adjusting for {show_set(one.given)} and then {show_set(one.then_given)}"
    return f"{text}, adjusting for {show_set(one.given)}" if one.given else text
