"""Files of background knowledge: Tetrad's, or any graph file, whose edges are then required.

/knowledge              "/knowledge comma" separates names by commas instead of blanks
addtemporal             so does "tierstructure NAME", for a further, independent order
1* age sex              * forbids arrows within the tier
2- smoking              - lets the tier cause only the next one
forbiddirect            and requiredirect: a tail and a head on each line
forbiddengroup          and requiredgroup: a line of tails, then a line of heads
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal

from cgstrong.formats.document import Document
from cgstrong.graph import Edge
from cgstrong.graph.knowledge import Knowledge, Rule, Statements, Tier, knowledge_of, only_arrows
from cgstrong.support.errors import FormatError, KnowledgeError
from cgstrong.support.lines import excerpt, numbered_lines
from cgstrong.support.names import normalize
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option

_SECTION = re.compile(
    r"(?i)(addtemporal|forbiddirect|requiredirect|forbiddengroup|requiredgroup)[\s,;]*|"
    r"(tierstructure)\b.*"
)
_Lines = list[tuple[int, str]]


def from_graph(document: Document) -> Knowledge:
    """Require the edges of a graph file."""
    for a, b in document.merged[:1]:  # more likely two opinions than one undirected edge
        both = Edge(a, b), Edge(b, a)
        error = KnowledgeError(
            f"no member has both of the known edges {both[0]} and {both[1]}; "
            f"keep one, or write {Edge(a, b, 'undirected')}",
            both,
        )
        error.path, error.line = document.path, document.line_of(a, b)
        raise error
    for a, b in document.graph.undirected[:1] if document.is_pattern else ():
        raise FormatError(
            f"here {Edge(a, b, 'undirected')} may mean 'direction unknown'; if so, delete such "
            f"edges, and to require correlated noise, pass {option('chain', True)}",
            line=document.line_of(a, b),
        )
    rules = (Rule(kind, [a], [b], document.line_of(a, b)) for a, b, kind in document.graph.edges)
    return knowledge_of(Statements(list(rules), path=document.path))


def forbidding(document: Document) -> Knowledge:
    """Forbid the arrows of a graph file. Opposite ones, which the reader has merged, both count."""
    merged = {frozenset(pair) for pair in document.merged}
    rules = []
    for edge in document.graph.edges:
        a, b, line = edge.source, edge.target, document.line_of(*edge[:2])
        if not (edge.directed or frozenset((a, b)) in merged):
            raise FormatError(only_arrows(edge), line=line)
        pairs = [(a, b)] if edge.directed else [(a, b), (b, a)]
        rules += [Rule("forbidden", [tail], [head], line) for tail, head in pairs]
    return knowledge_of(Statements(rules, path=document.path))


def from_tetrad(text: str, path: str | None) -> Knowledge:
    """Read the sections of a knowledge file, in any order."""
    lines = [(n, line.strip()) for n, line in numbered_lines(text)]
    lines = list(_without_comments(lines, path))
    has_header = lines[0][1].lower().startswith("/knowledge")
    commas = has_header and "comma" in lines[0][1].lower()
    rules: list[Rule] = []
    main: dict[int, Tier] = {}
    tierings = [main]
    for section, body in _sections(lines[has_header:]):
        if section == "tierstructure":
            tierings.append({})
        if section in ("addtemporal", "tierstructure"):
            _read_tiers(body, commas, main if section == "addtemporal" else tierings[-1])
        else:
            rules += _read_rules(section, body, commas)
    listed = [list(tiers.values()) for tiers in tierings]
    return knowledge_of(Statements(rules, listed, path, has_patterns=True))


def _without_comments(lines: _Lines, path: str | None) -> Iterator[tuple[int, str]]:
    """Tetrad has only //. Among edges, a # that starts a word is part of a name."""
    has_edges = False
    for number, line in lines:
        if _SECTION.fullmatch(line):
            has_edges = line.lower().startswith(("forbid", "require"))
        if line.startswith("#") and not (has_edges and re.match(r"#[^\s#]", line)):
            if has_edges:
                warn(
                    "this line was taken as a comment, though Tetrad's start with //", number, path
                )
        elif not line.startswith("//"):
            yield number, line


def _sections(lines: _Lines) -> list[tuple[str, _Lines]]:
    sections: list[tuple[str, _Lines]] = []
    for number, line in lines:
        if heading := _SECTION.fullmatch(line):
            sections.append(((heading[1] or heading[2]).lower(), []))
        elif sections:
            sections[-1][1].append((number, line))
        else:
            cause = f"found {excerpt(line)}, expected addtemporal, forbiddirect or requiredirect"
            raise FormatError(cause, line=number)
    return sections


def _read_tiers(body: _Lines, commas: bool, tiers: dict[int, Tier]) -> None:
    for line, text in body:
        found = re.fullmatch(r"([0-9]{1,9})([*-]*)(?:[\s,]+(.*))?", text)
        if not found:
            cause = f"found {excerpt(text)}, expected the number of a tier and then its nodes"
            raise FormatError(cause, line=line)
        number, signs = int(found[1]), found[2]
        earlier = tiers.get(number, Tier([], number, line=line))
        tiers[number] = earlier._replace(
            nodes=[*earlier.nodes, *_names(found[3] or "", commas)],
            no_arrows_within=earlier.no_arrows_within or "*" in signs,
            causes_only_next=earlier.causes_only_next or "-" in signs,
        )


def _read_rules(section: str, body: _Lines, commas: bool) -> Iterator[Rule]:
    kind: Literal["forbidden", "directed"] = "forbidden" if "forbid" in section else "directed"
    rows = [(line, _names(text, commas)) for line, text in body]
    if section.endswith("group"):
        if len(rows) % 2:
            raise FormatError("a group needs a line of tails and a line of heads", line=rows[-1][0])
        for (line, tails), (_, heads) in zip(rows[::2], rows[1::2]):
            yield Rule(kind, tails, heads, line)
        return
    for line, names in rows:
        if len(names) != 2:
            raise FormatError(f"expected two names under {section}, found {len(names)}", line=line)
        yield Rule(kind, names[:1], names[1:], line)


def _names(text: str, commas: bool) -> list[str]:
    bare = r'[^\s,"][^,"]*' if commas else r'[^\s,"]+'
    found = re.findall(rf'"([^"]*)"|({bare})', text)
    return [normalize(quoted or word.strip()) for quoted, word in found]
