"""Bayesian networks: BIF, DSC, Hugin, XMLBIF, XDSL and bnlearn's model strings.

Each declares its variables, and lists the parents of each. Only that structure is read.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.graphs.markup import elements
from cgstrong.formats.graphs.naming import choose_names
from cgstrong.formats.unsupported import second_graph
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import QUOTED, LineCounter, unexpected, without
from cgstrong.support.names import normalize
from cgstrong.support.wording import show, suggest

_INFLUENCE_DIAGRAM = "this is an influence diagram; take out its decision and utility nodes"
_STRING = r'"(?:[^"\\\n]|\\.)*"|"[^"\n]*"'
# A // within a word is no comment if the statement goes on after it: it belongs to an address or a
# state. The pattern looks 200 characters ahead at most, a rough bound that keeps long lines quick.
_C_COMMENT = r"(?:(?<![^\s;{}])//|//(?=\s|[^\n;{}]{0,200}$))[^\n]*|/\*(?s:.*?)(?:\*/|\Z)"
_DSC_TITLE = r'belief\s+network\s+"[^"\n]*"(?!\s*\{)'
_VARIABLE = r"(?is)(?:(?:discrete|continuous|chance)\s+)*(?:variable|node)\b\s*(.*)"
_FAMILY = r"(?is)(?:probability|potential)\s*\((.*)\)"
_WRAPPER = r"(?i)(?:(?:belief\s+)?network|class)\b"
_NOT_CHANCE = ("decision", "utility", "mau")


class _Families:
    """Collects variables and their parents. `block` is the format's word for a list of parents."""

    def __init__(self, block: str) -> None:
        self.variables: dict[str, int] = {}
        self.labels: dict[str, str] = {}
        self._block = block
        self._families: dict[str, tuple[list[str], int]] = {}

    def variable(self, name: str, line: int) -> None:
        """Declare a variable."""
        self.variables[name] = line
        limits.check_count(len(self.variables), "nodes", line)

    def family(self, child: str, parents: list[str], line: int) -> None:
        """Declare the parents of a variable."""
        if child in self._families:
            raise FormatError(f"{show(child)} has two {self._block}s", line=line)
        self._families[child] = parents, line

    def hand_over(self, builder: Builder) -> None:
        """Give all to the builder. Refuse a variable without a family, as in a file cut short."""
        labels = {name: self.labels.get(name) for name in self.variables}
        names = choose_names(labels, builder, serial="", are_shown=True)
        for child, (parents, line) in self._families.items():
            for name in (child, *parents):
                if name not in self.variables:
                    cause = f"no variable is named {show(name)}{suggest(name, self.variables)}"
                    raise FormatError(cause, line=line)
            for parent in parents:
                builder.edge(names[parent], Mark.FORWARD, names[child], line)
        if not self.variables:
            raise FormatError("this network declares no variable", line=1)
        for name, line in self.variables.items():
            builder.node(names[name], line)
            if name not in self._families:
                cause = f"{show(name)} has no {self._block}, so its parents are not known"
                raise FormatError(cause, line=line)


def read_bif(text: str, builder: Builder) -> None:
    """Read ``variable X { ... }`` and ``probability ( X | A, B ) { ... }``. DSC says ``node``."""
    text = without(f"(?m:{_C_COMMENT}|{_DSC_TITLE})", text, _STRING)
    _read_blocks(text, _Families("probability block"), builder)


def read_hugin(text: str, builder: Builder) -> None:
    """Read ``node X { ... }`` and ``potential ( X | A B ) { ... }``."""
    _read_blocks(without(r"%[^\n]*|//[^\n]*", text, QUOTED), _Families("potential"), builder)


def _read_blocks(text: str, families: _Families, builder: Builder) -> None:
    limits.check_spellings(text, "{")
    has_head = False
    for heading, line in _headings(text):
        if heading.lower() == "net" and families.variables and has_head:
            raise second_graph(line)
        has_head |= heading.lower() == "net"
        if variable := re.fullmatch(_VARIABLE, heading):
            families.variable(variable[1].strip('"'), line)
        elif family := re.fullmatch(_FAMILY, heading):
            child, *parents = _names(family[1], families.variables) or [""]
            if "|" in family[1] and _names(family[1].rpartition("|")[0], [child])[1:]:
                raise FormatError("only one variable may stand before the bar", line=line)
            families.family(child, parents, line)
        elif re.match(r"(?i)(?:discrete\s+)?(?:decision|utility)\b", heading):
            raise FormatError(_INFLUENCE_DIAGRAM, line=line)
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


def read_xmlbif(text: str, builder: Builder) -> None:
    """Read each ``VARIABLE``, and the ``FOR`` and ``GIVEN`` of each ``DEFINITION``."""
    families = _Families("DEFINITION")
    is_done = False
    for element in elements(text, kept=("name", "for", "given")):
        if is_done and (network := element.within("network")):
            raise second_graph(network.line)
        is_done |= element.tag == "network"
        if element.tag == "variable":
            if element.attributes.get("TYPE", "").lower() in _NOT_CHANCE:
                raise FormatError(_INFLUENCE_DIAGRAM, line=element.line)
            families.variable(element.only("name"), element.line)
        elif element.tag in ("definition", "probability"):
            families.family(element.only("for"), element.texts("given"), element.line)
    families.hand_over(builder)


def read_xdsl(text: str, builder: Builder) -> None:
    """Read each child of ``nodes``, with its ``parents``."""
    families = _Families("definition")
    for element in elements(text, kept=("parents", "name")):
        if element.tag == "node" and element.within("genie"):
            families.labels[element.attributes.get("id", "")] = " ".join(element.texts("name"))
        if element.tag == "dynamic":
            raise FormatError("this network has temporal arcs; unroll it", line=element.line)
        if element.parent and element.parent.tag == "nodes":
            if element.tag in _NOT_CHANCE:
                raise FormatError(_INFLUENCE_DIAGRAM, line=element.line)
            name = element.attributes.get("id", "")
            families.variable(name, element.line)
            families.family(name, " ".join(element.texts("parents")).split(), element.line)
    families.hand_over(builder)


def read_modelstring(text: str, builder: Builder) -> None:
    """Read ``[a][b|a][c|a:b]``, bare or as R prints it."""
    limits.check_spellings(text, "[", ":")
    text = re.sub(r'^(\s*)\[1\] (?=")', r"\1", text)
    lines = LineCounter(text)
    families: dict[str, tuple[list[str], int]] = {}
    # The last group takes a little more stray text than the 40 characters that an error quotes.
    for found in re.finditer(r'\[([^\[\]|]*)(?:\|([^\[\]|]*))?\]|(?m:^#.*)|([^\s"].{0,40})', text):
        line = lines.at(found.start())
        if found[3]:
            raise unexpected(found[3], "[node] or [node|parents]", line)
        if found[1] is not None:
            parents = [] if found[2] is None else found[2].split(":")
            child, *parents = (normalize(name.strip()) for name in (found[1], *parents))
            if child in families:
                raise FormatError(f"{show(child)} is listed twice", line=line)
            families[child] = parents, line
    if not families:
        raise FormatError("there is no model string here")
    for child, (parents, line) in families.items():
        builder.node(child, line)
        for parent in parents:
            if parent not in families:
                cause = f"the parent {show(parent)} is not listed{suggest(parent, families)}"
                raise FormatError(cause, line=line)
            builder.edge(parent, Mark.FORWARD, child, line)
