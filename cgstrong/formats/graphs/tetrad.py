"""The text of Tetrad and causal-learn (``Graph Nodes:``, ``Graph Edges:``), and its XML."""

from __future__ import annotations

import re
from collections.abc import Iterator

from cgstrong.formats.builder import Builder
from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.arrows import read_arrow
from cgstrong.formats.graphs.markup import elements
from cgstrong.formats.patterns import why_no_cpdag
from cgstrong.formats.record import LEARNED, comments_of, record_entry
from cgstrong.formats.unsupported import second_graph
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import excerpt, numbered_lines, refuse_names
from cgstrong.support.names import normalize
from cgstrong.support.wording import show, suggest

_ROLES = {"()": "latent", "[]": "selected"}
# Only this many words of an edge's line are read, since each could be tried as the end of a name. A
# rough choice: far more than two names and an arrow need.
_MOST_WORDS = 40
_CHAIN = "Undirected edges: chain graph"  # an attribute, which marks our own meaning of ---
_NUMBER = r"^(?:\d+|Edge)\.\s+"
_HEADING = r"(?i)graph\s+(nodes|edges)\s*:(.*)"
_OTHER_SECTION = (
    r"(?i)graph\s.*attributes\s*:|(ambiguous|underline|dotted underline)\s+triples|.*:$"
)


def read(text: str, builder: Builder) -> None:
    """Read a graph. Text after an edge, and the other sections, are passed over."""
    limits.check_spellings(text, "\n")
    builder.is_pattern = f"\n{_CHAIN}" not in text
    sections: dict[str, list[tuple[int, str]]] = {}
    current: list[tuple[int, str]] = []
    for number, whole in numbered_lines(text):
        line = whole.strip()
        if heading := re.match(_HEADING, line):
            if heading[1].lower() in sections:
                raise second_graph(number)
            current = sections[heading[1].lower()] = []
            line = heading[2].strip()
        elif sections.keys() == {"nodes"} and re.match(f"{_NUMBER}.* [-<o]-[->o] ", line):
            current = sections["edges"] = []  # the heading is missing
        elif "edges" in sections and not re.match(_NUMBER, line) and re.match(_OTHER_SECTION, line):
            current = []
        if line and (current is sections.get("nodes") or not line.startswith(("#", "//"))):
            current.append((number, line))
    for section in ("nodes", "edges"):
        if section not in sections:
            raise FormatError(
                f"the heading 'Graph {section.title()}:' is missing; is the file cut short?"
            )
    nodes = _read_nodes(sections["nodes"], builder)
    for number, line in sections["edges"]:
        _read_edge(line, number, nodes, builder)


def _read_nodes(lines: list[tuple[int, str]], builder: Builder) -> dict[str, str]:
    """Names are separated by semicolons, or in older files by commas or by blanks."""
    delimiter = next((d for d in ";," if any(d in line for _, line in lines)), None)
    entries = [(at, e) for at, line in lines for e in map(str.strip, line.split(delimiter)) if e]
    are_quoted = all(re.fullmatch('".+"', _unwrap(entry)) for _, entry in entries)
    nodes = {}
    for number, entry in entries:
        name = _unwrap(entry)
        bare = nodes[_as_in_edges(name)] = name[1:-1] if are_quoted else name
        builder.node(bare, number, _ROLES.get(entry[0] + entry[-1]))
        nodes.setdefault(_as_in_edges(bare), bare)
    return nodes


def _unwrap(entry: str) -> str:
    return entry[1:-1] if entry[0] + entry[-1] in _ROLES else entry


def _read_edge(line: str, number: int, nodes: dict[str, str], builder: Builder) -> None:
    """In causal-learn's output a name can hold blanks and dashes, and remarks follow the edge."""
    words = normalize(re.sub(_NUMBER, "", line)).split()[:_MOST_WORDS]
    places = [at for at in range(1, len(words) - 1) if words[at] == "..." or read_arrow(words[at])]
    if not places:
        raise FormatError(
            f"expected an edge such as '1. A --> B', found {excerpt(line)}", line=number
        )
    readings = []
    for at in sorted(places, key=lambda at: len(words[at]) != 3):  # Tetrad's arrows have 3 signs
        seconds = [" ".join(words[at + 1 : end]) for end in range(len(words), at + 1, -1)]
        ends = [
            " ".join(words[:at]),
            next((name for name in seconds if name in nodes), seconds[-1]),
        ]
        readings.append(([name if name in nodes else _unwrap(name) for name in ends], words[at]))
    ends, arrow = next((r for r in readings if set(r[0]) <= nodes.keys()), readings[0])
    for name in ends:
        if name not in nodes:
            cause = f"{show(name)} is not under 'Graph Nodes:'{suggest(name, sorted(nodes))}"
            raise FormatError(cause, line=number)
    if mark := read_arrow(arrow):  # a bootstrap lists pairs without an edge too
        builder.edge(nodes[ends[0]], mark, nodes[ends[1]], number)


def read_xml(text: str, builder: Builder) -> None:
    """Read Tetrad's XML, whose edges are spelled as in its text."""
    limits.check_spellings(text, "<edge")
    builder.is_pattern = True
    nodes: dict[str, str] = {}
    for element in elements(text):
        if element.tag == "variable":
            builder.node(element.text, element.line)
            nodes[_as_in_edges(element.text)] = element.text
        elif element.tag == "edge":
            _read_edge(element.text, element.line, nodes, builder)
    if not nodes:
        raise FormatError("this XML file lists no <variable>, as Tetrad's graphs do", line=1)


def _as_in_edges(name: str) -> str:
    return " ".join(normalize(name).split())


def write(annotated: Annotated) -> Iterator[str]:
    """Write the graph. The numbers of the strong edges go in a graph attribute."""
    unfit = r"[\s;,\x00-\x1f]|^\(.*\)\Z|^\[.*\]\Z|^\x22.+\x22\Z|^\ufeff"
    refuse_names(annotated.graph.nodes, unfit, "tetrad")
    written = {node: node for node in annotated.graph.nodes}
    for brackets, role in _ROLES.items():
        written.update({node: node.join(brackets) for node in annotated.graph.roles.get(role, ())})
    yield from ("Graph Nodes:", ";".join(written.values()), "", "Graph Edges:")
    for number, edge in enumerate(annotated.graph.edges, 1):
        yield f"{number}. {edge.source} {'-->' if edge.directed else '---'} {edge.target}"
    for number, (a, b) in enumerate(annotated.bidirected, len(annotated.graph.edges) + 1):
        yield f"{number}. {a} <-> {b}"
    attributes = [_CHAIN] if why_no_cpdag(annotated.graph) else []
    if annotated.strong is not None:
        numbers = [str(number) for number, strong in enumerate(annotated.strong, 1) if strong]
        attributes.append(f"Strong edges: {','.join(numbers) or 'none'}")
    if annotated.confirmed is not None:
        numbers = [str(at) for at, is_so in enumerate(annotated.confirmed, 1) if not is_so]
        attributes.append(f"Unconfirmed edges: {','.join(numbers) or 'none'}")
    if learned := annotated.graph.learned:
        attributes += comments_of(LEARNED, record_entry(learned, with_support=True))
    if attributes:
        yield from ("", "Graph Attributes:", *attributes)
