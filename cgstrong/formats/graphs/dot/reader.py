"""What a DOT file means as a graph."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import compress, count

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import Attributes, Styles
from cgstrong.formats.graphs.attributes import drawn_mark, node_role
from cgstrong.formats.graphs.dot.parser import DotGraph, DotParser, EdgeGroup, Html, Run
from cgstrong.formats.graphs.naming import choose_names
from cgstrong.formats.record import ATTRIBUTE, entry_in
from cgstrong.formats.unsupported import second_graph
from cgstrong.support import limits
from cgstrong.support.lines import unescape, without_tags
from cgstrong.support.names import normalize

_BNLEARN_EDGE = 'edge [dir=none] "'
# networkx and igraph have no other way than two arcs to write --. People indent with blanks.
_BY_A_LIBRARY = r"(?s)/\* Created by igraph|strict digraph[^\n]*\{\n(?!.*\n )\t?\S[^\n]*[;,]\n"
_Edge = tuple[str, str, str, Attributes, int]


def read(text: str, builder: Builder) -> None:
    """Read one graph."""
    limits.check_spellings(text, "->", "--")
    graphs = DotParser(text).graphs()
    graph = next(graphs)
    if next(graphs, None):
        raise second_graph(None)
    builder.merges_opposites = bool(re.match(_BY_A_LIBRARY, text))

    attributes = {node: found for node in graph.defaults if (found := graph.node_attributes(node))}
    labels = {node: _label(node, found) for node, found in attributes.items()}
    renamed = {}
    if any(labels.values()):
        renamed = choose_names({node: labels.get(node) for node in graph.defaults}, builder)
    names = {node: normalize(str(renamed.get(node, node))) for node in graph.defaults}
    # Programs for causal discovery number their nodes, and bnlearn sets `dir` before each edge.
    is_numbered = graph.directed and bool(renamed) and all(map(str.isdigit, names))
    builder.is_pattern = is_numbered or _BNLEARN_EDGE in text
    edge_styles: dict[tuple[str, str], Attributes] = {}
    for edge in _edges(graph):
        if isinstance(edge, Run):
            ends = list(map(names.__getitem__, edge.ends)) if renamed else edge.ends
            _read_run(edge._replace(ends=ends), edge_styles, builder)
            continue
        tail, operator, head, found, line = edge
        a, b = names[tail], names[head]
        if found:
            builder.edge(a, drawn_mark(operator, found, line, builder), b, line)
            edge_styles[a, b] = found
        else:
            builder.edge(a, Mark.FORWARD if operator == "->" else Mark.LINE, b, line)
    for name in names.values() - builder.names():
        builder.node(name)
    for node, found in attributes.items():
        # In other formats, this is the state of an editor.
        is_selected = found.get("selected") == "true"
        builder.node(names[node], role="selected" if is_selected else node_role(found))
    node_styles = {
        names[node]: _as_named(found, node, renamed.get(node, node))
        for node, found in attributes.items()
    }
    if ATTRIBUTE in graph.attributes:
        builder.record = entry_in(graph.attributes[ATTRIBUTE]), None
    builder.styles = Styles(graph.attributes, node_styles, edge_styles)


def _read_run(run: Run, styles: dict[tuple[str, str], Attributes], builder: Builder) -> None:
    """Its few lists of attributes are each looked at once."""
    marks: dict[int, Mark] = {}
    lines = range(run.line, run.line + len(run.own))
    for own, line in zip(run.own, lines):
        if id(own) not in marks:
            marks[id(own)] = drawn_mark("->", own, line, builder)
    pairs = list(zip(run.ends[::2], run.ends[1::2])) if any(run.own) else []
    styles.update(compress(zip(pairs, run.own), run.own))
    if set(marks.values()) <= {Mark.FORWARD, Mark.LINE}:
        builder.edges(run.ends, [marks[id(own)] is Mark.LINE for own in run.own], lines)
        return
    for (a, b), own, line in zip(pairs, run.own, lines):
        builder.edge(a, marks[id(own)], b, line)


def _as_named(attributes: Attributes, node: str, name: str) -> Attributes:
    """A label that became the name would, if kept, be taken for a name again."""
    if node == name:
        return attributes
    return {key: value for key, value in attributes.items() if key not in ("label", "name")}


def _edges(graph: DotGraph) -> Iterator[_Edge | Run]:
    """Spell out the edges. A repeat with the same key, or in a strict graph, restyles the first."""
    once: dict[tuple[str, str, str, str], _Edge] = {}
    for statement in _statements(graph):
        if isinstance(statement, Run):
            yield statement
            continue
        tails, heads, operator, defaults, own, line = statement
        inherited = defaults
        if graph.directed and operator == "--" and "dir" in defaults:
            inherited = {**defaults, "dir": "none"}  # typed in a digraph, it outranks a default
        attributes = {**inherited, **own} if inherited and own else own or inherited
        for tail in tails:
            for head in heads:
                edge = tail, operator, head, attributes, line
                if not graph.strict and "key" not in own:
                    yield edge
                    continue
                name = "" if graph.strict else own["key"]
                turned = operator == "--" and (head, operator, tail, name) in once
                key = (head, operator, tail, name) if turned else (tail, operator, head, name)
                first = once.setdefault(key, edge)
                if first is not edge and own:
                    once[key] = *key[:3], {**first[3], **own}, line
    yield from once.values()


def _statements(graph: DotGraph) -> Iterator[EdgeGroup | Run]:
    """A run stays whole unless it has defaults, or one of its edges could restyle another."""
    for entry in graph.edges:
        if isinstance(entry, Run) and (
            entry.defaults or graph.strict or any("key" in own for own in entry.own if own)
        ):
            rows = zip(entry.ends[::2], entry.ends[1::2], entry.own, count(entry.line))
            yield from (
                EdgeGroup((a,), (b,), "->", entry.defaults, own, at) for a, b, own, at in rows
            )
        else:
            yield entry


def _label(node: str, attributes: Attributes) -> str | None:
    """Return the text that a label shows, on one line. igraph has `name` instead."""
    label = attributes.get("label")
    if label in (None, "", "\\N") and attributes.get("name"):
        return attributes["name"]
    if not label:
        return None
    if isinstance(label, Html):
        label = without_tags(label)
    elif "\\" in label:
        escapes = {"N": node, "n": " ", "l": " ", "r": " "}
        label = re.sub(r"\\(.)", lambda escape: escapes.get(escape[1], escape[1]), label)
    # pyAgrum puts the id in front.
    return " ".join(unescape(label).split()).removeprefix(f"({node}) ")
