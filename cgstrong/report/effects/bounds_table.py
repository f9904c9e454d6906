"""The lines beside a table of bounds. Doubt about the graph is kept apart from sampling error."""

from __future__ import annotations

from collections.abc import Iterator

from cgstrong.causal.bounds import Bounds
from cgstrong.report.effects.figures import counted, estimated, points
from cgstrong.report.numbers import interval_name, span
from cgstrong.support.suggestions import option
from cgstrong.support.wording import figure, in_words, is_or_are, show, show_set

_IN_SHORT = {"identified": "effect", "sign": "sign only", "neither": "neither"}


def contradiction(result: Bounds, x: str, y: str, level: float) -> str | None:
    """Say that the data reject a 0 that the graph implies, if they do."""
    if not result.contradictions:
        return None
    worst = max(result.contradictions, key=lambda entry: abs(entry.effect) / (entry.stderr or 1))
    return (
        f"The data contradict the graph. It makes {show(x)} and {show(y)} independent given "
        f"{show_set(worst.adjust)}, but the slope is {estimated(worst, level)}."
    )


def summary(result: Bounds, x: str, cause: str, y: str, level: float) -> Iterator[str]:
    """Yield the bounds and their sampling error. `cause` is `x` as shown, with any level."""
    route = f"a directed path from {show(x)} to {show(y)}"
    bounds = span(result.bounds)
    if result.outcome_level is not None:
        bounds += ", or {} to {} percentage points".format(*map(points, result.bounds))
    yield f"Bounds on the effect of {cause} on {counted(y, result.outcome_level)}: {bounds}"
    yield f"Path: {'some' if result.directed_path else 'no'} member has {route}."
    counts = sorted(set(filter(None, result.samples)))
    if not counts:
        yield (
            f"Sampling: the covariance is taken as exact; pass {option('samples')} for standard "
            "errors."
        )
    elif result.interval is None:
        yield "Sampling: the 0 comes from the graph, and is no estimate."
    else:
        low, high = result.interval
        name = interval_name(level)
        spans = f"the {name}s span" if result.effects[1:] else f"the {name} is"
        zero = "includes" if low <= 0 <= high else "excludes"
        rows = f"{counts[0]:,}" + (f" to {counts[-1]:,}" if counts[1:] else "")
        yield f"Sampling: from {rows} rows, {spans} {span(result.interval)}, which {zero} 0."
    if result.relearned:
        low, high = result.relearned
        yield (
            f"Relearned: with the doubt about the graph, the {interval_name(level)} is "
            f"{span(result.relearned)}, which {'includes' if low <= 0 <= high else 'excludes'} 0."
        )


def in_short(outcome: Bounds, result: Bounds) -> str:
    """Give the verdict on an `outcome`, for one level of the treatment, in a cell of a table."""
    if result.is_zero and result.contradictions:
        return "0, but the data disagree"
    if doubts := outcome.conclusion and outcome.conclusion.doubts:
        return f"0 if {in_words(doubts)} {is_or_are(len(doubts))} right"
    if result.if_arrow:
        return f"0: correlated noise; {figure(result.if_arrow.effect)} if an arrow"
    return _IN_SHORT[result.verdict] if result.directed_path else "0: no path"
