"""The graph of a call to dagitty, ggdag, ggm or lavaan, in an R script, R Markdown or Quarto."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.graphs import dagitty, formulas
from cgstrong.formats.graphs.r.flow import GraphStep, History, assigned_to, history_of
from cgstrong.formats.r_syntax import NAME, PIPE, Argument, Script, Span
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import excerpt
from cgstrong.support.names import normalize
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show

# dagitty's words for the roles. With an s, each is a function that gets or sets the nodes.
_ROLES = {
    "exposure": "exposure",
    "outcome": "outcome",
    "latent": "latent",
    "adjustedNode": "adjusted",
}
# The calls that set a role or the positions, with their parameters and what they set.
_SETTERS = {
    **{f"{word}s<-": (("x", "value"), role) for word, role in _ROLES.items()},
    **dict.fromkeys(("control_for", "adjust_for"), ((".tdy_dag", "var"), "adjusted")),
    "coordinates<-": (("x", "value"), "coords"),
    "setVariableStatus": (("x", "status", "value"), None),
}
_SETS_ROLES = (
    rf"(?<![\w.$:])(?:\w+:::?)?(?:({'|'.join(_ROLES)})s|`(?:{'|'.join(_ROLES)})s<-`"
    r"|setVariableStatus)\s*\("
)


def read(text: str, builder: Builder) -> None:
    """Read one graph, and what later statements such as ``latents(g) <- "u"`` say of it."""
    script = Script(text)
    if not (calls := script.graph_calls()):
        raise FormatError("this script has no call to dagitty() or dagify()")
    histories = [history_of(script, _whole(script, call)) for call in calls]
    call, history, name = _chosen(calls, histories, builder)
    arguments = _with_piped(script, call)
    if call[1] in ("dagify", "DAG"):
        _read_dagify(script, [one for one in arguments if one[0] != "order"], builder)
    elif call[1] in ("dagitty", "dag"):
        _read_text(script, call[1], arguments, builder)
    elif model := script.model_of(call):
        above = "\n" * (script.line(model.start) - 1)
        formulas.read_lavaan(f"{above}{script.string(model)}", builder)
    if not builder.names():
        raise _built_by_code(script, Span(*call.span()), "this graph")
    doubt = partial(_doubt, script, builder, name or str(calls.index(call) + 1))
    if call[1] in ("sem", "cfa") and (model := script.model_of(call)):
        for a, b in formulas.free_outcomes(script.string(model) or ""):
            what = f"lavaan lets the errors of {show(a)} and {show(b)} correlate"
            doubt(call.start(), what, "with its arrows alone")
    for step in history.variables[name]:
        if step.function in _SETTERS:
            _take(script, step, builder)
        else:
            called = (
                step.function if " " in step.function else f"{step.function.removesuffix('<-')}()"
            )
            doubt(step.position, f"{called} may change the graph", "without it")
        if guards := script.guards(step.position, call.start()):
            doubt(step.position, f"this stands under '{min(guards)}'", "as if it ran once")
    # If the variable gets another of the script's graphs, that is an input of its own.
    is_reused = sum(name in one.variables for one in histories[histories.index(history) :]) > 1
    replaced = None if is_reused else history.replaced.get(name)
    for position in filter(None, (replaced, *script.calls_of_assign(name))):
        doubt(position, f"{name} is assigned again here", "as it was before")
    for position, copy in _other_roles(script, histories, history, name):
        if copy and builder.options.pick is None:
            cause = f"this sets roles in a copy; pass {option('pick', copy)} for that, or"
            raise FormatError(f"{cause} {option('pick', name)}", line=script.line(position))
        doubt(position, "this sets roles, perhaps of another graph", "without them")


def graph_names(text: str) -> list[str]:
    """Return the variable of each graph that a script makes, or "" if it has none."""
    script = Script(text)
    calls = script.graph_calls()
    histories = (history_of(script, _whole(script, call)) for call in calls if calls[1:])
    return [next(iter(history.variables)) for history in histories]


def _doubt(script: Script, builder: Builder, name: str, position: int, what: str, how: str) -> None:
    """Only running the script would tell. To pick the graph is to take it as it is written."""
    if builder.options.pick is None:
        raise FormatError(
            f"{what}, and nothing is run; to read the graph {how}, pass {option('pick', name)}",
            line=script.line(position),
        )
    builder.note(f"{what}; the graph was read {how}", script.line(position))


def _other_roles(
    script: Script, histories: Sequence[History], own: History, name: str
) -> Iterator[tuple[int, str | None]]:
    """Yield each call that sets roles of no graph for certain, and any copy that it is on."""
    settled = {step.position for step in own.variables[name]}
    for other in (history for history in histories if history is not own):
        settled.update(step.position for step in chain(other.unsaved, *other.variables.values()))
    copies = {step.position: copy for copy, steps in own.variables.items() for step in steps}
    for call in re.finditer(_SETS_ROLES, script.code):
        is_getter = call[1] and not assigned_to(script, _whole(script, call))
        if not is_getter and call.start() not in settled:
            yield call.start(), copies.get(call.start())


def _chosen(
    calls: Sequence[re.Match[str]], histories: Sequence[History], builder: Builder
) -> tuple[re.Match[str], History, str]:
    """Return the call, what becomes of its graph, and the variable to read."""
    pick, names = str(builder.options.pick), [next(iter(one.variables)) for one in histories]
    if builder.call is not None or builder.options.pick is None or pick == "1":
        return calls[at := builder.call or 0], histories[at], names[at]
    having = [at for at, history in enumerate(histories) if pick in history.variables]
    if len(having) == 1:
        return calls[having[0]], histories[having[0]], pick
    listed = ", ".join(f"{n}: {name or 'no name'}" for n, name in enumerate(names, 1))
    found = "several graphs are" if having else "no graph here is"
    raise FormatError(f"{found} {pick}; pick by number ({listed})")


def _piped(script: Script, call: re.Match[str]) -> Span | None:
    """Return the name or the string that comes down a pipe into a call. It is empty for others."""
    if not (pipe := script.before(PIPE, call.start())):
        return None
    end = len(script.code[: pipe.start()].rstrip())
    name = script.before(NAME, end)
    return Span(name.start() if name else len(script.code[:end].rstrip('"')), end)


def _whole(script: Script, call: re.Match[str]) -> Span:
    """Return a call, from the start of anything that is piped into it."""
    piped = _piped(script, call)
    return Span(piped.start if piped else call.start(), script.end_of(call.end() - 1))


def _with_piped(script: Script, call: re.Match[str]) -> list[Argument]:
    """Return the arguments of a call, the first of which may come down a pipe."""
    arguments = list(script.arguments(call.end() - 1))
    if not (piped := _piped(script, call)):
        return arguments
    if piped.start == piped.end or script.before(f"{PIPE}|[~+]", piped.start):
        raise _built_by_code(script, Span(*call.span()), "this graph")
    return [(None, piped), *(one for one in arguments if script.code_of(one[1]) not in "._")]


def _read_text(script: Script, function: str, arguments: list[Argument], builder: Builder) -> None:
    """ggdag's dag() takes any number of statements, and dagitty() one whole graph."""
    if function == "dag":
        spans = list(script.all_items(arguments))
    else:
        spans = [span for span in _matched(script, arguments, ("x", "layout"))[:1] if span]
    text = ""
    for span in map(script.value, spans):
        if (statements := script.string(span)) is None:
            raise _built_by_code(script, span, "this graph")
        text += "\n" * (script.line(span.start) - 1 - text.count("\n")) + statements + " "
    if spans:
        dagitty.read(f"dag {{{text}}}" if function == "dag" else text, builder)


def _read_dagify(script: Script, arguments: list[Argument], builder: Builder) -> None:
    """Any argument but these five is a formula, whether or not it has a name."""
    settings = "exposure", "outcome", "latent", "coords", "labels"
    for key, span in arguments:
        if key not in settings:
            if key and "~" not in script.code_of(script.value(span)):
                raise _unknown_argument(script, key, span)
            _read_formula(script, script.value(span), builder)
    for key, span in arguments:
        if key in settings[:-1] and builder.names():
            _set(script, key, span, builder)


def _read_formula(script: Script, span: Span, builder: Builder) -> None:
    """In dagify, ``a ~~ b`` is a hidden common cause, and each variable of a term is a parent."""

    def as_name(string: re.Match[str]) -> str:
        return f"`{script.string(Span(*(span.start + at for at in string.span())))}`"

    formula = re.sub('"+', as_name, script.code_of(span))
    formula = re.sub(r"(?:ggdag::)?\bcurved\(\s*([\w.]+|`[^`]*`)\s*(?:,[^()]*)?\)", r"\1", formula)
    bare = re.sub("`[^`]*`", "x", formula)
    if not re.fullmatch(r"[\w.+\s]+~[\w.~+*:\s-]+", bare):
        raise _built_by_code(script, span, "this graph")
    plain = re.sub(r"(`[^`]*`)|(~)\s*~|\*", lambda sign: sign[1] or sign[2] or ":", formula)
    mark = Mark.BOTH if bare.count("~") == 2 else Mark.FORWARD
    formulas.read_formula(plain, script.line(span.start), builder, mark)


def _take(script: Script, step: GraphStep, builder: Builder) -> None:
    """Apply a call that sets roles or positions."""
    line = script.line(step.position)
    parameters, role = _SETTERS[step.function]
    # control_for() has further arguments, which only concern its picture.
    given = [a for a in step.arguments if "var" not in parameters or a[0] in (None, *parameters)]
    graph, *status, nodes = _matched(script, given, parameters)
    if status and status[0]:
        role = _ROLES.get(script.string(script.value(status[0])) or "")
    if graph or not (role and nodes):
        raise FormatError(f"cannot tell what this call to {step.function} sets", line=line)
    # In latents(g) <- c(latents(g), "u"), the nodes that had the role keep it.
    getter = script.at(r"[\w:]+\([\w.$]+\)", step.position)
    items = [item for _, item in script.items(nodes)]
    others = [item for item in items if not getter or script.code_of(item) != getter[0]]
    if others == items or role == "coords":
        _set(script, role, nodes, builder)
    else:
        added = (node for item in others for node in _nodes(script, role, item, builder))
        builder.roles.setdefault(role, set()).update(added)


def _matched(
    script: Script, arguments: Sequence[tuple[str | None, Span | None]], parameters: Sequence[str]
) -> list[Span | None]:
    """Give each parameter its argument as R does: by the start of its name, and then in order."""
    found: dict[str, Span | None] = {}
    for key, span in sorted(arguments, key=lambda argument: not argument[0]):
        free = [name for name in parameters if name not in found and name.startswith(key or "")]
        if free:
            found[free[0]] = span
        elif span:
            raise _unknown_argument(script, key, span)
    return list(map(found.get, parameters))


def _set(script: Script, role: str, span: Span, builder: Builder) -> None:
    """As in dagitty, the nodes that had the role lose it."""
    if role == "coords":
        axes = {axis: dict(script.items(values)) for axis, values in script.items(span)}
        xs, ys = axes.get("x", {}), axes.get("y", {})
        for node in filter(None, xs.keys() & ys.keys()):
            builder.position(
                node, *(script.code_of(axis[node]).replace(" ", "") for axis in (xs, ys))
            )
    else:
        builder.roles[role] = set(_nodes(script, role, span, builder))


def _nodes(script: Script, role: str, span: Span, builder: Builder) -> Iterator[str]:
    for _, item in script.items(span):
        code = script.code_of(script.value(item))
        if (name := script.string(script.value(item))) is not None:
            if normalize(name) not in builder.names():
                cause = f"the {role} {show(name)} is not in the graph"
                raise FormatError(cause, line=script.line(item.start))
            yield normalize(name)
        elif script.items(item) != [(None, script.value(item))]:
            yield from _nodes(script, role, item, builder)
        elif not re.fullmatch(r"NULL|character\(0?\)", code):
            raise _built_by_code(script, span, f"the {role} of this graph")


def _unknown_argument(script: Script, key: str | None, span: Span) -> FormatError:
    shown = f"{key} = {script.text[slice(*span)]}" if key else script.text[slice(*span)]
    return FormatError(f"cannot read the argument {excerpt(shown)}", line=script.line(span.start))


def _built_by_code(script: Script, span: Span, what: str) -> FormatError:
    code = excerpt(script.text[span.start : span.end])
    return FormatError(
        f"{what} is built by code ({code}), which is never run; in R, print the graph with "
        "cat(), and pass that text",
        line=script.line(span.start),
    )
