"""Follow a graph through an R script: into the calls around it, down pipes, and into variables.

R copies on assignment, so each variable has its own list of the steps that made its graph.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from cgstrong.formats.r_syntax import (
    ASIDE,
    FUNCTION,
    INTO_A_PART,
    NAME,
    PIPE,
    Argument,
    Script,
    Span,
)

# From the exports of dagitty, ggdag and base R. These return the graph that they are given,
_KEEPS = re.compile(
    r"\(|graphLayout|as\.dagitty|dagitty|(?:as_)?tidy_dagitty|pull_dag|dag_label|(?:dag_)?labels?<-"
    r"|curve_edge|set_curve_edges|node_(?!canonical|equivalent)\w+|dag_(?:adjustment_sets|paths)"
    r"|activate_collider_paths|mutate|arrange|print|invisible|identity|suppress\w+|try|return"
)
# and these return something else.
_ENDS = re.compile(
    r"plot|ggplot|ggdag\w*|drawdag|cat|writeLines|str|summary|names|(?:is|query|geom|simulate)\w*"
    r"|is\.\w+|as\.(?:character|data\.frame)|toString|adjustmentSets|implied\w+|localTests|paths"
    r"|instrumentalVariables|d(?:connected|separated)|edges|coordinates|exposures|outcomes|latents"
    r"|adjustedNodes|parents|children|ancestors|descendants|markovBlanket|pull_dag_data|if|while|list"
)


class GraphStep(NamedTuple):
    """A call on the graph. The graph's own place among the `arguments` holds None."""

    function: str  # ends with <- for a statement such as latents(g) <- "u"
    arguments: list[tuple[str | None, Span | None]]
    position: int


class History(NamedTuple):
    """What a script does with one graph.

    The first of the `variables` is the graph's own, or "" if it has none. The others are copies.
    """

    variables: dict[str, list[GraphStep]]
    replaced: dict[str, int]  # where each variable gets something else
    unsaved: list[GraphStep]  # the steps whose results are kept in no variable


class _Flow(NamedTuple):
    """The steps around an expression, and each variable that is assigned after so many of them."""

    steps: list[GraphStep]
    targets: list[tuple[str, int, int]]  # name, position, number of steps


def history_of(script: Script, call: Span) -> History:
    """Go through the script from the call that makes a graph."""
    first = _flow(script, call)
    if not first.targets:
        item = script.before(rf"({NAME})\s*=", call.start)  # of a list
        return History({item[1] if item else "": first.steps}, {}, [])
    history = History({}, {}, [])
    assigned: set[int] = set()

    def record(flow: _Flow, earlier: list[GraphStep]) -> None:
        for name, position, count in flow.targets:
            assigned.add(position)
            if name not in history.replaced:
                history.variables[name] = earlier + flow.steps[:count]
        history.unsaved.extend(flow.steps[max((t[2] for t in flow.targets), default=0) :])

    record(first, [])
    # The variable in `g <- f(g)` is assigned only once the right side has been read.
    waiting: list[tuple[int, str, int]] = []
    for mention in re.compile(rf"{NAME}|\Z").finditer(script.code, call.end):
        name, (start, end) = mention[0], mention.span()
        for done in [one for one in waiting if one[0] <= start]:
            waiting.remove(done)
            if done[2] not in assigned:
                history.replaced.setdefault(done[1], done[2])
        if name not in history.variables and "$" in name:  # a part of a graph, as in g$dag
            name = name.partition("$")[0]
            end = start + len(name)
        if not name or name not in history.variables or name in history.replaced:
            continue
        statement = script.code[start : script.expression_at(start).end + 6]
        if script.guards(start, call.start) & {"function", ASIDE} and "<<-" not in statement:
            continue  # such code changes only its own copy
        if operator := script.assignment_at(end):
            waiting.append((script.expression_at(operator.end()).end, name, start))
        elif script.before("->>?", start):
            waiting.append((end, name, start))
        elif script.at(INTO_A_PART, end):
            history.variables[name] = [*history.variables[name], GraphStep("this code", [], start)]
        elif not script.at(r"\s*(?:\(|=(?!=)|::)", end):  # a function or an argument of that name
            record(_flow(script, Span(start, end)), history.variables[name])
    return history


def _flow(script: Script, span: Span) -> _Flow:
    """Go outwards from an expression, for as long as its value is the graph."""
    flow, origin = _Flow([], []), span
    own = script.code_of(origin), origin.start
    is_saved_back = bool(script.at(r"\s*%<>%", span.end))
    while True:
        start, end = span
        left = script.before(rf"({NAME})[ \t]*(?:<<?-|=)", start)
        if pipe := script.at(rf"\s*({PIPE})\s*({FUNCTION})[ \t]*(\()?", end):
            arguments = list(script.arguments(pipe.start(4))) if pipe[4] else []
            holes = [one for _, one in arguments if script.code_of(one) in (".", "_")]
            given = arguments if holes else [(None, span), *arguments]
            step = _step(pipe[3], given, [span, *holes], pipe.start(2))
            span = Span(start, script.end_of(pipe.start(4)) if pipe[4] else pipe.end(2))
            if pipe[1] == "%T>%":  # this passes on what it was given
                continue
        elif pipe := script.at(rf"\s*{PIPE}\s*(?=[({{])", end):
            step, span = (
                GraphStep("this code", [], pipe.end()),
                Span(start, script.end_of(pipe.end())),
            )
            if again := script.at(r"\(", span.end):
                span = Span(start, script.end_of(again.start()))
        elif right := script.at(rf"[ \t]*->>?\s*({NAME})", end):
            flow.targets.append((right[1], right.start(1), len(flow.steps)))
            span = Span(start, right.end())
            continue
        elif left and script.assignment_at(left.end(1)) and script.expression_at(start).end == end:
            flow.targets.append((left[1], left.start(), len(flow.steps)))
            span = Span(left.start(), end)
            continue
        elif around := _call_around(script, span):
            step, span = around
            if value := assigned_to(script, span):
                step = GraphStep(
                    f"{step.function}<-", [*step.arguments, ("value", value)], step.position
                )
                flow.steps.extend([] if _KEEPS.fullmatch(step.function) else [step])
                is_saved_back = True
                break
        else:
            break
        if _ENDS.fullmatch(step.function):
            break
        flow.steps.extend([] if _KEEPS.fullmatch(step.function) else [step])
    if is_saved_back:
        flow.targets.append((*own, len(flow.steps)))
    return flow


def assigned_to(script: Script, call: Span) -> Span | None:
    """Return the value that a statement such as ``latents(g) <- "u"`` gives to a call."""
    if operator := script.assignment_at(call.end):
        return script.expression_at(operator.end())
    if arrow := script.before("->>?", call.start):
        return script.expression_before(arrow.start())
    is_changed = script.at(rf"\s*%<>%|{INTO_A_PART}", call.end)
    return script.expression_at(call.start) if is_changed else None


def _call_around(script: Script, span: Span) -> tuple[GraphStep, Span] | None:
    """Return the call of which an expression is a whole argument, if there is one."""
    opening = script.call_around(span.start)
    if opening is None or script.code[opening] != "(":
        return None
    arguments = list(script.arguments(opening))
    if all(argument != span for _, argument in arguments):
        return None
    called = script.before(FUNCTION, opening)
    called = called if called and "\n" not in script.code[called.end() : opening] else None
    start = called.start() if called else opening
    step = _step(called[1] if called else "(", arguments, [span], start)
    return step, Span(start, script.end_of(opening))


def _step(function: str, arguments: list[Argument], graph: list[Span], position: int) -> GraphStep:
    others = [(name, None if span in graph else span) for name, span in arguments]
    return GraphStep(function.strip("`"), others, position)
