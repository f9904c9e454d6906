"""`adjust` in sentences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cgstrong.causal.bounds import Bounds
from cgstrong.causal.candidates import Adjustment
from cgstrong.graph import Edge
from cgstrong.names import NodeNames, figure, plural, show
from cgstrong.report.estimates import counted, in_points, method, points, resting_on
from cgstrong.report.numbers import interval_name
from cgstrong.report.tables import Lead, Section, TextTable
from cgstrong.report.text.words import between, estimated, in_blocks, listed, requiring, warnings_of
from cgstrong.suggestions import option

_RELIES = {
    "maximal": "This assumes that edges are causal where they can be, and no hidden confounder.",
    "minimal": "This assumes that edges are correlated noise where they can be.",
    "all": "This allows correlated noise, and assumes no other hidden confounder.",
    "loose": "Some of these sets belong to no equivalent graph.",
}
_CUT_SHORT = (
    "The list of sets is cut short, and those that are not listed could give other effects."
)


def sets_text(found: Adjustment) -> Iterator[Section]:
    """Yield the text for sets without data."""
    sets, x = list(found.sets), show(found.treatment)
    effect = (
        f"the effect of {x} on {show(found.outcome)}" if found.outcome else f"any effect of {x}"
    )
    answer: list[Section]
    if len(sets) == 1 and found.complete:
        lead = f"To estimate {effect}, adjust for {_spelled(found, sets[0])}."
        answer = [Lead(f"{effect.capitalize()} is 0." if found.outcome in sets[0] else lead)]
    else:
        rows = [(_spelled(found, nodes),) for nodes in sets]
        count = plural(len(sets), "set") + " or another" * (not found.complete)
        lead = f"To estimate {effect}, one of {count} is right. Observed data cannot tell which."
        answer = [Lead(lead), "", TextTable(("adjust for",), rows)]
    step = _narrowing(found, sets) or [f"Next: pass {option('data')} for an estimate."] * any(
        found.outcome not in nodes for nodes in sets
    )
    return in_blocks(answer, [_RELIES[found.members]], step)


def effects_text(
    found: Adjustment,
    cases: Sequence[tuple[str, str, Bounds]],
    contradictions: Sequence[str],
    ranking: TextTable | None,
) -> Iterator[Section]:
    """Yield the text for estimates. Each of the `cases` has a cause as shown, and an outcome."""
    assert found.estimation
    answer: list[Section] = []
    tables: list[Section] = []
    for cause, y, result in cases[:1] if ranking else cases:
        effect = f"of {cause} on {counted(y, result.outcome_level)}"
        if not found.complete:
            answer += [Lead(f"There are no bounds on the effect {effect}."), _CUT_SHORT]
        else:
            start = "Surest effect, that" if ranking else "Effect"
            answer += bounds_lines(result, f"{start} {effect}", found.level)
        if not ranking and (len(result.effects) > 1 or found.at is not None):
            tables += [""] * bool(tables) + [effects_table(result, found.level, found)]
    warnings = [*(f"Warning: {text}" for text in contradictions), *warnings_of(found.warnings)]
    basis = [_RELIES[found.members]]
    if found.samples is not None:
        basis.append(f"From {plural(found.samples, 'row')}. {method(found.estimation)}")
    step = _narrowing(found, list(found.sets))
    if all(result.verdict == "identified" for _, _, result in cases):
        step = [f"Next: {option('relearn', 100)} adds the doubt about the graph itself."] * (
            not found.relearn
        )
    return in_blocks(answer, warnings, [ranking] if ranking else tables, basis, step)


def bounds_text(result: Bounds) -> Iterator[Section]:
    """Yield the text for bounds alone, which know no names."""
    blocks: list[list[Section]] = []
    for level, one in (result.levels or {"": result}).items():
        name = (
            f"Effect of {show(level)} against {show(result.reference or '')}" if level else "Effect"
        )
        if one.outcome_level is not None:
            name += f" on the chance of {show(one.outcome_level)}"
        blocks += [list(bounds_lines(one, name, None)), [effects_table(one, None, None)]]
    return in_blocks(*blocks, warnings_of(result.warnings))


def bounds_lines(result: Bounds, name: str, level: float | None) -> Iterator[str]:
    """Yield an effect or its range, and what that means."""
    first = result.effects[0]
    if result.rests_on:
        yield Lead(f"{name}: the two are associated, and {resting_on(result.rests_on)}.")
    elif result.is_zero and result.contradictions:
        yield Lead(f"{name}: 0 if the graph is right, but the data contradict that.")
    elif result.is_zero:
        where = "the learned graph" if result.is_learned else "any graph considered"
        yield Lead(f"{name}: 0, as no causal path leads there in {where}.")
    elif result.verdict == "identified":
        chance = "" if result.outcome_level is None else f", or {in_points(first)}"
        yield Lead(f"{name}: {estimated(first.effect, first.interval, level)}{chance}.")
        yield (
            f"Adjusted for {listed(first.adjust)}." if first.adjust else "No adjustment was needed."
        )
    else:
        span = between(result.bounds)
        if result.outcome_level is not None:
            span += ", or {} to {} percentage points".format(*map(points, result.bounds))
        yield Lead(f"{name}: from {span}, depending on which equivalent graph is true.")
        if result.interval:
            yield f"With sampling error too, it is from {between(result.interval)}."
    if other := result.if_arrow:
        value = estimated(other.effect, other.interval, level)
        yield f"If the treatment is a cause after all, the effect is {value}."
    if result.relearned:
        yield f"With the doubt about the graph too, it is from {between(result.relearned)}."


def effects_table(result: Bounds, level: float | None, found: Adjustment | None) -> TextTable:
    """Return each set with its estimate. An effect that the graph makes 0 is shown so."""
    at = found.at if found else None
    rows, spans = [], []
    for one in result.effects:
        effect, interval = (0.0, None) if one.vanishes else (one.effect, one.interval)
        nodes = _spelled(found, one.adjust) if found else listed(one.adjust)
        if one.vanishes and not (found and found.outcome in one.adjust):
            nodes += " (no causal path)"
        further = () if at is None else (figure(one.mean or 0), figure(one.sd or 0))
        rows.append((nodes, figure(effect), between(interval) if interval else "", *further))
        spans.append((*(interval or (effect, effect)), effect, effect))
    columns = (
        "adjust for",
        "effect",
        interval_name(level),
        *(() if at is None else (f"mean at {at:g}", "sd")),
    )
    return TextTable(columns, rows, range(1, len(columns)), spans)


def _spelled(found: Adjustment, nodes: NodeNames) -> str:
    if found.outcome in nodes:
        return f"(if {show(found.treatment)} does not cause {show(found.outcome)}, the effect is 0)"
    hidden = [node for node in nodes if node in found.latent]
    return listed(nodes) + (f" (latent: {listed(hidden)})" if hidden else "")


def _narrowing(found: Adjustment, sets: Sequence[NodeNames]) -> list[str]:
    """Suggest knowledge of an edge at the treatment on which the sets differ."""
    if found.graph is None or len(sets) < 2 or found.members == "loose":
        return []
    x, varying = found.treatment, set().union(*sets).difference(set(sets[0]).intersection(*sets))
    near = sorted(
        varying.intersection(found.graph.adjacents(x)), key=lambda n: (n != found.outcome, n)
    )
    if not near:
        return []
    drawn = found.graph.edge(x, near[0])
    edge = drawn if drawn and drawn.directed and not found.narrowed else Edge(x, near[0])
    claim = f"{show(edge.source)} causes {show(edge.target)}"
    return [
        f"Next: give the order in time with {option('tier')}. Or if you know that {claim}, pass",
        f"  {requiring([edge])}",
    ]
