"""What bounds mean, in plain words. Doubt about the graph is kept apart from sampling error."""

from __future__ import annotations

from collections.abc import Iterator

from cgstrong.causal.bounds import Bounds
from cgstrong.models.effect import Effect
from cgstrong.names import figure, show, show_set
from cgstrong.report.estimates import counted, points, resting_on
from cgstrong.report.numbers import interval_name, span
from cgstrong.suggestions import option

GIVEN = "bounds and intervals take the graph's class as given, and leave out any doubt about it"
_IN_SHORT = {"identified": "effect", "sign": "sign only", "neither": "neither"}


def contradiction(result: Bounds, x: str, y: str, level: float) -> str | None:
    """Say that the data reject a 0 that the graph implies, if they do."""
    if not result.contradictions:
        return None
    worst = max(result.contradictions, key=lambda entry: abs(entry.effect) / (entry.stderr or 1))
    return (
        f"The data contradict the graph. It makes {show(x)} and {show(y)} independent given "
        f"{show_set(worst.adjust)}, but the slope is {_estimate(worst, level)}."
    )


def conclusions(result: Bounds, x: str, cause: str, y: str, level: float) -> Iterator[str]:
    """Yield the bounds and what follows from them. `cause` is `x` as shown, with any level."""
    route = f"a directed path from {show(x)} to {show(y)}"
    bounds = span(result.bounds)
    if result.outcome_level is not None:
        bounds += ", or {} to {} percentage points".format(*map(points, result.bounds))
    yield f"Bounds on the effect of {cause} on {counted(y, result.outcome_level)}: {bounds}"
    yield f"Graph: {verdict(result)}."
    if result.if_arrow and result.rests_on:
        yield (
            f"Edge: {resting_on(result.rests_on)}. If {show(x)} does cause {show(y)}, the effect "
            f"is {_estimate(result.if_arrow, level)}, adjusting for "
            f"{show_set(result.if_arrow.adjust)}."
        )
    elif result.if_arrow:
        yield (
            f"Edge: the 0 rests on {show(x)} -- {show(y)} being correlated noise. If it were "
            f"{show(x)} -> {show(y)}, the effect would be {_estimate(result.if_arrow, level)}."
        )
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


def verdict(result: Bounds) -> str:
    """Say how much of the effect the graph identifies."""
    low, high = result.bounds
    if result.is_zero and result.contradictions:
        return "the effect would be 0 if the graph were right"
    if result.rests_on:
        return (
            f"the two are associated, and the effect is 0 only if the learned {result.rests_on} "
            "is right"
        )
    if result.is_zero:
        return (
            "the effect is 0 in the learned graph"
            if result.is_learned
            else "the effect is identified: it is 0"
        )
    if result.verdict == "identified":
        noise = "" if figure(low) == figure(high) else "; the estimates differ by sampling error"
        if result.is_learned:
            return f"every member of the learned class gives the same effect{noise}"
        return f"the effect is identified, as every member considered gives the same one{noise}"
    if result.verdict == "sign":
        return f"only the sign is identified: the effect is {'positive' if low > 0 else 'negative'}"
    neither = "neither the effect nor its sign is identified"
    if low < 0 < high or low == high:
        return neither
    return f"{neither}: it is 0 or {'positive' if high > 0 else 'negative'}"


def in_short(result: Bounds) -> str:
    """Give the verdict in a cell of a table."""
    if result.is_zero and result.contradictions:
        return "0, but the data disagree"
    if result.rests_on:
        otherwise = f"; else {figure(result.if_arrow.effect)}" if result.if_arrow else ""
        return f"0 if {result.rests_on} is right{otherwise}"
    if result.if_arrow:
        return f"0: correlated noise; {figure(result.if_arrow.effect)} if an arrow"
    return _IN_SHORT[result.verdict] if result.directed_path else "0: no path"


def _estimate(entry: Effect, level: float) -> str:
    within = f" ({interval_name(level)} {span(entry.interval)})" if entry.interval else ""
    return figure(entry.effect) + within
