"""What to say of a hidden confounder: how strong it would have to be."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from cgstrong.causal.conclusion import Conclusion
from cgstrong.estimation.results import Estimate, Sensitivity, value_of
from cgstrong.report.figures import interval_name, rounded
from cgstrong.report.tables import Section, TextTable
from cgstrong.support.wording import figure, show


def share(value: float) -> str:
    """Write a share of a variance, so that a tiny one does not read as 0 nor a huge one as all."""
    if 0 < value < 0.001:
        return "under 0.1%"
    return "over 99.9%" if value > 0.999 else f"{value:.1%}"


def hidden_confounder(found: Conclusion) -> Iterator[str]:
    """Say how strong one must be to remove the weakest estimate, unless some graph gives 0."""
    estimates = [one.instead or one for one in found.estimates if not one.vanishes]
    are_values = found.answer == "several" and found.complete and not found.withheld
    are_values &= found.learned is None  # one of its values may stand for a missing path
    is_due = found.answer == "adjust" or (are_values and len(estimates) == len(found.estimates))
    if not (estimates and is_due):
        return
    # An estimate that is within chance of 0 is no finding to defend.
    known = [(one.sensitivity, one) for one in estimates if one.sensitivity]
    if findings := [pair for pair in known if pair[0].to_interval != 0]:
        figures, one = min(findings, key=lambda pair: pair[0].to_zero)
        yield _sentences(found, one, figures, bool(estimates[1:]))


def _sentences(found: Conclusion, one: Estimate, figures: Sensitivity, has_others: bool) -> str:
    effect = f"the estimate of {figure(value_of(one))}" if has_others else "the effect"
    x = show(one.treatment) + (f" = {show(one.level)}" if one.level and has_others else "")
    explains = (
        f"explains {share(figures.to_zero)} of the remaining variance of both {x} and "
        f"{show(found.outcome or '')}"
    )
    if not figures.like:
        return f"A hidden confounder that {explains} could remove {effect}."
    (node, left, *_), unbounded = figures.like[0], unbounded_nodes(figures)
    if left is None:
        then = f"there would be no bound on {effect}"
    elif left * value_of(one) > 0:
        then = f"{effect} could be as small as {figure(left)}"
    else:
        then = f"{effect} could be reversed, to {figure(left)}"
    if left is not None and unbounded:
        then += f", and with one as strong as {show(unbounded[0])} there would be no bound"
    return (
        f"If a hidden confounder were as strong as {show(node)}, {then}. "
        f"One that {explains} could remove it."
    )


def unbounded_nodes(figures: Sensitivity) -> list[str]:
    """Return the members of the set for which a confounder as strong has no bound."""
    return [one.node for one in figures.like if one.effect is None]


def sensitivity_lines(figures: Sensitivity | None, level: float) -> Iterator[str]:
    """Yield both shares, for a page."""
    if figures is None:
        return
    text = (
        f"A hidden confounder that explains {share(figures.to_zero)} of what is left of treatment "
        "and outcome can bring it to 0"
    )
    if figures.to_interval:
        text += f"; with {share(figures.to_interval)}, the {interval_name(level)} can reach 0"
    yield f"{text}."


def benchmark_sections(figures: Sensitivity, x: str, y: str) -> Iterator[Section]:
    """Yield what a confounder as strong as each measured one could do."""
    rows = [
        (show(node), "", "", "no bound")
        if effect is None
        else (show(node), share(a or 0), share(b or 0), figure(effect))
        for node, effect, a, b in figures.like
    ]
    columns = "one as strong as", f"explains of {show(x)}", f"of {show(y)}", "leaves at worst"
    if rows:
        yield TextTable(columns, rows, (1, 2, 3))


def sensitivity_entry(figures: Sensitivity | None) -> dict[str, Any] | None:
    """Return the figures as JSON. Small shares lose digits to rounding, so few are kept."""
    if figures is None:
        return None
    like = [dict(zip(one._fields, rounded(one, 6))) for one in figures.like]
    return {**dict(zip(figures._fields, rounded(figures[:2], 6))), "like": like}
