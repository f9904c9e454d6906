"""Formulas as R, ggdag and lavaan have them: ``y ~ x + c`` makes x and c the parents of y."""

from __future__ import annotations

import re
from itertools import combinations, islice

from cgstrong.data.reading.rows import is_number, is_zero
from cgstrong.formats.builder import Builder, Mark
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import LineCounter, excerpt, without
from cgstrong.support.suggestions import option

_QUOTED = r"`[^`\n]*`"
_NAME = rf"{_QUOTED}|(?:[^\W\d]|\.+[^\W\d])[\w.\u0300-\u036f]*"
# A formula goes on in the next line where a + or its ~ stands at the break.
_FORMULA = rf"(?:{_QUOTED}|[+~]\s+|\n[ \t]*\+|[^\n;,])+"
_REFUSED = {
    "~~": "~~ is a variance or a covariance, which may mean a hidden cause or correlated noise; "
    "write the graph as an edge list, with <-> for the first and -- for the second",
    "=~": "=~ defines a latent factor, and formulas cannot mark a node as latent; "
    "write the graph for dagitty, with [latent]",
    "<~": "<~ defines a composite, which is no random variable of its own",
}


def read(text: str, builder: Builder) -> None:
    """Read formulas that line ends, semicolons or commas separate."""
    limits.check_spellings(text, "+", "~")
    builder.is_typed = True
    text = without(r"[#!][^\n]*", text, _QUOTED)
    lines = LineCounter(text)
    for found in re.finditer(_FORMULA, text):
        if formula := found[0].strip():
            read_formula(formula, lines.at(found.start()), builder)
    if not text.strip(" \t\n;,"):
        raise FormatError("there is no formula here")


def read_lavaan(text: str, builder: Builder) -> None:
    """Read a model in which ``a*x`` gives a coefficient a label. Some lines only use the labels."""
    text = without(r"[#!][^\n]*", text, _QUOTED)
    text = re.sub(r"(?m)(?:^|(?<=;))[^~;\n]*(?::=|==|<|>)[^~;\n]*(?=;|$)", "", text)
    labels = {found[1]: found.start() for found in re.finditer(r"([\w.]+)[ \t]*\*", text)}
    lines = LineCounter(text)
    text = re.sub(r"""(?:(?<![\w.])[^\W\d][\w.]*(?:\([^()\n]*\))?|"[^"\n]*")[ \t]*\*""", "", text)
    text = re.sub(
        r"(?m)(?<![\w.+])([\w.]+)[ \t]*~~[ \t]*(?:[\d.]+ *\* *)?\1[ \t]*(?=;|$)", r"\1 ~ 1", text
    )
    read(re.sub(r"[\w.]+[ \t]*~~[ \t]*0 *\* *[\w.]+", "", text), builder)
    for label in filter(builder.names().__contains__, labels):
        raise FormatError(
            f"before *, lavaan sees only a label, but {label} is a variable too; "
            "for a product write : in place of *",
            line=lines.at(labels[label]),
        )


def free_outcomes(text: str) -> list[tuple[str, str]]:
    """Return a pair of outcomes that cause nothing, if any is not kept apart by ``~~ 0*``."""
    sides = re.findall(r"(?m)(?:^|;)([^~;#\n]+)~(?!~)((?:[^;#\n+]|\+\s*)+)", text)
    caused, causing = ({*re.findall(_NAME, " ".join(side))} for side in zip(*sides or [("", "")]))
    apart = set(map(frozenset, re.findall(r"([\w.]+)[ \t]*~~[ \t]*0 *\* *([\w.]+)", text)))
    last = sorted(caused - causing)
    return list(islice((pair for pair in combinations(last, 2) if frozenset(pair) not in apart), 1))


def read_formula(formula: str, line: int, builder: Builder, mark: Mark = Mark.FORWARD) -> None:
    """Read one formula, whose edges get the `mark`."""
    bare = re.sub(_QUOTED, "x", formula)
    for operator, cause in _REFUSED.items():
        if operator in bare:
            raise FormatError(cause, line=line)
    sides = _split(formula, "~")
    if len(sides) != 2:
        raise FormatError(f"expected y ~ x + c, found {excerpt(formula)}", line=line)
    children = [_name(term, line) for term in _split(sides[0], "+")]
    terms = _split(re.sub(r"-\s*1\s*(?=\+|$)", "", sides[1]).strip().removeprefix("+") or "1", "+")
    products = [_term(term, line) for term in terms if not is_number(term)]
    if not sides[1]:
        raise FormatError("nothing follows ~; write y ~ 1 for a node without parents", line=line)
    for child in children:
        builder.node(child, line)
        for parents, acts in products:
            for parent in parents:
                builder.node(parent, line)
                if acts:
                    builder.edge(parent, mark, child, line)
            if acts and mark is Mark.FORWARD:
                builder.product(child, parents)


def _term(term: str, line: int) -> tuple[list[str], bool]:
    """Return the variables of a term, and whether its coefficient can differ from 0."""
    *factors, last = _split(term, "*")
    if not all(is_number(factor) or factor == "NA" for factor in factors):
        raise FormatError(
            f"in {excerpt(term)}, R sees two variables, and lavaan a label and one variable; "
            "for a product write : in place of *, or for lavaan pass "
            f"{option('input_format', 'lavaan')}",
            line=line,
        )
    acts = not any(map(is_zero, factors))
    return [_name(name, line) for name in _split(last, ":") if not is_number(name)], acts


def _name(text: str, line: int) -> str:
    if not re.fullmatch(_NAME, text):
        cause = f"expected a variable, found {excerpt(text)}; put an unusual name in backticks"
        raise FormatError(cause, line=line)
    return text.strip("`")


def _split(text: str, sign: str) -> list[str]:
    """Cut at a sign, but not within backticks."""
    cut = re.sub(f"({_QUOTED})|{re.escape(sign)}", lambda found: found[1] or "\0", text)
    return [piece.strip() for piece in cut.split("\0")]
