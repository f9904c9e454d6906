"""Estimates and warnings in words, and numbers as they are stored."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from cgstrong.estimation.options import Estimation
from cgstrong.estimation.results import Estimate, Estimated, Subgroup
from cgstrong.report.tables import Warned
from cgstrong.support.caveats import Caveat
from cgstrong.support.names import natural_order
from cgstrong.support.wording import figure, in_words, listed, show

FEW_DEGREES = 30  # of freedom; with fewer, an interval is plainly wider than a normal one
_MOST_COMPARED = 4  # estimates whose linear figures fit in a sentence
_ALLOWED = {
    "curves": "curves",
    "products": "interactions",
    "modifiers": "an effect that varies",
    "trees": "what boosted trees find",
}


def span(interval: tuple[float, float]) -> str:
    """Write an interval."""
    return f"[{figure(interval[0])}, {figure(interval[1])}]"


def rounded(value: Any, digits: int = 12) -> Any:
    """Drop the last digits, which vary with the machine and the order of rows, and upset diffs."""
    if isinstance(value, tuple):
        return tuple(rounded(item, digits) for item in value)
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


def interval_name(level: float | None) -> str:
    """Name a confidence interval, with its level if that is known."""
    return "interval" if level is None else f"{level * 100:g}% interval"


def contrast(treatment: str, level: str | None, reference: str | None) -> str:
    """Name a treatment, with the two levels that are compared if it is a category."""
    if level is None or reference is None:
        return show(treatment)
    return f"{show(treatment)} = {show(level)} against {show(reference)}"


def warnings_of(warnings: Sequence[Caveat] | None) -> list[str]:
    """Return a line for each warning."""
    return [Warned(f"Warning: {caveat}") for caveat in warnings or ()]


def warning_cell(warnings: Sequence[Caveat] | None) -> str:
    """Return warnings as one cell of CSV."""
    return " ".join(f"{caveat.kind}: {caveat}" for caveat in warnings or ())


def method(
    how: Estimation, effects: Sequence[Estimated], *, with_clusters: bool = True
) -> list[str]:
    """Say what is unusual about some estimates' errors and weights."""
    said = []
    names = dict.fromkeys(clusters_in(one) for one in effects if one.clustered_by)
    if names and with_clusters:
        are_all = all(one.clustered_by for one in effects if one.stderr)
        where = "" if are_all and len(names) == 1 else " where the rows ask for it"
        said.append(f"are clustered by {in_words(names, 'or by')}{where}")
    if how.errors == "classical":
        said.append("assume equal variances")
    if (least := min((one.df for one in effects if one.df), default=FEW_DEGREES)) < FEW_DEGREES:
        said.append(f"have only {degrees_of_freedom(least)}")
    said = [f"Standard errors {', and '.join(said)}."] if said else []
    if how.weights:
        said.append(f"Rows are weighted by {show(how.weights)}.")
    if how.frequencies:
        said.append(f"The column {show(how.frequencies)} says how many rows each stands for.")
    return said


def clusters_in(one: Estimated, named: Callable[[str], str] = show) -> str:
    """Name the clusters of an estimate."""
    return in_words(
        f"stretches of {named(name)}" if name == one.time_blocks else named(name)
        for name in one.clustered_by
    )


def found_clusters(estimates: Iterable[Estimated]) -> Iterator[str]:
    """Say which clusters some intervals allow for."""
    made = [one for one in estimates if one.interval and one.clustered_by]
    if names := dict.fromkeys(map(clusters_in, made)):
        kinds = in_words(names, "or by")
        yield f"Standard errors are clustered by {kinds}, as the rows within each can be alike."


def allowed_for(estimates: Iterable[Estimated]) -> str:
    """Name what some estimates allow for beyond straight lines, if anything."""
    kinds = {kind for one in estimates for kind in one.allows}
    return in_words(words for kind, words in _ALLOWED.items() if kind in kinds)


def models_used(estimates: Sequence[Estimated]) -> Iterator[str]:
    """Say what any flexible estimate allows for, and what least squares gives."""
    flexible = [one for one in estimates if one.allows or one.labels]
    if labels := natural_order({name for one in flexible for name in one.labels}):
        yield f"The values of {listed(labels)} were taken as labels (fixed effects)."
    if allows := allowed_for(flexible):
        which = (
            "The model"
            if len(flexible) == len(estimates)
            else "Where it predicts better, the model"
        )
        yield f"{which} allows for {allows}."
    linear = [
        one.linear for one in flexible if isinstance(one, Estimate) and one.linear is not None
    ]
    if linear and len(flexible) == len(estimates) <= _MOST_COMPARED:
        model = "With numbers in place of labels, a linear model" if labels else "A linear model"
        yield f"{model} gives {in_words(map(figure, linear))}."


def degrees_of_freedom(degrees: float) -> str:
    """Write degrees of freedom, which need not be whole."""
    count = f"{degrees:.1f}".removesuffix(".0") if degrees < FEW_DEGREES else f"{degrees:,.0f}"
    return "1 degree of freedom" if count == "1" else f"{count} degrees of freedom"


def counted(y: str, outcome_level: str | None) -> str:
    """Name an outcome, with the level that it counts if it has two."""
    return show(y) if outcome_level is None else f"the chance of {show(y)} = {show(outcome_level)}"


def points(value: float) -> str:
    """Write a change in a chance in percentage points, without the unit."""
    return f"{100 * value:+.1f}" if abs(value) >= 0.001 else f"{100 * value:+.2g}" if value else "0"


def percent(share: float) -> str:
    """Write a share."""
    return f"{round(share, 3) + 0:.1%}"


def in_points(effect: Estimate) -> str:
    """Write an effect on a chance in percentage points, with the adjusted risks if it has any."""
    text = f"{points(effect.effect or 0)} percentage points"
    if effect.risks:
        text += ", from {:.1%} to {:.1%}".format(*(round(r, 3) + 0 for r in effect.risks))
        if effect.risk_ratio is not None:
            e_value = f", E-value {effect.e_value:.2f}" if effect.e_value else ""
            text += f" (risk ratio {effect.risk_ratio:.2f}{e_value})"
    return text


def estimated(one: Estimated, level: float | None) -> str:
    """Write any estimate with its interval."""
    if one.interval is None or one.stderr is None:
        return figure(one.effect)
    return f"{figure(one.effect)} ({interval_name(level)} {between(one.interval)})"


def spanned(one: Estimated) -> Iterator[str]:
    """Say why an interval spans several cases, and give each."""
    if one.assumptions:
        yield f"{doubts_in([one])} So the interval spans these cases."
    for case in one.assumptions:
        value = f"{figure(case.effect)} ({between(case.interval)})"
        yield f"If {case.supposing}, the effect is {value}."


def doubts_in(estimates: Iterable[Estimated | Subgroup]) -> str:
    """Return the sentences on what the rows leave open, if anything."""
    return " ".join(dict.fromkeys(case.doubt for one in estimates for case in one.assumptions))


def with_shape(one: Estimated, level: float | None) -> str:
    """Write the same, where no sentence follows to say that it is the slope of a curve."""
    return estimated(one, level) + (", the average slope of a curve" if one.curved else "")


def between(interval: tuple[float, float]) -> str:
    """Write the ends of an interval in a sentence."""
    return f"{figure(interval[0])} to {figure(interval[1])}"
