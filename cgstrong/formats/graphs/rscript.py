"""The graph of a call to dagitty() or dagify(), in an R script, R Markdown or Quarto."""

from __future__ import annotations

import re

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.graphs import dagitty, formulas
from cgstrong.formats.text.lines import excerpt
from cgstrong.formats.text.rcode import Piece, Script
from cgstrong.names import normalize, show
from cgstrong.suggestions import option

_SETTERS = "exposures|outcomes|latents|adjustedNodes|coordinates"


def read(text: str, builder: Builder) -> None:
    """Read one graph, and what later statements such as ``latents(g) <- "u"`` say of it."""
    script = Script(text)
    call = _chosen(script, builder)
    name, function = call.groups()
    settings = []
    for number, (key, piece) in enumerate(script.arguments(call.end() - 1)):
        if function == "dagify" and key is None:
            _read_formula(script, script.value(piece), builder)
        elif function == "dagitty" and (key == "x" or not (key or number)):
            piece = script.value(piece)
            if (graph := script.string(piece)) is None:
                raise _built_by_code(script, piece, "this graph")
            dagitty.read("\n" * (script.line(piece.start) - 1) + graph, builder)
        elif key:
            settings.append((key, piece))
    if not builder.names():
        raise _built_by_code(script, Piece(*call.span()), "this graph")
    if name:
        own = re.escape(name)
        later = rf"({_SETTERS})\(\s*{own}\s*\)\s*(?:<-|=)\s*|(?<![\w.$]){own} *<-"
        for setter in re.compile(later).finditer(script.code, call.end()):
            if not setter[1]:
                builder.note(
                    f"{name} is assigned again here, which was not read",
                    script.line(setter.start()),
                )
                break
            settings.append((setter[1].removesuffix("Nodes"), script.expression_at(setter.end())))
    # As in R, the last word on a role holds.
    for key, piece in {key.rstrip("s"): piece for key, piece in settings}.items():
        _apply(script, key, piece, builder)


def _chosen(script: Script, builder: Builder) -> re.Match[str]:
    calls, pick = script.graph_calls(), builder.options.pick
    if not calls:
        raise FormatError("this script has no call to dagitty() or dagify()")
    listed = [
        f"{n}: {call[1] or 'no name'}, line {script.line(call.end())}"
        for n, call in enumerate(calls, 1)
    ]
    if pick is None and calls[1:]:
        builder.note(
            f"the first of {len(calls)} graphs was read; {option('pick')} takes another "
            f"({'; '.join(listed[1:])})"
        )
    for number, call in enumerate(calls, 1):
        if pick is None or str(pick) in (str(number), call[1]):
            return call
    raise FormatError(f"no graph here is {pick}; there are {'; '.join(listed)}")


def _read_formula(script: Script, piece: Piece, builder: Builder) -> None:
    """In dagify, ``a ~~ b`` is a hidden common cause, and each variable of a term is a parent."""
    code, text = (whole[piece.start : piece.end] for whole in (script.code, script.text))
    formula = re.sub('"+', lambda name: f"`{text[name.start() + 1 : name.end() - 1]}`", code)
    bare = re.sub("`[^`]*`", "x", formula)
    if not re.fullmatch(r"[\w.+\s]+~[\w.~+*:\s-]+", bare):
        raise _built_by_code(script, piece, "this graph")
    plain = re.sub(r"(`[^`]*`)|(~)\s*~|[*:]", lambda sign: sign[1] or sign[2] or "+", formula)
    mark = Mark.BOTH if bare.count("~") == 2 else Mark.FORWARD
    formulas.read_formula(plain, script.line(piece.start), builder, mark)


def _apply(script: Script, key: str, piece: Piece, builder: Builder) -> None:
    if key in ("coord", "coordinate"):
        axes = {axis: dict(script.items(values)) for axis, values in script.items(piece)}
        xs, ys = axes.get("x", {}), axes.get("y", {})
        for node in filter(None, xs.keys() & ys.keys()):
            builder.position(
                node, *(script.code[slice(*axis[node])].replace(" ", "") for axis in (xs, ys))
            )
    elif key in ("exposure", "outcome", "latent", "adjusted"):
        builder.forget_role(key)
        for _, item in script.items(piece):
            if (name := script.string(script.value(item))) is None:
                if script.code[item.start : item.end] == "NULL":
                    continue
                raise _built_by_code(script, piece, f"the {key} of this graph")
            if normalize(name) not in builder.names():
                raise FormatError(
                    f"the {key} {show(name)} is not in the graph", line=script.line(item.start)
                )
            builder.node(name, role=key)


def _built_by_code(script: Script, piece: Piece, what: str) -> FormatError:
    code = excerpt(script.text[piece.start : piece.end])
    return FormatError(
        f"{what} is built by code ({code}), which is never run; in R, print the graph with "
        "cat(), and pass that text",
        line=script.line(piece.start),
    )
