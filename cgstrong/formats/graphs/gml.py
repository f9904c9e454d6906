"""GML, as networkx, igraph and DoWhy write it.

networkx's reader is not used: it keeps no line numbers, and refuses an edge that is repeated.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.graphs.attributes import edge_mark
from cgstrong.formats.graphs.naming import Declared
from cgstrong.formats.unsupported import second_graph
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import LineCounter, excerpt, unescape, unexpected

_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:inf(?:inity)?|nan))"
_ENTRY = (
    r"\s*(?:(?P<comment>#[^\n]*)|(?P<close>\])|(?P<key>[A-Za-z_]\w*)\b\s*"
    rf'(?:(?P<open>\[)|"(?P<text>[^"]*)"|(?P<word>{_NUMBER}|[A-Za-z_]\w*))|(?P<other>\S+)|\Z)'
)


def read(text: str, builder: Builder) -> None:
    """Read the graph. It is undirected unless it says ``directed 1``."""
    limits.check_spellings(text, "edge")
    builder.merges_opposites = True
    declared = Declared()
    graphs = []
    edges: list[tuple[dict[str, str], int]] = []
    drawn: dict[str, str] = {}
    others = []
    is_from_yed = re.match(r'\s*Creator\s+"yFiles"', text) is not None
    for path, values, line in _lists(text):
        if path == ("graph",):
            graphs.append((values.get("directed"), line))
        elif path == ("graph", "node"):
            declared.node(values.get("id"), values.get("label", values.get("name")), values, line)
        elif path == ("graph", "edge"):
            edges.append(({**values, **drawn} if drawn else values, line))
            drawn = {}
        elif path == ("graph", "edge", "graphics"):
            drawn = {key: value for key, value in values.items() if "arrow" in key}
            if is_from_yed and not drawn:
                drawn = {"arrow": "none"}
        elif len(path) == 2:
            others.append((path[1], line))
    if not graphs:
        raise FormatError("syntax error: expected graph [ ... ]", line=1)
    if graphs[1:]:
        raise second_graph(graphs[1][1])
    directed, line = graphs[0]
    if directed not in (None, "0", "1"):
        raise FormatError(f"directed is {excerpt(directed or '')}; write 1 or 0", line=line)
    if others and not declared.labels:
        raise FormatError(f"expected node or edge, found {others[0][0]}", line=others[0][1])
    default = Mark.FORWARD if directed == "1" else Mark.LINE
    for values, at in edges:
        source, target = values.pop("source", None), values.pop("target", None)
        declared.edge(source, edge_mark(values, default, at, builder), target, at)
    if directed is None and any(mark is Mark.LINE for _, mark, _, _ in declared.edges):
        builder.note("the graph does not say 'directed 1', so its edges are undirected", line)
    declared.hand_over(builder, "-?[0-9]+")


def _lists(text: str) -> Iterator[tuple[tuple[str, ...], dict[str, str], int]]:
    """Yield each list as it closes: the keys that lead to it, its plain values, and its line."""
    lines = LineCounter(text)
    stack: list[tuple[tuple[str, ...], dict[str, str], int]] = [((), {}, 1)]
    for entry in re.finditer(_ENTRY, text):
        kind = entry.lastgroup
        if kind is None or kind == "comment":
            continue
        line = lines.at(entry.start(kind))
        if kind == "open":
            limits.check_depth(len(stack), line)
            stack.append(((*stack[-1][0], entry["key"].lower()), {}, line))
        elif kind == "close" and len(stack) > 1:
            yield stack.pop()
        elif kind in ("text", "word"):
            key, values = entry["key"].lower(), stack[-1][1]
            if key in values and key in ("id", "source", "target", "directed"):
                raise FormatError(f"{key} is given twice", line=line)
            values[key] = unescape(entry[kind])
        else:
            raise unexpected(entry[kind], "a key and a value", line)
    if len(stack) > 1:
        raise FormatError("syntax error: this [ is never closed", line=stack[-1][2])
