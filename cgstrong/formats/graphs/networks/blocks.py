"""BIF, DSC and Hugin's NET: a block in braces for each variable, and one for each family."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder
from cgstrong.formats.graphs.networks.families import INFLUENCE_DIAGRAM, Families
from cgstrong.formats.text import limits
from cgstrong.formats.text.lines import QUOTED, LineCounter, unexpected, without

_STRING = r'"(?:[^"\\\n]|\\.)*"|"[^"\n]*"'
# A // within a word is no comment if the statement goes on after it: it belongs to an address or a
# state. The pattern looks 200 characters ahead at most, a rough bound that keeps long lines quick.
_C_COMMENT = r"(?:(?<![^\s;{}])//|//(?=\s|[^\n;{}]{0,200}$))[^\n]*|/\*(?s:.*?)(?:\*/|\Z)"
_DSC_TITLE = r'belief\s+network\s+"[^"\n]*"(?!\s*\{)'
_VARIABLE = r"(?is)(?:(?:discrete|continuous|chance)\s+)*(?:variable|node)\b\s*(.*)"
_FAMILY = r"(?is)(?:probability|potential)\s*\((.*)\)"
_WRAPPER = r"(?i)(?:(?:belief\s+)?network|class)\b"


def read_bif(text: str, builder: Builder) -> None:
    """Read ``variable X { ... }`` and ``probability ( X | A, B ) { ... }``. DSC says ``node``."""
    text = without(f"(?m:{_C_COMMENT}|{_DSC_TITLE})", text, _STRING)
    _read(text, Families("probability block"), builder)


def read_hugin(text: str, builder: Builder) -> None:
    """Read ``node X { ... }`` and ``potential ( X | A B ) { ... }``."""
    _read(without(r"%[^\n]*|//[^\n]*", text, QUOTED), Families("potential"), builder)


def _read(text: str, families: Families, builder: Builder) -> None:
    limits.check_spellings(text, "{")
    has_head = False
    for heading, line in _headings(text):
        if heading.lower() == "net" and families.variables and has_head:
            builder.note_further_graph(line)
            break
        has_head |= heading.lower() == "net"
        if variable := re.fullmatch(_VARIABLE, heading):
            families.variable(variable[1].strip('"'), line)
        elif family := re.fullmatch(_FAMILY, heading):
            child, *parents = _names(family[1], families.variables) or [""]
            if "|" in family[1] and _names(family[1].rpartition("|")[0], [child])[1:]:
                raise FormatError("only one variable may stand before the bar", line=line)
            families.family(child, parents, line)
        elif re.match(r"(?i)(?:discrete\s+)?(?:decision|utility)\b", heading):
            raise FormatError(INFLUENCE_DIAGRAM, line=line)
        elif heading.lower() not in ("net", "properties"):
            raise unexpected(heading, "a variable or its parents", line)
    families.hand_over(builder)


def _names(family: str, variables: Collection[str]) -> list[str]:
    """Old files separate quoted names by blanks alone; newer ones use a bar and commas."""
    if '"' in family:
        return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^\s,|"]+)', family)]
    cells = [cell.strip() for cell in re.split("[|,]", family)]
    return [name for cell in cells for name in ([cell] if cell in variables else cell.split())]


def _headings(text: str) -> Iterator[tuple[str, int]]:
    """Yield what stands before each block. The network's own block may hold the others."""
    lines = LineCounter(text)
    depth = start = 0
    is_wrapped = False
    for sign in re.finditer(f"{_STRING}|[{{}};]", text):
        if sign[0] == "{":
            heading = "" if depth else text[start : sign.start()].lstrip("; \t\n")
            if not is_wrapped and re.match(_WRAPPER, heading):
                is_wrapped, start = True, sign.end()
                yield "net", lines.at(sign.start())
                continue
            if not depth:
                yield heading.strip(), lines.at(sign.start() - len(heading))
            depth += 1
            limits.check_depth(depth, lines.at(sign.start()))
        elif sign[0] == "}":
            if not (depth or is_wrapped):
                raise FormatError("syntax error: this } closes nothing", line=lines.at(sign.end()))
            is_wrapped = is_wrapped and depth > 0
            depth, start = max(depth - 1, 0), sign.end()
        elif sign[0] == ";" and is_wrapped:
            start = sign.end()  # a property of the network
    if depth or is_wrapped or not start or text[start:].strip("; \t\n"):
        cause = "syntax error: the file ends inside a block"
        raise FormatError(cause, line=lines.at(len(text.rstrip())))
